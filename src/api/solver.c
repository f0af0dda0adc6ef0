/* The public face of problems, solvers and results in memory. */
#include "acoustics/field.h"
#include "api/job.h"
#include "base/machine.h"
#include "input/deck.h"
#include "output/results/summary.h"
#include "solve/observers/grid.h"
#include "study/steps.h"
#include "study/verify.h"

#include <string.h>

static pdw_status make_problem(const char *deck, bool is_path, const pdw_arrays *arrays,
                               pdw_problem **created, pdw_error *error) {
    if (!deck || !created)
        return PDW_RAISE(PDW_BAD_INPUT, "the deck and the problem must not be NULL");
    *created = NULL;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    pdw_warnings warnings = {0}, *kept;
    const pdw_deck_options options = {.arrays = arrays};
    PDW_TRY(is_path ? pdw_deck_read(deck, &options, &warnings, &problem, error)
                    : pdw_deck_parse("deck", deck, strlen(deck), &options, &warnings, &problem, error));
    PDW_TRY(pdw_deck_load_system(problem, error));
    PDW_NEW(&problem->pool, kept, 1);
    *kept = warnings;
    problem->warnings = kept;
    *created = PDW_TAKE(problem);
    return PDW_OK;
}

pdw_status pdw_problem_create(const char *deck, const pdw_arrays *arrays, pdw_problem **created,
                              pdw_error *error) {
    return make_problem(deck, false, arrays, created, error);
}

pdw_status pdw_problem_read(const char *path, pdw_problem **created, pdw_error *error) {
    return make_problem(path, true, NULL, created, error);
}

void pdw_problem_watch(pdw_problem *problem, pdw_progress_function *progress, void *context) {
    if (!problem)
        return;
    problem->progress = progress;
    problem->progress_context = context;
}

static pdw_status make_solver(const pdw_problem *problem, bool is_kept, pdw_solver **created,
                              pdw_error *error) {
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *plan = NULL;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    pdw_warnings warnings = *problem->warnings;
    const pdw_plan_options options = {.allowance.why_factors = is_kept ? "it serves further drives" : NULL,
                                      .is_open_ended = is_kept};
    PDW_TRY(pdw_plan_create(problem, &options, &warnings, &plan, error));
    PDW_TRY(pdw_study_steps(plan, &warnings, error));
    PDW_TRY(pdw_solver_factor(plan, &plan->time, true, &warnings, &solver, error));
    solver->plan = PDW_TAKE(plan);
    solver->warnings = warnings;
    *created = PDW_TAKE(solver);
    return PDW_OK;
}

pdw_status pdw_solver_create(const pdw_problem *problem, pdw_solver **created, pdw_error *error) {
    if (!problem || !created)
        return PDW_RAISE(PDW_BAD_INPUT, "the problem and the solver must not be NULL");
    *created = NULL;
    return make_solver(problem, true, created, error);
}

/* What a folder has in its headers and its mesh files. */
static pdw_status describe(const pdw_solution *solution, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    PDW_TRY(pdw_results_name(solution, error));
    if (problem->system)
        return PDW_OK;
    double *points;
    PDW_NEW_ARRAY(solution->results, "points", points, pdw_plan_field_size(solution->plan),
                  solution->plan->mesh->dimension);
    pdw_field_points(solution->plan->space, points);
    return PDW_OK;
}

/* `changed` is NULL for the solver's own problem. If `verify` asks for a finer plan, there are no results.
 * Without a verifier nothing is checked. */
