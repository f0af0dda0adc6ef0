/* The basis functions change sign, so beside a strong contrast an exact mean can be negative.
 *
 * The means are first blended with local averages, just enough to lift them all. That spoils their moments
 * against polynomials, of which the lowest matter most to a wave. These are restored one by one, in rising
 * degree, by multiplying the means with a polynomial: a light medium beside a heavy one then stays light. */
#include "acoustics/quadrature/quadrature.h"

enum { DEGREES = 7, MOST_MOMENTS = DEGREES * (DEGREES + 1) / 2 };

static double dot(int size, const double *weights, const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < size; k++)
        sum += weights[k] * a[k] * b[k];
    return sum;
}

/* Makes modes[count] orthonormal to those before it; false if it adds nothing to them. */
static bool orthonormalize(int size, const double *weights, int count,
                           double modes[][PDW_MAX_ELEMENT_NODES]) {
    double *mode = modes[count];
    const double before = dot(size, weights, mode, mode);
    for (int m = 0; m < count; m++) {
        const double overlap = dot(size, weights, mode, modes[m]);
        for (int k = 0; k < size; k++)
            mode[k] -= overlap * modes[m][k];
    }
    const double after = dot(size, weights, mode, mode);
    for (int k = 0; k < size; k++)
        mode[k] /= sqrt(after);
    return after > 1e-10 * before;
}

void pdw_means_make_positive(const pdw_reference *reference, int rows, double floor, const double *safe,
                             double *means) {
    const int side = reference->side, size = rows * side;
    double share = 1; /* of the exact means; it leaves room above the floor for the corrections */
    for (int k = 0; k < size; k++)
        if (means[k] < 1.5 * floor)
            share = fmin(share, (safe[k] - 1.5 * floor) / (safe[k] - means[k]));

    double blend[PDW_MAX_ELEMENT_NODES], weights[PDW_MAX_ELEMENT_NODES], defect[PDW_MAX_ELEMENT_NODES];
    double legendre[PDW_MAX_POINTS][DEGREES], modes[MOST_MOMENTS][PDW_MAX_ELEMENT_NODES];
    for (int k = 0; k < size; k++) {
        blend[k] = safe[k] + share * (means[k] - safe[k]);
        weights[k] = blend[k] * reference->weights[k % side] * (rows > 1 ? reference->weights[k / side] : 1);
        defect[k] = means[k] / blend[k] - 1;
        means[k] = blend[k];
    }
    for (int i = 0; i < side; i++)
        pdw_legendre(DEGREES, reference->points[i], legendre[i]);

    for (int degree = 0, count = 0; degree < DEGREES && degree < side; degree++) {
        double change[PDW_MAX_ELEMENT_NODES] = {0}, taken = 1;
        for (int up = 0; up <= (rows > 1 ? degree : 0); up++) {
            for (int k = 0; k < size; k++)
                modes[count][k] = legendre[k % side][degree - up] * legendre[k / side][up];
            if (!orthonormalize(size, weights, count, modes))
                continue;
            const double missing = dot(size, weights, defect, modes[count]);
            for (int k = 0; k < size; k++)
                change[k] += missing * modes[count][k] * blend[k];
            count++;
        }
        for (int k = 0; k < size; k++) {
            const double limit = change[k] < 0 ? fmax(floor, blend[k] / 3) : 3 * blend[k];
            taken = change[k] != 0 ? fmin(taken, (limit - means[k]) / change[k]) : taken;
        }
        for (int k = 0; k < size; k++)
            means[k] += taken * change[k];
        if (taken < 1)
            return;
    }
}
