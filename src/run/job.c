#include "run/job.h"

#include "base/machine.h"
#include "run/accuracy/trial.h"
#include "run/recorders/recorder.h"
#include "run/resume.h"
#include "run/summary.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const double DEFAULT_CHECKPOINT_SECONDS = 300;

/* Opening */

static pdw_status read_checkpoint(pdw_job *job, pdw_error *error) {
    const char *path = NULL;
    if (access(job->folder_path, F_OK) == 0) {
        PDW_TRY(pdw_folder_open(job->folder_path, "run", true, &job->folder, error));
        PDW_TRY(pdw_folder_find(job->folder, PDW_CHECKPOINT_FILE, &path, error));
    }
    return path ? pdw_checkpoint_read(path, &job->resumed, error) : PDW_OK;
}

/* Another command does not replace the results of a run: it writes beside them, in a folder of its name. */
static pdw_status open_folder(pdw_job *job, const char *command, pdw_error *error) {
    if (!job->folder)
        PDW_TRY(pdw_folder_open(job->folder_path, command, false, &job->folder, error));
    const char *last = pdw_folder_last_command(job->folder);
    if (!last || strcmp(last, command) == 0 || strcmp(last, "check") == 0)
        return PDW_OK;
    if (strcmp(command, "run") == 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s holds the results of 'padewave %s'; choose another folder with -o",
                         job->folder_path, last);
    pdw_folder_close(&job->folder);
    job->folder_path = pdw_pool_format(&job->pool, "%s/%s", job->folder_path, command);
    return job->folder_path ? pdw_folder_open(job->folder_path, command, false, &job->folder, error)
                            : PDW_NO_MEMORY();
}

/* Finding the energy costs several explicit steps, so a large explicit run does it less often. */
static long energy_stride(const pdw_job *job) {
    const double most_rows = 1e6, free_updates = 1e7, steps = (double)job->plan.steps;
    const double updates = job->plan.scheme.family == PDW_EXPLICIT && job->problem->space
                               ? steps * job->problem->space->node_count
                               : 0;
    return (long)ceil(fmax(steps / most_rows, fmin(updates / free_updates, 100)));
}

static pdw_status make_plan(pdw_job *job, bool allow_geo_commands, pdw_error *error) {
    pdw_sizing sizing = {0};
    if (job->resumed)
        PDW_TRY(pdw_resume_sizing(job, &sizing, error));
    const pdw_problem_options options = {allow_geo_commands, job->resumed ? &sizing : NULL};
    PDW_TRY(pdw_problem_create(job->deck, &options, &job->warnings, &job->problem, error));
    PDW_TRY(pdw_resolution_assess(&job->pool, job->problem, &job->warnings, &job->resolution, error));
    if (job->resumed)
        return pdw_resume_plan(job, error);
    PDW_TRY(pdw_plan_make(job->problem, &job->resolution.usable, &job->plan, error));
    if (job->problem->system && job->deck->time.tolerance > 0)
        PDW_TRY(pdw_plan_confirm(job->problem, &job->warnings, &job->plan, error));
    job->energy_stride = energy_stride(job);
    return PDW_OK;
}

pdw_status pdw_job_open(const pdw_job_options *options, pdw_job **opened, pdw_error *error) {
    pdw_job *job;
    PDW_NEW_OBJECT(job);
    *opened = job;
    job->opened_at = pdw_seconds();
    job->saved_step = -1;
    if (options->folder && !(job->folder_path = pdw_pool_format(&job->pool, "%s", options->folder)))
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_deck_read(options->deck, options->override_count, options->overrides, &job->warnings,
                          &job->deck, error));
    job->end = job->deck->time.end;
    PDW_NEW(&job->pool, job->peak_energy, job->deck->shot_count);
    if (options->resume)
        PDW_TRY(read_checkpoint(job, error));
    PDW_TRY(make_plan(job, options->allow_geo_commands, error));
    for (int k = 0; options->folder && k < pdw_recorder_count; k++)
        PDW_TRY(pdw_recorders[k]->create(job, &job->recorders[k], error));
    if (!options->folder)
        return PDW_OK;
    PDW_TRY(open_folder(job, options->command, error));
    return pdw_folder_check(job->folder, PDW_SUMMARY_FILE, error);
}

void pdw_job_destroy(pdw_job **handle) {
    pdw_job *job = PDW_TAKE(*handle);
    if (!job)
        return;
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->destroy)
            pdw_recorders[k]->destroy(job->recorders[k]);
    pdw_solution_destroy(&job->solution);
    pdw_checkpoint_destroy(&job->resumed);
    pdw_folder_close(&job->folder);
    pdw_problem_destroy(&job->problem);
    pdw_deck_destroy(&job->deck);
    pdw_pool_clear(&job->pool);
}

/* Stepping */

/* The field has decayed once every drive has ended and every shot's energy has fallen from its peak by the
 * factor. */
