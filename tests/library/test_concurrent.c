/* Every structure, on real threads. Whoever waits yields, so one CPU is enough. */
#include "library/suite.h"

#include <sched.h>
#include <stdlib.h>

enum { PRODUCERS = 3, CONSUMERS = 3, EACH = 2000, TOTAL = PRODUCERS * EACH };

struct run {
    const struct loclin_type *type;
    struct loclin *container;
    struct ledger ledger;
    bool filled;               /* all inserts are over before the removes begin */
    _Atomic int64_t available; /* finished inserts that no consumer has claimed */
    _Atomic uint32_t finished; /* producers */
    struct loclin_handle *baton;
};

static struct run *start(struct run *run, struct subject *subject, uint64_t inserts_a_handle)
{
    *run = (struct run){subject->type, subject_create(subject, inserts_a_handle), .filled = false};
    ledger_open(&run->ledger, TOTAL);
    return run;
}

static uint64_t value_of(uint32_t producer, uint64_t position)
{
    return (uint64_t)producer * EACH + position + 1;
}

/* Threads that run to the end of their time slice would hardly overlap. */
static void insert_and_mingle(struct loclin_handle *handle, uint64_t value, uint64_t position)
{
    require(loclin_insert(handle, value) == 0);
    if (position % 251 == 0)
        sched_yield();
}

static void produce(void *shared, uint32_t index)
{
    struct run *run = shared;
    struct loclin_handle *handle = must_attach(run->container);
    for (uint64_t i = 0; i < EACH; i++)
        insert_and_mingle(handle, value_of(index, i), i);
    loclin_detach(handle);
}

/* One consumer sees each producer's values rise in a queue, and fall in a stack that is filled. */
static void consume_in_order(void *shared, uint32_t index)
{
    (void)index;
    struct run *run = shared;
    const enum loclin_spec spec =
        run->type->traits & LOCLIN_OUT_OF_ORDER ? LOCLIN_POOL : run->type->spec;
    struct loclin_handle *handle = must_attach(run->container);
    uint64_t last[PRODUCERS] = {0};
    while (!ledger_complete(&run->ledger)) {
        const uint64_t value = ledger_remove(&run->ledger, handle);
        if (!value)
            continue;
        uint64_t *previous = &last[(value - 1) / EACH];
        if (spec == LOCLIN_QUEUE || spec == LOCLIN_DEQUE)
            require(value > *previous);
        if (spec == LOCLIN_STACK && run->filled)
            require(!*previous || value < *previous);
        *previous = value;
    }
    loclin_detach(handle);
}

static void produce_or_consume(void *shared, uint32_t index)
{
    (index < PRODUCERS ? produce : consume_in_order)(shared, index);
}

static void streaming_conserves_and_keeps_producer_order(struct subject *subject)
{
    struct run run;
    run_threads(PRODUCERS + CONSUMERS, produce_or_consume, start(&run, subject, EACH));
    ledger_close(&run.ledger, run.container);
}

static void fill_then_drain_conserves_and_keeps_producer_order(struct subject *subject)
{
    struct run run;
    run_threads(PRODUCERS, produce, start(&run, subject, EACH));
    run.filled = true;
    run_threads(CONSUMERS, consume_in_order, &run);
    ledger_close(&run.ledger, run.container);
}

/* Inserts and removes under a new handle every so often, in two containers at once. */
static void join_mix_and_leave(void *shared, uint32_t index)
{
    struct run *runs = shared;
    for (uint64_t i = 0; i < EACH;) {
        struct loclin_handle *handles[] = {must_attach(runs[0].container),
                                           must_attach(runs[1].container)};
        for (const uint64_t end = i + 50; i < end; i++) {
            for (size_t r = 0; r < COUNT(handles); r++) {
                insert_and_mingle(handles[r], value_of(index, i), i);
                for (uint64_t removes = i % 3, value; removes; removes--)
                    if (loclin_remove(handles[r], &value))
                        ledger_tick(&runs[r].ledger, value);
            }
        }
        loclin_detach(handles[0]);
        loclin_detach(handles[1]);
    }
}

static void threads_join_and_leave_several_containers(struct subject *subject)
{
    struct run runs[2];
    start(&runs[0], subject, 50);
    start(&runs[1], subject, 50);
    run_threads(PRODUCERS, join_mix_and_leave, runs);
    ledger_close(&runs[0].ledger, runs[0].container);
    ledger_close(&runs[1].ledger, runs[1].container);
}

static void take_turn(void *shared, uint32_t index)
{
    struct run *run = shared;
    const uint32_t turn = run->finished++;
    (void)index;
    for (uint64_t i = 0; i < EACH; i++) {
        require(loclin_insert(run->baton, value_of(turn, i)) == 0);
        if (i % 2)
            require(ledger_remove(&run->ledger, run->baton));
    }
}

