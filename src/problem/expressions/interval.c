#include "problem/expressions/interval.h"

#include "base/text.h"
#include "problem/digest.h"
#include "problem/expressions/term.h"

#include <math.h>
#include <string.h>

/* The precedence of each operator. */
static const int LEVELS[] = {0, 1, 2, 3, 3, 3, 3, 3, 3, 4, 4, 5, 5, 6};

/* Parsing, of text that is known to be well formed */

typedef struct {
    pdw_pool *pool;
    const char *at;
} parser;

static pdw_status parse(parser *in, int level, const pdw_term **out, pdw_error *error);

static pdw_status add(parser *in, pdw_term term, const pdw_term **out, pdw_error *error) {
    pdw_term *copy;
    PDW_NEW(in->pool, copy, 1);
    *copy = term;
    *out = copy;
    return PDW_OK;
}

/* A call of many arguments becomes calls of two. */
static pdw_status parse_call(parser *in, const pdw_term **out, pdw_error *error) {
    const size_t length = strcspn(in->at, "(");
    const pdw_builtin *call = pdw_builtins;
    while (strlen(call->name) != length || strncmp(call->name, in->at, length) != 0)
        call++;
    in->at += length + 1;
    PDW_TRY(parse(in, 0, out, error));
    PDW_TRY(call->unary ? add(in, (pdw_term){CALL, 0, call, {*out}}, out, error) : PDW_OK);
    while (*in->at++ == ',') {
        pdw_term term = {CALL, 0, call, {*out}};
        PDW_TRY(parse(in, 0, &term.operands[1], error));
        PDW_TRY(add(in, term, out, error));
    }
    return PDW_OK;
}

static pdw_status parse_operand(parser *in, const pdw_term **out, pdw_error *error) {
    pdw_term term = {NUMBER};
    if (*in->at == '-') {
        in->at++;
        term.kind = MINUS;
        PDW_TRY(add(in, (pdw_term){NUMBER}, &term.operands[0], error));
        PDW_TRY(parse(in, LEVELS[POWER], &term.operands[1], error));
        return add(in, term, out, error);
    }
    if (*in->at == '(') {
        in->at++;
        PDW_TRY(parse(in, 0, out, error));
        in->at++;
        return PDW_OK;
    }
    const char *end = pdw_number_scan(in->at, &term.value), *const axes = "xyt";
    if (!end && strspn(in->at, "abcdefghijklmnopqrstuvwxyz0123456789") > 1)
        return parse_call(in, out, error);
    if (!end)
        term = (pdw_term){VARIABLE, (double)(strchr(axes, *in->at) - axes)};
    in->at = end ? end : in->at + 1;
    return add(in, term, out, error);
}

/* All that binds at least as tightly as `level`. A choice and a power group from the right. */
static pdw_status parse(parser *in, int level, const pdw_term **out, pdw_error *error) {
    PDW_TRY(parse_operand(in, out, error));
    for (;;) {
        int kind = CHOICE;
        while (kind <= POWER && strncmp(in->at, OPERATORS[kind], strlen(OPERATORS[kind])) != 0)
            kind++;
        if (kind > POWER || LEVELS[kind] < level)
            return PDW_OK;
        in->at += strlen(OPERATORS[kind]);
        pdw_term term = {kind, .operands = {*out}};
        PDW_TRY(parse(in, LEVELS[kind] + (kind != CHOICE && kind != POWER), &term.operands[1], error));
        in->at += kind == CHOICE;
        PDW_TRY(kind == CHOICE ? parse(in, 0, &term.operands[2], error) : PDW_OK);
        PDW_TRY(add(in, term, out, error));
    }
}

pdw_status pdw_term_parse(pdw_pool *pool, const char *text, const pdw_term **root, pdw_error *error) {
    return parse(&(parser){pool, text}, 0, root, error);
}

/* Bounds */

static const pdw_bounds ANYTHING = {-INFINITY, INFINITY};

static pdw_bounds span(double a, double b) {
    return isnan(a) || isnan(b) ? ANYTHING : (pdw_bounds){fmin(a, b), fmax(a, b)};
}

