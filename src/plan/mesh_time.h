/* How long a run would take on an automatic mesh, before its layers and its scheme are known. */
#ifndef PDW_PLAN_MESH_TIME_H
#define PDW_PLAN_MESH_TIME_H

#include "plan/estimate.h"
#include "plan/lines.h"

/* What automatic meshes of any order are made for. */
typedef struct {
    const pdw_plan *plan;
    const pdw_drive *drive;
    pdw_speed_map map;
    bool is_fitted; /* to interfaces; the lines are then twice as far apart as the elements' edges */
} pdw_mesh_task;

/* Explicit steps are then about twice as quick. */
bool pdw_has_only_rectangles(const pdw_mesh *mesh);

/* The side of the squares that would have the same explicit step, as a time to cross. */
double pdw_least_crossing(const pdw_mesh *mesh, const pdw_mesh_errors *errors);

/* On a mesh whose lines were drawn for that crossing; or, if it is NULL, on one for the waves alone. */
double pdw_mesh_seconds(const pdw_mesh_task *task, int order, double crossing, const pdw_mesh *mesh,
                        const pdw_mesh_errors *errors);

#endif
