/* Interval time-stamped stack (Dodds, Haas and Kirsch, POPL 2015). A handle pushes into a pool of
 * its own and then stamps the element. A pop scans all pools for an element than which none is
 * younger, or takes at once one whose push it overlaps (elimination).
 * Linearizable, and lock-free apart from a handle's first push. Any handle may push or pop.
 *
 * All intervals are equally wide, so a stamp holds only the start. Shared accesses are seq_cst, as
 * the paper's proof assumes. */
#include "core/memory.h"
#include "local/segment.h"

#include <errno.h>

#define UNSTAMPED UINT64_MAX /* younger than everything */

enum { PUSH_HAZARD = 2 }; /* a scan alternates between 0 and 1 */

struct node {
    uint64_t below;         /* a link: a node, or the odd end */
    _Atomic uint64_t value; /* 0 once taken */
    _Atomic uint64_t stamp;
};

/* One producer's nodes, youngest first. Any node may be taken, but only the top is unlinked, so
 * nobody follows a link that a hazard cannot cover. The list ends in an odd number that a push
 * onto the empty pool raises: its state for the emptiness check. */
struct pool {
    alignas(CACHE_LINE) _Atomic uint64_t top;
};

struct stack {
    uint64_t delay_ns;
    struct segment pools; /* me->local is the node of the handle's own */
};

static struct node *node_at(uint64_t link)
{
    return link & 1 ? NULL : (struct node *)link;
}

static void pool_insert(struct pool *pool, struct node *node)
{
    uint64_t top = atomic_load(&pool->top);
    do
        node->below = node_at(top) ? top : top + 2;
    while (!atomic_compare_exchange_strong(&pool->top, &top, (uint64_t)node));
}

/* Unlinks taken nodes, and returns the link to the youngest other one, which it protects. */
static inline uint64_t pool_youngest(struct pool *pool, struct loclin_context *me, uint32_t hazard)
{
    for (;;) {
        uint64_t top = atomic_load(&pool->top);
        struct node *node = node_at(top);
        if (!hazard_holds(me, hazard, node))
            continue;
        if (!node || atomic_load(&node->value))
            return top;
        if (atomic_compare_exchange_strong(&pool->top, &top, node->below))
            memory_retire(me, node);
    }
}

static void *pool_create(const struct loclin_type *type, const struct loclin_options *options,
                         struct loclin_context *me)
{
    (void)type, (void)options;
    struct pool *pool = memory_alloc(me, sizeof *pool);
    if (pool)
        atomic_init(&pool->top, 1);
    return pool;
}

static void pool_destroy(void *self, struct loclin_context *me)
{
    struct pool *pool = self;
    for (struct node *below, *node = node_at(pool->top); node; node = below) {
        below = node_at(node->below);
        memory_free(me, node);
    }
    memory_free(me, pool);
}

static const struct loclin_type pool_type = {.create = pool_create, .destroy = pool_destroy};

/* Waits until the clock is past the interval, so a later stamp is younger even if the clock is
 * coarse. */
static uint64_t new_stamp(const struct stack *stack)
{
    return wait_longer_than(stack->delay_ns);
}

static int push(void *self, struct loclin_context *me, uint64_t value)
{
    struct stack *stack = self;
    if (unlikely(!me->local))
        me->local = loclin_segment_announce(&stack->pools, me);
    const struct segment_node *own = me->local;
    struct node *node = own ? memory_alloc(me, sizeof *node) : NULL;
    if (!node)
        return ENOMEM;
    atomic_init(&node->value, value);
    atomic_init(&node->stamp, UNSTAMPED);
    hazard_holds(me, PUSH_HAZARD, node); /* it may be popped before it is stamped */
    pool_insert(own->backend, node);
    atomic_store(&node->stamp, new_stamp(stack));
    return 0;
}

/* What a pass over the pools saw. The sums are those of LL+D, and complete if it found no node. */
struct scan {
    bool valid;
    struct node *node; /* the one to take; protected */
    struct pool *pool;
    uint64_t version, states, owners;
};

