/* gflags, presented to C. Only support/flags.c needs this. */
#ifndef SUPPORT_GFLAGS_BRIDGE_H
#define SUPPORT_GFLAGS_BRIDGE_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* `name` must last as long as the program. */
void gflags_define(const char *name, bool is_switch);

/* gflags exits with 1 on anything but defined flags with good values. Reorders `argv`. */
void gflags_parse(int argc, char **argv);

/* NULL if the flag was not given. Lasts as long as the program. */
const char *gflags_value(const char *name);

#ifdef __cplusplus
}
#endif

#endif
