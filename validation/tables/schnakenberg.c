/* Stabilizing corrections on Schnakenberg's reaction and diffusion of u and v, on 40 by 40 cells. */
#include "schemes/splitting/stepper.h"
#include "system/pencil.h"
#include "validation/tables/tables.h"

#include <string.h>

enum { SIDE = 40, CELLS = SIDE * SIDE, SIZE = 2 * CELLS };

static void initial_state(double *state) {
    for (int j = 0; j < SIDE; j++)
        for (int i = 0; i < SIDE; i++) {
            const double x = (i + 0.5) / SIDE - 1.0 / 4, y = (j + 0.5) / SIDE - 1.0 / 6;
            state[j * SIDE + i] = 0.9 + 0.001 * exp(-100 * (x * x + y * y));
            state[CELLS + j * SIDE + i] = 0.95;
        }
}

static pdw_status react(void *unused UNUSED, double t UNUSED, const double *state, double *f,
                        pdw_error *error UNUSED) {
    for (int k = 0; k < CELLS; k++) {
        const double u = state[k], converted = u * u * state[CELLS + k];
        f[k] = 100 * (0.1305 - u + converted);
        f[CELLS + k] = 100 * (0.7695 - converted);
    }
    return PDW_OK;
}

static pdw_sparse_matrix *diffusion(bool along_x, bool along_y) {
    assembly parts = {0};
    for (int k = 0; k < SIZE; k++) {
        const double weight = (k < CELLS ? 0.05 : 1) * SIDE * SIDE;
        if (along_x && k % SIDE > 0)
            assembly_connect(&parts, k, k - 1, weight);
        if (along_y && k % CELLS >= SIDE)
            assembly_connect(&parts, k, k - SIDE, weight);
    }
    return assembly_finish(&parts, SIZE);
}

static void integrate(const char *scheme, const pdw_split_part *parts, int count, int rate, double *state) {
    const pdw_split_system system = {
        .size = SIZE, .explicit_part.evaluate = react, .implicit_parts = parts, .implicit_count = count};
    initial_state(state);
    run_split(&system, (pdw_stepping){.scheme = scheme, .dt = 1.0 / rate, .solver = "cholmod"}, 0.5, state);
}

/* The public interface refuses type B with two implicit parts. This goes beneath it, to show why. */
typedef struct {
    const pdw_split_part *parts;
    pdw_pencil *pencils[2];
} directions;

static pdw_status evaluate_part(void *self, int part, double t, const double *u, double *f,
                                pdw_error *error) {
    if (part == 0)
        return react(NULL, t, u, f, error);
    pdw_sparse_matrix_multiply(((directions *)self)->parts[part - 1].matrix, u, false, f);
    return PDW_OK;
}

static pdw_status solve_part(void *self, int part, double t UNUSED, double tau UNUSED, double *u,
                             pdw_error *error) {
    return pdw_pencil_solve(((directions *)self)->pencils[part - 1], 0, u, error);
}

/* Leaves the last finite state. */
static void integrate_refused(const char *scheme, const pdw_split_part *parts, int rate, double *state) {
    pdw_error error;
    PDW_SCRATCH(scratch);
    directions both = {.parts = parts};
    const pdw_splitting method = method_named(scheme, 1);
    const pdw_split_operator system = {SIZE, 2, true, &both, evaluate_part, solve_part, NULL, NULL};
    pdw_splitter splitter;
    MUST(pdw_splitter_init(&scratch, &method, &system, 1.0 / rate, 1, &splitter, &error));
    for (int k = 0; k < 2; k++) {
        const pdw_pencil_plan plan = {
            "I - tau L", SIZE, 1, {NULL, parts[k].matrix}, {{1, -splitter.taus[0]}}};
        MUST(pdw_pencil_create(&plan, "cholmod", NULL, &both.pencils[k], &error));
    }
    initial_state(splitter.u);
    for (int step = 0; step < rate / 2; step++)
        if (pdw_splitter_step(&splitter, (double)step / rate, &error) != PDW_OK)
            break;
    memcpy(state, splitter.u, SIZE * sizeof *state);
    for (int k = 0; k < 2; k++)
        pdw_pencil_destroy(&both.pencils[k]);
}

static double rms_distance(const double *a, const double *b) {
    double total = 0;
    for (int k = 0; k < CELLS; k++)
        total = hypot(total, a[k] - b[k]);
    return total / SIDE;
}

static void check_reference(report *out, const double *reference) {
    static const double zero[CELLS];
    double least = INFINITY, most = 0;
    for (int k = 0; k < CELLS; k++) {
        least = fmin(least, reference[k]);
        most = fmax(most, reference[k]);
    }
    compare(out, 1.062341824, rms_distance(reference, zero), 1e-8, "converged u, root mean square");
    compare(out, 0.253005561, least, 1e-8, "converged u, minimum");
    compare(out, 2.595258681, most, 1e-8, "converged u, maximum");
}

void schnakenberg(report *out) {
    /* 1 / dt, then the four schemes with one implicit part and with two; 0 stands for values beyond 1e6. */
    static const double expected[][9] = {
        {400, 6.988e-03, 3.187e-02, 1.358e-03, 3.958e-04, 7.859e-03, 3.878e-02, 0, 0},
        {800, 1.878e-03, 1.074e-02, 3.308e-04, 9.405e-05, 2.017e-03, 1.231e-02, 0, 0},
        {3200, 1.237e-04, 9.371e-04, 2.030e-05, 5.754e-06, 1.263e-04, 9.830e-04, 2.022e-05, 5.739e-06},
        {6400, 3.119e-05, 2.524e-04, 5.059e-06, 1.436e-06, 3.152e-05, 2.590e-04, 5.049e-06, 1.435e-06},
    };
    static const char *const schemes[] = {"scm-a1", "scm-a2", "scm-b1", "scm-b2"};
    MATRIX(whole) = diffusion(true, true);
    MATRIX(along_x) = diffusion(true, false);
    MATRIX(along_y) = diffusion(false, true);
    const pdw_split_part one[] = {{.matrix = whole}}, two[] = {{.matrix = along_x}, {.matrix = along_y}};
    double reference[SIZE], state[SIZE];
    integrate("airk-l", two, 2, out->quick ? 1600 : 25600, reference);
    if (!out->quick)
        check_reference(out, reference);

    for (int row = 0; row < (out->quick ? 1 : COUNT(expected)); row++)
        for (int k = 0; k < 8; k++) {
            const char *scheme = schemes[k % 4];
            const int rate = (int)expected[row][0], count = 1 + k / 4;
            if (k < 6)
                integrate(scheme, count == 1 ? one : two, count, rate, state);
            else
                integrate_refused(scheme, two, rate, state);
            const double wanted = expected[row][k + 1], measured = rms_distance(state, reference);
            if (wanted > 0)
                compare(out, wanted, measured, splitting_tolerance(wanted), "%s, %d implicit, dt = 1/%d",
                        scheme, count, rate);
            else
                compare(out, 1, measured > 1e6, 0, "%s, %d implicit, dt = 1/%d, fails", scheme, count, rate);
        }
}
