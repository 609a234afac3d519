/* What ll_queue and ll_stack promise beyond the common suite: fairness and a small footprint. */
#include "library/suite.h"

#include <stdlib.h>

enum { RUN_LENGTH = 256, QUIET = 1, BUSY = 2 };

static void *count_allocate(void *user, size_t bytes)
{
    *(size_t *)user += bytes;
    return malloc(bytes);
}

static void count_release(void *user, void *block, size_t bytes)
{
    *(size_t *)user -= bytes;
    free(block);
}

static struct loclin *create_counted(const char *name, size_t *bytes)
{
    const struct loclin_options options = {.allocator = {count_allocate, count_release, bytes}};
    return loclin_create(name, &options);
}

static void insert_copies(struct loclin_handle *handle, uint64_t value, uint64_t count)
{
    for (; count; count--)
        assert_int_equal(loclin_insert(handle, value), 0);
}

static void a_quiet_producer_waits_one_run_for_each_producer(void **state)
{
    for (uint64_t count = 1; count <= 3; count++) {
        struct loclin *container = loclin_create(*state, NULL);
        struct loclin_handle *quiet = must_attach(container), *consumer = must_attach(container);
        for (uint64_t i = 0; i < count; i++)
            insert_copies(must_attach(container), BUSY, 100000);
        for (uint64_t lead = 0; lead < RUN_LENGTH + 20; lead += 7) {
            for (uint64_t i = 0; i < lead; i++)
                assert_int_equal(must_remove(consumer), BUSY);
            insert_copies(quiet, QUIET, 1);
            uint64_t waited = 0;
            while (must_remove(consumer) != QUIET)
                waited++;
            assert_in_range(waited, 0, (count + 1) * RUN_LENGTH);
        }
        loclin_destroy(container);
    }
}

static void a_handle_serves_itself_before_others(void **state)
{
    struct loclin *container = loclin_create(*state, NULL);
    struct loclin_handle *handle = must_attach(container);
    insert_copies(must_attach(container), QUIET, 2);
    assert_int_equal(must_remove(handle), QUIET); /* starts a run */
    insert_copies(handle, BUSY, 1000);
    for (uint32_t i = 0; i < 1000; i++)
        assert_int_equal(must_remove(handle), BUSY);
    assert_int_equal(must_remove(handle), QUIET);
    loclin_destroy(container);
}

static void an_element_costs_at_most_10_bytes(void **state)
{
    enum { ELEMENTS = 100000 };
    size_t bytes = 0;
    struct loclin *container = create_counted(*state, &bytes);
    insert_copies(must_attach(container), 1, ELEMENTS);
    assert_in_range(bytes, 8 * ELEMENTS, 10 * ELEMENTS);
    loclin_destroy(container);
}

/* After a burst, and with the container's and the consumer's caches shared out among them. */
static void an_idle_producer_costs_at_most_4_kib(void **state)
{
    enum { PRODUCERS = 256, BURST = 2000 };
    size_t bytes = 0;
    struct loclin *container = create_counted(*state, &bytes);
    struct loclin_handle *consumer = must_attach(container);
    for (uint32_t p = 0; p < PRODUCERS; p++) {
        insert_copies(must_attach(container), 1, BURST);
        for (uint32_t i = 0; i < BURST; i++)
            must_remove(consumer);
    }
    assert_empty(consumer);
    assert_in_range(bytes, 1, PRODUCERS * 4096);
    loclin_destroy(container);
}

/* A stack's block is sealed when it is full. Stopping right at its last value never unlinks it. */
static void draining_to_the_last_value_buries_no_blocks(void **state)
{
    size_t bytes = 0;
    struct loclin *container = create_counted(*state, &bytes);
    struct loclin_handle *producer = must_attach(container), *consumer = must_attach(container);
    for (uint32_t round = 0; round < 500; round++) {
        insert_copies(producer, 1, 300);
        for (uint32_t i = 0; i < 300; i++)
            must_remove(consumer);
    }
    assert_in_range(bytes, 1, 256 << 10);
    loclin_destroy(container);
}

#define FOR_BOTH(test)                                   \
    {#test ": ll_queue", test, NULL, NULL, "ll_queue"},  \
    {                                                    \
#test ": ll_stack", test, NULL, NULL, "ll_stack" \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOR_BOTH(a_quiet_producer_waits_one_run_for_each_producer),
        FOR_BOTH(a_handle_serves_itself_before_others),
        FOR_BOTH(an_element_costs_at_most_10_bytes),
        FOR_BOTH(an_idle_producer_costs_at_most_4_kib),
        FOR_BOTH(draining_to_the_last_value_buries_no_blocks),
    };
    return cmocka_run_group_tests_name("blocks", tests, NULL, NULL) != 0;
}
