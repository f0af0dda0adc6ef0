#include "run/accuracy/plan.h"

#include "acoustics/explicit/explicit.h"
#include "base/machine.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The predicted error gets this share of the tolerance. */
static const double TIME_SHARE = 0.7;
static const double MOST_STEPS = 1e12;

long pdw_steps_to_reach(double end, double dt) {
    return (long)fmin(fmax(ceil(end / dt * (1 - 1e-12)), 1), MOST_STEPS);
}

static pdw_source_nodes nodes_of(const pdw_deck *deck) {
    return deck->time.gauss_nodes ? PDW_NODES_GAUSS : PDW_NODES_WIDE;
}

static bool needs_real_poles(const pdw_deck *deck) {
    return strcmp(deck->solver, "cholmod") == 0;
}

pdw_status pdw_plan_check_solver(const pdw_deck *deck, const pdw_scheme *scheme, pdw_error *error) {
    if (scheme->complex_poles && needs_real_poles(deck))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: cholmod takes only real poles, and %s has complex ones; choose another solver, "
                         "or a scheme such as ls7-3",
                         deck->solver_place, scheme->name);
    return PDW_OK;
}

pdw_status pdw_plan_check_scheme(const pdw_deck *deck, pdw_error *error) {
    pdw_scheme scheme;
    if (!deck->time.scheme)
        return PDW_OK;
    PDW_TRY_AT(deck->time.scheme_place, pdw_scheme_find(deck->time.scheme, &scheme, error));
    PDW_TRY_AT(deck->time.scheme_place, pdw_scheme_check(&scheme, nodes_of(deck), error));
    return pdw_plan_check_solver(deck, &scheme, error);
}

/* No wave travels before the drive has begun; only a drive that goes on needs interpolating. */
static pdw_time_error error_factors(const pdw_problem *problem) {
    const pdw_drive *drive = &problem->drive;
    return (pdw_time_error){.propagation = fmax(1 - drive->onset / problem->deck->time.end, 0.1),
                            .between_worst = 1,
                            .source = drive->quiet > 0};
}

static pdw_status stable_step(const pdw_problem *problem, pdw_plan *plan, pdw_error *error) {
    if (plan->scheme.family != PDW_EXPLICIT || !problem->space)
        return PDW_OK;
    PDW_TRY(pdw_cost_check_memory(problem->deck, plan->cost.bytes, error));
    return pdw_explicit_stable_step(problem->space, &plan->scheme, &plan->stable_dt, error);
}

static pdw_status complete(const pdw_problem *problem, const pdw_spectrum *spectrum, long steps, double dt,
                           pdw_plan *plan, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    if (plan->stable_dt > 0 && dt > plan->stable_dt * (1 + 1e-9))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the step %.4g is above the stable step of %s on this mesh, %.4g; take at least "
                         "%ld steps, or an implicit scheme",
                         deck->time.step_place, dt, plan->scheme.name, plan->stable_dt,
                         pdw_steps_to_reach(deck->time.end, plan->stable_dt));
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &plan->scheme, plan->nodes);
    plan->steps = steps;
    plan->dt = dt;
    /* U = beta P - b_P cancels by the ratio of the pole to the frequency. */
    if (plan->scheme.family != PDW_EXPLICIT && spectrum->count)
        plan->round_off = DBL_EPSILON * (double)steps * plan->scheme.degree *
                          (10 + 2 * plan->scheme.degree / (spectrum->typical * dt));
    plan->predicted_error = pdw_time_error_total(pdw_predict_error(&predictor, spectrum, dt, (double)steps),
                                                 error_factors(problem));
    return pdw_cost_check_memory(deck, plan->cost.bytes, error);
}

/* There is no model of what a deck's own system costs. */
static pdw_plan outline(const pdw_problem *problem, const pdw_scheme *scheme) {
    return (pdw_plan){.scheme = *scheme,
                      .nodes = scheme->family == PDW_PADE ? nodes_of(problem->deck) : PDW_NODES_WIDE,
                      .cost = problem->space ? pdw_cost_estimate(&problem->workload, scheme) : (pdw_cost){0}};
}

pdw_status pdw_plan_fix(const pdw_problem *problem, const pdw_spectrum *spectrum, const pdw_scheme *scheme,
                        long steps, double dt, pdw_plan *plan, pdw_error *error) {
    PDW_TRY(pdw_plan_check_solver(problem->deck, scheme, error));
    *plan = outline(problem, scheme);
    PDW_TRY(stable_step(problem, plan, error));
    return complete(problem, spectrum, steps, dt, plan, error);
}

/* Sets plan->steps; 0 if no count will do. */
static void count_steps(const pdw_problem *problem, const pdw_spectrum *spectrum, pdw_plan *plan) {
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &plan->scheme, plan->nodes);
    plan->steps = pdw_predict_steps(&predictor, spectrum, problem->deck->time.end, error_factors(problem),
                                    TIME_SHARE * problem->tolerance);
}

