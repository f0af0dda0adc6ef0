/* Let x_j be the coefficients of (gamma z)^(order + 1 + j) in N, which alpha_j sets. The scheme is A-stable
 * when E = |Q(iy)|^2 - |N(iy)|^2 is nowhere negative. E is concave in x, and the error constant is affine in
 * x_0, so the problem is convex, and the ellipsoid method finds its global optimum or shows that there is
 * none. */
#include "schemes/coefficients/tuning.h"

#include "schemes/coefficients/bernstein.h"
#include "schemes/coefficients/rational.h"

#include <math.h>

/* Keeps the optimum far enough inside the stable set that rounding alpha cannot move it out. */
static const double MARGIN = 1e-9;

/* E = fixed + sum_j (x_j linear_j + x_j^2 quadratic_j), over its lowest power of y and over a power of
 * 1 + (gamma y)^2, as polynomials in u = (gamma y)^2 / (1 + (gamma y)^2). */
typedef struct {
    int free_count;
    pdw_bernstein fixed, linear[2], quadratic[2];
    double origin[2]; /* x where alpha = 0 */
    double target;    /* the x_0 that cancels the error constant */
} problem;

static problem problem_of(const pdw_recipe *recipe) {
    const int order = recipe->order, lowest = order / 2 + 1, n = recipe->degree - lowest;
    const double gamma = recipe->gamma;
    pdw_rational rational = pdw_rational_of(recipe);
    problem p = {.free_count = recipe->degree > order ? recipe->degree - order : 0,
                 .fixed.degree = n < 0 ? 0 : n};
    for (int j = 0; j < p.free_count; j++) {
        p.origin[j] = pdw_wide_round(rational.numerator.c[order + 1 + j]) / pow(gamma, order + 1 + j);
        rational.numerator.c[order + 1 + j] = (pdw_wide){0};
        p.linear[j].degree = p.quadratic[j].degree = n;
    }
    p.target = pdw_rational_error_constant(&rational) / pow(gamma, order + 1);
    const pdw_polynomial damping = pdw_rational_damping(&rational);
    double binomial = 1;
    for (int k = 0; k <= n; k++) {
        const int half_power = lowest + k;
        p.fixed.c[k] = pdw_wide_round(damping.c[half_power]) / (pow(gamma, 2 * half_power) * binomial);
        for (int j = 0; j < p.free_count; j++) {
            const int own = order + 1 + j, other = 2 * half_power - own;
            if (other >= 0 && other <= order)
                p.linear[j].c[k] = ((own - half_power) % 2 ? 2 : -2) *
                                   pdw_wide_round(rational.numerator.c[other]) /
                                   (pow(gamma, other) * binomial);
            p.quadratic[j].c[k] = other == own ? -1 / binomial : 0;
        }
        binomial = binomial * (n - k) / (k + 1);
    }
    return p;
}

/* The points x + axes v with |v| <= 1. */
typedef struct {
    double x[2], axes[2][2];
} ellipse;

/* The half plane normal . (x' - x) >= depth. */
typedef struct {
    double normal[2], depth;
} cut;

/* Whether x is unstable; if so, a cut that keeps every stable point. */
static bool separate(const problem *p, const double x[2], cut *c) {
    pdw_bernstein e = p->fixed;
    for (int k = 0; k <= e.degree; k++) {
        for (int j = 0; j < p->free_count; j++)
            e.c[k] += x[j] * (p->linear[j].c[k] + x[j] * p->quadratic[j].c[k]);
        e.c[k] -= p->free_count > 0 ? MARGIN : 0;
    }
    double u;
    if (!pdw_bernstein_find_negative(&e, &u))
        return false;
    *c = (cut){.depth = fmax(0, -pdw_bernstein_at(&e, u))};
    for (int j = 0; j < p->free_count; j++)
        c->normal[j] = pdw_bernstein_at(&p->linear[j], u) + 2 * x[j] * pdw_bernstein_at(&p->quadratic[j], u);
    return true;
}

/* The least ellipse around what the cut leaves; false if it leaves nothing. */
static bool shrink(ellipse *e, const cut *c) {
    double v[2];
    for (int k = 0; k < 2; k++)
        v[k] = c->normal[0] * e->axes[0][k] + c->normal[1] * e->axes[1][k];
    const double length = hypot(v[0], v[1]);
    if (!(c->depth < length))
        return false;
    const double a = c->depth / length, along = 2 * (1 - a) / 3, across = 2 * sqrt((1 - a * a) / 3);
    for (int i = 0; i < 2; i++) {
        const double reach = (e->axes[i][0] * v[0] + e->axes[i][1] * v[1]) / length;
        e->x[i] += (1 + 2 * a) / 3 * reach;
        for (int k = 0; k < 2; k++)
            e->axes[i][k] = across * e->axes[i][k] + (along - across) * reach * v[k] / length;
    }
    return true;
}

bool pdw_recipe_tune(pdw_recipe *recipe, bool optimise) {
    recipe->alpha[0] = recipe->alpha[1] = 0;
    const problem p = problem_of(recipe);
    /* |R| <= 1 bounds the two leading coefficients of N by 1 and degree + 2. */
    ellipse e = {.axes = {{1.5 * (recipe->degree + 2), 0}, {0, 1.5}}};
    double least = INFINITY;
    for (int iteration = 0; iteration < 400; iteration++) {
        cut c;
        if (!separate(&p, e.x, &c)) {
            const double miss = p.target - e.x[0];
            if (fabs(miss) < least) {
                least = fabs(miss);
                for (int j = 0; j < p.free_count; j++)
                    recipe->alpha[j] = (e.x[j] - p.origin[j]) * pow(recipe->gamma, recipe->order + 1 + j);
            }
            if (!optimise || p.free_count == 0 || hypot(e.axes[0][0], e.axes[0][1]) < 1e-9 * least)
                break;
            c = (cut){{copysign(1, miss)}, fabs(miss) - least};
        }
        if (!shrink(&e, &c))
            break;
    }
    return isfinite(least);
}
