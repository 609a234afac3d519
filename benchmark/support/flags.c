/* Left to itself, gflags exits with 1 on a bad flag, accepts its own internal ones and ignores
 * stray arguments. So the command line is vetted first, and gflags sees only what passed. Its
 * --flagfile drops what it does not understand, so such files go through support/config.h. */
#include "support/flags.h"

#include "support/config.h"
#include "support/gflags_bridge.h"
#include "support/help.h"
#include "support/output.h"
#include "support/parse.h"

#include <loclin/loclin.h>

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FLAGS = 128 };

enum { FLAGFILE, HELP, VERSION };
static const struct flag common_flags[] = {
    [FLAGFILE] = {"flagfile", "FILE",
                  "read flags from a file of 'name = value' lines; the command line wins",
                  FLAG_PLAIN},
    [HELP] = {"help", NULL, "show this text", FLAG_PLAIN},
    [VERSION] = {"version", NULL, "show the version", FLAG_PLAIN},
    {0},
};

/* A process has one command line. */
static struct arguments arguments;
static struct flag_value values[MOST_FLAGS];
static const struct flag *known[MOST_FLAGS + 1]; /* ends with NULL */
static char *vetted[MOST_FLAGS]; /* "--name=value" for each known flag that was typed */
static size_t known_count;
static struct config file_settings;

const struct flag *flag_find(const struct flag *table, const char *name)
{
    for (const struct flag *flag = table; flag && flag->name; flag++)
        if (same_name(flag->name, name))
            return flag;
    return NULL;
}

bool flag_blame(const struct flag_value *value, struct problem *problem)
{
    if (value->origin)
        return problem_prefix(problem, "%s: %s: ", value->origin, value->name);
    return problem_prefix(problem, "-%s: ", value->name);
}

static const struct flag_value *given(const char *name)
{
    for (size_t i = 0; i < arguments.value_count; i++)
        if (strcmp(values[i].name, name) == 0)
            return &values[i];
    return NULL;
}

void flags_reject(const char *name, const char *format, ...)
{
    struct problem problem;
    va_list details;
    va_start(details, format);
    vsnprintf(problem.text, sizeof problem.text, format, details);
    va_end(details);
    const struct flag_value *value = given(name);
    flag_blame(value ? value : &(struct flag_value){.name = name}, &problem);
    die(STATUS_BAD_INPUT, "%s", problem.text);
}

static void learn_flags(const struct command *command)
{
    for (size_t i = 0; i < COUNT_OF(command->flags); i++) {
        for (const struct flag *flag = command->flags[i]; flag && flag->name; flag++) {
            if (known_count == MOST_FLAGS)
                abort();
            known[known_count++] = flag;
            gflags_define(flag->name, !flag->value);
        }
    }
}

/* For an unknown name, the index of the closing NULL. */
static size_t index_of(const char *name)
{
    size_t i = 0;
    while (known[i] && !same_name(known[i]->name, name))
        i++;
    return i;
}

static const char *suggest_flag(struct suggestion *nearest, const char *prefix)
{
    for (size_t i = 0; known[i]; i++)
        suggestion_consider(nearest, known[i]->name);
    for (const struct flag *flag = common_flags; flag->name; flag++)
        suggestion_consider(nearest, flag->name);
    return suggestion_text(nearest, prefix);
}

/* The switch that "noNAME" turns off, or NULL. */
static const struct flag *negated_switch(const char *name)
{
    size_t index = strncasecmp(name, "no", 2) == 0 ? index_of(name + 2) : known_count;
    return known[index] && !known[index]->value ? known[index] : NULL;
}

static const char *switch_text(const struct flag_value *value)
{
    bool on;
    struct problem problem;
    if (parse_switch(value->text, &on, &problem))
        return on ? "true" : "false";
    flag_blame(value, &problem);
    die(STATUS_BAD_INPUT, "%s", problem.text);
}

