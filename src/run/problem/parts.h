/* The steps of pdw_problem_create. */
#ifndef PDW_RUN_PROBLEM_PARTS_H
#define PDW_RUN_PROBLEM_PARTS_H

#include "run/problem.h"

/* system.c */

pdw_status pdw_problem_read_system(pdw_problem *problem, pdw_error *error);

/* meshing.c */

/* The deck's interval or box with these cells, unless that is more than the machine can hold. */
pdw_status pdw_problem_box(const pdw_problem *problem, const int cells[2], pdw_mesh **mesh, pdw_error *error);
pdw_status pdw_problem_read_mesh(pdw_problem *problem, bool allow_geo_commands, pdw_warnings *warnings,
                                 pdw_error *error);
/* Refines, grows the layers and pairs periodic sides. */
pdw_status pdw_problem_finish_mesh(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_problem_pair_sides(const pdw_deck *deck, pdw_mesh *mesh, pdw_error *error);
/* The sides of the bounding box that get layers. */
pdw_status pdw_problem_layer_sides(const pdw_deck *deck, int dimension, bool sides[4], pdw_error *error);

/* mesh_copy.c */

/* Collective. On all but the first rank, *mesh starts as NULL. */
pdw_status pdw_problem_copy_mesh(pdw_ranks *ranks, pdw_mesh **mesh, pdw_error *error);

/* groups.c: these fill their part of a model whose mesh is set. */

pdw_status pdw_bind_media(pdw_pool *pool, const pdw_deck *deck, pdw_model *model, pdw_error *error);
pdw_status pdw_bind_walls(pdw_pool *pool, const pdw_deck *deck, pdw_warnings *warnings, pdw_model *model,
                          pdw_error *error);

/* The grid of each of a material's properties, or NULL. */
enum { PDW_MATERIAL_GRIDS = 5 };
static inline void pdw_material_grids(const pdw_deck_material *material,
                                      const pdw_deck_grid *grids[PDW_MATERIAL_GRIDS]) {
    const pdw_deck_property *properties[] = {&material->rho, &material->mu, &material->density,
                                             &material->speed, &material->q};
    for (int k = 0; k < PDW_MATERIAL_GRIDS; k++)
        grids[k] = properties[k]->grid;
}

/* points.c */

pdw_status pdw_bind_shots(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_bind_receivers(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error);
pdw_plane_wave pdw_bind_plane_wave(const pdw_deck_incident *incident, const pdw_mesh *mesh);

#endif
