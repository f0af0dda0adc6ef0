/* Loads and probes, which the space gives on nodes, in the coordinates of a layout. */
#ifndef PDW_ACOUSTICS_IMPLICIT_PROJECTION_H
#define PDW_ACOUSTICS_IMPLICIT_PROJECTION_H

#include "acoustics/implicit/layout.h"

/* One row's weights on all inner coordinates of one element. */
typedef struct {
    int row, place;
    double *weights; /* [inner] */
} pdw_block_row;

typedef struct {
    pdw_entries skeleton;
    pdw_block_row *blocks; /* by place */
    size_t *starts;        /* [places + 1], into `blocks` */
    size_t block_count;
} pdw_projection;

pdw_status pdw_projection_init(pdw_pool *pool, const pdw_layout *layout, const pdw_entries *entries,
                               pdw_projection *projection, pdw_error *error);

/* sums[row] += that row applied to the field which starts at fields + offsets[row]. */
void pdw_projection_apply(const pdw_projection *projection, const pdw_layout *layout, const double *fields,
                          const size_t *offsets, double *sums);

#endif
