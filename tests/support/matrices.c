#include "tests/support/matrices.h"

#include <stdio.h>
#include <stdlib.h>

void insist(pdw_status status, const pdw_error *error) {
    if (status == PDW_OK)
        return;
    fprintf(stderr, "%s\n", error->message);
    exit(1);
}

double *new_vector(pdw_pool *pool, int size) {
    double *vector = pdw_pool_alloc(pool, (size_t)size, sizeof *vector);
    if (!vector)
        abort();
    return vector;
}

static pdw_status append(assembly *parts, int row, int column, double value, pdw_error *error) {
    pdw_market_entries *entries = &parts->entries;
    const size_t k = entries->count++;
    PDW_RESERVE(&parts->pool, entries->rows, k + 1);
    PDW_RESERVE(&parts->pool, entries->columns, k + 1);
    PDW_RESERVE(&parts->pool, entries->values, k + 1);
    entries->rows[k] = row;
    entries->columns[k] = column;
    entries->values[k] = value;
    return PDW_OK;
}

void assembly_add(assembly *parts, int row, int column, double value) {
    pdw_error error;
    if (value != 0)
        insist(append(parts, row, column, value, &error), &error);
}

void assembly_connect(assembly *parts, int i, int j, double weight) {
    assembly_add(parts, i, i, -weight);
    assembly_add(parts, i, j, weight);
    assembly_add(parts, j, i, weight);
    assembly_add(parts, j, j, -weight);
}

pdw_sparse_matrix *assembly_finish(assembly *parts, int size) {
    const pdw_market_entries *all = &parts->entries;
    pdw_sparse_matrix *matrix = NULL;
    pdw_error error;
    insist(pdw_sparse_matrix_create(size, all->count, all->rows, all->columns, all->values, &matrix, &error),
           &error);
    pdw_pool_clear(&parts->pool);
    parts->entries = (pdw_market_entries){0};
    return matrix;
}

pdw_sparse_matrix *dense_matrix(int size, const double *entries) {
    assembly parts = {0};
    for (int k = 0; k < size * size; k++)
        assembly_add(&parts, k / size, k % size, entries[k]);
    return assembly_finish(&parts, size);
}

pdw_sparse_matrix *tridiagonal_matrix(int size, double below, double diagonal, double above) {
    assembly parts = {0};
    for (int i = 0; i < size; i++) {
        assembly_add(&parts, i, i, diagonal);
        if (i > 0) {
            assembly_add(&parts, i, i - 1, below);
            assembly_add(&parts, i - 1, i, above);
        }
    }
    return assembly_finish(&parts, size);
}