static void record(const struct flag *flag, const char *text)
{
    if (!flag->value)
        text = switch_text(&(struct flag_value){flag->name, text, NULL});
    char **word = &vetted[index_of(flag->name)], *earlier = *word;
    *word = earlier && flag->kind == FLAG_LIST ? format_text("%s,%s", earlier, text)
                                               : format_text("--%s=%s", flag->name, text);
    free(earlier);
}

static bool is_flag(const char *word)
{
    return word[0] == '-' && word[1] != '\0';
}

static const char *without_dashes(const char *word)
{
    return word + 1 + (word[1] == '-');
}

/* A value that is itself a flag means that the real value was forgotten. */
static const char *value_after(const struct flag *flag, const char *next)
{
    if (!next || (is_flag(next) && known[index_of(without_dashes(next))]))
        flags_reject(flag->name, "needs a value, as in -%s %s", flag->name, flag->value);
    return next;
}

static _Noreturn void answer(const struct flag *flag)
{
    if (flag == &common_flags[VERSION])
        printf("%s (loclin) %s\n", program_name(), LOCLIN_VERSION);
    else
        help_print(arguments.command, common_flags);
    output_finish_stdout();
    exit(STATUS_OK);
}

/* Vets the flag at words[0], and returns how many words it took. */
static int vet_flag(char **words)
{
    const char *typed = without_dashes(words[0]), *equals = strchr(typed, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(typed, "="), typed);

    size_t index = index_of(name);
    const struct flag *flag = known[index] ? known[index] : flag_find(common_flags, name);
    if (!flag && strcmp(name, "h") == 0)
        flag = &common_flags[HELP];
    if (flag == &common_flags[HELP] || flag == &common_flags[VERSION])
        answer(flag);
    if (!flag) {
        const struct flag *negated = negated_switch(name);
        if (!negated || equals)
            die(STATUS_BAD_INPUT, "unknown flag '-%s'%s (-help shows all)", name,
                suggest_flag(&(struct suggestion){.typed = name}, "-"));
        record(negated, "false");
        return 1;
    }

    const char *text = equals ? equals + 1 : flag->value ? value_after(flag, words[1]) : "true";
    if (flag != &common_flags[FLAGFILE])
        record(flag, text);
    else if (arguments.flagfile)
        flags_reject(flag->name, "given twice; put all the flags in one file");
    else
        arguments.flagfile = text;
    return flag->value && !equals ? 2 : 1;
}

static void read_through_gflags(char *program)
{
    char *words[MOST_FLAGS + 2] = {program};
    int count = 1;
    for (size_t i = 0; i < known_count; i++)
        if (vetted[i])
            words[count++] = vetted[i];
    gflags_parse(count, words);
    for (size_t i = 0; i < known_count; i++) {
        const char *text = gflags_value(known[i]->name);
        if (text)
            values[arguments.value_count++] = (struct flag_value){known[i]->name, text, NULL};
    }
}

static void read_file_entry(const struct config_entry *entry)
{
    const struct flag *negated = entry->bare ? negated_switch(entry->key) : NULL;
    const struct flag *flag = negated ? negated : known[index_of(entry->key)];
    if (flag_find(common_flags, entry->key))
        die(STATUS_BAD_INPUT, "%s: '%s' belongs on the command line", entry->origin, entry->key);
    if (!flag)
        die(STATUS_BAD_INPUT, "%s: unknown key '%s'%s", entry->origin, entry->key,
            suggest_flag(&(struct suggestion){.typed = entry->key}, ""));
    if (flag->value && !*entry->value)
        die(STATUS_BAD_INPUT, "%s: '%s' needs a value, as in %s = %s", entry->origin, entry->key,
            flag->name, flag->value);

    struct flag_value value = {flag->name, entry->value, entry->origin};
    if (!flag->value) {
        value.text = negated ? "false" : entry->bare ? "true" : entry->value;
        value.text = switch_text(&value);
    }
    if (!given(flag->name))
        values[arguments.value_count++] = value;
}

