#include "virtual/explore/chance.h"

#include "virtual/thread.h"

static uint32_t any_thread(struct chance *chance, uint32_t threads)
{
    for (uint64_t skip = random_below(&chance->random, (uint64_t)__builtin_popcount(threads)); skip;
         skip--)
        threads &= threads - 1;
    return (uint32_t)__builtin_ctz(threads);
}

static uint32_t highest_thread(const struct chance *chance, uint32_t threads)
{
    uint32_t best = (uint32_t)__builtin_ctz(threads);
    for (uint32_t thread = best + 1; thread < MAX_THREADS; thread++)
        if ((threads >> thread & 1) && chance->priorities[thread] > chance->priorities[best])
            best = thread;
    return best;
}

static uint32_t by_priority(struct chance *chance, const struct decision *decision)
{
    bool drops = decision->occasion == OCCASION_YIELD;
    if (!drops && decision->occasion != OCCASION_VACANCY) {
        for (uint32_t i = 0; i < chance->drop_count; i++)
            drops |= chance->drops[i] == chance->decisions;
        chance->decisions++;
    }
    if (drops)
        chance->priorities[virtual_self.id] = --chance->lowest;
    return highest_thread(chance, decision->options);
}

static uint32_t decide(struct strategy *self, const struct decision *decision)
{
    struct chance *chance = (struct chance *)self;
    if (decision->occasion == OCCASION_CHOICE)
        return (uint32_t)random_below(&chance->random, decision->options);
    if (!chance->slow)
        return by_priority(chance, decision);
    const bool stays = decision->occasion == OCCASION_PREEMPT &&
                       (!(chance->slow >> virtual_self.id & 1) ||
                        random_below(&chance->random, chance->switch_odds));
    return stays ? decision->standard : any_thread(chance, decision->options);
}

static void draw_priorities(struct chance *chance)
{
    struct random *random = &chance->random;
    /* The last run says how long this one is likely to be. */
    chance->drop_count = 2 + (uint32_t)random_below(random, MAX_DROPS - 1);
    for (uint32_t i = 0; i < chance->drop_count; i++)
        chance->drops[i] = (uint32_t)random_below(random, chance->decisions + 4);
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++)
        chance->priorities[thread] = (int64_t)(random_next(random) >> 1);
    chance->decisions = 0;
    chance->lowest = 0;
}

struct strategy *chance_next(struct chance *chance)
{
    chance->strategy.decide = decide;
    const uint64_t kind = random_below(&chance->random, 6);
    if (kind < 2 || !chance->racers) {
        chance->slow = 0;
        draw_priorities(chance);
    } else {
        chance->slow = kind == 2 ? chance->racers : 1U << any_thread(chance, chance->racers);
        chance->switch_odds = 1U << random_below(&chance->random, kind == 2 ? 5 : 3);
    }
    return &chance->strategy;
}
