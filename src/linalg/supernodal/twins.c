/* Finding subtrees with equal matrices, as a uniform part of a mesh has many of. */
#include "linalg/supernodal/factor.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Sums of the same element matrices differ by this much when taken in another order. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

static uint64_t mix(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

static int child_twin(const pdw_tiled_factor *factor, const pdw_front *front, int c) {
    return front->children[c] < 0 ? -1 : factor->twins[front->children[c]];
}

/* Twins almost always agree in this; the values enter as a sample, rounded far above round-off. */
static uint64_t signature(const pdw_tiled_factor *factor, const pdw_matrix *matrix, const pdw_front *front) {
    uint64_t hash = mix(mix(front->pivots, child_twin(factor, front, 0)), child_twin(factor, front, 1));
    double sample = 0;
    for (int k = 0; k < front->block_count; k++) {
        const pdw_matrix_block *block = &front->blocks[k];
        hash = mix(hash, (uint64_t)block->local.row << 32 | block->local.column);
        sample += (k + 1) * fabs(*pdw_block_column(matrix, block, 0)) * factor->scales[block->row] *
                  factor->scales[block->column];
    }
    uint64_t bits;
    memcpy(&bits, &sample, sizeof bits);
    return mix(hash, bits >> 20);
}

static bool same_block(const pdw_tiled_factor *factor, const pdw_matrix *matrix, const pdw_matrix_block *a,
                       const pdw_matrix_block *b) {
    const int height = a->local.height, parts = factor->parts;
    const double *scales = factor->scales, tolerance = ROUND_OFF + factor->quantum / 16;
    if (memcmp(&a->local, &b->local, sizeof a->local) != 0)
        return false;
    for (int i = 0; i < height; i++)
        if (scales[a->row + i] != scales[b->row + i])
            return false;
    for (int j = 0; j < a->local.width; j++) {
        const double *u = pdw_block_column(matrix, a, j), *v = pdw_block_column(matrix, b, j);
        const int first = pdw_block_first_row(a, j) * parts, end = height * parts;
        if (scales[a->column + j] != scales[b->column + j])
            return false;
        if (memcmp(u + first, v + first, (end - first) * sizeof *u) == 0)
            continue;
        for (int k = first; k < end; k++)
            if (!(fabs(u[k] - v[k]) * scales[a->row + k / parts] * scales[a->column + j] <= tolerance))
                return false;
    }
    return true;
}

static bool are_twins(const pdw_tiled_factor *factor, const pdw_matrix *matrix, const pdw_front *a,
                      const pdw_front *b) {
    if (a->pivots != b->pivots || a->border != b->border || a->block_count != b->block_count)
        return false;
    for (int c = 0; c < 2; c++) {
        if (child_twin(factor, a, c) != child_twin(factor, b, c))
            return false;
        if (a->children[c] >= 0 &&
            memcmp(a->maps[c], b->maps[c], factor->tree->fronts[a->children[c]].border * sizeof(int)) != 0)
            return false;
    }
    for (int k = 0; k < a->block_count; k++)
        if (!same_block(factor, matrix, &a->blocks[k], &b->blocks[k]))
            return false;
    return true;
}

pdw_status pdw_find_twins(pdw_tiled_factor *factor, const pdw_matrix *matrix, pdw_error *error) {
    enum { MOST_COMPARISONS = 8 }; /* bounds the work where many fronts are nearly equal */
    const pdw_front_tree *tree = factor->tree;
    const size_t capacity = 2 * (size_t)tree->count + 1;
    PDW_SCRATCH(scratch);
    struct entry {
        uint64_t signature;
        const pdw_front *front;
    } * table;
    PDW_NEW(&scratch, table, capacity);
    for (int f = 0; f < tree->count; f++) {
        const struct entry own = {signature(factor, matrix, &tree->fronts[f]), &tree->fronts[f]};
        size_t at = own.signature % capacity;
        for (int comparisons = 0; table[at].front; at = (at + 1) % capacity) {
            if (table[at].signature != own.signature)
                continue;
            if (are_twins(factor, matrix, table[at].front, own.front))
                break;
            if (++comparisons == MOST_COMPARISONS) {
                table[at] = own;
                break;
            }
        }
        if (!table[at].front)
            table[at] = own;
        factor->twins[f] = (int)(table[at].front - tree->fronts);
    }
    return PDW_OK;
}
