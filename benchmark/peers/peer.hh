/* Presents a C++ class as a descriptor. The class has a constructor from the options, and
 *
 *     int insert(loclin_context &me, uint64_t value);
 *     uint64_t remove(loclin_context &me);              // 0 for empty
 *
 * Both are inlined here, so a peer is one indirect call away, like a structure of our own. */
#ifndef PEERS_PEER_HH
#define PEERS_PEER_HH

#include <loclin/type.h>

#include <cerrno>
#include <new>

/* A peer that manages its own memory asks for a word of arena an insert all the same: the arena's
 * size is how it learns what to preallocate. */
inline size_t word_an_insert(const loclin_options * /*options*/)
{
    return sizeof(uint64_t);
}

inline size_t elements_to_preallocate(const loclin_options &options)
{
    return options.memory == LOCLIN_ARENA ? options.arena_bytes / sizeof(uint64_t) : 0;
}

template <class Peer>
constexpr loclin_type describe(const char *name, const char *label, const char *summary,
                               loclin_spec spec, loclin_condition condition,
                               loclin_progress progress)
{
    loclin_type type{};
    type.name = name;
    type.label = label;
    type.summary = summary;
    type.spec = spec;
    type.condition = condition;
    type.progress = progress;
    type.family = spec == LOCLIN_STACK ? LOCLIN_STACK_LIKE : LOCLIN_QUEUE_LIKE;
    type.create = [](const loclin_type *, const loclin_options *options,
                     loclin_context *) -> void * {
        try {
            return new Peer(*options);
        } catch (const std::bad_alloc &) {
            return nullptr;
        }
    };
    type.destroy = [](void *self, loclin_context *) { delete static_cast<Peer *>(self); };
    type.insert = [](void *self, loclin_context *me, uint64_t value) {
        try {
            return static_cast<Peer *>(self)->insert(*me, value);
        } catch (const std::bad_alloc &) {
            return ENOMEM;
        }
    };
    type.remove = [](void *self, loclin_context *me) {
        return loclin_result{static_cast<Peer *>(self)->remove(*me), 0};
    };
    return type;
}

#endif