static void read_flagfile(const char *path)
{
    struct problem problem;
    if (!config_read(&file_settings, path, &problem))
        flags_reject("flagfile", "%s", problem.text);
    if (file_settings.count == 0)
        warning("-flagfile: '%s' sets no flags", path);
    for (size_t i = 0; i < file_settings.count; i++)
        read_file_entry(&file_settings.entries[i]);
}

static const struct command *find_subcommand(const struct command *program, const char *word)
{
    struct suggestion nearest = {.typed = word};
    for (const struct command *command = program->subcommands; command->name; command++) {
        if (same_name(command->name, word))
            return command;
        suggestion_consider(&nearest, command->name);
    }
    die(STATUS_BAD_INPUT, "unknown command '%s'%s (-help shows all)", word,
        suggestion_text(&nearest, ""));
}

static void check_operands(void)
{
    const struct command *command = arguments.command;
    if (command->subcommands)
        die(STATUS_BAD_INPUT, "needs a command first, such as '%s' (-help shows all)",
            command->subcommands[0].name);
    if (arguments.operand_count < command->min_operands)
        die(STATUS_BAD_INPUT, "needs %s (-help shows examples)", command->operands);
    if (arguments.operand_count <= command->max_operands)
        return;
    const char *stray = arguments.operands[command->max_operands];
    if (command->operands)
        die(STATUS_BAD_INPUT, "stray argument '%s'; expected only %s", stray, command->operands);
    die(STATUS_BAD_INPUT,
        "stray argument '%s'; a value follows its flag, a list has no spaces, and a switch takes "
        "none (-help shows examples)",
        stray);
}

const struct arguments *flags_parse(const struct command *program, int argc, char **argv)
{
    const char **operands = allocate((size_t)argc, sizeof *operands);
    arguments = (struct arguments){.command = program, .values = values, .operands = operands};
    learn_flags(program);
    int next = 1;
    if (program->subcommands && argc > 1 && !is_flag(argv[1])) {
        arguments.command = find_subcommand(program, argv[next++]);
        learn_flags(arguments.command);
    }

    for (bool flags_ended = false; next < argc;) {
        if (flags_ended || !is_flag(argv[next])) {
            operands[arguments.operand_count++] = argv[next++];
        } else if (strcmp(argv[next], "--") == 0) {
            flags_ended = true;
            next++;
        } else {
            next += vet_flag(&argv[next]);
        }
    }
    check_operands();
    read_through_gflags(argv[0]);
    if (arguments.flagfile)
        read_flagfile(arguments.flagfile);
    return &arguments;
}

const char *flags_text(const char *name, const char *fallback)
{
    const struct flag_value *value = given(name);
    return value ? value->text : fallback;
}

bool flags_switch(const char *name)
{
    return strcmp(flags_text(name, "false"), "true") == 0;
}

uint64_t flags_count(const char *name, uint64_t min, uint64_t max, uint64_t fallback)
{
    struct problem problem;
    const char *text = flags_text(name, NULL);
    if (text && !parse_count(text, min, max, &fallback, &problem))
        flags_reject(name, "%s", problem.text);
    return fallback;
}

uint64_t flags_duration(const char *name, uint64_t max_ns, uint64_t fallback_ns)
{
    struct problem problem;
    const char *text = flags_text(name, NULL);
    if (text && !parse_duration(text, max_ns, &fallback_ns, &problem))
        flags_reject(name, "%s", problem.text);
    return fallback_ns;
}

size_t flags_choice(const char *name, const char *const *choices, size_t fallback)
{
    struct problem problem;
    const char *text = flags_text(name, NULL);
    if (text && !parse_choice(text, choices, &fallback, &problem))
        flags_reject(name, "%s", problem.text);
    return fallback;
}
