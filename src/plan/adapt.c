#include "plan/adapt.h"

#include "base/sort.h"
#include "mesh/element.h"
#include "mesh/quadtree.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>

/* The share of the tolerance for each of estimate.h's errors. */
static const double SHARES[] = {[PDW_MEDIUM_ERROR] = 0.7, [PDW_CORNER_ERROR] = 0.4, [PDW_NEAR_ERROR] = 0.4};
/* An element is halved if its waves' error is this many times their share: a few may be a little too long. */
static const double SLACK = 1.5;
/* Lines are drawn closer for this part of the square of the medium's share, so that one round mostly does.
 * They may add as many elements as halving would, for each that is too coarse; or, if that ends the matter,
 * this part of all, since halving makes explicit steps less than half as long. */
static const double AIM = 0.85, COST_OF_HALVING = 3, MOST_GROWTH = 1;
/* Lines that shorten some cells may make this many times the elements. A cell counts as at least this part of
 * one, since more than its own waves may have set its size; and in the last rounds as a whole one, so that
 * they end. */
static const double MOST_SHORTENING = 1.3, LEAST_PART = 0.96;
enum { MOST_ROUNDS = 60, SHORTENINGS = 4, SPARE_ELEMENTS = 40000 };

typedef struct {
    pdw_pool pool;
    const pdw_mesh_task *task;
    const pdw_plan *plan; /* the task's */
    pdw_basis basis;
    double effort;                     /* the seconds that its rounds have taken, roughly */
    double crossing, longest_crossing; /* that the lines are drawn for; that any element may have */
    pdw_estimator *estimator;          /* owned */
    pdw_interfaces interfaces;
    pdw_lines lines;
    pdw_mesh *coarse, *fitted; /* owned; the second is NULL unless is_fitted, or there are shapes */
    pdw_mesh_errors errors;    /* of the finer of them */
} adapter;

static void clear(adapter *a) {
    pdw_mesh_destroy(&a->coarse);
    pdw_mesh_destroy(&a->fitted);
    pdw_estimator_destroy(&a->estimator);
    pdw_pool_clear(&a->pool);
}

static pdw_mesh *finer(const adapter *a) {
    return a->fitted ? a->fitted : a->coarse;
}

/* Interfaces */

static bool may_enter(void *context, const double low[2], const double high[2]) {
    return pdw_interfaces_enter(((const adapter *)context)->plan->problem, low, high);
}

static int crossings(void *context, const double from[2], const double to[2], int most, double *shares) {
    return pdw_interfaces_cross(((const adapter *)context)->plan->problem, from, to, most, shares);
}

/* What an element of size h scatters in error is about (k h)^2 at most. But a soft hole, or a thin rigid one,
 * scatters however small it is, so no shape may be lost. Nor may a slit be plugged, unless it passes less
 * than the tolerance. It is looked for far off first, where the cusp between two holes that touch has opened.
 */
static double smallest(void *context, const double at[2]) {
    const adapter *a = context;
    const pdw_mesh_request *box = &a->plan->problem->mesh;
    double size = a->plan->domain.slowest * a->crossing / a->basis.order * sqrt(a->plan->tolerance);
    bool has_holes = false;
    for (int k = 0; k < box->shape_count; k++) {
        const pdw_shape *shape = &box->shapes[k];
        has_holes |= shape->is_hole;
        if (shape->width / 16 < size && pdw_shape_meets(shape, (pdw_point){at[0] - size, at[1] - size},
                                                        (pdw_point){at[0] + size, at[1] + size}))
            size = shape->width / 16;
    }
    if (!has_holes)
        return size;
    double gap = pdw_slit_width(a->plan->problem, at, sqrt(size * a->plan->domain.slowest * a->crossing));
    gap = isfinite(gap) ? gap : pdw_slit_width(a->plan->problem, at, size);
    return fmin(size, fmax(gap / 4, size * sqrt(a->plan->tolerance) / 4));
}

/* Rounds */

/* The coarse mesh must stay whole to be halved, so the shapes are cut from a copy. */
static pdw_status cut_shapes(adapter *a, pdw_error *error) {
    if (a->fitted) {
        PDW_TRY(pdw_name_shapes(a->plan->problem, a->fitted, error));
    } else {
        PDW_SCRATCH(scratch);
        pdw_stored_mesh stored;
        PDW_TRY(pdw_mesh_store(&scratch, a->coarse, &stored, error));
        PDW_TRY(pdw_plan_box(a->plan, (int[]){1, 1}, &a->fitted, error));
        PDW_TRY(pdw_mesh_restore(a->fitted, stored, error));
    }
    return pdw_cut_shapes(a->plan->problem, a->fitted, error);
}

