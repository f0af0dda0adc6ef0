/* A file's elements become ours. Each of ours is a bilinear patch of the file's reference element: all of it,
 * or, if the mesh has triangles, the part between a corner, the middles of its two edges and the centre. Such
 * a patch of a triangle of degree p has degree p in each direction, so the curved map is kept exactly. */
#include "mesh/gmsh/msh.h"

#include <string.h>

/* An element's landmarks are its corners, then the middles of the edges that start at them, then its centre.
 */
enum { FIRST_MIDDLE = 4, CENTRE = 8, LANDMARKS };

/* What is the same for all elements of a type. */
typedef struct {
    int patch_count;
    int corners[4][4]; /* [patch], landmarks in tensor order */
    double *weights;   /* [patch][point][node] */
    int *anchors;      /* [patch][point]: the node of greatest weight */
} recipe;

typedef struct {
    pdw_conversion *conversion;
    recipe recipes[PDW_SHAPE_TYPES];
    pdw_mesh_sampler grid;
    pdw_index first_patch_of; /* by sorted corners */
} builder;

static void place_landmarks(int corner_count, double places[LANDMARKS][3]) {
    static const double square[4][3] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                        triangle[4][3] = {{1}, {0, 1}, {0, 0, 1}};
    const double(*corners)[3] = corner_count == 3 ? triangle : square;
    for (int c = 0; c < corner_count; c++)
        for (int i = 0; i < 3; i++) {
            places[c][i] = corners[c][i];
            places[FIRST_MIDDLE + c][i] = (corners[c][i] + corners[(c + 1) % corner_count][i]) / 2;
            places[CENTRE][i] += corners[c][i] / corner_count;
        }
}

static pdw_status write_recipe(const pdw_conversion *c, const pdw_msh_shape *shape, recipe *r,
                               pdw_error *error) {
    const int size = pdw_element_size(c->mesh), row = c->mesh->degree + 1, n = shape->corner_count;
    *r = (recipe){.patch_count = c->split ? n : 1, .corners = {{0, 1, 3, 2}}};
    for (int k = 0; k < n && c->split; k++)
        memcpy(r->corners[k], (int[]){k, FIRST_MIDDLE + k, FIRST_MIDDLE + (k + n - 1) % n, CENTRE},
               sizeof *r->corners);
    PDW_NEW(c->scratch, r->weights, r->patch_count * size * shape->node_count);
    PDW_NEW(c->scratch, r->anchors, r->patch_count * size);
    double places[LANDMARKS][3] = {{0}};
    place_landmarks(n, places);
    const pdw_map map = pdw_map_of(c->mesh);
    for (int k = 0; k < r->patch_count * size; k++) {
        const int *patch = r->corners[k / size];
        const double u = (1 + map.nodes[k % size % row]) / 2, v = (1 + map.nodes[k % size / row]) / 2;
        double at[3], *weights = r->weights + k * shape->node_count;
        for (int i = 0; i < 3; i++)
            at[i] = (1 - v) * ((1 - u) * places[patch[0]][i] + u * places[patch[1]][i]) +
                    v * ((1 - u) * places[patch[2]][i] + u * places[patch[3]][i]);
        pdw_shape_weights(shape, at, weights);
        for (int node = 1; node < shape->node_count; node++)
            if (weights[node] > weights[r->anchors[k]])
                r->anchors[k] = node;
    }
    return PDW_OK;
}

/* Sums differences from the anchor, which keeps the digits of small elements and copies corners exactly. */
static void place_points(const pdw_conversion *c, const pdw_msh_element *source, const recipe *r, int patch,
                         pdw_point *points) {
    const int size = pdw_element_size(c->mesh), node_count = c->msh->shapes[source->type].node_count;
    const int *nodes = c->msh->element_nodes + source->first_node;
    for (int k = 0; k < size; k++) {
        const double *weights = r->weights + (patch * size + k) * node_count;
        const double *anchor = c->msh->nodes[nodes[r->anchors[patch * size + k]]];
        double x = 0, y = 0;
        for (int n = 0; n < node_count; n++) {
            x += weights[n] * (c->msh->nodes[nodes[n]][0] - anchor[0]);
            y += weights[n] * (c->msh->nodes[nodes[n]][1] - anchor[1]);
        }
        points[k][0] = anchor[0] + x;
        points[k][1] = anchor[1] + y;
    }
}

static pdw_status number_landmarks(pdw_conversion *c, const int *nodes, int corner_count,
                                   int vertices[LANDMARKS], pdw_error *error) {
    pdw_mesh *mesh = c->mesh;
    for (int k = 0; k < corner_count; k++) {
        if (c->vertex_of[nodes[k]] < 0)
            c->vertex_of[nodes[k]] = mesh->vertex_count++;
        vertices[k] = c->vertex_of[nodes[k]];
    }
    for (int k = 0; k < corner_count && c->split; k++) {
        const pdw_key edge = pdw_edge_key(vertices[k], vertices[(k + 1) % corner_count]);
        PDW_TRY(
            pdw_index_insert(&c->middle_of, edge, mesh->vertex_count, &vertices[FIRST_MIDDLE + k], error));
        mesh->vertex_count += vertices[FIRST_MIDDLE + k] == mesh->vertex_count;
    }
    if (c->split)
        vertices[CENTRE] = mesh->vertex_count++;
    return PDW_OK;
}

