/* Split systems through the public interface. validation/tables holds the methods' expected values. */
#include "schemes/splitting/stability.h"
#include "system/matrix.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/matrices.h"

enum { N = 275 };

/* M u' = A u + B u + g(t) - u^3, with the g that makes u_i = cos(i) sin(t + 1) the solution. */
typedef struct {
    pdw_sparse_matrix *mass, *a, *b;
    pdw_split_part parts[2];
    pdw_split_system system;
} problem;

static void solution(double t, double *u) {
    for (int i = 0; i < N; i++)
        u[i] = cos(i) * sin(t + 1);
}

static pdw_status source(void *context, double t, double *f, pdw_error *error UNUSED) {
    const problem *self = context;
    double u[N];
    solution(t + M_PI / 2, u);
    pdw_sparse_matrix_multiply(self->mass, u, false, f);
    solution(t + M_PI, u);
    pdw_sparse_matrix_multiply(self->a, u, true, f);
    if (self->system.implicit_count == 2)
        pdw_sparse_matrix_multiply(self->b, u, true, f);
    for (int i = 0; i < N; i++)
        f[i] -= u[i] * u[i] * u[i];
    return PDW_OK;
}

static pdw_status cubic(void *context UNUSED, double t UNUSED, const double *u, double *f,
                        pdw_error *error UNUSED) {
    for (int i = 0; i < N; i++)
        f[i] = -u[i] * u[i] * u[i];
    return PDW_OK;
}

static void set_up(problem *self, int implicit_count) {
    self->mass = tridiagonal_matrix(N, 0.2, 1.5, 0.2);
    self->a = tridiagonal_matrix(N, 0.5, -1, 0.5);
    self->b = tridiagonal_matrix(N, 0.4, -0.5, 0.1);
    self->parts[0] = (pdw_split_part){.matrix = self->a, .source = source};
    self->parts[1] = (pdw_split_part){.matrix = self->b};
    self->system = (pdw_split_system){.size = N,
                                      .mass.matrix = self->mass,
                                      .explicit_part.evaluate = cubic,
                                      .implicit_parts = self->parts,
                                      .implicit_count = implicit_count,
                                      .stabilizer.matrix = self->a,
                                      .context = self};
}

static void tear_down(problem *self) {
    pdw_sparse_matrix_destroy(&self->mass);
    pdw_sparse_matrix_destroy(&self->a);
    pdw_sparse_matrix_destroy(&self->b);
}

/* From t = 1 to 2, after a false start. */
static double final_error(const problem *self, const char *scheme, int steps) {
    pdw_error error;
    INTEGRATOR(integrator);
    const pdw_stepping stepping = {.scheme = scheme, .dt = 1.0 / steps, .delta = 0.8, .sigma = 1.5};
    assert_ok(pdw_integrator_create_split(&self->system, &stepping, &integrator, &error));
    const long allocations = allocation_count();
    double u[N], exact[N], largest = 0;
    assert_ok(pdw_integrator_evaluate(integrator, 7 * stepping.dt, u, NULL, &error));
    solution(1, u);
    assert_ok(pdw_integrator_start(integrator, 1, u, NULL, &error));
    assert_ok(pdw_integrator_evaluate(integrator, 2, u, NULL, &error));
    assert_int_equal(allocation_count(), allocations);
    solution(2, exact);
    for (int i = 0; i < N; i++)
        largest = fmax(largest, fabs(u[i] - exact[i]));
    return largest;
}

TEST(every_method_reaches_its_order_with_a_mass_matrix_and_allocates_nothing) {
    for (int k = 0; k < pdw_scheme_count(); k++) {
        const pdw_scheme scheme = pdw_scheme_at(k);
        if (scheme.family != PDW_SPLITTING)
            continue;
        PDW_SCOPED(tear_down) problem self;
        set_up(&self, pdw_splitting_of(&scheme, 1).scm.type_b ? 1 : 2);
        const double order = log2(final_error(&self, scheme.name, 40) / final_error(&self, scheme.name, 80));
        require(fabs(order - scheme.order) < 0.3, "%s has order %g", scheme.name, order);
    }
}

