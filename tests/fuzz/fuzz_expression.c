/* Expressions. Whatever passes our own checks, muParser must accept too. */
#include "problem/expressions/expression.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    PDW_SCRATCH(pool);
    PDW_SCOPED(pdw_expressions_destroy) pdw_expressions *expressions = NULL;
    pdw_error error;
    const char *text = size ? pdw_pool_alloc(&pool, size + 1, 1) : NULL;
    if (!text || pdw_expressions_create(&expressions, &error) != PDW_OK ||
        pdw_expressions_define(expressions, "w", -2.5, &error) != PDW_OK)
        return 0;
    memcpy((char *)text, data, size);
    pdw_function function;
    if (pdw_expression_compile(expressions, text, PDW_USES_ALL, &function, NULL, &error) == PDW_OK)
        pdw_function_at(&function, 0.3, -2, 7);
    else if (strstr(error.message, "(muParser's error") && !strstr(text, "muParser"))
        abort();
    return 0;
}
