#include "plan/plan.h"

#include "acoustics/explicit/explicit.h"
#include "base/machine.h"
#include "plan/fitting.h"
#include "plan/parts.h"
#include "plan/precision.h"
#include "plan/warping.h"
#include "schemes/explicit.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The predicted error gets this share of the tolerance; the rest is a margin for the prediction. */
static const double TIME_SHARE = 0.7;
static const double MOST_STEPS = 1e12;

/* The search for the stable step costs about as much as this many steps of one shot. */
static const double SEARCH_STEPS = 200;

long pdw_steps_to_reach(double end, double dt) {
    return (long)fmin(fmax(ceil(end / dt * (1 - 1e-12)), 1), MOST_STEPS);
}

static pdw_source_nodes nodes_of(const pdw_problem *problem) {
    return problem->time.gauss_nodes ? PDW_NODES_GAUSS : PDW_NODES_WIDE;
}

static bool needs_real_poles(const pdw_problem *problem) {
    return strcmp(problem->solver, "cholmod") == 0;
}

pdw_status pdw_check_solver(const pdw_problem *problem, const pdw_scheme *scheme, pdw_error *error) {
    if (scheme->complex_poles && needs_real_poles(problem))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: cholmod takes only real poles, and %s has complex ones; choose another solver, "
                         "or a scheme such as ls7-3",
                         problem->solver_place, scheme->name);
    return PDW_OK;
}

pdw_status pdw_check_scheme(const pdw_problem *problem, pdw_error *error) {
    pdw_scheme scheme;
    if (!problem->time.scheme)
        return PDW_OK;
    PDW_TRY_AT(problem->time.scheme_place, pdw_scheme_find(problem->time.scheme, &scheme, error));
    PDW_TRY_AT(problem->time.scheme_place, pdw_scheme_check(&scheme, nodes_of(problem), error));
    return pdw_check_solver(problem, &scheme, error);
}

/* No wave travels before the drive has begun, though a tenth of the run always counts; only a drive that goes
 * on needs interpolating. */
static pdw_time_error error_factors(const pdw_plan *plan) {
    const pdw_drive *drive = &plan->drive;
    return (pdw_time_error){.propagation = fmax(1 - drive->onset / plan->problem->time.end, 0.1),
                            .between_worst = 1,
                            .source = drive->quiet > 0};
}

/* A system refuses that scheme later, with its own words. */
static bool is_warped(const pdw_plan *plan, const pdw_scheme *scheme) {
    return plan->space && pdw_explicit_is_warped(scheme);
}

static pdw_status refuse_obstacle(const pdw_plan *plan, const pdw_scheme *scheme, const char *obstacle,
                                  pdw_error *error) {
    if (obstacle)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: %s %s; choose another scheme, such as pade10",
                         plan->problem->time.scheme_place, scheme->name, obstacle);
    return PDW_OK;
}

pdw_status pdw_check_outputs(const pdw_plan *plan, const pdw_scheme *scheme, pdw_error *error) {
    PDW_TRY(refuse_obstacle(plan, scheme, scheme->family == PDW_FITTED ? pdw_fitting_obstacle(plan) : NULL,
                            error));
    return refuse_obstacle(plan, scheme, is_warped(plan, scheme) ? pdw_warping_obstacle(plan) : NULL, error);
}

void pdw_time_plan_aim(const pdw_plan *plan, double tolerance, pdw_time_plan *time) {
    if (time->scheme.family == PDW_FITTED)
        pdw_fitting_for(plan, &time->scheme, time->dt, tolerance, &time->fit);
    if (!is_warped(plan, &time->scheme))
        return;
    time->warp = pdw_warping_for(plan, time->dt, tolerance);
    time->is_single = pdw_precision_may_be_single(plan, time->dt, tolerance);
}

