/* What a program that links the library gets with it. */
#include "support/command.h"

#include <loclin/loclin.h>

#define DECLARED "packaging/functions.sh datastructures/include/loclin/*.h | sort"

static void the_static_library_defines_only_loclin_names(void **state)
{
    (void)state;
    const struct outcome *run =
        command_run("nm -g --defined-only -P \"$LOCLIN_BUILD/libloclin.a\" >\"$SCRATCH/names\"");
    assert_status(run, 0);
    assert_contains(scratch_read("names"), "loclin_create T");
    /* AddressSanitizer adds a twin for each global. */
    run = command_run("grep -Ev '^(__odr_asan[._](gen_)?)?loclin_|:$' \"$SCRATCH/names\"");
    assert_string_equal(run->out, "");
}

static void the_shared_library_exports_exactly_what_the_headers_declare(void **state)
{
    (void)state;
    const struct outcome *declared = command_run(DECLARED);
    const struct outcome *exported = command_run(
        "nm -D --defined-only -P \"$LOCLIN_BUILD/libloclin.so\" | cut -d ' ' -f 1 | sort");
    assert_contains(declared->out, "loclin_insert\n");
    assert_string_equal(exported->out, declared->out);
}

static void the_shared_library_is_versioned_and_needs_none_of_the_benchmarks_libraries(void **state)
{
    (void)state;
    const struct outcome *run =
        command_run("readelf -d \"$LOCLIN_BUILD/libloclin.so." LOCLIN_VERSION "\"");
    assert_status(run, 0);
    assert_contains(run->out, "[libloclin.so.0]");
    static const char *const others[] = {"gflags", "hwloc", "numa", "stdc++", "libatomic"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        assert_lacks(run->out, others[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_static_library_defines_only_loclin_names),
        cmocka_unit_test(the_shared_library_exports_exactly_what_the_headers_declare),
        cmocka_unit_test(
            the_shared_library_is_versioned_and_needs_none_of_the_benchmarks_libraries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
