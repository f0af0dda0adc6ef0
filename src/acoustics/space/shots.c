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
                                  const pdw_space **selected, int *first_signal, pdw_error *error) {
    *selected = space;
    *first_signal = 0;
    if (count == space->model->shot_count)
        return PDW_OK;
    pdw_space *view;
    pdw_model *model;
    PDW_NEW(pool, view, 1);
    PDW_NEW(pool, model, 1);
    *model = *space->model;
    model->shots += first;
    model->shot_count = count;
    *view = *space;
    view->pool = (pdw_pool){0};
    view->model = model;
    view->probe_offset += (size_t)first * model->probe_count;
    view->energy_offset += first;
    view->signal_count = 0;
    for (int k = 0; k < space->signal_count; k++) {
        *first_signal += space->signals[k].shot < first;
        view->signal_count += space->signals[k].shot >= first && space->signals[k].shot < first + count;
    }
    PDW_NEW(pool, view->signals, view->signal_count);
    for (int k = 0; k < view->signal_count; k++) {
        view->signals[k] = space->signals[*first_signal + k];
        view->signals[k].shot -= first;
    }
    *selected = view;
    PDW_TRY(select_rows(pool, &space->loads, *first_signal, view->signal_count, &view->loads, error));
    return select_rows(pool, &space->energy_slope, first, count, &view->energy_slope, error);
}
