#include "results/rows.h"
#include "results/style.h"

#include <loclin/type.h>

/* Writes $SCRATCH/plan/summary.csv with the points of a config on 4 CPUs. The throughput is
 * `threads`, and three times that for a name with "ll" in it. */
static void invent_summary(const char *config)
{
    scratch_write("invented.conf", config);
    succeeded(command_run(
        "cd $SCRATCH && rm -rf plan && mkdir plan && analyze plan -dry_run -cpus 4 invented.conf | "
        "awk -F, -v OFS=, 'NR == 1 { print \"" SUMMARY_HEADER "\"; next }"
        " { $13 = $3 * ($2 ~ /ll/ ? 3 : 1); $14 = 0.1; $15 = \"\"; print }' >plan/summary.csv"));
}

/* The names of the figures, each with its kind. */
static const char *arrange(void)
{
    return output_of("cd $SCRATCH/plan && analyze figures summary.csv && export LC_ALL=C && "
                     "grep -H ^kind *.gp | sed \"s/.gp:kind = /:/\" | sort | xargs | head -c -1");
}

static void the_swept_settings_decide_the_figures(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        /* config, figures, one of them, part of it */
        {"ds = ms, llpd_ms, treiber\nthreads = 2..8:2",
         "prodcon-queues.speedup:lines prodcon-queues:lines prodcon-stacks:lines", "prodcon-queues",
         "shaded_from = 4.0"},
        {"ds = ms, lld_ms\nthreads = 2, 4", "prodcon-queues.speedup:lines prodcon-queues:lines",
         "prodcon-queues.speedup", "\n4 3 0."},
        {"ds = ms, lcrq", "prodcon-queues:bars", "prodcon-queues", "groups[1] = '4 threads'"},
        {"delay = 0..4us:1us\nthreads = 2, 8",
         "prodcon-queues-threads-2:lines prodcon-queues-threads-8:lines",
         "prodcon-queues-threads-8",
         "shaded_from = 0.000000e+00\nx_title = 'delay after each operation (µs)'"},
        {"delay = 0, 5us", "prodcon-queues-delay-0:bars prodcon-queues-delay-5000ns:bars",
         "prodcon-queues-delay-0", "no delay"},
        {"ds = ms, kfifo\nk = 10..30:10", "prodcon-queues:lines", "prodcon-queues", "drawn level"},
        {"ds = ts_stack, lld_ts_stack\nthreads = 2, 4",
         "prodcon-stacks.speedup:lines prodcon-stacks:lines", "prodcon-stacks", "series = 2"},
        {"producers = 1..3\nconsumers = 1", "prodcon-queues:lines", "prodcon-queues",
         "number of producers"},
        {"producers = 1, 7\nconsumers = 1, 7\nmemory = arena, reclaim",
         "prodcon-queues-memory-arena:bars prodcon-queues-memory-reclaim:bars",
         "prodcon-queues-memory-arena", "shaded[3] = 1; groups[3] = '7 producers + 1 consumer'"},
        {"memory = arena, reclaim", "prodcon-queues:bars", "prodcon-queues",
         "groups[2] = 'reclaim memory'"},
        {"[a]\nthreads = 2\n[b]\nthreads = 4\nbarrier",
         "prodcon-queues-barrier-1:bars prodcon-queues-barrier-none:bars",
         "prodcon-queues-barrier-1", "with barrier"},
        {"workload = seqalt\nthreads = 1, 2, 80", "seqalt-queues:bars", "seqalt-queues",
         "80 threads"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        invent_summary(cases[i][0]);
        assert_string_equal(arrange(), cases[i][1]);
        assert_contains(output_of("cat $SCRATCH/plan/%s.gp", cases[i][2]), cases[i][3]);
    }
}

static void structures_of_a_family_differ_in_marker_or_dash(void **state)
{
    (void)state;
    const struct loclin_type *a, *b;
    for (size_t i = 0; (a = loclin_type_at(i)); i++) {
        for (size_t j = i + 1; (b = loclin_type_at(j)); j++) {
            struct style one = style_of(a->name), other = style_of(b->name);
            if (a->family == b->family && one.marker == other.marker && one.dash == other.dash)
                fail_msg("%s and %s look alike in greyscale; add one to style.c", a->name, b->name);
        }
    }
}

