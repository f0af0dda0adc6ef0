/* Meshes fitted to the breaks of formulas. Each formula is 1 in a region of known area, and 0 outside it. */
#include "base/lobatto.h"
#include "mesh/adapt.h"
#include "mesh/element.h"
#include "problem/expressions/expression.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/meshes.h"

#include <stdio.h>

static pdw_error error;

/* The box is [0, 8]^2, in 8 by `rows` cells. An area of NaN is not known. */
typedef struct {
    char formula[600];
    double area, smallest;
    int rows;
    bool periodic[2];
    pdw_function function;
} region;

typedef struct {
    int elements, degree;
    double unfitted; /* the area of the misfits */
    bool is_exhausted;
} outcome;

static int crossings(void *context, const double from[2], const double to[2], int most, double *shares) {
    return pdw_function_breaks(&((region *)context)->function, from, to, most, shares);
}

static bool may_enter(void *context, const double low[2], const double high[2]) {
    const pdw_range range = {{low[0], low[1]}, {high[0], high[1]}};
    return pdw_function_bounds(&((region *)context)->function, &range).is_broken;
}

static double smallest(void *context, const double at[2]) {
    (void)at;
    return ((region *)context)->smallest;
}

static pdw_status fit(region *r, pdw_mesh **mesh, pdw_misfits *misfits) {
    pdw_mesh *box = NULL;
    PDW_TRY(
        pdw_mesh_box(2, (double[]){0, 0}, (double[]){8, 8}, (int[]){8, r->rows ? r->rows : 8}, &box, &error));
    const pdw_status status = pdw_mesh_fit(box, &(pdw_interfaces){r, crossings, may_enter, smallest},
                                           r->periodic, mesh, misfits, &error);
    pdw_mesh_destroy(&box);
    return status;
}

/* The area of an element, and whether the formula is the same at points all over it. */
static double measure(const pdw_mesh *mesh, const region *r, int element, double *value, bool *is_uniform) {
    static const double inner[] = {0, -0.999, -0.5, 0.5, 0.999};
    static pdw_mesh_sampler samplers[2];
    static double nodes[PDW_SIDE_POINTS], weights[PDW_SIDE_POINTS];
    const int count = mesh->degree + 1;
    if (element == 0) {
        pdw_lobatto(mesh->degree, nodes, weights);
        pdw_mesh_sampler_init(mesh, count, nodes, &samplers[0]);
        pdw_mesh_sampler_init(mesh, COUNT(inner), inner, &samplers[1]);
    }
    double jacobian[PDW_ELEMENT_POINTS][4], at[25][2], area = 0;
    pdw_mesh_sample(mesh, &samplers[0], element, NULL, *jacobian);
    pdw_mesh_sample(mesh, &samplers[1], element, *at, NULL);
    for (int k = 0; k < count * count; k++)
        area += weights[k % count] * weights[k / count] * pdw_determinant(jacobian[k]);
    *value = pdw_function_at(&r->function, at[0][0], at[0][1], 0);
    *is_uniform = true;
    for (int k = 1; k < COUNT(at); k++)
        *is_uniform &= pdw_function_at(&r->function, at[k][0], at[k][1], 0) == *value;
    return area;
}