/* Fitting and judging one element takes about so long, and many times that where formulas are searched. */
static double element_seconds(const adapter *a) {
    const pdw_problem *problem = a->plan->problem;
    bool varies = pdw_some_material_varies(problem);
    for (int k = 0; k < problem->mesh.shape_count; k++)
        varies |= problem->mesh.shapes[k].kind == PDW_INEQUALITY;
    return varies ? 200e-6 : 15e-6;
}

static pdw_status fit_and_estimate(adapter *a, pdw_error *error) {
    pdw_mesh_destroy(&a->fitted);
    if (a->task->is_fitted)
        PDW_TRY_AT(a->plan->problem->mesh.place,
                   pdw_mesh_fit(a->coarse, &a->interfaces, a->task->map.periodic, &a->fitted,
                                &(pdw_misfits){0}, error));
    PDW_TRY(a->plan->problem->mesh.shape_count ? cut_shapes(a, error) : PDW_OK);
    a->effort += finer(a)->element_count * element_seconds(a);
    return pdw_estimate(a->estimator, finer(a), &a->errors, error);
}

static double elements_between(const adapter *a, const pdw_lines *lines) {
    return (double)lines->cells[0] * fmax(lines->cells[1], 1) * (a->task->is_fitted ? 4 : 1);
}

static pdw_status build_from_lines(adapter *a, pdw_error *error) {
    const int dimension = a->plan->domain.dimension, *cells = a->lines.cells;
    pdw_mesh_destroy(&a->coarse);
    PDW_TRY(pdw_plan_check_size(a->plan, a->basis.order, elements_between(a, &a->lines), error));
    PDW_TRY_AT(a->plan->problem->mesh.place,
               pdw_mesh_from_lines(dimension, cells, (const double *const *)a->lines.at, &a->coarse, error));
    return fit_and_estimate(a, error);
}

static pdw_status draw_lines(adapter *a, pdw_error *error) {
    const double scale = a->task->is_fitted ? 2 : 1, longest = pdw_largest_cell(&a->plan->domain);
    double cells[2];
    pdw_speed_map_cells(&a->task->map, a->crossing, cells);
    PDW_TRY(pdw_plan_check_size(a->plan, a->basis.order, cells[0] * cells[1], error));
    /* A fast medium carries the short waves of a slow neighbour, as exp(-k x). The error goes as (k h)^(p +
     * 1) times that. */
    const double growth = fmin(a->plan->drive.spectrum.typical * a->crossing / (a->basis.order + 1), 1.5);
    PDW_TRY(pdw_lines_draw(&a->pool, &a->task->map, scale * a->crossing, scale * longest, scale * growth,
                           &a->lines, error));
    return build_from_lines(a, error);
}

static bool is_too_long(const adapter *a, const pdw_element_errors *e) {
    return e->longest > a->longest_crossing;
}

static bool has_long(const adapter *a) {
    for (int k = 0; k < finer(a)->element_count; k++)
        if (is_too_long(a, &a->errors.elements[k]))
            return true;
    return false;
}

/* The largest shares go first, until the rest would do; but those far below the largest wait, since the next
 * round may show that they can stay. */
static pdw_status mark(const adapter *a, int kind, bool *wanted, pdw_error *error) {
    const int count = finer(a)->element_count;
    const pdw_element_errors *elements = a->errors.elements;
    const double allowed = pow(SHARES[kind] * a->plan->aim, 2);
    if (pow(a->errors.total[kind], 2) <= allowed)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *shares, least = allowed, rest = 0;
    PDW_NEW(&scratch, shares, count);
    for (int k = 0; k < count; k++)
        shares[k] = elements[k].share[kind];
    qsort(shares, count, sizeof *shares, pdw_ascending);
    for (int k = 0; kind != PDW_NEAR_ERROR && k < count && rest <= 0.7 * allowed; k++)
        rest += least = shares[k];
    least = fmax(0.99 * least, kind == PDW_NEAR_ERROR ? 0 : 1e-3 * shares[count - 1]);
    for (int k = 0; k < count; k++)
        wanted[k] |= elements[k].share[kind] >= least;
    return PDW_OK;
}

/* wanted[coarse element], from the same for the fitted mesh. */
static pdw_status pass_to_coarse(const adapter *a, pdw_pool *pool, bool **wanted, pdw_error *error) {
    double *centres;
    pdw_location *places;
    int count = 0;
    PDW_NEW(pool, centres, 2 * a->fitted->element_count);
    PDW_NEW(pool, places, a->fitted->element_count);
    for (int k = 0; k < a->fitted->element_count; k++)
        for (int d = 0; (*wanted)[k] && d < 2; d++)
            centres[count++] = a->errors.elements[k].centre[d];
    PDW_TRY(count ? pdw_mesh_locate(a->coarse, count / 2, centres, places, error) : PDW_OK);
    PDW_NEW(pool, *wanted, a->coarse->element_count);
    for (int k = 0; k < count / 2; k++)
        if (places[k].element >= 0)
            (*wanted)[places[k].element] = true;
    return PDW_OK;
}

