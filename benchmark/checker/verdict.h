/* For asking several questions about one history, which is then indexed only once. */
#ifndef CHECKER_VERDICT_H
#define CHECKER_VERDICT_H

#include "checker/trace.h"

/* As check_history. */
enum verdict check_trace(const struct trace *trace, const struct claim *claim,
                         struct explanation *why);

/* Of the removes that returned a value: how many values each certainly overtook. */
struct rank_error {
    double mean;
    uint32_t max;
};

/* Counts within each producer's values if the claim is local. Fails unless it is about a queue or
 * stack, and there are removes, and they return values that were inserted, each once. */
bool measure_rank_error(const struct trace *trace, const struct claim *claim,
                        struct rank_error *error);

#endif
