/* A run from a deck file to an output folder, with checkpoints: open, start, step until done, finish. The
 * caller drives the loop, so that it can show progress and answer signals. `verify` may send it back to
 * the start. */
#ifndef PDW_API_JOB_H
#define PDW_API_JOB_H

#include "gradient/gradient.h"
#include "input/deck.h"
#include "output/results/writer.h"
#include "study/verify.h"

typedef struct {
    const char *deck;
    pdw_deck_options reading;
    const pdw_problem *problem; /* optional: borrowed, in place of those two */
    const char *command;        /* which the folder records, such as "run" */
    const char *folder;         /* NULL: write nothing */
    bool resume;
    bool is_read_by_steps; /* as in pdw_plan */
    bool is_gradient;      /* then each rank is a shot group */
    pdw_ranks *world; /* NULL: this process works alone. Otherwise all calls but queries are collective. */
    int shot_groups;  /* 0 means 1 */
} pdw_job_options;

typedef struct {
    pdw_pool pool;
    pdw_warnings warnings;
    const pdw_problem *problem;
    pdw_problem *own_problem; /* if the job has read it; owned, like the four handles below */
    pdw_plan *plan;
    pdw_solution *solution;
    pdw_solver *solver;  /* from starting on */
    pdw_arrays *resumed; /* the checkpoint, from opening until starting */
    pdw_writer writer;
    const char *folder_path;
    pdw_ranks *world;

    pdw_verifier verifier;
    bool was_refined; /* the last finish has put a finer plan in the place of one that missed */

    long saved_step; /* of the last checkpoint, or -1 */
    double opened_at, saved_at;
    double total_memory; /* the sum of the ranks' peaks, once finished */
    long last_sync,
        next_sync; /* the steps after which all ranks last compared clocks and signals, and next will */
} pdw_job;

/* Reads, checks, meshes and plans, and only then touches the folder. On failure, *opened may be set for its
 * warnings. */
pdw_status pdw_job_open(const pdw_job_options *options, pdw_job **opened, pdw_error *error);
void pdw_job_destroy(pdw_job **handle);

/* Factors, and takes up the initial field or the checkpoint. */
pdw_status pdw_job_start(pdw_job *job, pdw_error *error);

/* Whether to stop now, because some rank `wants` to. It comes before each step. */
bool pdw_job_should_stop(const pdw_job *job, bool wants);

/* pdw_solution_step, and a checkpoint if one is due. */
pdw_status pdw_job_step(pdw_job *job, unsigned flags, pdw_error *error);

/* Writes a checkpoint now, unless the deck turns them off or the last one is of this step. */
pdw_status pdw_job_checkpoint(pdw_job *job, pdw_error *error);

/* Writes the results, and replaces those of the folder with them; unless it sets job->was_refined, and the
 * job must be started again. */
pdw_status pdw_job_finish(pdw_job *job, pdw_error *error);

/* Starts, steps and finishes, as often as `verify` asks. */
pdw_status pdw_job_run(pdw_job *job, pdw_error *error);

/* Instead of starting: writes only the summary and pictures of the mesh and the medium. */
pdw_status pdw_job_finish_check(pdw_job *job, pdw_error *error);

/* Instead, if the job is a gradient: finds it, as the results of job->solution, and writes any folder. */
pdw_status pdw_job_finish_gradient(pdw_job *job, pdw_misfit_function *misfit, void *context,
                                   pdw_error *error);

/* names.c: adds the texts "warnings", "trace_names" and "shot_names", which a folder has in its headers. */
pdw_status pdw_results_name(const pdw_solution *solution, pdw_error *error);

#endif
