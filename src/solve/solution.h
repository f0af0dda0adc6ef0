/* One run of a plan's shots on a solver: create, add observers, start, step until done, finish. The observers
 * fill its results. On ranks, all calls but queries are collective. */
#ifndef PDW_SOLVE_SOLUTION_H
#define PDW_SOLVE_SOLUTION_H

#include "base/arrays.h"
#include "solve/solver.h"

/* What watches a run. All members but `create` may be NULL. The state belongs in the solution's pool. On
 * ranks, `save` and `finish` are the writer's alone. */
typedef struct {
    /* Finds the caller's context in *self, and leaves its state there, or NULL if the problem does not want
     * it. It comes before factoring, so this is where to refuse what cannot be done. */
    pdw_status (*create)(pdw_solution *solution, void **self, pdw_error *error);
    /* Whether it will read whole fields between the ends of the step about to be taken. */
    bool (*needs_fields)(const void *self, const pdw_solution *solution);
    /* Follows each step and, in a run that is not resumed, comes once before the first. */
    pdw_status (*observe)(void *self, pdw_solution *solution, pdw_error *error);
    /* Before `collect`: finishes what it has begun but cannot save. It leaves the state as it was. */
    pdw_status (*complete)(void *self, pdw_solution *solution, pdw_error *error);
    /* On ranks, before `save` and `finish`: brings what has been observed to the writer. */
    pdw_status (*collect)(void *self, pdw_solution *solution, pdw_error *error);
    /* What has been observed, so that a resumed or extended run ends with the same bits. */
    pdw_status (*save)(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error);
    pdw_status (*restore)(void *self, pdw_solution *solution, const pdw_arrays *checkpoint, pdw_error *error);
    /* Adds to the results. Nothing is saved afterwards. */
    pdw_status (*finish)(void *self, pdw_solution *solution, pdw_error *error);
    bool all_finish; /* `finish` is collective too */
} pdw_observer;

/* In observers/. docs/library.md lists their results. The context of the last is NULL unless the field is to
 * be kept even without `exact`. */
extern const pdw_observer pdw_traces_observer, pdw_energy_observer, pdw_audit_observer, pdw_spectrum_observer,
    pdw_snapshots_observer, pdw_integrals_observer, pdw_dwell_observer, pdw_end_field_observer;

typedef struct {
    const pdw_observer *kind;
    void *self;
} pdw_watch;

typedef struct pdw_unwarping pdw_unwarping;
typedef struct pdw_gauges pdw_gauges;

struct pdw_solution {
    pdw_pool pool;
    const pdw_plan *plan;
    const pdw_problem *problem; /* the plan's */
    pdw_time_plan time;
    pdw_warnings *warnings; /* borrowed; may be NULL */
    pdw_arrays *results;    /* owned; complete on the writer, once finished */
    int watch_count;
    pdw_watch *watches;

    pdw_solver *solver;             /* borrowed, from starting on */
    pdw_marcher *marcher;           /* owned; it has the shots of this rank's group, counted from 0 */
    int first_signal, signal_count; /* those of the survey that belong to them */
    double *nodal;                  /* work space for one nodal field */

    bool writes_files;            /* set before the observers are added */
    pdw_gauges *gauges;           /* NULL without maps */
    double *cell_peak, *cell_rms; /* [shot][element][point of its cell]: those for the files, once finished */

    long step, first_step;        /* how many are done; and were when this process took the run up */
    long last_step;               /* time.steps, unless the outputs need some past the end */
    pdw_unwarping *unwarping;     /* NULL unless the scheme is warped leapfrog */
    bool keeps_end_field;         /* the field at the end time will be asked for */
    long energy_stride;           /* the energy is found every so many steps */
    double energy_misfit;         /* the share of the field that its unwarping may have missed */
    double *energy, *peak_energy; /* [shot] */
    bool unwarps_energy;          /* its observer finds it, some steps later; else the steps do */
    bool has_decayed;
    double end;       /* the problem's, or the time at which the field had decayed */
    bool was_stopped; /* by the problem's `progress`, between two steps */
    double told_at;   /* when that was last called */
    double started_at, march_seconds, solve_seconds;
};

/* The plan must outlive it. The caller destroys it whatever the result. */
pdw_status pdw_solution_create(const pdw_plan *plan, const pdw_time_plan *time, pdw_warnings *warnings,
                               pdw_solution **created, pdw_error *error);
