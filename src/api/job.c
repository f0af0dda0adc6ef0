#include "api/job.h"

#include "base/machine.h"
#include "output/checkpoint.h"
#include "output/results/gradient.h"
#include "output/results/summary.h"
#include "output/sink.h"
#include "solve/resume.h"
#include "study/steps.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const char CHECKPOINT_FILE[] = "checkpoint.h5";
static const double DEFAULT_CHECKPOINT_SECONDS = 300, SECONDS_BETWEEN_SYNCS = 5;

static bool writes(const pdw_job *job) {
    return pdw_ranks_is_first(job->world);
}

/* Opening */

static pdw_status read_checkpoint(pdw_job *job, pdw_error *error) {
    const char *path = NULL;
    if (writes(job) && access(job->folder_path, F_OK) == 0) {
        PDW_TRY(pdw_folder_open(job->folder_path, "run", true, &job->writer.folder, error));
        PDW_TRY(pdw_folder_find(job->writer.folder, CHECKPOINT_FILE, &path, error));
        PDW_TRY(path ? pdw_checkpoint_read(path, &job->resumed, error) : PDW_OK);
    }
    PDW_TRY(pdw_post_text(job->world, &job->pool, &path, error));
    return path && !writes(job) ? pdw_checkpoint_read_scalars(path, &job->resumed, error) : PDW_OK;
}

/* Another command does not replace the results of a run: it writes beside them, in a folder of its name. */
static pdw_status open_folder(pdw_job *job, const char *command, pdw_error *error) {
    if (!job->writer.folder)
        PDW_TRY(pdw_folder_open(job->folder_path, command, false, &job->writer.folder, error));
    const char *last = pdw_folder_last_command(job->writer.folder);
    if (!last || strcmp(last, command) == 0 || strcmp(last, "check") == 0)
        return PDW_OK;
    if (strcmp(command, "run") == 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s holds the results of 'padewave %s'; choose another folder with -o",
                         job->folder_path, last);
    pdw_folder_close(&job->writer.folder);
    job->folder_path = pdw_pool_format(&job->pool, "%s/%s", job->folder_path, command);
    return job->folder_path ? pdw_folder_open(job->folder_path, command, false, &job->writer.folder, error)
                            : PDW_NO_MEMORY();
}

static pdw_status make_plan(pdw_job *job, const pdw_job_options *how, pdw_error *error) {
    pdw_sizing sizing = {0};
    pdw_stored_mesh mesh = {0};
    PDW_TRY(job->resumed ? pdw_resume_sizing(job->problem, job->resumed, &sizing, &mesh, error) : PDW_OK);
    const int groups = how->is_gradient ? pdw_ranks_count(job->world) : how->shot_groups;
    if (how->is_gradient && groups > job->problem->shot_count)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "a gradient gives each rank whole shots, so it can use at most %d rank%s here",
                         job->problem->shot_count, job->problem->shot_count > 1 ? "s" : "");
    PDW_TRY(how->is_gradient ? pdw_gradient_check(job->problem, error) : PDW_OK);
    const pdw_plan_options options = {job->resumed ? &sizing : NULL, job->world, groups, mesh,
                                      .is_open_ended = how->is_read_by_steps};
    PDW_TRY(pdw_plan_create(job->problem, &options, &job->warnings, &job->plan, error));
    job->plan->is_read_by_steps = how->is_read_by_steps;
    return job->resumed ? pdw_resume_steps(job->plan, job->resumed, &job->warnings, error)
                        : pdw_study_steps(job->plan, &job->warnings, error);
}

static pdw_status make_solution(pdw_job *job, pdw_error *error) {
    PDW_TRY(pdw_solution_create(job->plan, &job->plan->time, &job->warnings, &job->solution, error));
    if (job->folder_path)
        return pdw_writer_watch(&job->writer, job->solution, error);
    if (job->problem->time.steady > 0)
        return pdw_solution_watch_all(job->solution, false, error);
    return job->problem->verify_place ? pdw_solution_watch(job->solution, &pdw_traces_observer, NULL, error)
                                      : PDW_OK;
}

static pdw_status take_problem(pdw_job *job, const pdw_job_options *options, pdw_error *error) {
    if ((job->problem = options->problem)) {
        job->warnings = *job->problem->warnings;
        return pdw_verify_check(job->problem, error);
    }
    PDW_TRY(pdw_deck_read(options->deck, &options->reading, &job->warnings, &job->own_problem, error));
    job->problem = job->own_problem;
    PDW_TRY(pdw_verify_check(job->problem, error));
    return pdw_deck_load_system(job->own_problem, error);
}

