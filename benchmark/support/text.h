/* The one reader of text files: histories, configurations and CSV.
 *
 *     struct text text;
 *     if (!text_open(&text, path, 1 << 20))
 *         ... report text.error ...
 *     for (char *line; (line = text_next_line(&text));)
 *         ... text_trim(line), text.name, text.line ...
 *     text_close(&text);
 */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

struct text {
    const char *name; /* for messages: the path, or "standard input" */
    char *data;       /* the whole text: no byte-order mark, lines end in '\n', NUL-terminated */
    size_t size;
    size_t line;     /* number of the line that text_next_line returned last, from 1 */
    char *next;      /* where the following line starts */
    char error[512]; /* after a failure: "NAME: cause" */
};

/* Reads `path`, or standard input for "-". UTF-16 and UTF-32 become UTF-8, other bytes stay as they
 * are, and CR and CRLF become LF. Refuses binary data and more than `limit_bytes`. After a failure
 * there is nothing to close. `path` must outlive the text. */
bool text_open(struct text *text, const char *path, size_t limit_bytes);
void text_close(struct text *text);

/* The next line without its end, or NULL. Lines are cut in place, and last until text_close. */
char *text_next_line(struct text *text);

/* The length in bytes of the blank that `string` starts with, or 0. Blanks include the no-break and
 * zero-width spaces that come with pasted text. */
size_t text_blank_length(const char *string);

/* Cuts blanks off both ends, in place. */
char *text_trim(char *string);

/* The length in bytes of the character that `string` starts with. 0 for invalid UTF-8, and for
 * control characters but tab and newline. */
size_t text_character_length(const char *string);

/* Writes `string` as XML or HTML text, or as a quoted attribute's value. What XML cannot hold
 * (control characters, invalid UTF-8) becomes U+FFFD. */
void text_write_xml(FILE *out, const char *string);

#endif
