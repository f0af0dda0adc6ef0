/* The steps of pdw_plan_create. */
#ifndef PDW_PLAN_PARTS_H
#define PDW_PLAN_PARTS_H

#include "plan/plan.h"

#include <math.h>

/* meshing.c */

/* Bad input if so many elements of that order are more than the machine can hold. */
pdw_status pdw_plan_check_size(const pdw_plan *plan, int order, double elements, pdw_error *error);
/* Collective: sets plan->mesh to the box of its sizing, or to its stored mesh. */
pdw_status pdw_plan_build_box(pdw_plan *plan, pdw_error *error);
/* The deck's interval or box with these cells, unless that is more than the machine can hold. */
pdw_status pdw_plan_box(const pdw_plan *plan, const int cells[2], pdw_mesh **mesh, pdw_error *error);
pdw_status pdw_plan_load_mesh(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);
/* Refines, grows the layers and pairs periodic sides. */
pdw_status pdw_plan_finish_mesh(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_pair_sides(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error);

/* sizing.c */

/* The longest element that carries the drive within the elements' share of the tolerance, at that speed. */
double pdw_longest_element(const pdw_plan *plan, const pdw_drive *drive, double speed);

/* The smallest square element on which the problem's own explicit step is stable; 0 if it gives none. */
double pdw_least_element(const pdw_plan *plan, double speed);

/* sides.c */

pdw_status pdw_layer_sides(const pdw_problem *problem, int dimension, bool sides[4], pdw_error *error);
/* Straightens the sides of a mesh file that miss their layer by a hair, and warns of the others. */
pdw_status pdw_check_sides(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_grow_layers(pdw_plan *plan, pdw_error *error);

static inline bool pdw_has_plane_wave(const pdw_problem *problem) {
    bool any = false;
    for (int shot = 0; shot < problem->shot_count; shot++)
        any |= problem->shots[shot].incident != NULL;
    return any;
}

static inline bool pdw_hears_velocity(const pdw_problem *problem) {
    return problem->probe_count > problem->receiver_count;
}

enum { PDW_HIGHEST_CHOSEN_ORDER = 16 };

/* The basis of that order for an automatic mesh. */
pdw_basis pdw_plan_basis(const pdw_plan *plan, int order);

/* The longest time in which a wave may cross an element of that basis, for `slack` times that share. */
double pdw_longest_crossing(const pdw_plan *plan, const pdw_drive *drive, pdw_basis basis, double slack);

/* The domain's diagonal, in the drive's typical wavelength at the least speed. */
double pdw_wavelengths_across(const pdw_plan *plan, const pdw_drive *drive);

enum { PDW_FEWEST_CELLS = 4 };

static inline double pdw_extent(const pdw_domain *domain, int axis) {
    return domain->high[axis] - domain->low[axis];
}

/* However long the waves are, the longer side has four elements. */
static inline double pdw_largest_cell(const pdw_domain *domain) {
    return fmax(pdw_extent(domain, 0), pdw_extent(domain, 1)) / PDW_FEWEST_CELLS;
}

/* orders.c */

/* Sets plan->stored_mesh and plan->estimator; and the order, unless the problem gives it. Square elements
 * that take the time *crossing to cross would have the same explicit step. */
pdw_status pdw_plan_adapt_mesh(pdw_plan *plan, const pdw_drive *drive, double *crossing, pdw_error *error);

/* initial.c */

void pdw_check_initial_fields(const pdw_plan *plan, pdw_warnings *warnings);

/* layers.c */

/* Sets the layers of plan->sizing, whose order is set. `crossing` is that below, or 0. */
pdw_status pdw_size_layers(pdw_plan *plan, const pdw_drive *drive, double crossing, pdw_error *error);
/* Sets resolution->layer_error, and warns if that is more than `allowed`. */
pdw_status pdw_assess_layers(const pdw_plan *plan, double allowed, pdw_warnings *warnings,
                             pdw_resolution *resolution, pdw_error *error);

/* mesh_copy.c */

/* Collective. On all but the first rank, *mesh starts as NULL. */
pdw_status pdw_mesh_broadcast(pdw_ranks *ranks, pdw_mesh **mesh, pdw_error *error);

/* groups.c: these fill their part of a model whose mesh is set. */

pdw_status pdw_bind_media(pdw_pool *pool, const pdw_problem *problem, pdw_model *model, pdw_error *error);
pdw_status pdw_bind_walls(pdw_pool *pool, const pdw_problem *problem, pdw_warnings *warnings,
                          pdw_model *model, pdw_error *error);

/* domain.c */

/* Sets plan->domain and plan->own_domain, from the mesh file, which has been loaded, or from the problem's
 * box. */
pdw_status pdw_plan_domain(pdw_plan *plan, pdw_error *error);

/* jumps.c */

/* The first material formula that jumps on a diagonal of an element, and where; or NULL. */
const pdw_function *pdw_find_jump(const pdw_model *model, double at[2]);

/* Warns of each drive that jumps in space, by that share of its peak, in a part that is no mere shape. */
pdw_status pdw_check_drive_jumps(const pdw_drive *drive, double end, double share, pdw_warnings *warnings,
                                 pdw_error *error);

#endif
