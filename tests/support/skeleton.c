#include "tests/support/skeleton.h"

#include "base/lobatto.h"
#include "tests/support/check.h"

static void *zeroed(pdw_pool *pool, size_t count, size_t size) {
    void *block = pdw_pool_alloc(pool, count, size);
    require(block, "out of memory");
    return block;
}

static double noise(size_t i) {
    return fmod(1e4 * fabs(sin((double)i + 1)), 1);
}

/* Each node's place among the element's edge nodes (first) and interior nodes. */
static void number_nodes(int order, int place[][PDW_MAX_POINTS]) {
    int on_edges = 0, inside = 4 * order;
    for (int j = 0; j <= order; j++)
        for (int i = 0; i <= order; i++)
            place[j][i] = i % order && j % order ? inside++ : on_edges++;
}

/* The matrix of the unit square, with the Schur complement of its interior in the leading block. */
static double complex *condensed_element(pdw_pool *pool, int order, double complex beta,
                                         int place[][PDW_MAX_POINTS]) {
    const int n = order + 1, all = n * n, edge = 4 * order;
    double points[PDW_MAX_POINTS], w[PDW_MAX_POINTS], values[PDW_MAX_POINTS], slopes[PDW_MAX_POINTS];
    double complex *a = zeroed(pool, all * all, sizeof *a);
    pdw_lobatto(order, points, w);
    for (int q = 0; q < n; q++) {
        pdw_lagrange(n, points, points[q], values, slopes);
        for (int line = 0; line < n; line++) {
            a[place[line][q] * (all + 1)] += beta * beta * w[q] * w[line] / 4;
            for (int i = 0; i < n; i++)
                for (int j = 0; j < n; j++) {
                    const double stiffness = w[q] * w[line] * slopes[i] * slopes[j];
                    a[place[line][i] * all + place[line][j]] += stiffness;
                    a[place[i][line] * all + place[j][line]] += stiffness;
                }
        }
    }
    for (int k = all - 1; k >= edge; k--)
        for (int i = 0; i < k; i++) {
            const double complex multiplier = a[i * all + k] / a[k * all + k];
            for (int j = 0; j < k; j++)
                a[i * all + j] -= multiplier * a[k * all + j];
        }
    return a;
}

/* The unknown at point (x, y) of the grid of all nodes, which lies on an element's edge. */
static int unknown_at(const skeleton_box *box, int x, int y) {
    const int p = box->order, nx = box->nx, ny = box->ny, vertices = (nx + 1) * (ny + 1);
    if (x % p == 0 && y % p == 0)
        return y / p * (nx + 1) + x / p;
    if (y % p == 0)
        return vertices + (y / p * nx + x / p) * (p - 1) + x % p - 1;
    return vertices + (nx * (ny + 1) + y / p * (nx + 1) + x / p) * (p - 1) + y % p - 1;
}

/* [element][4 order] unknowns, and their coordinates. */
static int *list_unknowns(pdw_pool *pool, const skeleton_box *box, int place[][PDW_MAX_POINTS],
                          double *coordinates) {
    const int p = box->order;
    int *unknowns = zeroed(pool, box->nx * box->ny * 4 * p, sizeof *unknowns);
    for (int e = 0; e < box->nx * box->ny; e++)
        for (int j = 0; j <= p; j++)
            for (int i = 0; i <= p; i += j % p ? p : 1) {
                const int x = e % box->nx * p + i, y = e / box->nx * p + j, unknown = unknown_at(box, x, y);
                unknowns[e * 4 * p + place[j][i]] = unknown;
                coordinates[2 * unknown] = (double)x / p + box->warp * sin(0.3 * y / p);
                coordinates[2 * unknown + 1] = (double)y / p + box->warp * sin(0.2 * x / p);
            }
    return unknowns;
}

typedef struct {
    int row, element;
    double complex value;
} term;

static int by_row(const void *first, const void *second) {
    const term *a = first, *b = second;
    return a->row != b->row ? a->row - b->row : a->element - b->element;
}

/* Sums the terms into column j, which is the last so far. */
static void append_column(test_matrix *matrix, int j, term *terms, int count) {
    int64_t *starts = (int64_t *)matrix->pattern.starts, k = starts[j] - 1;
    qsort(terms, count, sizeof *terms, by_row);
    for (int t = 0; t < count; t++) {
        k += t == 0 || terms[t].row != terms[t - 1].row;
        ((int *)matrix->pattern.rows)[k] = terms[t].row;
        matrix->values[k << matrix->is_complex] += creal(terms[t].value);
        if (matrix->is_complex)
            matrix->values[2 * k + 1] += cimag(terms[t].value);
    }
    starts[j + 1] = k + 1;
}

