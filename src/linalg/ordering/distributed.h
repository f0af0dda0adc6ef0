/* Nested dissection of a pattern that is spread over ranks. The cuts between the ranks are its top, and each
 * rank dissects the rest by itself. */
#ifndef PDW_LINALG_ORDERING_DISTRIBUTED_H
#define PDW_LINALG_ORDERING_DISTRIBUTED_H

#include "base/pool.h"
#include "linalg/sparse.h"

typedef struct {
    int total;    /* unknowns on all ranks */
    int *numbers; /* [unknown here]: its place in the order of elimination */
    /* On the first rank: where, counting from 1, the blocks of unknowns with the same neighbours begin. */
    int block_count, *block_starts; /* [block_count + 1] */
} pdw_distributed_order;

/* Collective. The arrays belong to `pool`. */
pdw_status pdw_order_distributed(const pdw_pattern *pattern, pdw_pool *pool, pdw_distributed_order *order,
                                 pdw_error *error);

#endif
