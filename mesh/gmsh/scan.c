/* Finding the statements of a .geo script that reach outside the geometry.
 *
 * Comments and strings are passed over, unless gmsh might see them otherwise than we do. It ends a string
 * after 1023 characters, and it skips a false branch or a macro by searching the bare text for the closing
 * keyword. If the script gives occasion for either, a listed word counts wherever it stands. */
#include "mesh/gmsh/geo.h"

#include <string.h>

typedef enum { REFUSED, STATEMENT, OPTIONS, PRINTS, INCLUDES, MERGES } role;

static const char runs[] = "can run a command", writes[] = "can write a file", hides[] = "can hide a command";

static const struct {
    const char *word;
    role role; /* a STATEMENT is harmless before a dot, where it names options; OPTIONS matter only there */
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
    {"Include", INCLUDES, hides},
    {"Merge", MERGES, hides},
    {"MergeWithBoundingBox", MERGES, hides},
};

enum { LONGEST_STRING = 1000, MOST_IMPORTS = 1000 };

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

static bool is_word_part(char c) {
    return is_digit(c) || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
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

/* The start of the first token after the one at `at` that is neither space nor comment. */
static const char *next_token(scanner *s, const char *at) {
    const char *const from = at;
    do
        at = at < s->end ? token_end(s, at) : at;
    while (at < s->end && (is_comment(at) || strchr(" \t\n\r\f\v", *at)));
    s->budget -= s->budget < (size_t)(at - from) ? s->budget : (size_t)(at - from);
    return at;
}

static bool is_ambiguous(const scanner *s) {
    static const char *const closers[] = {"EndIf", "Else", "EndFor", "Return"};
    for (const char *at = s->text, *next; at < s->end; at = next) {
        next = token_end(s, at);
        const size_t length = (size_t)(next - at);
        if ((is_quote(*at) && length > LONGEST_STRING) || memchr(at, 0, length) || memchr(at, 0xff, length))
            return true;
        for (size_t i = 0; i < sizeof closers / sizeof *closers; i++) {
            const char *found = memmem(at, length, closers[i], strlen(closers[i]));
            const bool is_keyword =
                found == at && (length == strlen(closers[i]) || (length == 6 && !memcmp(at, "ElseIf", 6)));
            if (found && !is_keyword)
                return true;
        }
    }
    return false;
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

/* Lists the import whose name is the string at `at`; false in *plain if the name is anything else. */
static pdw_status add_import(scanner *s, const char *at, bool merged, bool *plain, pdw_error *error) {
    const int length = is_quote(*at) ? (int)(token_end(s, at) - at) - 2 : 0;
    *plain =
        length > 0 && length < LONGEST_STRING && *next_token(s, at) == ';' && s->import_count < MOST_IMPORTS;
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
                    (kind == PRINTS && !is_redirected(s, after));
    if (kind == INCLUDES || kind == MERGES)
        PDW_TRY(add_import(s, after, kind == MERGES, &harmless, error));
    if (harmless && s->budget)
        return PDW_OK;
    return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: '%s'%s %s" PDW_GEO_ADVICE, s->name, s->line,
                     keywords[keyword].word, kind >= INCLUDES ? " of anything but a plain quoted name" : "",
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
                 .budget = 16 * size + 1};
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
