/* A problem being solved to a plan: its steps, and its outputs at any time within the last one. */
#ifndef PDW_RUN_SOLUTION_H
#define PDW_RUN_SOLUTION_H

#include "acoustics/marcher.h"
#include "run/accuracy/plan.h"

typedef struct {
    pdw_pool pool;
    const pdw_problem *problem;
    pdw_plan plan;
    pdw_marcher *marcher;           /* owned; it has the shots of this rank's group, counted from 0 */
    int first_signal, signal_count; /* those of the space that belong to them */
    double *energy;                 /* [shot]: the marcher's, by the deck's numbers */
    long step;                      /* how many are done */
    double *nodal;                  /* room for one nodal field */
} pdw_solution;

/* Factors, and starts from the initial field. `frequent_fields` spends memory to make whole fields cheap. */
pdw_status pdw_solution_create(const pdw_problem *problem, const pdw_plan *plan, bool frequent_fields,
                               pdw_warnings *warnings, pdw_solution **created, pdw_error *error);
void pdw_solution_destroy(pdw_solution **handle);

/* Must follow a change to the marcher's state from outside; that state is then the one after so many steps.
 */
pdw_status pdw_solution_settle(pdw_solution *solution, long step, pdw_error *error);

/* One step, with the flags of marcher.h. With PDW_STEP_ENERGY it fails if the field is no longer finite. */
pdw_status pdw_solution_step(pdw_solution *solution, unsigned flags, pdw_error *error);

static inline double pdw_solution_time(const pdw_solution *solution) {
    return (double)solution->step * solution->plan.dt;
}

/* Whether t is not past the end of that many steps; and whether it is that end. Both allow for round-off. */
bool pdw_time_within(double t, long steps, double dt);
bool pdw_time_at(double t, long steps, double dt);

/* How many samples a trace has from t = 0 up to `end`. */
size_t pdw_samples_until(double end, double spacing);

/* The outputs below are the deck's: total or scattered. t lies in the last step. Shots have the deck's
 * numbers. */

/* values[shot][column] of the traces; 0 for the shots of other groups. */
void pdw_solution_traces(const pdw_solution *solution, double t, double *values);

/* u, and v unless NULL, as in acoustics/field.h; or a system's x and x'. Unless t ends the last step, that
 * had PDW_STEP_FIELDS. */
pdw_status pdw_solution_field(const pdw_solution *solution, double t, int shot, double *u, double *v,
                              pdw_error *error);

/* Collective: u of any shot on the whole mesh, for the writer. The others' `u` is not used. */
pdw_status pdw_solution_whole_field(const pdw_solution *solution, double t, int shot, double *u,
                                    pdw_error *error);

/* The relative L2 error of that whole u against the shot's `exact`. */
pdw_status pdw_solution_error(const pdw_solution *solution, double t, int shot, const double *u,
                              double *distance, pdw_error *error);

#endif
