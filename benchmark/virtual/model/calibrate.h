/* Measures the present machine, on real threads. No structure takes part. */
#ifndef VIRTUAL_MODEL_CALIBRATE_H
#define VIRTUAL_MODEL_CALIBRATE_H

#include <stdio.h>

/* Writes a machine file for the CPUs that the process may use. Takes about a second. */
void calibrate(FILE *file);

#endif
