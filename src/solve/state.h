/* A solution's state in a checkpoint: that of all shots on the whole mesh, however many ranks hold it. Both
 * functions are collective. */
#ifndef PDW_SOLVE_STATE_H
#define PDW_SOLVE_STATE_H

#include "solve/solution.h"

/* Only the writer's checkpoint is complete. The arrays that it borrows are the pool's or the marcher's. */
pdw_status pdw_state_save(const pdw_solution *solution, pdw_pool *pool, pdw_arrays *checkpoint,
                          pdw_error *error);

/* `state` is the checkpoint's array of that name, whose size the caller has checked. Only the writer has it.
 */
pdw_status pdw_state_restore(const pdw_solution *solution, const double *state, const pdw_arrays *checkpoint,
                             pdw_error *error);

/* Must follow a change to the marcher's state from outside; that state is then the one after solution->step.
 */
pdw_status pdw_state_settle(pdw_solution *solution, pdw_error *error);

#endif
