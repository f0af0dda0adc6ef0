/* Leapfrog on a mesh whose elements stand in rows and columns, and whose metric has no cross terms.
 *
 * With N the order, the mesh is cut into cells of N by N nodes: those of an element, without its right and
 * its top side. Those sides belong to the next cells, which need not have an element. The rows of cells are
 * laid end to end, and cut into batches; a row takes a whole number of them, but starts at any lane. So the
 * cell to the right is in the next lane, and the one above in the same lane, `width` batches on.
 *
 * A field is [batch][i][j][lane], with i along xi. A cell has N lines of N + 1 points in each direction,
 * which end in the next cell. Its first line serves both elements that share it. The force at a line's last
 * point is carried to the next cell, so one ascending pass makes a step, with no gathers and no skeleton.
 *
 * The packing's blocks are the batches, and its tables have other shapes:
 *
 *     metric    [direction][line][point][lane], over the point's weight; if even, [direction][line][lane]
 *     X         [direction][line][point][lane], within the state
 *     forces    [batch][direction][line][lane]: what is carried to that batch
 *
 * The gains include the step, and the second matrix is D^T W. */
#ifndef PDW_ACOUSTICS_EXPLICIT_STRUCTURED_STRUCTURE_H
#define PDW_ACOUSTICS_EXPLICIT_STRUCTURED_STRUCTURE_H

#include "acoustics/explicit/energy.h"
#include "acoustics/explicit/sweep.h"

/* What a batch has besides the packing's tables. The last two count only the physical elements. */
typedef struct {
    size_t layer_offset; /* where its X starts within a state; 0 if it has none */
    const void *metric;  /* NULL if there are none */
    const void *masses;  /* [1 + mechanisms][node]: the weights of U^2 and the Z_l^2 in the energy */
} pdw_structure_batch;

typedef struct pdw_structure {
    int width;      /* batches in a row */
    int free_count; /* the batches from this one on have no free node */
    int *elements;  /* [batch][lane], or -1; it may be read a row and a lane before its start */
    pdw_structure_batch *batches;
    const struct pdw_structure_kernels *kernels;
} pdw_structure;

/* Leaves packing->structure NULL if the mesh is not structured, or would leave most lanes idle. Otherwise it
 * completes the batching, whose space, lanes and precision are set, and makes the blocks and the tables. */
pdw_status pdw_structure_init(pdw_pool *pool, pdw_packing *packing, pdw_error *error);

/* The part of that which finds the coefficients, and places X. nodes[place] is the node there, or -1. */
pdw_status pdw_structure_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_structure *structure,
                                     const int *nodes, pdw_error *error);

/* The element, or -1, that is so many cells to the left of and below a lane of a batch; 0 or 1 of each. */
static inline int pdw_structure_element(const pdw_packing *packing, int batch, int lane, int left,
                                        int below) {
    return packing->structure
        ->elements[(batch - below * packing->structure->width) * packing->batching.lanes + lane - left];
}

typedef struct pdw_structure_kernels {
    /* One batch's step. The batches before it must have taken that step, and those after it the last one. */
    void (*leap)(const pdw_packing *packing, const pdw_sweep *sweep, int batch);
    pdw_energy_forms (*forms)(const pdw_packing *packing, const void *state, int batch);
} pdw_structure_kernels;

PDW_SIMD_DECLARE(pdw_structure_kernels, pdw_double_structure);
PDW_SIMD_DECLARE(pdw_structure_kernels, pdw_single_structure);

/* Some steps of all rows, in which `leap` does the batches from `first` to before `end`, if any. */
typedef struct {
    void (*leap)(void *context, int step, int first, int end);
    void *context;
    int steps;
    const unsigned char *is_awake; /* [batch], by which the work is shared out */
} pdw_structure_march;

/* Takes them in an order that keeps the rows in the cache, and that the workers can share. */
void pdw_structure_lead(pdw_workers *workers, const pdw_packing *packing, pdw_structure_march march);

#endif