pdw_status pdw_time_plan_find_stable_step(const pdw_plan *plan, double wanted, bool is_free,
                                          pdw_time_plan *time, pdw_error *error) {
    if (time->scheme.family != PDW_EXPLICIT || !plan->space)
        return PDW_OK;
    PDW_TRY(pdw_cost_check_memory(plan->problem, time->cost.bytes, error));
    if (is_warped(plan, &time->scheme)) {
        const pdw_step_bounds bounds = pdw_leapfrog_step_bounds(plan->space);
        const double saved = plan->problem->time.end * (1 / bounds.sure - 1 / fmin(bounds.likely, wanted));
        time->stable_dt = bounds.sure;
        if (wanted <= bounds.sure || (is_free && saved * plan->problem->shot_count < SEARCH_STEPS))
            return PDW_OK;
    }
    return pdw_explicit_stable_step(plan->space, &time->scheme, &time->stable_dt, error);
}

/* Of the scheme and, if it is warped leapfrog, its steps and windows. */
static pdw_cost cost_of(const pdw_plan *plan, pdw_workload work, const pdw_time_plan *time) {
    const double end = plan->problem->time.end;
    work.samples = plan->sizing.sample > 0 ? end / plan->sizing.sample : 0;
    work.periods = end * plan->drive.spectrum.typical / (2 * M_PI);
    if (pdw_explicit_is_warped(&time->scheme) && time->dt > 0) {
        const pdw_warp_window window = pdw_warp_window_at(time->warp, 2 * end / time->dt);
        work.steps = (double)time->steps;
        work.driven_steps = work.steps * fmin(4 * plan->drive.quiet / end, 1);
        work.window = (double)(window.last - window.first) / 2;
        work.is_single = time->is_single;
    }
    return pdw_cost_estimate(&work, &time->scheme);
}

pdw_status pdw_time_plan_predict(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    if (plan->problem->time.steady > 0)
        return pdw_route_choose(plan, time, error);
    const pdw_spectrum *spectrum = &plan->resolution.usable;
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &time->scheme, time->nodes);
    /* Each solve adds about ten roundings, and U = beta P - b_P cancels by the ratio of the pole, about 2
     * degree / dt, to the frequency. */
    if (time->scheme.family != PDW_EXPLICIT && spectrum->count)
        time->round_off = DBL_EPSILON * (double)time->steps * time->scheme.degree *
                          (10 + 2 * time->scheme.degree / (spectrum->typical * time->dt));
    time->predicted_error =
        time->scheme.family == PDW_FITTED ? pdw_fitting_error(plan, &time->scheme, time->dt, &time->fit)
        : is_warped(plan, &time->scheme)
            ? pdw_warping_error(plan, time->warp, time->dt)
            : pdw_time_error_total(pdw_predict_error(&predictor, spectrum, time->dt, (double)time->steps),
                                   error_factors(plan));
    time->cost = plan->space ? cost_of(plan, plan->workload, time) : time->cost;
    return pdw_cost_check_memory(plan->problem, time->cost.bytes, error);
}

static pdw_status complete(const pdw_plan *plan, long steps, double dt, pdw_time_plan *time,
                           pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    if (time->stable_dt > 0 && dt > time->stable_dt * (1 + 1e-9))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the step %.4g is above the stable step of %s on this mesh, %.4g; take at least "
                         "%ld steps, or an implicit scheme",
                         request->step_place, dt, time->scheme.name, time->stable_dt,
                         pdw_steps_to_reach(request->end, time->stable_dt));
    time->steps = steps;
    time->dt = dt;
    pdw_time_plan_aim(plan, plan->problem->tolerance, time);
    return pdw_time_plan_predict(plan, time, error);
}

/* There is no model of what a deck's own system costs. */
static pdw_time_plan outline(const pdw_plan *plan, const pdw_scheme *scheme) {
    pdw_time_plan time = {.scheme = *scheme,
                          .nodes = scheme->family == PDW_PADE ? nodes_of(plan->problem) : PDW_NODES_WIDE};
    if (plan->space)
        time.cost = cost_of(plan, plan->workload, &time);
    return time;
}

