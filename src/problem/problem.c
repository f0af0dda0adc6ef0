#include "problem/problem.h"

#include "problem/expressions/expression.h"

void pdw_problem_destroy(pdw_problem **handle) {
    pdw_problem *problem = handle ? PDW_TAKE(*handle) : NULL;
    if (!problem)
        return;
    if (!problem->base)
        pdw_stored_system_destroy(&problem->matrices);
    pdw_expressions_destroy(&problem->expressions);
    pdw_pool_clear(&problem->pool);
}