/* M = 2, and every part is -u, as callbacks. */
static pdw_status twice(void *context UNUSED, const double *x, double *y, pdw_error *error UNUSED) {
    *y = 2 * *x;
    return PDW_OK;
}

static pdw_status halve(void *context UNUSED, double *x, pdw_error *error UNUSED) {
    *x /= 2;
    return PDW_OK;
}

static pdw_status decay(void *context UNUSED, double t UNUSED, const double *u, double *f,
                        pdw_error *error UNUSED) {
    *f = -*u;
    return PDW_OK;
}

static pdw_status solve_decay(void *broken, double t UNUSED, double tau, double *u, pdw_error *error UNUSED) {
    *u /= 2 + tau;
    return *(bool *)broken ? PDW_FAILED : PDW_OK;
}

TEST(steps_through_callbacks_match_the_amplification_factor_and_survive_a_failure) {
    static const struct {
        const char *scheme;
        int parts;
    } rows[] = {{"airk-l4", 2}, {"scm-a2", 3}, {"scm-b2", 1}, {"imex1", 1}, {"imex4", 1}};
    const pdw_split_part part = {.evaluate = decay, .solve = solve_decay};
    for (int k = 0; k < COUNT(rows); k++) {
        pdw_error error;
        bool broken = false;
        const pdw_split_system system = {1,
                                         {.multiply = twice},
                                         part,
                                         (pdw_split_part[]){part, part, part},
                                         rows[k].parts,
                                         part,
                                         halve,
                                         &broken};
        INTEGRATOR(integrator);
        assert_ok(pdw_integrator_create_split(&system, &(pdw_stepping){.scheme = rows[k].scheme, .dt = 0.1},
                                              &integrator, &error));
        double before = 1, after = 0;
        assert_ok(pdw_integrator_start(integrator, 0, &before, NULL, &error));
        assert_ok(pdw_integrator_evaluate(integrator, 10, &before, NULL, &error));
        broken = true;
        assert_raises(PDW_FAILED, "the callback 'solve' failed", pdw_integrator_step(integrator, &error));
        broken = false;
        assert_ok(pdw_integrator_evaluate(integrator, 10.1, &after, NULL, &error));
        assert_raises(PDW_BAD_INPUT, "between steps",
                      pdw_integrator_evaluate(integrator, 10.15, &after, NULL, &error));

        pdw_scheme scheme;
        assert_ok(pdw_scheme_find(rows[k].scheme, &scheme, &error));
        const pdw_splitting method = pdw_splitting_of(&scheme, 1);
        assert_near(after / before,
                    creal(pdw_splitting_factor(&method, (double complex[]){-0.05, -0.05, -0.05, -0.05},
                                               rows[k].parts)),
                    1e-13);
    }
}

static void refused(const char *cause, const pdw_split_system *system, pdw_stepping stepping) {
    pdw_error error;
    INTEGRATOR(integrator);
    stepping.dt = 1;
    assert_raises(PDW_BAD_INPUT, cause, pdw_integrator_create_split(system, &stepping, &integrator, &error));
}

