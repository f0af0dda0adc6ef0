/* The masses and metrics of media that vary inside elements, against exact integrals. */
#include "acoustics/element.h"
#include "problem/expressions/expression.h"
#include "problem/grid.h"
#include "tests/support/check.h"

#include <stdio.h>

typedef struct {
    double mass, moment[2]; /* the integrals of the compressibility times 1, x and y */
    double least_mass;      /* over its node's volume */
    double least_determinant, mu[2];
    int distinct_count, warning_count;
} totals;

/* On 3 by 3 cells of the unit square, whose inner vertices move by `skew`. */
static totals integrate(pdw_material material, int order, double skew) {
    pdw_error error;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    assert_ok(pdw_mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){3, 3}, &mesh, &error));
    for (double *at = mesh->points; at < mesh->points + 9 * 4 * 2; at += 2) {
        const double shift = skew * at[0] * (1 - at[0]) * at[1] * (1 - at[1]);
        at[0] += shift;
        at[1] -= 0.7 * shift;
    }
    int zeros[16] = {0}, no_walls[16];
    memset(no_walls, -1, sizeof no_walls);
    const pdw_model model = {mesh,
                             order,
                             .integrates = true,
                             .media = &material,
                             .medium_of_label = zeros,
                             .wall_of_face = no_walls};
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    pdw_warnings warnings = {0};
    assert_ok(pdw_space_create(&model, &warnings, &space, &error));

    totals sum = {.least_mass = INFINITY, .least_determinant = INFINITY};
    sum.distinct_count = space->distinct_count;
    sum.warning_count = warnings.count;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0, size = space->reference.size; element < 9; element++) {
        const pdw_coefficients *c = pdw_space_coefficients(space, element);
        pdw_geometry_visit(space, element, &geometry);
        for (int k = 0; k < size; k++) {
            const double *m = c->metric + k;
            sum.mass += c->mass[k];
            sum.least_mass = fmin(sum.least_mass, c->mass[k] / geometry.volume[k]);
            sum.least_determinant =
                fmin(sum.least_determinant, fmin(m[0], m[0] * m[2 * size] - m[size] * m[size]));
            for (int d = 0; d < 2; d++) {
                sum.moment[d] += c->mass[k] * geometry.position[k][d];
                sum.mu[d] += m[2 * d * size] / 36; /* on squares of half-width 1/6 */
            }
        }
    }
    return sum;
}

static totals of_formulas(const char *compressibility, const char *mu, int order, double skew) {
    pdw_error error;
    PDW_SCOPED(pdw_expressions_destroy) pdw_expressions *expressions = NULL;
    assert_ok(pdw_expressions_create(&expressions, &error));
    pdw_material material = {0};
    assert_ok(pdw_expression_compile(expressions, compressibility, PDW_USES_SPACE, &material.compressibility,
                                     NULL, &error));
    assert_ok(pdw_expression_compile(expressions, mu, PDW_USES_SPACE, &material.mu, NULL, &error));
    return integrate(material, order, skew);
}

TEST(inclusions_of_any_size_and_outline_have_their_mass_and_centre) {
    const struct {
        const char *formula;
        double mass, x, y;
    } cases[] = {{"1 + (hypot(x - 0.52, y - 0.47) < 0.3)", M_PI * 0.09, 0.52, 0.47},
                 {"1 + (hypot(x - 0.5, y - 0.5) < 1/6)", M_PI / 36, 0.5, 0.5}, /* it touches four edges */
                 {"1 + 50*(hypot(x - 0.41, y - 0.57) < 1e-3)", M_PI * 5e-5, 0.41, 0.57},
                 {"1 + (abs(x - 0.4) < 0.25)*(abs(y - 0.45) < 1e-3)", 1e-3, 0.4, 0.45},
                 {"1 + (abs(x - 0.45) + abs(y - 0.55) < 0.3)", 0.18, 0.45, 0.55},
                 {"1 + (x > y)", 0.5, 2.0 / 3, 1.0 / 3},
                 {"1 + max(0, 1 - ((x - 0.6)^2 + (y - 0.4)^2)/0.04)", M_PI * 0.02, 0.6, 0.4},
                 {"1 + 500*exp(-((x - 0.41)^2 + (y - 0.57)^2)/1e-7)", M_PI * 5e-5, 0.41, 0.57}};
    for (int k = 0; k < 4 * COUNT(cases); k++) {
        const totals sum = of_formulas(cases[k / 4].formula, "1", k & 1 ? 11 : 4, k & 2 ? 1 : 0);
        const double mass = cases[k / 4].mass, miss = fabs(sum.mass - 1 - mass) +
                                                      fabs(sum.moment[0] - 0.5 - mass * cases[k / 4].x) +
                                                      fabs(sum.moment[1] - 0.5 - mass * cases[k / 4].y);
        require(miss < 1e-5 * mass && !sum.warning_count, "%s, variant %d: off by %g, with %d warnings",
                cases[k / 4].formula, k % 4, miss / mass, sum.warning_count);
    }
}

