/* Lanczos steps on B = sigma^2 (sigma^2 + M^-1 K)^-1, whose eigenvalues are sigma^2 / (sigma^2 + omega^2).
 * Steps on M^-1 K itself would be spent on the modes of the smallest elements, and never reach those of the
 * field. */
#include "acoustics/modes.h"

#include "acoustics/element.h"
#include "acoustics/implicit/implicit.h"
#include "acoustics/part.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Sets U of a zeroed state to u'(0), which v(0) causes. */
static pdw_status initial_rate(const pdw_space *space, int shot, double *state, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(space, &scratch, &terms, error));
    double *rate = state + (size_t)PDW_FIELD_U * space->node_count;
    const int inner = space->reference.inner;
    for (const pdw_entry *load = space->loads.items; load < space->loads.items + space->loads.count; load++) {
        const pdw_signal *signal = &space->signals[load->row];
        if (signal->shot != shot || !signal->is_initial_velocity)
            continue;
        const int k = load->node - space->skeleton_count;
        const double mass =
            k < 0 ? terms.mass[load->node]
                  : pdw_space_shape(space, k / inner)
                        ->mass[space->reference.point_of_slot[space->reference.rim + k % inner]];
        rate[load->node] += signal->function.constant * load->weight / mass;
    }
    return pdw_sharing_sum(pdw_space_sharing(space), rate, error);
}

/* sqrt(u^T K u / u^T M u), and the denominator. */
static double typical_frequency(const pdw_space *space, const double *u, double *norm) {
    const int size = space->reference.size;
    double strain = 0;
    *norm = 0;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const pdw_shape *shape = pdw_space_shape(space, element);
        double values[PDW_MAX_ELEMENT_NODES] = {0}, g[2 * PDW_MAX_ELEMENT_NODES];
        for (int point = 0; point < size; point++)
            values[point] = u[pdw_space_node(space, element, point)];
        pdw_reference_gradient(&space->reference, values, g);
        for (int k = 0; k < size; k++) {
            *norm += shape->mass[k] * values[k] * values[k];
            strain += g[k] * (shape->metric[k] * g[k] + 2 * shape->metric[size + k] * g[size + k]) +
                      shape->metric[2 * size + k] * g[size + k] * g[size + k];
        }
    }
    strain = pdw_ranks_sum(space->ranks, strain);
    *norm = pdw_ranks_sum(space->ranks, *norm);
    return *norm > 0 ? sqrt(strain / *norm) : 0;
}

typedef struct {
    pdw_marcher *marcher; /* a step multiplies U by B */
    pdw_ranks *ranks;
    double sigma;
    double *mass, *current, *previous; /* in the marcher's raw layout */
} iteration;

static double inner_product(const iteration *it, const double *a, const double *b) {
    double sum = 0;
    for (size_t k = 0; k < it->marcher->raw_count; k++)
        sum += it->mass[k] * a[k] * b[k];
    return pdw_ranks_sum(it->ranks, sum);
}

/* Adds the modes of the marcher's U; those of a rate are divided by their frequency. */
static pdw_status add_modes(const iteration *it, bool is_rate, pdw_modes *modes, pdw_error *error) {
    double *next = it->marcher->raw, diagonal[PDW_MODE_STEPS], beside[PDW_MODE_STEPS];
    const size_t size = it->marcher->raw_count;
    const double square = inner_product(it, next, next);
    double norm = sqrt(square);
    int count = 0;
    memset(it->current, 0, size * sizeof *next);
    for (; count < PDW_MODE_STEPS && norm > (count ? 1e-13 : 0); count++) {
        for (size_t k = 0; k < size; k++) {
            it->previous[k] = it->current[k];
            next[k] = it->current[k] = it->mass[k] > 0 ? next[k] / norm : 0;
        }
        PDW_TRY(it->marcher->methods->step(it->marcher, count, PDW_STEP_LAST, error));
        diagonal[count] = inner_product(it, next, it->current);
        for (size_t k = 0; k < size; k++)
            next[k] -= diagonal[count] * it->current[k] + norm * it->previous[k];
        norm = beside[count] = sqrt(inner_product(it, next, next));
    }
    double vectors[PDW_MODE_STEPS * PDW_MODE_STEPS], work[2 * PDW_MODE_STEPS];
    if (count &&
        LAPACKE_dstev_work(LAPACK_COL_MAJOR, 'V', count, diagonal, beside, vectors, count, work) != 0)
        return PDW_RAISE(PDW_FAILED, "the spectrum of the initial field is not finite");
    for (int k = 0; k < count; k++) {
        const double frequency = it->sigma * sqrt(fmax(1 / fmax(diagonal[k], 1e-14) - 1, 1e-12));
        modes->frequencies[modes->count] = frequency;
        modes->weights[modes->count++] =
            square * pow(vectors[k * count], 2) / (is_rate ? pow(hypot(frequency, it->sigma / 20), 2) : 1);
    }
    return PDW_OK;
}

pdw_status pdw_space_initial_modes(const pdw_space *space, int shot, pdw_modes *modes, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *states[2], norms[2], frequencies[2];
    for (int k = 0; k < 2; k++)
        PDW_NEW(&scratch, states[k], pdw_space_state_size(space));
    PDW_TRY(pdw_space_initial_state(space, shot, states[0], error));
    PDW_TRY(initial_rate(space, shot, states[1], error));
    for (int k = 0; k < 2; k++)
        frequencies[k] =
            typical_frequency(space, states[k] + (size_t)PDW_FIELD_U * space->node_count, &norms[k]);
    iteration it = {.ranks = space->ranks,
                    .sigma = 2 * frequencies[norms[1] > 100 * norms[0] * frequencies[0] * frequencies[0]]};
    modes->count = 0;
    if (!(it.sigma > 0))
        return PDW_OK;

    /* The same space with one shot, undriven and unobserved, and one backward Euler step. */
    pdw_model quiet_model = *space->model;
    quiet_model.shot_count = 1;
    quiet_model.probe_count = 0;
    pdw_space quiet = *space;
    quiet.model = &quiet_model;
    quiet.signal_count = 0;
    quiet.loads.count = quiet.probes.count = quiet.energy_slope.count = 0;
    const pdw_cascade euler = {.pole_count = 1,
                               .stage_count = 1,
                               .poles = {1},
                               .stages = {{.gain = 1, .basis = 1}},
                               .basis_count = 2};
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    PDW_TRY(pdw_implicit_create(&quiet, &euler, 1 / it.sigma, &(pdw_implicit_options){.backend = "auto"},
                                NULL, &marcher, error));
    it.marcher = marcher;
    PDW_NEW(&scratch, it.mass, marcher->raw_count);
    PDW_NEW(&scratch, it.current, marcher->raw_count);
    PDW_NEW(&scratch, it.previous, marcher->raw_count);
    pdw_implicit_mass(marcher, it.mass);
    for (int k = 0; k < 2; k++) {
        if (norms[k] == 0)
            continue;
        PDW_TRY(marcher->methods->import_state(marcher, 0, states[k], error));
        PDW_TRY(add_modes(&it, k == 1, modes, error));
    }
    return PDW_OK;
}
