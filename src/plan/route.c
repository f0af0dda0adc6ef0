/* The two routes to a steady field: factors at its frequency, and a burst. */
#include "acoustics/explicit/explicit.h"
#include "base/machine.h"
#include "plan/parts.h"
#include "plan/precision.h"
#include "plan/warping.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A burst gets this share of the tolerance, and the noise of single precision this share of that. */
static const double BURST_SHARE = 0.1, NOISE_SHARE = 0.15;

/* Where no factors can take over, it may last this many times as long as was expected. */
static const double MOST_PATIENCE = 20;

/* A tone costs this share of a formula; a layer about an axis, as much as this many plane ones. */
static const double TONE_SHARE = 0.3, AXIAL_LAYERS = 4;

static double seconds(const pdw_time_plan *time) {
    return time->cost.setup_seconds + time->cost.step_seconds;
}

static double bytes(const pdw_time_plan *time) {
    return time->cost.bytes + time->cost.output_bytes;
}

/* The solve costs as much as a few steps of a scheme with one complex pole. */
static pdw_time_plan outline_solve(const pdw_plan *plan, pdw_workload work) {
    enum { SOLVES = 4 };
    const pdw_problem *problem = plan->problem;
    pdw_time_plan time = {.steps = 1, .dt = 1 / problem->time.steady};
    pdw_scheme_find("pade4", &time.scheme, NULL);
    work.keeps_fields = true;
    time.cost = pdw_cost_estimate(&work, &time.scheme);
    time.cost.step_seconds *= SOLVES;
    time.predicted_error = problem->tolerance / 100;
    time.round_off = PDW_PIVOT_ROUNDING * 2 * M_PI * problem->time.steady / pdw_plan_shift(plan);
    strcpy(time.scheme.name, "steady");
    return time;
}

/* A burst as the run of warped leapfrog that it is, with the length that is expected and no outputs. */
typedef struct {
    pdw_problem problem;
    pdw_plan plan;
    pdw_burst burst;
} trial;

/* How many passages a burst is likely to need, to settle by so many nepers. Between facing walls some waves
 * hardly leave. Interfaces, a grid's detail and absorbing walls send weaker ones back. */
static double passes_to_settle(const pdw_plan *plan, double nepers) {
    const pdw_problem *problem = plan->problem;
    const bool *has_layer = plan->domain.has_layer;
    bool is_open = (has_layer[PDW_LEFT] || has_layer[PDW_RIGHT]) &&
                   (plan->domain.dimension == 1 || has_layer[PDW_BOTTOM] || has_layer[PDW_TOP]),
         echoes = !is_open || problem->material_count > 1 || problem->mesh.shape_count || problem->mesh.file;
    for (int k = 0; k < problem->wall_count; k++)
        is_open |=
            problem->walls[k].kind == PDW_WALL_ABSORBING && strcmp(problem->walls[k].group, "default") == 0;
    for (int k = 0; k < PDW_PROPERTY_COUNT; k++)
        echoes |= pdw_material_property(problem->materials, k)->grid != NULL;
    return 1 + nepers * (!is_open ? 3 : echoes ? 0.2 : 0.04);
}

static void prepare(const pdw_plan *plan, trial *t) {
    const double accuracy = BURST_SHARE * plan->problem->tolerance, nepers = -log(accuracy),
                 passage = pdw_plan_passage(plan);
    t->burst = (pdw_burst){
        .accuracy = accuracy, .rise = (nepers + 5) / plan->problem->time.steady, .passage = passage};
    t->problem = *plan->problem;
    t->problem.output = (pdw_output_request){0};
    t->problem.probe_count = 0;
    t->problem.time.end = t->burst.rise + plan->allowance.dwell * passes_to_settle(plan, nepers);
    t->plan = *plan;
    t->plan.problem = &t->problem;
    t->plan.sizing.steady_start = 0;
    t->plan.drive.quiet = INFINITY;
}

static const char *obstacle_to_burst(const trial *t) {
    return strcmp(t->problem.solver, "auto") != 0 ? "has no use for the solver"
           : !pdw_plan_is_damped(&t->plan)        ? "never settles where nothing absorbs"
                                                  : pdw_warping_obstacle(&t->plan);
}

bool pdw_route_may_burst(const pdw_plan *plan) {
    trial t;
    prepare(plan, &t);
    return !obstacle_to_burst(&t);
}

/* Each shot holds three complex fields beside its state. */
static pdw_time_plan outline_burst(const trial *t, pdw_workload work, double stable_dt) {
    const double period = 1 / t->problem.time.steady, end = t->problem.time.end;
    pdw_time_plan time = {.steps = 1, .dt = period, .burst = t->burst, .predicted_error = t->burst.accuracy};
    pdw_scheme_find("leapfrog-warped", &time.scheme, NULL);
    time.burst.dt = fmin(stable_dt, period / 8);
    time.burst.expected = end;
    time.burst.patience = MOST_PATIENCE * end;
    /* Rounding P feeds the mesh's fastest modes, and that noise must not pass for a change. */
    const double steps = end / time.burst.dt,
                 noise = FLT_EPSILON * sqrt(steps) * period / (M_PI * time.burst.dt);
    work.is_single = time.is_single =
        noise < NOISE_SHARE * t->burst.accuracy &&
        pdw_precision_may_be_single(&t->plan, time.burst.dt, t->problem.tolerance);
    work.unreached *= t->plan.allowance.dwell / end;
    time.cost = pdw_cost_estimate(&work, &time.scheme);
    time.cost.bytes +=
        48 * work.elements * pow(work.order, work.dimension) * work.shots /
        (work.team ? (double)pdw_ranks_count(work.team->world) / pdw_ranks_per_machine(work.team->world) : 1);
    work.problem = &t->problem;
    work.signals *= TONE_SHARE;
    work.damped_elements *= t->problem.mesh.axisymmetric ? AXIAL_LAYERS : 1;
    time.cost.step_seconds += steps * pdw_cost_estimate(&work, &time.scheme).step_seconds;
    for (int k = 0; k < PDW_WORK_KINDS; k++)
        time.cost.step[k] *= steps;
    strcpy(time.scheme.name, "steady");
    return time;
}