/* The mesh is sound, takes layers or periodic pairs, and has the region's area but for its misfits. */
static outcome check(region *r) {
    PDW_SCOPED(pdw_expressions_destroy) pdw_expressions *expressions = NULL;
    SCOPED_MESH(mesh);
    pdw_misfits misfits;
    assert_ok(pdw_expressions_create(&expressions, &error));
    assert_ok(pdw_expression_compile(expressions, r->formula, PDW_USES_SPACE, &r->function, NULL, &error));
    require(fit(r, &mesh, &misfits) == PDW_OK, "%s: %s", r->formula, error.message);
    outcome result = {mesh->element_count, mesh->degree, 0, misfits.is_exhausted};
    double area = 0;
    for (int e = 0, listed = 0; e < mesh->element_count; e++) {
        double value;
        bool is_uniform;
        const double size = measure(mesh, r, e, &value, &is_uniform);
        const bool is_misfit = listed < misfits.count && misfits.elements[listed] == e;
        require(is_uniform || is_misfit, "%s crosses element %d", r->formula, e);
        listed += is_misfit;
        area += value * size;
        result.unfitted += is_misfit * size;
    }
    require(!(fabs(area - r->area) > 1e-9 + result.unfitted), "%s: the area is %.12g, not %.12g", r->formula,
            area, r->area);
    assert_near(pdw_mesh_measure(mesh), 64, 1e-11);
    assert_near(boundary_length(mesh, "top"), 8, 1e-12);
    const bool *periodic = r->periodic;
    assert_ok(pdw_mesh_grow_layers(mesh, (bool[]){!periodic[0], !periodic[0], !periodic[1], !periodic[1]}, 1,
                                   1, &error));
    for (int axis = 0; axis < 2; axis++)
        if (periodic[axis])
            assert_ok(pdw_mesh_make_periodic(mesh, 2 * axis, 2 * axis + 1, &error));
    assert_sound_mesh(mesh);
    return result;
}

#define REGION(r, ...) snprintf((r).formula, sizeof(r).formula, __VA_ARGS__)

enum { TRIALS = 20 };

static double uniform(double low, double high) {
    return low + (high - low) * drand48();
}

TEST(discs_of_two_cells_add_few_elements) {
    int total = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        region r = {.area = 4 * M_PI, .smallest = 1e-4};
        REGION(r, "hypot(x - %.17g, y - %.17g) < 2", uniform(3, 5), uniform(3, 5));
        const outcome result = check(&r);
        assert_true(result.unfitted == 0 && result.degree == 8);
        total += result.elements;
    }
    assert_below(total, TRIALS * (256 + 60));
}

TEST(ellipses_of_any_size_are_found_and_fitted) {
    for (int trial = 0; trial < TRIALS; trial++) {
        const double a = 2 * pow(10, uniform(-3, 0)), b = a * uniform(0.3, 1), angle = uniform(0, M_PI);
        const double x = uniform(2.1, 5.9), y = uniform(2.1, 5.9), c = cos(angle), s = sin(angle);
        region r = {.area = M_PI * a * b, .smallest = 1e-6, .rows = trial % 3 ? 8 : 30};
        REGION(r,
               "(((x - %.17g)*%.17g + (y - %.17g)*%.17g)/%.17g)^2 + (((y - %.17g)*%.17g - (x - "
               "%.17g)*%.17g)/%.17g)^2 < 1",
               x, c, y, s, a, y, c, x, s, b);
        assert_below(check(&r).unfitted, 0);
    }
}

TEST(dipping_beds_keep_straight_elements) {
    for (int trial = 0; trial < TRIALS; trial++) {
        const double slope = uniform(-0.4, 0.4), y = uniform(2, 4), thickness = 2 * pow(10, uniform(-2, 0));
        region r = {.area = 8 * thickness, .smallest = 1e-4, .periodic = {trial % 2}};
        REGION(r, "(y > %.17g + %.17g*(x - 4))*(y < %.17g + %.17g*(x - 4))", y, slope, y + thickness, slope);
        const outcome result = check(&r);
        assert_true(result.unfitted == 0 && result.degree == 1);
    }
}

TEST(sinusoids_are_fitted_across_periodic_sides) {
    for (int trial = 0; trial < TRIALS; trial++) {
        const double y = uniform(3, 5);
        region r = {.area = 8 * y, .smallest = 1e-4, .periodic = {true, trial % 2}};
        REGION(r, "y < %.17g + %.17g*sin(%.17g*x + %.17g)", y, uniform(0, 1.5), (1 + trial % 3) * M_PI / 4,
               uniform(0, 7));
        assert_below(check(&r).unfitted, 0);
    }
}

