/* What a step on a million unknowns costs, against the solves and callbacks within it; one thread, CPU time.
 *
 * The system is diffusion, or waves, on a grid. On 1000 by 1000 points the solves are those of a sparse
 * factorization, and the ratio should stay below 1.1. On a line they are tridiagonal, and hardly dearer than
 * one pass over memory, so the ratio is the worst that a user can meet. `library_overhead line` runs only
 * those. */
#include "system/matrix.h"
#include "system/pencil.h"
#include "tests/support/matrices.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { SIZE = 1000000, WARM_STEPS = 4, TIMED_STEPS = 7 };

typedef struct {
    pdw_sparse_matrix *laplacian; /* -K, and each implicit part */
    bool second_order;
    int factor_count;
    double complex keys[PDW_PENCIL_FACTORS];
    pdw_pencil *pencils[PDW_PENCIL_FACTORS];
    double seconds; /* spent in callbacks */
} problem;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Solves with a I - b Laplacian, which is factored on first use. One of a and b is 1. */
static pdw_status solve_sum(problem *self, double complex a, double b, double *x, pdw_error *error) {
    int k = 0;
    while (k < self->factor_count && self->keys[k] != a * b)
        k++;
    if (k == self->factor_count) {
        const pdw_pencil_plan plan = {"the grid", SIZE, 1, {NULL, self->laplacian}, {{a, -b}}};
        PDW_TRY(pdw_pencil_create(&plan, "auto", NULL, &self->pencils[k], error));
        self->keys[self->factor_count++] = a * b;
    }
    self->seconds -= cpu_seconds();
    const pdw_status status = pdw_pencil_solve(self->pencils[k], 0, x, error);
    self->seconds += cpu_seconds();
    return status;
}

static pdw_status resolvent(void *context, const pdw_shift *shift, double *x, pdw_error *error) {
    problem *self = context;
    const double complex s = shift->real + I * shift->imag;
    return solve_sum(self, self->second_order ? s * s : s, 1, x, error);
}

static pdw_status solve_part(void *context, double t UNUSED, double tau, double *u, pdw_error *error) {
    return solve_sum(context, 1, tau, u, error);
}

static pdw_status diffuse(void *context, double t UNUSED, const double *u, double *f,
                          pdw_error *error UNUSED) {
    problem *self = context;
    self->seconds -= cpu_seconds();
    pdw_sparse_matrix_multiply(self->laplacian, u, false, f);
    self->seconds += cpu_seconds();
    return PDW_OK;
}

static pdw_status react(void *context, double t UNUSED, const double *u, double *f, pdw_error *error UNUSED) {
    problem *self = context;
    self->seconds -= cpu_seconds();
#pragma omp simd
    for (int i = 0; i < SIZE; i++)
        f[i] = u[i] * (1 - u[i] * u[i]);
    self->seconds += cpu_seconds();
    return PDW_OK;
}

static double wavelet(void *context UNUSED, double t) {
    return sin(t);
}

typedef struct {
    const char *scheme;
    int order_in_time, implicit_parts; /* a split system has the second instead of the first */
} trial;

static pdw_status create(problem *self, const trial *run, const double *shape, pdw_integrator **integrator,
                         pdw_error *error) {
    const pdw_stepping stepping = {.scheme = run->scheme, .dt = run->order_in_time ? 20 : 0.5};
    const pdw_load load = {shape, wavelet, NULL};
    const pdw_split_part part = {.evaluate = diffuse, .solve = solve_part};
    self->second_order = run->order_in_time == 2;
    const pdw_system linear = {.size = SIZE,
                               .second_order = self->second_order,
                               .loads = &load,
                               .load_count = 1,
                               .solve = resolvent,
                               .context = self};
    const pdw_split_system split = {.size = SIZE,
                                    .explicit_part.evaluate = react,
                                    .implicit_parts = (pdw_split_part[]){part, part},
                                    .implicit_count = run->implicit_parts,
                                    .stabilizer = part,
                                    .context = self};
    return run->order_in_time ? pdw_integrator_create(&linear, &stepping, integrator, error)
                              : pdw_integrator_create_split(&split, &stepping, integrator, error);
}

/* Prints the best times of the callbacks and of the rest, and returns the ratio. */
static double measure(const char *grid, pdw_sparse_matrix *laplacian, const trial *run, const double *shape) {
    pdw_error error;
    problem self = {.laplacian = laplacian};
    INTEGRATOR(integrator);
    insist(create(&self, run, shape, &integrator, &error), &error);
    insist(pdw_integrator_start(integrator, 0, shape, NULL, &error), &error);
    double inside = INFINITY, outside = INFINITY;
    for (int step = -WARM_STEPS; step < TIMED_STEPS; step++) {
        self.seconds = 0;
        const double start = cpu_seconds();
        insist(pdw_integrator_step(integrator, &error), &error);
        if (step >= 0) {
            outside = fmin(outside, cpu_seconds() - start - self.seconds);
            inside = fmin(inside, self.seconds);
        }
    }
    for (int k = 0; k < self.factor_count; k++)
        pdw_pencil_destroy(&self.pencils[k]);
    const char *const kinds[] = {"split", "first order", "second order"};
    printf("%-7s %-8s %-13s %12.1f %10.1f %7.3f\n", grid, run->scheme, kinds[run->order_in_time],
           1e3 * inside, 1e3 * outside, 1 + outside / inside);
    fflush(stdout);
    return 1 + outside / inside;
}

/* Returns the worst ratio on a grid of this width. */
static double measure_all(const char *grid, int width) {
    static const trial trials[] = {{"pade10", 1, 0}, {"pade10", 2, 0}, {"ls5-2", 2, 0}, {"sdigark3b", 1, 0},
                                   {"airk-l", 0, 2}, {"scm-a2", 0, 2}, {"imex3", 0, 1}};
    PDW_SCRATCH(scratch);
    double *shape = new_vector(&scratch, SIZE), worst = 0;
    assembly parts = {0};
    for (int k = 0; k < SIZE; k++) {
        shape[k] = sin(k);
        if (k % width > 0)
            assembly_connect(&parts, k, k - 1, 100);
        if (k >= width)
            assembly_connect(&parts, k, k - width, 100);
    }
    MATRIX(laplacian) = assembly_finish(&parts, SIZE);
    for (size_t k = 0; k < sizeof trials / sizeof *trials; k++)
        worst = fmax(worst, measure(grid, laplacian, &trials[k], shape));
    return worst;
}

int main(int count, char **arguments) {
    omp_set_num_threads(1);
    printf("%-7s %-8s %-13s %12s %10s %7s\n", "grid", "scheme", "system", "callbacks/ms", "rest/ms", "ratio");
    printf("worst ratio with tridiagonal solves: %.3f\n", measure_all("line", SIZE));
    if (count < 2 || strcmp(arguments[1], "line") != 0)
        printf("worst ratio with sparse solves: %.3f\n", measure_all("square", 1000));
    return 0;
}
