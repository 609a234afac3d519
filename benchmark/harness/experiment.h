/* An experiment from its settings to its files: every repetition of every structure, verified,
 * then the CSV and a summary for people. An engine supplies the threads. */
#ifndef HARNESS_EXPERIMENT_H
#define HARNESS_EXPERIMENT_H

#include "harness/repetition.h"

/* -csv, -samples, -history, -check and -list; and for a sweep's config as -flagfile, `title`. */
extern const struct flag experiment_flags[];

enum { MOST_ENGINE_COLUMNS = 16 };

struct engine {
    const struct platform *platform;
    /* Gets the arenas. A failure counts as bad input, and is not followed by `close`. */
    bool (*open)(const struct settings *settings, struct problem *problem);
    /* Takes every worker through its three calls. Returns how many extra columns it wrote. */
    size_t (*run)(struct repetition *repetition, struct extra columns[MOST_ENGINE_COLUMNS]);
    void (*close)(void);
    void (*reset)(void); /* optional: before each repetition's container is created */
};

/* The whole of a program after flags_parse, which was given settings_flags and experiment_flags.
 * Returns the exit code, or exits with STATUS_BAD_INPUT. */
int experiment_main(const struct arguments *arguments, const struct workload *workload,
                    const struct host *host, const struct engine *engine);

#endif