pdw_status pdw_time_plan_fix(const pdw_plan *plan, const pdw_scheme *scheme, long steps, double dt,
                             pdw_time_plan *time, pdw_error *error) {
    PDW_TRY(pdw_check_solver(plan->problem, scheme, error));
    PDW_TRY(refuse_obstacle(plan, scheme, is_warped(plan, scheme) ? pdw_warping_drive_obstacle(plan) : NULL,
                            error));
    PDW_TRY(refuse_obstacle(plan, scheme,
                            scheme->family == PDW_FITTED ? pdw_fitting_drive_obstacle(plan) : NULL, error));
    *time = outline(plan, scheme);
    PDW_TRY(pdw_time_plan_find_stable_step(plan, dt, false, time, error));
    return complete(plan, steps, dt, time, error);
}

/* What implicit steps may err by. */
static double time_share(const pdw_plan *plan) {
    return TIME_SHARE * fmax(plan->aim, plan->tolerance / 2);
}

/* Sets plan->steps; 0 if no count will do. */
static void count_steps(const pdw_plan *plan, pdw_time_plan *time) {
    if (time->scheme.family == PDW_FITTED) {
        time->steps = pdw_fitting_steps(plan, &time->scheme, plan->tolerance, time_share(plan), INFINITY);
        return;
    }
    if (is_warped(plan, &time->scheme)) {
        time->steps = pdw_warping_steps(plan, plan->tolerance, TIME_SHARE * plan->tolerance);
        return;
    }
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &time->scheme, time->nodes);
    time->steps = pdw_predict_steps(&predictor, &plan->resolution.usable, plan->problem->time.end,
                                    error_factors(plan), time_share(plan));
}

static double seconds(const pdw_time_plan *time) {
    return time->steps ? time->cost.setup_seconds + (double)time->steps * time->cost.step_seconds : INFINITY;
}

static double bytes(const pdw_time_plan *time) {
    return time->cost.bytes + time->cost.output_bytes;
}

/* Implicit schemes that fit are ranked by their seconds times this, so that memory breaks near ties. */
static double burden(const pdw_time_plan *time) {
    return sqrt(time->cost.bytes);
}

/* Fitting takes some milliseconds, so its search goes only as far as it can save those, and more. The factors
 * of its longer steps are about a seventh larger than the cost model knows, which it must make up too. */
static void count_steps_to_beat(const pdw_plan *plan, const pdw_time_plan *best, double available,
                                pdw_time_plan *time) {
    const double rival = bytes(best) > available ? INFINITY : seconds(best) * burden(best) / burden(time),
                 goal = best->scheme.family == PDW_FITTED ? rival : rival * 7 / 8 - PDW_LEAST_SAVING;
    if (rival > 10 * PDW_LEAST_SAVING && pdw_fitting_is_advisable(plan))
        time->steps = pdw_fitting_steps(plan, &time->scheme, plan->tolerance, time_share(plan),
                                        (goal - time->cost.setup_seconds) / time->cost.step_seconds);
}

static bool is_candidate(const pdw_problem *problem, const pdw_scheme *scheme) {
    return (scheme->family == PDW_PADE || scheme->family == PDW_LINEAR_SDIRK ||
            scheme->family == PDW_FITTED) &&
           pdw_scheme_check(scheme, nodes_of(problem), NULL) == PDW_OK &&
           !(scheme->complex_poles && needs_real_poles(problem));
}

/* The quickest that fits in most of the memory or, if none does, the smallest: memory then counts with its
 * eighth power, so that time only breaks near ties. */
static void choose_implicit(const pdw_plan *plan, double available, pdw_time_plan *best) {
    pdw_time_plan unbounded = *best = (pdw_time_plan){.cost.bytes = INFINITY};
    for (int k = 0; k < pdw_scheme_count(); k++) {
        const pdw_scheme scheme = pdw_scheme_at(k);
        if (!is_candidate(plan->problem, &scheme))
            continue;
        pdw_time_plan candidate = outline(plan, &scheme);
        if (scheme.family == PDW_FITTED)
            count_steps_to_beat(plan, best, available, &candidate);
        else
            count_steps(plan, &candidate);
        if (seconds(&candidate) * burden(&candidate) < seconds(&unbounded) * burden(&unbounded))
            unbounded = candidate;
        const bool fits = bytes(&candidate) <= available, best_fits = bytes(best) <= available;
        if (candidate.steps &&
            (fits != best_fits ? fits
                               : seconds(&candidate) * pow(burden(&candidate) / burden(best), fits ? 1 : 16) <
                                     seconds(best)))
            *best = candidate;
    }
    if (seconds(best) > seconds(&unbounded) && bytes(&unbounded) > available)
        snprintf(best->reason, sizeof best->reason,
                 "the quickest scheme to the tolerance %g that fits in memory; %s would be %.1f times as "
                 "quick, in %.3g GB",
                 plan->tolerance, unbounded.scheme.name, seconds(best) / seconds(&unbounded),
                 unbounded.cost.bytes / 1e9);
    else
        snprintf(best->reason, sizeof best->reason,
                 "the quickest implicit scheme to the tolerance %g, set-up included", plan->tolerance);
}

