/* A stable radix sort: a history of 10^6 operations is sorted several times, and qsort would take
 * longer than everything else together. */
#ifndef CHECKER_SORT_H
#define CHECKER_SORT_H

#include <stdint.h>

struct keyed {
    uint64_t key;
    uint32_t index;
};

/* Room for `count` items, followed by as much for the sort's own use. Release with free. */
struct keyed *keyed_allocate(uint32_t count);

/* `items` comes from keyed_allocate, with at least this count. */
void keyed_sort(struct keyed *items, uint32_t count);

#endif
