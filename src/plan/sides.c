/* The sides that get a PML, and its elements. */
#include "acoustics/axis.h"
#include "acoustics/reflection.h"
#include "base/text.h"
#include "mesh/element.h"
#include "plan/parts.h"

#include <string.h>

static const char *const NAMES[] = {"left", "right", "bottom", "top"};

pdw_status pdw_layer_sides(const pdw_problem *problem, int dimension, bool sides[4], pdw_error *error) {
    for (int side = 0; side < 4; side++)
        sides[side] = problem->pml.enabled && problem->pml.side_count == 0 && side < 2 * dimension;
    sides[PDW_LEFT] &= !problem->mesh.axisymmetric;
    for (int k = 0; k < problem->pml.side_count; k++) {
        int side = 0;
        while (side < 2 * dimension && strcmp(problem->pml.sides[k], NAMES[side]) != 0)
            side++;
        if (side == 2 * dimension)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' is no side for the PML%s; they are left, right%s",
                             problem->pml.place, problem->pml.sides[k],
                             pdw_name_hint(problem->pml.sides[k], 2 * dimension, NAMES).text,
                             dimension == 2 ? ", bottom and top" : "");
        sides[side] = true;
    }
    return PDW_OK;
}

/* A face is meant to be open if it looks toward a side with a layer, has no condition, and is on no obstacle.
 */
static pdw_status find_open_faces(pdw_pool *pool, const pdw_plan *plan, bool **is_open, pdw_error *error) {
    const pdw_mesh *mesh = plan->mesh;
    pdw_model model = {.mesh = mesh, .axisymmetric = plan->problem->mesh.axisymmetric};
    bool *is_obstacle, *is_outer;
    PDW_NEW(pool, is_outer, mesh->vertex_count);
    PDW_NEW(pool, is_obstacle, mesh->face_count);
    PDW_NEW(pool, *is_open, mesh->face_count);
    PDW_TRY(pdw_bind_walls(pool, plan->problem, NULL, &model, error));
    PDW_TRY(pdw_mesh_find_obstacles(mesh, is_obstacle, error));
    if (model.axisymmetric)
        pdw_mark_outline(&model, is_outer);
    for (int f = 0; model.axisymmetric && f < mesh->face_count; f++)
        is_obstacle[f] |= !is_outer[pdw_face_vertex(mesh, &mesh->faces[f], 0)];
    for (int f = 0; f < mesh->face_count; f++)
        (*is_open)[f] = model.wall_of_face[f] == plan->problem->wall_count && !is_obstacle[f] &&
                        plan->domain.has_layer[pdw_mesh_facing(mesh, &mesh->faces[f])];
    return PDW_OK;
}

static void warn_of_gaps(const pdw_plan *plan, const bool *is_open, int side, pdw_warnings *warnings) {
    const pdw_mesh *mesh = plan->mesh;
    const double edge = (side % 2 ? mesh->high : mesh->low)[side / 2], *farthest = NULL;
    double length = 0;
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        if (!is_open[f] || (int)pdw_mesh_facing(mesh, face) != side || pdw_mesh_lies_on(mesh, face, side))
            continue;
        length += pdw_face_length(mesh, face);
        for (int k = 0; k <= mesh->degree; k++) {
            const double *at = pdw_face_point(mesh, face, k);
            farthest =
                !farthest || fabs(at[side / 2] - edge) > fabs(farthest[side / 2] - edge) ? at : farthest;
        }
    }
    if (farthest)
        pdw_warn(
            warnings,
            "%s: a length of %.3g of the %s side gets no PML and stays rigid, as at (%.10g, %.10g), because "
            "layers grow only from the line %c = %.10g. Extend the mesh to that line, or give that part "
            "a condition in 'boundaries': absorbing, or neumann if it is a wall",
            plan->problem->pml.place, length, NAMES[side], farthest[0], farthest[1], "xy"[side / 2], edge);
}

/* A run that began with checkpoint format 1 keeps its mesh as it was. */
pdw_status pdw_check_sides(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    if (!plan->problem->pml.enabled || !plan->problem->mesh.file || plan->mesh->dimension == 1)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    bool *is_open;
    PDW_TRY(find_open_faces(&scratch, plan, &is_open, error));
    PDW_TRY(plan->sizing.layer_growth > 0 ? pdw_mesh_straighten(plan->mesh, is_open, error) : PDW_OK);
    for (int side = 0; side < 4; side++)
        warn_of_gaps(plan, is_open, side, warnings);
    return PDW_OK;
}

/* A plane wave enters through one more element, which is as thick as the first and is not damped. */
pdw_status pdw_grow_layers(pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_sizing *sizing = &plan->sizing;
    const int gaps = pdw_has_plane_wave(problem), count = sizing->layer_count + gaps;
    const double gap =
        gaps * sizing->layer_thickness * pdw_layer_start(sizing->layer_count, sizing->layer_growth, 1);
    plan->model.layers = (pdw_layers){gap, sizing->layer_thickness, sizing->layer_strength};
    bool sides[4]; /* holes may take a whole side away */
    for (int side = 0; side < 4; side++) {
        bool is_there = !problem->mesh.shape_count;
        for (int f = 0; f < plan->mesh->face_count; f++)
            is_there |= plan->mesh->faces[f].label == side + 1;
        sides[side] = plan->domain.has_layer[side] && is_there;
    }
    PDW_TRY_AT(problem->pml.place,
               pdw_mesh_grow_layers(plan->mesh, sides, sizing->layer_thickness + gap, count, error));
    if (!(sizing->layer_growth > 1))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *depths;
    PDW_NEW(&scratch, depths, count + 1);
    for (int k = 0; k <= sizing->layer_count; k++)
        depths[k + gaps] =
            gap + sizing->layer_thickness * pdw_layer_start(sizing->layer_count, sizing->layer_growth, k);
    pdw_mesh_grade_layers(plan->mesh, count, depths);
    return PDW_OK;
}