pdw_status pdw_job_open(const pdw_job_options *options, pdw_job **opened, pdw_error *error) {
    pdw_job *job;
    PDW_NEW_OBJECT(job);
    *opened = job;
    job->opened_at = pdw_seconds();

    job->world = options->is_gradient && pdw_ranks_count(options->world) == 1 ? NULL : options->world;
    if (options->folder && !(job->folder_path = pdw_pool_format(&job->pool, "%s", options->folder)))
        return PDW_NO_MEMORY();
    if (options->resume && !options->folder)
        return PDW_RAISE(PDW_BAD_INPUT, "resuming needs a folder");
    PDW_TRY(take_problem(job, options, error));
    PDW_TRY(options->resume ? read_checkpoint(job, error) : PDW_OK);
    PDW_TRY(make_plan(job, options, error));
    long long step = -1;
    PDW_TRY(job->resumed ? pdw_arrays_get_integer(job->resumed, "step", &step, error) : PDW_OK);
    job->saved_step = (long)step;
    PDW_TRY(options->is_gradient ? PDW_OK : make_solution(job, error));
    PDW_TRY(pdw_post_warnings(job->world, &job->warnings, error));
    if (options->folder && writes(job)) {
        PDW_TRY(open_folder(job, options->command, error));
        PDW_TRY(pdw_folder_check(job->writer.folder, PDW_SUMMARY_FILE, error));
    }
    return pdw_ranks_agree(job->world, error);
}

void pdw_job_destroy(pdw_job **handle) {
    pdw_job *job = PDW_TAKE(*handle);
    if (!job)
        return;
    pdw_writer_clear(&job->writer);
    pdw_solution_destroy(&job->solution);
    pdw_solver_destroy(&job->solver);
    pdw_arrays_destroy(&job->resumed);
    pdw_verifier_clear(&job->verifier);
    pdw_plan_destroy(&job->plan);
    pdw_problem_destroy(&job->own_problem);
    pdw_pool_clear(&job->pool);
}

/* Stepping */

static bool keeps_checkpoints(const pdw_job *job) {
    return job->folder_path && job->problem->output.checkpoint && job->plan->space;
}

static pdw_status check_folder(pdw_job *job, pdw_error *error) {
    PDW_TRY(pdw_writer_check(&job->writer, error));
    PDW_TRY(keeps_checkpoints(job) ? pdw_folder_check(job->writer.folder, CHECKPOINT_FILE, error) : PDW_OK);
    return job->world ? pdw_folder_invite(job->writer.folder, &job->writer.staging, error) : PDW_OK;
}

pdw_status pdw_job_start(pdw_job *job, pdw_error *error) {
    const pdw_problem *problem = job->problem;
    PDW_TRY(job->writer.folder ? check_folder(job, error) : PDW_OK);
    PDW_TRY(pdw_post_text(job->world, &job->pool, &job->writer.staging, error));
    const bool frequent_fields =
        pdw_output_watches_fields(&problem->output) || problem->shot_count > 1 || !job->folder_path;
    PDW_TRY(
        pdw_solver_factor(job->plan, &job->plan->time, frequent_fields, &job->warnings, &job->solver, error));
    PDW_TRY(pdw_solution_start(job->solution, job->solver, job->resumed, error));
    PDW_TRY(job->resumed && job->writer.folder ? pdw_folder_keep(job->writer.folder, CHECKPOINT_FILE, error)
                                               : PDW_OK);
    job->last_sync = job->next_sync = job->solution->step;

    job->saved_at = pdw_seconds();
    pdw_arrays_destroy(&job->resumed);
    return pdw_post_warnings(job->world, &job->warnings, error);
}

pdw_status pdw_job_checkpoint(pdw_job *job, pdw_error *error) {
    const long step = job->solution->step;
    if (!keeps_checkpoints(job) || job->saved_step == step || !pdw_solution_may_save(job->solution, step))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *checkpoint = NULL;
    PDW_TRY(pdw_solution_collect(job->solution, error));
    PDW_TRY(pdw_arrays_create(&checkpoint, error));
    PDW_TRY(pdw_resume_save(job->solution, &scratch, checkpoint, error));
    if (writes(job)) {
        const char *path;
        PDW_TRY(pdw_folder_stage(job->writer.folder, CHECKPOINT_FILE, &path, error));
        PDW_TRY(pdw_checkpoint_write(checkpoint, path, error));
        PDW_TRY(pdw_folder_publish(job->writer.folder, CHECKPOINT_FILE, error));
    }
    job->saved_step = step;
    job->saved_at = pdw_seconds();
    return pdw_ranks_agree(job->world, error);
}

static double checkpoint_seconds(const pdw_job *job) {
    const double given = job->problem->output.checkpoint_seconds;
    return given > 0 ? given : DEFAULT_CHECKPOINT_SECONDS;
}

/* What depends on the clock or on signals is decided when the ranks synchronize. One group does so after each
 * step. Several do only every few seconds, and fix the step of the next time from the pace so far. */
static void schedule_sync(pdw_job *job) {
    const long step = job->solution->step;
    job->last_sync = step;
    job->next_sync = step + 1;
    if (job->plan->team.group_count == 1)
        return;
    const double pace = pdw_ranks_max(job->world, (pdw_seconds() - job->solution->started_at) /
                                                      (double)(step - job->solution->first_step));
    job->next_sync += (long)fmin(fmin(SECONDS_BETWEEN_SYNCS, checkpoint_seconds(job)) / pace,
                                 (double)job->plan->time.steps);
}

