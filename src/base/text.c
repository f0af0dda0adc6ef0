#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Files */

void pdw_file_close(FILE **file) {
    if (*file)
        fclose(*file);
    *file = NULL;
}

static pdw_status too_large(const char *path, size_t limit, pdw_error *error) {
    const bool mebibytes = limit >= 1 << 20;
    return PDW_RAISE(PDW_BAD_INPUT, "%s: the file is larger than the limit of %zu %s", path,
                     mebibytes ? limit >> 20 : limit, mebibytes ? "MiB" : "bytes");
}

pdw_status pdw_file_read(pdw_pool *pool, const char *path, size_t limit, char **bytes, size_t *size,
                         pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = fopen(path, "rbe");
    struct stat status;
    if (!file || fstat(fileno(file), &status) != 0)
        return PDW_RAISE(errno == ENOMEM ? PDW_FAILED : PDW_BAD_INPUT, "%s: %s", path, strerror(errno));
    if ((size_t)status.st_size > limit && S_ISREG(status.st_mode))
        return too_large(path, limit, error);

    char *buffer = NULL;
    size_t used = 0;
    for (size_t capacity = S_ISREG(status.st_mode) ? (size_t)status.st_size + 1 : 4096;; capacity *= 2) {
        PDW_RESERVE(pool, buffer, capacity + 1);
        used += fread(buffer + used, 1, capacity - used, file);
        if (ferror(file))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: %s", path, strerror(errno));
        if (used > limit)
            return too_large(path, limit, error);
        if (used < capacity)
            break;
    }
    *bytes = buffer;
    *size = used;
    return PDW_OK;
}

/* Encodings */

int pdw_text_next(const char **text) {
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4)
        return -1;
    const int more = bytes[0] < 0xE0 ? 1 : bytes[0] < 0xF0 ? 2 : 3;
    int code = bytes[0] & (0x3F >> more);
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return -1;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    static const int least[] = {0, 0x80, 0x800, 0x10000};
    if (code < least[more] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        return -1;
    *text += more;
    return code;
}

/* Keeps what is UTF-8, and takes each other byte for Windows-1252. `out` has room for three times as much. */
static void repair_utf8(const char *in, char *out) {
    static const unsigned short windows[] = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
    while (*in) {
        const char *start = in;
        if (pdw_text_next(&in) >= 0) {
            while (start < in)
                *out++ = *start++;
            continue;
        }
        const int byte = (unsigned char)*start, code = byte < 0xA0 ? windows[byte - 0x80] : byte;
        if (code >= 0x800)
            *out++ = (char)(0xE0 | code >> 12);
        *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
        *out++ = (char)(0x80 | (code & 0x3F));
    }
    *out = '\0';
}

/* By the byte-order mark, or by the zeros in the first character; NULL for an encoding of single bytes. */
static const char *wide_encoding(const char *bytes, size_t size) {
    if (size >= 4 && (!memcmp(bytes, "\xFF\xFE\0\0", 4) || (bytes[0] && !memcmp(bytes + 1, "\0\0\0", 3))))
        return "UTF-32LE";
    if (size >= 4 && (!memcmp(bytes, "\0\0\xFE\xFF", 4) || (bytes[3] && !memcmp(bytes, "\0\0\0", 3))))
        return "UTF-32BE";
    if (size >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || (bytes[0] && !bytes[1])))
        return "UTF-16LE";
    if (size >= 2 && (!memcmp(bytes, "\xFE\xFF", 2) || (!bytes[0] && bytes[1])))
        return "UTF-16BE";
    return NULL;
}