/* A deck that names a solver or source nodes means an implicit scheme. */
static const char *obstacle_to_choosing_warped(const pdw_plan *plan) {
    return strcmp(plan->problem->solver, "auto") != 0 ? "has no use for the solver"
           : plan->problem->time.gauss_nodes          ? "has no source nodes"
           : plan->drive.unseen                       ? "needs the spectrum of every drive"
                                                      : pdw_warping_obstacle(plan);
}

/* Warped leapfrog with the steps that the tolerance and that stable step call for, and their cost. */
static pdw_time_plan outline_warped(const pdw_plan *plan, const pdw_workload *work, double stable_dt) {
    const double end = plan->problem->time.end;
    pdw_time_plan time = {.steps = pdw_warping_steps(plan, plan->tolerance, TIME_SHARE * plan->tolerance)};
    pdw_scheme_find("leapfrog-warped", &time.scheme, NULL);
    if (!time.steps)
        return time;
    time.steps = (long)fmax((double)time.steps, (double)pdw_steps_to_reach(end, stable_dt));
    time.dt = end / (double)time.steps;
    time.warp = pdw_warping_for(plan, time.dt, plan->tolerance);
    time.is_single = pdw_precision_may_be_single(plan, time.dt, plan->tolerance);
    time.cost = cost_of(plan, *work, &time);
    return time;
}

static bool is_better(const pdw_time_plan *warped, const pdw_time_plan *implicit, double available) {
    if (!warped->steps || !implicit->steps)
        return warped->steps;
    if (bytes(implicit) > available)
        return bytes(warped) <= available;
    return bytes(warped) <= available && seconds(warped) + PDW_LEAST_SAVING < seconds(implicit);
}

/* Only if warped leapfrog wins with the likely stable step is the true one found; it must then win again. The
 * first rank decides for all, since processors may round differently. */
static pdw_status choose_scheme(const pdw_plan *plan, pdw_time_plan *best, pdw_error *error) {
    const double available = PDW_MEMORY_SHARE * pdw_ranks_min(plan->team.world, (double)pdw_memory_limit());
    choose_implicit(plan, available, best);
    const size_t length = strlen(best->reason), room = sizeof best->reason - length;
    const char *obstacle = obstacle_to_choosing_warped(plan);
    if (obstacle) {
        snprintf(best->reason + length, room, "; leapfrog-warped %s", obstacle);
        return PDW_OK;
    }
    pdw_time_plan warped =
        outline_warped(plan, &plan->workload, pdw_leapfrog_step_bounds(plan->space).likely);
    bool wins = is_better(&warped, best, available);
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof wins, &wins, error));
    if (wins) {
        count_steps(plan, &warped);
        PDW_TRY(pdw_time_plan_find_stable_step(plan, plan->problem->time.end / (double)warped.steps, true,
                                               &warped, error));
        const double stable_dt = warped.stable_dt;
        warped = outline_warped(plan, &plan->workload, stable_dt);
        warped.stable_dt = stable_dt;
        wins = is_better(&warped, best, available);
        PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof wins, &wins, error));
    }
    const double ratio = seconds(best) / seconds(&warped);
    if (wins && bytes(best) > available)
        snprintf(warped.reason, sizeof warped.reason,
                 "the only scheme to the tolerance %g that fits in memory", plan->tolerance);
    else if (wins)
        snprintf(warped.reason, sizeof warped.reason,
                 "the quickest scheme to the tolerance %g; %s, the best implicit one, would take %.3g times "
                 "as long",
                 plan->tolerance, best->scheme.name, round(10 * ratio) / 10);
    else if (ratio < 1 && warped.steps)
        snprintf(best->reason + length, room, "; leapfrog-warped would take %.3g times as long",
                 round(10 / ratio) / 10);
    *best = wins ? warped : *best;
    return PDW_OK;
}