bool pdw_job_should_stop(const pdw_job *job, bool wants) {
    return job->solution->step == job->last_sync && pdw_ranks_max(job->world, wants) > 0;
}

static bool checkpoint_is_due(const pdw_job *job, double now) {
    const long steps = job->problem->output.checkpoint_steps;
    if (steps)
        return job->solution->step % steps == 0;
    return job->solution->step == job->last_sync &&
           pdw_ranks_max(job->world, now - job->saved_at) >= checkpoint_seconds(job);
}

pdw_status pdw_job_step(pdw_job *job, unsigned flags, pdw_error *error) {
    if (!pdw_solution_may_save(job->solution, job->solution->step + 1))
        PDW_TRY(pdw_job_checkpoint(job, error));
    PDW_TRY(pdw_solution_step(job->solution, flags, error));
    if (job->solution->step >= job->next_sync) {
        schedule_sync(job);
        PDW_TRY(pdw_ranks_agree(job->world, error));
    }
    return checkpoint_is_due(job, pdw_seconds()) ? pdw_job_checkpoint(job, error) : PDW_OK;
}

/* Finishing */

static pdw_status commit(pdw_job *job, pdw_error *error) {
    job->total_memory = pdw_ranks_sum(job->world, (double)pdw_peak_memory());
    PDW_TRY(pdw_post_warnings(job->world, &job->warnings, error));
    PDW_TRY(pdw_summary_add(job->solution, job->opened_at, error));
    if (!writes(job))
        return PDW_OK;
    const char *path;

    PDW_TRY(pdw_folder_stage(job->writer.folder, PDW_SUMMARY_FILE, &path, error));
    PDW_TRY(pdw_text_write(path, pdw_arrays_text(job->solution->results, "summary"), error));
    return pdw_folder_commit(job->writer.folder, error);
}

/* The factors make room for those of the second solution. Closing the folder drops what a run that missed has
 * staged, but for its checkpoint, which stands until the finer run has one. */
static pdw_status verify(pdw_job *job, pdw_error *error) {
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *finer = NULL;
    const bool keeps_plan = job->plan->is_read_by_steps;
    if (!keeps_plan)
        pdw_solution_release(job->solution);
    PDW_TRY(pdw_verify(&job->verifier, job->solution, keeps_plan ? NULL : job->plan, &finer, error));
    job->was_refined = finer;
    if (!finer)
        return PDW_OK;
    pdw_writer_clear(&job->writer);
    job->writer = (pdw_writer){0};
    pdw_solution_destroy(&job->solution);
    pdw_solver_destroy(&job->solver);
    pdw_plan_destroy(&job->plan);
    job->plan = PDW_TAKE(finer);
    job->saved_step = -1;
    PDW_TRY(make_solution(job, error));
    PDW_TRY(job->folder_path && writes(job) ? open_folder(job, "run", error) : PDW_OK);
    return pdw_ranks_agree(job->world, error);
}

pdw_status pdw_job_finish(pdw_job *job, pdw_error *error) {
    PDW_TRY(pdw_job_checkpoint(job, error));
    PDW_TRY(pdw_solution_finish(job->solution, error));
    PDW_TRY(pdw_verify_is_due(job->problem) ? verify(job, error) : PDW_OK);
    if (job->was_refined)
        return PDW_OK;
    PDW_TRY(job->writer.folder ? pdw_writer_write(&job->writer, error) : PDW_OK);
    return job->folder_path ? commit(job, error) : PDW_OK;
}

pdw_status pdw_job_run(pdw_job *job, pdw_error *error) {
    do {
        pdw_status status = pdw_job_start(job, error);
        while (status == PDW_OK && !pdw_solution_is_done(job->solution))
            status = pdw_job_step(job, 0, error);
        const pdw_solution *solution = job->solution;
        PDW_TRY(solution->was_stopped && solution->step > 0 ? pdw_job_checkpoint(job, error) : PDW_OK);
        PDW_TRY(status);
        PDW_TRY(pdw_job_finish(job, error));
    } while (job->was_refined);
    return PDW_OK;
}

pdw_status pdw_job_finish_check(pdw_job *job, pdw_error *error) {
    PDW_TRY(writes(job) ? pdw_writer_write_setup(&job->writer, error) : PDW_OK);
    return commit(job, error);
}

pdw_status pdw_job_finish_gradient(pdw_job *job, pdw_misfit_function *misfit, void *context,
                                   pdw_error *error) {
    PDW_TRY(job->writer.folder ? pdw_gradient_files_check(job->writer.folder, job->problem, error) : PDW_OK);
    PDW_TRY(pdw_gradient_find(job->plan, misfit, context, &job->warnings, &job->solution, error));
    job->writer.solution = job->solution;
    PDW_TRY(job->writer.folder ? pdw_gradient_files_write(&job->writer, error) : PDW_OK);
    return job->folder_path ? commit(job, error) : pdw_summary_add(job->solution, job->opened_at, error);
}