TEST(a_system_that_a_method_cannot_take_is_refused) {
    PDW_SCOPED(tear_down) problem self;
    set_up(&self, 2);
    refused("type B amplifies stiff modes", &self.system, (pdw_stepping){.scheme = "scm-b1"});
    refused("type B amplifies stiff modes", &self.system, (pdw_stepping){.scheme = "scm-b2"});
    refused("no splitting method", &self.system, (pdw_stepping){.scheme = "pade4"});
    refused("delta must be", &self.system, (pdw_stepping){.scheme = "imex3", .delta = 1.5});
    refused("sigma must be", &self.system, (pdw_stepping){.scheme = "imex3", .sigma = -1});
    self.system.stabilizer.matrix = NULL;
    refused("needs a stabilizer", &self.system, (pdw_stepping){.scheme = "imex3"});
    self.parts[1] = (pdw_split_part){.evaluate = cubic};
    refused("implicit_parts[1]: give 'solve'", &self.system, (pdw_stepping){.scheme = "airk-l"});
    self.parts[1].matrix = self.b;
    refused("implicit_parts[1]: 'evaluate' gives the whole", &self.system,
            (pdw_stepping){.scheme = "airk-l"});
    self.system.implicit_count = 1;
    refused("two implicit parts", &self.system, (pdw_stepping){.scheme = "airk-l"});
    self.system.implicit_count = 9;
    refused("implicit_count", &self.system, (pdw_stepping){.scheme = "scm-a1"});
}

/* Diffusion on a ring, whose constants are a null space, with a diffusivity from 1 to `contrast`, and
 * advection. */
enum { RING = 24 };

static pdw_sparse_matrix *ring_diffusion(double contrast, double speed) {
    assembly parts = {0};
    for (int i = 0; i < RING; i++) {
        assembly_connect(&parts, i, (i + 1) % RING, i < RING / 2 ? 1 : contrast);
        assembly_add(&parts, i, (i + 1) % RING, speed);
        assembly_add(&parts, (i + 1) % RING, i, -speed);
    }
    return assembly_finish(&parts, RING);
}

/* What is left of a rough u of mean zero after 2000 steps; infinite after a blow-up. */
static double remainder_of(const pdw_sparse_matrix *whole, const pdw_sparse_matrix *laplacian,
                           pdw_stepping stepping) {
    pdw_error error;
    const pdw_split_system system = {
        .size = RING, .explicit_part.matrix = whole, .stabilizer.matrix = laplacian};
    double u[RING] = {1, -1}, largest = 0;
    stepping.solver = "cholmod";
    INTEGRATOR(integrator);
    assert_ok(pdw_integrator_create_split(&system, &stepping, &integrator, &error));
    assert_ok(pdw_integrator_start(integrator, 0, u, NULL, &error));
    if (pdw_integrator_evaluate(integrator, 2000 * stepping.dt, u, NULL, &error) != PDW_OK)
        return INFINITY;
    for (int i = 1; i < RING; i++)
        largest = fmax(largest, fabs(u[i] - u[0]));
    return largest;
}

/* Over long and short steps, and over the Fourier modes of a ring with either diffusivity throughout. */
static double largest_root(const pdw_stepping *stepping, double contrast, double speed) {
    pdw_error error;
    pdw_scheme scheme;
    assert_ok(pdw_scheme_find(stepping->scheme, &scheme, &error));
    const pdw_splitting method = pdw_splitting_of(&scheme, stepping->delta);
    double largest = 0;
    for (int mode = 1; mode < RING; mode++)
        for (int k = 0; k < 16; k++) {
            const double angle = 2 * M_PI * mode / RING, dt = pow(10, floor(k / 2.0) - 1);
            const double laplacian = dt * (2 * cos(angle) - 2), implicit = stepping->sigma * laplacian;
            const double complex whole = (k % 2 ? contrast : 1) * laplacian + 2 * I * dt * speed * sin(angle);
            largest =
                fmax(largest,
                     cabs(pdw_splitting_factor(&method, (double complex[]){whole - implicit, implicit}, 1)));
        }
    return largest;
}

