#include "gradient/correlation.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { KEPT_FILTERS = 1024 };

/* With the spacing as the unit of time, its weights are within the range of floats. */
static pdw_filter filter_of(const pdw_sampling *sampling, pdw_transfer transfer) {
    pdw_filter filter = pdw_sampling_filter(sampling, transfer);
    const double unit = pow(sampling->spacing, filter.pole_count - transfer.zero_count);
    for (int j = 0; j < sampling->taps; j++)
        filter.weights[j] /= unit;
    return filter;
}

/* Over p^2, the friction has 1 / p, the spring 1 / p^2, a memory 1 / (p (p + w_l)), and K has 1 / p^2. */
static void design_filters(pdw_correlation *c) {
    const pdw_sampling *sampling = c->fields->sampling;
    const pdw_relaxation *relaxation = &c->fields->space->relaxation;
    pdw_filter *filter = c->filters;
    *filter++ = filter_of(sampling, (pdw_transfer){.pole_count = 1});
    *filter++ = filter_of(sampling, (pdw_transfer){.pole_count = 2});
    for (int l = 0; l < relaxation->count; l++)
        *filter++ = filter_of(sampling, (pdw_transfer){.pole_count = 2, .poles = {relaxation->rates[l]}});
    c->filter_count = (int)(filter - c->filters);
    *filter = filter_of(sampling, (pdw_transfer){.integrals = 2});
}

/* A layer has few distinct dampings, so the filters last made are kept, by a hash of theirs. */
typedef struct {
    double key[3];
    pdw_filter filter;
} kept_filter;

/* The flux along d has (p + s_o) (p + m_d) / ((p + s_d) p), as in space.h. */
static const pdw_filter *layer_filter(const pdw_fields *fields, const double *damping, int d,
                                      kept_filter *kept) {
    const int size = fields->space->reference.size;
    const double key[3] = {damping[d * size], damping[!d * size],
                           fields->space->model->axisymmetric ? damping[(2 + d) * size] : 0};
    const float mixed = (float)(key[0] + M_E * key[1] + M_PI * key[2]);
    uint32_t bits;
    memcpy(&bits, &mixed, sizeof bits);
    kept += bits % (KEPT_FILTERS - 3);
    bool is_known = kept->filter.pole_count;
    for (int k = 0; k < 3; k++)
        is_known &= fabs(key[k] - kept->key[k]) <= 1e-11 * key[k];
    const int count = key[2] > 0 ? 2 : 1;
    if (!is_known)
        *kept = (kept_filter){
            {key[0], key[1], key[2]},
            filter_of(fields->sampling, (pdw_transfer){2, count, count, {key[1], key[2]}, {key[0]}})};
    return &kept->filter;
}

/* The filters of one point and direction, in every lane. */
static void fill_row(const pdw_correlation *c, const pdw_element_group *group, int row, kept_filter *kept,
                     void *filters) {
    const pdw_fields *fields = c->fields;
    const int taps = fields->sampling->taps, lanes = fields->kernels->lanes,
              size = fields->space->reference.size;
    for (int lane = 0; lane < group->count; lane++) {
        const double *damping = pdw_space_coefficients(fields->space, group->elements[lane])->damping;
        const pdw_filter *filter = layer_filter(fields, damping + row % size, row / size, kept);
        for (int j = 0; j < taps + filter->pole_count; j++) {
            const double value = j < taps ? filter->weights[j] : filter->poles[j - taps];
            if (fields->kernels->number_bytes == sizeof(float))
                ((float *)filters)[j * lanes + lane] = (float)value;
            else
                ((double *)filters)[j * lanes + lane] = value;
        }
    }
}

/* Outside the corners the damping varies only across the layer, so most points repeat a neighbour's filters.
 */
