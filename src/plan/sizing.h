/* What a problem may leave open, and the plan decides from the tolerance. */
#ifndef PDW_PLAN_SIZING_H
#define PDW_PLAN_SIZING_H

#include "base/basis.h"
#include "plan/drive.h"

/* A checkpoint stores it, so that a resumed run decides nothing anew. */
typedef struct {
    int order;
    double spread;  /* as in pdw_basis */
    int integrates; /* 1, as in pdw_model; 0 in a run that began with checkpoint format 1 */
    int cells[2];   /* of a box of equal cells; 0 for a mesh file or an automatic mesh */
    int corner_levels;
    int layer_count;
    double layer_thickness, layer_strength;
    double layer_growth; /* of each element over the one before; 0 acts as 1 */
    pdw_band band;
    double sample;
    double rms_start,
        steady_start;         /* of the window of `rms`; and of steady amplitudes, or 0 for transforms */
    double refined_tolerance; /* for which `verify` had the sizes chosen; 0 if they are for the problem's */
} pdw_sizing;

static inline pdw_basis pdw_sizing_basis(const pdw_sizing *sizing) {
    return (pdw_basis){sizing->order, sizing->spread};
}

/* Sets plan->sizing but for the sample, from the domain and the drive's signals. */
pdw_status pdw_plan_sizes(pdw_plan *plan, pdw_error *error);

/* steady.c: sets the starts of plan->sizing. Those that it chooses are not before `earliest`. */
void pdw_size_starts(pdw_plan *plan, double earliest);

double pdw_size_sample(const pdw_problem *problem, const pdw_drive *drive);

#endif