void pdw_solution_destroy(pdw_solution **handle);

pdw_status pdw_solution_watch(pdw_solution *solution, const pdw_observer *observer, void *context,
                              pdw_error *error);

/* Adds the observers of all results but snapshots, which may be too large to hold. */
pdw_status pdw_solution_watch_all(pdw_solution *solution, bool keeps_end_field, pdw_error *error);

/* From the initial field or, unless NULL, a checkpoint. The solver has the solution's scheme and step. */
pdw_status pdw_solution_start(pdw_solution *solution, pdw_solver *solver, const pdw_arrays *checkpoint,
                              pdw_error *error);

/* One step, and its observers. `flags`, of marcher.h, are added to those that they need. It fails if the
 * field is found to be no longer finite, or if the problem's `progress` stops it. */
pdw_status pdw_solution_step(pdw_solution *solution, unsigned flags, pdw_error *error);

/* Lets the problem's `progress` hear of that step, if it is time to; and fails if it stops the run. */
pdw_status pdw_solution_tell(pdw_solution *solution, long step, long steps, pdw_error *error);

static inline bool pdw_solution_is_done(const pdw_solution *solution) {
    return solution->has_decayed || solution->step >= solution->last_step;
}

/* Whether the energy after that many steps is one of the results. */
static inline bool pdw_solution_has_energy(const pdw_solution *solution, long step) {
    return step % solution->energy_stride == 0 && step <= solution->time.steps;
}

/* Brings what the ranks have observed to the writer. */
pdw_status pdw_solution_collect(pdw_solution *solution, pdw_error *error);
pdw_status pdw_solution_finish(pdw_solution *solution, pdw_error *error);

/* Frees a finished solution's state and its solver's factors. The results and the figures of both stay. */
void pdw_solution_release(pdw_solution *solution);

static inline double pdw_solution_time(const pdw_solution *solution) {
    return (double)solution->step * solution->time.dt;
}

/* Whether t is not past the end of that many steps; and whether it is that end. Both allow for round-off. */
bool pdw_time_within(double t, long steps, double dt);
bool pdw_time_at(double t, long steps, double dt);

/* Whether that many steps are all of the run and reach past its end, as those of an extended run may. */
bool pdw_solution_is_past_end(const pdw_solution *solution, long step);

/* Whether the state after that many steps can serve any later end time too. One that the outputs at the end
 * have used cannot, since an extended run must take those steps again. */
bool pdw_solution_may_save(const pdw_solution *solution, long step);

/* Where t lies in the last step, from 0 to 1. */
double pdw_solution_fraction(const pdw_solution *solution, double t);

/* For messages: the column's name, after "SHOT/" if the deck has shots. */
typedef struct {
    char text[128];
} pdw_trace_label;
pdw_trace_label pdw_trace_name(const pdw_problem *problem, int shot, int column);

/* The time of the k-th sample. */
double pdw_sample_time(size_t k, double spacing);

/* How many samples a trace has from t = 0 up to `end`. */
size_t pdw_samples_until(double end, double spacing);

/* The time of the k-th snapshot, infinite past the last; and whether the next step has it between its ends.
 */
double pdw_snapshot_time(const pdw_problem *problem, size_t k);
bool pdw_snapshot_is_inside_step(const pdw_solution *solution, size_t k);

/* The outputs below are total or scattered, as the problem says. t lies in the last step. With
 * `unwarping` they wait for the run to finish: the traces are then the writer's, for all shots and any t, and
 * the field is u at the end time. */

/* values[shot][probe]; 0 for the shots of other groups. */
static inline pdw_status pdw_solution_traces(const pdw_solution *solution, double t, double *values,
                                             pdw_error *error) {
    return solution->solver->equation->traces(solution, t, values, error);
}

/* u, and v unless NULL, as in acoustics/field.h. Unless t ends the last step, that had PDW_STEP_FIELDS. */
static inline pdw_status pdw_solution_field(const pdw_solution *solution, double t, int shot, double *u,
                                            double *v, pdw_error *error) {
    return solution->solver->equation->field(solution, t, shot, u, v, error);
}

/* u of any shot on the whole mesh, for the writer. The others' `u` is not used. */
pdw_status pdw_solution_whole_field(const pdw_solution *solution, double t, int shot, double *u,
                                    pdw_error *error);

/* Of a result with one value for each shot; NaN if there is none. */
double pdw_solution_largest(const pdw_solution *solution, const char *name);

#endif
