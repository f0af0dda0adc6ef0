/* A standing exchange of numbered rows, from the one rank that has each to all the ranks that want it. */
#ifndef PDW_RANKS_ROUTE_H
#define PDW_RANKS_ROUTE_H

#include "ranks/post.h"

/* The number of each row of an array, from 0; a row with a negative one takes no part. */
typedef struct {
    int count;
    const int *numbers;
} pdw_rows;

typedef struct {
    pdw_ranks *ranks;
    int width;              /* doubles in a row */
    pdw_parcels given, got; /* the rows on their way */
    int *given_rows, *got_rows;
} pdw_route;

/* All numbers are below `total`. No rank learns more of them than its share. The arrays are the pool's. */
pdw_status pdw_route_init(pdw_ranks *ranks, pdw_pool *pool, int total, pdw_rows have, pdw_rows want,
                          int width, pdw_route *route, pdw_error *error);

/* wanted[row][width] = had[row of that number][width]. The two may be one array. */
pdw_status pdw_route_copy(const pdw_route *route, const double *had, double *wanted, pdw_error *error);

/* The transpose: adds each wanted row to the row that it comes from. */
pdw_status pdw_route_add_back(const pdw_route *route, const double *wanted, double *had, pdw_error *error);

/* Nodes that lie on several ranks. */
typedef struct pdw_sharing {
    pdw_ranks *ranks;
    int node_count;
    bool *is_owned; /* [node]: true on exactly one of its ranks */
    /* [node]: 0 if it lies on this rank alone, else the height of the first cut that parts its ranks, in the
     * tree of pdw_ranks_partition */
    unsigned char *heights;
    pdw_route route; /* one double to a node, from its owner to its other ranks */
} pdw_sharing;

enum { PDW_SHARING_HEIGHTS = 32 };

/* That height for a node whose ranks are from `lowest` to `highest`. */
unsigned char pdw_sharing_height(const pdw_ranks *ranks, int lowest, int highest);

/* values[node] becomes the owner's value, or the sum over the node's ranks. Both accept NULL. */
pdw_status pdw_sharing_copy(const pdw_sharing *sharing, double *values, pdw_error *error);
pdw_status pdw_sharing_sum(const pdw_sharing *sharing, double *values, pdw_error *error);

#endif
