/* The sums of correlation.h, a group at a time. The fields and the filters have the type PDW_REAL, and are
 * scaled to about 1. The sums are doubles. */
#ifndef PDW_GRADIENT_PRODUCTS_H
#define PDW_GRADIENT_PRODUCTS_H

#include "gradient/correlation.h"
#include "gradient/rounding.h"

typedef double wide __attribute__((vector_size(LANES * 8), aligned(8), may_alias));

/* What all groups share in one tick. */
typedef struct {
    const pdw_correlation *c;
    long sample;
    double weight, size;
    const double *adjoint;
    /* Where in a ring of recent values those of this tick, the one before, and so on, lie. */
    int taps, places[PDW_MOST_TAPS];
    real weights[PDW_MOST_FILTERS][PDW_MOST_TAPS], poles[PDW_MOST_FILTERS][2];
    line_matrix to_points, derivative;
} moment;

PDW_INLINE void add(double *sums, double weight, lanes product) {
    *(wide *)sums += weight * __builtin_convertvector(product, wide);
}

PDW_INLINE lanes convolve(const moment *m, int filter, const lanes *ring) {
    lanes even = {0}, odd = {0};
    for (int j = 0; j < m->taps; j += 2) {
        even += m->weights[filter][j] * ring[m->places[j]];
        odd += m->weights[filter][j + 1] * ring[m->places[j + 1]];
    }
    return even + odd;
}

/* The diagonal terms. If the group has a stiffness and is no layer, v becomes V / p^2 less a constant: V's
 * mean may grow without bound there, and would swamp its gradient. */
static void add_diagonal(const moment *m, const pdw_group_sums *own, double weight, const lanes *u,
                         lanes *v) {
    const pdw_correlation *c = m->c;
    const int size = m->derivative.size;
    lanes *ring = own->states, level = {0};
    for (int point = 0; point < size; point++) {
        double *sums = own->diagonal + point * LANES, unit = weight;
        ring[m->places[0]] = v[point];
        add(sums, weight, u[point] * ring[m->places[c->fields->sampling->delay]]);
        lanes *states = ring + m->taps;
        for (int f = 0; f < own->filter_count; f++) {
            lanes value = convolve(m, f, ring);
            for (int p = 0; p < c->filters[f].pole_count; p++, states++)
                value = *states = value + m->poles[f][p] * *states;
            unit *= f < 2 ? c->fields->sampling->spacing : 1;
            add(sums += size * LANES, unit, u[point] * value);
        }
        if (own->metric && !own->layer_filters) {
            const lanes value = convolve(m, c->filter_count, ring);
            level = point ? level : value;
            v[point] = states[1] += states[0] += value - level;
            states += 2;
        }
        ring = states;
    }
}

static void filter_layer(const moment *m, const void *const *filters, lanes *states, lanes *values) {
    const int length = m->c->layer_length;
    for (int point = 0; point < m->derivative.size; point++, states += length) {
        const lanes *filter = filters[point];
        states[m->places[0]] = values[point];
        lanes value = {0};
        for (int j = 0; j < m->taps; j++)
            value += filter[j] * states[m->places[j]];
        for (int p = m->taps; p < length; p++)
            value = states[p] = value + filter[p] * states[p];
        values[point] = value;
    }
}

static void add_metric(const moment *m, const pdw_group_sums *own, double weight, const lanes *u,
                       const lanes *v) {
    const int size = m->derivative.size, dimension = m->c->fields->space->reference.dimension;
    element_values du[2], dv[2];
    for (int d = 0; d < dimension; d++) {
        along(&m->derivative, d, u, du[d]);
        along(&m->derivative, d, v, dv[d]);
        if (own->layer_filters)
            filter_layer(m, own->layer_filters + d * size,
                         (lanes *)own->layer_states + d * size * m->c->layer_length, dv[d]);
    }
    for (int point = 0; point < size; point++) {
        double *sums = own->metric + point * LANES;
        add(sums, weight, du[0][point] * dv[0][point]);
        if (dimension == 1)
            continue;
        add(sums + size * LANES, weight, du[0][point] * dv[1][point] + du[1][point] * dv[0][point]);
        add(sums + 2 * size * LANES, weight, du[1][point] * dv[1][point]);
    }
}

/* Once U is zero at all earlier samples, the group is done. */
static void correlate_group(const moment *m, int g) {
    const pdw_fields *fields = m->c->fields;
    const pdw_group_sums *own = &m->c->groups[g];
    const long sample = m->sample + (own->states ? fields->sampling->delay : 0);
    const int size = m->derivative.size;
    if (sample < fields->groups[g].first_heard)
        return;
    element_values u, v;
    gather(fields->space, &fields->groups[g], 1 / m->size, m->adjoint, v);
    const pdw_packed_field *packed = sample < fields->count ? fields->samples[sample] : NULL;
    if (packed && packed->starts[g + 1] > packed->starts[g]) {
        unpack_group(size, (const unsigned char *)packed + packed->starts[g], u);
        transform(&m->to_points, u);
    } else {
        memset(u, 0, size * sizeof *u);
    }
    const double weight = packed ? m->weight * m->size * packed->scale : 0;
    if (own->states)
        add_diagonal(m, own, weight, u, v);
    else
        for (int point = 0; point < size; point++)
            add(own->diagonal + point * LANES, weight, u[point] * v[point]);
    if (own->metric)
        add_metric(m, own, weight * fields->sampling->spacing * fields->sampling->spacing, u, v);
}

static void correlate(const pdw_correlation *c, long sample, long tick, double weight, const double *adjoint,
                      double size) {
    const pdw_fields *fields = c->fields;
    const pdw_space *space = fields->space;
    moment m = {c, sample, weight, size, adjoint, fields->sampling->taps};
    for (int j = 0; j < m.taps; j++)
        m.places[j] = (int)((tick + m.taps - j) % m.taps);
    for (int f = 0; f <= c->filter_count; f++) {
        for (int j = 0; j < m.taps; j++)
            m.weights[f][j] = (real)c->filters[f].weights[j];
        for (int p = 0; p < 2; p++)
            m.poles[f][p] = (real)c->filters[f].poles[p];
    }
    set_matrix(&space->reference, fields->to_points, &m.to_points);
    set_matrix(&space->reference, space->reference.derivative, &m.derivative);
#pragma omp parallel if (space->node_count >= NODES_FOR_THREADS)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static, 1)
        for (int g = 0; g < fields->group_count; g++)
            correlate_group(&m, g);
    }
}

#endif
