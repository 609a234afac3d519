/* The text of -help. Man pages and completion are derived from it, so its shape is fixed:
 *
 *     PROGRAM - SUMMARY
 *
 *     Usage:
 *       PROGRAM [FLAGS] OPERANDS
 *
 * then "Description:", "Commands:", "Flags:", "Flags of COMMAND:" and "Examples:" where they apply.
 * An entry is indented by two spaces, and the text that explains it, on the next lines, by six. */
#ifndef SUPPORT_HELP_H
#define SUPPORT_HELP_H

#include "support/flags.h"

/* `command` is the program, or one of its subcommands. `common` are the flags that all accept. */
void help_print(const struct command *command, const struct flag *common);

#endif