static test_matrix empty_matrix(int size, size_t capacity, bool symmetric, bool is_complex) {
    test_matrix matrix = {.pattern = {.size = size, .symmetric = symmetric}, .is_complex = is_complex};
    matrix.pattern.starts = zeroed(&matrix.pool, size + 1, sizeof(int64_t));
    matrix.pattern.rows = zeroed(&matrix.pool, capacity, sizeof(int));
    matrix.values = zeroed(&matrix.pool, capacity << is_complex, sizeof(double));
    return matrix;
}

test_matrix make_skeleton(skeleton_box box) {
    const int p = box.order, edge = 4 * p, elements = box.nx * box.ny;
    const int size = (box.nx + 1) * (box.ny + 1) + (2 * elements + box.nx + box.ny) * (p - 1);
    test_matrix matrix =
        empty_matrix(size, (size_t)elements * edge * (edge + 1) / 2, true, cimag(box.beta) != 0);
    double *coordinates = zeroed(&matrix.pool, 2 * size, sizeof *coordinates);
    matrix.pattern.coordinates = coordinates;

    PDW_SCRATCH(scratch);
    int place[PDW_MAX_POINTS][PDW_MAX_POINTS];
    number_nodes(p, place);
    const double complex *a = condensed_element(&scratch, p, box.beta, place);
    const int *unknowns = list_unknowns(&scratch, &box, place, coordinates);
    struct {
        int count, at[4];
    } *uses = zeroed(&scratch, size, sizeof *uses);
    for (int k = 0; k < elements * edge; k++)
        uses[unknowns[k]].at[uses[unknowns[k]].count++] = k;

    for (int j = 0; j < size; j++) {
        term terms[16 * PDW_MAX_ORDER];
        int count = 0;
        for (int use = 0; use < uses[j].count; use++) {
            const int e = uses[j].at[use] / edge, local = uses[j].at[use] % edge;
            const double weight = 1 + box.variation * noise(e);
            for (int i = 0; i < edge; i++)
                if (unknowns[e * edge + i] >= j)
                    terms[count++] =
                        (term){unknowns[e * edge + i], e, weight * a[local * (p + 1) * (p + 1) + i]};
        }
        append_column(&matrix, j, terms, count);
    }
    return matrix;
}

test_matrix matrix_from_dense(int size, const double complex *a, bool symmetric) {
    bool is_complex = false;
    for (int k = 0; k < size * size; k++)
        is_complex |= cimag(a[k]) != 0;
    test_matrix matrix = empty_matrix(size, size * size, symmetric, is_complex);
    term *terms = zeroed(&matrix.pool, size, sizeof *terms);
    for (int j = 0; j < size; j++) {
        int count = 0;
        for (int i = symmetric ? j : 0; i < size; i++)
            if (i == j || a[i * size + j] != 0)
                terms[count++] = (term){i, 0, a[i * size + j]};
        append_column(&matrix, j, terms, count);
    }
    return matrix;
}

static size_t length_of(const test_matrix *matrix, int columns) {
    return (size_t)matrix->pattern.size * columns << matrix->is_complex;
}

double *random_vectors(test_matrix *matrix, int columns) {
    double *x = zeroed(&matrix->pool, length_of(matrix, columns), sizeof *x);
    for (size_t i = 0; i < length_of(matrix, columns); i++)
        x[i] = 2 * noise(i) - 1;
    return x;
}

/* y += a x, for one unknown of each. */
static void add_entry(const double *a, bool is_complex, int columns, const double *x, double *y) {
    for (int c = 0; c < columns; c++) {
        y[c] += a[0] * x[c];
        if (is_complex) {
            y[c] -= a[1] * x[columns + c];
            y[columns + c] += a[0] * x[columns + c] + a[1] * x[c];
        }
    }
}

double *matrix_times(test_matrix *matrix, const double *x, int columns) {
    const pdw_pattern *pattern = &matrix->pattern;
    const size_t stride = (size_t)columns << matrix->is_complex;
    double *y = zeroed(&matrix->pool, length_of(matrix, columns), sizeof *y);
    for (int j = 0; j < pattern->size; j++)
        for (int64_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            const double *a = matrix->values + (k << matrix->is_complex);
            const int i = pattern->rows[k];
            add_entry(a, matrix->is_complex, columns, x + j * stride, y + i * stride);
            if (pattern->symmetric && i != j)
                add_entry(a, matrix->is_complex, columns, x + i * stride, y + j * stride);
        }
    return y;
}

double vector_error(const test_matrix *matrix, const double *x, const double *exact, int columns) {
    double difference = 0, largest = 0;
    for (size_t i = 0; i < length_of(matrix, columns); i++) {
        if (isnan(x[i]))
            return NAN;
        difference = fmax(difference, fabs(x[i] - exact[i]));
        largest = fmax(largest, fabs(exact[i]));
    }
    return difference / largest;
}
