#include "problem/expressions/separate.h"

#include "base/text.h"
#include "problem/expressions/expression.h"
#include "problem/expressions/term.h"

#include <math.h>
#include <string.h>

/* How a tree is written: as it is, or only its share of a product, or of the sum in an exponent. */
typedef enum { WHOLE, FACTOR, ADDEND } share;

typedef struct {
    pdw_formula *formula;
    size_t length; /* which may pass the room that there is */
    bool is_shape;
} writer;

static int variables(const pdw_term *term) {
    int found = term->kind == VARIABLE ? (int[]){PDW_USES_X, PDW_USES_Y, PDW_USES_T}[(int)term->value] : 0;
    for (int k = 0; k < 3 && term->operands[k]; k++)
        found |= variables(term->operands[k]);
    return found;
}

static bool is_mixed(const pdw_term *term) {
    return variables(term) & PDW_USES_T && variables(term) & PDW_USES_SPACE;
}

static bool is_zero(const pdw_term *term) {
    return term->kind == NUMBER && term->value == 0;
}

static void put(writer *out, const char *text) {
    if (out->length + strlen(text) < sizeof out->formula->text)
        memcpy(out->formula->text + out->length, text, strlen(text) + 1);
    out->length += strlen(text);
}

/* How the operands of a mixed term are written for a share of it; false if it does not come apart. */
static bool comes_apart(const pdw_term *term, share wanted, share *shares) {
    const pdw_term *const *operands = term->operands;
    const bool is_product = term->kind == TIMES || term->kind == OVER;
    shares[0] = shares[1] = shares[2] = wanted;
    if (wanted == ADDEND) {
        const int constant = !is_product                                      ? -1
                             : !variables(operands[1])                        ? 1
                             : term->kind == TIMES && !variables(operands[0]) ? 0
                                                                              : -1;
        if (constant >= 0)
            shares[constant] = WHOLE;
        return constant >= 0 || term->kind == PLUS || term->kind == MINUS;
    }
    if (term->kind == CALL && term->call->unary == exp) {
        shares[0] = ADDEND;
        return true;
    }
    if (term->kind == MINUS && is_zero(operands[0])) {
        shares[0] = WHOLE;
        return true;
    }
    if (term->kind == CHOICE && !is_mixed(operands[0]) && is_zero(operands[1]) != is_zero(operands[2])) {
        shares[0] = shares[is_zero(operands[1]) ? 1 : 2] = WHOLE;
        return true;
    }
    return is_product;
}

/* In an exponent, a part that changes sign stays with the rest: apart, the two might overflow. */
static bool belongs_to_shape(const pdw_term *term, share wanted) {
    if (variables(term) & PDW_USES_T || !variables(term))
        return false;
    const pdw_bounds bounds = pdw_term_bounds(term, &(pdw_range){{-1e100, -1e100}, {1e100, 1e100}});
    return wanted == FACTOR || bounds.low >= 0 || bounds.high <= 0;
}

static void spell(writer *out, const pdw_term *term, share wanted) {
    share shares[3] = {WHOLE, WHOLE, WHOLE};
    if (wanted != WHOLE && !(is_mixed(term) && comes_apart(term, wanted, shares))) {
        if (belongs_to_shape(term, wanted) == out->is_shape)
            spell(out, term, WHOLE);
        else
            put(out, wanted == FACTOR ? "1" : "0");
        return;
    }
    /* A sign, or a condition, goes to only one of the two parts. */
    if (wanted == FACTOR && (term->kind == MINUS || term->kind == CHOICE) &&
        belongs_to_shape(term->operands[0], FACTOR) != out->is_shape) {
        spell(out, term->operands[shares[1] == FACTOR ? 1 : 2], FACTOR);
        return;
    }
    put(out, term->kind == CALL ? term->call->name : "");
    put(out, "(");
    if (term->kind == NUMBER)
        put(out, pdw_number_format(term->value).text);
    if (term->kind == VARIABLE) {
        put(out, (const char *[]){"x", "y", "t"}[(int)term->value]);
        out->formula->variables |= variables(term);
    }
    for (int k = 0; k < 3 && term->operands[k]; k++) {
        put(out, k == 0 ? "" : k == 2 ? ":" : term->kind == CALL ? "," : OPERATORS[term->kind]);
        spell(out, term->operands[k], shares[k]);
    }
    put(out, ")");
}

typedef struct {
    const pdw_term *term;
    bool is_negative;
} addend;

/* Sums group from the left, so what is beyond the room stays together as the last addend. */
static int list_addends(const pdw_term *term, addend *addends) {
    int count = 0;
    for (; count + 1 < PDW_MAX_PRODUCTS && (term->kind == PLUS || term->kind == MINUS) && is_mixed(term) &&
           !is_zero(term->operands[0]);
         term = term->operands[0])
        addends[count++] = (addend){term->operands[1], term->kind == MINUS};
    addends[count] = (addend){term};
    return count + 1;
}

int pdw_term_product_count(const pdw_term *root) {
    addend addends[PDW_MAX_PRODUCTS];
    return list_addends(root, addends);
}

bool pdw_term_write_part(const pdw_term *root, int product, bool is_shape, pdw_formula *formula) {
    addend addends[PDW_MAX_PRODUCTS];
    list_addends(root, addends);
    writer out = {formula, 0, is_shape};
    formula->variables = 0;
    put(&out, addends[product].is_negative && !is_shape ? "-" : "");
    spell(&out, addends[product].term, FACTOR);
    return out.length < sizeof formula->text;
}
