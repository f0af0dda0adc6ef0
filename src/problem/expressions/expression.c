#include "problem/expressions/expression.h"

#include "base/text.h"
#include "problem/digest.h"
#include "problem/expressions/builtins.h"
#include "problem/expressions/formula.h"
#include "problem/expressions/interval.h"
#include "problem/expressions/separate.h"
#include "problem/limits.h"

#include <math.h>
#include <muParserDLL.h>
#include <string.h>

typedef struct compiled {
    pdw_digest digest;
    muParserHandle_t parser;
    const pdw_term *tree;
    double x, y, t; /* the parser reads these */
    struct compiled *older;
} compiled;

struct pdw_expressions {
    pdw_pool pool;
    pdw_constants constants;
    compiled calculator; /* for expressions without variables */
    int count;
    compiled *newest;
};

static pdw_status add_constant(pdw_expressions *expressions, const char *name, double value,
                               pdw_error *error) {
    pdw_constants *constants = &expressions->constants;
    PDW_RESERVE(&expressions->pool, constants->names, constants->count + 1);
    PDW_RESERVE(&expressions->pool, constants->values, constants->count + 1);
    const char *copy = pdw_pool_format(&expressions->pool, "%s", name);
    if (!copy)
        return PDW_NO_MEMORY();
    constants->names[constants->count] = copy;
    constants->values[constants->count++] = value;
    return PDW_OK;
}

pdw_status pdw_expressions_create(pdw_expressions **out, pdw_error *error) {
    PDW_SCOPED(pdw_expressions_destroy) pdw_expressions *expressions = NULL;
    PDW_NEW_OBJECT(expressions);
    PDW_TRY(add_constant(expressions, "pi", M_PI, error));
    PDW_TRY(add_constant(expressions, "\u03C0", M_PI, error));
    PDW_TRY(add_constant(expressions, "e", M_E, error));
    *out = PDW_TAKE(expressions);
    return PDW_OK;
}

pdw_status pdw_expressions_inherit(pdw_expressions *expressions, const pdw_expressions *from,
                                   pdw_error *error) {
    expressions->constants.count = 0;
    for (int k = 0; k < from->constants.count; k++)
        PDW_TRY(add_constant(expressions, from->constants.names[k], from->constants.values[k], error));
    return PDW_OK;
}

void pdw_expressions_destroy(pdw_expressions **expressions) {
    if (!*expressions)
        return;
    (*expressions)->calculator.older = (*expressions)->newest;
    for (const compiled *item = &(*expressions)->calculator; item; item = item->older)
        if (item->parser)
            mupRelease(item->parser);
    pdw_pool_clear(&(*expressions)->pool);
    *expressions = NULL;
}

pdw_status pdw_expressions_define(pdw_expressions *expressions, const char *name, double value,
                                  pdw_error *error) {
    if (!pdw_formula_is_name(name))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "a constant's name has up to %d letters, digits and '_', and no digit first",
                         PDW_DECK_MAX_NAME);
    if (!strcmp(name, "pi") || (!name[1] && strchr("xyt", *name)))
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' has a meaning already; give the constant another name", name);
    return add_constant(expressions, name, value, error);
}

static double evaluate(void *context, double x, double y, double t) {
    compiled *item = context;
    item->x = x;
    item->y = y;
    item->t = t;
    return mupEval(item->parser);
}

static pdw_bounds bound(void *context, const pdw_range *range) {
    return pdw_term_bounds(((const compiled *)context)->tree, range);
}

static void define_calls(muParserHandle_t parser, uint64_t calls) {
    for (int i = 0; i < PDW_BUILTIN_COUNT; i++) {
        const pdw_builtin *call = &pdw_builtins[i];
        if (!(calls >> i & 1))
            continue;
        if (call->unary)
            mupDefineFun1(parser, call->name, call->unary, true);
        else if (call->binary)
            mupDefineFun2(parser, call->name, call->binary, true);
        else
            mupDefineMultFun(parser, call->name, call->variadic, true);
    }
}

