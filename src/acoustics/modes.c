/* Lanczos steps on M^-1 K, which are cheap; or, where those would be spent on the modes of the smallest
 * elements and never reach those of the field, on B = sigma^2 (sigma^2 + M^-1 K)^-1, with the eigenvalues
 * sigma^2 / (sigma^2 + omega^2). */
#include "acoustics/modes.h"

#include "acoustics/axis.h"
#include "acoustics/element.h"
#include "acoustics/explicit/stiffness.h"
#include "acoustics/implicit/implicit.h"
#include "acoustics/part.h"
#include "mesh/element.h"

#include <math.h>
#include <string.h>

enum { RESOLVENT_STEPS = 32 };

/* Sets U of a zeroed state to u'(0), which v(0) causes. */
static pdw_status initial_rate(const pdw_survey *survey, int shot, double *state, pdw_error *error) {
    const pdw_space *space = survey->space;
    PDW_SCRATCH(scratch);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(space, &scratch, &terms, error));
    double *rate = state + (size_t)PDW_FIELD_U * space->node_count;
    const int inner = space->reference.inner;
    for (const pdw_entry *load = survey->loads.items; load < survey->loads.items + survey->loads.count;
         load++) {
        const pdw_signal *signal = &survey->signals[load->row];
        if (signal->shot != shot || !signal->is_initial_velocity)
            continue;
        const int k = load->node - space->skeleton_count;
        const double mass =
            k < 0 ? terms.mass[load->node]
                  : pdw_space_coefficients(space, k / inner)
                        ->mass[space->reference.point_of_slot[space->reference.rim + k % inner]];
        rate[load->node] += signal->function.constant * load->weight / mass;
    }
    PDW_TRY(pdw_sharing_sum(pdw_space_sharing(space), rate, error));
    pdw_axis_tie(space, rate);
    return PDW_OK;
}

/* sqrt(u^T K u / u^T M u), and the denominator. */
static double typical_frequency(const pdw_space *space, const double *u, double *norm) {
    const int size = space->reference.size;
    double strain = 0;
    *norm = 0;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const pdw_coefficients *coefficients = pdw_space_coefficients(space, element);
        double values[PDW_MAX_ELEMENT_NODES] = {0};
        for (int point = 0; point < size; point++) {
            values[point] = u[pdw_space_node(space, element, point)];
            *norm += coefficients->mass[point] * values[point] * values[point];
        }
        strain += pdw_stiffness_form(&space->reference, coefficients->metric, values);
    }
    strain = pdw_ranks_sum(space->ranks, strain);
    *norm = pdw_ranks_sum(space->ranks, *norm);
    return *norm > 0 ? sqrt(strain / *norm) : 0;
}

/* About the highest frequency that the mesh has: the last factor is a fit to that of the reference element.
 */
static double highest_frequency(const pdw_space *space) {
    const int size = space->reference.size, order = space->reference.order;
    double most = 0;
    for (const pdw_coefficients *coefficients = space->distinct;
         coefficients < space->distinct + space->distinct_count; coefficients++)
        for (int k = 0; k < size; k++)
            most = fmax(most, (coefficients->metric[k] + coefficients->metric[2 * size + k]) /
                                  coefficients->mass[k]);
    return sqrt(pdw_ranks_max(space->ranks, most)) * (0.32 * order * (order + 1) + 0.4);
}

/* Well below that of any wave in the mesh. A field that is constant but for round-off has less. */
static double lowest_frequency(const pdw_space *whole) {
    const pdw_mesh *mesh = whole->mesh;
    double medium[2];
    pdw_material_at(&whole->model->media[whole->model->medium_of_label[mesh->labels[0]]], mesh->points,
                    medium);
    return 0.1 * sqrt(medium[1] / medium[0]) / pdw_distance(mesh->low, mesh->high);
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
    double *vectors;
    PDW_NEW(&scratch, vectors, count * count);
    PDW_TRY(pdw_lanczos_diagonalize(matrix, vectors, error));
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
    PDW_SCRATCH(scratch);
    pdw_packing packing;
    pdw_lanczos_operator a;
    PDW_TRY(pdw_stiffness_init(&scratch, space, &packing, &a, error));
    for (int field = 0; field < 2; field++) {
        pdw_lanczos matrix;
        pdw_batching_pack(&packing.batching, fields->states[field] + space->node_count, a.product);
        PDW_TRY(pdw_lanczos_run(&a, steps, &matrix, error));
        PDW_TRY(add_modes(fields, field, &matrix, 0, modes, error));
    }
    return PDW_OK;
}

