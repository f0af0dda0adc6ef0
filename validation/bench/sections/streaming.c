/* A step against plain reading of as many bytes as it touches, in one process and in turns. */
#include "base/machine.h"
#include "input/deck.h"
#include "solve/solution.h"
#include "study/steps.h"
#include "validation/bench/sections/bench.h"

#include <omp.h>

/* Reads one word of each cache line, prefetching as the kernels do: the quickest way through the bytes. */
static double stream(const double *values, size_t count, int threads) {
    double sum = 0;
    const double start = pdw_seconds();
#pragma omp parallel for num_threads(threads) reduction(+ : sum)
    for (size_t k = 0; k < count; k += 8) {
        __builtin_prefetch(values + k + 512, 0, 2);
        sum += values[k];
    }
    require(sum > 0, "nothing was read");
    return pdw_seconds() - start;
}

void bench_streaming(const char *folder) {
    (void)folder;
    pdw_error error;
    PDW_SCRATCH(pool);
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *plan = NULL;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    omp_set_num_threads(1);
    assert_ok(
        pdw_deck_read("validation/bench/distinct.yaml", &(pdw_deck_options){0}, NULL, &problem, &error));
    assert_ok(pdw_plan_create(problem, &(pdw_plan_options){0}, NULL, &plan, &error));
    assert_ok(pdw_study_steps(plan, NULL, &error));
    assert_ok(pdw_solver_factor(plan, &plan->time, false, NULL, &solver, &error));
    assert_ok(pdw_solution_create(plan, &plan->time, NULL, &solution, &error));
    solution->energy_stride = plan->time.steps;
    assert_ok(pdw_solution_start(solution, solver, NULL, &error));

    const size_t count = solution->marcher->step_traffic / sizeof(double);
    double *values = pdw_pool_alloc(&pool, count + 512, sizeof *values), step = INFINITY, one = INFINITY,
           two = INFINITY;
    require(values, "out of memory");
    for (size_t k = 0; k < count; k++)
        values[k] = 1;
    for (int round = 0; round < 10; round++) {
        const double start = pdw_seconds();
        assert_ok(pdw_solution_step(solution, 0, &error));
        step = fmin(step, pdw_seconds() - start);
        one = fmin(one, stream(values, count, 1));
        two = fmin(two, stream(values, count, 2));
    }
    report("MB that a step touches", (double)solution->marcher->step_traffic / 1e6, 0, 0);
    report("GB a second that one thread reads", (double)solution->marcher->step_traffic / one / 1e9, 0, 0);
    report("bandwidth of two threads over one", one / two, 0, 0);
    report("a step over reading its bytes", step / one, '<', 1.3);
}
