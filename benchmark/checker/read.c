#include "checker/read.h"

#include "support/text.h"

#include <inttypes.h>
#include <string.h>

const char *const format_names[] = {"loclin", "fptlin", "fastlin", "scal", NULL};

enum { MAX_FIELDS = 5, ABSENT = -1 };

/* Where each format has its fields. */
static const struct layout {
    const char *titles;
    int count, thread, start, end, method, value;
} layouts[] = {
    [FORMAT_LOCLIN] = {"thread start end method value", 5, 0, 1, 2, 3, 4},
    [FORMAT_FPTLIN] = {"thread start end method value", 5, 0, 1, 2, 3, 4},
    [FORMAT_FASTLIN] = {"method value start end", 4, ABSENT, 2, 3, 0, 1},
    [FORMAT_SCAL] = {"+|- value invoked linearized returned", 5, ABSENT, 2, 4, 0, 1},
};

/* LOCLIN_POOL stands for a name that suits any specification. */
static const struct word {
    const char *name;
    enum method method;
    enum loclin_spec spec;
} words[] = {
    {"enq", METHOD_INSERT, LOCLIN_QUEUE},
    {"deq", METHOD_REMOVE, LOCLIN_QUEUE},
    {"push", METHOD_INSERT, LOCLIN_STACK},
    {"pop", METHOD_REMOVE, LOCLIN_STACK},
    {"ins", METHOD_INSERT, LOCLIN_POOL},
    {"rem", METHOD_REMOVE, LOCLIN_POOL},
    {"+", METHOD_INSERT, LOCLIN_POOL},
    {"-", METHOD_REMOVE, LOCLIN_POOL},
    {"peek", METHOD_PEEK, LOCLIN_POOL},
    {"size", METHOD_SIZE, LOCLIN_POOL},
    {"enqueue", METHOD_INSERT, LOCLIN_QUEUE},
    {"dequeue", METHOD_REMOVE, LOCLIN_QUEUE},
    {"insert", METHOD_INSERT, LOCLIN_POOL},
    {"remove", METHOD_REMOVE, LOCLIN_POOL},
    {"head", METHOD_PEEK, LOCLIN_QUEUE},
    {"top", METHOD_PEEK, LOCLIN_STACK},
    {"local_size", METHOD_LOCAL_SIZE, LOCLIN_POOL},
};

struct row {
    const char *fields[MAX_FIELDS];
    int count; /* may exceed MAX_FIELDS */
};

struct reader {
    struct history_file *file;
    struct problem *problem;
    size_t line;
    bool detecting; /* the format was not given */
    bool has_header;
    bool uses[LOCLIN_DEQUE]; /* method names, by their specification */
    bool has_minus_one, has_empty;
    /* The first line with each, or 0. Whether they are errors depends on the rest of the file. */
    size_t instant_line, negative_line, huge_line;
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static size_t separator_length(const char *at)
{
    return *at == ' ' || *at == ',' || *at == ';' || *at == '"' ? 1 : text_blank_length(at);
}

/* Lowers the case of a field, and returns its end. */
static char *scan_field(char *at)
{
    for (;; at++) {
        if (is_digit(*at) || (*at >= 'a' && *at <= 'z'))
            continue;
        if (*at >= 'A' && *at <= 'Z')
            *at += 'a' - 'A';
        else if (!*at || *at == '#' || separator_length(at))
            return at;
    }
}

/* Cuts the line into fields as far as its comment, and returns that comment or NULL. */
static char *split(char *at, struct row *row)
{
    *row = (struct row){.fields = {"", "", "", "", ""}};
    while (*at && *at != '#') {
        size_t length = separator_length(at);
        if (length) {
            *at = '\0';
            at += length;
        } else {
            if (row->count < MAX_FIELDS)
                row->fields[row->count] = at;
            row->count++;
            at = scan_field(at);
        }
    }
    char *comment = *at ? at + 1 : NULL;
    *at = '\0';
    return comment;
}

/* Digits only: a spreadsheet's 1.2E+15 has lost some. */
static bool read_number(const char *text, const char *what, uint64_t *number,
                        struct problem *problem)
{
    const char *at = text;
    uint64_t sum = 0;
    for (; is_digit(*at); at++)
        if (__builtin_mul_overflow(sum, 10, &sum) || __builtin_add_overflow(sum, *at - '0', &sum))
            return problem_set(problem, "the %s '%.40s' does not fit in 64 bits", what, text);
    if (*at || at == text)
        return problem_set(problem, "the %s '%.40s' is not a whole number in plain digits", what,
                           text);
    *number = sum;
    return true;
}

static void note_first(size_t *line, const struct reader *reader)
{
    if (!*line)
        *line = reader->line;
}

static bool read_value(struct reader *reader, const char *text, struct operation *operation)
{
    bool scal = reader->file->format == FORMAT_SCAL;
    bool may_be_empty = operation->method == METHOD_REMOVE || operation->method == METHOD_PEEK;
    if (*text == 'e' && strcmp(text, "empty") == 0) {
        operation->empty = reader->has_empty = true;
    } else if (*text == '-' && !scal && operation->method < METHOD_SIZE) {
        uint64_t magnitude = 0;
        if (!read_number(text + 1, "value", &magnitude, reader->problem) ||
            magnitude > (uint64_t)INT64_MAX + 1)
            return problem_set(reader->problem, "the value '%.40s' is no 64-bit integer", text);
        operation->empty = magnitude == 1;
        operation->value = operation->empty ? 0 : 0 - magnitude;
        reader->has_minus_one |= operation->empty;
        note_first(&reader->negative_line, reader);
        reader->file->history.signed_values |= !operation->empty;
    } else if (read_number(text, "value", &operation->value, reader->problem)) {
        operation->empty = scal && operation->value == 0;
        if (operation->value > INT64_MAX)
            note_first(&reader->huge_line, reader);
    } else {
        return false;
    }
    return !operation->empty || may_be_empty ||
           problem_set(reader->problem, "'%s' means empty, which only a remove or peek can return",
                       text);
}

static bool read_method(struct reader *reader, const char *text, struct operation *operation)
{
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (*text == *words[i].name && strcmp(text, words[i].name) == 0) {
            operation->method = (uint8_t)words[i].method;
            reader->uses[words[i].spec] = true;
            return true;
        }
    }
    struct suggestion nearest = {.typed = text};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        suggestion_consider(&nearest, words[i].name);
    return problem_set(reader->problem,
                       "unknown method '%.40s'%s (there are enq, deq, push, pop, ins, rem, peek, "
                       "size and local_size)",
                       text, suggestion_text(&nearest, ""));
}

