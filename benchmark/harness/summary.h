/* An experiment's outcome, for people. */
#ifndef HARNESS_SUMMARY_H
#define HARNESS_SUMMARY_H

#include "harness/settings.h"
#include "results/results.h"

/* `results` has a point for each of settings->types, in that order. */
void summary_print(const struct settings *settings, const struct results *results, FILE *file);

#endif