static pdw_bounds join(pdw_bounds a, pdw_bounds b) {
    return (pdw_bounds){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bool holds(pdw_bounds a, double value) {
    return a.low <= value && value <= a.high;
}

static pdw_bounds magnitude(pdw_bounds a) {
    return holds(a, 0) ? span(0, fmax(-a.low, a.high)) : span(fabs(a.low), fabs(a.high));
}

/* The result, in a piece that also tells the operand's pieces apart. */
static pdw_bounds within(pdw_bounds result, pdw_bounds operand) {
    if (operand.piece)
        pdw_digest_word(&result.piece, operand.piece);
    result.is_broken |= operand.is_broken;
    return result;
}

/* The result, on the branches numbered from `first` to `last`. */
static pdw_bounds branches(pdw_bounds result, double first, double last) {
    PDW_DIGEST(&result.piece, first);
    result.is_broken |= first != last;
    return result;
}

/* Of a function that is constant on each branch, whatever pieces its operands have. */
static pdw_bounds steps(double low, double high) {
    pdw_bounds result = branches(span(low, high), low, high);
    result.is_flat = low == high;
    return result;
}

static pdw_bounds truth(pdw_bounds a) {
    return steps(!holds(a, 0), a.low != 0 || a.high != 0);
}

static pdw_bounds corners(double (*f)(double, double), pdw_bounds a, pdw_bounds b) {
    return join(span(f(a.low, b.low), f(a.low, b.high)), span(f(a.high, b.low), f(a.high, b.high)));
}

static double product(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static double quotient(double a, double b) {
    return a / b;
}

static pdw_bounds power(pdw_bounds a, pdw_bounds b) {
    const bool is_whole = b.low == b.high && b.low == round(b.low);
    if (is_whole && b.low < 0 && holds(a, 0))
        return ANYTHING;
    if (is_whole)
        return corners(pow, fmod(b.low, 2) == 0 ? magnitude(a) : a, b);
    return corners(pow, span(fmax(a.low, 0), a.high), b);
}

/* Of cos(x - phase): its extremes lie at the multiples of pi. */
static pdw_bounds wave(pdw_bounds ends, pdw_bounds a, double phase) {
    const double first = ceil((a.low - phase) / M_PI), last = floor((a.high - phase) / M_PI);
    const double extreme = fmod(first, 2) == 0 ? 1 : -1;
    return !(last <= first) ? span(-1, 1) : last == first ? join(ends, span(extreme, extreme)) : ends;
}

static pdw_bounds unary(const pdw_builtin *call, pdw_bounds a) {
    const pdw_bounds ends = span(call->unary(a.low), call->unary(a.high)), size = magnitude(a);
    switch (call->behaviour) {
    case PDW_STEPPED:
        return steps(ends.low, ends.high);
    case PDW_COSINE:
    case PDW_SINE:
        return within(wave(ends, a, call->behaviour == PDW_SINE ? M_PI / 2 : 0), a);
    case PDW_TANGENT:
        return within(round(a.low / M_PI) == round(a.high / M_PI) ? ends : ANYTHING, a);
    case PDW_EVEN:
        return within(span(call->unary(size.low), call->unary(size.high)), a);
    case PDW_ABSOLUTE:
        return within(branches(size, a.low >= 0, a.high >= 0), a);
    case PDW_RIPPLING: { /* neither it nor its slope exceeds 1, but for y0 and y1, which rise from a pole
                            until past 2 */
        const double reach = (a.high - a.low) / 2, envelope = fmin(1, 1 / sqrt(size.low));
        const bool is_steep = *call->name == 'y' && a.low < 1;
        return within(is_steep ? a.high < 2 ? ends : join(ends, span(-0.41, 0.53))
                               : span(fmax(ends.low - reach, -envelope), fmin(ends.high + reach, envelope)),
                      a);
    }
    default: /* a root of what may round to below 0 is common, and is bounded where it is defined */
        return within(call->unary == sqrt ? span(sqrt(fmax(a.low, 0)), sqrt(a.high)) : ends, a);
    }
}

static pdw_bounds binary(const pdw_builtin *call, pdw_bounds a, pdw_bounds b) {
    if (call->variadic) {
        const double sign = call->variadic((double[]){-1, 1}, 2);
        const pdw_bounds lead = span(sign * (a.low - b.high), sign * (a.high - b.low)); /* of a over b */
        if (lead.low >= 0 || lead.high < 0)
            return branches(lead.low >= 0 ? a : b, lead.low >= 0, lead.low >= 0);
        return branches(
            span(call->variadic((double[]){a.low, b.low}, 2), call->variadic((double[]){a.high, b.high}, 2)),
            0, 1);
    }
    pdw_bounds result;
    if (call->binary == pow) {
        result = power(a, b);
    } else if (call->binary == hypot) {
        result = corners(hypot, magnitude(a), magnitude(b));
    } else if (call->binary == atan2) { /* it jumps across the negative x axis, which is taken for no break */
        result = holds(a, 0) && b.low <= 0 && a.low < a.high ? span(-M_PI, M_PI) : corners(atan2, a, b);
    } else {
        const pdw_bounds turns = holds(b, 0) ? ANYTHING : corners(quotient, a, b);
        const double first = floor(turns.low), last = floor(turns.high);
        result = branches(first == last ? corners(call->binary, a, b) : join(b, span(0, 0)), first, last);
    }
    return within(within(result, a), b);
}

static pdw_bounds arithmetic(term_kind kind, pdw_bounds a, pdw_bounds b) {
    if (kind == TIMES && ((a.is_flat && a.low == 0) || (b.is_flat && b.low == 0)))
        return steps(0, 0);
    pdw_bounds result = kind == PLUS    ? span(a.low + b.low, a.high + b.high)
                        : kind == MINUS ? span(a.low - b.high, a.high - b.low)
                        : kind == TIMES ? corners(product, a, b)
                        : kind == POWER ? power(a, b)
                        : holds(b, 0)   ? ANYTHING
                                        : corners(quotient, a, b);
    result.is_flat = a.is_flat && b.is_flat;
    return within(within(result, a), b);
}

pdw_bounds pdw_term_bounds(const pdw_term *term, const pdw_range *range) {
    if (term->kind == NUMBER)
        return (pdw_bounds){term->value, term->value, .is_flat = true};
    if (term->kind == VARIABLE)
        return (pdw_bounds){range->low[(int)term->value], range->high[(int)term->value]};
    const pdw_bounds a = pdw_term_bounds(term->operands[0], range);
    if (term->kind == CHOICE && !truth(a).is_broken)
        return branches(pdw_term_bounds(term->operands[truth(a).low ? 1 : 2], range), truth(a).low,
                        truth(a).low);
    if (!term->operands[1])
        return unary(term->call, a);
    const pdw_bounds b = pdw_term_bounds(term->operands[1], range);
    const bool may_agree = a.low <= b.high && b.low <= a.high,
               must_agree = a.low >= b.high && b.low >= a.high;
    switch (term->kind) {
    case CHOICE:
        return branches(join(b, pdw_term_bounds(term->operands[2], range)), 0, 1);
    case OR:
        return steps(fmax(truth(a).low, truth(b).low), fmax(truth(a).high, truth(b).high));
    case AND:
        return steps(fmin(truth(a).low, truth(b).low), fmin(truth(a).high, truth(b).high));
    case AT_MOST:
        return steps(a.high <= b.low, a.low <= b.high);
    case AT_LEAST:
        return steps(a.low >= b.high, a.high >= b.low);
    case EQUAL:
        return steps(must_agree, may_agree);
    case UNEQUAL:
        return steps(!may_agree, !must_agree);
    case BELOW:
        return steps(a.high < b.low, a.low < b.high);
    case ABOVE:
        return steps(a.low > b.high, a.high > b.low);
    case CALL:
        return binary(term->call, a, b);
    default:
        return arithmetic(term->kind, a, b);
    }
}