TEST(corners_are_graded_down_to_the_smallest_size) {
    int total = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const int sides = 3 + trial % 3;
        const double x = uniform(3.5, 4.5), y = uniform(3.5, 4.5), apothem = uniform(0.5, 1.5),
                     first = uniform(0, 7);
        region r = {.area = sides * apothem * apothem * tan(M_PI / sides), .smallest = 1e-3};
        for (int k = 0, used = 0; k < sides; k++)
            used +=
                snprintf(r.formula + used, sizeof r.formula - used,
                         "%s((x - %.17g)*%.17g + (y - %.17g)*%.17g < %.17g)", k ? "*" : "", x,
                         cos(first + 2 * M_PI * k / sides), y, sin(first + 2 * M_PI * k / sides), apothem);
        const outcome result = check(&r);
        assert_below(result.unfitted, 0);
        total += (result.elements - 256) / sides;
    }
    assert_below(total / (10.0 * TRIALS), 24);
}

TEST(overlapping_discs_are_fitted_up_to_where_they_meet) {
    for (int trial = 0; trial < TRIALS; trial++) {
        const double x = uniform(3.5, 4.5), y = uniform(3.5, 4.5), half = uniform(0.3, 1.3),
                     angle = uniform(0, 7);
        const double lens = 2 * 2.25 * acos(half / 1.5) - 2 * half * sqrt(2.25 - half * half);
        region r = {.area = 2 * M_PI * 2.25 - lens, .smallest = 1e-3};
        REGION(r, "hypot(x - %.17g, y - %.17g) < 1.5 || hypot(x - %.17g, y - %.17g) < 1.5",
               x + half * cos(angle), y + half * sin(angle), x - half * cos(angle), y - half * sin(angle));
        assert_below(check(&r).unfitted, 0);
    }
}

TEST(interfaces_may_follow_lines_touch_them_and_pass_through_vertices) {
    region exact[] = {
        {"y < 3", 24},
        {"y*0.1 < 0.3", 24},
        {"y > 0", 64},
        {"(abs(x - 4) < 2)*(abs(y - 4) <= 1)", 8},
        {"y < x", 32},
        {"y < x + 1e-7", 32 + 8e-7},
        {"y < x/2", 16},
        {"y < 3.5", 28},
        {"y < 3 + 1e-9*(x - 4.3)", 24 - 2.4e-9},
        {"y < 0.001", 0.008},
        {"y < 0.02*(x - 2.5)", 0.01 * 5.5 * 5.5},
        {"abs(x - 4) + abs(y - 4) < 2", 8},
        {"(y > 3)*(y < 3 + 0.7*(x - 2.1))*(x < 7)", 0.35 * 4.9 * 4.9},
        {"(y > 3)*(y < 3 + 0.1*(x - 2.45))", 0.05 * 5.55 * 5.55},
        {"hypot(x - 4, y - 4) < 2", 4 * M_PI},
        {"hypot(x - 4.5, y - 4) < 2", 4 * M_PI},
        {"hypot(x - 4.5, y - 4.5) < 0.5", M_PI / 4},
        {"hypot(x, y) < 5", 25 * M_PI / 4},
        {"hypot(x - 4.2, y) < 1.7", 1.7 * 1.7 * M_PI / 2},
        {"(hypot(x - 4.2, y - 3) < 1.7)*(y > 3)", 1.7 * 1.7 * M_PI / 2},
        {"hypot(x - 4, y - 4) < 2 || hypot(x - 5.5, y - 5.5) < 0.01", 4.0001 * M_PI},
        {"hypot(min(x, 8 - x), y - 4.3) < 1.6", 1.6 * 1.6 * M_PI, .periodic = {true, true}},
    };
    for (int k = 0; k < COUNT(exact); k++) {
        exact[k].smallest = 1e-5;
        const outcome result = check(&exact[k]);
        require(result.unfitted < 1e-7, "%s is left unfitted", exact[k].formula);
        assert_true(k > 2 || (result.elements == 256 && result.degree == 1));
    }
}

