/* Pairing the faces of two boundaries under a translation. */
#include "mesh/lookup.h"

typedef struct {
    const char *title;
    char number[16];
    int count;
    int *faces;
    double *middles; /* [face][2], of the chords */
    pdw_point least; /* the least x and y of the middles */
} boundary;

static pdw_status gather(const pdw_mesh *mesh, int group, pdw_pool *pool, boundary *b, pdw_error *error) {
    *b = (boundary){.least = {INFINITY, INFINITY}};
    b->title = pdw_group_title(&mesh->groups[group], b->number);
    PDW_NEW(pool, b->faces, mesh->face_count);
    PDW_NEW(pool, b->middles, 2 * mesh->face_count);
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        if (face->kind != PDW_FACE_BOUNDARY || !pdw_mesh_label_has(mesh, face->label, group))
            continue;
        for (int axis = 0; axis < 2; axis++) {
            const double middle = (pdw_face_end(mesh, face, 0)[axis] + pdw_face_end(mesh, face, 1)[axis]) / 2;
            b->middles[2 * b->count + axis] = middle;
            b->least[axis] = fmin(b->least[axis], middle);
        }
        b->faces[b->count++] = f;
    }
    if (b->count == 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "boundary '%s' cannot be periodic: it is inside the mesh, under a layer, "
                         "or periodic already",
                         b->title);
    return PDW_OK;
}

static bool is_translate(const pdw_mesh *mesh, const pdw_face *face, const pdw_face *image, bool reversed,
                         const pdw_point shift, double tolerance) {
    for (int k = 0; k <= mesh->degree; k++) {
        const double *from = pdw_face_point(mesh, face, k);
        const double *to = pdw_face_point(mesh, image, reversed ? mesh->degree - k : k);
        if (pdw_distance((pdw_point){from[0] + shift[0], from[1] + shift[1]}, to) > tolerance)
            return false;
    }
    return true;
}

/* Pairs face i of `from` with its image in `to`, whose middles are in `tree`; false if it has none. */
static bool pair_face(pdw_mesh *mesh, const boundary *from, int i, const boundary *to, pdw_tree *tree) {
    pdw_face *face = &mesh->faces[from->faces[i]];
    if (face->element < 0)
        return false;
    const pdw_point shift = {to->least[0] - from->least[0], to->least[1] - from->least[1]};
    const pdw_point target = {from->middles[2 * i] + shift[0], from->middles[2 * i + 1] + shift[1]};
    const double tolerance = 1e-6 * pdw_face_length(mesh, face) +
                             1e-11 * pdw_distance(mesh->low, mesh->high) + 4 * pdw_rounding(target);
    const int count = pdw_tree_search(tree, target, target, tolerance);
    for (int k = 0; k < 2 * count; k++) {
        pdw_face *image = &mesh->faces[to->faces[tree->found[k / 2]]];
        const bool reversed = k % 2;
        if (image != face && image->element >= 0 &&
            is_translate(mesh, face, image, reversed, shift, tolerance)) {
            mesh->pairs[mesh->pair_count++] =
                (pdw_face_pair){{face->element, image->element}, {face->side, image->side}, reversed};
            face->element = image->element = -1;
            return true;
        }
    }
    return false;
}

pdw_status pdw_mesh_make_periodic(pdw_mesh *mesh, int group, int other_group, pdw_error *error) {
    const char *advice = "give both the same nodes (Periodic Curve in Gmsh) and refine them alike";
    PDW_SCRATCH(scratch);
    boundary from, to;
    PDW_TRY(gather(mesh, group, &scratch, &from, error));
    PDW_TRY(gather(mesh, other_group, &scratch, &to, error));
    if (group == other_group)
        return PDW_RAISE(PDW_BAD_INPUT, "boundary '%s' cannot be periodic with itself", from.title);
    if (from.count != to.count)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "periodic boundaries '%s' and '%s' do not match: they have %d and %d edges; %s",
                         from.title, to.title, from.count, to.count, advice);
    pdw_tree tree;
    PDW_TRY(pdw_tree_build(&scratch, to.count, to.middles, &tree, error));
    PDW_RESERVE(&mesh->pool, mesh->pairs, mesh->pair_count + from.count);
    for (int i = 0; i < from.count; i++)
        if (!pair_face(mesh, &from, i, &to, &tree))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "periodic boundaries '%s' and '%s' do not match: no translation takes "
                             "the edge at (%.10g, %.10g) across with the others; %s",
                             from.title, to.title, from.middles[2 * i], from.middles[2 * i + 1], advice);
    pdw_mesh_sweep_faces(mesh);
    return PDW_OK;
}
