#include "schemes/coefficients/rational.h"

#include <lapacke.h>

/* c_i = sign^i binom(degree, i) (order - i)! / order!, for either polynomial of a Pade approximant. */
static pdw_polynomial pade_polynomial(int degree, int order, int sign) {
    pdw_polynomial p = {.degree = degree, .c = {pdw_wide_of(1)}};
    for (int i = 0; i < degree; i++)
        p.c[i + 1] = pdw_wide_div(pdw_wide_mul(p.c[i], pdw_wide_of(sign * (degree - i))),
                                  pdw_wide_of((i + 1) * (order - i)));
    return p;
}

/* (1 - gamma z)^degree */
static pdw_polynomial binomial_power(int degree, double gamma) {
    const pdw_wide factor = pdw_wide_of(-gamma);
    pdw_polynomial p = {.degree = degree, .c = {pdw_wide_of(1)}};
    for (int i = 0; i < degree; i++)
        p.c[i + 1] = pdw_wide_div(pdw_wide_mul(pdw_wide_mul(p.c[i], factor), pdw_wide_of(degree - i)),
                                  pdw_wide_of(i + 1));
    return p;
}

pdw_rational pdw_rational_of(const pdw_recipe *recipe) {
    const int order = recipe->order;
    if (recipe->gamma == 0)
        return (pdw_rational){order, pade_polynomial(recipe->numerator_degree, order, 1),
                              pade_polynomial(recipe->degree, order, -1)};
    pdw_rational r = {
        order, {.degree = recipe->numerator_degree}, binomial_power(recipe->degree, recipe->gamma)};
    pdw_wide taylor[PDW_MAX_DEGREE + 2];
    pdw_wide_exp_series(1, order + 1, taylor);
    for (int k = 0; k <= r.numerator.degree; k++) {
        r.numerator.c[k] = pdw_wide_dot((k < order ? k : order) + 1, taylor, &r.denominator.c[k], -1);
        if (k > order)
            r.numerator.c[k] = pdw_wide_add(r.numerator.c[k], pdw_wide_of(recipe->alpha[k - order - 1]));
    }
    return r;
}

double pdw_rational_error_constant(const pdw_rational *rational) {
    const int power = rational->order + 1, degree = rational->denominator.degree;
    pdw_wide taylor[2 * PDW_MAX_DEGREE + 2];
    pdw_wide_exp_series(1, power + 1, taylor);
    const pdw_wide exact =
        pdw_wide_dot((power < degree ? power : degree) + 1, rational->denominator.c, &taylor[power], -1);
    return pdw_wide_round(
        power > rational->numerator.degree ? exact : pdw_wide_sub(exact, rational->numerator.c[power]));
}

/* The coefficient of y^(2k) in |p(iy)|^2. */
static pdw_wide squared_modulus(const pdw_polynomial *p, int k) {
    pdw_wide sum = pdw_wide_mul(p->c[k], p->c[k]);
    for (int j = 1; j <= k && k + j <= p->degree; j++) {
        const pdw_wide term = pdw_wide_mul(p->c[k - j], p->c[k + j]);
        sum = (j % 2 ? pdw_wide_sub : pdw_wide_add)(sum, pdw_wide_add(term, term));
    }
    return sum;
}

pdw_polynomial pdw_rational_damping(const pdw_rational *rational) {
    const pdw_polynomial *n = &rational->numerator, *q = &rational->denominator;
    pdw_polynomial damping = {.degree = n->degree > q->degree ? n->degree : q->degree};
    for (int k = rational->order / 2 + 1; k <= damping.degree; k++)
        damping.c[k] = pdw_wide_sub(squared_modulus(q, k), squared_modulus(n, k));
    return damping;
}

/* Newton's method. The root is held in double, since only p(root) suffers from cancellation. */
static double complex polish(const pdw_polynomial *p, double complex root) {
    for (int iteration = 0; iteration < 8; iteration++) {
        const pdw_wide_complex z = pdw_wide_complex_of(root);
        pdw_wide_complex value = {.re = p->c[p->degree]}, slope = {0};
        for (int k = p->degree - 1; k >= 0; k--) {
            slope = pdw_wide_complex_add(pdw_wide_complex_mul(slope, z), value);
            value = pdw_wide_complex_mul(value, z);
            value.re = pdw_wide_add(value.re, p->c[k]);
        }
        const double complex correction = pdw_wide_complex_round(value) / pdw_wide_complex_round(slope);
        root -= correction;
        if (cabs(correction) < 1e-10 * cabs(root))
            break;
    }
    return root;
}

pdw_status pdw_polynomial_roots(const pdw_polynomial *polynomial, double complex *roots, int *count,
                                pdw_error *error) {
    enum { WORK = 8 * PDW_MAX_DEGREE };
    const int n = polynomial->degree;
    double companion[PDW_MAX_DEGREE * PDW_MAX_DEGREE] = {0}, re[PDW_MAX_DEGREE], im[PDW_MAX_DEGREE],
                                      work[WORK];
    *count = 0;
    if (n == 0)
        return PDW_OK;
    for (int j = 0; j < n; j++) {
        companion[j * n] = -pdw_wide_round(pdw_wide_div(polynomial->c[n - 1 - j], polynomial->c[n]));
        if (j + 1 < n)
            companion[j * n + j + 1] = 1;
    }
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, companion, n, re, im, NULL, 1, NULL, 1, work, WORK))
        return PDW_RAISE(PDW_FAILED, "LAPACK did not find the roots of a polynomial of degree %d", n);
    for (int i = 0; i < n; i++)
        if (im[i] >= 0)
            roots[(*count)++] = polish(polynomial, re[i] + I * im[i]);
    return PDW_OK;
}
