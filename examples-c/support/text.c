#include "text.h"
#include "allocate.h"
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

void text_fail(const struct text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (text->line > 0) {
        fprintf(stderr, "%s:%zu: ", text->path, text->line);
    } else {
        fprintf(stderr, "%s: ", text->path);
    }
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

/* Grows as it reads, because a pipe cannot tell its size. */
static unsigned char *read_bytes(const struct text *text, size_t *size) {
    FILE *file = fopen(text->path, "rb");
    if (!file) text_fail(text, "cannot open it: %s", strerror(errno));
    unsigned char *bytes = NULL;
    *size = 0;
    for (size_t room = 4096; !feof(file); room *= 2) {
        bytes = realloc(bytes, room);
        if (!bytes) text_fail(text, "it does not fit in memory");
        *size += fread(bytes + *size, 1, room - *size, file);
        if (ferror(file)) text_fail(text, "cannot read it: %s", strerror(errno));
    }
    fclose(file);
    return bytes;
}

enum encoding { UTF8, UTF16_LITTLE, UTF16_BIG };

/* With no byte-order mark, the zero half of the first ASCII character gives UTF-16 away. */
static enum encoding detect(const unsigned char *bytes, size_t size) {
    if (size < 2) return UTF8;
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || bytes[1] == 0) return UTF16_LITTLE;
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || bytes[0] == 0) return UTF16_BIG;
    return UTF8;
}

/* A byte that is not UTF-8 is taken as Latin-1, so that comments in a legacy code page pass. */
static unsigned decode(enum encoding encoding, const unsigned char **at, const unsigned char *end) {
    const unsigned char *b = *at;
    if (encoding != UTF8) {
        *at += 2;
        return encoding == UTF16_LITTLE ? b[0] | b[1] << 8 : b[1] | b[0] << 8;
    }
    if (b[0] >> 5 == 6 && end - b > 1 && b[1] >> 6 == 2) {
        *at += 2;
        return (b[0] & 31) << 6 | (b[1] & 63);
    }
    if (b[0] >> 4 == 14 && end - b > 2 && b[1] >> 6 == 2 && b[2] >> 6 == 2) {
        *at += 3;
        return (b[0] & 15) << 12 | (b[1] & 63) << 6 | (b[2] & 63);
    }
    return *(*at)++;
}

static char to_plain_ascii(unsigned code) {
    switch (code) {
    case '\t':
    case '\f':
    case 0x1A:   /* the end-of-file mark of DOS */
    case 0xA0:   /* no-break space */
    case 0xFEFF: /* byte-order mark */
        return ' ';
    case '\r':
        return '\n';
    case 0x2212: /* minus sign */
        return '-';
    }
    if (code >= 'A' && code <= 'Z') return (char)(code - 'A' + 'a');
    return code == '\n' || (code >= ' ' && code < 127) ? (char)code : '?';
}

struct text text_open(const char *path) {
    struct text text = {.path = path};
    size_t size;
    unsigned char *bytes = read_bytes(&text, &size);
    enum encoding encoding = detect(bytes, size);
    if (size >= 2 && bytes[0] == 0x1F && bytes[1] == 0x8B) {
        text_fail(&text, "it is compressed; unpack it with gunzip");
    }
    text.buffer = text.next_line = allocate(size + 1, 1);
    text.line = 1;
    unsigned previous = 0;
    for (const unsigned char *at = bytes, *end = bytes + size; at < end;) {
        if (encoding != UTF8 && end - at < 2) text_fail(&text, "the file ends inside a character");
        unsigned code = decode(encoding, &at, end);
        if (code == 0) text_fail(&text, "this is not text in UTF-8 or UTF-16: it has a zero byte");
        if (code != '\n' || previous != '\r') {
            text.buffer[text.size] = to_plain_ascii(code);
            text.line += text.buffer[text.size++] == '\n';
        }
        previous = code;
    }
    free(bytes);
    text.line = 0;
    return text;
}

int text_next_line(struct text *text) {
    while (text->next_line && *text->next_line) {
        text->cursor = text->next_line;
        text->next_line = strchr(text->cursor, '\n');
        if (text->next_line) *text->next_line++ = '\0';
        text->line++;
        if (!text_at_end(text)) return 1;
    }
    return 0;
}