static void a_handle_moves_between_threads(struct subject *subject)
{
    struct run run;
    start(&run, subject, TOTAL);
    run.baton = must_attach(run.container);
    for (uint32_t turn = 0; turn < PRODUCERS; turn++)
        run_threads(1, take_turn, &run);
    ledger_close(&run.ledger, run.container);
}

/* Nothing but the container orders the write and the read, so ThreadSanitizer judges it too. */
static void pass_pointers(void *shared, uint32_t index)
{
    struct run *run = shared;
    struct loclin_handle *handle = must_attach(run->container);
    for (uint64_t i = 0; index < PRODUCERS && i < EACH; i++) {
        uint64_t *message = malloc(sizeof *message);
        require(message);
        *message = value_of(index, i);
        insert_and_mingle(handle, (uintptr_t)message, i);
    }
    for (uint64_t address; index >= PRODUCERS && !ledger_complete(&run->ledger);) {
        if (loclin_remove(handle, &address)) {
            ledger_tick(&run->ledger, *(const uint64_t *)address);
            free((uint64_t *)address);
        } else {
            sched_yield();
        }
    }
    loclin_detach(handle);
}

static void an_insert_publishes_what_came_before(struct subject *subject)
{
    struct run run;
    run_threads(PRODUCERS + CONSUMERS, pass_pointers, start(&run, subject, EACH));
    ledger_close(&run.ledger, run.container);
}

/* A consumer that has claimed a finished insert must find an element. Producers keep only a little
 * ahead, so that removes work at the boundary between something and nothing. */
static void remove_what_is_promised(void *shared, uint32_t index)
{
    struct run *run = shared;
    struct loclin_handle *handle = must_attach(run->container);
    for (uint64_t i = 0; index < PRODUCERS && i < EACH; i++) {
        require(loclin_insert(handle, value_of(index, i)) == 0);
        if (++run->available > 64)
            sched_yield();
    }
    while (index >= PRODUCERS && !ledger_complete(&run->ledger)) {
        int64_t available = run->available;
        if (!available)
            sched_yield();
        else if (atomic_compare_exchange_weak(&run->available, &available, available - 1))
            require(ledger_remove(&run->ledger, handle));
    }
    loclin_detach(handle);
}

static void a_remove_after_an_insert_finds_something(struct subject *subject)
{
    /* Under LLD, other consumers may take what was promised and leave newer elements behind a
     * scan's back. Only a linearizable "empty" rules that out. */
    const struct loclin_type *type = subject->type;
    const bool shared_promise =
        type->traits & LOCLIN_LINEARIZABLE_POOL ||
        (type->condition == LOCLIN_LINEARIZABLE && !(type->traits & LOCLIN_OUT_OF_ORDER));
    struct run run;
    run_threads(PRODUCERS + (shared_promise ? CONSUMERS : 1), remove_what_is_promised,
                start(&run, subject, EACH));
    ledger_close(&run.ledger, run.container);
}

/* Each worker has at most one element in, and one call in flight, at any time. */
static void alternate_or_observe(void *shared, uint32_t index)
{
    struct run *run = shared;
    struct loclin_handle *handle = must_attach(run->container);
    for (uint64_t i = 0; index < PRODUCERS && i < EACH; i++) {
        insert_and_mingle(handle, value_of(index, i), i);
        while (!ledger_remove(&run->ledger, handle))
            continue;
    }
    while (index == PRODUCERS && !ledger_complete(&run->ledger)) {
        const uint64_t removed_before = run->ledger.removed;
        uint64_t size, value;
        require(loclin_size(handle, &size) == 0);
        require(size <= 2 * (run->ledger.removed - removed_before + PRODUCERS) + PRODUCERS);
        require(loclin_peek(handle, &value) != 0 || (value >= 1 && value <= TOTAL));
        sched_yield();
    }
    loclin_detach(handle);
}

static void alternating_conserves_while_observed(struct subject *subject)
{
    struct run run;
    run_threads(PRODUCERS + loclin_type_has_observers(subject->type), alternate_or_observe,
                start(&run, subject, EACH));
    ledger_close(&run.ledger, run.container);
}

int main(void)
{
    const struct suite_test tests[] = {
        SUITE_TEST(streaming_conserves_and_keeps_producer_order, ANY),
        SUITE_TEST(fill_then_drain_conserves_and_keeps_producer_order, ARENA | TINY_RECLAIM),
        SUITE_TEST(alternating_conserves_while_observed, ARENA | TINY_RECLAIM),
        SUITE_TEST(threads_join_and_leave_several_containers, ANY_RECLAIM | TINY_ARENA),
        SUITE_TEST(a_handle_moves_between_threads, RECLAIM),
        SUITE_TEST(an_insert_publishes_what_came_before, ANY_RECLAIM),
        SUITE_TEST(a_remove_after_an_insert_finds_something, ANY_RECLAIM),
    };
    return suite_run("concurrent", tests, COUNT(tests));
}