/* On whole states as the marcher holds them; the product is its own. */
static pdw_status multiply_by_resolvent(void *self, const double *x, double *product, pdw_error *error) {
    pdw_marcher *marcher = self;
    memcpy(product, x, marcher->raw_count * sizeof *x);
    return marcher->methods->step(marcher, 0, PDW_STEP_LAST, error);
}

static pdw_status modes_by_solves(const pdw_space *space, const initial_fields *fields, pdw_modes *modes,
                                  pdw_error *error) {
    const double sigma = 2 * fields->typical;
    /* From P = 0 and with no drive, a backward Euler step of 1 / sigma multiplies U by B. */
    const pdw_cascade euler = {.pole_count = 1,
                               .stage_count = 1,
                               .poles = {1},
                               .stages = {{.gain = 1, .basis = 1}},
                               .basis_count = 2};
    PDW_SCOPED(pdw_survey_destroy) pdw_survey *undriven = NULL;
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    PDW_TRY(pdw_survey_create(space, 1, &(pdw_shot){0}, 0, NULL, NULL, &undriven, error));
    PDW_TRY(pdw_implicit_create(space, &euler, 1 / sigma, &(pdw_implicit_options){.backend = "auto"}, NULL,
                                &stepper, error));
    PDW_TRY(stepper->start(stepper, undriven, &marcher, error));
    PDW_SCRATCH(scratch);
    double *mass, *gains;
    PDW_NEW(&scratch, mass, marcher->raw_count);
    PDW_NEW(&scratch, gains, marcher->raw_count);
    pdw_implicit_mass(marcher, mass);
    for (size_t k = 0; k < marcher->raw_count; k++)
        gains[k] = mass[k] > 0;
    const pdw_lanczos_operator b = {marcher->raw_count,    gains,   mass,         marcher->raw,
                                    multiply_by_resolvent, marcher, space->ranks, 1};
    for (int field = 0; field < 2; field++) {
        if (fields->norms[field] == 0)
            continue;
        pdw_lanczos matrix;
        PDW_TRY(marcher->methods->import_state(marcher, 0, fields->states[field], error));
        PDW_TRY(pdw_lanczos_run(&b, RESOLVENT_STEPS, &matrix, error));
        PDW_TRY(add_modes(fields, field, &matrix, sigma, modes, error));
    }
    return PDW_OK;
}

pdw_status pdw_initial_modes(const pdw_survey *survey, int shot, pdw_modes *modes, pdw_error *error) {
    const pdw_space *space = survey->space;
    PDW_SCRATCH(scratch);
    initial_fields fields;
    double frequencies[2];
    for (int k = 0; k < 2; k++)
        PDW_NEW(&scratch, fields.states[k], pdw_space_state_size(space));
    PDW_TRY(pdw_survey_initial_state(survey, shot, fields.states[0], error));
    PDW_TRY(initial_rate(survey, shot, fields.states[1], error));
    for (int k = 0; k < 2; k++)
        frequencies[k] = typical_frequency(space, fields.states[k] + (size_t)PDW_FIELD_U * space->node_count,
                                           &fields.norms[k]);
    fields.typical = frequencies[fields.norms[1] > 100 * fields.norms[0] * frequencies[0] * frequencies[0]];
    modes->count = 0;
    if (!(fields.typical > 0))
        return PDW_OK;
    fields.typical = fmax(fields.typical, lowest_frequency(pdw_space_whole(space)));
    /* So many products tell frequencies apart that differ by 0.4 of the typical one. */
    const double products = fmax(4 * highest_frequency(space) / fields.typical, RESOLVENT_STEPS);
    return products <= PDW_MODE_STEPS ? modes_by_products(space, &fields, (int)products, modes, error)
                                      : modes_by_solves(space, &fields, modes, error);
}
