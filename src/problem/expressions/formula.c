#include "problem/expressions/formula.h"

#include "base/text.h"
#include "problem/expressions/builtins.h"
#include "problem/expressions/expression.h"
#include "problem/limits.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* What is open between one pair of brackets. */
typedef struct {
    const pdw_builtin *call;
    int commas, questions;
    bool compared, logical; /* the operand so far has a comparison; follows && or || */
} bracket;

typedef struct {
    const char *at;
    const pdw_constants *constants;
    int allowed;
    pdw_formula *formula;
    size_t length;
    int depth;
    bracket open[PDW_DECK_MAX_BRACKETS + 1];
} scanner;

static pdw_status emit(scanner *in, const char *text, pdw_error *error) {
    const size_t length = strlen(text);
    if (in->length + length >= sizeof in->formula->text)
        return PDW_RAISE(PDW_BAD_INPUT, "with its constants written out, the expression is too long");
    memcpy(in->formula->text + in->length, text, length + 1);
    in->length += length;
    return PDW_OK;
}

static pdw_status emit_number(scanner *in, double value, pdw_error *error) {
    char text[40];
    snprintf(text, sizeof text, signbit(value) ? "(%s)" : "%s", pdw_number_format(value).text);
    return emit(in, text, error);
}

/* Skips spaces, and then `token` if that is next. */
static bool accept(scanner *in, const char *token) {
    in->at += strspn(in->at, " \t\n");
    const size_t length = strlen(token);
    const bool next = !strncmp(in->at, token, length);
    in->at += next ? length : 0;
    return next;
}

/* Accented, Greek and Cyrillic letters count as letters. */
static const char *skip_name(const char *text) {
    for (const char *start = text;;) {
        const char *next = text;
        const int c = pdw_text_next(&next);
        const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
                            (c >= 0xC0 && c < 0x530 && c != 0xD7 && c != 0xF7);
        if (!letter && !(c >= '0' && c <= '9' && text > start))
            return text;
        text = next;
    }
}

bool pdw_formula_is_name(const char *text) {
    return *text && !*skip_name(text) && strlen(text) <= PDW_DECK_MAX_NAME;
}

static pdw_status open_bracket(scanner *in, const pdw_builtin *call, pdw_error *error) {
    if (in->depth == PDW_DECK_MAX_BRACKETS)
        return PDW_RAISE(PDW_BAD_INPUT, "brackets nest deeper than the limit of %d", PDW_DECK_MAX_BRACKETS);
    in->open[++in->depth] = (bracket){.call = call};
    return emit(in, "(", error);
}

static int find_builtin(const char *name) {
    for (int i = 0; i < PDW_BUILTIN_COUNT; i++)
        if (!strcmp(pdw_builtins[i].name, name))
            return i;
    return -1;
}

static bool find_constant(const pdw_constants *constants, const char *name, double *value) {
    for (int i = constants->count - 1; i >= 0; i--)
        if (!strcmp(constants->names[i], name)) {
            *value = constants->values[i];
            return true;
        }
    return false;
}

static pdw_status scan_call(scanner *in, const char *name, pdw_error *error) {
    const int index = find_builtin(name);
    double value;
    if (index < 0 && (find_constant(in->constants, name, &value) || (!name[1] && strchr("xyt", *name))))
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' is not a function; to multiply, write '%s*('", name, name);
    if (index < 0) {
        const char *names[PDW_BUILTIN_COUNT];
        for (int i = 0; i < PDW_BUILTIN_COUNT; i++)
            names[i] = pdw_builtins[i].name;
        return PDW_RAISE(PDW_BAD_INPUT, "unknown function '%s'%s", name,
                         pdw_name_hint(name, PDW_BUILTIN_COUNT, names).text);
    }
    in->formula->calls |= (uint64_t)1 << index;
    PDW_TRY(emit(in, name, error));
    return open_bracket(in, &pdw_builtins[index], error);
}

static pdw_status scan_name(scanner *in, const char *name, pdw_error *error) {
    const int variable = name[1]        ? 0
                         : *name == 'x' ? PDW_USES_X
                         : *name == 'y' ? PDW_USES_Y
                         : *name == 't' ? PDW_USES_T
                                        : 0;
    if (variable & ~in->allowed)
        return PDW_RAISE(PDW_BAD_INPUT, "this may depend on %s, but not on '%s'",
                         !in->allowed                ? "constants"
                         : in->allowed == PDW_USES_T ? "t"
                                                     : "x and y",
                         name);
    in->formula->variables |= variable;
    if (variable)
        return emit(in, name, error);
    double value;
    if (find_constant(in->constants, name, &value))
        return emit_number(in, value, error);
    if (find_builtin(name) >= 0)
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' is not a constant; the function is written %s(...)", name,
                         name);
    const pdw_hint hint = pdw_name_hint(name, in->constants->count, in->constants->names);
    return PDW_RAISE(PDW_BAD_INPUT, "unknown name '%s'%s", name,
                     *hint.text ? hint.text : " (not x, y, t or a constant defined before this)");
}

static bool accept_minus(scanner *in) {
    return accept(in, "-") || accept(in, "\u2212");
}

/* muParser takes one sign only. */
static pdw_status scan_signs(scanner *in, pdw_error *error) {
    for (bool negative = false;;)
        if (accept_minus(in))
            negative = !negative;
        else if (!accept(in, "+"))
            return emit(in, negative ? "-" : "", error);
}

