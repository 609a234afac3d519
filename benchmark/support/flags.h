/* Command lines, described by tables and read by gflags:
 *
 *     static const struct flag flags[] = {
 *         {"k", "N", "fail above this rank error", FLAG_PLAIN},
 *         {"quiet", NULL, "print nothing", FLAG_PLAIN},
 *         {0},
 *     };
 *     static const struct command histcheck = {
 *         .summary = "judge a history", .operands = "FILE", .min_operands = 1, .max_operands = 1,
 *         .flags = {flags}, .examples = (const char *const[]){"-k 80 run.txt", NULL},
 *     };
 *     const struct arguments *arguments = flags_parse(&histcheck, argc, argv);
 *     uint64_t k = flags_count("k", 1, 65536, 80);
 *
 * Every program also gets -help, -version and -flagfile. A flag may have one dash or two, any
 * letter case, and its value after '=' or a space; -noNAME turns a switch off. */
#ifndef SUPPORT_FLAGS_H
#define SUPPORT_FLAGS_H

#include "support/message.h"

#include <stdint.h>

enum flag_kind {
    FLAG_PLAIN,  /* given twice, the last value counts */
    FLAG_LIST,   /* given twice, the values are joined by a comma */
    FLAG_HIDDEN, /* plain, but not shown by -help */
};

/* A table of these ends with {0}. */
struct flag {
    const char *name;
    const char *value; /* "N", "FILE" or "a|b|c" in the help; NULL for a switch */
    const char *help;  /* lower case, no full stop, ending in "(default X)" if there is one */
    enum flag_kind kind;
};

struct command {
    const char *name;                  /* of a subcommand; the program's own comes from argv[0] */
    const char *summary;               /* one line, lower case, no full stop */
    const char *description;           /* optional; the help wraps it, and '\n' starts a new line */
    const char *operands;              /* "OLD.csv NEW.csv"; NULL for none */
    size_t min_operands, max_operands; /* SIZE_MAX for any number */
    const struct flag *flags[4];       /* tables, so that programs can share some */
    const char *const *examples;       /* what follows the program's name; ends with NULL */
    const struct command *subcommands; /* ends with {0}; the first argument picks one */
    bool hidden;                       /* a subcommand that -help does not list */
};

/* A flag that was given. A switch reads "true" or "false". */
struct flag_value {
    const char *name; /* as in the table */
    const char *text;
    const char *origin; /* "FILE:LINE", or NULL for the command line */
};

struct arguments {
    const struct command *command;   /* the subcommand, if the program has them */
    const struct flag_value *values; /* one a flag; the command line wins over -flagfile */
    size_t value_count;
    const char *const *operands;
    size_t operand_count;
    const char *flagfile; /* or NULL */
};

/* Call once. Exits with 0 after -help or -version, and with STATUS_BAD_INPUT on a bad command
 * line. The result lasts as long as the program. */
const struct arguments *flags_parse(const struct command *program, int argc, char **argv);

/* The value of a flag, or `fallback` if it was not given. A bad value exits with STATUS_BAD_INPUT;
 * support/parse.h has the spellings. */
const char *flags_text(const char *name, const char *fallback);
bool flags_switch(const char *name);
uint64_t flags_count(const char *name, uint64_t min, uint64_t max, uint64_t fallback);
uint64_t flags_duration(const char *name, uint64_t max_ns, uint64_t fallback_ns);
size_t flags_choice(const char *name, const char *const *choices, size_t fallback);

/* Exits with STATUS_BAD_INPUT, naming the flag, or its file and line, before the text. */
PRINTF_LIKE(2) _Noreturn void flags_reject(const char *name, const char *format, ...);

/* Puts "-NAME: " or "FILE:LINE: NAME: " before the problem, and returns false. */
bool flag_blame(const struct flag_value *value, struct problem *problem);

/* The entry of `table` for a name as typed, or NULL. */
const struct flag *flag_find(const struct flag *table, const char *name);

#endif