TEST(chosen_parameters_are_stable_for_every_step) {
    static const char *const schemes[] = {"imex1", "imex2", "imex3", "imex4", "imex5"};
    static const double cases[][2] = {{1.05, 0}, {7, 0}, {1000, 0}, {1, 0.1}};
    MATRIX(laplacian) = ring_diffusion(1, 0);
    for (int k = 0; k < COUNT(cases) * COUNT(schemes); k++) {
        pdw_error error;
        const int order = 1 + k % COUNT(schemes);
        const double contrast = cases[k / COUNT(schemes)][0], speed = cases[k / COUNT(schemes)][1];
        MATRIX(whole) = ring_diffusion(contrast, speed);
        pdw_stepping ranged = {.scheme = schemes[order - 1]}, bounded = ranged;
        assert_ok(pdw_imex_from_range(order, whole, laplacian, 1, &ranged.delta, &ranged.sigma, &error));
        assert_true(largest_root(&ranged, contrast, speed) < 1);
        if (speed != 0)
            continue;
        assert_ok(pdw_imex_from_bounds(order, 1, contrast, &bounded.delta, &bounded.sigma, &error));
        assert_true(largest_root(&bounded, contrast, speed) < 1);
        assert_near(ranged.delta, bounded.delta, 0.1 * bounded.delta);
    }
}

TEST(chosen_parameters_survive_steps_at_which_semi_implicit_bdf_blows_up) {
    pdw_error error;
    MATRIX(laplacian) = ring_diffusion(1, 0);
    MATRIX(whole) = ring_diffusion(7, 0);
    pdw_stepping stepping = {.scheme = "imex3", .dt = 100};
    assert_ok(pdw_imex_from_bounds(3, 1, 7, &stepping.delta, &stepping.sigma, &error));
    assert_below(remainder_of(whole, laplacian, stepping), 0.1);
    stepping.delta = 1;
    assert_true(remainder_of(whole, laplacian, stepping) > 1e6);
}

TEST(parameters_that_cannot_be_found_are_refused) {
    pdw_error error;
    double delta = 0, sigma = 0;
    MATRIX(laplacian) = ring_diffusion(1, 0);
    MATRIX(growing) = ring_diffusion(-1, 0);
    MATRIX(definite) = tridiagonal_matrix(RING, 1, -2, 1);
    assert_raises(PDW_BAD_INPUT, "orders 1 to 5", pdw_imex_from_bounds(6, 1, 2, &delta, &sigma, &error));
    assert_raises(PDW_BAD_INPUT, "0 < least <= most", pdw_imex_from_bounds(3, 2, 1, &delta, &sigma, &error));
    assert_raises(PDW_BAD_INPUT, "right of 0",
                  pdw_imex_from_range(3, growing, laplacian, 1, &delta, &sigma, &error));
    assert_raises(PDW_BAD_INPUT, "negative definite",
                  pdw_imex_from_range(3, laplacian, growing, 1, &delta, &sigma, &error));
    assert_raises(PDW_BAD_INPUT, "null space",
                  pdw_imex_from_range(3, definite, laplacian, 1, &delta, &sigma, &error));
}

static pdw_status choose_and_create(void *context, pdw_error *error) {
    const pdw_sparse_matrix *matrix = context;
    pdw_stepping stepping = {.scheme = "imex2", .dt = 1};
    PDW_TRY(pdw_imex_from_range(2, matrix, matrix, 1, &stepping.delta, &stepping.sigma, error));
    INTEGRATOR(integrator);
    return pdw_integrator_create_split(
        &(pdw_split_system){.size = 3, .explicit_part.matrix = matrix, .stabilizer.matrix = matrix},
        &stepping, &integrator, error);
}

TEST(a_want_of_memory_is_reported) {
    MATRIX(matrix) = tridiagonal_matrix(3, 1, -2, 1);
    fail_each_allocation(choose_and_create, matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_reaches_its_order_with_a_mass_matrix_and_allocates_nothing),
        cmocka_unit_test(steps_through_callbacks_match_the_amplification_factor_and_survive_a_failure),
        cmocka_unit_test(a_system_that_a_method_cannot_take_is_refused),
        cmocka_unit_test(chosen_parameters_are_stable_for_every_step),
        cmocka_unit_test(chosen_parameters_survive_steps_at_which_semi_implicit_bdf_blows_up),
        cmocka_unit_test(parameters_that_cannot_be_found_are_refused),
        cmocka_unit_test(a_want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