TEST(what_cannot_be_fitted_is_reported_within_a_budget) {
    region cusps = {"hypot(x - 4.3, y - 2) < 2 || hypot(x - 4.3, y - 5) < 1", 5 * M_PI, .smallest = 1e-3};
    assert_below(check(&cusps).unfitted, 2e-3);
    region speck = {"hypot(x - 4.3, y - 2.6) < 1e-5", 1e-10 * M_PI, .smallest = 0.01};
    assert_below(1e-10, check(&speck).unfitted);
    region faint = {"hypot(x - 4.3, y - 3.6) < 2", 4 * M_PI, .smallest = 2};
    assert_int_equal(check(&faint).elements, 256);
    region board = {"sin(100*x)*sin(100*y) > 0", 32, .smallest = 1e-6};
    const outcome result = check(&board);
    assert_true(result.is_exhausted && result.elements < 200000);
}

/* Each shape has its own bit of the value, so that every crossing of two is a junction. */
TEST(heaps_of_shapes_give_sound_meshes) {
    for (int trial = 0; trial < TRIALS / 2; trial++) {
        region r = {.area = NAN,
                    .smallest = pow(10, uniform(-3, 0)),
                    .rows = trial % 5 ? 8 : 24,
                    .periodic = {trial % 3 == 0, trial % 4 == 0}};
        const double grid = trial % 2 ? 4 : 1e6; /* round numbers touch and coincide */
        for (int k = 0, used = 0; k < 4; k++) {
            const double x = round(grid * uniform(0, 8)) / grid, y = round(grid * uniform(0, 8)) / grid,
                         size = round(grid * uniform(0.2, 3)) / grid;
            static const char *const shapes[][3] = {{"hypot(x - ", ", y - ", ") < "},
                                                    {"x - ", " < (y - ", ")*"},
                                                    {"abs(x - ", ") + abs(y - ", ") < "},
                                                    {"sin(x - ", ") < (y - ", ")*2*"}};
            const char *const *text = shapes[lrand48() % COUNT(shapes)];
            used += snprintf(r.formula + used, sizeof r.formula - used, "+ %d*(%s%.9g%s%.9g%s%.9g)", 1 << k,
                             text[0], x, text[1], y, text[2], size);
        }
        assert_false(check(&r).is_exhausted);
    }
}

static pdw_status fit_small_box(void *context, pdw_error *failure) {
    SCOPED_MESH(mesh);
    pdw_misfits misfits;
    const bool periodic[2] = {true, false};
    PDW_TRY(pdw_mesh_box(2, (double[]){0, 0}, (double[]){4, 3}, (int[]){4, 3}, &mesh, failure));
    PDW_TRY(pdw_mesh_halve(mesh, (bool[12]){true}, periodic, failure));
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *fitted = NULL;
    return pdw_mesh_fit(mesh, &(pdw_interfaces){context, crossings, may_enter, smallest}, periodic, &fitted,
                        &misfits, failure);
}

TEST(every_failed_allocation_is_reported) {
    PDW_SCOPED(pdw_expressions_destroy) pdw_expressions *expressions = NULL;
    region r = {"(y > 1.8 + abs(x - 2.2)) + (hypot(x - 3.4, y - 0.3) < 0.001)", .smallest = 0.2};
    assert_ok(pdw_expressions_create(&expressions, &error));
    assert_ok(pdw_expression_compile(expressions, r.formula, PDW_USES_SPACE, &r.function, NULL, &error));
    fail_each_allocation(fit_small_box, &r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(discs_of_two_cells_add_few_elements),
        cmocka_unit_test(ellipses_of_any_size_are_found_and_fitted),
        cmocka_unit_test(dipping_beds_keep_straight_elements),
        cmocka_unit_test(sinusoids_are_fitted_across_periodic_sides),
        cmocka_unit_test(corners_are_graded_down_to_the_smallest_size),
        cmocka_unit_test(overlapping_discs_are_fitted_up_to_where_they_meet),
        cmocka_unit_test(interfaces_may_follow_lines_touch_them_and_pass_through_vertices),
        cmocka_unit_test(what_cannot_be_fitted_is_reported_within_a_budget),
        cmocka_unit_test(heaps_of_shapes_give_sound_meshes),
        cmocka_unit_test(every_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
