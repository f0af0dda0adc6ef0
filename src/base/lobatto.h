/* Gauss-Lobatto points on [-1, 1] and Lagrange polynomials through any points. */
#ifndef PDW_BASE_LOBATTO_H
#define PDW_BASE_LOBATTO_H

enum { PDW_MAX_ORDER = 20, PDW_MAX_POINTS = PDW_MAX_ORDER + 1 };

/* The order + 1 points, ascending, and their quadrature weights (may be NULL); order >= 1. */
void pdw_lobatto(int order, double *points, double *weights);

/* The same for the Gauss-Legendre rule of `count` points. */
void pdw_gauss(int count, double *points, double *weights);

/* values[k] = P_k(x), the Legendre polynomials, for k < count. */
void pdw_legendre(int count, double x, double *values);

/* values[j] = l_j(x) and slopes[j] = l_j'(x) (may be NULL), where l_j(points[i]) = [i == j] for i, j < count.
 */
void pdw_lagrange(int count, const double *points, double x, double *values, double *slopes);

#endif
