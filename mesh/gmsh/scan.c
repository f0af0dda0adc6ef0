/* Finding the statements of a .geo script that reach outside the geometry.
 *
 * Comments and strings are passed over, unless gmsh might see them otherwise than we do. It ends a string
 * after 1023 characters; it skips a false branch by searching the bare text for the closing keyword; and it
 * reads a line at a time, so loops and macros resume at the start of a line. If the script gives occasion for
 * any of this, a listed word counts wherever it stands. What is left of a line after a jump to another file
 * is read as part of that file, so such lines must be plain. */
#include "mesh/gmsh/geo.h"

#include <string.h>

typedef enum {
    REFUSED,
    STATEMENT, /* harmless before a dot, where it names options */
    OPTIONS,   /* harmless except before a dot */
    PRINTS,    /* harmless unless redirected */
    JUMPS,     /* harmless unless its line ends inside a comment or string */
    INCLUDES,
    MERGES
} role;

static const char runs[] = "can run a command", writes[] = "can write a file", hides[] = "can hide a command";
static const char open_line[] = "before an unfinished comment or string can hide a command";
static const char unclear[] = "can hide a command unless it has a line to itself and a plain quoted name";

static const struct {
    const char *word;
    role role;
    const char *danger;
} keywords[] = {
    {"System", REFUSED, runs},
    {"SystemCall", REFUSED, runs},
    {"NonBlockingSystemCall", REFUSED, runs},
    {"OnelabRun", REFUSED, runs},
    {"ExternalProcess", REFUSED, runs},
    {"CommandLine", REFUSED, runs},
    {"Solver", OPTIONS, runs},
    {"WatchFilePattern", REFUSED, hides},
    {"StringToName", REFUSED, hides},
    {"S2N", REFUSED, hides},
    {"Save", REFUSED, writes},
    {"Print", STATEMENT, writes},
    {"Printf", PRINTS, writes},
    {"CreateDir", REFUSED, writes},
    {"Plugin", REFUSED, writes},
    {"LogFileName", REFUSED, writes},
    {"ErrorFileName", REFUSED, writes},
    {"TmpFileName", REFUSED, writes},
    {"Call", JUMPS, open_line},
    {"Return", JUMPS, open_line},
    {"Include", INCLUDES, unclear},
    {"Merge", MERGES, unclear},
    {"MergeWithBoundingBox", MERGES, unclear},
};

enum { LONGEST_STRING = 1000, LONGEST_LINE = 4000, MOST_IMPORTS = 1000 };

typedef struct {
    pdw_pool *pool;
    const char *name, *text, *end;
    pdw_geo_import *imports;
    int import_count;
    const char *counted; /* lines have been counted up to here */
    int line;
    size_t budget; /* characters left for looking ahead, which keeps the scan linear */
} scanner;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
    return c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
}

static bool is_word_part(char c) {
    return is_digit(c) || is_letter(c);
}

static bool is_quote(char c) {
    return c == '"' || c == '\'';
}

static bool is_comment(const char *at) {
    return at[0] == '/' && (at[1] == '/' || at[1] == '*');
}

static const char *past(const scanner *s, const char *from, const char *closer) {
    const char *found = memmem(from, (size_t)(s->end - from), closer, strlen(closer));
    return found ? found + strlen(closer) : s->end;
}

/* The end of the comment, string, number, word or single character at `at`. */
static const char *token_end(const scanner *s, const char *at) {
    if (is_comment(at))
        return past(s, at + 2, at[1] == '/' ? "\n" : "*/");
    if (is_quote(*at))
        return past(s, at + 1, (char[]){*at, 0});
    const char *const digits = "0123456789";
    if (is_digit(*at)) {
        at += strspn(at, digits);
        at += *at == '.' ? 1 + strspn(at + 1, digits) : 0;
        return (*at | 32) == 'e' && is_digit(at[1]) ? at + 1 + strspn(at + 1, digits) : at;
    }
    const char *next = at + 1;
    while (is_word_part(*at) && is_word_part(*next))
        next++;
    return next;
}

static void spend(scanner *s, const char *from, const char *to) {
    s->budget -= s->budget < (size_t)(to - from) ? s->budget : (size_t)(to - from);
}

/* The start of the first token after the one at `at` that is neither space nor comment. */
static const char *next_token(scanner *s, const char *at) {
    const char *const from = at;
    do
        at = at < s->end ? token_end(s, at) : at;
    while (at < s->end && (is_comment(at) || strchr(" \t\n\r\f\v", *at)));
    spend(s, from, at);
    return at;
}

const char *pdw_geo_next_token(const char *at, const char *end) {
    return next_token(&(scanner){.end = end}, at);
}

static bool spans_lines(const char *at, const char *next) {
    return memchr(at, '\n', (size_t)(next - at) - 1);
}

