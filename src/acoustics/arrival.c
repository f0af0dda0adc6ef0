#include "acoustics/arrival.h"

#include "mesh/eikonal.h"

#include <math.h>

static pdw_time_cell rectangle_of(const pdw_space *space, int element) {
    const pdw_reference *reference = &space->reference;
    const pdw_coefficients *c = pdw_space_coefficients(space, element);
    const int size = reference->size, order = reference->order, is_plane = reference->dimension == 2;
    pdw_time_cell r = {{0}};
    for (int k = 0; k < 4; k++)
        r.nodes[k] = pdw_space_node(space, element, (k % 2 + is_plane * (k / 2) * reference->side) * order);
    for (int d = 0; d < reference->dimension; d++) {
        double most = 0;
        for (int k = 0; k < size; k++) {
            const double square = (c->metric[2 * d * size + k] + fabs(c->metric[size + k])) / c->mass[k];
            most = square > most ? square : most;
        }
        r.sides[d] = (reference->points[order] - reference->points[0]) / sqrt(most);
    }
    return r;
}

/* From a shot's loads or, if that is -1, from the probes. */
static pdw_status find_times(const pdw_survey *survey, int shot, double *times, pdw_error *error) {
    const pdw_space *space = survey->space;
    const int count = space->mesh->element_count, rim = space->reference.rim;
    const bool is_everywhere = space->part || (shot >= 0 && pdw_shot_has_initial_field(&survey->shots[shot]));
    for (int element = 0; element < count; element++)
        times[element] = is_everywhere ? 0 : INFINITY;
    if (is_everywhere)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    pdw_time_cell *rectangles;
    double *at;
    bool *is_loaded;
    PDW_NEW(&scratch, rectangles, count);
    PDW_NEW(&scratch, at, space->skeleton_count);
    PDW_NEW(&scratch, is_loaded, space->skeleton_count);
    for (int node = 0; node < space->skeleton_count; node++)
        at[node] = INFINITY;
    const pdw_entries *entries = shot < 0 ? &survey->readings : &survey->loads;
    for (const pdw_entry *e = entries->items; e < entries->items + entries->count; e++) {
        if (shot >= 0 && survey->signals[e->row].shot != shot)
            continue;
        if (e->node < space->skeleton_count)
            is_loaded[e->node] = true;
        else
            times[(e->node - space->skeleton_count) / space->reference.inner] = 0;
    }
    for (int element = 0; element < count; element++) {
        rectangles[element] = rectangle_of(space, element);
        for (int slot = 0; slot < rim; slot++)
            times[element] = is_loaded[space->rims[(size_t)element * rim + slot]] ? 0 : times[element];
        for (int k = 0; times[element] == 0 && k < 4; k++)
            at[rectangles[element].nodes[k]] = 0;
    }
    pdw_eikonal_solve(count, rectangles, at, times);
    return PDW_OK;
}

pdw_status pdw_arrival_times(const pdw_survey *survey, int shot, double *times, pdw_error *error) {
    return find_times(survey, shot, times, error);
}

pdw_status pdw_listening_times(const pdw_survey *survey, double *times, pdw_error *error) {
    return find_times(survey, -1, times, error);
}
