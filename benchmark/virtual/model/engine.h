/* The engine that models: the harness's workers on virtual threads. */
#ifndef VIRTUAL_MODEL_ENGINE_H
#define VIRTUAL_MODEL_ENGINE_H

#include "harness/experiment.h"
#include "harness/machine.h"

/* `machine` must outlast the engine. With `profile`, each structure's first repetition is followed
 * by its busiest places on standard error. */
const struct engine *model_engine(const struct machine *machine, bool profile);

#endif
