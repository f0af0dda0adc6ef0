/* The blocks that a shot's waves have reached. The others hold zeros, and sweeps leave them out.
 *
 * A batch wakes when the true wave can be there, however weak that is. The discrete one has forerunners, so
 * it also wakes as soon as U on its rim is more than a given share of the largest on any. */
#ifndef PDW_ACOUSTICS_EXPLICIT_REACH_H
#define PDW_ACOUSTICS_EXPLICIT_REACH_H

#include "acoustics/explicit/sweep.h"
#include "acoustics/survey.h"

typedef struct {
    const pdw_packing *packing;
    double share;
    double *due, *levels;    /* [batch]: the step of the true wave; work space */
    unsigned char *is_awake; /* [block]: borrowed, since it is part of the state */
    pdw_block_list awake;
} pdw_reach;

/* With a share of 0, all is awake from the first step. */
pdw_status pdw_reach_init(pdw_pool *pool, const pdw_packing *packing, const pdw_survey *survey, int shot,
                          double dt, double share, unsigned char *is_awake, pdw_reach *reach,
                          pdw_error *error);

/* Must follow a change of is_awake from outside. */
void pdw_reach_list(pdw_reach *reach);

/* Wakes what the step from this one needs. Returns for how many steps that will do. */
long pdw_reach_widen(pdw_reach *reach, long step, const void *state);

#endif
