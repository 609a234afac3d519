/* The segment and the scan, watched through a backend that counts what happens to it. */
#include "library/suite.h"

#include <errno.h>

static struct {
    struct loclin_type backend, wrapper;
    uint64_t backends, visits;
} spy;

static void *spy_create(const struct loclin_type *type, const struct loclin_options *options,
                        struct loclin_context *me)
{
    spy.backends++;
    return loclin_type_find("ms")->create(type, options, me);
}

static struct loclin_result spy_remove(void *self, struct loclin_context *me)
{
    spy.visits++;
    return loclin_type_find("ms")->remove(self, me);
}

static struct loclin *create_spied(bool linearizable_empty)
{
    spy.backend = *loclin_type_find("ms");
    spy.backend.create = spy_create;
    spy.backend.remove = spy_remove;
    spy.backends = 0;
    assert_int_equal(loclin_type_wrap(&spy.wrapper, &spy.backend, linearizable_empty), 0);
    return loclin_create_type(&spy.wrapper, NULL);
}

static struct loclin_handle *producer_of(struct loclin *container, uint64_t value)
{
    struct loclin_handle *handle = must_attach(container);
    assert_int_equal(loclin_insert(handle, value), 0);
    return handle;
}

static uint64_t visits_for_empty(struct loclin_handle *handle)
{
    spy.visits = 0;
    assert_empty(handle);
    return spy.visits;
}

static void a_remove_tries_its_own_backend_first(void **state)
{
    (void)state;
    struct loclin *container = create_spied(false);
    struct loclin_handle *handles[20];
    for (size_t i = 0; i < COUNT(handles); i++)
        handles[i] = producer_of(container, i + 1);
    spy.visits = 0;
    for (size_t i = 0; i < COUNT(handles); i++)
        assert_int_equal(must_remove(handles[i]), i + 1);
    assert_int_equal(spy.visits, COUNT(handles));
    loclin_destroy(container);
}

static void scans_start_anywhere(void **state)
{
    (void)state;
    enum { PRODUCERS = 4, REMOVES = 400 };
    struct loclin *container = create_spied(false);
    for (uint64_t p = 1; p <= PRODUCERS; p++) {
        struct loclin_handle *producer = must_attach(container);
        for (uint32_t i = 0; i < REMOVES; i++)
            assert_int_equal(loclin_insert(producer, p), 0);
    }
    struct loclin_handle *consumer = must_attach(container);
    uint32_t taken[PRODUCERS + 1] = {0};
    for (uint32_t i = 0; i < REMOVES; i++)
        taken[must_remove(consumer)]++;
    for (uint64_t p = 1; p <= PRODUCERS; p++)
        assert_in_range(taken[p], 60, 140);
    loclin_destroy(container);
}

static void empty_takes_one_pass_or_two_and_dead_nodes_go(void **state)
{
    (void)state;
    for (uint64_t passes = 1; passes <= 2; passes++) {
        struct loclin *container = create_spied(passes == 2);
        struct loclin_handle *consumer = must_attach(container), *producers[10];
        for (uint32_t round = 0; round < 100; round++) {
            for (size_t i = 0; i < COUNT(producers); i++)
                producers[i] = producer_of(container, 1);
            for (size_t i = 0; i < COUNT(producers); i++)
                must_remove(consumer);
            for (size_t left = COUNT(producers); left; left--) {
                assert_int_equal(visits_for_empty(consumer), passes * left);
                loclin_detach(producers[(left + round) % COUNT(producers)]);
                assert_empty(consumer);
            }
            assert_int_equal(visits_for_empty(consumer), 0);
        }
        assert_int_equal(spy.backends, COUNT(producers));
        loclin_destroy(container);
    }
}

static void a_dead_node_is_reused_with_its_elements(void **state)
{
    (void)state;
    struct loclin *container = create_spied(false);
    loclin_detach(producer_of(container, 1));
    struct loclin_handle *heir = producer_of(container, 2);
    uint64_t size;
    assert_int_equal(loclin_local_size(heir, &size), 0);
    assert_int_equal(size, 2);
    assert_int_equal(spy.backends, 1);
    assert_int_equal(must_remove(heir), 1);
    loclin_destroy(container);
}

static void registry_lines_agree_with_their_backends(void **state)
{
    (void)state;
    const struct loclin_type *type;
    for (size_t i = 0; (type = loclin_type_at(i)); i++) {
        const bool plus = strncmp(type->name, "llpd_", 5) == 0;
        if (!plus && strncmp(type->name, "lld_", 4) != 0)
            continue;
        assert_ptr_equal(type->backend, loclin_type_find(strchr(type->name, '_') + 1));
        struct loclin_type derived;
        assert_int_equal(loclin_type_wrap(&derived, type->backend, plus), 0);
        assert_int_equal(type->spec, derived.spec);
        assert_int_equal(type->progress, derived.progress);
        assert_int_equal(type->family, derived.family);
        assert_int_equal(type->traits, derived.traits);
        assert_contains(type->label, type->backend->label);
    }
}

static void unsuitable_backends_are_refused(void **state)
{
    (void)state;
    struct loclin_type wrapper;
    assert_int_equal(loclin_type_wrap(&wrapper, loclin_type_find("lcrq"), true), EINVAL);
    assert_int_equal(loclin_type_wrap(&wrapper, loclin_type_find("lld_ms"), false), EINVAL);
}

static void wrapped_locks_have_observers(void **state)
{
    (void)state;
    struct loclin_type wrapper;
    assert_int_equal(loclin_type_wrap(&wrapper, loclin_type_find("lock_stack"), true), 0);
    assert_int_equal(wrapper.progress, LOCLIN_BLOCKING);
    struct loclin *container = loclin_create_type(&wrapper, NULL);
    producer_of(container, 1);
    struct loclin_handle *handle = producer_of(container, 2);
    uint64_t size, value;
    assert_int_equal(loclin_size(handle, &size), 0);
    assert_int_equal(size, 2);
    assert_int_equal(loclin_peek(handle, &value), 0);
    assert_int_equal(value, 2);
    loclin_destroy(container);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_remove_tries_its_own_backend_first),
        cmocka_unit_test(scans_start_anywhere),
        cmocka_unit_test(empty_takes_one_pass_or_two_and_dead_nodes_go),
        cmocka_unit_test(a_dead_node_is_reused_with_its_elements),
        cmocka_unit_test(registry_lines_agree_with_their_backends),
        cmocka_unit_test(unsuitable_backends_are_refused),
        cmocka_unit_test(wrapped_locks_have_observers),
    };
    return cmocka_run_group_tests_name("lld", tests, NULL, NULL) != 0;
}
