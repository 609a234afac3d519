/* One worker's calls, with the times between which each ran. */
#ifndef HARNESS_RECORDING_H
#define HARNESS_RECORDING_H

#include "harness/repetition.h"

struct call {
    uint64_t start_ns, end_ns;
    uint64_t value; /* 0 for an empty remove */
    bool is_insert;
};

/* Of empty removes in a row, only the first and the last are kept. So a value accounts for at most
 * four calls, however long the consumers wait. */
struct recording {
    struct call *calls;
    size_t count, capacity;
    uint64_t dropped;
};

/* With room for about `expected` calls, already paged in; it grows if it must. */
struct recording *recording_create(size_t expected);
void recording_destroy(struct recording *recording);

/* These go on either side of a call, and return its start and its end. */
uint64_t recording_before(const struct recording *recording, const struct platform *platform);
uint64_t recording_after(const struct platform *platform);

void recording_add(struct recording *recording, struct call call);

#endif
