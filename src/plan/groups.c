/* Gives each element its material and each face its wall, by the names of the mesh's groups. */
#include "acoustics/axis.h"
#include "plan/parts.h"

#include <string.h>

/* A material or boundary of the deck. */
typedef struct {
    const char *name, *place;
    int group; /* -1 for `default` */
} claim;

static pdw_status make_claim(const pdw_mesh *mesh, int dimension, const char *name, const char *place,
                             claim *made, pdw_error *error) {
    *made = (claim){name, place, -1};
    if (strcmp(name, "default") != 0)
        PDW_TRY_AT(place, pdw_mesh_find_group(mesh, dimension, name, &made->group, error));
    return PDW_OK;
}

/* The claim that names one of the label's groups, or -1; *rival is a second one, or -1. */
static int named_claim(const pdw_mesh *mesh, int label, int count, const claim *claims, int *rival) {
    int found = -1;
    *rival = -1;
    for (int k = 0; k < count; k++)
        if (claims[k].group >= 0 && pdw_mesh_label_has(mesh, label, claims[k].group))
            *(found < 0 ? &found : rival) = k;
    return found;
}

static int default_claim(int count, const claim *claims) {
    for (int k = 0; k < count; k++)
        if (claims[k].group < 0)
            return k;
    return -1;
}

static pdw_status no_material(const pdw_problem *problem, const pdw_mesh *mesh, int element,
                              pdw_error *error) {
    const pdw_label *label = &mesh->label_sets[mesh->labels[element]];
    const pdw_group *group = label->count ? &mesh->groups[label->groups[0]] : NULL;
    if (!group)
        pdw_error_set(error, "element %ld is in no group, and materials has no 'default'",
                      mesh->tags[element]);
    else if (group->name)
        pdw_error_set(error, "the region '%s' has no material; add one for it, or a 'default'", group->name);
    else
        pdw_error_set(error, "the region %d has no material; add one for it, or a 'default'", group->tag);
    pdw_error_prefix(error, "%s: ", problem->materials[0].place);
    return PDW_BAD_INPUT;
}

pdw_status pdw_bind_media(pdw_pool *pool, const pdw_problem *problem, pdw_model *model, pdw_error *error) {
    const pdw_mesh *mesh = model->mesh;
    PDW_SCRATCH(scratch);
    claim *claims;

    int *medium_of_label;
    bool *is_bound;
    PDW_NEW(&scratch, claims, problem->material_count);
    PDW_NEW(&scratch, is_bound, mesh->label_count);

    PDW_NEW(pool, medium_of_label, mesh->label_count);
    for (int k = 0; k < problem->material_count; k++) {
        const pdw_material *given = &problem->materials[k];
        PDW_TRY(make_claim(mesh, mesh->dimension, given->group, given->place, &claims[k], error));
    }
    for (int element = 0; element < mesh->element_count; element++) {
        const int label = mesh->labels[element];
        if (is_bound[label])
            continue;
        int rival, found = named_claim(mesh, label, problem->material_count, claims, &rival);
        if (rival >= 0)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: element %ld has two materials: it is in both '%s' and '%s'",
                             claims[rival].place, mesh->tags[element], claims[found].name,
                             claims[rival].name);
        medium_of_label[label] = found >= 0 ? found : default_claim(problem->material_count, claims);
        if (medium_of_label[label] < 0)
            return no_material(problem, mesh, element, error);
        is_bound[label] = true;
    }
    model->axisymmetric = problem->mesh.axisymmetric;
    model->media = problem->materials;
    model->fastest_media = problem->inversion.fastest;
    model->medium_of_label = medium_of_label;
    return PDW_OK;
}

/* The groups of a box's shapes come after its four sides. */
static bool is_hole(const pdw_problem *problem, int group) {
    return problem->mesh.shape_count && group >= 4;
}

/* The last wall, after the deck's, is the rigid one. `default` is not for holes, and no wall is for the axis.
 */
static pdw_status wall_of_face(const pdw_problem *problem, const pdw_mesh *mesh, const claim *claims,
                               const pdw_face *face, int *wall, pdw_error *error) {
    int rival;
    if (problem->mesh.axisymmetric && pdw_axis_holds_face(mesh, face)) {
        *wall = problem->wall_count;
        return PDW_OK;
    }
    *wall = face->kind == PDW_FACE_LAYER_END
                ? -1
                : named_claim(mesh, face->label, problem->wall_count, claims, &rival);
    if (*wall < 0) {
        const int fallback =
            is_hole(problem, face->label - 1) ? -1 : default_claim(problem->wall_count, claims);
        *wall = face->kind != PDW_FACE_BOUNDARY ? -1 : fallback >= 0 ? fallback : problem->wall_count;
        return PDW_OK;
    }
    if (rival >= 0)
        return PDW_RAISE(
            PDW_BAD_INPUT, "%s: a side of element %ld has two conditions: it is in both '%s' and '%s'",
            claims[rival].place, mesh->tags[face->element], claims[*wall].name, claims[rival].name);
    if (face->kind == PDW_FACE_INTERIOR && problem->walls[*wall].kind != PDW_WALL_DIRICHLET)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: '%s' runs between elements, where only dirichlet can hold; for a wall, cut a "
                         "gap in the mesh",
                         claims[*wall].place, claims[*wall].name);
    return PDW_OK;
}

pdw_status pdw_bind_walls(pdw_pool *pool, const pdw_problem *problem, pdw_warnings *warnings,
                          pdw_model *model, pdw_error *error) {
    const pdw_mesh *mesh = model->mesh;
    PDW_SCRATCH(scratch);
    claim *claims;

    int *of_face;
    bool *is_used;
    model->wall_count = problem->wall_count + 1;
    PDW_NEW(&scratch, claims, problem->wall_count);
    PDW_NEW(&scratch, is_used, model->wall_count);

    PDW_NEW(pool, of_face, mesh->face_count);
    for (int k = 0; k < problem->wall_count; k++) {
        const pdw_wall *given = &problem->walls[k];
        PDW_TRY(make_claim(mesh, mesh->dimension - 1, given->group, given->place, &claims[k], error));
    }
    for (int f = 0; f < mesh->face_count; f++) {
        PDW_TRY(wall_of_face(problem, mesh, claims, &mesh->faces[f], &of_face[f], error));
        if (of_face[f] >= 0)
            is_used[of_face[f]] = true;
    }
    for (int k = 0; k < problem->wall_count; k++) {
        if (is_used[k] || claims[k].group < 0 || is_hole(problem, claims[k].group) ||
            problem->walls[k].kind == PDW_WALL_PERIODIC)
            continue;
        for (int f = 0; problem->mesh.axisymmetric && f < mesh->face_count; f++)
            if (pdw_mesh_label_has(mesh, mesh->faces[f].label, claims[k].group))
                return PDW_RAISE(PDW_BAD_INPUT, "%s: the boundary '%s' is the axis, which takes no condition",
                                 claims[k].place, claims[k].name);
        if (mesh->element_count > mesh->physical_count)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: the boundary '%s' lies under the PML; leave it out of pml.sides, or remove "
                             "its condition",
                             claims[k].place, claims[k].name);
        pdw_warn(warnings, "%s: the boundary '%s' is on no element's side, so its condition does nothing",
                 claims[k].place, claims[k].name);
    }
    model->walls = problem->walls;
    model->wall_of_face = of_face;
    return PDW_OK;
}
