/* What a plan must know of a modelled machine, without running the model. */
#ifndef RESULTS_MODELLED_H
#define RESULTS_MODELLED_H

#include "harness/settings.h"

struct modelled_machine {
    struct host host;
    char param[80]; /* what `simulate` appends to the params column */
};

bool modelled_machine_read(struct modelled_machine *machine, const char *path,
                           struct problem *problem);

#endif
