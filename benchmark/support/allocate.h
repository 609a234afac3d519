/* Allocation for the programs' bookkeeping, which has no way on without memory: on failure these
 * say so and exit with 1. */
#ifndef SUPPORT_ALLOCATE_H
#define SUPPORT_ALLOCATE_H

#include <stddef.h>

/* Returns `block`, the result of some other allocator, unless that is NULL. */
void *allocated(void *block) __attribute__((returns_nonnull));

void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));
char *xasprintf(const char *format, ...) __attribute__((returns_nonnull, format(printf, 1, 2)));

/* Appends to an array that starts as NULL with a count of 0, and grows only through this macro.
 * Its capacity is implied: the next power of two. */
#define APPEND(array, count, ...)                                  \
    do {                                                           \
        (array) = room_for_one((array), (count), sizeof *(array)); \
        (array)[count] = __VA_ARGS__;                              \
        (count)++;                                                 \
    } while (0)

void *room_for_one(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

#endif
