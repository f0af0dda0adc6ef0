/* What a checkpoint holds; docs/checkpoints.md lists it. On ranks, all but the writer's have only its numbers
 * and texts. */
#ifndef PDW_SOLVE_RESUME_H
#define PDW_SOLVE_RESUME_H

#include "solve/solution.h"

/* Collective, after pdw_solution_collect. The checkpoint borrows from the pool and the solution. */
pdw_status pdw_resume_save(const pdw_solution *solution, pdw_pool *pool, pdw_arrays *checkpoint,
                           pdw_error *error);

/* The three steps of resuming: before the plan is made, after, and when the solution starts. Each refuses a
 * checkpoint of a different problem. */
pdw_status pdw_resume_sizing(const pdw_problem *problem, const pdw_arrays *checkpoint, pdw_sizing *sizing,
                             pdw_stored_mesh *mesh, pdw_error *error);
pdw_status pdw_resume_steps(pdw_plan *plan, const pdw_arrays *checkpoint, pdw_warnings *warnings,
                            pdw_error *error);
pdw_status pdw_resume_solution(pdw_solution *solution, const pdw_arrays *checkpoint, pdw_error *error);

#endif