/* The raster may miss a slow bed. If a few more lines mend that, the mesh stays structured, which explicit
 * steps need for their full speed. */
static pdw_status shorten_cells(adapter *a, double least_part, bool *has_shortened, pdw_error *error) {
    const pdw_element_errors *first = a->errors.elements, *end = first + finer(a)->element_count;
    *has_shortened = false;
    if (a->task->is_fitted || !has_long(a) || a->plan->domain.dimension == 1)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *counts[2];
    for (int axis = 0; axis < 2; axis++) {
        const int cells = a->lines.cells[axis];
        PDW_NEW(&scratch, counts[axis], cells + 1);
        for (const pdw_element_errors *e = first; e < end; e++) {
            double *parts = &counts[axis][1 + pdw_cell_holding(cells, a->lines.at[axis], e->centre[axis])];
            *parts = fmax(*parts, e->longest * e->crossing[axis] / fmax(e->crossing[0], e->crossing[1]) /
                                      a->crossing);
        }
        for (int k = 0; k < cells; k++)
            counts[axis][k + 1] = counts[axis][k] + fmax(counts[axis][k + 1], least_part);
    }
    pdw_lines closer;
    PDW_TRY(pdw_lines_redraw(&a->pool, &a->task->map, &a->lines, counts, &closer, error));
    *has_shortened = elements_between(a, &closer) <= MOST_SHORTENING * elements_between(a, &a->lines);
    a->lines = *has_shortened ? closer : a->lines;
    return *has_shortened ? build_from_lines(a, error) : PDW_OK;
}

/* Before any halving, the medium's errors may be met by closer lines. These can follow beds, and keep the
 * elements rectangles and the explicit steps long. */
static pdw_status refine_lines(adapter *a, bool *has_refined, pdw_error *error) {
    const int count = finer(a)->element_count;
    PDW_SCRATCH(scratch);
    bool *wanted, suffices;
    const double allowed = pow(SHARES[PDW_MEDIUM_ERROR] * a->plan->aim, 2);
    double *squares[2], lasting = 0; /* without the elements that will be halved in any case */
    int marked = 0;
    PDW_NEW(&scratch, wanted, count);
    PDW_TRY(mark(a, PDW_MEDIUM_ERROR, wanted, error));
    for (int k = 0; k < count; k++) {
        marked += wanted[k];
        lasting += is_too_long(a, &a->errors.elements[k]) ? 0 : a->errors.elements[k].share[PDW_MEDIUM_ERROR];
    }
    *has_refined = false;
    if (lasting <= allowed)
        return PDW_OK;
    for (int axis = 0; axis < 2; axis++) {
        const int cells = a->lines.cells[axis];
        PDW_NEW(&scratch, squares[axis], cells + 1);
        for (const pdw_element_errors *e = a->errors.elements; cells && e < a->errors.elements + count; e++)
            squares[axis][pdw_cell_holding(cells, a->lines.at[axis], e->centre[axis])] +=
                e->share[PDW_MEDIUM_ERROR] * (axis ? e->along_eta : 1 - e->along_eta);
    }
    pdw_lines closer;
    PDW_TRY(pdw_lines_refine(&a->pool, &a->task->map, &a->lines, squares, AIM * allowed, &closer, &suffices,
                             error));
    const double before = elements_between(a, &a->lines), added = elements_between(a, &closer) - before;
    *has_refined =
        added > 0 &&
        added <= fmax(COST_OF_HALVING * marked, suffices && !a->fitted ? MOST_GROWTH * before : 0) &&
        pdw_plan_check_size(a->plan, a->basis.order, before + added, NULL) == PDW_OK;
    a->lines = *has_refined ? closer : a->lines;
    return *has_refined ? build_from_lines(a, error) : PDW_OK;
}

/* The fitting can overlook a small shape beside another, until its element is halved. */
static pdw_status mark_strays(adapter *a, bool *wanted, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *areas;
    PDW_NEW(&scratch, areas, a->fitted->element_count);
    PDW_TRY(pdw_find_strays(a->plan->problem, a->fitted, areas, error));
    for (int k = 0; k < a->fitted->element_count; k++)
        wanted[k] |= areas[k] > 0 && sqrt(areas[k]) > smallest(a, a->errors.elements[k].centre);
    return PDW_OK;
}