static bool read_interval(struct reader *reader, const struct row *row, struct operation *operation)
{
    enum format format = reader->file->format;
    uint64_t unused;
    if (!read_number(row->fields[layouts[format].start], "start", &operation->start,
                     reader->problem) ||
        !read_number(row->fields[layouts[format].end], "end", &operation->end, reader->problem) ||
        (format == FORMAT_SCAL &&
         !read_number(row->fields[3], "linearization time", &unused, reader->problem)))
        return false;
    if (operation->end < operation->start)
        return problem_set(reader->problem, "the end, %" PRIu64 ", lies before the start, %" PRIu64,
                           operation->end, operation->start);
    if (operation->end == operation->start)
        note_first(&reader->instant_line, reader);
    if ((format == FORMAT_SCAL || operation->end == operation->start) && ++operation->end == 0)
        return problem_set(reader->problem, "the end is too large to add one to");
    return true;
}

/* Spreadsheets put the columns' titles on top. */
static bool is_titles(const struct row *row, const struct layout *layout)
{
    const char *title = layout->titles;
    for (int i = 0; i < row->count; i++) {
        size_t length = strcspn(title, " ");
        if (strncmp(row->fields[i], title, length) != 0 || row->fields[i][length])
            return false;
        title += length + (title[length] == ' ');
    }
    return true;
}

/* fptlin's rows look like ours until one says -1. */
static enum format detect_format(const struct row *row)
{
    const char *first = row->fields[0];
    if (strcmp(first, "+") == 0 || strcmp(first, "-") == 0)
        return FORMAT_SCAL;
    return row->count < 5 && *first >= 'a' && *first <= 'z' ? FORMAT_FASTLIN : FORMAT_LOCLIN;
}

static bool read_row(struct reader *reader, const struct row *row)
{
    struct history_file *file = reader->file;
    if (file->format == FORMAT_DETECT)
        file->format = detect_format(row);
    const struct layout *layout = &layouts[file->format];
    if (row->count != layout->count) {
        bool first = reader->detecting && file->history.count == 0;
        return problem_set(reader->problem, "expected '%s', but found %d field%s%s",
                           first && file->format == FORMAT_FASTLIN
                               ? "thread start end method value' or 'method value start end"
                               : layout->titles,
                           row->count, row->count == 1 ? "" : "s",
                           first ? "; a header or comment starts with '#'" : "");
    }
    if (*row->fields[0] == *layout->titles && is_titles(row, layout))
        return true;
    if (file->history.count == HISTORY_MAX_OPERATIONS)
        return problem_set(reader->problem, "more than the limit of %d operations",
                           HISTORY_MAX_OPERATIONS);

    struct operation operation = {.line = (uint32_t)reader->line};
    if ((layout->thread != ABSENT &&
         !read_number(row->fields[layout->thread], "thread", &operation.thread, reader->problem)) ||
        !read_method(reader, row->fields[layout->method], &operation) ||
        !read_interval(reader, row, &operation) ||
        !read_value(reader, row->fields[layout->value], &operation))
        return false;
    history_append(&file->history, &operation);
    return true;
}

