#include "results/point.h"

#include "support/parse.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

const char *const key_column_names[KEY_COLUMNS] = {
    "workload",   "ds",       "threads", "producers", "consumers", "cpus",
    "operations", "delay_ns", "memory",  "params",    "source",
};

static int compare_counts(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

int point_key_compare(const struct point_key *a, const struct point_key *b)
{
    int order = compare_counts(a->threads, b->threads);
    order = order ? order : compare_counts(a->producers, b->producers);
    order = order ? order : compare_counts(a->consumers, b->consumers);
    order = order ? order : compare_counts(a->cpus, b->cpus);
    order = order ? order : compare_counts(a->operations, b->operations);
    order = order ? order : compare_counts(a->delay_ns, b->delay_ns);
    order = order ? order : strcmp(a->ds, b->ds);
    order = order ? order : strcmp(a->workload, b->workload);
    order = order ? order : strcmp(a->memory, b->memory);
    order = order ? order : strcmp(a->params, b->params);
    return order ? order : strcmp(a->source, b->source);
}

struct point_key point_key_copy(const struct point_key *key)
{
    struct point_key copy = *key;
    copy.workload = copy_text(key->workload);
    copy.ds = copy_text(key->ds);
    copy.memory = copy_text(key->memory);
    copy.params = copy_text(key->params);
    copy.source = copy_text(key->source);
    return copy;
}

void point_key_free(struct point_key *key)
{
    free((char *)key->workload);
    free((char *)key->ds);
    free((char *)key->memory);
    free((char *)key->params);
    free((char *)key->source);
}

char *point_key_describe(const struct point_key *key)
{
    char split[32] = "";
    if (key->producers + key->consumers == key->threads)
        snprintf(split, sizeof split, " (%" PRIu32 " + %" PRIu32 ")", key->producers,
                 key->consumers);
    return format_text("%s%s %s, %" PRIu32 " thread%s%s, delay %s, %s%s%s",
                       point_is_modelled(key) ? "modelled " : "", key->workload, key->ds,
                       key->threads, key->threads == 1 ? "" : "s", split,
                       show_duration((double)key->delay_ns).text, key->memory,
                       *key->params ? ", " : "", key->params);
}

bool point_is_modelled(const struct point_key *key)
{
    return strcmp(key->source, SOURCE_MODELLED) == 0;
}

void point_key_write_header(struct csv_writer *csv)
{
    for (size_t i = 0; i < KEY_COLUMNS; i++)
        csv_put_text(csv, key_column_names[i]);
}

void point_key_write(struct csv_writer *csv, const struct point_key *key)
{
    csv_put_text(csv, key->workload);
    csv_put_text(csv, key->ds);
    csv_put_count(csv, key->threads);
    csv_put_count(csv, key->producers);
    csv_put_count(csv, key->consumers);
    csv_put_count(csv, key->cpus);
    csv_put_count(csv, key->operations);
    csv_put_count(csv, key->delay_ns);
    csv_put_text(csv, key->memory);
    csv_put_text(csv, key->params);
    csv_put_text(csv, key->source);
}