static pdw_status unexpected(const scanner *in, const char *wanted, pdw_error *error) {
    if (!*in->at)
        return PDW_RAISE(PDW_BAD_INPUT, "%s is missing at the end", wanted);
    const char *end = in->at;
    for (int i = 0; i < 12 && *end; i++)
        pdw_text_next(&end);
    return PDW_RAISE(PDW_BAD_INPUT, "expected %s before '%.*s'", wanted, (int)(end - in->at), in->at);
}

/* Signs and opening brackets, up to and including a number or a name. */
static pdw_status scan_operand(scanner *in, pdw_error *error) {
    for (;;) {
        PDW_TRY(scan_signs(in, error));
        if (accept(in, "(")) {
            PDW_TRY(open_bracket(in, NULL, error));
            continue;
        }
        double value;
        const char *end = pdw_number_scan(in->at, &value);
        if (end) {
            in->at = end;
            return isfinite(value) ? emit_number(in, value, error)
                                   : PDW_RAISE(PDW_BAD_INPUT, "a number is too large");
        }
        end = skip_name(in->at);
        if (end == in->at)
            return unexpected(in, "a number, a name or '('", error);
        char name[PDW_DECK_MAX_NAME + 2];
        snprintf(name, sizeof name, "%.*s", (int)(end - in->at), in->at);
        in->at = end;
        if (!accept(in, "("))
            return scan_name(in, name, error);
        PDW_TRY(scan_call(in, name, error));
    }
}

/* muParser's optimiser truncates constant operands of && and ||, so that 0.5 would be false: compare each
 * with 0. */
static pdw_status end_operand(scanner *in, bool before_logic, pdw_error *error) {
    bracket *open = &in->open[in->depth];
    const bool logical = open->logical || before_logic;
    open->compared = false;
    open->logical = before_logic;
    return emit(in, logical ? "!=0" : "", error);
}

static pdw_status end_argument(scanner *in, pdw_error *error) {
    return in->open[in->depth].questions ? PDW_RAISE(PDW_BAD_INPUT, "a '?' has no ':'")
                                         : end_operand(in, false, error);
}

static pdw_status close_bracket(scanner *in, pdw_error *error) {
    if (in->depth == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "a ')' has no '('");
    const bracket *open = &in->open[in->depth];
    const pdw_builtin *call = open->call;
    if (call && !call->variadic && open->commas != (call->binary ? 1 : 0))
        return PDW_RAISE(PDW_BAD_INPUT, "%s takes %s, not %d", call->name,
                         call->binary ? "2 arguments" : "1 argument", open->commas + 1);
    PDW_TRY(end_argument(in, error));
    in->depth--;
    return emit(in, ")", error);
}

static pdw_status scan_operator(scanner *in, pdw_error *error) {
    bracket *open = &in->open[in->depth];
    if (accept(in, "**") || accept(in, "^"))
        return emit(in, "^", error);
    if (accept_minus(in))
        return emit(in, "-", error);
    static const char *const arithmetic[] = {"+", "*", "/"}, *const logic[] = {"&&", "||", "?", ":"};
    static const char *const comparisons[] = {"<=", ">=", "==", "!=", "<", ">"};
    for (int i = 0; i < 3; i++)
        if (accept(in, arithmetic[i]))
            return emit(in, arithmetic[i], error);
    for (int i = 0; i < 6; i++)
        if (accept(in, comparisons[i])) {
            if (open->compared)
                return PDW_RAISE(PDW_BAD_INPUT, "comparisons do not chain; write (a < x)*(x < b)");
            open->compared = true;
            return emit(in, comparisons[i], error);
        }
    for (int i = 0; i < 4; i++)
        if (accept(in, logic[i])) {
            PDW_TRY(end_operand(in, i < 2, error));
            open->questions += (*logic[i] == '?') - (*logic[i] == ':');
            return open->questions < 0 ? PDW_RAISE(PDW_BAD_INPUT, "a ':' has no '?'")
                                       : emit(in, logic[i], error);
        }
    if (accept(in, "="))
        return PDW_RAISE(PDW_BAD_INPUT, "an expression cannot hold an assignment ('==' compares)");
    if (!accept(in, ","))
        return unexpected(in, "an operator, such as '*',", error);
    if (!open->call)
        return PDW_RAISE(PDW_BAD_INPUT, "a comma only separates a function's arguments; write 1.5 for a "
                                        "decimal, and [1, 5] for a list");
    open->commas++;
    PDW_TRY(end_argument(in, error));
    return emit(in, ",", error);
}

pdw_status pdw_formula_translate(const char *text, const pdw_constants *constants, int allowed,
                                 pdw_formula *formula, pdw_error *error) {
    if (strlen(text) > PDW_DECK_MAX_EXPRESSION)
        return PDW_RAISE(PDW_BAD_INPUT, "the expression is longer than the limit of %d bytes",
                         PDW_DECK_MAX_EXPRESSION);
    formula->variables = 0;
    formula->calls = 0;
    scanner in = {.at = text, .constants = constants, .allowed = allowed, .formula = formula};
    for (;;) {
        PDW_TRY(scan_operand(&in, error));
        while (accept(&in, ")"))
            PDW_TRY(close_bracket(&in, error));
        if (!*in.at)
            return in.depth ? unexpected(&in, "a ')'", error) : end_argument(&in, error);
        PDW_TRY(scan_operator(&in, error));
    }
}
