/* Segments of k unordered slots, of which k-FIFO, k-Stack and the segment queue make lists.
 *
 * In the locally linearizable variants a segment also has a mark for each handle, and a handle
 * never inserts into a segment that bears its mark. Its elements are then in different segments,
 * whose order is strict. Every access to a slot or a list is seq_cst, as the proofs assume. */
#ifndef LOCLIN_RELAXED_KSEGMENT_H
#define LOCLIN_RELAXED_KSEGMENT_H

#include "core/memory.h"

struct ksegment {
    _Atomic(struct ksegment *) next;
    uint64_t number;           /* queues: its place in the list */
    _Atomic bool closed;       /* k-FIFO: inserts must go to a successor */
    _Atomic uint32_t removers; /* k-Stack: those who are unlinking it, or have */
    /* A value, and a version that is odd while the slot is full. The marks follow the slots. */
    alignas(CACHE_LINE) struct wide slots[];
};

struct kshape {
    uint32_t k;
    uint32_t mark_words; /* 0 unless the structure is locally linearizable */
};

/* A slot as it was seen. `at` is NULL where a search found none. */
struct kslot {
    struct wide *at;
    uint64_t version;
};

/* An end of a list as it was seen. The end itself is a `struct wide` of the same two fields. */
struct kend {
    struct ksegment *segment;
    uint64_t version;
};

struct kshape loclin_kshape(const struct loclin_options *options, enum loclin_condition condition);

/* An empty segment. NULL means ENOMEM. */
struct ksegment *loclin_ksegment_new(struct loclin_context *me, struct kshape shape);

/* A marked segment that holds `value`, for the caller to link. NULL means ENOMEM. It stays in
 * me->local until the caller clears that, so a lost race wastes no memory. */
struct ksegment *loclin_ksegment_offer(struct loclin_context *me, struct kshape shape,
                                       uint64_t value);

void loclin_ksegment_free_list(struct loclin_context *me, struct ksegment *first);

/* For descriptors. A segment is linked with a value in it, so an insert pays for one at most. */
void loclin_ksegment_detach(void *self, struct loclin_context *me);
size_t loclin_ksegment_insert_bytes(const struct loclin_options *options);
size_t loclin_ksegment_handle_bytes(const struct loclin_options *options);

#define KSEGMENT_TYPE                                               \
    .progress = LOCLIN_LOCK_FREE, .detach = loclin_ksegment_detach, \
    .insert_bytes = loclin_ksegment_insert_bytes, .handle_bytes = loclin_ksegment_handle_bytes

enum kslot_state { KSLOT_EMPTY, KSLOT_FULL, KSLOT_UNUSED /* never filled */ };

/* Visits every slot, from a random one on, until one is in the `wanted` state. */
static inline struct kslot ksegment_find(struct ksegment *segment, struct kshape shape,
                                         struct loclin_context *me, enum kslot_state wanted)
{
    uint32_t i = random_below(me, shape.k);
    for (uint32_t left = shape.k; left; left--) {
        const uint64_t version = atomic_load(&segment->slots[i].high);
        if (wanted == KSLOT_UNUSED ? version == 0 : version % 2 == (wanted == KSLOT_FULL))
            return (struct kslot){&segment->slots[i], version};
        if (++i == shape.k)
            i = 0;
    }
    return (struct kslot){0};
}

/* Fills a slot that was seen empty, and brings *slot up to date. Fails if it has changed. */
static inline bool kslot_put(struct kslot *slot, uint64_t value)
{
    const uint64_t version = slot->version++;
    return wide_cas(slot->at, 0, version, value, version + 1);
}

/* Empties a slot that was seen full and returns its value, or 0 if it has changed. */
static inline uint64_t kslot_take(struct kslot slot)
{
    const uint64_t value = atomic_load(&slot.at->low);
    return wide_cas(slot.at, value, slot.version, 0, slot.version + 1) ? value : 0;
}

static inline bool kslot_changed(struct kslot slot)
{
    return atomic_load(&slot.at->high) != slot.version;
}

/* Only a handle itself sets and reads its mark, so neither needs an order. */
static inline _Atomic uint64_t *mark_word(struct ksegment *segment, struct kshape shape,
                                          const struct loclin_context *me)
{
    return (_Atomic uint64_t *)&segment->slots[shape.k] + me->index / 64;
}

static inline bool ksegment_is_marked(struct ksegment *segment, struct kshape shape,
                                      const struct loclin_context *me)
{
    if (!shape.mark_words)
        return false;
    const uint64_t word = atomic_load_explicit(mark_word(segment, shape, me), memory_order_relaxed);
    return word >> me->index % 64 & 1;
}

static inline void ksegment_mark(struct ksegment *segment, struct kshape shape,
                                 const struct loclin_context *me)
{
    if (shape.mark_words)
        atomic_fetch_or_explicit(mark_word(segment, shape, me), UINT64_C(1) << me->index % 64,
                                 memory_order_relaxed);
}

/* The version is read first, so the two belong together if it has not changed since. */
static inline struct kend kend_protect(struct wide *end, struct loclin_context *me, uint32_t hazard)
{
    struct kend seen;
    do {
        seen.version = atomic_load(&end->high);
        seen.segment = (struct ksegment *)atomic_load(&end->low);
    } while (!hazard_holds(me, hazard, seen.segment));
    return seen;
}

static inline bool kend_changed(struct wide *end, struct kend seen)
{
    return atomic_load(&end->high) != seen.version;
}

/* Moving an end to the segment where it is makes everyone else's view of it stale. */
static inline bool kend_move(struct wide *end, struct kend seen, struct ksegment *to)
{
    return wide_cas(end, (uint64_t)seen.segment, seen.version, (uint64_t)to, seen.version + 1);
}

#endif
