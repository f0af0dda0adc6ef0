/* The graph of a symmetric pattern's groups: runs of consecutive unknowns with the same neighbours, such as
 * the nodes of one edge. It is smaller than the pattern by about the square of the order. */
#ifndef PDW_LINALG_ORDERING_GRAPH_H
#define PDW_LINALG_ORDERING_GRAPH_H

#include "base/pool.h"
#include "linalg/sparse.h"

typedef struct {
    int group;
    int offset; /* where the later group's rows start in the first column of the earlier one */
} pdw_link;

typedef struct {
    int count;
    int *first;      /* [count + 1], unknowns */
    int64_t *starts; /* [count + 1], into links */
    pdw_link *links; /* to earlier and later groups, ascending */
    double *centres; /* [count][2]; NULL without coordinates */
} pdw_group_graph;

/* The arrays belong to `pool`. */
pdw_status pdw_group_graph_build(const pdw_pattern *pattern, pdw_pool *pool, pdw_group_graph *graph,
                                 pdw_error *error);

static inline int pdw_group_size(const pdw_group_graph *graph, int group) {
    return graph->first[group + 1] - graph->first[group];
}

#endif
