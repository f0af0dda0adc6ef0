/* Lanczos steps on M^-1 K, which are cheap; or, where those would be spent on the modes of the smallest
 * elements and never reach those of the field, on B = sigma^2 (sigma^2 + M^-1 K)^-1, with the eigenvalues
 * sigma^2 / (sigma^2 + omega^2). */
#include "acoustics/modes.h"

#include "acoustics/element.h"
#include "acoustics/explicit/stiffness.h"
#include "acoustics/implicit/implicit.h"
#include "acoustics/part.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { RESOLVENT_STEPS = 32 };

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

/* About the highest frequency that the mesh has. */
static double highest_frequency(const pdw_space *space) {
    const int size = space->reference.size, order = space->reference.order;
    double most = 0;
    for (const pdw_shape *shape = space->shapes; shape < space->shapes + space->shape_count; shape++)
        for (int k = 0; k < size; k++)
            most = fmax(most, (shape->metric[k] + shape->metric[2 * size + k]) / shape->mass[k]);
    return sqrt(pdw_ranks_max(space->ranks, most)) * (0.32 * order * (order + 1) + 0.4);
}

/* u(0) and u'(0), as states. */
typedef struct {
    double *states[2], norms[2];
    double typical; /* frequency */
} initial_fields;

/* Adds the Gauss rule of a Lanczos matrix: of M^-1 K if sigma is 0, else of B. The modes of u'(0), field 1,
 * are divided by their frequency. */
static pdw_status add_modes(const initial_fields *fields, int field, pdw_lanczos *matrix, double sigma,
                            pdw_modes *modes, pdw_error *error) {
    const int count = matrix->count;
    PDW_SCRATCH(scratch);
    double *vectors, work[2 * PDW_MODE_STEPS];
    PDW_NEW(&scratch, vectors, count * count);
    if (count && LAPACKE_dstev_work(LAPACK_COL_MAJOR, 'V', count, matrix->diagonal, matrix->beside, vectors,
                                    count, work) != 0)
        return PDW_RAISE(PDW_FAILED, "the spectrum of the initial field is not finite");
    for (int k = 0; k < count; k++) {
        const double value = matrix->diagonal[k],
                     square = sigma > 0 ? sigma * sigma * (1 / fmax(value, 1e-14) - 1) : value;
        const double frequency = fmax(sqrt(fmax(square, 0)), 1e-6 * fields->typical);
        modes->frequencies[modes->count] = frequency;
        modes->weights[modes->count++] =
            pow(matrix->norm * vectors[k * count] / (field ? hypot(frequency, fields->typical / 10) : 1), 2);
    }
    return PDW_OK;
}

static pdw_status modes_by_products(const pdw_space *space, const initial_fields *fields, int steps,
                                    pdw_modes *modes, pdw_error *error) {
    PDW_SCOPED(pdw_stiffness_destroy) pdw_stiffness *stiffness = NULL;
    PDW_TRY(pdw_stiffness_create(space, &stiffness, error));
    for (int field = 0; field < 2; field++) {
        pdw_lanczos matrix;
        pdw_stiffness_lanczos(stiffness, fields->states[field] + (size_t)PDW_FIELD_U * space->node_count,
                              steps, &matrix);
        PDW_TRY(add_modes(fields, field, &matrix, 0, modes, error));
    }
    return PDW_OK;
}

typedef struct {
    pdw_marcher *marcher; /* a step multiplies U by B */
    pdw_ranks *ranks;
    double *mass, *current, *previous; /* in the marcher's raw layout */
} iteration;

static double inner_product(const iteration *it, const double *a, const double *b) {
    double sum = 0;
    for (size_t k = 0; k < it->marcher->raw_count; k++)
        sum += it->mass[k] * a[k] * b[k];
    return pdw_ranks_sum(it->ranks, sum);
}

/* From the marcher's U. */
static pdw_status iterate(const iteration *it, pdw_lanczos *matrix, pdw_error *error) {
    double *next = it->marcher->raw, norm = sqrt(inner_product(it, next, next));
    const size_t size = it->marcher->raw_count;
    *matrix = (pdw_lanczos){.norm = norm};
    memset(it->current, 0, size * sizeof *next);
    for (int step = 0; step < RESOLVENT_STEPS && norm > (step ? 1e-13 : 0); step++) {
        for (size_t k = 0; k < size; k++) {
            it->previous[k] = it->current[k];
            next[k] = it->current[k] = it->mass[k] > 0 ? next[k] / norm : 0;
        }
        PDW_TRY(it->marcher->methods->step(it->marcher, step, PDW_STEP_LAST, error));
        const double diagonal = matrix->diagonal[matrix->count++] = inner_product(it, next, it->current);
        for (size_t k = 0; k < size; k++)
            next[k] -= diagonal * it->current[k] + norm * it->previous[k];
        norm = matrix->beside[step] = sqrt(inner_product(it, next, next));
    }
    return PDW_OK;
}

static pdw_status modes_by_solves(const pdw_space *space, const initial_fields *fields, pdw_modes *modes,
                                  pdw_error *error) {
    const double sigma = 2 * fields->typical;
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
    PDW_TRY(pdw_implicit_create(&quiet, &euler, 1 / sigma, &(pdw_implicit_options){.backend = "auto"}, NULL,
                                &marcher, error));
    PDW_SCRATCH(scratch);
    iteration it = {.marcher = marcher, .ranks = space->ranks};
    PDW_NEW(&scratch, it.mass, marcher->raw_count);
    PDW_NEW(&scratch, it.current, marcher->raw_count);
    PDW_NEW(&scratch, it.previous, marcher->raw_count);
    pdw_implicit_mass(marcher, it.mass);
    for (int field = 0; field < 2; field++) {
        if (fields->norms[field] == 0)
            continue;
        pdw_lanczos matrix;
        PDW_TRY(marcher->methods->import_state(marcher, 0, fields->states[field], error));
        PDW_TRY(iterate(&it, &matrix, error));
        PDW_TRY(add_modes(fields, field, &matrix, sigma, modes, error));
    }
    return PDW_OK;
}

pdw_status pdw_space_initial_modes(const pdw_space *space, int shot, pdw_modes *modes, pdw_error *error) {
    PDW_SCRATCH(scratch);
    initial_fields fields;
    double frequencies[2];
    for (int k = 0; k < 2; k++)
        PDW_NEW(&scratch, fields.states[k], pdw_space_state_size(space));
    PDW_TRY(pdw_space_initial_state(space, shot, fields.states[0], error));
    PDW_TRY(initial_rate(space, shot, fields.states[1], error));
    for (int k = 0; k < 2; k++)
        frequencies[k] = typical_frequency(space, fields.states[k] + (size_t)PDW_FIELD_U * space->node_count,
                                           &fields.norms[k]);
    fields.typical = frequencies[fields.norms[1] > 100 * fields.norms[0] * frequencies[0] * frequencies[0]];
    modes->count = 0;
    if (!(fields.typical > 0))
        return PDW_OK;
    /* So many products tell frequencies apart that differ by 0.4 of the typical one. */
    const double products = fmax(4 * highest_frequency(space) / fields.typical, RESOLVENT_STEPS);
    return products <= PDW_MODE_STEPS ? modes_by_products(space, &fields, (int)products, modes, error)
                                      : modes_by_solves(space, &fields, modes, error);
}
