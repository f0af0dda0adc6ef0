/* Bounds and breaks of formulas and grids, against their samples. */
#include "tests/input/decks.h"

static const pdw_function *formula(const char *expression) {
    return &accept_deck(text(BOX "exact: \"%s\"", expression))->shots[0].exact;
}

static void assert_bounds_hold(const pdw_function *f, const char *name) {
    unsigned short seed[3] = {1, 2, 3};
    for (int box = 0; box < 400; box++) {
        pdw_range range, point;
        for (int d = 0; d < 3; d++) {
            range.low[d] = 8 * erand48(seed) - 4;
            range.high[d] = range.low[d] + 8 * pow(erand48(seed), 4);
        }
        const pdw_bounds bounds = pdw_function_bounds(f, &range);
        for (int k = 0; k < 20; k++) {
            for (int d = 0; d < 3; d++)
                point.low[d] = point.high[d] = range.low[d] + erand48(seed) * (range.high[d] - range.low[d]);
            const double value = pdw_function_at(f, point.low[0], point.low[1], point.low[2]),
                         slack = 1e-12 * (1 + fabs(value));
            const pdw_bounds here = pdw_function_bounds(f, &point);
            require(isnan(value) || (value >= bounds.low - slack && value <= bounds.high + slack),
                    "%s = %g is outside [%g, %g]", name, value, bounds.low, bounds.high);
            require(isnan(value) || f->grid || fabs(here.low - value) + fabs(here.high - value) <= slack,
                    "%s = %g is not %g at a point", name, value, here.low);
            require(bounds.is_broken || here.piece == bounds.piece, "%s has a break that its bounds miss",
                    name);
        }
    }
}

TEST(bounds_hold_every_sample_and_are_exact_at_a_point) {
    static const char *const unary[] = {"sin",  "cos",   "tan",   "asin",  "acos",  "atan", "sinh",  "cosh",
                                        "tanh", "asinh", "acosh", "atanh", "exp",   "log",  "log2",  "log10",
                                        "sqrt", "abs",   "sign",  "step",  "floor", "ceil", "round", "erf",
                                        "erfc", "sinc",  "j0",    "j1",    "y0",    "y1"};
    static const char *const others[] = {"-x^2 + 2^-y*3",
                                         "x^3 - y/t - 1 - 2",
                                         "2^3^(x/4)",
                                         "abs(x)^y + x^-2",
                                         "atan2(y, x)",
                                         "mod(x, 1.5) + mod(y, t)",
                                         "min(x, y, t) - max(x, -y)",
                                         "hypot(x, y)",
                                         "pow(x, 2.5)",
                                         "x < 0 ? y > 1 ? 1 : t : y <= x && t >= 1 || x == y ? 5 : x != 1",
                                         "(x > 0)*(y > 0)*abs(t)",
                                         "x ? -1.5e-3 : 2",
                                         "x*-y/-t"};
    for (int k = 0; k < COUNT(unary); k++)
        assert_bounds_hold(formula(text("%s(x)", unary[k])), unary[k]);
    for (int k = 0; k < COUNT(others); k++)
        assert_bounds_hold(formula(others[k]), others[k]);
    assert_bounds_hold(
        &accept_deck(text(BOX
                          "materials: {default: {density: 1, speed: {file: %s, from: [3, -2], to: [-3, 2]}}}",
                          realpath("tests/fuzz/seeds/grid/plane.npy", (char[4096]){0})))
             ->materials[0]
             .speed,
        "a grid");
}

TEST(breaks_are_found_however_close_together) {
    double shares[4];
    const double from[2] = {0, 300}, to[2] = {1000, 300}, corner[2] = {1000, 1300};
    assert_int_equal(
        pdw_function_breaks(formula("hypot(x - 613, y - 300) < 1e-4 ? 1 : 2"), from, to, 4, shares), 2);
    assert_near(1000 * shares[1], 613.0001, 1e-10);
    assert_int_equal(pdw_function_breaks(formula("sign(x - 500) + max(y, 1050)"), from, corner, 4, shares),
                     2);
    assert_near(shares[0], 0.5, 1e-14);
    assert_near(shares[1], 0.75, 1e-14);
    assert_int_equal(
        pdw_function_breaks(formula("(x > 500)*(y < 0) + (x > 100 && y < 0)"), from, to, 4, shares), 0);
    assert_int_equal(pdw_function_breaks(formula("y > x + 301"), from, corner, 4, shares), 0);
    assert_int_equal(pdw_function_breaks(formula("floor(x)"), from, to, 4, shares), 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(bounds_hold_every_sample_and_are_exact_at_a_point),
                                       cmocka_unit_test(breaks_are_found_however_close_together)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
