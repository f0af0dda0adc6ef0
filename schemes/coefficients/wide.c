#include "schemes/coefficients/wide.h"

#include <mpc.h>

/* Makes `view` an MPFR number that lives in the limbs of `a`. */
static void attach(mpfr_ptr view, const pdw_wide *a) {
    mpfr_custom_init_set(view, a->kind + MPFR_ZERO_KIND, a->exponent, PDW_WIDE_BITS, (void *)a->limbs);
}

/* Completes `a` after a result was written to its view. */
static void detach(mpfr_srcptr view, pdw_wide *a) {
    a->kind = mpfr_custom_get_kind(view) - MPFR_ZERO_KIND;
    a->exponent = mpfr_custom_get_exp(view);
}

static pdw_wide apply(int (*operation)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t), const pdw_wide *a,
                      const pdw_wide *b) {
    pdw_wide result = {0};
    mpfr_t left, right, out;
    attach(left, a);
    attach(right, b);
    attach(out, &result);
    operation(out, left, right, MPFR_RNDN);
    detach(out, &result);
    return result;
}

pdw_wide pdw_wide_of(double value) {
    pdw_wide result = {0};
    mpfr_t out;
    attach(out, &result);
    mpfr_set_d(out, value, MPFR_RNDN);
    detach(out, &result);
    return result;
}

double pdw_wide_round(pdw_wide a) {
    mpfr_t view;
    attach(view, &a);
    return mpfr_get_d(view, MPFR_RNDN);
}

pdw_wide pdw_wide_add(pdw_wide a, pdw_wide b) {
    return apply(mpfr_add, &a, &b);
}

pdw_wide pdw_wide_sub(pdw_wide a, pdw_wide b) {
    return apply(mpfr_sub, &a, &b);
}

pdw_wide pdw_wide_mul(pdw_wide a, pdw_wide b) {
    return apply(mpfr_mul, &a, &b);
}

pdw_wide pdw_wide_div(pdw_wide a, pdw_wide b) {
    return apply(mpfr_div, &a, &b);
}

pdw_wide pdw_wide_dot(int count, const pdw_wide *a, const pdw_wide *b, int stride) {
    pdw_wide result = {0}, scratch = {0};
    mpfr_t sum, term, left, right;
    attach(sum, &result);
    attach(term, &scratch);
    for (int i = 0; i < count; i++) {
        attach(left, &a[i]);
        attach(right, &b[i * stride]);
        mpfr_mul(term, left, right, MPFR_RNDN);
        mpfr_add(sum, sum, term, MPFR_RNDN);
    }
    detach(sum, &result);
    return result;
}

void pdw_wide_exp_series(double rate, int count, pdw_wide *series) {
    const pdw_wide factor = pdw_wide_of(rate);
    series[0] = pdw_wide_of(1);
    for (int k = 1; k < count; k++)
        series[k] = pdw_wide_div(pdw_wide_mul(series[k - 1], factor), pdw_wide_of(k));
}

static void attach_complex(mpc_ptr view, const pdw_wide_complex *a) {
    attach(mpc_realref(view), &a->re);
    attach(mpc_imagref(view), &a->im);
}

static pdw_wide_complex apply_complex(int (*operation)(mpc_ptr, mpc_srcptr, mpc_srcptr, mpc_rnd_t),
                                      const pdw_wide_complex *a, const pdw_wide_complex *b) {
    pdw_wide_complex result = {0};
    mpc_t left, right, out;
    attach_complex(left, a);
    attach_complex(right, b);
    attach_complex(out, &result);
    operation(out, left, right, MPC_RNDNN);
    detach(mpc_realref(out), &result.re);
    detach(mpc_imagref(out), &result.im);
    return result;
}

pdw_wide_complex pdw_wide_complex_of(double complex value) {
    return (pdw_wide_complex){pdw_wide_of(creal(value)), pdw_wide_of(cimag(value))};
}

double complex pdw_wide_complex_round(pdw_wide_complex a) {
    return pdw_wide_round(a.re) + I * pdw_wide_round(a.im);
}

pdw_wide_complex pdw_wide_complex_add(pdw_wide_complex a, pdw_wide_complex b) {
    return apply_complex(mpc_add, &a, &b);
}

pdw_wide_complex pdw_wide_complex_mul(pdw_wide_complex a, pdw_wide_complex b) {
    return apply_complex(mpc_mul, &a, &b);
}

pdw_wide_complex pdw_wide_complex_div(pdw_wide_complex a, pdw_wide_complex b) {
    return apply_complex(mpc_div, &a, &b);
}
