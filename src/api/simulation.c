/* The public face of a job: decks in files, step by step. */
#include "acoustics/field.h"
#include "api/job.h"

#include <math.h>
#include <string.h>

struct pdw_simulation {
    pdw_pool pool;
    pdw_job *job;
    pdw_simulation_info info;
    const char *warnings[PDW_MAX_WARNINGS];
    const char **names; /* [column] */
    double *traces;     /* [shot][column] */
    bool has_failed;
};

static pdw_status open_job(const char *deck, const pdw_run_options *options, bool is_read_by_steps,
                           pdw_job **job, pdw_error *error) {
    const pdw_run_options given = options ? *options : (pdw_run_options){0};
    if (!deck || given.override_count < 0 || (given.override_count && !given.overrides))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the deck must not be NULL, nor the overrides if override_count is not 0");
    const pdw_job_options how = {
        .deck = deck,
        .reading = {given.override_count, given.overrides, .allow_geo_commands = given.allow_geo_commands},
        .command = "run",
        .folder = given.folder,
        .resume = given.resume,
        .is_read_by_steps = is_read_by_steps};
    return pdw_job_open(&how, job, error);
}

pdw_status pdw_run(const char *deck, const pdw_run_options *options, pdw_error *error) {
    PDW_SCOPED(pdw_job_destroy) pdw_job *job = NULL;
    PDW_TRY(open_job(deck, options, false, &job, error));
    return pdw_job_run(job, error);
}

static void describe(pdw_simulation *simulation) {
    const pdw_job *job = simulation->job;
    const pdw_plan *plan = job->plan;
    simulation->info = (pdw_simulation_info){.scheme = job->plan->time.scheme.name,
                                             .dt = job->plan->time.dt,
                                             .end = job->solution->end,
                                             .steps = job->plan->time.steps,
                                             .steps_done = job->solution->step,
                                             .time = pdw_solution_time(job->solution),
                                             .is_done = pdw_solution_is_done(job->solution),
                                             .dimension = plan->mesh ? plan->mesh->dimension : 0,
                                             .shot_count = job->problem->shot_count,
                                             .trace_count = plan->problem->probe_count,
                                             .trace_names = simulation->names,
                                             .point_count = pdw_plan_field_size(plan),
                                             .warning_count = job->warnings.count,
                                             .warnings = simulation->warnings};
}

pdw_status pdw_simulation_create(const char *deck, const pdw_run_options *options, pdw_simulation **created,
                                 pdw_error *error) {
    if (!created)
        return PDW_RAISE(PDW_BAD_INPUT, "the simulation must not be NULL");
    *created = NULL;
    PDW_SCOPED(pdw_simulation_destroy) pdw_simulation *simulation = NULL;
    PDW_NEW_OBJECT(simulation);
    PDW_TRY(open_job(deck, options, true, &simulation->job, error));
    pdw_job *job = simulation->job;
    PDW_TRY(pdw_job_start(job, error));
    PDW_NEW(&simulation->pool, simulation->traces,
            (size_t)job->problem->shot_count * job->plan->problem->probe_count);
    PDW_NEW(&simulation->pool, simulation->names, job->problem->probe_count);
    for (int k = 0; k < job->problem->probe_count; k++)
        simulation->names[k] = job->problem->probes[k].name;
    for (int k = 0; k < PDW_MAX_WARNINGS; k++)
        simulation->warnings[k] = job->warnings.text[k];
    if (pdw_solution_is_done(job->solution))
        PDW_TRY(pdw_job_finish(job, error));
    describe(simulation);
    *created = PDW_TAKE(simulation);
    return PDW_OK;
}

const pdw_simulation_info *pdw_simulation_describe(const pdw_simulation *simulation) {
    return simulation ? &simulation->info : NULL;
}

static pdw_status check_usable(const pdw_simulation *simulation, pdw_error *error) {
    if (!simulation || simulation->has_failed)
        return PDW_RAISE(PDW_BAD_INPUT, "the simulation is NULL, or has failed");
    return PDW_OK;
}

pdw_status pdw_simulation_step(pdw_simulation *simulation, pdw_error *error) {
    PDW_TRY(check_usable(simulation, error));
    pdw_job *job = simulation->job;
    if (pdw_solution_is_done(job->solution))
        return PDW_RAISE(PDW_BAD_INPUT, "the simulation has reached its end, t = %.12g", job->solution->end);
    simulation->has_failed = true;
    PDW_TRY(pdw_job_step(job, PDW_STEP_FIELDS, error));
    if (pdw_solution_is_done(job->solution))
        PDW_TRY(pdw_job_finish(job, error));
    simulation->has_failed = false;
    describe(simulation);
    return PDW_OK;
}

/* Afterwards t lies within a step that this process has taken. */
static pdw_status reach(pdw_simulation *simulation, double t, int shot, const double *output,
                        pdw_error *error) {
    PDW_TRY(check_usable(simulation, error));
    const pdw_job *job = simulation->job;
    if (!output || shot < 0 || shot >= job->problem->shot_count)
        return PDW_RAISE(PDW_BAD_INPUT, "the output must not be NULL, and the shot must be from 0 to %d",
                         job->problem->shot_count - 1);
    if (!(t >= 0 && pdw_time_within(t, 1, job->solution->end)))
        return PDW_RAISE(PDW_BAD_INPUT, "t = %.12g is not between 0 and the end, %.12g", t,
                         job->solution->end);
    while (job->solution->step == job->solution->first_step ||
           !pdw_time_within(t, job->solution->step, job->plan->time.dt))
        PDW_TRY(pdw_simulation_step(simulation, error));
    const long before = job->solution->step - 1;
    if (pdw_time_within(t, before, job->plan->time.dt) && !pdw_time_at(t, before, job->plan->time.dt))
        return PDW_RAISE(PDW_BAD_INPUT, "t = %.12g is before the last step, which began at %.12g", t,
                         (double)before * job->plan->time.dt);
    return PDW_OK;
}

pdw_status pdw_simulation_traces(pdw_simulation *simulation, double t, int shot, double *values,
                                 pdw_error *error) {
    PDW_TRY(reach(simulation, t, shot, values, error));
    const size_t count = simulation->info.trace_count;
    PDW_TRY(pdw_solution_traces(simulation->job->solution, t, simulation->traces, error));
    memcpy(values, simulation->traces + shot * count, count * sizeof *values);
    return PDW_OK;
}

pdw_status pdw_simulation_field(pdw_simulation *simulation, double t, int shot, double *u, double *v,
                                pdw_error *error) {
    PDW_TRY(reach(simulation, t, shot, u, error));
    return pdw_solution_field(simulation->job->solution, t, shot, u, simulation->info.dimension ? v : NULL,
                              error);
}

void pdw_simulation_points(const pdw_simulation *simulation, double *points) {
    if (simulation && points && simulation->job->plan->space)
        pdw_field_points(simulation->job->plan->space, points);
}

void pdw_simulation_destroy(pdw_simulation **simulation) {
    if (!simulation || !*simulation)
        return;
    pdw_job_destroy(&(*simulation)->job);
    pdw_pool_clear(&(*simulation)->pool);
    *simulation = NULL;
}
