/* Which sides of elements meet, and which of them the file's boundary elements tag. */
#include "mesh/gmsh/msh.h"

/* Sides are numbered 2 dimension element + side. */
typedef struct {
    pdw_conversion *conversion;
    pdw_index side_of; /* an edge to the first side that lies on it */
    int *sharers;      /* [side]: how many lie on its edge if it is the first, else 0 */
    int *labels;       /* [side] */
} skeleton;

static pdw_face face_of(const pdw_mesh *mesh, int side) {
    return (pdw_face){.element = side >> mesh->dimension, .side = side & (2 * mesh->dimension - 1)};
}

/* Why two faces with the same vertices do not join their elements, or NULL if they do. */
static const char *misfit(const pdw_mesh *mesh, const pdw_face *a, const pdw_face *b) {
    const bool reversed = pdw_face_vertex(mesh, a, 0) != pdw_face_vertex(mesh, b, 0);
    const bool a_has_inside_left = a->side == PDW_RIGHT || a->side == PDW_BOTTOM;
    const bool b_has_inside_left = b->side == PDW_RIGHT || b->side == PDW_BOTTOM;
    if ((a_has_inside_left == b_has_inside_left) != reversed)
        return "are tangled: one is folded over the other";
    for (int k = 1; k < mesh->degree; k++) {
        const double *point = pdw_face_point(mesh, a, k);
        if (pdw_distance(point, pdw_face_point(mesh, b, reversed ? mesh->degree - k : k)) >
            1e-6 * pdw_face_length(mesh, a) + 100 * pdw_rounding(point))
            return "share two corners but not the curve between them";
    }
    return NULL;
}

static pdw_status match_sides(skeleton *s, int side_count, pdw_error *error) {
    const pdw_mesh *mesh = s->conversion->mesh;
    PDW_TRY(pdw_index_reserve(&s->side_of, (size_t)side_count / 2, error));
    for (int side = 0; side < side_count; side++) {
        const pdw_face face = face_of(mesh, side);
        const pdw_key edge = pdw_edge_key(pdw_face_vertex(mesh, &face, 0), pdw_face_vertex(mesh, &face, 1));
        int first;
        PDW_TRY(pdw_index_insert(&s->side_of, edge, side, &first, error));
        const int sharers = ++s->sharers[first];
        const pdw_face other = face_of(mesh, first);
        const char *fault = sharers == 1   ? NULL
                            : sharers == 2 ? misfit(mesh, &face, &other)
                                           : "share a side with a third: elements overlap";
        if (fault)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: elements %ld and %ld at (%.10g, %.10g) %s",
                             s->conversion->msh->name, mesh->tags[other.element], mesh->tags[face.element],
                             pdw_face_end(mesh, &face, 0)[0], pdw_face_end(mesh, &face, 0)[1], fault);
    }
    return PDW_OK;
}

/* The sides that a boundary element covers: two if edges are halved, none if it is no element's edge. */
static int find_sides(const skeleton *s, const pdw_msh_element *line, int sides[2]) {
    const pdw_conversion *c = s->conversion;
    const int *nodes = c->msh->element_nodes + line->first_node;
    const int a = c->vertex_of[nodes[0]], b = c->vertex_of[nodes[c->mesh->dimension - 1]];
    const int middle = c->split ? pdw_index_find(&c->middle_of, pdw_edge_key(a, b)) : b;
    sides[0] = pdw_index_find(&s->side_of, pdw_edge_key(a, middle));
    sides[1] = pdw_index_find(&s->side_of, pdw_edge_key(middle, b));
    return sides[0] < 0 ? 0 : c->split ? 2 : 1;
}

static pdw_status label_sides(skeleton *s, pdw_warnings *warnings, pdw_error *error) {
    const pdw_msh *msh = s->conversion->msh;
    const pdw_msh_element *stray = NULL;
    for (const pdw_msh_element *line = msh->elements; line < msh->elements + msh->element_count; line++) {
        if (msh->shapes[line->type].dimension != msh->dimension - 1 || line->physicals.count == 0)
            continue;
        int sides[2];
        const int count = find_sides(s, line, sides);
        for (int k = 0; k < count; k++)
            PDW_TRY(pdw_msh_add_groups(s->conversion, line, &s->labels[sides[k]], error));
        if (count == 0 && !stray)
            stray = line;
    }
    if (stray) {
        const double *at = msh->nodes[msh->element_nodes[stray->first_node]];
        pdw_warn(warnings,
                 "%s: element %ld of physical group %d, at (%.10g, %.10g), is not a side of any element, so "
                 "it and any like it are left out; embed it in the mesh to use it",
                 msh->name, stray->tag, msh->physicals[stray->physicals.first], at[0], at[1]);
    }
    return PDW_OK;
}

pdw_status pdw_msh_add_faces(pdw_conversion *c, pdw_warnings *warnings, pdw_error *error) {
    const int side_count = 2 * c->mesh->dimension * c->mesh->element_count;
    PDW_SCRATCH(scratch);
    skeleton s = {.conversion = c, .side_of.pool = &scratch};
    PDW_NEW(&scratch, s.sharers, side_count);
    PDW_NEW(&scratch, s.labels, side_count);
    PDW_TRY(match_sides(&s, side_count, error));
    PDW_TRY(label_sides(&s, warnings, error));
    for (int side = 0; side < side_count; side++) {
        pdw_face face = face_of(c->mesh, side);
        face.label = s.labels[side];
        face.kind = s.sharers[side] == 1 ? PDW_FACE_BOUNDARY : PDW_FACE_INTERIOR;
        if (face.kind == PDW_FACE_BOUNDARY || face.label)
            PDW_TRY(pdw_mesh_add_face(c->mesh, face, error));
    }
    return PDW_OK;
}
