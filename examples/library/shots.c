/* Two different shots on one factorization, from arrays and with no file: a pulse passes a slow lens, and
 * then passes it the other way. By reciprocity the two traces are the same.
 *
 *     cc shots.c $(pkg-config --cflags --libs padewave) -lm -o shots */
#include <padewave.h>

#include <math.h>
#include <stdio.h>

enum { NX = 101, NY = 61 };

static const char DECK[] = "mesh: {box: {from: [0, 0], to: [1000, 600]}}\n"
                           "materials: {default: {density: 1000, speed: {array: speed, spacing: 10}}}\n"
                           "pml: true\n"
                           "sources: {at: [200, 250], wavelet: {type: ricker, frequency: 10}}\n"
                           "receivers: {at: [800, 400]}\n"
                           "time: {end: 0.8, tolerance: 1e-3}\n";

static const char OTHER_WAY[] = "sources: {at: [800, 400], wavelet: {type: ricker, frequency: 10}}\n"
                                "receivers: {at: [200, 250]}\n";

static void report(const pdw_arrays *results) {
    const size_t *shape; /* shots, samples, columns */
    const double *t = pdw_arrays_values(results, "t", NULL, NULL),
                 *trace = pdw_arrays_values(results, "traces", NULL, &shape);
    size_t peak = 0;
    for (size_t k = 0; k < shape[1]; k++)
        peak = trace[k] > trace[peak] ? k : peak;
    fputs(pdw_arrays_text(results, "warnings"), stderr);
    printf("the peak is %.3g at t = %g\n", trace[peak], t[peak]);
}

int main(void) {
    static double speed[NY][NX];
    for (int j = 0; j < NY; j++)
        for (int i = 0; i < NX; i++)
            speed[j][i] = 1500 - 200 * exp(-((i - 50) * (i - 50) + (j - 30) * (j - 30)) / 200.0);

    pdw_error error;
    pdw_arrays *arrays = NULL, *there = NULL, *back = NULL;
    pdw_problem *problem = NULL;
    pdw_solver *solver = NULL;
    const bool failed = pdw_arrays_create(&arrays, &error) ||
                        pdw_arrays_add(arrays, "speed", 2, (size_t[]){NY, NX}, speed[0], &error) ||
                        pdw_problem_create(DECK, arrays, &problem, &error) ||
                        pdw_solver_create(problem, &solver, &error) ||
                        pdw_solver_run(solver, NULL, NULL, &there, &error) ||
                        pdw_solver_run(solver, OTHER_WAY, NULL, &back, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        report(there);
        report(back);
    }
    pdw_arrays_destroy(&back);
    pdw_arrays_destroy(&there);
    pdw_solver_destroy(&solver);
    pdw_problem_destroy(&problem);
    pdw_arrays_destroy(&arrays);
    return failed;
}
