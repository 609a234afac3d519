/* What ll_queue and ll_stack share. Both are LL+D over backends that have one producer and keep
 * their values in blocks: a cache line of header, then slots in which 0 means "nothing here". */
#ifndef LOCLIN_LOCAL_BLOCKS_H
#define LOCLIN_LOCAL_BLOCKS_H

#include "core/memory.h"
#include "local/lld.h"

#include <string.h>

enum {
    FIRST_SLOTS = 23,
    MOST_SLOTS = 247, /* a block of 2 KiB, which is what an idle producer keeps */
    RUN_LENGTH = 256,
};

static inline uint32_t at_most_block_slots(const struct loclin_options *options, uint32_t count)
{
    return options->block_slots && options->block_slots < count ? (uint32_t)options->block_slots
                                                                : count;
}

/* One slot more than its capacity, which stays 0 and spares readers a bounds check. */
static inline size_t block_bytes(uint32_t capacity)
{
    return CACHE_LINE + (capacity + 1) * sizeof(uint64_t);
}

/* The capacity that doubles a block's bytes. */
static inline uint32_t grown_capacity(struct loclin_context *me, uint32_t capacity)
{
    const uint32_t grown = 2 * capacity + 1 + CACHE_LINE / sizeof(uint64_t);
    return at_most_block_slots(&handle_of(me)->container->options,
                               grown < MOST_SLOTS ? grown : MOST_SLOTS);
}

static inline void *zeroed_block(struct loclin_context *me, uint32_t capacity)
{
    void *block = memory_alloc(me, block_bytes(capacity));
    return block ? memset(block, 0, block_bytes(capacity)) : NULL;
}

static inline size_t blocks_insert_bytes(const struct loclin_options *options)
{
    const uint32_t capacity = at_most_block_slots(options, MOST_SLOTS);
    return arena_cost(block_bytes(capacity)) / capacity + 1;
}

static inline size_t blocks_handle_bytes(const struct loclin_options *options)
{
    (void)options;
    return 2 * block_bytes(MOST_SLOTS);
}

static inline void *blocks_create(const struct loclin_type *type,
                                  const struct loclin_options *options, struct loclin_context *me)
{
    return loclin_lld_create_with_runs(type, options, me, at_most_block_slots(options, RUN_LENGTH));
}

/* A handle keeps separate hazards for its own backend, so that looking there first does not
 * disturb a run elsewhere. */
static inline uint32_t first_hazard(bool own)
{
    return own ? 0 : LOCLIN_HAZARDS / 2;
}

static inline void *protect_block(const void *backend, struct loclin_context *me, uint32_t hazard,
                                  const void *source)
{
    return memory_protect(me, first_hazard(backend == handle_of(me)->seat.own) + hazard, source);
}

#endif