static double seconds(const pdw_plan *plan) {
    return plan->steps ? plan->cost.setup_seconds + (double)plan->steps * plan->cost.step_seconds : INFINITY;
}

static bool is_candidate(const pdw_deck *deck, const pdw_scheme *scheme) {
    return (scheme->family == PDW_PADE || scheme->family == PDW_LINEAR_SDIRK) &&
           pdw_scheme_check(scheme, nodes_of(deck), NULL) == PDW_OK &&
           !(scheme->complex_poles && needs_real_poles(deck));
}

/* The quickest that fits in most of the memory or, if none does, the smallest. */
static void choose_scheme(const pdw_problem *problem, const pdw_spectrum *spectrum, pdw_plan *best) {
    const double room = 0.85 * pdw_ranks_min(problem->team.world, (double)pdw_memory_limit());
    pdw_plan unbounded = {0};
    *best = (pdw_plan){.cost.bytes = INFINITY};
    for (int k = 0; k < pdw_scheme_count(); k++) {
        const pdw_scheme scheme = pdw_scheme_at(k);
        if (!is_candidate(problem->deck, &scheme))
            continue;
        pdw_plan trial = outline(problem, &scheme);
        count_steps(problem, spectrum, &trial);
        if (seconds(&trial) < seconds(&unbounded))
            unbounded = trial;
        const bool fits = trial.cost.bytes <= room, best_fits = best->cost.bytes <= room;
        if (trial.steps &&
            (fits != best_fits ? fits
                               : seconds(&trial) * (fits ? 1 : pow(trial.cost.bytes / best->cost.bytes, 8)) <
                                     seconds(best)))
            *best = trial;
    }
    if (seconds(best) > seconds(&unbounded))
        snprintf(best->reason, sizeof best->reason,
                 "the quickest scheme to the tolerance %g that fits in memory; %s would be %.1f times as "
                 "quick, in %.3g GB",
                 problem->tolerance, unbounded.scheme.name, seconds(best) / seconds(&unbounded),
                 unbounded.cost.bytes / 1e9);
    else
        snprintf(best->reason, sizeof best->reason,
                 "the quickest implicit scheme to the tolerance %g, set-up included", problem->tolerance);
}

static pdw_status plan_for_tolerance(const pdw_problem *problem, const pdw_spectrum *spectrum,
                                     const pdw_scheme *named, pdw_plan *plan, pdw_error *error) {
    const pdw_deck_time *time = &problem->deck->time;
    if (named) {
        *plan = outline(problem, named);
        count_steps(problem, spectrum, plan);
        snprintf(plan->reason, sizeof plan->reason, "the fewest steps that meet the tolerance %g",
                 problem->tolerance);
    } else {
        choose_scheme(problem, spectrum, plan);
    }
    if (!plan->steps)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a billion steps would not meet the tolerance %g; raise time.tolerance%s",
                         time->step_place, problem->tolerance,
                         named ? ", or choose a time.scheme of higher order" : ", or shorten time.end");
    PDW_TRY(stable_step(problem, plan, error));
    long steps = plan->steps;
    if (plan->stable_dt > 0 && pdw_steps_to_reach(time->end, plan->stable_dt) > steps) {
        steps = pdw_steps_to_reach(time->end, plan->stable_dt);
        snprintf(plan->reason, sizeof plan->reason,
                 "the fewest stable steps, which also meet the tolerance %g", problem->tolerance);
    }
    return complete(problem, spectrum, steps, time->end / (double)steps, plan, error);
}

/* A system of first order is usually diffusion, whose stiff modes ls5-2 damps at once. */
static const char *default_scheme(const pdw_deck *deck) {
    return deck->system && deck->system->order == 1 ? "ls5-2" : needs_real_poles(deck) ? "ls7-3" : "pade10";
}

pdw_status pdw_plan_make(const pdw_problem *problem, const pdw_spectrum *spectrum, pdw_plan *plan,
                         pdw_error *error) {
    const pdw_deck_time *time = &problem->deck->time;
    pdw_scheme scheme;
    PDW_TRY(pdw_scheme_find(time->scheme ? time->scheme : default_scheme(problem->deck), &scheme, error));
    if (time->tolerance > 0)
        return plan_for_tolerance(problem, spectrum, time->scheme || problem->system ? &scheme : NULL, plan,
                                  error);
    const long steps = time->steps ? time->steps : pdw_steps_to_reach(time->end, time->dt);
    PDW_TRY(pdw_plan_fix(problem, spectrum, &scheme, steps, time->end / (double)steps, plan, error));
    snprintf(plan->reason, sizeof plan->reason,
             time->scheme ? "as the deck says" : "the default scheme, with the deck's step");
    return PDW_OK;
}
