#include "schemes/response.h"

#include "schemes/coefficients/rational.h"
#include "schemes/explicit.h"

#include <math.h>

/* Below this y the error of a step comes from the series of the residual. Above it the error is large enough
 * to be found by subtraction, and the series would begin to cancel. */
static double series_limit(const pdw_response *response) {
    return 0.75 * response->order;
}

static void expand_residual(const pdw_rational *rational, pdw_response *response) {
    const int first = response->order + 1;
    pdw_wide half[2 * PDW_MAX_DEGREE + 1 + PDW_RESIDUAL_TERMS], combined[2][PDW_MAX_BASIS];
    response->residual_count = response->order + 16;
    pdw_wide_exp_series(0.5, first + response->residual_count, half);
    /* The coefficient of z^k is sum_i ((-1)^(k - i) N_i - Q_i) 2^(i - k) / (k - i)!. */
    for (int i = 0; i <= response->degree; i++) {
        const pdw_wide n = rational->numerator.c[i], q = rational->denominator.c[i];
        combined[i % 2][i] = pdw_wide_sub(n, q);
        combined[1 - i % 2][i] = pdw_wide_sub((pdw_wide){0}, pdw_wide_add(n, q));
    }
    for (int k = first; k < first + response->residual_count; k++)
        response->residual[k - first] = pdw_wide_round(
            pdw_wide_dot((k < response->degree ? k : response->degree) + 1, combined[k % 2], &half[k], -1));
}

pdw_response pdw_response_from(const pdw_recipe *recipe) {
    const pdw_rational rational = pdw_rational_of(recipe);
    const pdw_polynomial damping = pdw_rational_damping(&rational);
    pdw_response response = {.order = recipe->order, .conservative = true, .degree = damping.degree};
    for (int k = 0; k <= response.degree; k++) {
        response.numerator[k] = pdw_wide_round(rational.numerator.c[k]);
        response.denominator[k] = pdw_wide_round(rational.denominator.c[k]);
        response.damping[k] = pdw_wide_round(damping.c[k]);
        response.conservative &= response.damping[k] == 0;
    }
    response.stiff_limit = recipe->degree < response.degree
                               ? INFINITY
                               : response.numerator[response.degree] / response.denominator[response.degree];
    expand_residual(&rational, &response);
    response.error_constant = -response.residual[0];
    return response;
}

pdw_response pdw_response_of(const pdw_scheme *scheme) {
    if (pdw_explicit_is_leapfrog(scheme)) /* R = exp(2 asinh(z / 2)) */
        return (pdw_response){.order = 2,
                              .conservative = true,
                              .error_constant = 1.0 / 24,
                              .stiff_limit = INFINITY,
                              .leapfrog = true};
    const pdw_recipe recipe = pdw_scheme_recipe(scheme);
    return pdw_response_from(&recipe);
}

double pdw_response_modulus(const pdw_response *response, double complex z) {
    if (response->leapfrog)
        return exp(2 * fabs(creal(casinh(z / 2))));
    double complex n = 0, q = 0;
    for (int k = response->degree; k >= 0; k--) {
        n = n * z + response->numerator[k];
        q = q * z + response->denominator[k];
    }
    return cabs(n) / cabs(q);
}

static pdw_wave_error leapfrog_wave(double y) {
    const double x = y / 2;
    if (x > 1)
        return (pdw_wave_error){2 * acosh(x), y - M_PI};
    if (x > 0.1)
        return (pdw_wave_error){0, y - 2 * asin(x)};
    double term = y, lag = 0;
    for (int k = 1; k <= 8; k++) { /* the series of 2 asin(x) after its first term */
        term *= x * x * (2 * k - 1) / (2 * k);
        lag -= term / (2 * k + 1);
    }
    return (pdw_wave_error){0, lag};
}

pdw_wave_error pdw_response_wave(const pdw_response *response, double y) {
    if (response->leapfrog)
        return leapfrog_wave(y);
    static const double complex powers_of_i[] = {1, I, -1, -I};
    const double complex q = pdw_on_imaginary_axis(response->degree + 1, response->denominator, y);
    const double complex inverse = conj(q) / pdw_squared_modulus(q), turn = cos(y / 2) - I * sin(y / 2);
    double complex ratio; /* R(iy) exp(-iy) */
    if (y < series_limit(response))
        ratio = 1 + pow(y, response->order + 1) * powers_of_i[(response->order + 1) % 4] *
                        pdw_on_imaginary_axis(response->residual_count, response->residual, y) * turn *
                        inverse;
    else
        ratio = pdw_on_imaginary_axis(response->degree + 1, response->numerator, y) * inverse * turn * turn;
    pdw_wave_error wave = {.lag = -carg(ratio)};
    if (!response->conservative) {
        double damping = 0;
        for (int k = response->degree; k >= 0; k--)
            damping = damping * y * y + response->damping[k];
        wave.growth = log1p(fmax(-1, -damping / pdw_squared_modulus(q))) / 2;
    }
    return wave;
}

double pdw_response_dispersion(const pdw_response *response, double y) {
    /* Steps of 0.05 follow the lag, which has not yet reached pi at half the series limit. */
    const int steps = (int)fmax(0, ceil((y - series_limit(response) / 2) / 0.05));
    double lag = 0;
    for (int k = steps; k >= 0; k--) {
        const double wrapped = pdw_response_wave(response, y - 0.05 * k).lag;
        lag = wrapped + 2 * M_PI * round((lag - wrapped) / (2 * M_PI));
    }
    return lag / y;
}

double pdw_response_dissipation(const pdw_response *response, double y) {
    return expm1(pdw_response_wave(response, y).growth);
}
