/* Users' linear systems against exact solutions and against each other. */
#include "system/integrator.h"
#include "system/matrix.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/matrices.h"

#include <pthread.h>

/* Not tridiagonal, and longer than a block of the vector passes. */
enum { N = 301 };

/* M = 2 + a ring, C = 0.3 + another, K = 3 + a third; `skew` makes K unsymmetric. */
static pdw_sparse_matrix *ring(double diagonal, double coupling, double skew) {
    assembly parts = {0};
    for (int i = 0; i < N; i++) {
        assembly_add(&parts, i, i, diagonal);
        assembly_connect(&parts, i, (i + 1) % N, -coupling * (1 + 0.5 * sin(i)));
        assembly_add(&parts, i, (i + 2) % N, skew);
    }
    return assembly_finish(&parts, N);
}

/* The loads make x_i = shape_i sin(t + 1) the solution. */
typedef struct {
    pdw_sparse_matrix *matrices[3];
    double shape[N], products[3][N];
    pdw_load loads[3];
    pdw_system system;
} problem;

static double derivative_of_sine(void *order, double t) {
    return sin(t + 1 + M_PI / 2 * *(const int *)order);
}

static void set_up(problem *self, bool second_order, bool with_mass, double skew) {
    static int orders[] = {0, 1, 2};
    *self = (problem){.matrices = {ring(3, 1, skew), second_order && with_mass ? ring(0.3, 0.1, 0) : NULL}};
    self->matrices[1 + second_order] = with_mass ? ring(2, 0.2, 0) : NULL;
    for (int i = 0; i < N; i++)
        self->shape[i] = cos(0.7 * i);
    for (int d = 0; d <= 1 + second_order; d++) {
        if (self->matrices[d])
            pdw_sparse_matrix_multiply(self->matrices[d], self->shape, false, self->products[d]);
        else if (d == 1 + second_order)
            memcpy(self->products[d], self->shape, sizeof self->shape);
        self->loads[d] = (pdw_load){self->products[d], derivative_of_sine, &orders[d]};
    }
    self->system = (pdw_system){.size = N,
                                .second_order = second_order,
                                .stiffness.matrix = self->matrices[0],
                                .damping.matrix = second_order ? self->matrices[1] : NULL,
                                .mass.matrix = self->matrices[1 + second_order],
                                .loads = self->loads,
                                .load_count = 2 + second_order,
                                .context = self};
}

static void tear_down(problem *self) {
    for (int d = 0; d < 3; d++)
        pdw_sparse_matrix_destroy(&self->matrices[d]);
}

#define PROBLEM(name, ...)                                                                                   \
    PDW_SCOPED(tear_down) problem name;                                                                      \
    set_up(&(name), __VA_ARGS__)

static pdw_status start(const problem *self, pdw_stepping stepping, pdw_integrator **integrator,
                        pdw_error *error) {
    double x[N], v[N];
    for (int i = 0; i < N; i++) {
        x[i] = self->shape[i] * sin(1.5);
        v[i] = self->shape[i] * cos(1.5);
    }
    PDW_TRY(pdw_integrator_create(&self->system, &stepping, integrator, error));
    return pdw_integrator_start(*integrator, 0.5, x, self->system.second_order ? v : NULL, error);
}

/* The largest error of x and v from t = 0.5 to 2.5, at times that are mostly between steps. */
static double largest_error(const problem *self, const char *scheme, double dt) {
    pdw_error error;
    INTEGRATOR(integrator);
    assert_ok(
        start(self, (pdw_stepping){.scheme = scheme, .dt = dt, .solver = "umfpack"}, &integrator, &error));
    double x[N], v[N], largest = 0;
    for (int k = 0; k <= 14; k++) {
        const double t = 0.5 + k / 7.0;
        assert_ok(pdw_integrator_evaluate(integrator, t, x, self->system.second_order ? v : NULL, &error));
        for (int i = 0; i < N; i++)
            largest =
                fmax(largest, hypot(x[i] - self->shape[i] * sin(t + 1),
                                    self->system.second_order ? v[i] - self->shape[i] * cos(t + 1) : 0));
    }
    return largest;
}

TEST(every_scheme_converges_at_its_order_between_steps_too) {
    for (int form = 0; form < 4; form++) {
        PROBLEM(self, form % 2, form / 2, form == 3 ? 0.1 : 0);
        for (int k = 0; k < pdw_scheme_count(); k++) {
            const pdw_scheme scheme = pdw_scheme_at(k);
            if (scheme.family == PDW_SPLITTING || scheme.family == PDW_FITTED ||
                strncmp(scheme.name, "leapfrog", 8) == 0 || (scheme.order > 12 && form < 3))
                continue;
            const double dt = scheme.order > 4 ? 0.25 : 0.05,
                         fine = largest_error(&self, scheme.name, dt / 2);
            /* Between steps, the order is at most one more than the degree. */
            const double rate = fmin(scheme.order, scheme.degree + 1) - 0.6;
            require(
                fine < 1e-10 || (fine < 2e-3 && largest_error(&self, scheme.name, dt) > fine * exp2(rate)),
                "%s, form %d: %g then %g", scheme.name, form, largest_error(&self, scheme.name, dt), fine);
        }
    }
}