TEST(weights_stay_positive_and_keep_the_mass_at_any_contrast) {
    const double contrasts[] = {7, 1.6e4, 1e6, 1e-6};
    for (int k = 0; k < COUNT(contrasts); k++)
        for (int order = 1; order <= 20; order += 1 + order / 2) {
            char formula[64];
            snprintf(formula, sizeof formula, "hypot(x - 0.52, y - 0.47) < 0.3 ? %g : 1", contrasts[k]);
            const totals sum = of_formulas(formula, formula, order, 0);
            assert_true(sum.least_mass > 0.25 * fmin(contrasts[k], 1) && sum.least_determinant > 0);
            assert_near(sum.mass / (1 + (contrasts[k] - 1) * M_PI * 0.09), 1, 1e-6);
        }
}

TEST(fine_layers_have_the_plain_mean_along_them_and_the_harmonic_across) {
    const totals sum = of_formulas("1", "mod(y, 1/300) < 1/600 ? 4 : 1", 4, 0);
    assert_near(sum.mu[0], 2.5, 1e-3);
    assert_near(sum.mu[1], 1.6, 1e-3);
}

TEST(a_break_on_an_edge_leaves_each_side_its_own_shared_values) {
    const totals sum = of_formulas("x < 1/3 + 2e-7 ? 1e6 : 1", "x < 1/3 - 2e-7 ? 1e3 : 1", 8, 0);
    assert_int_equal(sum.distinct_count, 2);
    assert_near(sum.mass, 1e6 / 3 + 2.0 / 3, 1e-8);
}

TEST(detail_beyond_the_work_allowed_earns_a_warning) {
    assert_int_equal(of_formulas("x < 0.3 && y < 0.3 ? 2 + sin(1e5*x*y) : 2", "1", 2, 0).warning_count, 1);
}

/* A lone sample adds its excess times one cell's area to the interpolant's integral. */
TEST(every_sample_of_a_grid_counts_on_rectangles_and_on_skew_elements) {
    enum { N = 151 };
    static double values[N][N];
    double exact = 1;
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            values[j][i] = 1 + (i % 4 == 3 && j % 6 == 3) * (1 + i / 100.0);
            exact += (values[j][i] - 1) / ((N - 1) * (N - 1));
        }
    PDW_SCRATCH(pool);
    pdw_error error;
    pdw_material material = {.mu.constant = 1};
    assert_ok(pdw_grid_create(&pool, "spikes", &(pdw_array){{N, N}, {1, N}, values[0]}, (double[]){0, 1},
                              (double[]){1, 0}, &material.compressibility, &error));
    assert_near(integrate(material, 8, 0).mass, exact, 1e-7);
    assert_near(integrate(material, 8, 1).mass, exact, 2e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inclusions_of_any_size_and_outline_have_their_mass_and_centre),
        cmocka_unit_test(weights_stay_positive_and_keep_the_mass_at_any_contrast),
        cmocka_unit_test(fine_layers_have_the_plain_mean_along_them_and_the_harmonic_across),
        cmocka_unit_test(a_break_on_an_edge_leaves_each_side_its_own_shared_values),
        cmocka_unit_test(detail_beyond_the_work_allowed_earns_a_warning),
        cmocka_unit_test(every_sample_of_a_grid_counts_on_rectangles_and_on_skew_elements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
