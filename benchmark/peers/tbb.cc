/* oneTBB's unbounded concurrent_queue, on its default scalable allocator. */
#include "peers/peer.hh"

#include <oneapi/tbb/concurrent_queue.h>

namespace
{

struct Queue {
    tbb::concurrent_queue<uint64_t> queue;

    explicit Queue(const loclin_options & /*options*/)
    {
    }

    int insert(loclin_context & /*me*/, uint64_t value)
    {
        queue.push(value);
        return 0;
    }

    uint64_t remove(loclin_context & /*me*/)
    {
        uint64_t value = 0;
        queue.try_pop(value);
        return value;
    }
};

/* Blocking: an operation draws a ticket, then waits for those before it in the same lane. */
constexpr loclin_type queue = describe<Queue>("tbb", "oneTBB", "tbb::concurrent_queue",
                                              LOCLIN_QUEUE, LOCLIN_LINEARIZABLE, LOCLIN_BLOCKING);

} // namespace

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 1, &queue};