/* M = 2, C = 0.3 and K = diag(1, 2, ...), through callbacks. */
typedef struct {
    bool second_order, broken;
    int prepared, forces;
    double complex shifts[16];
    double earliest;
} diagonal;

static pdw_status prepare(void *context, const pdw_shift *shift, pdw_error *error UNUSED) {
    diagonal *self = context;
    self->shifts[shift->index] = CMPLX(shift->real, shift->imag);
    self->prepared++;
    return PDW_OK;
}

static pdw_status solve(void *context, const pdw_shift *shift, double *x, pdw_error *error) {
    const diagonal *self = context;
    if (self->broken && shift->index == 1)
        return PDW_RAISE(PDW_FAILED, "no convergence");
    const double complex s = self->shifts[shift->index];
    for (int i = 0; i < N; i++) {
        const double complex entry = (self->second_order ? 2 * s * s + 0.3 * s : 2 * s) + i + 1;
        if (shift->imag != 0)
            ((double complex *)x)[i] /= entry;
        else
            x[i] /= creal(entry);
    }
    return PDW_OK;
}

static pdw_status scale(const double *x, double constant, double slope, double *y) {
    for (int i = 0; i < N; i++)
        y[i] = (constant + slope * i) * x[i];
    return PDW_OK;
}

static pdw_status mass(void *context UNUSED, const double *x, double *y, pdw_error *error UNUSED) {
    return scale(x, 2, 0, y);
}

static pdw_status damping(void *context UNUSED, const double *x, double *y, pdw_error *error UNUSED) {
    return scale(x, 0.3, 0, y);
}

static pdw_status stiffness(void *context UNUSED, const double *x, double *y, pdw_error *error UNUSED) {
    return scale(x, 1, 1, y);
}

static pdw_status solve_mass(void *context UNUSED, double *x, pdw_error *error UNUSED) {
    return scale(x, 0.5, 0, x);
}

/* It makes x_i = t^2 the solution. */
static pdw_status force(void *context, double t, double *f, pdw_error *error UNUSED) {
    diagonal *self = context;
    self->forces++;
    self->earliest = fmin(self->earliest, t);
    for (int i = 0; i < N; i++)
        f[i] = (self->second_order ? 4 + 0.6 * t : 4 * t) + (i + 1) * t * t;
    return PDW_OK;
}

static pdw_system by_callbacks(diagonal *self) {
    return (pdw_system){.size = N,
                        .second_order = self->second_order,
                        .mass.multiply = mass,
                        .damping.multiply = self->second_order ? damping : NULL,
                        .stiffness.multiply = stiffness,
                        .force = force,
                        .prepare = prepare,
                        .solve = solve,
                        .solve_mass = solve_mass,
                        .context = self};
}

/* Rounding grows with the number of steps, 24, and for second order with its square. */
TEST(callbacks_give_a_polynomial_solution_exactly_and_a_step_allocates_nothing) {
    static const char *const schemes[] = {"Padé10",    "ls7-3",         "sdigark2",
                                          "sdigark3b", "gark-radau-ia", "gark4"};
    for (int k = 0; k < 2 * COUNT(schemes); k++) {
        pdw_error error;
        diagonal self = {.second_order = k % 2};
        const pdw_system system = by_callbacks(&self);
        INTEGRATOR(integrator);
        assert_ok(pdw_integrator_create(&system, &(pdw_stepping){.scheme = schemes[k / 2], .dt = 0.01},
                                        &integrator, &error));
        const long allocations = allocation_count();
        double x[N];
        assert_ok(pdw_integrator_evaluate(integrator, 0.2345, x, NULL, &error));
        assert_int_equal(allocation_count(), allocations);
        assert_near(pdw_integrator_time(integrator), 0.24, 1e-15);
        for (int i = 0; i < N; i++)
            assert_near(x[i], 0.2345 * 0.2345, 2e-15 * (self.second_order ? 24 * 24 : 24) * x[i]);
        assert_int_equal(self.prepared, k < 2 ? 3 : k < 10);
    }
}

