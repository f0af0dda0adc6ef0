/* u_t = (d u_x)_x + f with period 1 and d = 4 + 3 cos(2 pi x), on 64 points with Fourier derivatives. The
 * solution is sin(20 t) exp(sin(2 pi x)). */
#include "schemes/splitting/stepper.h"
#include "validation/tables/tables.h"

#include <cblas.h>

enum { N = 64 };
static const double delta = 0.1732, sigma = 2.69;

typedef struct {
    double shape[N], whole[N * N], whole_shape[N]; /* exp(sin(2 pi x)); L by rows; (d shape')' */
    double tau, inverse[N * N];                    /* of I - tau A_0 */
} problem;

/* The Nyquist mode has no derivative, in L and in A_0 alike. */
static double wavenumber(int mode) {
    return mode == N / 2 ? 0 : 2 * M_PI * (mode < N / 2 ? mode : mode - N);
}

static void set_up(problem *self) {
    double derivative[N] = {0}; /* entry (i, j) is derivative[i - j] */
    for (int offset = 0; offset < N; offset++)
        for (int mode = 0; mode < N; mode++)
            derivative[offset] -= wavenumber(mode) * sin(2 * M_PI * (mode * offset % N) / N) / N;
    for (int i = 0; i < N; i++) {
        const double s = sin(2 * M_PI * i / N), c = cos(2 * M_PI * i / N);
        self->shape[i] = exp(s);
        self->whole_shape[i] = 4 * M_PI * M_PI * exp(s) * ((4 + 3 * c) * (c * c - s) - 3 * s * c);
        for (int j = 0; j < N; j++)
            for (int k = 0; k < N; k++)
                self->whole[i * N + j] += derivative[(i - k + N) % N] * (4 + 3 * cos(2 * M_PI * k / N)) *
                                          derivative[(k - j + N) % N];
    }
}

static pdw_status evaluate(void *context, double t, const double *u, double *f, pdw_error *error UNUSED) {
    const problem *self = context;
    const double slope = 20 * cos(20 * t), value = sin(20 * t);
    for (int i = 0; i < N; i++)
        f[i] = slope * self->shape[i] - value * self->whole_shape[i];
    cblas_dgemv(CblasRowMajor, CblasNoTrans, N, N, 1, self->whole, N, u, 1, 1, f, 1);
    return PDW_OK;
}

static pdw_status solve(void *context, double t UNUSED, double tau, double *u, pdw_error *error UNUSED) {
    problem *self = context;
    for (int offset = 0; offset < N && tau != self->tau; offset++) {
        double entry = 0;
        for (int mode = 0; mode < N; mode++)
            entry +=
                cos(2 * M_PI * (mode * offset % N) / N) / (1 + tau * wavenumber(mode) * wavenumber(mode)) / N;
        for (int i = 0; i < N; i++)
            self->inverse[i * N + (i + offset) % N] = entry;
    }
    self->tau = tau;
    double right[N];
    cblas_dcopy(N, u, 1, right, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, N, N, 1, self->inverse, N, right, 1, 0, u, 1);
    return PDW_OK;
}

static double error_at(const problem *self, double t, const double *u) {
    double largest = 0;
    for (int i = 0; i < N; i++)
        largest = worst(largest, fabs(u[i] - sin(20 * t) * self->shape[i]));
    return largest;
}

static pdw_status evaluate_part(void *self, int part UNUSED, double t, const double *u, double *f,
                                pdw_error *error) {
    return evaluate(self, t, u, f, error);
}

static pdw_status solve_part(void *self, int part UNUSED, double t, double tau, double *u, pdw_error *error) {
    return solve(self, t, tau, u, error);
}

typedef struct {
    double last, largest;
} errors;

/* From exact values at `order` levels that end at step `first`, which only the inner interface takes. */
static errors from_exact_start(problem *self, int order, double dt, int first, double end) {
    pdw_error error;
    PDW_SCRATCH(scratch);
    const pdw_splitting method = method_named(imex_name(order), delta);
    const pdw_split_operator system = {N, 0, true, self, evaluate_part, solve_part, NULL, NULL};
    pdw_splitter splitter;
    MUST(pdw_splitter_init(&scratch, &method, &system, dt, sigma, &splitter, &error));
    for (int level = first - order + 1; level <= first; level++) {
        for (int i = 0; i < N; i++)
            splitter.next[i] = sin(20 * level * dt) * self->shape[i];
        MUST(pdw_imex_accept(&splitter, level * dt, &error));
    }
    errors found = {0};
    for (int step = first; step * dt < end; step++) {
        MUST(pdw_splitter_step(&splitter, step * dt, &error));
        found.last = error_at(self, (step + 1) * dt, splitter.u);
        found.largest = worst(found.largest, found.last);
    }
    return found;
}

static double largest_error_from_own_start(problem *self, int order, double dt, double end) {
    const pdw_split_system system = {
        .size = N, .explicit_part.evaluate = evaluate, .stabilizer.solve = solve, .context = self};
    const pdw_stepping stepping = {.scheme = imex_name(order), .dt = dt, .delta = delta, .sigma = sigma};
    pdw_error error;
    INTEGRATOR(integrator);
    MUST(pdw_integrator_create_split(&system, &stepping, &integrator, &error));
    double u[N], largest = 0;
    for (int step = 1; step * dt <= end; step++) {
        MUST(pdw_integrator_evaluate(integrator, step * dt, u, NULL, &error));
        largest = worst(largest, error_at(self, step * dt, u));
    }
    return largest;
}

void imex_diffusion(report *out) {
    /* -log2 dt, then orders 1 to 5; the first two digits are published. */
    static const double expected[][6] = {
        {0, 7.862, 46.86, 338.9, 904.2, 884.4},
        {6, 0.2219, 0.6012, 2.492, 2.846, 7.083},
        {10, 9.078e-2, 1.243e-2, 8.459e-4, 2.004e-4, 1.031e-5},
        {11, 4.794e-2, 2.828e-3, 1.326e-4, 1.087e-5, 3.844e-7},
        {12, 2.458e-2, 6.667e-4, 1.829e-5, 6.119e-7, 1.336e-8},
    };
    problem self = {0};
    set_up(&self);
    for (int row = 0; row < (out->quick ? 3 : COUNT(expected)); row++)
        for (int order = 1; order <= PDW_MAX_IMEX_ORDER; order++) {
            const double wanted = expected[row][order];
            compare(out, wanted, from_exact_start(&self, order, exp2(-expected[row][0]), 0, 5).last,
                    splitting_tolerance(wanted), "imex%d, dt = 2^-%g", order, expected[row][0]);
        }
    for (int level = 8; level <= (out->quick ? 10 : 12); level += 2)
        for (int order = 3; order <= 5; order += 2) {
            const double wanted = from_exact_start(&self, order, exp2(-level), order - 1, 0.5).largest;
            compare(out, wanted, largest_error_from_own_start(&self, order, exp2(-level), 0.5),
                    splitting_tolerance(wanted), "imex%d, dt = 2^-%d, start-up against exact start", order,
                    level);
        }
}