/* Reverses xi, and with it the sign of the Jacobian. */
static void mirror(pdw_mesh *mesh, int element) {
    pdw_point *points = pdw_element_points(mesh, element), old_points[PDW_ELEMENT_POINTS];
    int *corners = pdw_element_corners(mesh, element), old_corners[4];
    memcpy(old_points, points, pdw_element_size(mesh) * sizeof *points);
    memcpy(old_corners, corners, sizeof *corners << mesh->dimension);
    for (int k = 0; k < pdw_element_size(mesh); k++)
        memcpy(points[k], old_points[k + mesh->degree - 2 * (k % (mesh->degree + 1))], sizeof *points);
    for (int k = 0; k < 1 << mesh->dimension; k++)
        corners[k] = old_corners[k ^ 1];
}

/* Makes the Jacobian positive in the patches of one file's element, which are the last of the mesh. */
static pdw_status orient(builder *b, const pdw_msh_element *source, int first, pdw_error *error) {
    pdw_mesh *mesh = b->conversion->mesh;
    pdw_msh *msh = b->conversion->msh;
    const pdw_msh_shape *shape = &msh->shapes[source->type];
    /* A Jacobian this far below the element's greatest is zero but for rounding, or for the error of a curve.
     */
    const double flat = shape->order == 1 ? 1e-10 : 1e-4;
    int positive = 0, negative = 0;
    for (int e = first; e < mesh->element_count; e++) {
        double range[2];
        pdw_jacobian_range(mesh, &b->grid, e, range);
        positive += range[0] > flat * range[1] && range[0] > 0;
        negative += range[1] < flat * range[0] && range[1] < 0;
    }
    if (positive == mesh->element_count - first)
        return PDW_OK;
    if (negative == mesh->element_count - first) {
        for (int e = first; e < mesh->element_count; e++)
            mirror(mesh, e);
        return PDW_OK;
    }
    pdw_point centre = {0, 0};
    for (int k = 0; k < 2 * shape->corner_count; k++)
        centre[k % 2] +=
            msh->nodes[msh->element_nodes[source->first_node + k / 2]][k % 2] / shape->corner_count;
    msh->tangled = shape->order > 1;
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s: element %ld at (%.10g, %.10g) is tangled: its Jacobian vanishes or changes "
                     "sign. %s",
                     msh->name, source->tag, centre[0], centre[1],
                     msh->tangled
                         ? "Use smaller elements there, and no corner of 180 degrees"
                         : "It has no extent, crosses itself, or has a corner of 180 degrees or more");
}

static pdw_key sorted_corners(const int *nodes, int count) {
    pdw_key key = {{-1, -1, -1, -1}};
    for (int n = 0; n < count; n++) {
        int k = n;
        for (; k > 0 && key.part[k - 1] > nodes[n]; k--)
            key.part[k] = key.part[k - 1];
        key.part[k] = nodes[n];
    }
    return key;
}

static pdw_status add_patches(builder *b, const pdw_msh_element *source, pdw_error *error) {
    pdw_conversion *c = b->conversion;
    pdw_mesh *mesh = c->mesh;
    const recipe *r = &b->recipes[source->type];
    const int first = mesh->element_count;
    int vertices[LANDMARKS] = {0};
    PDW_TRY(number_landmarks(c, c->msh->element_nodes + source->first_node,
                             c->msh->shapes[source->type].corner_count, vertices, error));
    for (int patch = 0; patch < r->patch_count; patch++) {
        const int e = mesh->element_count++;
        mesh->tags[e] = source->tag;
        for (int k = 0; k < 1 << mesh->dimension; k++)
            pdw_element_corners(mesh, e)[k] = vertices[r->corners[patch][k]];
        place_points(c, source, r, patch, pdw_element_points(mesh, e));
    }
    return orient(b, source, first, error);
}

/* Version 2 repeats an element for each of its groups; a repeat adds only its group. */
static pdw_status add_element(builder *b, const pdw_msh_element *source, pdw_error *error) {
    pdw_conversion *c = b->conversion;
    const pdw_msh_shape *shape = &c->msh->shapes[source->type];
    recipe *r = &b->recipes[source->type];
    if (!r->weights)
        PDW_TRY(write_recipe(c, shape, r, error));
    const pdw_key key = sorted_corners(c->msh->element_nodes + source->first_node, shape->corner_count);
    int first;
    PDW_TRY(pdw_index_insert(&b->first_patch_of, key, c->mesh->element_count, &first, error));
    if (first == c->mesh->element_count)
        PDW_TRY(add_patches(b, source, error));
    PDW_TRY(pdw_msh_add_groups(c, source, &c->mesh->labels[first], error));
    for (int patch = 1; patch < r->patch_count; patch++)
        c->mesh->labels[first + patch] = c->mesh->labels[first];
    return PDW_OK;
}

pdw_status pdw_msh_add_elements(pdw_conversion *c, pdw_error *error) {
    const pdw_msh *msh = c->msh;
    PDW_SCRATCH(scratch);
    builder b = {.conversion = c, .first_patch_of.pool = &scratch};
    pdw_jacobian_grid(c->mesh, &b.grid);
    PDW_TRY(pdw_index_reserve(&b.first_patch_of, (size_t)msh->element_count, error));
    PDW_NEW(c->scratch, c->vertex_of, msh->node_count);
    memset(c->vertex_of, -1, msh->node_count * sizeof *c->vertex_of);
    for (int e = 0; e < msh->element_count; e++)
        if (msh->shapes[msh->elements[e].type].dimension == msh->dimension)
            PDW_TRY(add_element(&b, &msh->elements[e], error));
    c->mesh->physical_count = c->mesh->element_count;
    return PDW_OK;
}