static inline struct scan scan(struct stack *stack, struct loclin_context *me, uint64_t start_ns)
{
    struct segment *pools = &stack->pools;
    struct scan seen = {.version = atomic_load(&pools->version)};
    const uint32_t length = atomic_load(&pools->length);
    uint32_t hazard = 0;
    uint64_t end_ns = 0; /* of the chosen node's interval */
    for (uint32_t left = length, slot = random_below(me, length); left; left--) {
        struct segment_node *owner = atomic_load(&pools->slots[slot]);
        if (!owner)
            return seen;
        const bool alive = atomic_load(&owner->alive);
        const uint64_t top = pool_youngest(owner->backend, me, hazard);
        struct node *node = node_at(top);
        if (node) {
            const uint64_t stamp = atomic_load(&node->stamp);
            if (stamp > start_ns) /* elimination */
                return (struct scan){.valid = true, .node = node, .pool = owner->backend};
            if (!seen.node || stamp > end_ns) {
                seen.node = node;
                seen.pool = owner->backend;
                end_ns = stamp + stack->delay_ns;
                hazard ^= 1;
            }
        } else if (!alive && loclin_segment_clean_up(pools, slot, seen.version)) {
            return seen;
        }
        seen.states += top;
        seen.owners += (uintptr_t)owner;
        if (++slot == length)
            slot = 0;
    }
    seen.valid = atomic_load(&pools->version) == seen.version;
    return seen;
}

static struct loclin_result pop(void *self, struct loclin_context *me)
{
    struct stack *stack = self;
    const uint64_t start_ns = loclin_clock_ns();
    struct scan empty = {0}; /* the last pass that found nothing */
    for (;;) {
        const struct scan seen = scan(stack, me, start_ns);
        if (!seen.valid)
            continue;
        if (seen.node) {
            const uint64_t value = atomic_exchange(&seen.node->value, 0);
            if (!value)
                continue;
            pool_youngest(seen.pool, me, 0); /* unlinks it */
            return (struct loclin_result){.value = value};
        }
        /* Between two passes that agree, all pools were empty at once. */
        if (empty.valid && seen.version == empty.version && seen.states == empty.states &&
            seen.owners == empty.owners)
            return (struct loclin_result){0};
        empty = seen;
    }
}

static void detach(void *self, struct loclin_context *me)
{
    (void)self;
    if (me->local)
        segment_terminate(me->local);
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type;
    struct stack *stack = memory_alloc(me, sizeof *stack);
    if (!stack || loclin_segment_init(&stack->pools, &pool_type, options, me) != 0) {
        memory_free(me, stack);
        return NULL;
    }
    stack->delay_ns = options->ts_delay_ns == LOCLIN_NO_DELAY ? 0 : options->ts_delay_ns;
    return stack;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct stack *stack = self;
    loclin_segment_destroy(&stack->pools, me);
    memory_free(me, stack);
}

static size_t insert_bytes(const struct loclin_options *options)
{
    (void)options;
    return arena_cost(sizeof(struct node));
}

/* Under LLD, a handle's first insert makes a whole stack, with the array of its segment. */
static size_t handle_bytes(const struct loclin_options *options)
{
    return arena_cost(options->max_handles * sizeof(struct segment_node *));
}

const struct loclin_type loclin_ts_stack = {
    .name = "ts_stack",
    .label = "TS Stack",
    .summary = "interval time-stamped stack",
    .spec = LOCLIN_STACK,
    .condition = LOCLIN_LINEARIZABLE,
    .progress = LOCLIN_LOCK_FREE,
    .family = LOCLIN_STACK_LIKE,
    .traits = LOCLIN_USES_TS_DELAY | LOCLIN_JOINS,
    .insert_bytes = insert_bytes,
    .handle_bytes = handle_bytes,
    .create = create,
    .destroy = destroy,
    .insert = push,
    .remove = pop,
    .detach = detach,
};
