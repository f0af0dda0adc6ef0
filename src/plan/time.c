#include "plan/plan.h"

#include "acoustics/explicit/explicit.h"
#include "base/machine.h"
#include "plan/warping.h"
#include "schemes/explicit.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The predicted error gets this share of the tolerance; the rest is a margin for the prediction. A plan may
 * count on this share of the memory, since other processes need some, and the estimate can be low. */
static const double TIME_SHARE = 0.7, MEMORY_SHARE = 0.85;
static const double MOST_STEPS = 1e12;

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
    return refuse_obstacle(plan, scheme, is_warped(plan, scheme) ? pdw_warping_obstacle(plan) : NULL, error);
}

void pdw_time_plan_aim(const pdw_plan *plan, double tolerance, pdw_time_plan *time) {
    if (is_warped(plan, &time->scheme))
        time->warp = pdw_warping_for(plan, time->dt, tolerance);
}

static pdw_status stable_step(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    if (time->scheme.family != PDW_EXPLICIT || !plan->space)
        return PDW_OK;
    PDW_TRY(pdw_cost_check_memory(plan->problem, time->cost.bytes, error));
    return pdw_explicit_stable_step(plan->space, &time->scheme, &time->stable_dt, error);
}

pdw_status pdw_time_plan_predict(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    const pdw_spectrum *spectrum = &plan->resolution.usable;
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &time->scheme, time->nodes);
    /* Each solve adds about ten roundings, and U = beta P - b_P cancels by the ratio of the pole, about 2
     * degree / dt, to the frequency. */
    if (time->scheme.family != PDW_EXPLICIT && spectrum->count)
        time->round_off = DBL_EPSILON * (double)time->steps * time->scheme.degree *
                          (10 + 2 * time->scheme.degree / (spectrum->typical * time->dt));
    time->predicted_error =
        is_warped(plan, &time->scheme)
            ? pdw_warping_error(plan, time->warp, time->dt)
            : pdw_time_error_total(pdw_predict_error(&predictor, spectrum, time->dt, (double)time->steps),
                                   error_factors(plan));
    time->cost = plan->space ? pdw_cost_estimate(&plan->workload, &time->scheme) : time->cost;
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
    const pdw_cost unknown = {0};
    return (pdw_time_plan){.scheme = *scheme,
                           .nodes = scheme->family == PDW_PADE ? nodes_of(plan->problem) : PDW_NODES_WIDE,
                           .cost = plan->space ? pdw_cost_estimate(&plan->workload, scheme) : unknown};
}

pdw_status pdw_time_plan_fix(const pdw_plan *plan, const pdw_scheme *scheme, long steps, double dt,
                             pdw_time_plan *time, pdw_error *error) {
    PDW_TRY(pdw_check_solver(plan->problem, scheme, error));
    PDW_TRY(refuse_obstacle(plan, scheme, is_warped(plan, scheme) ? pdw_warping_drive_obstacle(plan) : NULL,
                            error));
    *time = outline(plan, scheme);
    PDW_TRY(stable_step(plan, time, error));
    return complete(plan, steps, dt, time, error);
}

/* Sets plan->steps; 0 if no count will do. */
static void count_steps(const pdw_plan *plan, pdw_time_plan *time) {
    if (is_warped(plan, &time->scheme)) {
        time->steps = pdw_warping_steps(plan, plan->tolerance, TIME_SHARE * plan->tolerance);
        return;
    }
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &time->scheme, time->nodes);
    time->steps = pdw_predict_steps(&predictor, &plan->resolution.usable, plan->problem->time.end,
                                    error_factors(plan), TIME_SHARE * plan->tolerance);
}

static double seconds(const pdw_time_plan *time) {
    return time->steps ? time->cost.setup_seconds + (double)time->steps * time->cost.step_seconds : INFINITY;
}

static bool is_candidate(const pdw_problem *problem, const pdw_scheme *scheme) {
    return (scheme->family == PDW_PADE || scheme->family == PDW_LINEAR_SDIRK) &&
           pdw_scheme_check(scheme, nodes_of(problem), NULL) == PDW_OK &&
           !(scheme->complex_poles && needs_real_poles(problem));
}

/* The quickest that fits in most of the memory or, if none does, the smallest: memory then counts with its
 * eighth power, so that time only breaks near ties. */
static void choose_scheme(const pdw_plan *plan, pdw_time_plan *best) {
    const double available = MEMORY_SHARE * pdw_ranks_min(plan->team.world, (double)pdw_memory_limit());
    pdw_time_plan unbounded = {0};
    *best = (pdw_time_plan){.cost.bytes = INFINITY};
    for (int k = 0; k < pdw_scheme_count(); k++) {
        const pdw_scheme scheme = pdw_scheme_at(k);
        if (!is_candidate(plan->problem, &scheme))
            continue;
        pdw_time_plan candidate = outline(plan, &scheme);
        count_steps(plan, &candidate);
        if (seconds(&candidate) < seconds(&unbounded))
            unbounded = candidate;
        const bool fits = candidate.cost.bytes <= available, best_fits = best->cost.bytes <= available;
        if (candidate.steps &&
            (fits != best_fits
                 ? fits
                 : seconds(&candidate) * (fits ? 1 : pow(candidate.cost.bytes / best->cost.bytes, 8)) <
                       seconds(best)))
            *best = candidate;
    }
    if (seconds(best) > seconds(&unbounded))
        snprintf(best->reason, sizeof best->reason,
                 "the quickest scheme to the tolerance %g that fits in memory; %s would be %.1f times as "
                 "quick, in %.3g GB",
                 plan->tolerance, unbounded.scheme.name, seconds(best) / seconds(&unbounded),
                 unbounded.cost.bytes / 1e9);
    else
        snprintf(best->reason, sizeof best->reason,
                 "the quickest implicit scheme to the tolerance %g, set-up included", plan->tolerance);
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
        choose_scheme(plan, time);
    }
    if (!time->steps)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a billion steps would not meet the tolerance %g; raise time.tolerance%s",
                         request->step_place, plan->tolerance,
                         named ? ", or choose a time.scheme of higher order" : ", or shorten time.end");
    PDW_TRY(stable_step(plan, time, error));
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