/* muParser compiles at the first evaluation, whose value this gives. */
static pdw_status load(compiled *item, const pdw_formula *formula, double *value, pdw_error *error) {
    if (!item->parser) {
        item->parser = mupCreate(muBASETYPE_FLOAT);
        if (!item->parser)
            return PDW_NO_MEMORY();
        mupClearFun(item->parser);
        mupDefineVar(item->parser, "x", &item->x);
        mupDefineVar(item->parser, "y", &item->y);
        mupDefineVar(item->parser, "t", &item->t);
    }
    define_calls(item->parser, formula->calls);
    mupSetExpr(item->parser, formula->text);
    if (!mupError(item->parser)) {
        *value = mupEval(item->parser);
        if (!mupError(item->parser))
            return PDW_OK;
    }
    /* The text of muParser's message lies in a buffer that all threads share. */
    return PDW_RAISE(PDW_BAD_INPUT, "the expression is too long or too involved (muParser's error %d)",
                     mupGetErrorCode(item->parser));
}

/* Equal formulas share one parser. */
static pdw_status find_or_load(pdw_expressions *expressions, const pdw_formula *formula, void **context,
                               pdw_error *error) {
    pdw_digest digest = 0;
    pdw_digest_text(&digest, formula->text);
    for (compiled *item = expressions->newest; item; item = item->older)
        if (item->digest == digest) {
            *context = item;
            return PDW_OK;
        }
    if (expressions->count++ >= PDW_DECK_MAX_EXPRESSIONS)
        return PDW_RAISE(PDW_BAD_INPUT, "the deck has more than the limit of %d different expressions",
                         PDW_DECK_MAX_EXPRESSIONS);
    compiled *item;
    PDW_NEW(&expressions->pool, item, 1);
    item->older = expressions->newest;
    *context = expressions->newest = item;
    double value;
    PDW_TRY(load(item, formula, &value, error));
    PDW_TRY(pdw_term_parse(&expressions->pool, formula->text, &item->tree, error));
    item->digest = digest;
    return PDW_OK;
}

static pdw_status as_function(pdw_expressions *expressions, const pdw_formula *formula,
                              pdw_function *function, pdw_error *error) {
    if (!formula->variables)
        return load(&expressions->calculator, formula, &function->constant, error);
    *function = (pdw_function){.evaluate = evaluate,
                               .bound = bound,
                               .varies_in_space = formula->variables & PDW_USES_SPACE,
                               .varies_in_time = formula->variables & PDW_USES_T};
    return find_or_load(expressions, formula, &function->context, error);
}

/* A formula whose parts are beyond the limits stays whole. They do not count as the deck's expressions. */
static pdw_status separate(pdw_expressions *expressions, pdw_formula *formula, pdw_function *function,
                           pdw_error *error) {
    const pdw_term *root = ((const compiled *)function->context)->tree;
    const int count = pdw_term_product_count(root), counted = expressions->count;
    pdw_product *products;
    PDW_NEW(&expressions->pool, products, count);
    pdw_status status = PDW_OK;
    for (int k = 0; k < 2 * count && status == PDW_OK; k++) {
        status = pdw_term_write_part(root, k / 2, k % 2, formula)
                     ? as_function(expressions, formula,
                                   k % 2 ? &products[k / 2].shape : &products[k / 2].rest, error)
                     : PDW_BAD_INPUT;
        expressions->count = counted;
    }
    function->product_count = status == PDW_OK ? count : 0;
    function->products = products;
    return status == PDW_BAD_INPUT ? PDW_OK : status;
}

static pdw_status compile(pdw_expressions *expressions, const char *text, int allowed, pdw_function *function,
                          int *used, pdw_error *error) {
    if (pdw_number_parse(text, &function->constant))
        return PDW_OK;
    pdw_formula formula;
    PDW_TRY(pdw_formula_translate(text, &expressions->constants, allowed, &formula, error));
    *used = formula.variables;
    PDW_TRY(as_function(expressions, &formula, function, error));
    if (!isfinite(function->constant))
        return PDW_RAISE(PDW_BAD_INPUT, "the value is not finite");
    return function->varies_in_space && function->varies_in_time
               ? separate(expressions, &formula, function, error)
               : PDW_OK;
}

pdw_status pdw_expression_compile(pdw_expressions *expressions, const char *text, int allowed,
                                  pdw_function *function, int *used, pdw_error *error) {
    *function = (pdw_function){0};
    int variables = 0;
    const pdw_status status = compile(expressions, text, allowed, function, &variables, error);
    if (status == PDW_BAD_INPUT && strlen(text) <= 200)
        pdw_error_prefix(error, "in '%s': ", text);
    if (used)
        *used = variables;
    return status;
}
