/* A step against plain reading of as many bytes as it touches, in one process and in turns. */
#include "base/machine.h"
#include "run/accuracy/resolution.h"
#include "run/solution.h"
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
    PDW_SCOPED(pdw_deck_destroy) pdw_deck *deck = NULL;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    pdw_plan plan;
    omp_set_num_threads(1);
    assert_ok(pdw_deck_read("validation/bench/distinct.yaml", 0, NULL, NULL, &deck, &error));
    assert_ok(pdw_problem_create(deck, &(pdw_problem_options){0}, NULL, &problem, &error));
    assert_ok(pdw_plan_make(problem, &problem->drive.spectrum, &plan, &error));
    assert_ok(pdw_solution_create(problem, &plan, false, NULL, &solution, &error));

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
