/* Drives as the nodes see them: through their integrals against the basis functions. */
#include "acoustics/survey/build.h"

#include <string.h>

/* The signals must not depend on when a run ends, since it may be resumed and run on. So the times searched
 * are the octaves between these powers of 2, in any unit. */
enum { FIRST_OCTAVE = -50, LAST_OCTAVE = 30, HALVINGS = 24 };
/* In reference coordinates: each patch of a shape that moves costs its own signals. */
static const double NARROWEST_MOVING = 0.125;

pdw_status pdw_spreader_create(pdw_pool *pool, const pdw_space *space, pdw_spreader **created,
                               pdw_error *error) {
    pdw_spreader *s;
    PDW_NEW(pool, s, 1);
    s->space = space;
    pdw_geometry_init(space, &s->geometry);
    *created = s;
    return pdw_quadrature_create(pool, pdw_space_whole(space), &s->quadrature, error);
}

void pdw_spreader_visit(pdw_spreader *s, int element, int side) {
    const pdw_reference *reference = &s->space->reference;
    s->element = element;
    s->side = side;
    s->size = side == PDW_INTERIOR ? reference->size : pdw_reference_side_size(reference);
    pdw_geometry_visit(pdw_space_whole(s->space), element, &s->geometry);
    for (int k = 0; k < s->size; k++) {
        double normal[2];
        s->points[k] = side == PDW_INTERIOR ? k : pdw_reference_side_point(reference, side, k);
        s->weights[k] = side == PDW_INTERIOR ? s->geometry.volume[k]
                                             : pdw_geometry_side(s->space, &s->geometry, side, k, normal);
    }
}

/* The quadrature's integrals are plane ones. About an axis, the radius is taken at the nodes. */
static double plane_weight(const pdw_spreader *s, int k) {
    return s->weights[k] / s->geometry.ring[s->points[k]];
}

static double largest(const pdw_function *function, pdw_range range, double from, double to) {
    range.low[2] = from;
    range.high[2] = to;
    const pdw_bounds bounds = pdw_function_bounds(function, &range);
    return fmax(-bounds.low, bounds.high);
}

/* A time at which the bounds in a box are largest; 0 if they still grow in the last octave. */
static double strongest_time(const pdw_function *function, const pdw_range *box, double *bound) {
    double from = 0, to = ldexp(1, FIRST_OCTAVE);
    *bound = largest(function, *box, from, to);
    for (int octave = FIRST_OCTAVE; octave < LAST_OCTAVE; octave++) {
        const double here = largest(function, *box, ldexp(1, octave), ldexp(2, octave));
        if (here > *bound) {
            *bound = here;
            from = ldexp(1, octave);
            to = 2 * from;
        }
    }
    if (to == ldexp(1, LAST_OCTAVE))
        return 0;
    for (int k = 0; k < HALVINGS; k++) { /* ties alternate, so as to end inside a plateau */
        const double middle = (from + to) / 2,
                     lead = largest(function, *box, from, middle) - largest(function, *box, middle, to);
        *(lead > 0 || (lead == 0 && k % 2) ? &to : &from) = middle;
    }
    return from;
}

/* What varies in time is taken when it is strongest in the region. */
static void turn_to(pdw_quadrature *q, int element, int side, pdw_factor *factor) {
    pdw_quadrature_visit(q, element, side, 1, factor);
    if (!factor->is_costly)
        return;
    double bound;
    const pdw_range box = pdw_quadrature_range(q, &q->whole, 0);
    factor->t = q->factors->t = strongest_time(factor->function, &box, &bound);
}

static void measure(pdw_spreader *s, int element, int side, pdw_factor *factor) {
    if (!s->space->model->integrates || !factor->function->varies_in_space)
        return;
    turn_to(s->quadrature, element, side, factor);
    factor->amount = pdw_quadrature_amount(s->quadrature, factor, factor->amount);
}

pdw_factor pdw_spreader_on_wall(pdw_spreader *s, const pdw_function *function, int wall) {
    const pdw_model *model = pdw_space_whole(s->space)->model;
    pdw_factor factor = {function, .is_costly = function->varies_in_time};
    for (int f = 0; f < model->mesh->face_count; f++)
        if (model->wall_of_face[f] == wall)
            measure(s, model->mesh->faces[f].element, model->mesh->faces[f].side, &factor);
    return factor;
}

pdw_factor pdw_spreader_on_elements(pdw_spreader *s, const pdw_function *function, int count) {
    pdw_factor factor = {function, .is_costly = function->varies_in_time};
    for (int element = 0; element < count; element++)
        measure(s, pdw_space_whole_element(s->space, element), PDW_INTERIOR, &factor);
    factor.amount = pdw_ranks_max(s->space->ranks, factor.amount);
    return factor;
}

static bool is_integrated(const pdw_spreader *s, const pdw_function *function) {
    return s->space->model->integrates && function->varies_in_space && s->size > 1;
}

