/* A solution's state in a checkpoint: that of all shots on the whole mesh, however many ranks hold it. Both
 * functions are collective. */
#ifndef PDW_RUN_STATE_H
#define PDW_RUN_STATE_H

#include "output/checkpoint.h"
#include "run/solution.h"

/* Only the writer's checkpoint is complete. The arrays that it borrows are the pool's or the marcher's. */
pdw_status pdw_state_save(const pdw_solution *solution, pdw_pool *pool, pdw_checkpoint *checkpoint,
                          pdw_error *error);

/* `state` is the checkpoint's array of that name, whose size the caller has checked. Only the writer has it.
 */
pdw_status pdw_state_restore(const pdw_solution *solution, const double *state,
                             const pdw_checkpoint *checkpoint, pdw_error *error);

#endif
