#include "base/text.h"
#include "run/accuracy/cost.h"
#include "run/problem/parts.h"

#include <string.h>

static const double DEFAULT_RATIO = 4;

pdw_status pdw_problem_box(const pdw_problem *problem, const int cells[2], pdw_mesh **mesh,
                           pdw_error *error) {
    const pdw_deck_mesh *given = &problem->deck->mesh;
    const int dimension = given->kind == PDW_DECK_MESH_INTERVAL ? 1 : 2;
    PDW_TRY(pdw_cost_check_size(problem->deck, &problem->team, dimension,
                                (double)cells[0] * (dimension == 2 ? cells[1] : 1), error));
    PDW_TRY_AT(given->place, pdw_mesh_box(dimension, given->from, given->to, cells, mesh, error));
    return PDW_OK;
}

pdw_status pdw_problem_read_mesh(pdw_problem *problem, bool allow_geo_commands, pdw_warnings *warnings,
                                 pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    const int order = deck->mesh.order;
    const pdw_mesh_read_options options = {order < PDW_MESH_MAX_DEGREE ? order : PDW_MESH_MAX_DEGREE,
                                           allow_geo_commands};
    if (pdw_team_writes(&problem->team))
        PDW_TRY_AT(deck->mesh.place,
                   pdw_mesh_read(deck->mesh.file, &options, warnings, &problem->mesh, error));
    PDW_TRY(pdw_problem_copy_mesh(problem->team.world, &problem->mesh, error));
    if (deck->dimension && deck->dimension != problem->mesh->dimension)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: this belongs to a %dD problem, but %s is a %dD mesh",
                         deck->dimension_place, deck->dimension, deck->mesh.file, problem->mesh->dimension);
    return pdw_cost_check_size(deck, &problem->team, problem->mesh->dimension, problem->mesh->element_count,
                               error);
}

static pdw_status refine(const pdw_problem *problem, const pdw_deck_refinement *given, pdw_warnings *warnings,
                         pdw_error *error) {
    const int levels = given->levels ? given->levels : problem->sizing.corner_levels;
    const double ratio = given->ratio > 0 ? given->ratio : DEFAULT_RATIO;
    if (!given->corners)
        return pdw_mesh_refine(problem->mesh, given->at, levels, ratio, error);
    int count;
    PDW_TRY(pdw_mesh_refine_corners(problem->mesh, levels, ratio, &count, error));
    if (!count)
        pdw_warn(warnings, "%s: the mesh has no re-entrant corner to refine", given->place);
    return PDW_OK;
}

pdw_status pdw_problem_layer_sides(const pdw_deck *deck, int dimension, bool sides[4], pdw_error *error) {
    static const char *const names[] = {"left", "right", "bottom", "top"};
    for (int side = 0; side < 4; side++)
        sides[side] = deck->pml.enabled && deck->pml.side_count == 0 && side < 2 * dimension;
    for (int k = 0; k < deck->pml.side_count; k++) {
        int side = 0;
        while (side < 2 * dimension && strcmp(deck->pml.sides[k], names[side]) != 0)
            side++;
        if (side == 2 * dimension)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' is no side for the PML%s; they are left, right%s",
                             deck->pml.place, deck->pml.sides[k],
                             pdw_name_hint(deck->pml.sides[k], 2 * dimension, names).text,
                             dimension == 2 ? ", bottom and top" : "");
        sides[side] = true;
    }
    return PDW_OK;
}

/* A plane wave enters through one more element, which is not damped. */
static pdw_status grow_layers(pdw_problem *problem, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    const pdw_sizing *sizing = &problem->sizing;
    bool sides[4], needs_gap = false;
    PDW_TRY(pdw_problem_layer_sides(deck, problem->mesh->dimension, sides, error));
    for (int shot = 0; shot < deck->shot_count; shot++)
        needs_gap |= deck->shots[shot].incident != NULL;
    const double gap = needs_gap * sizing->layer_thickness / sizing->layer_count;
    problem->model.layers = (pdw_layers){gap, sizing->layer_thickness, sizing->layer_strength};
    PDW_TRY_AT(deck->pml.place, pdw_mesh_grow_layers(problem->mesh, sides, sizing->layer_thickness + gap,
                                                     sizing->layer_count + needs_gap, error));
    return PDW_OK;
}

pdw_status pdw_problem_pair_sides(const pdw_deck *deck, pdw_mesh *mesh, pdw_error *error) {
    for (const pdw_deck_boundary *given = deck->boundaries; given < deck->boundaries + deck->boundary_count;
         given++) {
        if (given->type != PDW_DECK_PERIODIC)
            continue;
        int one, other;
        PDW_TRY_AT(given->place, pdw_mesh_find_group(mesh, mesh->dimension - 1, given->group, &one, error));
        PDW_TRY_AT(given->place, pdw_mesh_find_group(mesh, mesh->dimension - 1, given->with, &other, error));
        PDW_TRY_AT(given->place, pdw_mesh_make_periodic(mesh, one, other, error));
    }
    return PDW_OK;
}

pdw_status pdw_problem_finish_mesh(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    for (int k = 0; k < deck->mesh.refinement_count; k++)
        PDW_TRY_AT(deck->mesh.refinements[k].place,
                   refine(problem, &deck->mesh.refinements[k], warnings, error));
    if (deck->pml.enabled)
        PDW_TRY(grow_layers(problem, error));
    PDW_TRY(pdw_cost_check_size(deck, &problem->team, problem->mesh->dimension, problem->mesh->element_count,
                                error));
    return pdw_problem_pair_sides(deck, problem->mesh, error);
}
