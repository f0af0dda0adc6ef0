/* Nested dissection: a binary tree of separators, whose leaves are parts not worth cutting. */
#ifndef PDW_LINALG_ORDERING_DISSECTION_H
#define PDW_LINALG_ORDERING_DISSECTION_H

#include "linalg/ordering/graph.h"

typedef struct {
    int begin, end;  /* its own groups in the order, ascending; none between parts that do not touch */
    int children[2]; /* both -1 in a leaf */
} pdw_separator;

typedef struct {
    int *order; /* the groups, as they are eliminated */
    int count;
    pdw_separator *separators; /* in postorder */
} pdw_dissection;

/* Congruent parts of a box are cut alike. The arrays belong to `pool`. */
pdw_status pdw_dissect(const pdw_group_graph *graph, pdw_pool *pool, pdw_dissection *dissection,
                       pdw_error *error);

/* The same order for a library: order[k] is the k-th unknown to eliminate from a symmetric pattern. */
pdw_status pdw_order_unknowns(const pdw_pattern *pattern, pdw_pool *pool, int **order, pdw_error *error);

#endif
