/* xenium's ramalhete_queue (the FAAArrayQueue of Ramalhete and Correia). */
#include "peers/peer.hh"

#include <array> /* which xenium uses without including it */

#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>

#include <optional>

namespace
{

using Reclaimer = xenium::reclamation::new_epoch_based<>;

/* xenium advises one region_guard around many operations, which then share its fence. A guard
 * belongs to a thread, and holds back reclamation until it is renewed. */
class Region
{
    static constexpr uint32_t length = 100;
    std::optional<Reclaimer::region_guard> guard{std::in_place};
    uint32_t left = length;

public:
    /* Made on first use and after xenium's own thread-local state, so destroyed before it. */
    static Region &mine()
    {
        thread_local Region region;
        return region;
    }

    void enter()
    {
        if (left-- == 0) {
            guard.emplace();
            left = length;
        }
    }

    void leave()
    {
        guard.reset();
        left = 0;
    }
};

struct Queue {
    /* It holds pointers, which it never follows, and keeps their top bit for itself. */
    xenium::ramalhete_queue<char *, xenium::policy::reclaimer<Reclaimer>> queue;

    explicit Queue(const loclin_options & /*options*/)
    {
    }

    int insert(loclin_context & /*me*/, uint64_t value)
    {
        if (value >> 63)
            return EINVAL;
        Region::mine().enter();
        queue.push(reinterpret_cast<char *>(value));
        return 0;
    }

    uint64_t remove(loclin_context & /*me*/)
    {
        char *value;
        Region::mine().enter();
        return queue.try_pop(value) ? reinterpret_cast<uint64_t>(value) : 0;
    }
};

constexpr loclin_type queue = [] {
    loclin_type type = describe<Queue>("xenium", "xenium", "xenium::ramalhete_queue", LOCLIN_QUEUE,
                                       LOCLIN_LINEARIZABLE, LOCLIN_LOCK_FREE);
    type.detach = [](void *, loclin_context *) { Region::mine().leave(); };
    return type;
}();

} // namespace

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 1, &queue};
