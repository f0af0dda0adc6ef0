#include "base/basis.h"

#include <math.h>

/* Less spread than this gains too little, and smaller errors are lost in the round-off of their prediction.
 */
static const double LEAST_SPREAD = 0.1, LEAST_ERROR = 1e-10;

/* Kosloff and Tal-Ezer's rule, which matches a search over orders 6 to 16 and errors from 5e-2 to 5e-9. */
pdw_basis pdw_basis_for(int order, double error) {
    const double spread = pow(cosh(1.1 * log(fmin(error, 0.05)) / order), -2);
    return (pdw_basis){order, spread < LEAST_SPREAD || error < LEAST_ERROR ? 0 : spread};
}

static double improve(pdw_basis basis, double xi, double s) {
    return s - (pdw_basis_place(basis, s) - xi) / pdw_basis_slope(basis, s);
}

/* Newton's method. On the element, four rounds reach round-off. */
void pdw_basis_coordinates(pdw_basis basis, int count, const double *xi, double *s) {
    for (int k = 0; k < count; k++)
        s[k] = xi[k];
    for (int round = 0; round < 4 && basis.spread > 0; round++)
#pragma omp simd
        for (int k = 0; k < count; k++)
            s[k] = improve(basis, xi[k], s[k]);
}

double pdw_basis_coordinate(pdw_basis basis, double xi) {
    double s = xi, last = INFINITY;
    while (basis.spread > 0 && fabs(s - last) > 1e-9 * fabs(s)) {
        last = s;
        s = improve(basis, xi, s);
    }
    return s;
}
