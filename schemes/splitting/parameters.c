#include "schemes/splitting/parameters.h"

#include "base/text.h"
#include "schemes/splitting/methods.h"

#include <math.h>

/* The share by which the parameters keep clear of the limits of stability. */
static const double margin = 0.1;

pdw_status pdw_imex_check_order(int order, pdw_error *error) {
    if (order < 1 || order > PDW_MAX_IMEX_ORDER)
        return PDW_RAISE(PDW_BAD_INPUT, "the imex schemes have orders 1 to %d, not %d", PDW_MAX_IMEX_ORDER,
                         order);
    return PDW_OK;
}

/* With y = (1 - delta / 2)^r and S = cos(pi / r)^-r, the condition is (1 - y) most < sigma < (1 + y S) least,
 * with no upper bound for r <= 2. */
pdw_status pdw_imex_from_bounds(int order, double least, double most, double *delta, double *sigma,
                                pdw_error *error) {
    PDW_TRY(pdw_imex_check_order(order, error));
    if (!delta || !sigma)
        return PDW_RAISE(PDW_BAD_INPUT, "delta and sigma must not be NULL");
    if (!(least > 0 && least <= most && isfinite(most)))
        return PDW_RAISE(PDW_BAD_INPUT, "the bounds %s and %s must be finite, with 0 < least <= most",
                         pdw_number_format(least).text, pdw_number_format(most).text);
    const double y = pow(0.5, order);
    if (order <= 2) {
        *delta = 1;
        *sigma = (1 - y) * most / (1 - margin / 2);
        return PDW_OK;
    }
    const double s = pow(cos(M_PI / order), -order), k = (1 - margin) * least / most;
    *delta = fmin(1, -2 * expm1((log1p(-k) - log1p(k * s)) / order));
    *sigma = *delta < 1 ? least * (1 - margin / 2) * (1 + s) / (1 + k * s)
                        : ((1 - y) * most + (1 + y * s) * least) / 2;
    return PDW_OK;
}

/* As the step grows, the characteristic roots x come to satisfy ((x - 1) / (x - 1 + delta))^r = 1 / (1 -
 * sigma / w), and lie in the unit disc when every r-th root of 1 - sigma / w has a real part below 1 - delta
 * / 2. */
double pdw_imex_largest_delta(int order, double sigma, double complex w) {
    const double complex z = 1 - sigma / w;
    return 2 - 2 * pow(cabs(z), 1.0 / order) * cos(carg(z) / order);
}

/* The stable region is not convex, so the edges are sampled too. */
static double safe_delta(int order, double sigma, int count, const double complex *corners) {
    enum { SAMPLES = 8 };
    double delta = 1;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < SAMPLES; i++) {
            const double complex w = corners[k] + (corners[(k + 1) % count] - corners[k]) * i / SAMPLES;
            delta = fmin(delta, (1 - margin / 2) * pdw_imex_largest_delta(order, sigma, w));
        }
    return delta;
}

/* Errors grow as delta falls and as sigma rises, so this scans for the least sigma that allows the largest
 * delta, each round within the best interval of the one before. */
pdw_status pdw_imex_from_polygon(int order, int count, const double complex *corners, double *delta,
                                 double *sigma, pdw_error *error) {
    enum { ROUNDS = 4, POINTS = 32 };
    double leftmost = INFINITY, largest = 0;
    for (int k = 0; k < count; k++) {
        leftmost = fmin(leftmost, creal(corners[k]));
        largest = fmax(largest, cabs(corners[k]));
    }
    if (!(leftmost > 0))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "no delta and sigma are known to be stable: the numerical range reaches %s, and must lie "
            "to the right of 0; try another stabilizer or power",
            pdw_number_round(leftmost, 3).text);

    double low = leftmost / 4, high = 4 * largest * (largest / leftmost), best = -INFINITY, best_sigma = low;
    for (int round = 0; round < ROUNDS; round++) {
        const double ratio = pow(high / low, 1.0 / POINTS);
        best = -INFINITY;
        for (int i = 0; i <= POINTS; i++) {
            const double candidate = low * pow(ratio, i),
                         allowed = safe_delta(order, candidate, count, corners);
            if (allowed > best) {
                best = allowed;
                best_sigma = candidate;
            }
        }
        low = best_sigma / ratio;
        high = best_sigma * ratio;
    }
    if (!(best > 0))
        return PDW_RAISE(PDW_BAD_INPUT, "no delta and sigma make order %d stable on this numerical range",
                         order);
    *delta = best;
    *sigma = best_sigma;
    return PDW_OK;
}
