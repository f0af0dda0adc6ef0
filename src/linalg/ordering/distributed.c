#include "linalg/ordering/distributed.h"

#include "linalg/ordering/dissection.h"
#include "ranks/route.h"

#include <stdlib.h>

/* Unknowns are numbered by height, then by owner. Sets the first number of each height on this rank. */
static pdw_status first_numbers(const pdw_pattern *pattern, int next[PDW_SHARING_HEIGHTS], int *total,
                                pdw_error *error) {
    const pdw_sharing *sharing = pattern->sharing;
    const int ranks = pdw_ranks_count(sharing->ranks), here = pdw_ranks_index(sharing->ranks);
    PDW_SCRATCH(scratch);
    double *counts; /* [height][rank] */
    PDW_NEW(&scratch, counts, PDW_SHARING_HEIGHTS * ranks);
    for (int node = 0; node < pattern->size; node++)
        counts[sharing->heights[node] * ranks + here] += sharing->is_owned[node];
    pdw_ranks_reduce(sharing->ranks, PDW_RANKS_SUM, (size_t)PDW_SHARING_HEIGHTS * ranks, counts);
    *total = 0;
    for (int k = 0; k < PDW_SHARING_HEIGHTS * ranks; k++) {
        if (k % ranks == here)
            next[k / ranks] = *total;
        *total += (int)counts[k];
    }
    return PDW_OK;
}

/* Numbers the unknowns that this rank owns, and lists where their blocks begin. */
static pdw_status number_own(const pdw_pattern *pattern, int next[PDW_SHARING_HEIGHTS], double *numbers,
                             int *starts, int *count, pdw_error *error) {
    const pdw_sharing *sharing = pattern->sharing;
    PDW_SCRATCH(scratch);
    pdw_group_graph graph;
    pdw_dissection dissection;
    PDW_TRY(pdw_group_graph_build(pattern, &scratch, &graph, error));
    PDW_TRY(pdw_dissect(&graph, &scratch, &dissection, error));
    for (int i = 0; i < graph.count; i++) {
        const int *first = graph.first + dissection.order[i];
        for (int node = first[0], last_height = -1; node < first[1]; node++) {
            const int height = sharing->heights[node];
            if (!sharing->is_owned[node])
                continue;
            if (height != last_height)
                starts[(*count)++] = next[height] + 1;
            numbers[node] = next[height]++;
            last_height = height;
        }
    }
    return PDW_OK;
}

static int ascending(const void *one, const void *other) {
    return *(const int *)one - *(const int *)other;
}

pdw_status pdw_order_distributed(const pdw_pattern *pattern, pdw_pool *pool, pdw_distributed_order *order,
                                 pdw_error *error) {
    const pdw_sharing *sharing = pattern->sharing;
    PDW_SCRATCH(scratch);
    int next[PDW_SHARING_HEIGHTS] = {0}, *starts, count = 0;
    double *numbers;
    PDW_NEW(&scratch, numbers, sharing->node_count);
    PDW_NEW(&scratch, starts, pattern->size + 1);
    PDW_NEW(pool, order->numbers, pattern->size);
    PDW_TRY(first_numbers(pattern, next, &order->total, error));
    if (pattern->size)
        PDW_TRY(number_own(pattern, next, numbers, starts, &count, error));
    PDW_TRY(pdw_sharing_copy(sharing, numbers, error));
    for (int node = 0; node < pattern->size; node++)
        order->numbers[node] = (int)numbers[node];

    if (pdw_ranks_is_first(sharing->ranks))
        starts[count++] = order->total + 1;
    pdw_parcels all;
    PDW_TRY(pdw_post_gather(sharing->ranks, pool, sizeof *starts, count, starts, &all, error));
    qsort(all.items, pdw_parcels_count(sharing->ranks, &all), sizeof *starts, ascending);
    order->block_starts = all.items;
    order->block_count = (int)pdw_parcels_count(sharing->ranks, &all) - 1;
    return PDW_OK;
}
