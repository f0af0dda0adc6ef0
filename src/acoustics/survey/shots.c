/* A survey shared out among ranks: some of its shots, and the signals of a part within those of the whole. */
#include "acoustics/survey/build.h"

#include <stdlib.h>
#include <string.h>

/* The entries of `count` rows from `first` on, whose rows are then counted from 0. */
static pdw_status select_rows(pdw_pool *pool, const pdw_entries *all, int first, int count, pdw_entries *some,
                              pdw_error *error) {
    *some = (pdw_entries){0};
    for (size_t k = 0; k < all->count; k++) {
        const pdw_entry entry = all->items[k];
        if (entry.row < first || entry.row >= first + count)
            continue;
        PDW_RESERVE(pool, some->items, some->count + 1);
        some->items[some->count++] = (pdw_entry){entry.row - first, entry.node, entry.weight};
    }
    return PDW_OK;
}

pdw_status pdw_survey_select_shots(const pdw_survey *survey, int first, int count, pdw_pool *pool,
                                   const pdw_survey **view, int *first_signal, pdw_error *error) {
    *view = survey;
    *first_signal = 0;
    if (count == survey->shot_count)
        return PDW_OK;
    pdw_survey *copy;
    PDW_NEW(pool, copy, 1);
    *copy = *survey;
    copy->pool = (pdw_pool){0};
    copy->shots += first;
    copy->shot_count = count;
    copy->probe_offset += (size_t)first * survey->probe_count;
    copy->energy_offset += first;
    copy->initial_v += first;
    copy->signal_count = 0;
    for (int k = 0; k < survey->signal_count; k++) {
        *first_signal += survey->signals[k].shot < first;
        copy->signal_count += survey->signals[k].shot >= first && survey->signals[k].shot < first + count;
    }
    PDW_NEW(pool, copy->signals, copy->signal_count);
    for (int k = 0; k < copy->signal_count; k++) {
        copy->signals[k] = survey->signals[*first_signal + k];
        copy->signals[k].shot -= first;
    }
    *view = copy;
    PDW_TRY(select_rows(pool, &survey->loads, *first_signal, copy->signal_count, &copy->loads, error));
    return select_rows(pool, &survey->energy_slope, first, count, &copy->energy_slope, error);
}

typedef struct {
    int shot;
    pdw_signal_origin origin;
    size_t arrival;
} signal_key;

static int compare_signals(const void *one, const void *other) {
    const signal_key *a = one, *b = other;
    return a->shot != b->shot                       ? a->shot - b->shot
           : a->origin.drive != b->origin.drive     ? a->origin.drive - b->origin.drive
           : a->origin.product != b->origin.product ? a->origin.product - b->origin.product
           : a->origin.item != b->origin.item       ? a->origin.item - b->origin.item
                                                    : a->origin.point - b->origin.point;
}

/* The first rank sorts the signals of all by their origins, which is the order that the whole would have. */
pdw_status pdw_survey_place_signals(const pdw_survey *survey, size_t *places, size_t *total,
                                    pdw_error *error) {
    const pdw_space *space = survey->space;
    PDW_SCRATCH(scratch);
    signal_key *keys;
    PDW_NEW(&scratch, keys, survey->signal_count);
    for (int k = 0; k < survey->signal_count; k++)
        keys[k] = (signal_key){survey->signals[k].shot, survey->signals[k].origin};
    pdw_parcels all, answers;
    PDW_TRY(pdw_post_gather(space->ranks, &scratch, sizeof *keys, survey->signal_count, keys, &all, error));
    const size_t count = pdw_parcels_count(space->ranks, &all);
    size_t *found;
    PDW_NEW(&scratch, found, count);
    keys = all.items;
    for (size_t k = 0; k < count; k++)
        keys[k].arrival = k;
    qsort(keys, count, sizeof *keys, compare_signals);
    *total = 0;
    for (size_t k = 0; k < count; k++) {
        *total += k == 0 || compare_signals(&keys[k - 1], &keys[k]) != 0;
        found[keys[k].arrival] = *total - 1;
    }
    PDW_TRY(pdw_post_send(space->ranks, &scratch, sizeof *found, &(pdw_parcels){all.starts, found}, &answers,
                          error));
    memcpy(places, answers.items, survey->signal_count * sizeof *places);
    return pdw_ranks_broadcast(space->ranks, sizeof *total, total, error);
}
