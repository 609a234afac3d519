/* Draws operations as the paper does: a dotted line for each thread, and a bar for each call. */
#ifndef CHECKER_TIMELINE_H
#define CHECKER_TIMELINE_H

#include "checker/check.h"

/* Writes an SVG of the evidence under `title` and the sentence. Time keeps its order, not its
 * scale. */
void timeline_write(FILE *out, const struct history *history, const struct explanation *why,
                    const char *title);

#endif