static pdw_status run_once(pdw_solver *solver, const pdw_problem *changed, pdw_warnings warnings,
                           double opened_at, pdw_verifier *verifier, pdw_plan **finer, pdw_arrays **results,
                           pdw_error *error) {
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *revision = NULL;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *fresh = NULL;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_TRY(changed ? pdw_plan_revise(solver->plan, changed, &warnings, &revision, error) : PDW_OK);
    const pdw_plan *plan = changed ? revision : solver->plan;
    PDW_TRY(pdw_verify_check(plan->problem, error));
    PDW_TRY(pdw_solution_create(plan, &plan->time, &warnings, &solution, error));
    PDW_TRY(pdw_solution_watch_all(solution, true, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_snapshots_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_grid_observer, NULL, error));
    if (changed && plan->has_own_steps)
        PDW_TRY(pdw_solver_factor(plan, &plan->time, true, &warnings, &fresh, error));
    PDW_TRY(pdw_solution_start(solution, fresh ? fresh : solver, NULL, error));
    while (!pdw_solution_is_done(solution))
        PDW_TRY(pdw_solution_step(solution, 0, error));
    PDW_TRY(pdw_solution_finish(solution, error));
    PDW_TRY(verifier && pdw_verify_is_due(plan->problem)
                ? pdw_verify(verifier, solution, solver->plan, finer, error)
                : PDW_OK);
    if (verifier && *finer)
        return PDW_OK;
    PDW_TRY(pdw_summary_add(solution, opened_at, error));
    PDW_TRY(describe(solution, error));
    *results = PDW_TAKE(solution->results);
    return PDW_OK;
}

/* Takes the plan. The old factors go only once there are new ones, so that a failure leaves the solver whole.
 * Those with thinner layers stay, to check the layers in later runs.
 */
static pdw_status refine(pdw_solver *solver, pdw_plan **finer, pdw_warnings *warnings, pdw_error *error) {
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *refined = NULL;
    PDW_TRY(pdw_solver_factor(*finer, &(*finer)->time, true, warnings, &refined, error));
    refined->plan = PDW_TAKE(*finer);
    const bool deepens = refined->plan->allowance.thickness >
                         (solver->refined ? solver->refined : solver)->plan->allowance.thickness;
    pdw_solver_destroy(&solver->thinner);
    if (!deepens || solver->refined)
        pdw_stepper_destroy(&solver->stepper);
    solver->thinner = deepens ? PDW_TAKE(solver->refined) : NULL;
    pdw_solver_destroy(&solver->refined);
    solver->refined = PDW_TAKE(refined);
    return PDW_OK;
}

pdw_status pdw_solver_run(pdw_solver *solver, const char *changes, const pdw_arrays *arrays,
                          pdw_arrays **results, pdw_error *error) {
    if (!solver || !results)
        return PDW_RAISE(PDW_BAD_INPUT, "the solver and the results must not be NULL");
    *results = NULL;
    const double opened_at = pdw_seconds() - (solver->refined ? solver->refined : solver)->factor_seconds;
    pdw_warnings warnings = solver->warnings;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_verifier_clear) pdw_verifier verifier = {0};
    if (changes) {
        const pdw_deck_options options = {.arrays = arrays, .base = solver->plan->problem};
        PDW_TRY(pdw_deck_parse("changes", changes, strlen(changes), &options, &warnings, &problem, error));
    }
    pdw_solver *thinner = solver->refined && solver->stepper ? solver : solver->thinner;
    PDW_TRY(thinner ? run_once(thinner, problem, warnings, opened_at, NULL, NULL, &verifier.thinner, error)
                    : PDW_OK);
    while (!*results) {
        PDW_SCOPED(pdw_plan_destroy) pdw_plan *finer = NULL;
        PDW_TRY(run_once(solver->refined ? solver->refined : solver, problem, warnings, opened_at, &verifier,
                         &finer, results, error));
        PDW_TRY(finer ? refine(solver, &finer, &warnings, error) : PDW_OK);
    }
    return PDW_OK;
}

pdw_status pdw_problem_run(const pdw_problem *problem, const char *folder, bool resume, pdw_arrays **results,
                           pdw_error *error) {
    if (!problem || !results)
        return PDW_RAISE(PDW_BAD_INPUT, "the problem and the results must not be NULL");
    *results = NULL;
    if (!folder && !resume) {
        PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
        PDW_TRY(make_solver(problem, false, &solver, error));
        return pdw_solver_run(solver, NULL, NULL, results, error);
    }
    PDW_SCOPED(pdw_job_destroy) pdw_job *job = NULL;
    const pdw_job_options options = {
        .problem = problem, .command = "run", .folder = folder, .resume = resume};
    PDW_TRY(pdw_job_open(&options, &job, error));
    PDW_TRY(pdw_job_run(job, error));
    PDW_TRY(describe(job->solution, error));
    *results = PDW_TAKE(job->solution->results);
    return PDW_OK;
}
