/* Reads lines of words and numbers from a text file, however it was saved: UTF-8 or UTF-16, with
 * LF, CRLF or CR, with decimal points or commas. Letters arrive in lower case. Any fault ends the
 * program with "path:line: cause". */
#ifndef TEXT_H
#define TEXT_H

#include <stddef.h>

struct text {
    const char *path;
    size_t line; /* The present line's number, from 1. */
    size_t size; /* The characters in the file. */
    char *buffer, *cursor, *next_line;
    /* A line with each way of writing numbers, or 0. "1,234" is a doubtful comma. */
    size_t point_line, comma_line, doubtful_comma_line;
};

struct text text_open(const char *path);

/* Moves to the next line that is not blank; returns 0 at the end of the file. */
int text_next_line(struct text *text);

/* Whether the line has nothing more. */
int text_at_end(struct text *text);

/* Whether the present line is the last and has no line break, as when a file is cut short. */
int text_is_unterminated(const struct text *text);

/* Skips the phrase if it comes next. A space in it stands for any spacing, or none. */
int text_accept(struct text *text, const char *phrase);

/* `what` names the field in messages. Numbers are finite; whole ones lie in [least, most]. */
double text_number(struct text *text, const char *what);
size_t text_whole(struct text *text, const char *what, size_t least, size_t most);

/* What a unit in the last printed digit of the next number is worth: 10 for 1.36148e+006. */
double text_last_digit(struct text *text);

void text_skip_word(struct text *text);
void text_expect_end(struct text *text);

/* Formats as printf does, and exits. */
void text_fail(const struct text *text, const char *format, ...);

/* Fails if the file, taken as a whole, leaves the meaning of its commas in doubt. */
void text_close(struct text *text);

#endif