static void titles_and_names_stay_text(void **state)
{
    (void)state;
    scratch_write("title", "'a' `touch ran` \"`touch ran`\" @name x_1 <b>&#x41; \\n \xff\\");
    scratch_write("odd.csv", SUMMARY_HEADER
                  "\n../`touch ran`,'`touch ran`',2,1,1,2,9,0,arena,,measured,1,5,,\n");
    /* A command that ran would leave its file in the scratch folder, and no text in the figure. */
    const char *svg =
        output_of("root=$PWD && cd $SCRATCH && \"$root/scripts/plot.sh\" odd.csv -out 'a b' "
                  "-title \"$(cat title)\" >list && cat \"$(cat list)\"");
    assert_contains(
        svg, "'a' `touch ran` \"`touch ran`\" @name x_1 &lt;b>&amp;\u2060#x41; \\n \uFFFD\\");
    assert_contains(svg, ">'`touch ran`'<");
    assert_string_equal(
        output_of("cd \"$SCRATCH/a b\" && head -c 4 *.pdf && head -c 4 *.png | tail -c 3"),
        "%PDFPNG");
}

static void modelled_data_is_labelled_and_drawn_apart(void **state)
{
    (void)state;
    invent_summary("ds = ms, lld_ms\nthreads = 2, 4");
    succeeded(command_run("sed -i '2,${p; s/measured/modelled/}' $SCRATCH/plan/summary.csv"));
    assert_int_equal(occurrences(arrange(), "lines"), 4);
    assert_string_equal(
        output_of("cd $SCRATCH/plan && grep -l 'MODELLED, not measured' *.gp | sort"),
        output_of("cd $SCRATCH/plan && ls *-modelled*.gp | sort"));
    succeeded(command_run("analyze report $SCRATCH/plan"));
    const char *page = scratch_read("plan/report.html");
    assert_int_equal(occurrences(page, "<caption><mark>modelled</mark>"), 2);
    assert_contains(page, "4 of 8 points are modelled");
}

static void findings_name_the_fastest_and_the_speedups(void **state)
{
    (void)state;
    invent_summary("ds = ms, llpd_ms, treiber, lock_stack\nthreads = 2..8:2");
    succeeded(command_run("analyze report $SCRATCH/plan"));
    const char *page = scratch_read("plan/report.html");
    assert_contains(page,
                    "4 threads: <b>LL+D MS</b> is fastest, at 12.0&nbsp;±&nbsp;0.1&nbsp;Mops/s");
    assert_contains(page,
                    "8 threads <mark>oversubscribed</mark>: <b>LL+D MS</b> is fastest, at 24.0");
    assert_contains(page, "LL+D MS is 3.00&nbsp;±&nbsp;0.03 times MS");
    assert_contains(page, "which is not a significant lead");
    assert_contains(page, "<td>locally linearizable queue, linearizable pool</td>");
    assert_contains(page, "8 of 16 points are oversubscribed");
}

static void a_stored_folder_gives_a_whole_self_contained_report(void **state)
{
    (void)state;
    const char *drawn = output_of(
        "cp -r " STORED " $SCRATCH/stored && scripts/plot.sh $SCRATCH/stored/summary.csv && "
        "analyze report $SCRATCH/stored");
    assert_int_equal(occurrences(drawn, ".svg\n"), 3);
    const char *latency = scratch_read("stored/seqalt-stacks.latency.svg");
    assert_contains(latency, "p99.9");
    assert_contains(latency, "Reading the clock costs");
    assert_contains(scratch_read("stored/seqalt-stacks.speedup.svg"),
                    "LLD =My_&lt;own> / =My_&lt;own>");

    const char *page = scratch_read("stored/report.html");
    assert_contains(page, "<h1>A &lt;stored&gt; sweep</h1>");
    assert_contains(page, "<pre>scripts/sweep.sh stored.conf</pre>");
    assert_contains(page, "<th class=\"name\">compiler</th><td>gcc 12.2.0</td>");
    assert_contains(page, "<th>remove p99.9</th>");
    assert_lacks(page, "<own>");
    assert_lacks(page, "http");
    assert_int_equal(occurrences(page, "src=\"data:"), 3);
    assert_string_equal(
        output_of(
            "grep -m1 -o 'base64,[^\"]*' $SCRATCH/stored/report.html | cut -d, -f2 | base64 -d"),
        scratch_read("stored/seqalt-stacks.svg"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_swept_settings_decide_the_figures),
        cmocka_unit_test(structures_of_a_family_differ_in_marker_or_dash),
        cmocka_unit_test(titles_and_names_stay_text),
        cmocka_unit_test(modelled_data_is_labelled_and_drawn_apart),
        cmocka_unit_test(findings_name_the_fastest_and_the_speedups),
        cmocka_unit_test(a_stored_folder_gives_a_whole_self_contained_report),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
