/* Ranks without MPI: one process, which has nobody to tell. */
#include "ranks/ranks.h"

#include <string.h>

pdw_status pdw_ranks_start(pdw_ranks **world, pdw_error *error) {
    (void)error;
    *world = NULL;
    return PDW_OK;
}

pdw_status pdw_ranks_conclude(pdw_ranks *world, pdw_status status, pdw_error *error) {
    (void)world, (void)error;
    return status;
}

void pdw_ranks_stop(pdw_ranks **world) {
    *world = NULL;
}

pdw_ranks *pdw_ranks_split(pdw_ranks *world, int groups) {
    (void)groups;
    return world;
}

int pdw_ranks_index(const pdw_ranks *ranks) {
    (void)ranks;
    return 0;
}

int pdw_ranks_count(const pdw_ranks *ranks) {
    (void)ranks;
    return 1;
}

int pdw_ranks_per_machine(const pdw_ranks *ranks) {
    (void)ranks;
    return 1;
}

int pdw_ranks_handle(const pdw_ranks *ranks) {
    enum { MUMPS_USE_COMM_WORLD = -987654 };
    (void)ranks;
    return MUMPS_USE_COMM_WORLD;
}

pdw_status pdw_ranks_agree(pdw_ranks *ranks, pdw_error *error) {
    (void)ranks, (void)error;
    return PDW_OK;
}

bool pdw_ranks_agree_to_release(pdw_ranks *ranks) {
    (void)ranks;
    return true;
}

void pdw_ranks_reduce(pdw_ranks *ranks, pdw_ranks_operation operation, size_t count, double *values) {
    (void)ranks, (void)operation, (void)count, (void)values;
}

pdw_status pdw_ranks_broadcast(pdw_ranks *ranks, size_t size, void *bytes, pdw_error *error) {
    (void)ranks, (void)size, (void)bytes, (void)error;
    return PDW_OK;
}

pdw_status pdw_ranks_swap(pdw_ranks *ranks, size_t size, const pdw_parcels *out, const pdw_parcels *in,
                          pdw_error *error) {
    (void)ranks, (void)error;
    if (out->starts[1])
        memcpy(in->items, out->items, out->starts[1] * size);
    return PDW_OK;
}

pdw_status pdw_ranks_partition(const pdw_ranks *ranks, const pdw_cells *cells, int *rank_of,
                               pdw_error *error) {
    (void)ranks, (void)error;
    memset(rank_of, 0, cells->count * sizeof *rank_of);
    return PDW_OK;
}
