#include "study/study.h"

#include "acoustics/explicit/explicit.h"
#include "plan/fitting.h"
#include "plan/warping.h"
#include "schemes/explicit.h"

#include <math.h>
#include <string.h>

/* Each reference run has REFINEMENT times the steps of the last, until two differ by less than this share of
 * the target. */
static const double REFINEMENT = 1.5, REFERENCE_SHARE = 0.01;

/* A system's runs may have to start from a few steps, since nothing is known of its own frequencies. */
enum { MOST_REFINEMENTS = 9, MOST_SYSTEM_REFINEMENTS = 30 };

/* The most accurate first; each needs less memory than the one before, and the last has only a real pole. */
static const char *const reference_schemes[] = {"pade20", "pade10", "ls11-3"};
enum { REFERENCE_SCHEME_COUNT = sizeof reference_schemes / sizeof *reference_schemes };

static size_t value_count(const pdw_study *study) {
    return study->gauge.size * study->gauge.plan->problem->shot_count;
}

pdw_status pdw_study_init(const pdw_plan *plan, bool on_traces, double target, pdw_warnings *warnings,
                          pdw_trial_watcher watcher, pdw_study *study, pdw_error *error) {
    if (plan->problem->time.steady > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a steady solve takes no steps to study; give time.end",
                         plan->problem->time.place);
    if (on_traces && !plan->problem->receiver_count)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: --traces needs receivers, and the deck has none",
                         plan->problem->path);
    study->gauge = pdw_gauge_of(plan, on_traces, !on_traces);
    study->gauge.warnings = warnings;
    study->gauge.watcher = watcher;
    study->gauge.tolerance = study->target = target;
    study->space_error = NAN;
    study->has_exact = plan->space != NULL;
    for (int shot = 0; shot < plan->problem->shot_count; shot++)
        study->has_exact &= plan->problem->shots[shot].has_exact;
    PDW_NEW(&study->pool, study->values, value_count(study));
    if (!study->has_exact)
        return PDW_OK;
    PDW_NEW(&study->pool, study->reference, value_count(study));
    pdw_gauge_exact(&study->gauge, study->reference);
    for (size_t i = 0; i < value_count(study); i++)
        if (!isfinite(study->reference[i]))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: 'exact' is not finite everywhere", plan->problem->path);
    return PDW_OK;
}

void pdw_study_clear(pdw_study *study) {
    pdw_pool_clear(&study->pool);
}

/* Predictions */

/* The terms that the measured values feel. The planner's are larger: it must bound every output. */
static pdw_time_error error_factors(const pdw_study *study) {
    const pdw_plan *plan = study->gauge.plan;
    const pdw_drive *drive = &plan->drive;
    const double end = plan->problem->time.end, travel = fmax(1 - drive->onset / end, 0.1);
    if (study->gauge.trace_size)
        return (pdw_time_error){.propagation = travel / 2, .between_rms = 1, .source = drive->quiet > 0};
    return (pdw_time_error){.propagation = travel, .source = drive->quiet >= end};
}

double pdw_study_predict_error(const pdw_study *study, const pdw_scheme *scheme, long steps) {
    const pdw_plan *plan = study->gauge.plan;
    const double dt = plan->problem->time.end / (double)steps;
    if (plan->space && pdw_explicit_is_warped(scheme))
        return pdw_warping_error(plan, pdw_warping_for(plan, dt, study->target), dt);
    if (scheme->family == PDW_FITTED && !pdw_fitting_drive_obstacle(plan)) {
        pdw_fit fit;
        pdw_fitting_for(plan, scheme, dt, study->target, &fit);
        return pdw_fitting_error(plan, scheme, dt, &fit);
    }
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, scheme, PDW_NODES_WIDE);
    return pdw_time_error_total(pdw_predict_error(&predictor, &plan->resolution.usable, dt, (double)steps),
                                error_factors(study));
}

long pdw_study_predict_steps(const pdw_study *study, const pdw_scheme *scheme, double level) {
    const pdw_plan *plan = study->gauge.plan;
    if (plan->space && pdw_explicit_is_warped(scheme))
        return pdw_warping_steps(plan, fmin(study->target, level), level);
    if (scheme->family == PDW_FITTED && !pdw_fitting_drive_obstacle(plan))
        return pdw_fitting_steps(plan, scheme, fmin(study->target, level), level, INFINITY);
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, scheme, PDW_NODES_WIDE);
    return pdw_predict_steps(&predictor, &plan->resolution.usable, plan->problem->time.end,
                             error_factors(study), level);
}