TEST(a_companion_takes_one_new_sample_a_step_and_looks_back_only_if_let) {
    for (int look_back = 0; look_back < 2; look_back++) {
        pdw_error error;
        diagonal self = {0};
        const pdw_system system = by_callbacks(&self);
        INTEGRATOR(integrator);
        assert_ok(pdw_integrator_create(
            &system, &(pdw_stepping){.scheme = "sdigark3b", .dt = 0.1, .look_back = look_back}, &integrator,
            &error));
        assert_ok(pdw_integrator_evaluate(integrator, 2, NULL, NULL, &error));
        assert_int_equal(self.forces, look_back ? 24 : 21);
        assert_near(self.earliest, -0.3 * look_back, 1e-15);
    }
}

TEST(a_failed_step_can_be_taken_again) {
    pdw_error error;
    diagonal self = {.second_order = true};
    const pdw_system system = by_callbacks(&self);
    INTEGRATOR(integrator);
    assert_ok(
        pdw_integrator_create(&system, &(pdw_stepping){.scheme = "pade10", .dt = 0.5}, &integrator, &error));
    assert_ok(pdw_integrator_step(integrator, &error));
    self.broken = true;
    assert_raises(PDW_FAILED, "in the step from t = 0.5: the callback 'solve' failed: no convergence",
                  pdw_integrator_step(integrator, &error));
    assert_int_equal(pdw_integrator_step(integrator, NULL), PDW_FAILED);
    double x[N], v[N];
    assert_raises(PDW_BAD_INPUT, "not at hand", pdw_integrator_evaluate(integrator, 0.4, x, v, &error));
    self.broken = false;
    assert_ok(pdw_integrator_evaluate(integrator, 1, x, v, &error));
    assert_near(x[N - 1], 1, 1e-13);
    assert_near(v[N - 1], 2, 1e-12);
}

TEST(symmetry_picks_the_back_end) {
    for (int k = 0; k < 3; k++) {
        pdw_error error;
        PROBLEM(self, true, true, (double[]){0, 1e-16, 1e-12}[k]);
        INTEGRATOR(integrator);
        assert_ok(start(&self, (pdw_stepping){.scheme = "pade10", .dt = 0.1}, &integrator, &error));
        assert_int_equal(strcmp(pdw_integrator_backend(integrator), "umfpack") == 0, k == 2);
        const long allocations = allocation_count();
        assert_ok(pdw_integrator_evaluate(integrator, 1.5, NULL, NULL, &error));
        assert_int_equal(allocation_count(), allocations);
        assert_near(pdw_integrator_state(integrator, 0)[7], self.shape[7] * sin(2.5), 1e-12);
    }
}

TEST(a_resumed_integrator_gives_the_same_bits_and_probes_match_the_whole) {
    static const char *const schemes[] = {"pade6", "ls5-2", "sdigark3b", "gark4"};
    PROBLEM(self, true, true, 0);
    for (int k = 0; k < COUNT(schemes); k++) {
        pdw_error error;
        const pdw_stepping stepping = {.scheme = schemes[k], .dt = 0.1};
        INTEGRATOR(unbroken);
        INTEGRATOR(resumed);
        assert_ok(start(&self, stepping, &unbroken, &error));
        assert_ok(start(&self, stepping, &resumed, &error));
        assert_ok(pdw_integrator_evaluate(unbroken, 0.7, NULL, NULL, &error));
        assert_ok(pdw_integrator_resume(resumed, 0.5, pdw_integrator_steps(unbroken),
                                        pdw_integrator_state(unbroken, 0), pdw_integrator_state(unbroken, 1),
                                        &error));
        double v[N], probed[2];
        assert_ok(pdw_integrator_evaluate(unbroken, 1.234, NULL, v, &error));
        assert_ok(pdw_integrator_evaluate(resumed, 1.234, NULL, NULL, &error));
        assert_ok(pdw_integrator_probe(resumed, 1.234, 1, 2, (int[]){N - 1, 3}, probed, &error));
        assert_true(probed[0] == v[N - 1] && probed[1] == v[3]);
    }
}

typedef struct {
    const problem *shared;
    const char *scheme;
    double x[N];
    pdw_status status;
} job;

static pdw_status integrate(void *context, pdw_error *error) {
    job *work = context;
    INTEGRATOR(integrator);
    PDW_TRY(start(work->shared, (pdw_stepping){.scheme = work->scheme, .dt = 0.05}, &integrator, error));
    return pdw_integrator_evaluate(integrator, 5, work->x, NULL, error);
}

static void *integrate_in_thread(void *context) {
    ((job *)context)->status = integrate(context, NULL);
    return NULL;
}

TEST(two_integrators_run_in_two_threads) {
    PROBLEM(self, true, true, 0);
    job alone[] = {{.shared = &self, .scheme = "pade10"}, {.shared = &self, .scheme = "pade8"}};
    job together[] = {alone[0], alone[1]};
    pthread_t threads[2];
    for (int k = 0; k < 2; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, integrate_in_thread, &together[k]), 0);
    for (int k = 0; k < 2; k++)
        assert_int_equal(pthread_join(threads[k], NULL), 0);
    for (int k = 0; k < 2; k++) {
        pdw_error error;
        assert_ok(integrate(&alone[k], &error));
        assert_int_equal(together[k].status, PDW_OK);
        assert_memory_equal(together[k].x, alone[k].x, sizeof alone[k].x);
    }
}

