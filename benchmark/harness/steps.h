/* What workloads are written with. A workload's loop takes a `struct stepper`, whose mode is a
 * constant in each of the copies that DEFINE_WORKLOAD_RUN compiles. So the copy without delay is
 * the library's call, a checksum and one private store. */
#ifndef HARNESS_STEPS_H
#define HARNESS_STEPS_H

#include "harness/repetition.h"

#define STEP static inline __attribute__((always_inline))

enum step_mode { STEP_LEAN, STEP_DELAYED, STEP_WATCHED };

/* A local variable, so that its fields can stay in registers. */
struct stepper {
    enum step_mode mode;
    struct worker *worker;
    struct loclin_handle *handle;
    uint64_t completed;
    struct tally tally;
};

#define DEFINE_WORKLOAD_RUN(name, loop)                                                 \
    STEP void name##_in(struct worker *worker, enum step_mode mode)                     \
    {                                                                                   \
        struct stepper me = {.mode = mode, .worker = worker, .handle = worker->handle}; \
        loop(&me);                                                                      \
        worker->tally = me.tally;                                                       \
    }                                                                                   \
    static void name(struct worker *worker)                                             \
    {                                                                                   \
        if (worker->recording || worker->latencies)                                     \
            name##_in(worker, STEP_WATCHED);                                            \
        else if (worker->repetition->settings->delay_ns)                                \
            name##_in(worker, STEP_DELAYED);                                            \
        else                                                                            \
            name##_in(worker, STEP_LEAN);                                               \
    }

/* A producer inserts `operations` values that count up from this one. */
static inline uint64_t first_value(const struct worker *worker)
{
    return 1 + worker->index * worker->repetition->operations;
}

/* Summed over the values. Not linear, so that a loss and a duplicate cannot cancel out as the
 * plain sum lets 2 + 3 stand in for 1 + 4. */
static inline uint64_t checksum_of(uint64_t value)
{
    __uint128_t product = (__uint128_t)value * (value ^ 0x9e3779b97f4a7c15);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* The library's calls, recorded or timed. */
int watched_insert(struct worker *worker, uint64_t value);
bool watched_remove(struct worker *worker, uint64_t *value);

/* Marks the repetition as failed. */
__attribute__((cold)) void worker_fail(struct worker *worker, int error);

STEP bool is_abandoned(const struct repetition *repetition)
{
    return atomic_load_explicit(&repetition->abandoned, memory_order_relaxed);
}

STEP void step_delay(const struct stepper *me)
{
    const struct repetition *repetition = me->worker->repetition;
    if (me->mode == STEP_DELAYED || (me->mode == STEP_WATCHED && repetition->settings->delay_ns))
        repetition->platform->delay(me->worker);
}

STEP void step_complete(struct stepper *me)
{
    atomic_store_explicit(&me->worker->completed, ++me->completed, memory_order_relaxed);
    step_delay(me);
}

/* Inserts and delays. False means that the insert failed, and the workload must return. */
STEP bool step_insert(struct stepper *me, uint64_t value)
{
    int error = me->mode == STEP_WATCHED ? watched_insert(me->worker, value)
                                         : loclin_insert(me->handle, value);
    if (__builtin_expect(error != 0, false)) {
        worker_fail(me->worker, error);
        return false;
    }
    step_complete(me);
    return true;
}

/* Tries one remove and delays. After false, the workload must return if is_abandoned. */
STEP bool step_remove(struct stepper *me)
{
    uint64_t value;
    bool found = me->mode == STEP_WATCHED ? watched_remove(me->worker, &value)
                                          : loclin_remove(me->handle, &value);
    if (__builtin_expect(found, true)) {
        me->tally.removed++;
        me->tally.checksum += checksum_of(value);
        step_complete(me);
        return true;
    }
    me->tally.empty_removes++;
    step_delay(me);
    const struct platform *platform = me->worker->repetition->platform;
    if (platform->after_empty)
        platform->after_empty(me->worker);
    return false;
}

#endif
