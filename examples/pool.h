/* A thread pool over any loclin structure. Tasks may submit tasks, idle workers sleep, and the run
 * ends when the last task does. */
#ifndef EXAMPLES_POOL_H
#define EXAMPLES_POOL_H

#include <stdint.h>

struct worker;
typedef void task_function(struct worker *me, void *task);

/* Calls `first` on `argument`, and `run` on every task that is submitted, using `threads` threads,
 * the caller among them. Returns 0, or an errno value if nothing ran: ENOENT means that there is
 * no such structure. */
int pool_run(const char *structure, uint32_t threads, task_function *first, void *argument,
             task_function *run);

/* For use inside a task; `task` is not NULL. Returns 0 or ENOMEM. */
int pool_submit(struct worker *me, void *task);

#endif
