/* Boost.Lockfree's queue and stack. Both keep removed nodes on a free list of their own. */
#include "peers/peer.hh"

#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/stack.hpp>

#include <algorithm>

namespace
{

/* Nodes are reused, so only a backlog needs them, and a queue's node is a whole cache line. */
constexpr size_t most_preallocated = size_t{1} << 22;

template <class Container> struct alignas(64) Lockfree {
    Container container;

    explicit Lockfree(const loclin_options &options)
        : container(std::min(elements_to_preallocate(options), most_preallocated))
    {
    }

    int insert(loclin_context & /*me*/, uint64_t value)
    {
        return container.push(value) ? 0 : ENOMEM;
    }

    uint64_t remove(loclin_context & /*me*/)
    {
        uint64_t value;
        return container.pop(value) ? value : 0;
    }
};

template <class Container>
constexpr loclin_type describe_lockfree(const char *name, const char *label, const char *summary,
                                        loclin_spec spec)
{
    loclin_type type = describe<Lockfree<Container>>(name, label, summary, spec,
                                                     LOCLIN_LINEARIZABLE, LOCLIN_LOCK_FREE);
    type.insert_bytes = word_an_insert;
    return type;
}

constexpr loclin_type types[] = {
    describe_lockfree<boost::lockfree::queue<uint64_t>>("boost_queue", "Boost queue",
                                                        "boost::lockfree::queue", LOCLIN_QUEUE),
    describe_lockfree<boost::lockfree::stack<uint64_t>>("boost_stack", "Boost stack",
                                                        "boost::lockfree::stack", LOCLIN_STACK),
};

} // namespace

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 2, types};