TEST(a_want_of_memory_is_reported) {
    PROBLEM(self, true, true, 0.1);
    fail_each_allocation(integrate, &(job){.shared = &self, .scheme = "pade4"});
    fail_each_allocation(integrate, &(job){.shared = &self, .scheme = "rk4"});
}

static void refused(const char *cause, pdw_system system, const char *scheme, double dt) {
    pdw_error error;
    INTEGRATOR(integrator);
    assert_raises(
        PDW_BAD_INPUT, cause,
        pdw_integrator_create(&system, &(pdw_stepping){.scheme = scheme, .dt = dt}, &integrator, &error));
    assert_null(integrator);
}

TEST(a_wrong_system_is_refused_with_its_cause) {
    MATRIX(one) = dense_matrix(1, (double[]){1});
    const pdw_coefficient k = {.matrix = one};
    const pdw_system good = {.size = 1, .stiffness = k};
    refused("did you mean 'pade10'", good, "pde10", 1);
    refused("no scheme", good, NULL, 1);
    refused("dt must be positive", good, "pade4", 0);
    refused("dt must be positive", good, "pade4", NAN);
    refused("needs a split system", good, "airk-l", 1);
    refused("only for wave decks", good, "leapfrog", 1);
    refused("size must be", (pdw_system){.stiffness = k}, "pade4", 1);
    refused("stiffness: the matrix has size 1", (pdw_system){.size = 2, .stiffness = k}, "pade4", 1);
    refused("needs a 'solve' callback", (pdw_system){.size = 1}, "pade4", 1);
    refused("needs 'stiffness'", (pdw_system){.size = 1, .solve = solve}, "rk4", 1);
    refused("needs 'solve_mass'", (pdw_system){.size = 1, .stiffness = k, .mass.multiply = mass}, "rk4", 1);
    refused("not both", (pdw_system){.size = 1, .stiffness = {one, stiffness}}, "pade4", 1);
    refused("second order", (pdw_system){.size = 1, .stiffness = k, .damping = k}, "pade4", 1);
    refused("load_count", (pdw_system){.size = 1, .stiffness = k, .load_count = 1}, "pade4", 1);
    refused("loads[0]", (pdw_system){.size = 1, .stiffness = k, .loads = &(pdw_load){0}, .load_count = 1},
            "pade4", 1);
}

TEST(wrong_times_and_values_are_refused_and_a_blow_up_is_reported) {
    pdw_error error;
    MATRIX(stiff) = dense_matrix(1, (double[]){1e6});
    INTEGRATOR(integrator);
    assert_ok(pdw_integrator_create(&(pdw_system){.size = 1, .stiffness.matrix = stiff},
                                    &(pdw_stepping){.scheme = "rk4", .dt = 1}, &integrator, &error));
    double x = 1;
    assert_raises(PDW_BAD_INPUT, "first order", pdw_integrator_start(integrator, 0, &x, &x, &error));
    assert_raises(PDW_BAD_INPUT, "initial x",
                  pdw_integrator_start(integrator, 0, (double[]){NAN}, NULL, &error));
    assert_raises(PDW_BAD_INPUT, "beyond the reach",
                  pdw_integrator_evaluate(integrator, 1e30, &x, NULL, &error));
    assert_raises(PDW_BAD_INPUT, "not at hand", pdw_integrator_evaluate(integrator, -0.5, &x, NULL, &error));
    assert_raises(PDW_BAD_INPUT, "NULL", pdw_integrator_step(NULL, &error));
    assert_ok(pdw_integrator_start(integrator, 0, &x, NULL, &error));
    assert_raises(PDW_FAILED, "too long for an explicit scheme",
                  pdw_integrator_evaluate(integrator, 100, &x, NULL, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scheme_converges_at_its_order_between_steps_too),
        cmocka_unit_test(callbacks_give_a_polynomial_solution_exactly_and_a_step_allocates_nothing),
        cmocka_unit_test(a_companion_takes_one_new_sample_a_step_and_looks_back_only_if_let),
        cmocka_unit_test(a_failed_step_can_be_taken_again),
        cmocka_unit_test(symmetry_picks_the_back_end),
        cmocka_unit_test(a_resumed_integrator_gives_the_same_bits_and_probes_match_the_whole),
        cmocka_unit_test(two_integrators_run_in_two_threads),
        cmocka_unit_test(a_want_of_memory_is_reported),
        cmocka_unit_test(a_wrong_system_is_refused_with_its_cause),
        cmocka_unit_test(wrong_times_and_values_are_refused_and_a_blow_up_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
