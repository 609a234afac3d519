/* 1-RA distributed queue and stack (Haas et al., Computing Frontiers 2013): p strict backends, of
 * which every operation picks one at random. A linearizable pool, and lock-free. Any handle may
 * insert or remove. */
#include "core/memory.h"

extern const struct loclin_type loclin_ms, loclin_treiber;

struct pool {
    alignas(CACHE_LINE) const struct loclin_type *type; /* of the backends; LOCLIN_STATEFUL */
    uint32_t count;
    void *backends[];
};

static int insert(void *self, struct loclin_context *me, uint64_t value)
{
    const struct pool *pool = self;
    return pool->type->insert(pool->backends[random_below(me, pool->count)], me, value);
}

/* Tries each backend once. With "empty", the state is the sum of theirs. */
static struct loclin_result visit_all(const struct pool *pool, struct loclin_context *me,
                                      uint32_t i)
{
    remove_function *const remove = pool->type->remove;
    const uint32_t count = pool->count;
    uint64_t states = 0;
    for (uint32_t left = count; left; left--) {
        const struct loclin_result result = remove(pool->backends[i], me);
        if (result.value)
            return result;
        states += result.state;
        if (++i == count)
            i = 0;
    }
    return (struct loclin_result){.state = states};
}

/* States never decrease, so two passes with one sum saw the same state in every backend: between
 * those passes, all were empty at once. */
static struct loclin_result take(void *self, struct loclin_context *me)
{
    const struct pool *pool = self;
    const uint32_t start = random_below(me, pool->count);
    struct loclin_result result = visit_all(pool, me, start);
    while (!result.value) {
        const uint64_t states = result.state;
        result = visit_all(pool, me, start);
        if (result.state == states)
            break;
    }
    return result;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct pool *pool = self;
    for (uint32_t i = 0; i < pool->count; i++)
        pool->type->destroy(pool->backends[i], me);
    memory_free(me, pool);
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    struct pool *pool = memory_alloc(me, sizeof *pool + options->p * sizeof *pool->backends);
    if (!pool)
        return NULL;
    pool->type = type->family == LOCLIN_QUEUE_LIKE ? &loclin_ms : &loclin_treiber;
    for (pool->count = 0; pool->count < options->p; pool->count++) {
        pool->backends[pool->count] = pool->type->create(pool->type, options, me);
        if (!pool->backends[pool->count]) {
            destroy(pool, me);
            return NULL;
        }
    }
    return pool;
}

static size_t queue_insert_bytes(const struct loclin_options *options)
{
    return loclin_ms.insert_bytes(options);
}

static size_t stack_insert_bytes(const struct loclin_options *options)
{
    return loclin_treiber.insert_bytes(options);
}

/* Under LLD, a handle's first insert makes a whole pool. */
static size_t handle_bytes(const struct loclin_options *options)
{
    return options->p * (size_t)(4 * CACHE_LINE);
}

#define DISTRIBUTED_TYPE                                                                         \
    .spec = LOCLIN_POOL, .condition = LOCLIN_LINEARIZABLE, .progress = LOCLIN_LOCK_FREE,         \
    .traits = LOCLIN_USES_P, .handle_bytes = handle_bytes, .create = create, .destroy = destroy, \
    .insert = insert, .remove = take

const struct loclin_type loclin_1ra_dq = {
    .name = "1ra_dq",
    .label = "1-RA DQ",
    .summary = "p MS queues, chosen at random",
    .family = LOCLIN_QUEUE_LIKE,
    .insert_bytes = queue_insert_bytes,
    DISTRIBUTED_TYPE,
};

const struct loclin_type loclin_1ra_ds = {
    .name = "1ra_ds",
    .label = "1-RA DS",
    .summary = "p Treiber stacks, chosen at random",
    .family = LOCLIN_STACK_LIKE,
    .insert_bytes = stack_insert_bytes,
    DISTRIBUTED_TYPE,
};
