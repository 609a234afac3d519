/* What the programs that measure one workload have in common. */
#ifndef HARNESS_PROGRAM_H
#define HARNESS_PROGRAM_H

#include "harness/workload.h"
#include "support/flags.h"

/* The whole of main. `command` brings the texts of -help, and gets its flags here. */
int program_main(const struct workload *workload, struct command *command, int argc, char **argv);

#endif
