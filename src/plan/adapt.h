/* An automatic mesh of one order for an interval or a box. Lines are drawn for the waves, edges are fitted to
 * the medium's interfaces, and then lines are added and elements halved until every estimated error is within
 * its share. */
#ifndef PDW_PLAN_ADAPT_H
#define PDW_PLAN_ADAPT_H

#include "plan/mesh_time.h"

typedef struct {
    pdw_mesh *mesh;           /* owned */
    pdw_estimator *estimator; /* owned */
    pdw_mesh_errors errors;
    double seconds;   /* of a run on it; INFINITY if it was left unfinished */
    double effort;    /* the seconds that it took to make, roughly */
    double for_waves; /* how many elements the waves alone ask for */
} pdw_adapted;

/* `closeness` is the lines' spacing over what the waves allow. The mesh is left unfinished once a run on it
 * would take `rival` seconds. */
pdw_status pdw_adapt(const pdw_mesh_task *task, pdw_basis basis, double closeness, double rival,
                     pdw_adapted *adapted, pdw_error *error);

void pdw_adapted_clear(pdw_adapted *adapted);

#endif
