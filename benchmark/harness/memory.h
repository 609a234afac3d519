/* How much memory a run may take. */
#ifndef HARNESS_MEMORY_H
#define HARNESS_MEMORY_H

#include <stdint.h>

/* The least of what the kernel calls available and what each enclosing cgroup has left, or
 * UINT64_MAX if neither is known. `root` is "", or a directory with a proc/ and sys/ of its own. */
uint64_t memory_available(const char *root);

#endif
