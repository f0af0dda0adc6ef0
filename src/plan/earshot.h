/* The part of a box from which no wave can reach a receiver by the end of the run. Errors there spoil no
 * trace, so they count less. They do count, since the field is drawn there, and the run may be extended. */
#ifndef PDW_PLAN_EARSHOT_H
#define PDW_PLAN_EARSHOT_H

#include "plan/drive.h"

/* Sets plan->drive.unheard, from the sites and the domain's raster. */
pdw_status pdw_earshot_find(pdw_plan *plan, pdw_error *error);

/* From 0 where a receiver can hear, to 1 well beyond that. */
double pdw_unheard_at(const pdw_plan *plan, const double at[2]);

/* Its mean over the box. */
double pdw_unheard_share(const pdw_plan *plan);

/* The weight of an error there; and how much longer an element may be for that. */
static inline double pdw_unheard_weight(double unheard) {
    return 1 - 0.9 * unheard;
}

static inline double pdw_unheard_stretch(double unheard) {
    return 1 + 0.4 * unheard;
}

/* The least speed where the layers begin, but for the part of them that is not heard. */
double pdw_slowest_heard_edge(const pdw_plan *plan);

#endif
