#include "ranks/post.h"

#include <string.h>

pdw_status pdw_post_send(pdw_ranks *ranks, pdw_pool *pool, size_t size, const pdw_parcels *out,
                         pdw_parcels *in, pdw_error *error) {
    const int count = pdw_ranks_count(ranks);
    PDW_SCRATCH(scratch);
    size_t *one_each, *lengths;
    PDW_NEW(&scratch, one_each, count + 1);
    PDW_NEW(&scratch, lengths, count);
    PDW_NEW(pool, in->starts, count + 1);
    for (int rank = 0; rank < count; rank++) {
        one_each[rank + 1] = rank + 1;
        lengths[rank] = out->starts[rank + 1] - out->starts[rank];
    }
    PDW_TRY(pdw_ranks_swap(ranks, sizeof *lengths, &(pdw_parcels){one_each, lengths},
                           &(pdw_parcels){one_each, in->starts + 1}, error));
    for (int rank = 0; rank < count; rank++)
        in->starts[rank + 1] += in->starts[rank];
    in->items = pdw_pool_alloc(pool, in->starts[count], size);
    return in->items ? pdw_ranks_swap(ranks, size, out, in, error) : PDW_NO_MEMORY();
}

pdw_status pdw_post_gather(pdw_ranks *ranks, pdw_pool *pool, size_t size, size_t count, const void *items,
                           pdw_parcels *in, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_parcels out = {.items = (void *)items};
    PDW_NEW(&scratch, out.starts, pdw_ranks_count(ranks) + 1);
    for (int rank = 1; rank <= pdw_ranks_count(ranks); rank++)
        out.starts[rank] = count;
    return pdw_post_send(ranks, pool, size, &out, in, error);
}

pdw_status pdw_post_text(pdw_ranks *ranks, pdw_pool *pool, const char **text, pdw_error *error) {
    const bool is_first = pdw_ranks_is_first(ranks);
    size_t size = is_first && *text ? strlen(*text) + 1 : 0;
    PDW_TRY(pdw_ranks_broadcast(ranks, sizeof size, &size, error));
    char *copy = is_first ? (char *)*text : NULL;
    if (!is_first && size)
        PDW_NEW(pool, copy, size);
    *text = copy;
    return pdw_ranks_broadcast(ranks, size, copy, error);
}

pdw_status pdw_post_warnings(pdw_ranks *ranks, pdw_warnings *warnings, pdw_error *error) {
    if (!ranks)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    pdw_parcels all;
    PDW_TRY(
        pdw_post_gather(ranks, &scratch, PDW_WARNING_LENGTH, warnings->count, warnings->text, &all, error));
    for (size_t k = all.starts[1]; k < pdw_parcels_count(ranks, &all); k++)
        pdw_warn(warnings, "%s", (const char *)all.items + k * PDW_WARNING_LENGTH);
    return PDW_OK;
}

pdw_status pdw_stretches_add(pdw_pool *pool, pdw_stretches *stretches, pdw_stretch stretch,
                             pdw_error *error) {
    pdw_stretch *last = stretches->count ? &stretches->items[stretches->count - 1] : NULL;
    if (!stretch.length)
        return PDW_OK;
    if (last && last->here + last->length == stretch.here && last->whole + last->length == stretch.whole) {
        last->length += stretch.length;
        return PDW_OK;
    }
    PDW_RESERVE(pool, stretches->items, stretches->count + 1);
    stretches->items[stretches->count++] = stretch;
    return PDW_OK;
}

pdw_status pdw_stretches_collect(pdw_ranks *ranks, const pdw_stretches *stretches, const double *values,
                                 double *whole, pdw_error *error) {
    PDW_SCRATCH(scratch);
    size_t length = 0;
    for (size_t k = 0; k < stretches->count; k++)
        length += stretches->items[k].length;
    double *packed;
    PDW_NEW(&scratch, packed, length);
    for (size_t k = 0, at = 0; k < stretches->count; at += stretches->items[k++].length)
        memcpy(packed + at, values + stretches->items[k].here, stretches->items[k].length * sizeof *values);

    pdw_parcels places, contents;
    PDW_TRY(pdw_post_gather(ranks, &scratch, sizeof(pdw_stretch), stretches->count, stretches->items, &places,
                            error));
    PDW_TRY(pdw_post_gather(ranks, &scratch, sizeof *packed, length, packed, &contents, error));
    const pdw_stretch *all = places.items;
    for (size_t k = 0, at = 0; k < pdw_parcels_count(ranks, &places); at += all[k++].length)
        memcpy(whole + all[k].whole, (double *)contents.items + at, all[k].length * sizeof *whole);
    return PDW_OK;
}

/* On the first rank: what the stretches of each rank hold. */
static pdw_status pack_parcels(const pdw_ranks *ranks, pdw_pool *pool, const pdw_parcels *places,
                               const double *whole, pdw_parcels *parcels, pdw_error *error) {
    const pdw_stretch *all = places->items;
    PDW_NEW(pool, parcels->starts, pdw_ranks_count(ranks) + 1);
    for (int rank = 0; rank < pdw_ranks_count(ranks); rank++) {
        parcels->starts[rank + 1] = parcels->starts[rank];
        for (size_t k = places->starts[rank]; k < places->starts[rank + 1]; k++)
            parcels->starts[rank + 1] += all[k].length;
    }
    double *packed;
    PDW_NEW(pool, packed, pdw_parcels_count(ranks, parcels));
    for (size_t k = 0, at = 0; k < pdw_parcels_count(ranks, places); at += all[k++].length)
        memcpy(packed + at, whole + all[k].whole, all[k].length * sizeof *whole);
    parcels->items = packed;
    return PDW_OK;
}

pdw_status pdw_stretches_scatter(pdw_ranks *ranks, const pdw_stretches *stretches, const double *whole,
                                 double *values, pdw_error *error) {
    const pdw_stretch *own = stretches->items;
    if (pdw_ranks_count(ranks) == 1) {
        for (size_t k = 0; k < stretches->count; k++)
            memcpy(values + own[k].here, whole + own[k].whole, own[k].length * sizeof *values);
        return PDW_OK;
    }
    PDW_SCRATCH(scratch);
    pdw_parcels places, out, in;
    PDW_TRY(pdw_post_gather(ranks, &scratch, sizeof *own, stretches->count, own, &places, error));
    PDW_TRY(pack_parcels(ranks, &scratch, &places, whole, &out, error));
    PDW_TRY(pdw_post_send(ranks, &scratch, sizeof *values, &out, &in, error));
    for (size_t k = 0, at = 0; k < stretches->count; at += own[k++].length)
        memcpy(values + own[k].here, (double *)in.items + at, own[k].length * sizeof *values);
    return PDW_OK;
}
