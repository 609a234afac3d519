/* Every peer loses nothing and keeps the promise of its descriptor, under both policies. */
#include "support/command.h"
#include "support/message.h"

#include <stdlib.h>

static const struct peer {
    const char *plugin, *name;
} peers[] = {
    {"moodycamel", "moodycamel"}, {"tbb", "tbb"},           {"boost", "boost_queue"},
    {"boost", "boost_stack"},     {"ck", "ck_fifo"},        {"ck", "ck_stack"},
    {"urcu", "urcu_wfcqueue"},    {"urcu", "urcu_lfstack"}, {"xenium", "xenium"},
    {"yardstick", "yardstick"},
};

/* Large enough to cross every peer's blocks and to make it reclaim. */
static const char *const runs[] = {
    "prodcon -threads 2 -operations 20000",
    "prodcon -producers 3 -consumers 4 -operations 3000 -prefill 100",
    "prodcon -threads 4 -operations 10000 -barrier",
    "seqalt -threads 3 -operations 5000",
};

static void keeps_its_promise(void **state)
{
    const struct peer *peer = *state;
    char *row = format_text(",%s,", peer->name);
    for (size_t i = 0; i < 2 * COUNT_OF(runs); i++) {
        const struct outcome *run =
            command_run("%s -memory %s -plugin \"$LOCLIN_BUILD/peers/%s.so\" -ds %s -delay 0 "
                        "-warmup 0 -repetitions 2 -check",
                        runs[i / 2], i % 2 ? "reclaim" : "arena", peer->plugin, peer->name);
        assert_status(run, 0);
        assert_contains(run->out, row);
    }
    free(row);
}

static void a_full_yardstick_says_so(void **state)
{
    (void)state;
    const struct outcome *run =
        command_run("seqalt -plugin \"$LOCLIN_BUILD/peers/yardstick.so\" -ds yardstick -threads 1 "
                    "-delay 0 -operations 1e5 -prealloc_size 64k");
    assert_status(run, 1);
    assert_contains(run->err, "-prealloc_size");
}

int main(void)
{
    struct CMUnitTest tests[1 + COUNT_OF(peers)] = {cmocka_unit_test(a_full_yardstick_says_so)};
    for (size_t i = 0; i < COUNT_OF(peers); i++)
        tests[1 + i] = (struct CMUnitTest){.name = peers[i].name,
                                           .test_func = keeps_its_promise,
                                           .initial_state = (void *)&peers[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
