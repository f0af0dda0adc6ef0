/* The active-set method of Lawson and Hanson (1974), on the normal equations of columns scaled to length 1.
 */
#include "linalg/nonnegative.h"

#include "base/error.h"

#include <lapacke.h>
#include <math.h>
#include <stdbool.h>

enum { MOST = PDW_MAX_NONNEGATIVE };

/* Added to the diagonal, so that columns may be nearly alike. */
static const double RIDGE = 1e-12;

typedef struct {
    int count;
    double gram[MOST][MOST], right[MOST];
    bool is_free[MOST];
} normal_equations;

static double dot(int count, const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

/* The least squares of the free unknowns, with 0 for the others. */
static bool solve_free(const normal_equations *n, double *x) {
    double matrix[MOST * MOST], right[MOST];
    int index[MOST], size = 0;
    for (int j = 0; j < n->count; j++) {
        x[j] = 0;
        if (n->is_free[j])
            index[size++] = j;
    }
    for (int j = 0; j < size; j++) {
        right[j] = n->right[index[j]];
        for (int i = 0; i < size; i++)
            matrix[j * size + i] = n->gram[index[j]][index[i]];
    }
    if (size && LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', size, 1, matrix, size, right, size))
        return false;
    for (int j = 0; j < size; j++)
        x[index[j]] = right[j];
    return true;
}

/* Moves x toward that solution, and fixes at 0 each unknown that gets there on the way. */
static void descend(normal_equations *n, double *x) {
    double goal[MOST];
    for (int blocked = 0; blocked >= 0 && solve_free(n, goal);) {
        double share = 1;
        blocked = -1;
        for (int j = 0; j < n->count; j++)
            if (goal[j] < 0 && x[j] / (x[j] - goal[j]) < share) {
                share = x[j] / (x[j] - goal[j]);
                blocked = j;
            }
        for (int j = 0; j < n->count; j++)
            x[j] = j == blocked ? 0 : fmax(x[j] + share * (goal[j] - x[j]), 0);
        if (blocked >= 0)
            n->is_free[blocked] = false;
    }
}

void pdw_fit_nonnegative(int rows, int columns, const double *matrix, const double *target, double *x) {
    PDW_ASSERT(columns <= MOST);
    normal_equations n;
    double scale[MOST];
    n.count = columns;
    for (int j = 0; j < columns; j++) {
        const double *column = matrix + (long)j * rows, length = sqrt(dot(rows, column, column));
        scale[j] = length > 0 ? 1 / length : 0;
        for (int i = 0; i < j; i++)
            n.gram[i][j] = n.gram[j][i] = dot(rows, matrix + (long)i * rows, column) * scale[i] * scale[j];
        n.gram[j][j] = 1 + RIDGE;
        n.right[j] = dot(rows, target, column) * scale[j];
        n.is_free[j] = false;
        x[j] = 0;
    }
    const double flat = RIDGE * sqrt(dot(rows, target, target));
    for (int round = 0; round < 4 * columns; round++) {
        int steepest = -1;
        double most = flat;
        for (int j = 0; j < columns; j++) {
            const double slope = n.is_free[j] ? 0 : n.right[j] - dot(columns, n.gram[j], x);
            if (slope > most) {
                most = slope;
                steepest = j;
            }
        }
        if (steepest < 0)
            break;
        n.is_free[steepest] = true;
        descend(&n, x);
    }
    for (int j = 0; j < columns; j++)
        x[j] *= scale[j];
}
