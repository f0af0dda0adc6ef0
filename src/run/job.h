/* A deck from reading to results: open, start, step until done, finish. The caller drives the loop, so that
 * it can show progress and answer signals. */
#ifndef PDW_RUN_JOB_H
#define PDW_RUN_JOB_H

#include "output/checkpoint.h"
#include "output/folder.h"
#include "run/accuracy/resolution.h"
#include "run/solution.h"

typedef struct {
    const char *deck;
    int override_count;
    const char *const *overrides;
    bool allow_geo_commands;
    const char *command; /* which the folder records, such as "run" */
    const char *folder;  /* NULL: write nothing */
    bool resume;
    pdw_ranks *world; /* NULL: this process works alone. Otherwise all calls but queries are collective. */
    int shot_groups;  /* 0 means 1 */
} pdw_job_options;

enum { PDW_MAX_RECORDERS = 12 };

typedef struct {
    pdw_pool pool;
    pdw_warnings warnings;
    pdw_deck *deck; /* owned, like the four handles below */
    pdw_problem *problem;
    pdw_folder *folder;      /* the writer's alone */
    pdw_checkpoint *resumed; /* from opening until starting; only the writer's has the arrays */
    pdw_solution *solution;  /* from starting on */
    const char *folder_path;
    const char *staging; /* on ranks: where any of them may write into the folder */
    pdw_ranks *world;
    pdw_resolution resolution;
    pdw_plan plan;

    double end;          /* the deck's, or the time at which the field had decayed */
    long first_step;     /* where this process took the run up */
    long saved_step;     /* of the last checkpoint, or -1 */
    long energy_stride;  /* the energy is found every so many steps */
    double *peak_energy; /* [shot] */
    bool has_decayed;
    void *recorders[PDW_MAX_RECORDERS]; /* the state of each of recorder.h's, or NULL */
    double *errors;                     /* [shot], against `exact`, once finished; NaN where there is none */
    double opened_at, started_at, saved_at, march_seconds;
    long met_at, next_meeting;           /* the steps after which all ranks last conferred, and next will */
    double largest_memory, total_memory; /* the peaks of the ranks, once finished */
} pdw_job;

/* Reads, checks, meshes and plans, and only then touches the folder. On failure, *opened may be set for its
 * warnings. */
pdw_status pdw_job_open(const pdw_job_options *options, pdw_job **opened, pdw_error *error);
void pdw_job_destroy(pdw_job **handle);

/* Factors, and takes up the initial field or the checkpoint. */
pdw_status pdw_job_start(pdw_job *job, pdw_error *error);

bool pdw_job_is_done(const pdw_job *job);

/* Whether that many steps are all of the plan and reach past the end, as those of an extended run may. */
bool pdw_job_is_past_end(const pdw_job *job, long step);

/* Whether to stop now, because some rank `wants` to. It comes before each step. */
bool pdw_job_should_stop(const pdw_job *job, bool wants);

/* One step, its outputs, and a checkpoint if one is due. `flags` are added to those that the outputs need. */
pdw_status pdw_job_step(pdw_job *job, unsigned flags, pdw_error *error);

/* Writes a checkpoint now, unless the deck turns them off or the last one is of this step. */
pdw_status pdw_job_checkpoint(pdw_job *job, pdw_error *error);

/* Writes the results, and replaces those of the folder with them. */
pdw_status pdw_job_finish(pdw_job *job, pdw_error *error);

/* Instead of starting: writes only the summary and a picture of the mesh. */
pdw_status pdw_job_finish_check(pdw_job *job, pdw_error *error);

#endif