/* Elements that are too long for their waves come first, since the other estimates assume that none is. */
static pdw_status halve_once(adapter *a, bool *has_halved, pdw_error *error) {
    const int count = finer(a)->element_count;
    PDW_SCRATCH(scratch);
    bool *wanted;
    PDW_NEW(&scratch, wanted, count);
    for (int k = 0; k < count; k++)
        wanted[k] = is_too_long(a, &a->errors.elements[k]);
    for (int kind = 0; !has_long(a) && kind < PDW_LOCAL_ERRORS; kind++)
        PDW_TRY(mark(a, kind, wanted, error));
    PDW_TRY(a->plan->problem->mesh.shape_count ? mark_strays(a, wanted, error) : PDW_OK);
    PDW_TRY(a->fitted ? pass_to_coarse(a, &scratch, &wanted, error) : PDW_OK);
    *has_halved = false;
    for (int k = 0; k < a->coarse->element_count; k++)
        *has_halved |= wanted[k] = wanted[k] && pdw_mesh_can_halve(a->coarse, k);
    if (!*has_halved)
        return PDW_OK;
    PDW_TRY(pdw_mesh_halve(a->coarse, wanted, a->task->map.periodic, error));
    return fit_and_estimate(a, error);
}

static double seconds_of(const adapter *a) {
    return pdw_mesh_seconds(a->task, a->basis.order, a->crossing, finer(a), &a->errors);
}

/* Halving the elements that are too long would add more, and shorten explicit steps. */
static bool is_slower(const adapter *a, double seconds, double rival) {
    return (a->task->is_fitted && has_long(a) ? 1.3 : 1) * seconds >= rival;
}

static bool loses(const adapter *a, double rival) {
    return isfinite(rival) && is_slower(a, seconds_of(a), rival);
}

/* It gives up at a few times the elements that the waves need, or at the memory's limit; the estimates that
 * remain are then warned of. */
static pdw_status refine(adapter *a, double rival, pdw_error *error) {
    const double most = SPARE_ELEMENTS + 8.0 * finer(a)->element_count;
    bool is_new = true;
    for (int round = 0, shortenings = 0;
         is_new && round < MOST_ROUNDS && !loses(a, rival) && finer(a)->element_count < most; round++) {
        PDW_TRY(refine_lines(a, &is_new, error));
        const bool may_lengthen = round == shortenings && 2 * round < SHORTENINGS;
        if (!is_new && shortenings++ < SHORTENINGS)
            PDW_TRY(shorten_cells(a, may_lengthen ? LEAST_PART : 1, &is_new, error));
    }
    is_new = true;
    for (int round = 0;
         is_new && round < MOST_ROUNDS && !loses(a, rival) && finer(a)->element_count < most &&
         pdw_plan_check_size(a->plan, a->basis.order, 2.0 * finer(a)->element_count, NULL) == PDW_OK;
         round++)
        PDW_TRY(halve_once(a, &is_new, error));
    return PDW_OK;
}

pdw_status pdw_adapt(const pdw_mesh_task *task, pdw_basis basis, double closeness, double rival,
                     pdw_adapted *adapted, pdw_error *error) {
    const pdw_plan *plan = task->plan;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(task->drive);
    PDW_SCOPED(clear)
    adapter a = {.task = task,
                 .plan = plan,
                 .basis = basis,
                 .crossing = closeness * pdw_longest_crossing(plan, task->drive, basis, 1),
                 .longest_crossing = pdw_longest_crossing(plan, task->drive, basis, SLACK)};
    int count;
    double *corners;
    PDW_TRY(pdw_interfaces_mark(&a.pool, plan->problem, true, &count, &corners, error));
    a.interfaces = (pdw_interfaces){&a, crossings, may_enter, smallest, count, corners};
    PDW_TRY(pdw_estimator_create(plan, &spectrum, basis, &a.estimator, error));
    PDW_TRY(draw_lines(&a, error));
    double for_waves = elements_between(&a, &a.lines);
    for (int axis = 0; axis < plan->domain.dimension; axis++)
        for_waves *= 1 - (task->map.fixed.cells[axis] - 0.5) / a.lines.cells[axis];
    PDW_TRY(refine(&a, rival, error));
    const double seconds = seconds_of(&a);
    *adapted = (pdw_adapted){.errors = a.errors,
                             .seconds = is_slower(&a, seconds, rival) ? INFINITY : seconds,
                             .effort = a.effort,
                             .for_waves = for_waves};
    adapted->mesh = a.fitted ? PDW_TAKE(a.fitted) : PDW_TAKE(a.coarse);
    adapted->estimator = PDW_TAKE(a.estimator);
    return PDW_OK;
}

void pdw_adapted_clear(pdw_adapted *adapted) {
    pdw_mesh_destroy(&adapted->mesh);
    pdw_estimator_destroy(&adapted->estimator);
}
