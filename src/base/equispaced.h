/* Interpolation between evenly spaced samples. */
#ifndef PDW_BASE_EQUISPACED_H
#define PDW_BASE_EQUISPACED_H

/* weights[k] = l_k(x), Lagrange's polynomials through the points 0 to count - 1, by the factors before each
 * point and after it. A constant count of at most 16 leaves no divisions. */
static inline void pdw_equispaced_weights(int count, double x, double *weights) {
    double before = 1, after = 1;
#pragma GCC unroll 16
    for (int k = 0; k < count; k++) {
        weights[k] = before;
        before *= (x - k) * (1.0 / (k + 1));
    }
#pragma GCC unroll 16
    for (int k = count - 1; k >= 0; k--) {
        weights[k] *= after;
        after *= (k - x) * (1.0 / (count - k));
    }
}

#endif
