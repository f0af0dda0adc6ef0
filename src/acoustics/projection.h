/* A survey's loads or functionals, which it gives on nodes, for batched fields. */
#ifndef PDW_ACOUSTICS_PROJECTION_H
#define PDW_ACOUSTICS_PROJECTION_H

#include "acoustics/batching.h"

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

pdw_status pdw_projection_init(pdw_pool *pool, const pdw_batching *batching, const pdw_entries *entries,
                               pdw_projection *projection, pdw_error *error);

#endif
