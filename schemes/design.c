#include "schemes/design.h"

#include "schemes/coefficients/rational.h"
#include "schemes/coefficients/tuning.h"

#include <math.h>
#include <stdlib.h>

/* The search runs over the pole 1 / gamma, which A-stability confines to (0, 2 (s + l)]. */
static const double POLE_SPACING = 0.01;

typedef struct {
    pdw_recipe base; /* all but gamma and alpha */
    pdw_design *design;
    double least;
} search;

static bool is_stable(const search *s, double gamma) {
    pdw_recipe recipe = s->base;
    recipe.gamma = gamma;
    return pdw_recipe_tune(&recipe, false);
}

/* The least |error constant| at this gamma, infinite if it is not stable. The search keeps its best so far.
 */
static double try_gamma(search *s, double gamma) {
    pdw_recipe recipe = s->base;
    recipe.gamma = gamma;
    if (!pdw_recipe_tune(&recipe, true))
        return INFINITY;
    const pdw_rational rational = pdw_rational_of(&recipe);
    const double constant = fabs(pdw_rational_error_constant(&rational));
    if (constant < s->least) {
        s->least = constant;
        s->design->best = recipe;
    }
    return constant;
}

static void add_range(pdw_design *design, double low, double high) {
    if (design->range_count == PDW_MAX_DEGREE)
        return;
    design->ranges[design->range_count].low = low;
    design->ranges[design->range_count++].high = high;
}

static int by_real_part(const void *a, const void *b) {
    const double left = creal(*(const double complex *)a), right = creal(*(const double complex *)b);
    return (left > right) - (left < right);
}

/* For l = 0 the order asks that sum_i (-gamma)^i binom(s, i) / (s + 1 - i)! = 0, whose roots are all real. */
static pdw_status try_roots(search *s, pdw_error *error) {
    const int degree = s->base.degree;
    pdw_polynomial condition = {.degree = degree, .c = {pdw_wide_of(1)}};
    for (int i = 0; i < degree; i++)
        condition.c[i + 1] = pdw_wide_div(
            pdw_wide_mul(condition.c[i], pdw_wide_of((i - degree) * (degree + 1 - i))), pdw_wide_of(i + 1));
    double complex roots[PDW_MAX_DEGREE];
    int count;
    PDW_TRY(pdw_polynomial_roots(&condition, roots, &count, error));
    qsort(roots, count, sizeof *roots, by_real_part);
    for (int i = 0; i < count; i++)
        if (isfinite(try_gamma(s, creal(roots[i]))))
            add_range(s->design, creal(roots[i]), creal(roots[i]));
    return PDW_OK;
}

/* The last stable gamma on the way from a stable one to an unstable one. */
static double edge(const search *s, double stable, double unstable) {
    for (int halving = 0; halving < 54; halving++) {
        const double middle = (stable + unstable) / 2;
        *(is_stable(s, middle) ? &stable : &unstable) = middle;
    }
    return stable;
}

static void find_ranges(const search *s) {
    const int count = (int)(2 * s->base.degree / POLE_SPACING) + 1;
    double low = 0, previous = 1 / (count * POLE_SPACING);
    for (int k = count - 1; k > 0; k--) {
        const double gamma = 1 / (k * POLE_SPACING);
        const bool stable = is_stable(s, gamma);
        if (stable && low == 0) {
            low = edge(s, gamma, previous);
        } else if (!stable && low > 0) {
            add_range(s->design, low, edge(s, previous, gamma));
            low = 0;
        }
        previous = gamma;
    }
    if (low > 0)
        add_range(s->design, low, INFINITY);
}

static void golden_section(search *s, double low, double high) {
    const double ratio = (sqrt(5) - 1) / 2;
    double inner = low + ratio * (high - low), value = try_gamma(s, inner);
    for (int iteration = 0; iteration < 40;
         iteration++) { /* `inner` is nearer to `high`; the ends may swap */
        const double other = low + ratio * (inner - low), other_value = try_gamma(s, other);
        if (other_value < value) {
            high = inner;
            inner = other;
            value = other_value;
        } else {
            low = high;
            high = other;
        }
    }
}

/* Samples a range, its ends included, and refines each local minimum. */
static void minimise(search *s, double low, double high) {
    enum { CELLS = 32 };
    double gamma[CELLS + 1], value[CELLS + 1];
    for (int k = 0; k <= CELLS; k++) {
        gamma[k] = k < CELLS ? low * pow(high / low, (double)k / CELLS) : high;
        value[k] = try_gamma(s, gamma[k]);
    }
    for (int k = 0; k <= CELLS; k++) {
        const int before = k > 0 ? k - 1 : k, after = k < CELLS ? k + 1 : k;
        if (value[k] <= value[before] && value[k] <= value[after])
            golden_section(s, gamma[before], gamma[after]);
    }
}

pdw_status pdw_design_find(int s, int l, pdw_design *design, pdw_error *error) {
    *design = (pdw_design){0};
    search state = {{.order = s + 1, .numerator_degree = s + l, .degree = s + l}, design, INFINITY};
    if (l == 0)
        return try_roots(&state, error);
    find_ranges(&state);
    if (design->range_count == 0)
        return PDW_OK;
    pdw_design higher;
    PDW_TRY(pdw_design_find(s + 1, l - 1, &higher, error));
    if (higher.range_count > 0)
        design->best = higher.best;
    else
        for (int i = 0; i < design->range_count; i++)
            minimise(&state, design->ranges[i].low, fmin(design->ranges[i].high, 1 / POLE_SPACING));
    return PDW_OK;
}
