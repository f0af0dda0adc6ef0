/* Small dense least squares with unknowns that may not be negative. */
#ifndef PDW_LINALG_NONNEGATIVE_H
#define PDW_LINALG_NONNEGATIVE_H

enum { PDW_MAX_NONNEGATIVE = 48 };

/* The x >= 0 with the least |A x - b|, for A as [column][row], of at most that many columns. */
void pdw_fit_nonnegative(int rows, int columns, const double *matrix, const double *target, double *x);

#endif