static void watch_decay(pdw_job *job) {
    const double *energy = job->solution->marcher->energy, t = pdw_solution_time(job->solution);
    bool is_low = job->deck->time.until_decayed > 0 && t >= job->problem->drive.quiet && t < job->end;
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        job->peak_energy[shot] = fmax(job->peak_energy[shot], energy[shot]);
        is_low &= energy[shot] < job->deck->time.until_decayed * job->peak_energy[shot];
    }
    job->has_decayed = is_low;
    if (is_low)
        job->end = t;
}

static pdw_status observe(pdw_job *job, pdw_error *error) {
    if (job->solution->step % job->energy_stride == 0)
        watch_decay(job);
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->observe)
            PDW_TRY(pdw_recorders[k]->observe(job->recorders[k], job, error));
    return PDW_OK;
}

static bool keeps_checkpoints(const pdw_job *job) {
    return job->folder && job->deck->output.checkpoint && job->problem->space;
}

pdw_status pdw_job_start(pdw_job *job, pdw_error *error) {
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->check)
            PDW_TRY(pdw_recorders[k]->check(job->recorders[k], job, error));
    if (keeps_checkpoints(job))
        PDW_TRY(pdw_folder_check(job->folder, PDW_CHECKPOINT_FILE, error));
    const bool frequent_fields =
        pdw_deck_watches_fields(job->deck) || job->deck->shot_count > 1 || !job->folder;
    PDW_TRY(pdw_solution_create(job->problem, &job->plan, frequent_fields, &job->warnings, &job->solution,
                                error));
    PDW_TRY(job->resumed ? pdw_resume_state(job, error) : observe(job, error));
    pdw_checkpoint_destroy(&job->resumed);
    job->started_at = job->saved_at = pdw_seconds();
    return PDW_OK;
}

bool pdw_job_is_done(const pdw_job *job) {
    return job->has_decayed || job->solution->step >= job->plan.steps;
}

/* A step that reaches past the end is never saved, since an extended run must take it again for its outputs.
 */
static bool is_past_end(const pdw_job *job, long step) {
    return step == job->plan.steps && !pdw_time_at(job->end, step, job->plan.dt);
}

pdw_status pdw_job_checkpoint(pdw_job *job, pdw_error *error) {
    const long step = job->solution->step;
    if (!keeps_checkpoints(job) || job->saved_step == step || is_past_end(job, step))
        return PDW_OK;
    const char *path;
    PDW_TRY(pdw_folder_stage(job->folder, PDW_CHECKPOINT_FILE, &path, error));
    PDW_TRY(pdw_resume_write(job, path, error));
    PDW_TRY(pdw_folder_publish(job->folder, PDW_CHECKPOINT_FILE, error));
    job->saved_step = step;
    job->saved_at = pdw_seconds();
    return PDW_OK;
}

static bool checkpoint_is_due(const pdw_job *job, double now) {
    const pdw_deck_output *output = &job->deck->output;
    if (output->checkpoint_steps)
        return job->solution->step % output->checkpoint_steps == 0;
    return now - job->saved_at >=
           (output->checkpoint_seconds > 0 ? output->checkpoint_seconds : DEFAULT_CHECKPOINT_SECONDS);
}

pdw_status pdw_job_step(pdw_job *job, unsigned flags, pdw_error *error) {
    const long next = job->solution->step + 1;
    if (is_past_end(job, next))
        PDW_TRY(pdw_job_checkpoint(job, error));
    if (next == job->plan.steps)
        flags |= PDW_STEP_LAST | PDW_STEP_ENERGY;
    if (next % job->energy_stride == 0)
        flags |= PDW_STEP_ENERGY;
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->needs_fields &&
            pdw_recorders[k]->needs_fields(job->recorders[k], job))
            flags |= PDW_STEP_FIELDS;

    const double start = pdw_seconds();
    PDW_TRY(pdw_solution_step(job->solution, flags, error));
    const double now = pdw_seconds();
    job->march_seconds += now - start;
    PDW_TRY(observe(job, error));
    return checkpoint_is_due(job, now) ? pdw_job_checkpoint(job, error) : PDW_OK;
}

/* Finishing */

pdw_status pdw_job_finish(pdw_job *job, pdw_error *error) {
    if (job->deck->time.until_decayed > 0 && !job->has_decayed)
        pdw_warn(&job->warnings,
                 "time.end came before the energy had fallen by the factor of time.until_decayed");
    if (!job->folder)
        return PDW_OK;
    PDW_TRY(pdw_job_checkpoint(job, error));
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->finish)
            PDW_TRY(pdw_recorders[k]->finish(job->recorders[k], job, error));
    PDW_TRY(pdw_summary_write(job, error));
    return pdw_folder_commit(job->folder, error);
}

static pdw_status draw_mesh(pdw_job *job, pdw_error *error) {
    pdw_picture_style style;
    const char *path;
    PDW_TRY(pdw_shot_style(job, 0, &style, error));
    PDW_TRY(pdw_folder_stage(job->folder, "mesh.png", &path, error));
    return pdw_picture_mesh(path, job->problem->mesh, &style, error);
}

pdw_status pdw_job_finish_check(pdw_job *job, pdw_error *error) {
    if (job->problem->mesh)
        PDW_TRY(draw_mesh(job, error));
    PDW_TRY(pdw_summary_write(job, error));
    return pdw_folder_commit(job->folder, error);
}