/* Whether a token holds a keyword that ends a skipped stretch, without being that keyword. */
static bool hides_closer(const char *at, const char *next) {
    static const char *const closers[] = {"EndIf", "Else", "ElseIf", "EndFor", "Return"};
    for (const char *c = at; c < next; c++)
        for (size_t i = 0; i < sizeof closers / sizeof *closers && (*c == 'E' || *c == 'R'); i++) {
            const size_t length = strlen(closers[i]);
            if (!strncmp(c, closers[i], length) && !is_letter(c[length]) && (c > at || c + length < next))
                return true;
        }
    return false;
}

static bool is_ambiguous(const scanner *s) {
    if (strlen(s->text) < (size_t)(s->end - s->text) || strchr(s->text, 0xff))
        return true;
    for (const char *line = s->text, *next; line < s->end; line = next) {
        next = past(s, line, "\n");
        if (next - line > LONGEST_LINE)
            return true;
    }
    bool after_code = false; /* on this line */
    for (const char *at = s->text, *next; at < s->end; at = next) {
        next = token_end(s, at);
        if ((is_quote(*at) && next - at > LONGEST_STRING) || hides_closer(at, next) ||
            (after_code && spans_lines(at, next)))
            return true;
        after_code = next[-1] != '\n' && (after_code || !(is_comment(at) || strchr(" \t\r", *at)));
    }
    return false;
}

static bool line_ends_open(scanner *s, const char *at) {
    for (const char *next; at < s->end && s->budget; at = next) {
        next = token_end(s, at);
        spend(s, at, next);
        if (spans_lines(at, next) || next[-1] == '\n')
            return spans_lines(at, next);
    }
    return false;
}

/* Whether only blanks come before `first` on its line, and only blanks or a comment from `after` on. */
static bool fills_line(const scanner *s, const char *first, const char *after) {
    while (first > s->text && (first[-1] == ' ' || first[-1] == '\t'))
        first--;
    after += strspn(after, " \t\r");
    return (first == s->text || first[-1] == '\n') &&
           (after == s->end || *after == '\n' || !strncmp(after, "//", 2));
}

/* Whether the arguments that open at `at` are followed by > or >>. */
static bool is_redirected(scanner *s, const char *at) {
    int depth = 0;
    do {
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        at = next_token(s, at);
    } while (depth > 0 && at < s->end && s->budget);
    return *at == '>';
}

/* Lists the import of the statement at `keyword`, if it is plain enough to follow. */
static pdw_status add_import(scanner *s, const char *keyword, bool merged, bool *plain, pdw_error *error) {
    const char *at = next_token(s, keyword), *semicolon = next_token(s, at);
    const int length = is_quote(*at) ? (int)(token_end(s, at) - at) - 2 : 0;
    *plain = length > 0 && length < LONGEST_STRING && *semicolon == ';' &&
             fills_line(s, keyword, semicolon + 1) && s->import_count < MOST_IMPORTS;
    if (!*plain)
        return PDW_OK;
    const char *name = pdw_pool_format(s->pool, "%.*s", length, at + 1);
    if (!name)
        return PDW_NO_MEMORY();
    PDW_RESERVE(s->pool, s->imports, s->import_count + 1);
    s->imports[s->import_count++] = (pdw_geo_import){name, s->line, merged};
    return PDW_OK;
}

static pdw_status judge(scanner *s, const char *at, size_t keyword, pdw_error *error) {
    for (; s->counted < at; s->counted++)
        s->line += *s->counted == '\n';
    const role kind = keywords[keyword].role;
    const char *after = next_token(s, at);
    bool harmless = (kind == STATEMENT && *after == '.') || (kind == OPTIONS && *after != '.') ||
                    (kind == PRINTS && !is_redirected(s, after)) || (kind == JUMPS && !line_ends_open(s, at));
    if (kind == INCLUDES || kind == MERGES)
        PDW_TRY(add_import(s, at, kind == MERGES, &harmless, error));
    if (harmless && s->budget)
        return PDW_OK;
    return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: '%s' %s" PDW_GEO_ADVICE, s->name, s->line, keywords[keyword].word,
                     keywords[keyword].danger);
}

pdw_status pdw_geo_scan(pdw_pool *pool, const char *name, const char *text, size_t size,
                        pdw_geo_import **imports, int *import_count, pdw_error *error) {
    scanner s = {.pool = pool,
                 .name = name,
                 .text = text,
                 .end = text + size,
                 .counted = text,
                 .line = 1,
                 .budget = 64 * size + 1};
    const bool everywhere = is_ambiguous(&s);
    for (const char *at = text; at < s.end; at = everywhere ? at + 1 : token_end(&s, at))
        for (size_t k = 0; k < sizeof keywords / sizeof *keywords && *at >= 'A' && *at <= 'Z'; k++) {
            const size_t length = strlen(keywords[k].word);
            if (!strncmp(at, keywords[k].word, length) && !is_word_part(at[length]))
                PDW_TRY(judge(&s, at, k, error));
        }
    *imports = s.imports;
    *import_count = s.import_count;
    return PDW_OK;
}
