/* The public face of gradients. */
#include "api/job.h"
#include "input/observed.h"

/* If `misfit` is NULL, it is that of least squares against the arrays. */
static pdw_status find(const pdw_problem *problem, const pdw_arrays *arrays, pdw_misfit_function *misfit,
                       void *context, pdw_arrays **results, pdw_error *error) {
    if (!problem || !results || !(arrays || misfit))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the problem, the misfit or its traces, and the results must not be NULL");
    *results = NULL;
    PDW_SCOPED(pdw_job_destroy) pdw_job *job = NULL;
    PDW_TRY(pdw_job_open(&(pdw_job_options){.problem = problem, .is_gradient = true}, &job, error));
    pdw_observed observed;
    PDW_TRY(misfit ? PDW_OK : pdw_observed_from_arrays(job->plan, arrays, &observed, error));
    PDW_TRY(pdw_job_finish_gradient(job, misfit ? misfit : pdw_least_squares, misfit ? context : &observed,
                                    error));
    PDW_TRY(pdw_results_name(job->solution, error));
    *results = PDW_TAKE(job->solution->results);
    return PDW_OK;
}

pdw_status pdw_problem_gradient(const pdw_problem *problem, const pdw_arrays *observed, pdw_arrays **results,
                                pdw_error *error) {
    return find(problem, observed, NULL, NULL, results, error);
}

pdw_status pdw_problem_gradient_of(const pdw_problem *problem, pdw_misfit_function *misfit, void *context,
                                   pdw_arrays **results, pdw_error *error) {
    return find(problem, NULL, misfit, context, results, error);
}