/* Any good implicit scheme takes about as many solves, so one stands for all. */
double pdw_predict_seconds(const pdw_plan *plan, const pdw_spectrum *spectrum, const pdw_workload *work,
                           double crossing) {
    const double stable_dt =
        pdw_leapfrog_uniform_step(work->dimension, pdw_plan_basis(plan, work->order), crossing);
    if (plan->problem->time.steady > 0)
        return pdw_route_seconds(plan, work, stable_dt);
    pdw_time_plan implicit = {0};
    pdw_predictor predictor;
    pdw_scheme_find("pade12", &implicit.scheme, NULL);
    pdw_predictor_init(&predictor, &implicit.scheme, PDW_NODES_WIDE);
    implicit.steps = pdw_predict_steps(&predictor, spectrum, plan->problem->time.end, error_factors(plan),
                                       TIME_SHARE * plan->tolerance);
    implicit.cost = cost_of(plan, *work, &implicit);
    const char *named = plan->problem->time.scheme;
    if (named ? strcmp(named, "leapfrog-warped") != 0
              : !plan->problem->time.tolerance || obstacle_to_choosing_warped(plan))
        return seconds(&implicit);
    const pdw_time_plan warped = outline_warped(plan, work, stable_dt);
    return named ? seconds(&warped) : fmin(seconds(&warped), seconds(&implicit));
}

static pdw_status plan_for_tolerance(const pdw_plan *plan, const pdw_scheme *named, pdw_time_plan *time,
                                     pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    if (named) {
        *time = outline(plan, named);
        count_steps(plan, time);
        snprintf(time->reason, sizeof time->reason, "the fewest steps that meet the tolerance %g",
                 plan->tolerance);
    } else {
        PDW_TRY(choose_scheme(plan, time, error));
    }
    if (!time->steps)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a billion steps would not meet the tolerance %g; raise time.tolerance%s",
                         request->step_place, plan->tolerance,
                         named ? ", or choose a time.scheme of higher order" : ", or shorten time.end");
    PDW_TRY(named
                ? pdw_time_plan_find_stable_step(plan, request->end / (double)time->steps, true, time, error)
                : PDW_OK);
    long steps = time->steps;
    if (time->stable_dt > 0 && pdw_steps_to_reach(request->end, time->stable_dt) > steps) {
        steps = pdw_steps_to_reach(request->end, time->stable_dt);
        snprintf(time->reason, sizeof time->reason,
                 "the fewest stable steps, which also meet the tolerance %g", plan->tolerance);
    }
    return complete(plan, steps, request->end / (double)steps, time, error);
}

/* A system of first order is usually diffusion, whose stiff modes ls5-2 damps at once. */
static const char *default_scheme(const pdw_problem *problem) {
    return problem->system && problem->system->order == 1 ? "ls5-2"
           : needs_real_poles(problem)                    ? "ls7-3"
                                                          : "pade10";
}

pdw_status pdw_time_plan_choose(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    if (request->steady > 0)
        return pdw_route_choose(plan, time, error);
    pdw_scheme scheme;
    PDW_TRY(
        pdw_scheme_find(request->scheme ? request->scheme : default_scheme(plan->problem), &scheme, error));
    PDW_TRY(pdw_check_outputs(plan, &scheme, error));
    if (request->tolerance > 0)
        return plan_for_tolerance(plan, request->scheme || plan->problem->system ? &scheme : NULL, time,
                                  error);
    const long steps = request->steps ? request->steps : pdw_steps_to_reach(request->end, request->dt);
    PDW_TRY(pdw_time_plan_fix(plan, &scheme, steps, request->end / (double)steps, time, error));
    snprintf(time->reason, sizeof time->reason,
             request->scheme ? "as the deck says" : "the default scheme, with the deck's step");
    return PDW_OK;
}
