/* The definitions, applied by trying every order. Shares no code with the checker, and suits
 * histories of about ten operations. */
#ifndef TESTS_CHECKER_ORACLE_H
#define TESTS_CHECKER_ORACLE_H

#include "checker/check.h"

enum { ORACLE_MAX_OPERATIONS = 16 };

/* Above k = 1 this is the exact relaxed specification, which is stricter than the checker's. */
bool oracle_holds(const struct history *history, const struct claim *claim);

/* How many values a remove certainly overtook, pair by pair. Takes a history of any length. */
uint32_t oracle_rank(const struct history *history, enum loclin_spec spec, bool local,
                     const struct operation *remove);

#endif