/* In the first column, one of these would turn its row into a comment. */
static bool is_spreadsheet_error(const char *field)
{
    static const char *const errors[] = {"n/a", "ref!", "value!", "div/0!", "name?", "num!"};
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        if (strcmp(field, errors[i]) == 0)
            return true;
    return false;
}

/* A header is a comment that has a line to itself and only names a specification. */
static bool read_comment(struct reader *reader, char *comment)
{
    struct row row;
    split(comment, &row);
    if (row.fields[0] == comment && is_spreadsheet_error(comment))
        return problem_set(reader->problem, "the row starts with a spreadsheet's error value");
    if (row.count != 1)
        return true;
    const char *name = row.fields[0];
    if (strcmp(name, "set") == 0 || strcmp(name, "priorityqueue") == 0)
        return problem_set(reader->problem, "cannot check a %s, only a queue, stack, pool or deque",
                           name);
    for (enum loclin_spec spec = 0; spec_names[spec] && !reader->file->spec_given; spec++) {
        if (strcmp(name, spec_names[spec]) != 0)
            continue;
        if (reader->has_header && reader->file->spec != spec)
            return problem_set(reader->problem,
                               "this header says %s, but an earlier one says %s; remove one or "
                               "give -spec",
                               name, spec_names[reader->file->spec]);
        reader->has_header = true;
        reader->file->spec = spec;
    }
    return true;
}

static bool fail_at(struct reader *reader, size_t line, const char *cause)
{
    reader->line = line;
    return problem_set(reader->problem, "%s", cause);
}

static bool settle_format(struct reader *reader)
{
    struct history_file *file = reader->file;
    if (file->history.count == 0)
        return fail_at(reader, reader->line ? reader->line : 1,
                       "no operations; a row is 'thread start end method value'");
    if (reader->detecting && file->format == FORMAT_LOCLIN && reader->has_minus_one &&
        !reader->has_empty)
        file->format = FORMAT_FPTLIN;
    if (file->format == FORMAT_LOCLIN && reader->instant_line)
        return fail_at(reader, reader->instant_line,
                       "the end equals the start, but must lie after it; add one to each end, or "
                       "give -format fptlin if this is a history of fptlin's");
    if (file->format == FORMAT_LOCLIN && reader->negative_line)
        return fail_at(reader, reader->negative_line,
                       "the value is negative; write 'empty' for -1, or give -format fptlin if "
                       "this is a history of fptlin's");
    if (file->history.signed_values && reader->huge_line)
        return fail_at(reader, reader->huge_line, "the value is too large beside negative ones");
    file->history.threadless = layouts[file->format].thread == ABSENT;
    return true;
}

static bool settle_spec(struct reader *reader)
{
    struct history_file *file = reader->file;
    bool named = reader->uses[LOCLIN_QUEUE] != reader->uses[LOCLIN_STACK];
    enum loclin_spec by_methods = reader->uses[LOCLIN_QUEUE] ? LOCLIN_QUEUE : LOCLIN_STACK;
    if (!file->spec_given && !reader->has_header) {
        if (!named)
            return fail_at(reader, 1,
                           "no header names the specification; start with '# queue', '# stack', "
                           "'# pool' or '# deque', or give -spec");
        file->spec = by_methods;
    }
    file->history.spec = named                         ? by_methods
                         : file->format == FORMAT_SCAL ? file->spec
                                                       : LOCLIN_POOL;
    return true;
}

bool history_read(struct history_file *file, const char *path, struct problem *problem)
{
    struct text text;
    if (!text_open(&text, path, HISTORY_MAX_BYTES))
        return problem_set(problem, "%s", text.error);
    file->name = text.name;
    file->history = (struct history){0};
    struct reader reader = {
        .file = file, .problem = problem, .detecting = file->format == FORMAT_DETECT};
    bool valid = true;
    for (char *line; valid && (line = text_next_line(&text));) {
        struct row row;
        char *comment = split(line, &row);
        reader.line = text.line;
        valid = row.count ? read_row(&reader, &row) : !comment || read_comment(&reader, comment);
    }
    text_close(&text);
    if (valid && settle_format(&reader) && settle_spec(&reader))
        return true;
    history_free(&file->history);
    return problem_prefix(problem, "%s:%zu: ", file->name, reader.line);
}
