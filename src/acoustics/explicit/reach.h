/* The blocks that a shot's waves have reached. The others hold zeros, and sweeps leave them out.
 *
 * A batch wakes when the true wave can be there, however weak that is. The discrete one has forerunners, so
 * it also wakes as soon as U on its rim is more than a given share of the largest on any.
 *
 * If only the probes matter, a block fades and sleeps again once its waves could reach none in time. */
#ifndef PDW_ACOUSTICS_EXPLICIT_REACH_H
#define PDW_ACOUSTICS_EXPLICIT_REACH_H

#include "acoustics/explicit/sweep.h"
#include "acoustics/survey.h"
#include "schemes/warp.h"

/* The share of its U that a block keeps, at each of the steps after its last. It then sleeps for good.
 * Stopping it at once would make waves too short for the mesh, which outrun the true ones. */
typedef struct {
    long steps;
    double *shares;
} pdw_fade;

pdw_status pdw_fade_init(pdw_pool *pool, pdw_warp warp, long most_steps, pdw_fade *fade, pdw_error *error);

typedef struct {
    const pdw_packing *packing;
    double share;
    double *due, *levels; /* [batch]: the step of the true wave; work space */
    long *last;           /* [block]: the last step at which a probe can hear it; NULL if all always can */
    const pdw_fade *fade;
    unsigned char *is_awake; /* [block]: borrowed, since it is part of the state */
    pdw_block_list awake;
} pdw_reach;

/* With a share of 0, all is awake from the first step. */
pdw_status pdw_reach_init(pdw_pool *pool, const pdw_packing *packing, const pdw_survey *survey, int shot,
                          double dt, double share, unsigned char *is_awake, pdw_reach *reach,
                          pdw_error *error);

/* times[element] are those to the nearest probe, which is read up to the last step. */
pdw_status pdw_reach_limit(pdw_pool *pool, const double *times, double dt, long last_step,
                           const pdw_fade *fade, pdw_reach *reach, pdw_error *error);

/* Must follow a change of is_awake from outside. */
void pdw_reach_list(pdw_reach *reach);

/* Wakes what the step from this one needs, and no more. Returns for how many steps that will do. */
long pdw_reach_widen(pdw_reach *reach, long step, const void *state);

/* Follows a block's step. P moves as if by the U that is left, which keeps any step stable. */
void pdw_reach_fade(const pdw_reach *reach, int block, long step, void *state);

#endif
