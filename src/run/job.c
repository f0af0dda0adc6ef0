#include "run/job.h"

#include "base/machine.h"
#include "run/accuracy/trial.h"
#include "run/recorders/recorder.h"
#include "run/resume.h"
#include "run/summary.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const double DEFAULT_CHECKPOINT_SECONDS = 300, SECONDS_BETWEEN_MEETINGS = 5;

static bool writes(const pdw_job *job) {
    return pdw_ranks_is_first(job->world);
}

/* Opening */

static pdw_status read_checkpoint(pdw_job *job, pdw_error *error) {
    const char *path = NULL;
    if (writes(job) && access(job->folder_path, F_OK) == 0) {
        PDW_TRY(pdw_folder_open(job->folder_path, "run", true, &job->folder, error));
        PDW_TRY(pdw_folder_find(job->folder, PDW_CHECKPOINT_FILE, &path, error));
        PDW_TRY(path ? pdw_checkpoint_read(path, &job->resumed, error) : PDW_OK);
    }
    PDW_TRY(pdw_post_text(job->world, &job->pool, &path, error));
    return path && !writes(job) ? pdw_checkpoint_read_scalars(path, &job->resumed, error) : PDW_OK;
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
    const double most_rows = 1e6, free_updates = 1e6, steps = (double)job->plan.steps;
    const double updates = job->plan.scheme.family == PDW_EXPLICIT && job->problem->space
                               ? steps * pdw_space_whole(job->problem->space)->node_count
                               : 0;
    return (long)ceil(fmax(steps / most_rows, fmin(updates / free_updates, 100)));
}

static pdw_status make_plan(pdw_job *job, const pdw_job_options *given, pdw_error *error) {
    pdw_sizing sizing = {0};
    if (job->resumed)
        PDW_TRY(pdw_resume_sizing(job, &sizing, error));
    const pdw_problem_options options = {given->allow_geo_commands, job->resumed ? &sizing : NULL,
                                         given->world, given->shot_groups};
    PDW_TRY(pdw_problem_create(job->deck, &options, &job->warnings, &job->problem, error));
    PDW_TRY(pdw_resolution_assess(&job->pool, job->problem, &job->warnings, &job->resolution, error));
    if (job->resumed)
        return pdw_resume_plan(job, error);
    PDW_TRY(pdw_plan_make(job->problem, &job->resolution.usable, &job->plan, error));
    if (job->problem->system && job->deck->time.tolerance > 0)
        PDW_TRY(pdw_plan_confirm(job->problem, &job->warnings, &job->plan, error));
    PDW_TRY(pdw_ranks_broadcast(job->world, sizeof job->plan, &job->plan, error));
    if (job->deck->time.tolerance > 0 && job->plan.round_off > job->deck->time.tolerance)
        pdw_warn(&job->warnings, "%s: round-off may reach %.0e in this run, above the tolerance",
                 job->deck->time.step_place, job->plan.round_off);
    job->energy_stride = energy_stride(job);
    return PDW_OK;
}

