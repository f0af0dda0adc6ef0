/* Absorbing layers, grown one side at a time. The flanks of the left and right layers lie on the bottom and
 * the top of the bounding box, so growing those afterwards fills the corners. */
#include "mesh/element.h"

/* A vertex of the side, from which a line of new vertices runs outward. */
typedef struct {
    int first;   /* of the new vertices */
    int covered; /* how many faces of the side end here: at 1 the layer has a flank */
    int wall;    /* an outside face that leaves the side here */
} root;

typedef struct {
    pdw_mesh *mesh;
    pdw_map map;
    int side, layers;
    double edge, depth; /* the side's coordinate, and the signed thickness */
    root *roots;        /* [vertex] */
} growth;

/* Gives `element`, in the given layer over `face`, the axes xi = x and eta = y. */
static void shape_element(const growth *g, const pdw_face *face, bool reversed, int layer, int element) {
    const pdw_mesh *mesh = g->mesh;
    const int axis = g->side / 2, outward = g->side & 1, row = mesh->degree + 1;
    for (int k = 0; k < pdw_element_size(mesh); k++) {
        const int across = axis ? k / row : k % row, along = axis ? k % row : k / row;
        const double fraction = (1 + (outward ? 1 : -1) * g->map.nodes[across]) / 2;
        double *point = pdw_element_points(mesh, element)[k];
        point[axis] = g->edge + g->depth * ((layer + fraction) / g->layers);
        point[1 - axis] = pdw_face_point(mesh, face, reversed ? mesh->degree - along : along)[1 - axis];
    }
    for (int c = 0; c < 1 << mesh->dimension; c++) {
        const int vertex = pdw_face_vertex(mesh, face, (c >> (1 - axis) & 1) != reversed);
        const int steps = layer + ((c >> axis & 1) == outward);
        pdw_element_corners(mesh, element)[c] = steps ? g->roots[vertex].first + steps - 1 : vertex;
    }
}

/* Stacks the layers over one face, with their far end and any flanks. */
static pdw_status grow_column(const growth *g, pdw_face face, pdw_error *error) {
    pdw_mesh *mesh = g->mesh;
    const int along = 1 - g->side / 2;
    const bool reversed = pdw_face_end(mesh, &face, 0)[along] > pdw_face_end(mesh, &face, 1)[along];
    for (int layer = 0; layer < g->layers; layer++) {
        const int element = pdw_mesh_add_child(mesh, face.element);
        shape_element(g, &face, reversed, layer, element);
        for (int end = 0; end < 2 && mesh->dimension == 2; end++) {
            const root *foot = &g->roots[pdw_face_vertex(mesh, &face, end != reversed)];
            const pdw_face wall = mesh->faces[foot->wall];
            if (foot->covered == 1)
                PDW_TRY(pdw_mesh_add_face(mesh, (pdw_face){element, 2 * along + end, wall.label, wall.kind},
                                          error));
        }
    }
    return pdw_mesh_add_face(mesh, (pdw_face){mesh->element_count - 1, g->side, 0, PDW_FACE_LAYER_END},
                             error);
}

/* Lists the faces on the side in `covered`, and returns how many there are. */
static int find_roots(const growth *g, int *covered) {
    pdw_mesh *mesh = g->mesh;
    int count = 0;
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        const bool on_side = pdw_mesh_lies_on(mesh, face, g->side);
        if (on_side)
            covered[count++] = f;
        for (int end = 0; end < mesh->dimension && face->kind != PDW_FACE_INTERIOR; end++) {
            root *foot = &g->roots[pdw_face_vertex(mesh, face, end)];
            if (on_side)
                foot->covered++;
            else
                foot->wall = f;
        }
    }
    return count;
}

static pdw_status grow_side(pdw_mesh *mesh, int side, double thickness, int layers, pdw_error *error) {
    static const char *const names[] = {"left", "right", "bottom", "top"};
    PDW_SCRATCH(scratch);
    growth g = {.mesh = mesh,
                .map = pdw_map_of(mesh),
                .side = side,
                .layers = layers,
                .edge = (side & 1 ? mesh->high : mesh->low)[side / 2],
                .depth = side & 1 ? thickness : -thickness};
    int *covered;
    PDW_NEW(&scratch, g.roots, mesh->vertex_count);
    PDW_NEW(&scratch, covered, mesh->face_count);
    const int count = find_roots(&g, covered);
    if (count == 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the mesh has no straight %s side, at %c = %.10g, to grow layers from; "
                         "choose other 'sides' or an absorbing boundary",
                         names[side], "xy"[side / 2], g.edge);
    PDW_TRY(pdw_mesh_reserve(mesh, (double)count * layers, error));
    for (int v = 0, old_count = mesh->vertex_count; v < old_count; v++)
        if (g.roots[v].covered) {
            g.roots[v].first = mesh->vertex_count;
            mesh->vertex_count += layers;
        }
    for (int i = 0; i < count; i++) {
        PDW_TRY(grow_column(&g, mesh->faces[covered[i]], error));
        mesh->faces[covered[i]].element = -1;
    }
    pdw_mesh_sweep_faces(mesh);
    return PDW_OK;
}

pdw_status pdw_mesh_grow_layers(pdw_mesh *mesh, const bool sides[4], double thickness, int layers,
                                pdw_error *error) {
    if (layers < 1)
        return PDW_RAISE(PDW_BAD_INPUT, "'layers' must be at least 1, not %d", layers);
    if (!isfinite(thickness) ||
        !(thickness / layers > 1e3 * (pdw_rounding(mesh->low) + pdw_rounding(mesh->high))))
        return PDW_RAISE(PDW_BAD_INPUT, "'thickness' must be positive and above rounding, not %g", thickness);
    if (mesh->element_count > mesh->physical_count || mesh->pair_count > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "a mesh gets its layers once, and before its periodic sides");
    for (int side = 0; side < 4; side++)
        if (side < 2 * mesh->dimension && sides[side])
            PDW_TRY(grow_side(mesh, side, thickness, layers, error));
    return PDW_OK;
}

void pdw_mesh_grade_layers(pdw_mesh *mesh, int layers, const double *depths) {
    for (int element = mesh->physical_count; element < mesh->element_count; element++)
        for (int k = 0; k < pdw_element_size(mesh); k++)
            for (int d = 0; d < mesh->dimension; d++) {
                double *x = &pdw_element_points(mesh, element)[k][d];
                const double edge = fmin(fmax(*x, mesh->low[d]), mesh->high[d]),
                             steps = fabs(*x - edge) / depths[layers] * layers;
                const int layer = (int)fmin(steps, layers - 1);
                if (*x != edge)
                    *x =
                        edge + copysign(depths[layer] + (steps - layer) * (depths[layer + 1] - depths[layer]),
                                        *x - edge);
            }
}