static pdw_status add_layer_filters(pdw_pool *pool, const pdw_correlation *c, int g, kept_filter *kept,
                                    pdw_error *error) {
    const pdw_fields *fields = c->fields;
    const pdw_reference *reference = &fields->space->reference;
    const size_t bytes = fields->kernels->number_bytes * fields->kernels->lanes * c->layer_length;
    PDW_NEW(pool, c->groups[g].layer_filters, reference->dimension * reference->size);
    const void **rows = c->groups[g].layer_filters;
    for (int row = 0; row < reference->dimension * reference->size; row++) {
        char *filters;
        PDW_NEW(pool, filters, bytes);
        fill_row(c, &fields->groups[g], row, kept, filters);
        rows[row] = filters;
        for (int back = 1; back <= reference->side && back <= row; back += reference->order)
            if (!memcmp(rows[row - back], filters, bytes))
                rows[row] = rows[row - back];
        if (rows[row] != filters)
            pdw_pool_release(pool, filters);
    }
    return PDW_OK;
}

/* How many values a group has of each sort, for each lane and point. */
typedef struct {
    int diagonal, metric, states, layer_states;
} shape;

static shape shape_of(const pdw_correlation *c, const pdw_element_group *group) {
    const pdw_fields *fields = c->fields;
    int poles = fields->has_stiffness && !group->is_layer ? 2 : 0;
    for (int f = 0; f < c->filter_count && group->is_damped; f++)
        poles += c->filters[f].pole_count;
    return (shape){1 + group->is_damped * c->filter_count, 3 * fields->has_stiffness,
                   poles ? fields->sampling->taps + poles : 0,
                   fields->has_stiffness * group->is_layer * fields->space->reference.dimension *
                       c->layer_length};
}

/* Every tick streams through the sums and the states, so each are one block. */
static pdw_status lay_out(pdw_pool *pool, pdw_correlation *c, pdw_error *error) {
    const pdw_fields *fields = c->fields;
    const size_t row = (size_t)fields->space->reference.size * fields->kernels->lanes,
                 row_bytes = row * fields->kernels->number_bytes;
    size_t sum_count = 0;
    for (int g = 0; g < fields->group_count; g++) {
        const shape s = shape_of(c, &fields->groups[g]);
        sum_count += (s.diagonal + s.metric) * row;
        c->state_bytes += (s.states + s.layer_states) * row_bytes;
    }
    double *sums;
    PDW_NEW(pool, sums, sum_count);
    PDW_NEW(pool, c->states, c->state_bytes);
    char *states = c->states;
    for (int g = 0; g < fields->group_count; g++) {
        const pdw_element_group *group = &fields->groups[g];
        const shape s = shape_of(c, group);
        c->groups[g] = (pdw_group_sums){
            s.diagonal - 1, sums, s.metric ? sums + s.diagonal * row : NULL, s.states ? states : NULL,
            .layer_states = s.layer_states ? states + s.states * row_bytes : NULL};
        for (int lane = 0; lane < group->count; lane++) {
            c->result.diagonals[group->elements[lane]] = sums + lane;
            if (s.metric)
                c->result.metrics[group->elements[lane]] = c->groups[g].metric + lane;
        }
        sums += (s.diagonal + s.metric) * row;
        states += (s.states + s.layer_states) * row_bytes;
    }
    return PDW_OK;
}

pdw_status pdw_correlation_init(pdw_pool *pool, const pdw_fields *fields, pdw_correlation *c,
                                pdw_error *error) {
    const pdw_space *space = fields->space;
    *c = (pdw_correlation){fields, .result.stride = fields->kernels->lanes};
    c->layer_length = fields->sampling->taps + PDW_MOST_POLES - !space->model->axisymmetric;
    design_filters(c);
    PDW_NEW(pool, c->groups, fields->group_count);
    PDW_NEW(pool, c->result.diagonals, space->mesh->element_count);
    if (fields->has_stiffness)
        PDW_NEW(pool, c->result.metrics, space->mesh->element_count);
    PDW_TRY(lay_out(pool, c, error));
    PDW_SCRATCH(scratch);
    kept_filter *kept;
    PDW_NEW(&scratch, kept, KEPT_FILTERS);
    for (int g = 0; g < fields->group_count; g++)
        if (c->groups[g].layer_states)
            PDW_TRY(add_layer_filters(pool, c, g, kept, error));
    return PDW_OK;
}

void pdw_correlation_restart(const pdw_correlation *c) {
    memset(c->states, 0, c->state_bytes);
}

void pdw_correlation_add(const pdw_correlation *c, long sample, long tick, double weight,
                         const double *adjoint, double size) {
    c->fields->kernels->correlate(c, sample, tick, weight, adjoint, size);
}