pdw_status pdw_job_open(const pdw_job_options *options, pdw_job **opened, pdw_error *error) {
    pdw_job *job;
    PDW_NEW_OBJECT(job);
    *opened = job;
    job->opened_at = pdw_seconds();
    job->saved_step = -1;
    job->world = options->world;
    if (options->folder && !(job->folder_path = pdw_pool_format(&job->pool, "%s", options->folder)))
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_deck_read(options->deck, options->override_count, options->overrides, &job->warnings,
                          &job->deck, error));
    job->end = job->deck->time.end;
    PDW_NEW(&job->pool, job->peak_energy, job->deck->shot_count);
    if (options->resume)
        PDW_TRY(read_checkpoint(job, error));
    PDW_TRY(make_plan(job, options, error));
    for (int k = 0; options->folder && k < pdw_recorder_count; k++)
        PDW_TRY(pdw_recorders[k]->create(job, &job->recorders[k], error));
    PDW_TRY(pdw_post_warnings(job->world, &job->warnings, error));
    if (options->folder && writes(job)) {
        PDW_TRY(open_folder(job, options->command, error));
        PDW_TRY(pdw_folder_check(job->folder, PDW_SUMMARY_FILE, error));
    }
    return pdw_ranks_agree(job->world, error);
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
    const double *energy = job->solution->energy, t = pdw_solution_time(job->solution);
    const bool may_end = job->deck->time.until_decayed > 0 && t >= job->problem->drive.quiet && t < job->end;
    bool is_low = true;
    for (int shot = job->problem->team.first_shot; shot < job->problem->team.end_shot; shot++) {
        job->peak_energy[shot] = fmax(job->peak_energy[shot], energy[shot]);
        is_low &= energy[shot] < job->deck->time.until_decayed * job->peak_energy[shot];
    }
    job->has_decayed = may_end && pdw_ranks_min(job->world, is_low) > 0;
    if (job->has_decayed)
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
    return job->folder_path && job->deck->output.checkpoint && job->problem->space;
}

static pdw_status check_folder(pdw_job *job, pdw_error *error) {
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->check)
            PDW_TRY(pdw_recorders[k]->check(job->recorders[k], job, error));
    if (keeps_checkpoints(job))
        PDW_TRY(pdw_folder_check(job->folder, PDW_CHECKPOINT_FILE, error));
    return job->world ? pdw_folder_invite(job->folder, &job->staging, error) : PDW_OK;
}

pdw_status pdw_job_start(pdw_job *job, pdw_error *error) {
    if (job->folder)
        PDW_TRY(check_folder(job, error));
    PDW_TRY(pdw_post_text(job->world, &job->pool, &job->staging, error));
    const bool frequent_fields =
        pdw_deck_watches_fields(job->deck) || job->deck->shot_count > 1 || !job->folder_path;
    PDW_TRY(pdw_solution_create(job->problem, &job->plan, frequent_fields, &job->warnings, &job->solution,
                                error));
    PDW_TRY(job->resumed ? pdw_resume_state(job, error) : observe(job, error));
    pdw_checkpoint_destroy(&job->resumed);
    job->met_at = job->next_meeting = job->first_step;
    PDW_TRY(pdw_post_warnings(job->world, &job->warnings, error));
    job->started_at = job->saved_at = pdw_seconds();
    return PDW_OK;
}

bool pdw_job_is_done(const pdw_job *job) {
    return job->has_decayed || job->solution->step >= job->plan.steps;
}

bool pdw_job_is_past_end(const pdw_job *job, long step) {
    return step == job->plan.steps && !pdw_time_at(job->end, step, job->plan.dt);
}

/* Brings what the ranks have observed to the writer. */
static pdw_status collect(pdw_job *job, pdw_error *error) {
    PDW_TRY(pdw_ranks_agree(job->world, error));
    pdw_team_share(&job->problem->team, job->deck->shot_count, job->peak_energy);
    pdw_team_share(&job->problem->team, job->deck->shot_count, job->solution->energy);
    for (int k = 0; job->world && k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->collect)
            PDW_TRY(pdw_recorders[k]->collect(job->recorders[k], job, error));
    return pdw_ranks_agree(job->world, error);
}

/* A step that reaches past the end is never saved, since an extended run must take it again for its outputs.
 */
pdw_status pdw_job_checkpoint(pdw_job *job, pdw_error *error) {
    const long step = job->solution->step;
    if (!keeps_checkpoints(job) || job->saved_step == step || pdw_job_is_past_end(job, step))
        return PDW_OK;
    const char *path = NULL;
    PDW_TRY(collect(job, error));
    PDW_TRY(writes(job) ? pdw_folder_stage(job->folder, PDW_CHECKPOINT_FILE, &path, error) : PDW_OK);
    PDW_TRY(pdw_resume_write(job, path, error));
    PDW_TRY(writes(job) ? pdw_folder_publish(job->folder, PDW_CHECKPOINT_FILE, error) : PDW_OK);
    job->saved_step = step;
    job->saved_at = pdw_seconds();
    return pdw_ranks_agree(job->world, error);
}