/* A plan whose step is surely stable. */
static pdw_status outline_plan(const pdw_study *study, const pdw_scheme *scheme, pdw_time_plan *time,
                               pdw_error *error) {
    const pdw_plan *plan = study->gauge.plan;
    return pdw_time_plan_fix(plan, scheme, 1, 1e-30 * plan->problem->time.end, time, error);
}

pdw_status pdw_study_stable_steps(const pdw_study *study, const pdw_scheme *scheme, long *steps,
                                  pdw_error *error) {
    pdw_time_plan time;
    PDW_TRY(outline_plan(study, scheme, &time, error));
    if (time.stable_dt > 0 && pdw_explicit_is_warped(scheme)) /* that was only a bound */
        PDW_TRY(pdw_explicit_stable_step(study->gauge.plan->space, scheme, &time.stable_dt, error));
    *steps =
        time.stable_dt > 0 ? pdw_steps_to_reach(study->gauge.plan->problem->time.end, time.stable_dt) : 1;
    return PDW_OK;
}

/* The converged run */

/* The first that the deck's solver and the machine's memory allow. A system of first order is usually
 * diffusion, whose stiff modes those schemes would keep at any step, and ls5-2 damps at once. */
static pdw_status choose_reference_scheme(const pdw_study *study, pdw_scheme *scheme, pdw_error *error) {
    const pdw_system_files *system = study->gauge.plan->problem->system;
    if (system && system->order == 1)
        return pdw_scheme_find("ls5-2", scheme, error);
    pdw_status status = PDW_BAD_INPUT;
    for (int k = 0; status == PDW_BAD_INPUT && k < REFERENCE_SCHEME_COUNT; k++) {
        pdw_time_plan time;
        PDW_TRY(pdw_scheme_find(reference_schemes[k], scheme, error));
        status = outline_plan(study, scheme, &time, error);
    }
    return status;
}

/* Refines until two runs agree well enough, or until refining stops paying: the data are rough, or round-off
 * is reached. The last run's distance from the one before then stands for its error, which it overstates. */
static pdw_status converge(pdw_study *study, double *values, pdw_error *error) {
    const pdw_trial_watcher *watcher = &study->gauge.watcher;
    const double wanted = REFERENCE_SHARE * study->target;
    PDW_SCRATCH(scratch);
    double *earlier;
    pdw_scheme scheme;
    PDW_NEW(&scratch, earlier, value_count(study));
    PDW_TRY(choose_reference_scheme(study, &scheme, error));
    long steps = pdw_study_predict_steps(study, &scheme, fmax(wanted / 3, 1e-13));
    steps = steps > 2 ? steps : 2;
    const int most = study->gauge.plan->problem->system ? MOST_SYSTEM_REFINEMENTS : MOST_REFINEMENTS;
    double last_change = INFINITY;
    for (int k = 0, slow_runs = 0; k <= most; k++) {
        pdw_trial *trial = &study->converged;
        *trial = (pdw_trial){.scheme = scheme, .steps = steps, .is_reference = true, .error = NAN};
        PDW_TRY(pdw_trial_run(&study->gauge, trial, values, error));
        if (k > 0)
            trial->error = pdw_gauge_distance(&study->gauge, earlier, values);
        watcher->judged(watcher->context, trial);
        slow_runs = trial->error > last_change / 2 && trial->error < 0.01 ? slow_runs + 1 : 0;
        const int patience = trial->error <= 10 * wanted ? 1 : study->gauge.plan->problem->system ? 12 : 3;
        if (trial->error <= wanted || slow_runs >= patience)
            break;
        last_change = trial->error;
        memcpy(earlier, values, value_count(study) * sizeof *values);
        steps = (long)ceil(REFINEMENT * (double)steps);
    }
    return PDW_OK;
}

pdw_status pdw_study_find_space_error(pdw_study *study, pdw_error *error) {
    if (!isnan(study->space_error))
        return PDW_OK;
    PDW_TRY(converge(study, study->values, error));
    study->space_error = pdw_gauge_distance(&study->gauge, study->values, study->reference);
    return PDW_OK;
}

pdw_status pdw_study_try(pdw_study *study, pdw_trial *trial, pdw_error *error) {
    trial->error = NAN;
    PDW_TRY(pdw_trial_run(&study->gauge, trial, study->values, error));
    if (pdw_trial_has_values(trial) && !study->reference) {
        PDW_NEW(&study->pool, study->reference, value_count(study));
        PDW_TRY(converge(study, study->reference, error));
    }
    if (!trial->is_cut_short)
        trial->error = trial->has_diverged
                           ? INFINITY
                           : pdw_gauge_distance(&study->gauge, study->values, study->reference);
    study->gauge.watcher.judged(study->gauge.watcher.context, trial);
    return PDW_OK;
}
