#include "checker/sort.h"

#include "support/message.h"

#include <string.h>

enum { SMALL = 24, MAX_DIGIT_BITS = 10 };

static unsigned bit_width(uint64_t number)
{
    return number ? 64 - (unsigned)__builtin_clzll(number) : 0;
}

static void insertion_sort(struct keyed *items, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        struct keyed item = items[i];
        uint32_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

/* Most significant digit first, so that all but the first pass run in the cache. */
static void radix_sort(struct keyed *items, struct keyed *spare, uint32_t count)
{
    if (count <= SMALL) {
        insertion_sort(items, count);
        return;
    }
    uint64_t least = items[0].key, most = least;
    bool sorted = true;
    for (uint32_t i = 1; i < count; i++) {
        sorted &= items[i].key >= most;
        least = items[i].key < least ? items[i].key : least;
        most = items[i].key > most ? items[i].key : most;
    }
    if (sorted)
        return;

    unsigned bits = bit_width(count / 4), width = bit_width(most - least);
    bits = bits < MAX_DIGIT_BITS ? bits : MAX_DIGIT_BITS;
    unsigned shift = width > bits ? width - bits : 0;
    uint32_t digits = 1u << bits;
    uint32_t offsets[(1 << MAX_DIGIT_BITS) + 1];
    memset(offsets, 0, (digits + 1) * sizeof *offsets);
    for (uint32_t i = 0; i < count; i++)
        offsets[((items[i].key - least) >> shift) + 1]++;
    for (uint32_t digit = 1; digit < digits; digit++)
        offsets[digit] += offsets[digit - 1];
    for (uint32_t i = 0; i < count; i++)
        spare[offsets[(items[i].key - least) >> shift]++] = items[i];

    for (uint32_t digit = 0, from = 0; digit < digits; from = offsets[digit++]) {
        memcpy(items + from, spare + from, (offsets[digit] - from) * sizeof *items);
        radix_sort(items + from, spare + from, offsets[digit] - from);
    }
}

struct keyed *keyed_allocate(uint32_t count)
{
    return allocate(2 * (size_t)count, sizeof(struct keyed));
}

void keyed_sort(struct keyed *items, uint32_t count)
{
    radix_sort(items, items + count, count);
}