static double checkpoint_seconds(const pdw_job *job) {
    const double given = job->deck->output.checkpoint_seconds;
    return given > 0 ? given : DEFAULT_CHECKPOINT_SECONDS;
}

/* What depends on the clock or on signals is decided at meetings. One group meets after each step. Several
 * meet only every few seconds, and fix the step of the next meeting from the pace so far. */
static void plan_meeting(pdw_job *job) {
    const long step = job->solution->step;
    job->met_at = step;
    job->next_meeting = step + 1;
    if (job->problem->team.group_count == 1)
        return;
    const double pace =
        pdw_ranks_max(job->world, (pdw_seconds() - job->started_at) / (double)(step - job->first_step));
    job->next_meeting +=
        (long)fmin(fmin(SECONDS_BETWEEN_MEETINGS, checkpoint_seconds(job)) / pace, (double)job->plan.steps);
}

bool pdw_job_should_stop(const pdw_job *job, bool wants) {
    return job->solution->step == job->met_at && pdw_ranks_max(job->world, wants) > 0;
}

static bool checkpoint_is_due(const pdw_job *job, double now) {
    const long steps = job->deck->output.checkpoint_steps;
    if (steps)
        return job->solution->step % steps == 0;
    return job->solution->step == job->met_at &&
           pdw_ranks_max(job->world, now - job->saved_at) >= checkpoint_seconds(job);
}

pdw_status pdw_job_step(pdw_job *job, unsigned flags, pdw_error *error) {
    const long next = job->solution->step + 1;
    if (pdw_job_is_past_end(job, next))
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
    if (next >= job->next_meeting) {
        plan_meeting(job);
        PDW_TRY(pdw_ranks_agree(job->world, error));
    }
    return checkpoint_is_due(job, now) ? pdw_job_checkpoint(job, error) : PDW_OK;
}

/* Finishing */

static pdw_status sum_up(pdw_job *job, pdw_error *error) {
    job->largest_memory = pdw_ranks_max(job->world, (double)pdw_peak_memory());
    job->total_memory = pdw_ranks_sum(job->world, (double)pdw_peak_memory());
    PDW_TRY(pdw_post_warnings(job->world, &job->warnings, error));
    if (!writes(job))
        return PDW_OK;
    PDW_TRY(pdw_summary_write(job, error));
    return pdw_folder_commit(job->folder, error);
}

pdw_status pdw_job_finish(pdw_job *job, pdw_error *error) {
    if (job->deck->time.until_decayed > 0 && !job->has_decayed)
        pdw_warn(&job->warnings,
                 "time.end came before the energy had fallen by the factor of time.until_decayed");
    if (!job->folder_path)
        return PDW_OK;
    PDW_TRY(pdw_job_checkpoint(job, error));
    PDW_TRY(collect(job, error));
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->finish && (writes(job) || pdw_recorders[k]->all_finish))
            PDW_TRY(pdw_recorders[k]->finish(job->recorders[k], job, error));
    return sum_up(job, error);
}

static pdw_status draw_mesh(pdw_job *job, pdw_error *error) {
    pdw_picture_style style;
    const char *path;
    PDW_TRY(pdw_shot_style(job, 0, &style, error));
    PDW_TRY(pdw_folder_stage(job->folder, "mesh.png", &path, error));
    return pdw_picture_mesh(path, job->problem->mesh, &style, error);
}

pdw_status pdw_job_finish_check(pdw_job *job, pdw_error *error) {
    if (job->problem->mesh && writes(job))
        PDW_TRY(draw_mesh(job, error));
    return sum_up(job, error);
}