pdw_status pdw_spreader_values(pdw_spreader *s, const pdw_factor *factor, double *values, bool *is_resolved,
                               pdw_error *error) {
    pdw_quadrature *q = s->quadrature;
    for (int k = 0; k < s->size; k++) {
        const double *at = s->geometry.position[s->points[k]];
        values[k] = pdw_function_at(factor->function, at[0], at[1], 0);
        if (!isfinite(values[k]) && !s->is_fixed[k])
            return pdw_space_refuse(s->space, factor->function, false, values[k], at, error);
    }
    if (is_resolved)
        *is_resolved = true;
    if (!is_integrated(s, factor->function))
        return PDW_OK;
    pdw_quadrature_visit(q, s->element, s->side, 1, factor);
    if (pdw_quadrature_is_negligible(q, &q->whole)) {
        memset(values, 0, s->size * sizeof *values);
        return PDW_OK;
    }
    if (!factor->function->grid && pdw_quadrature_resolves(q, factor, values))
        return PDW_OK;
    if (is_resolved)
        *is_resolved = false;
    pdw_quadrature_cut(q);
    PDW_TRY(pdw_quadrature_load(q, values, error));
    for (int k = 0; k < s->size; k++)
        values[k] /= plane_weight(s, k);
    return PDW_OK;
}

void pdw_spreader_try_sampling(pdw_spreader *s, pdw_factor factor, double *miss, double *size) {
    pdw_quadrature *q = s->quadrature;
    double loads[PDW_MAX_POINTS], moments[2] = {0};
    *miss = *size = 0;
    turn_to(q, s->element, s->side, &factor);
    pdw_quadrature_cut(q);
    if (pdw_quadrature_load(q, loads, NULL) != PDW_OK)
        return;
    for (int k = 0; k < s->size; k++) {
        const double *at = s->geometry.position[s->points[k]];
        const double excess =
            plane_weight(s, k) * pdw_function_at(factor.function, at[0], at[1], factor.t) - loads[k];
        moments[0] += excess;
        moments[1] += s->size > 2 ? excess * s->space->reference.points[k] : 0;
        *size += fabs(loads[k]);
    }
    *miss = hypot(moments[0], moments[1]);
}

/* Rules */

typedef struct {
    pdw_survey *survey;
    int element;
    const pdw_factor *rest;
    pdw_signal signal;
} rule;

/* Whether a factor of space and time stays below round-off in a patch. */
static bool never_matters(const pdw_quadrature *q, const pdw_factor *rest, const pdw_patch *patch) {
    double bound;
    const pdw_range box = pdw_quadrature_range(q, patch, 0);
    strongest_time(rest->function, &box, &bound);
    return bound * q->scale * pdw_patch_measure(&q->whole) <= 1e-15 * rest->amount;
}

static pdw_status add_points(pdw_quadrature *q, void *context, pdw_error *error) {
    rule *r = context;
    const pdw_lattice *lattice = &q->lattice;
    const pdw_reference *reference = &q->space->reference;
    const pdw_patch span = {{lattice->at[0][0], lattice->at[1][0]},
                            {lattice->at[0][lattice->count[0] - 1], lattice->at[1][lattice->count[1] - 1]}};
    if (never_matters(q, r->rest, &span))
        return PDW_OK;
    for (int k = 0; k < lattice->count[0] * lattice->count[1]; k++) {
        const int i = k % lattice->count[0], j = k / lattice->count[0];
        const double at[2] = {lattice->at[0][i], lattice->at[1][j]};
        const double weight = lattice->values[0][k] * lattice->weights[0][i] * lattice->weights[1][j] *
                              pdw_quadrature_density(q, at);
        if (fabs(weight) <= 1e-15 * q->factors->amount)
            continue;
        double position[2], loads[PDW_MAX_ELEMENT_NODES];
        pdw_quadrature_position(q, at, position);
        r->signal.x = position[0];
        r->signal.y = position[1];
        PDW_TRY(pdw_survey_add_signal(r->survey, r->signal, error));
        r->signal.origin.point++;
        pdw_reference_basis(reference, at, loads);
        for (int point = 0; point < reference->size; point++)
            loads[point] *= q->space->model->axisymmetric ? 2 * M_PI * position[0] * weight : weight;
        PDW_TRY(pdw_survey_add_element(r->survey, &r->survey->loads, r->survey->signal_count - 1, r->element,
                                       loads, 0, error));
    }
    return PDW_OK;
}

/* The patches follow the shape, and are everywhere as narrow as the rest needs somewhere at its strongest. */
pdw_status pdw_spreader_add_rule(pdw_spreader *s, int element, const pdw_factor factors[2], bool is_resolved,
                                 pdw_signal signal, bool *is_done, pdw_error *error) {
    pdw_quadrature *q = s->quadrature;
    pdw_factor shape = factors[0], rest = factors[1];
    *is_done = false;
    if (!is_integrated(s, rest.function))
        return PDW_OK;
    turn_to(q, s->element, s->side, &rest);
    *is_done = never_matters(q, &rest, &q->whole);
    double values[PDW_MAX_ELEMENT_NODES];
    for (int k = 0; k < s->size; k++) {
        const double *at = s->geometry.position[s->points[k]];
        values[k] = pdw_function_at(rest.function, at[0], at[1], rest.t);
    }
    if (*is_done || (is_resolved && pdw_quadrature_resolves(q, &rest, values)))
        return PDW_OK;
    *is_done = true;
    const double widest =
        pdw_quadrature_finest(q, &q->whole, NARROWEST_MOVING / (s->size > s->space->reference.side ? 1 : 64));
    shape.is_costly = true;
    pdw_quadrature_visit(q, s->element, s->side, 1, &shape);
    q->widest = widest;
    pdw_quadrature_cut(q);
    return pdw_quadrature_each(q, add_points, &(rule){s->survey, element, &rest, signal}, error);
}
