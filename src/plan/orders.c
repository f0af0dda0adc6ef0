/* The search for the order and the spacing of lines that give the quickest automatic mesh. */
#include "plan/adapt.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>

/* The search may take this share of the run's time; and the second, to be rid of a few halved elements. */
static const double SEARCH_SHARE = 0.15, STRUCTURE_SHARE = 0.4;

enum { LOWEST_ORDER = 6 };

/* Its best so far is in the plan. */
typedef struct {
    pdw_plan *plan;
    pdw_mesh_task task;
    double least, effort; /* the seconds of the best, and of the search */
    double crossing;      /* pdw_least_crossing of the best */
    bool is_for_waves;    /* most of its elements are */
    bool is_halved;       /* in places, though it needs no fitting */
} search;

/* Whether a break runs through a cell, and not just along the lines. */
static bool needs_fitting(const pdw_plan *plan, const pdw_speed_map *map) {
    const pdw_lines *fixed = &map->fixed;
    for (int k = 0; plan->domain.dimension == 2 && k < fixed->cells[0] * fixed->cells[1]; k++) {
        double low[2], high[2];
        for (int d = 0; d < 2; d++) {
            const double *ends = fixed->at[d] + (d ? k / fixed->cells[0] : k % fixed->cells[0]);
            low[d] = ends[0] + 1e-7 * (ends[1] - ends[0]);
            high[d] = ends[1] - 1e-7 * (ends[1] - ends[0]);
        }
        if (pdw_interfaces_enter(plan->problem, low, high))
            return true;
    }
    return false;
}

static double seconds_for_waves(const pdw_mesh_task *task, int order) {
    return pdw_mesh_seconds(
        task, order, pdw_longest_crossing(task->plan, task->drive, pdw_plan_basis(task->plan, order), 1),
        NULL, NULL);
}

static int quickest_order(const pdw_mesh_task *task) {
    int best = 8;
    double least = seconds_for_waves(task, best);
    for (int order = LOWEST_ORDER; order <= PDW_HIGHEST_CHOSEN_ORDER; order += 2) {
        const double seconds = seconds_for_waves(task, order);
        best = seconds < 0.95 * least ? order : best;
        least = best == order ? seconds : least;
    }
    return best;
}

static pdw_status try_mesh(search *s, int order, double closeness, pdw_error *error) {
    pdw_plan *plan = s->plan;
    const pdw_basis basis = pdw_plan_basis(plan, order);
    PDW_SCOPED(pdw_adapted_clear) pdw_adapted a = {0};
    PDW_TRY(pdw_adapt(&s->task, basis, closeness, s->least, &a, error));
    s->effort += a.effort;
    const bool is_met =
        fmax(fmax(a.errors.total[0], a.errors.total[1]), a.errors.total[2]) <= plan->tolerance;
    if (plan->estimator && (a.seconds >= s->least || !is_met))
        return PDW_OK;
    s->least = a.seconds;
    s->crossing = pdw_least_crossing(a.mesh, &a.errors);
    s->is_for_waves = a.mesh->element_count < 1.5 * a.for_waves;
    s->is_halved = !s->task.is_fitted && !pdw_has_only_rectangles(a.mesh);
    plan->sizing.order = order;
    plan->sizing.spread = basis.spread;
    if (plan->estimator)
        pdw_pool_release(&plan->pool, (void *)plan->stored_mesh.values);
    pdw_estimator_destroy(&plan->estimator);
    plan->estimator = PDW_TAKE(a.estimator);
    return pdw_mesh_store(&plan->pool, a.mesh, &plan->stored_mesh, error);
}

/* Fitting stretches some elements by a third. Halving those costs more than closer lines, unless the
 * interfaces are short. And where the lines happen to fall decides how small the least piece is. So several
 * spacings are tried, at this order and its neighbours: two always, and more while that is a small part of
 * the run.
 */
static pdw_status try_spacings(search *s, int order, bool is_open, pdw_error *error) {
    static const struct {
        int rise;
        double closeness;
    } TRIALS[] = {{0, 0.78}, {0, 1}, {-2, 1}, {2, 0.78}, {0, 0.89}, {0, 0.7}, {2, 0.89}, {2, 0.7}};
    for (int k = 0;
         k < (int)(sizeof TRIALS / sizeof *TRIALS) && (k < 2 || s->effort < SEARCH_SHARE * s->least); k++)
        if (!TRIALS[k].rise || (is_open && order + TRIALS[k].rise >= LOWEST_ORDER &&
                                order + TRIALS[k].rise <= PDW_HIGHEST_CHOSEN_ORDER))
            PDW_TRY(try_mesh(s, order + TRIALS[k].rise, TRIALS[k].closeness, error));
    return PDW_OK;
}

pdw_status pdw_plan_adapt_mesh(pdw_plan *plan, const pdw_drive *drive, double *crossing, pdw_error *error) {
    PDW_SCRATCH(scratch);
    search s = {plan, {plan, drive}, .least = INFINITY};
    PDW_TRY(pdw_speed_map_init(&scratch, plan, &s.task.map, error));
    s.task.is_fitted = needs_fitting(plan, &s.task.map);
    const bool is_open = !plan->problem->mesh.order_given;
    int order = is_open ? quickest_order(&s.task) : plan->sizing.order;
    PDW_TRY(s.task.is_fitted ? try_spacings(&s, order, is_open, error) : try_mesh(&s, order, 1, error));
    /* The order that is quickest for the waves is too high where most elements are there for something else.
     * And a lower one's smaller elements may need no halving. */
    while (is_open && order > LOWEST_ORDER && plan->sizing.order >= order &&
           (!s.is_for_waves || (s.is_halved && s.effort < STRUCTURE_SHARE * s.least))) {
        order -= order > 10 ? 4 : 2;
        PDW_TRY(try_mesh(&s, order, 1, error));
    }
    *crossing = s.crossing;
    return PDW_OK;
}
