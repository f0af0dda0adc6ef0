/* Sending what the receiver does not know the size of. All of it is collective. */
#ifndef PDW_RANKS_POST_H
#define PDW_RANKS_POST_H

#include "base/pool.h"
#include "base/warnings.h"
#include "ranks/ranks.h"

static inline size_t pdw_parcels_count(const pdw_ranks *ranks, const pdw_parcels *parcels) {
    return parcels->starts[pdw_ranks_count(ranks)];
}

/* Sends `out`, and allocates what comes `in` from the pool. */
pdw_status pdw_post_send(pdw_ranks *ranks, pdw_pool *pool, size_t size, const pdw_parcels *out,
                         pdw_parcels *in, pdw_error *error);

/* Sends `count` items to the first rank; nothing comes in on the others. */
pdw_status pdw_post_gather(pdw_ranks *ranks, pdw_pool *pool, size_t size, size_t count, const void *items,
                           pdw_parcels *in, pdw_error *error);

/* Gives the other ranks a copy of the first one's text, which may be NULL. */
pdw_status pdw_post_text(pdw_ranks *ranks, pdw_pool *pool, const char **text, pdw_error *error);

/* Adds the warnings of the other ranks to those of the first. */
pdw_status pdw_post_warnings(pdw_ranks *ranks, pdw_warnings *warnings, pdw_error *error);

/* Where stretches of this rank's array belong in a whole one. Zero-initialise before use. */
typedef struct {
    size_t here, whole, length;
} pdw_stretch;

typedef struct {
    size_t count;
    pdw_stretch *items;
} pdw_stretches;

/* Not collective. */
pdw_status pdw_stretches_add(pdw_pool *pool, pdw_stretches *stretches, pdw_stretch stretch, pdw_error *error);

/* Copies the stretches of all ranks to the first one's `whole`; the others' is not used. */
pdw_status pdw_stretches_collect(pdw_ranks *ranks, const pdw_stretches *stretches, const double *values,
                                 double *whole, pdw_error *error);

/* The other way. */
pdw_status pdw_stretches_scatter(pdw_ranks *ranks, const pdw_stretches *stretches, const double *whole,
                                 double *values, pdw_error *error);

#endif
