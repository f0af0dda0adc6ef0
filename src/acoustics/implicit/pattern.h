/* The sparsity of the skeleton matrix: the free nodes on each element's rim form a clique. */
#ifndef PDW_ACOUSTICS_IMPLICIT_PATTERN_H
#define PDW_ACOUSTICS_IMPLICIT_PATTERN_H

#include "acoustics/space.h"
#include "linalg/sparse.h"

/* Who holds each skeleton node: holders[starts[node]] and on are element * rim + slot, ascending. */
typedef struct {
    int *starts, *holders;
} pdw_incidence;

pdw_status pdw_incidence_init(pdw_pool *pool, const pdw_space *space, pdw_incidence *incidence,
                              pdw_error *error);

/* An element's rim slots, in the order of their nodes. */
void pdw_rim_order(const pdw_space *space, int element, int *slots);

pdw_status pdw_skeleton_pattern(pdw_pool *pool, const pdw_space *space, pdw_pattern *pattern,
                                pdw_error *error);

#endif