int text_at_end(struct text *text) {
    text->cursor += strspn(text->cursor, " ");
    return *text->cursor == '\0';
}

int text_is_unterminated(const struct text *text) { return text->next_line == NULL; }

int text_accept(struct text *text, const char *phrase) {
    char *at = text->cursor + strspn(text->cursor, " ");
    for (; *phrase; phrase++) {
        if (*phrase == ' ') {
            at += strspn(at, " ");
        } else if (*at++ != *phrase) {
            return 0;
        }
    }
    text->cursor = at;
    return 1;
}

static size_t word_length(struct text *text) {
    return text_at_end(text) ? 0 : strcspn(text->cursor, " :;");
}

void text_skip_word(struct text *text) {
    size_t length = word_length(text);
    if (length == 0) text_expect_end(text);
    text->cursor += length;
}

void text_expect_end(struct text *text) {
    if (!text_at_end(text)) text_fail(text, "did not expect \"%.40s\"", text->cursor);
}

/* Whether the mark in a number such as "1,234" or "1.234" could be separating thousands. */
static int could_group_thousands(const char *word) {
    word += strspn(word, "+-");
    size_t leading = strspn(word, DIGITS);
    if (leading < 1 || leading > 3 || word[0] == '0' || !strchr(",.", word[leading])) return 0;
    return word[leading] && strspn(word + leading + 1, DIGITS) == 3 && word[leading + 4] == '\0';
}

double text_number(struct text *text, const char *what) {
    char word[128] = "", *end;
    size_t length = word_length(text);
    if (length == 0) text_fail(text, "%s is missing", what);
    if (length >= sizeof word) text_fail(text, "%s is too long for a number", what);
    memcpy(word, text->cursor, length);

    char *comma = strchr(word, ','), *fortran_exponent = strchr(word, 'd');
    if (strchr(word, '.')) text->point_line = text->line;
    if (comma) {
        *(could_group_thousands(word) ? &text->doubtful_comma_line : &text->comma_line) =
            text->line;
        *comma = '.';
    }
    if (fortran_exponent) *fortran_exponent = 'e';
    double value = strtod(word, &end);
    if (*end || strchr(word, 'x') || !isfinite(value) || (comma && !strspn(comma + 1, DIGITS))) {
        text_fail(text, "%s is \"%.*s\", which is not a finite number%s", what, (int)length,
                  text->cursor,
                  comma ? "; separate fields by spaces, and thousands not at all" : "");
    }
    text->cursor += length;
    return value;
}

double text_last_digit(struct text *text) {
    size_t length = word_length(text);
    const char *at = text->cursor + strspn(text->cursor, "+-");
    at += strspn(at, DIGITS);
    size_t decimals = *at == '.' || *at == ',' ? strspn(++at, DIGITS) : 0;
    at += decimals;
    int has_exponent = at < text->cursor + length && (*at == 'e' || *at == 'd');
    return pow(10, (has_exponent ? (double)strtol(at + 1, NULL, 10) : 0) - (double)decimals);
}

size_t text_whole(struct text *text, const char *what, size_t least, size_t most) {
    size_t length = word_length(text);
    char word[32] = "";
    strncat(word, text->cursor, length < sizeof word ? length : sizeof word - 1);
    /* "1.000" nodes are as likely a thousand as one. */
    double value = could_group_thousands(word) ? -1 : text_number(text, what);
    if (value != floor(value) || value < (double)least || value > (double)most) {
        text_fail(text, "%s is \"%s\"; it must be a whole number from %zu to %zu", what, word,
                  least, most);
    }
    return (size_t)value;
}

void text_close(struct text *text) {
    if (text->comma_line && text->point_line) {
        text->line = text->comma_line;
        text_fail(text,
                  "a number has a decimal comma, but one on line %zu has a point; use one kind",
                  text->point_line);
    }
    if (text->doubtful_comma_line && !text->comma_line) {
        text->line = text->doubtful_comma_line;
        text_fail(text, "a comma here could mark decimals or thousands; write 1.234 or 1234");
    }
    free(text->buffer);
}