/* To UTF-8, in `text`, which has room for three times `size`. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1) // NOLINT(performance-no-int-to-ptr): how iconv reports failure
        return false;
    char *in = (char *)bytes, *out = text;
    size_t capacity = 3 * size;
    const bool converted = iconv(converter, &in, &size, &out, &capacity) != (size_t)-1;
    iconv_close(converter);
    return converted && !memchr(text, '\0', (size_t)(out - text));
}

/* Joined files have several byte-order marks, and those from DOS end with Ctrl-Z. */
static void tidy(char *text) {
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (*in == '\xEF' && !strncmp(in, "\uFEFF", 3)) {
            in += 2;
        } else if (*in == '\xC2' && in[1] == '\xA0') {
            *out++ = ' ';
            in++;
        } else if (*in == '\r' && in[1] != '\n' && strncmp(in + 1, "\r\n", 2) != 0) {
            *out++ = '\n';
        } else if (*in != '\r' && (*in != '\x1A' || in[1])) {
            *out++ = *in;
        }
    }
    *out = '\0';
}

pdw_status pdw_text_decode(pdw_pool *pool, const char *name, const char *bytes, size_t size, char **text,
                           pdw_error *error) {
    char *decoded;
    PDW_NEW(pool, decoded, 3 * size + 1);
    const char *wide = wide_encoding(bytes, size);
    if (wide ? !convert(wide, bytes, size, decoded) : size > 0 && memchr(bytes, '\0', size))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: this is not a text file, or it is damaged (save it as UTF-8 text)", name);
    if (!wide && size > 0) /* the copy ends with a NUL, and the output never overtakes it */
        repair_utf8(memcpy(decoded + 2 * size, bytes, size), decoded);
    tidy(decoded);
    *text = decoded;
    return PDW_OK;
}

pdw_text_guess pdw_text_find_guess(const char *name, const char *bytes, size_t size) {
    pdw_text_guess guess = {""};
    const char *end = wide_encoding(bytes, size) ? bytes : bytes + size;
    bool comment = false;
    for (const char *at = bytes, *line = bytes; at < end && !*guess.text;) {
        char rest[5] = "", start[61] = "", read[3 * sizeof start];
        const char *next = memcpy(rest, at, end - at < 4 ? (size_t)(end - at) : 4);
        const int code = pdw_text_next(&next);
        comment = code != '\n' && code != '\r' && (comment || (code == '#' && (at == line || at[-1] == ' ')));
        if (code < 0 && !comment && *rest != '\xA0') {
            line = at - line > 30 ? at - 30 : line;
            memcpy(start, line, end - line < 60 ? (size_t)(end - line) : 60);
            start[strcspn(start, "\r\n")] = '\0';
            repair_utf8(start, read);
            snprintf(
                guess.text, sizeof guess.text,
                "%.200s: the text is not UTF-8, so it is read as Western European (Windows-1252): '%s'. If "
                "that is garbled, save the file as UTF-8",
                name, read);
        }
        at += next - rest;
        line = code == '\n' || code == '\r' ? at : line;
    }
    return guess;
}

/* Numbers */