static bool takes_burst(const pdw_plan *plan, const pdw_time_plan *burst, const pdw_time_plan *solve,
                        double memory) {
    if (plan->problem->time.scheme)
        return true;
    if (plan->allowance.why_factors)
        return solve->cost.bytes > memory;
    return bytes(solve) > PDW_MEMORY_SHARE * memory ? bytes(burst) < bytes(solve)
                                                    : seconds(burst) + PDW_LEAST_SAVING < seconds(solve);
}

double pdw_route_seconds(const pdw_plan *plan, const pdw_workload *work, double stable_dt) {
    trial t;
    prepare(plan, &t);
    /* A plane wave enters by a signal at each node of a ring of elements. */
    pdw_workload swept = *work;
    swept.damped_elements = work->direct_elements;
    swept.signals =
        pdw_has_plane_wave(plan->problem) * work->shots * 4 * sqrt(work->elements) * pow(work->order, 2);
    const pdw_time_plan solve = outline_solve(plan, *work), burst = outline_burst(&t, swept, stable_dt);
    const double memory = (double)pdw_memory_limit();
    if (obstacle_to_burst(&t) || !takes_burst(plan, &burst, &solve, memory))
        return seconds(&solve);
    return seconds(&burst) * (plan->allowance.why_factors ? MOST_PATIENCE : 1);
}

/* Only if the burst wins with the likely stable step is the true one found. The first rank decides for all.
 */
static pdw_status try_burst(const pdw_plan *plan, const trial *t, pdw_time_plan *time, pdw_error *error) {
    const pdw_time_plan solve = *time;
    const double memory = pdw_ranks_min(plan->team.world, (double)pdw_memory_limit()),
                 frequency = plan->problem->time.steady, end = t->problem.time.end;
    pdw_time_plan burst = outline_burst(t, plan->workload, pdw_leapfrog_step_bounds(plan->space).likely);
    bool wins = takes_burst(plan, &burst, &solve, memory);
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof wins, &wins, error));
    if (!wins) {
        const size_t length = strlen(time->reason), room = sizeof time->reason - length;
        const double ratio = seconds(&burst) / seconds(&solve);
        if (plan->allowance.why_factors || ratio < 1)
            snprintf(time->reason + length, room, "; %s",
                     plan->allowance.why_factors ? plan->allowance.why_factors
                                                 : "a burst would save too little");
        else
            snprintf(time->reason + length, room, "; a burst would take %.3g times as long",
                     round(10 * ratio) / 10);
        return PDW_OK;
    }
    pdw_scheme_find("leapfrog-warped", &burst.scheme, NULL);
    PDW_TRY(pdw_time_plan_find_stable_step(&t->plan, 1 / (8 * frequency), true, &burst, error));
    *time = outline_burst(t, plan->workload, burst.stable_dt);
    time->stable_dt = burst.stable_dt;
    /* It gives way once it has cost as much as the factors, which may be half as large at their own order. */
    time->has_fallback =
        !plan->problem->time.scheme && !plan->allowance.why_factors && solve.cost.bytes <= 2 * memory;
    if (time->has_fallback)
        time->burst.patience = end * fmax(seconds(&solve) / seconds(time), 1.5);
    const bool is_tight = bytes(&solve) > PDW_MEMORY_SHARE * memory;
    const size_t length =
        snprintf(time->reason, sizeof time->reason, "a burst of about %.0f periods", end * frequency);
    snprintf(time->reason + length, sizeof time->reason - length,
             plan->problem->time.scheme ? ", as the deck says"
             : is_tight                 ? "; a factorization would need %.3g GB"
                                        : "; a factorization would take %.3g times as long",
             is_tight ? bytes(&solve) / 1e9 : round(10 * seconds(&solve) / seconds(time)) / 10);
    return PDW_OK;
}

pdw_status pdw_route_choose(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    trial t;
    prepare(plan, &t);
    const char *obstacle = obstacle_to_burst(&t);
    if (obstacle && problem->time.scheme)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a burst of leapfrog %s; leave the scheme out",
                         problem->time.scheme_place, obstacle);
    *time = outline_solve(plan, plan->workload);
    PDW_TRY(pdw_check_solver(problem, &time->scheme, error));
    snprintf(time->reason, sizeof time->reason, "one factorization at the frequency %g%s%s",
             problem->time.steady, obstacle ? "; a burst " : "", obstacle ? obstacle : "");
    PDW_TRY(obstacle ? PDW_OK : try_burst(plan, &t, time, error));
    return pdw_cost_check_memory(problem, time->cost.bytes, error);
}
