/* The engine that measures: pinned pthreads, node-local arenas, the real clock and a watchdog. */
#ifndef HARNESS_THREADS_H
#define HARNESS_THREADS_H

#include "harness/experiment.h"

extern const struct engine threads_engine;

#endif
