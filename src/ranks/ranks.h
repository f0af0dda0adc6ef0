/* The processes of a distributed run. The plain program and the library link single.c, where there is only
 * ever one; padewave-mpi links the folder mpi. NULL stands for a process that works alone.
 *
 * Functions that take the ranks are collective, but for the queries. A rank that fails need tell nobody: it
 * returns its error as usual, up to pdw_ranks_conclude. The others learn of it in their next collective call.
 * From then on nothing is exchanged: calls that return a status fail, and the rest do nothing. */
#ifndef PDW_RANKS_RANKS_H
#define PDW_RANKS_RANKS_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct pdw_ranks pdw_ranks;

/* Beginning and end */

/* All the ranks that were started together; NULL in the plain program. */
pdw_status pdw_ranks_start(pdw_ranks **world, pdw_error *error);

/* Ends all exchange. Every rank gets the status and message of the first one that failed of itself. */
pdw_status pdw_ranks_conclude(pdw_ranks *world, pdw_status status, pdw_error *error);
void pdw_ranks_stop(pdw_ranks **world);

/* This rank's group, of `groups` equal ones of consecutive ranks. The world owns it, and keeps its first
 * split.
 */
pdw_ranks *pdw_ranks_split(pdw_ranks *world, int groups);

/* Queries */

int pdw_ranks_index(const pdw_ranks *ranks);
int pdw_ranks_count(const pdw_ranks *ranks);

static inline bool pdw_ranks_is_first(const pdw_ranks *ranks) {
    return pdw_ranks_index(ranks) == 0;
}

/* The most ranks of the world that share one machine. */
int pdw_ranks_per_machine(const pdw_ranks *ranks);

/* The communicator as a Fortran handle, for MUMPS. */
int pdw_ranks_handle(const pdw_ranks *ranks);

/* Exchange */

/* Succeeds if no rank has failed so far. It must come just before any exchange that a library makes. */
pdw_status pdw_ranks_agree(pdw_ranks *ranks, pdw_error *error);

/* The same for a destructor, which a failed rank runs too: whether all ranks are in one. */
bool pdw_ranks_agree_to_release(pdw_ranks *ranks);

typedef enum { PDW_RANKS_SUM, PDW_RANKS_MAX, PDW_RANKS_MIN } pdw_ranks_operation;

/* Each value becomes its sum, maximum or minimum over the ranks. */
void pdw_ranks_reduce(pdw_ranks *ranks, pdw_ranks_operation operation, size_t count, double *values);

static inline double pdw_ranks_sum(pdw_ranks *ranks, double value) {
    pdw_ranks_reduce(ranks, PDW_RANKS_SUM, 1, &value);
    return value;
}

static inline double pdw_ranks_max(pdw_ranks *ranks, double value) {
    pdw_ranks_reduce(ranks, PDW_RANKS_MAX, 1, &value);
    return value;
}

static inline double pdw_ranks_min(pdw_ranks *ranks, double value) {
    pdw_ranks_reduce(ranks, PDW_RANKS_MIN, 1, &value);
    return value;
}

/* Copies the first rank's bytes to the others. */
pdw_status pdw_ranks_broadcast(pdw_ranks *ranks, size_t size, void *bytes, pdw_error *error);

/* Items sorted by rank: those to or from rank r are from starts[r] up to starts[r + 1]. */
typedef struct {
    size_t *starts;
    void *items;
} pdw_parcels;

/* Sends and receives items of `size` bytes. Only ranks with something for each other are in touch. */
pdw_status pdw_ranks_swap(pdw_ranks *ranks, size_t size, const pdw_parcels *out, const pdw_parcels *in,
                          pdw_error *error);

/* Partitioning; not collective */

/* Cells that are neighbours if they share `dimension` of their corners. */
typedef struct {
    int dimension, count, vertex_count;
    const int *corners; /* [count][2^dimension] */
    const int *weights; /* [count] */
} pdw_cells;

/* Gives each cell a rank, by recursive bisection: n ranks are cut into the first n / 2 and the rest. */
pdw_status pdw_ranks_partition(const pdw_ranks *ranks, const pdw_cells *cells, int *rank_of,
                               pdw_error *error);

#endif
