/* report.html: findings, figures, tables, the machine, caveats, and how to run it again. */
#ifndef RESULTS_REPORT_H
#define RESULTS_REPORT_H

#include "results/study.h"

/* Embeds the SVG files that scripts/plot.sh drew into the study's folder. */
void report_write(const struct study *study, FILE *page);

#endif