/* The C library hands out its built-in C locale, so this neither allocates nor fails. */
static locale_t c_locale(void) {
    return newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

static const char *skip_digits(const char *text) {
    while (*text >= '0' && *text <= '9')
        text++;
    return text;
}

const char *pdw_number_scan(const char *text, double *value) {
    const char *start = text + (*text == '+' || *text == '-');
    const char *end = skip_digits(start);
    if (*end == '.')
        end = skip_digits(end + 1);
    if (end - start <= (*start == '.'))
        return NULL;
    const char *mark = end;
    if (*mark && strchr("eEdD", *mark)) {
        const char *digits = mark + 1 + (mark[1] == '+' || mark[1] == '-');
        if (skip_digits(digits) > digits)
            end = skip_digits(digits);
    }
    char copy[512];
    if (end - text >= (long)sizeof copy)
        return NULL;
    memcpy(copy, text, (size_t)(end - text));
    copy[mark - text] = 'e';
    copy[end - text] = '\0';
    locale_t locale = c_locale();
    *value = strtod_l(copy, NULL, locale);
    freelocale(locale);
    return end;
}

bool pdw_number_parse(const char *text, double *value) {
    const char *end = pdw_number_scan(text, value);
    return end && !*end && isfinite(*value);
}

bool pdw_number_parse_data(const char *text, double *value) {
    const char *end = pdw_number_scan(text, value);
    if (!end || !*end)
        return end && isfinite(*value);
    char copy[64];
    return (*end == '+' || *end == '-') && strchr(text, '.') && end[1] != '0' && strlen(end) == 4 &&
           snprintf(copy, sizeof copy, "%.*se%s", (int)(end - text), text, end) < (int)sizeof copy &&
           pdw_number_parse(copy, value);
}

pdw_number_text pdw_number_round(double value, int digits) {
    pdw_number_text number;
    locale_t locale = c_locale(), before = uselocale(locale);
    snprintf(number.text, sizeof number.text, "%.*g", digits < 17 ? digits : 17, value);
    uselocale(before);
    freelocale(locale);
    return number;
}

pdw_number_text pdw_number_format(double value) {
    for (int digits = 15;; digits++) {
        const pdw_number_text number = pdw_number_round(value, digits);
        double read;
        if (digits == 17 || (pdw_number_parse(number.text, &read) && read == value))
            return number;
    }
}

/* Names */

/* The ASCII that stands for a code point, or 0. */
static char plain_letter(int code) {
    static const char latin[] =
        "aaaaaaaceeeeiiiidnooooo*ouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty" /* U+00C0 */
        "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll" /* U+0100 */
        "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
    if (code >= 0xC0 && code < 0x180)
        return latin[code - 0xC0];
    if ((code >= 0x2010 && code <= 0x2015) || code == 0x2212)
        return '-';
    if (code >= 'A' && code <= 'Z')
        return (char)(code - 'A' + 'a');
    return code == 0xA0 ? ' ' : '\0';
}

void pdw_name_fold(const char *name, char *folded, size_t size) {
    size_t used = 0;
    while (*name) {
        const char *start = name;
        const int code = pdw_text_next(&name);
        if (code >= 0x300 && code < 0x370) /* a combining accent */
            continue;
        const char letter = plain_letter(code);
        const size_t length = letter ? 1 : (size_t)(name - start);
        if (used + length >= size)
            break;
        memmove(folded + used, letter ? &letter : start, length);
        used += length;
    }
    folded[used] = '\0';
}

enum { LONGEST_WORD = 48 };

static int least(int a, int b) {
    return a < b ? a : b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, const char *b) {
    const int rows = (int)strlen(a), columns = (int)strlen(b);
    int d[LONGEST_WORD][LONGEST_WORD], last = 0;
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            last = i + j;
            if (i && j)
                last = least(least(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                last = least(last, d[i - 2][j - 2] + 1);
            d[i][j] = last;
        }
    return last;
}

int pdw_name_nearest(const char *word, int count, const char *const *names) {
    char typed[LONGEST_WORD], known[LONGEST_WORD];
    pdw_name_fold(word, typed, sizeof typed);
    const int length = (int)strlen(typed);
    const int allowed = length < 2 ? 0 : length < 6 ? 1 : length < 10 ? 2 : 3;
    int nearest = -1, shortest = allowed + 1;
    for (int i = 0; i < count; i++) {
        pdw_name_fold(names[i], known, sizeof known);
        int distance = edit_distance(typed, known);
        if (length >= 3 && !strncmp(typed, known, (size_t)length)) /* an abbreviation */
            distance = least(distance, allowed);
        if (distance < shortest) {
            shortest = distance;
            nearest = i;
        }
    }
    return nearest;
}

pdw_hint pdw_name_hint(const char *word, int count, const char *const *names) {
    pdw_hint hint = {""};
    const int nearest = pdw_name_nearest(word, count, names);
    if (nearest >= 0)
        snprintf(hint.text, sizeof hint.text, " (did you mean '%.100s'?)", names[nearest]);
    return hint;
}
