/* A space with fewer shots. Signals and their loads are in the order of the shots. */
#include "acoustics/part.h"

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

pdw_status pdw_space_select_shots(const pdw_space *space, int first, int count, pdw_pool *pool,
                                  const pdw_space **view, int *first_signal, pdw_error *error) {
    *view = space;
    *first_signal = 0;
    if (count == space->model->shot_count)
        return PDW_OK;
    pdw_space *copy;
    pdw_model *model;
    PDW_NEW(pool, copy, 1);
    PDW_NEW(pool, model, 1);
    *model = *space->model;
    model->shots += first;
    model->shot_count = count;
    *copy = *space;
    copy->pool = (pdw_pool){0};
    copy->model = model;
    copy->probe_offset += (size_t)first * model->probe_count;
    copy->energy_offset += first;
    copy->signal_count = 0;
    for (int k = 0; k < space->signal_count; k++) {
        *first_signal += space->signals[k].shot < first;
        copy->signal_count += space->signals[k].shot >= first && space->signals[k].shot < first + count;
    }
    PDW_NEW(pool, copy->signals, copy->signal_count);
    for (int k = 0; k < copy->signal_count; k++) {
        copy->signals[k] = space->signals[*first_signal + k];
        copy->signals[k].shot -= first;
    }
    *view = copy;
    PDW_TRY(select_rows(pool, &space->loads, *first_signal, copy->signal_count, &copy->loads, error));
    return select_rows(pool, &space->energy_slope, first, count, &copy->energy_slope, error);
}
