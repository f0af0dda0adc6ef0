/* The basis along an element's edge: polynomials in a coordinate s, with nodes at its Gauss-Lobatto points.
 *
 * Those nodes crowd at the ends, which wastes them on waves and shortens explicit steps. So the reference
 * coordinate may be a function of s that spreads them out: xi = asin(alpha s) / asin(alpha) (Kosloff and
 * Tal-Ezer, 1993), with the arcsine cut off after s^5 (Hale and Trefethen, 2008). The basis then still holds
 * 1 and xi, and the nodes' weights are still the integrals of its functions. */
#ifndef PDW_BASE_BASIS_H
#define PDW_BASE_BASIS_H

#include "base/lobatto.h"

typedef struct {
    int order;
    double spread; /* alpha^2, from 0 to 1; at 0, xi = s */
} pdw_basis;

/* The basis that needs the fewest nodes for waves with that relative error. */
pdw_basis pdw_basis_for(int order, double error);

/* xi, and d xi / d s. */
static inline double pdw_basis_place(pdw_basis basis, double s) {
    const double a = basis.spread / 6, b = 2.7 * a * a;
    return s * ((1 + s * s * (a + b * s * s)) / (1 + (a + b)));
}

static inline double pdw_basis_slope(pdw_basis basis, double s) {
    const double a = basis.spread / 6, b = 2.7 * a * a;
    return (1 + s * s * (3 * a + 5 * b * s * s)) / (1 + (a + b));
}

/* s at any xi, and at `count` of them on the element. */
double pdw_basis_coordinate(pdw_basis basis, double xi);
void pdw_basis_coordinates(pdw_basis basis, int count, const double *xi, double *s);

#endif
