/* Geometric grading. With (a, b) in [0, 1]^2 measured from the graded corner and s = 1 / ratio, one level
 * cuts an element into the core [0, s]^2, which keeps the element's number, and two trapezoids that meet
 * along the diagonal. Every edge at the vertex is cut at s, so the mesh stays conforming. */
#include "mesh/lookup.h"
#include "mesh/outline.h"

#include <stdint.h>
#include <string.h>

/* The points that pieces have as corners: the element's own four, then the cuts at (s, 0), (0, s), (s, s). */
enum { ORIGIN, END_A, END_B, OPPOSITE, CUT_A, CUT_B, CUT_INSIDE, LANDMARKS };

/* The trapezoid toward a = 1, that toward b = 1, and the core. In 1D only the first two corners count. */
static const int pieces[3][4] = {{CUT_A, END_A, CUT_INSIDE, OPPOSITE},
                                 {CUT_B, CUT_INSIDE, END_B, OPPOSITE},
                                 {ORIGIN, CUT_A, CUT_B, CUT_INSIDE}};

typedef struct {
    int element, corner;
} wedge;

typedef struct {
    pdw_mesh *mesh;
    pdw_map map;
    double share; /* s */
    int count;
    wedge *wedges; /* the elements at the graded vertices; none is listed twice */
    int *wedge_of; /* [element], plus one; 0 if it is not cut */
    int old_count; /* the length of wedge_of */
} grading;

/* Makes `child` a piece of the wedge's element, which it may be itself. */
static void shape_piece(const grading *g, wedge w, const int piece[4], const int vertices[LANDMARKS],
                        int child) {
    const pdw_mesh *mesh = g->mesh;
    const double s = g->share, place[LANDMARKS][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {s, 0}, {0, s}, {s, s}};
    const double *origin = pdw_corner_point(mesh, w.element, w.corner);
    const int row = mesh->degree + 1;
    pdw_point points[PDW_ELEMENT_POINTS];
    for (int k = 0; k < pdw_element_size(mesh); k++) {
        const double sign[2] = {w.corner & 1 ? -1 : 1, w.corner & 2 ? -1 : 1};
        const double u = (1 + sign[0] * g->map.nodes[k % row]) / 2,
                     v = (1 + sign[1] * g->map.nodes[k / row]) / 2;
        double reference[2], jacobian[4];
        for (int axis = 0; axis < 2; axis++) {
            const double near = (1 - u) * place[piece[0]][axis] + u * place[piece[1]][axis];
            const double far = (1 - u) * place[piece[2]][axis] + u * place[piece[3]][axis];
            reference[axis] = sign[axis] * (2 * ((1 - v) * near + v * far) - 1);
        }
        pdw_map_at(&g->map, w.element, reference, origin, points[k], jacobian);
        for (int axis = 0; axis < 2; axis++)
            points[k][axis] += origin[axis];
    }
    for (int c = 0; c < 1 << mesh->dimension; c++) {
        const int landmark = piece[c ^ w.corner];
        pdw_element_corners(mesh, child)[c] = vertices[landmark];
        if (landmark <= OPPOSITE) /* an old vertex keeps every bit of its position */
            memcpy(points[mesh->degree * ((c & 1) + (c >> 1) * row)], pdw_corner_point(mesh, w.element, c),
                   sizeof(pdw_point));
    }
    memcpy(pdw_element_points(mesh, child), points, pdw_element_size(mesh) * sizeof(pdw_point));
}

/* Rounding must leave the points of the core apart by a wide margin. */
static pdw_status check_core_size(const grading *g, wedge w, pdw_error *error) {
    const pdw_mesh *mesh = g->mesh;
    const double *at = pdw_corner_point(mesh, w.element, w.corner);
    for (int axis = 0; axis < mesh->dimension; axis++) {
        const double size =
            g->share * pdw_distance(at, pdw_corner_point(mesh, w.element, w.corner ^ (1 << axis)));
        if (size < 100 * mesh->degree * mesh->degree * pdw_rounding(at) ||
            size < 1e-30 * pdw_distance(mesh->low, mesh->high))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "elements of size %.2g at (%.10g, %.10g) would be lost in rounding; refine by "
                             "fewer levels or a smaller ratio",
                             size, at[0], at[1]);
    }
    return PDW_OK;
}

static pdw_status cut_wedge(const grading *g, wedge w, pdw_index *cuts, pdw_error *error) {
    pdw_mesh *mesh = g->mesh;
    PDW_TRY(check_core_size(g, w, error));
    int vertices[LANDMARKS] = {0};
    for (int c = 0; c < 1 << mesh->dimension; c++)
        vertices[c] = pdw_element_corners(mesh, w.element)[c ^ w.corner];
    for (int axis = 0; axis < mesh->dimension; axis++) {
        const pdw_key edge = pdw_edge_key(vertices[ORIGIN], vertices[END_A + axis]);
        PDW_TRY(pdw_index_insert(cuts, edge, mesh->vertex_count, &vertices[CUT_A + axis], error));
        mesh->vertex_count += vertices[CUT_A + axis] == mesh->vertex_count;
    }
    if (mesh->dimension == 2)
        vertices[CUT_INSIDE] = mesh->vertex_count++;
    shape_piece(g, w, pieces[0], vertices, pdw_mesh_add_child(mesh, w.element));
    if (mesh->dimension == 2)
        shape_piece(g, w, pieces[1], vertices, pdw_mesh_add_child(mesh, w.element));
    shape_piece(g, w, pieces[2], vertices, w.element);
    return PDW_OK;
}

/* Pieces keep their parent's axes, and so its side numbers. The new elements start at `first_child`. */
static pdw_status share_faces(const grading *g, int first_child, pdw_error *error) {
    pdw_mesh *mesh = g->mesh;
    for (int f = mesh->face_count - 1; f >= 0; f--) {
        pdw_face face = mesh->faces[f];
        const int w = face.element < g->old_count ? g->wedge_of[face.element] - 1 : -1;
        if (w < 0)
            continue;
        const int axis = face.side / 2, children = first_child + mesh->dimension * w;
        if ((face.side & 1) != (g->wedges[w].corner >> axis & 1)) {
            mesh->faces[f].element = children + axis;
        } else if (mesh->dimension == 2) {
            face.element = children + 1 - axis;
            PDW_TRY(pdw_mesh_add_face(mesh, face, error));
        }
    }
    return PDW_OK;
}

static pdw_status cut_level(const grading *g, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_index cuts = {.pool = &scratch};
    const int first_child = g->mesh->element_count;
    for (int w = 0; w < g->count; w++)
        PDW_TRY(cut_wedge(g, g->wedges[w], &cuts, error));
    g->mesh->physical_count = g->mesh->element_count;
    return share_faces(g, first_child, error);
}

/* A trapezoid only interpolates its parent's map, so a nearly tangled parent could give a tangled piece. */
static pdw_status check_pieces(const pdw_mesh *mesh, int first, pdw_error *error) {
    pdw_mesh_sampler grid;
    pdw_jacobian_grid(mesh, &grid);
    for (int e = first; e < mesh->element_count; e++) {
        double range[2];
        pdw_jacobian_range(mesh, &grid, e, range);
        if (!(range[0] > 0))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "refining tangles element %ld near (%.10g, %.10g); use a smaller ratio "
                             "or smaller elements there",
                             mesh->tags[e], pdw_corner_point(mesh, e, 0)[0], pdw_corner_point(mesh, e, 0)[1]);
    }
    return PDW_OK;
}

pdw_status pdw_mesh_grade(pdw_mesh *mesh, const bool *chosen, int levels, double ratio, pdw_error *error) {
    PDW_SCRATCH(scratch);
    grading g = {.mesh = mesh, .map = pdw_map_of(mesh), .share = 1 / ratio, .old_count = mesh->element_count};
    PDW_NEW(&scratch, g.wedge_of, g.old_count);
    for (int e = 0; e < g.old_count; e++)
        for (int c = 0; c < 1 << mesh->dimension; c++)
            if (chosen[pdw_element_corners(mesh, e)[c]]) {
                PDW_RESERVE(&scratch, g.wedges, g.count + 1);
                g.wedges[g.count++] = (wedge){e, c};
                g.wedge_of[e] = g.count;
            }
    PDW_TRY(pdw_mesh_reserve(mesh, (double)g.count * mesh->dimension * levels, error));
    for (int level = 0; level < levels && g.count > 0; level++)
        PDW_TRY(cut_level(&g, error));
    return check_pieces(mesh, g.old_count, error);
}

static pdw_status check_request(const pdw_mesh *mesh, int levels, double ratio, pdw_error *error) {
    if (levels < 0 || levels > PDW_MESH_MAX_LEVELS)
        return PDW_RAISE(PDW_BAD_INPUT, "'levels' must be from 0 to %d, not %d", PDW_MESH_MAX_LEVELS, levels);
    if (!(ratio > 1) || !isfinite(ratio))
        return PDW_RAISE(PDW_BAD_INPUT, "'ratio' must be above 1, not %g", ratio);
    if (mesh->element_count > mesh->physical_count || mesh->pair_count > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "a mesh is refined before it gets layers or periodic sides");
    return PDW_OK;
}

pdw_status pdw_mesh_refine(pdw_mesh *mesh, const double at[2], int levels, double ratio, pdw_error *error) {
    PDW_TRY(check_request(mesh, levels, ratio, error));
    const pdw_point target = {at[0], mesh->dimension == 2 ? at[1] : 0};
    double least = INFINITY;
    int nearest = -1;
    for (int e = 0; e < mesh->element_count; e++)
        for (int c = 0; c < 1 << mesh->dimension; c++) {
            const double distance = pdw_distance(target, pdw_corner_point(mesh, e, c));
            if (distance < least) {
                least = distance;
                nearest = pdw_element_corners(mesh, e)[c];
            }
        }
    if (nearest < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "no vertex is near (%g, %g)", target[0], target[1]);
    PDW_SCRATCH(scratch);
    bool *chosen;
    PDW_NEW(&scratch, chosen, mesh->vertex_count);
    chosen[nearest] = true;
    return pdw_mesh_grade(mesh, chosen, levels, ratio, error);
}

/* Leaves one chosen vertex at most in each element. A scrambled order of precedence keeps a fixed share of
 * them even along a staircase, so that few rounds are needed (Luby's method). */
static void thin_out(const pdw_mesh *mesh, bool *chosen) {
    const uint32_t scramble = 2654435761U;
    for (int e = 0; e < mesh->element_count; e++) {
        const int *corners = pdw_element_corners(mesh, e);
        for (int c = 1; c < 4; c++)
            for (int d = 0; d < c; d++)
                if (chosen[corners[c]] && chosen[corners[d]])
                    chosen[corners[corners[c] * scramble < corners[d] * scramble ? d : c]] = false;
    }
}

pdw_status pdw_mesh_refine_corners(pdw_mesh *mesh, int levels, double ratio, int *count, pdw_error *error) {
    *count = 0;
    PDW_TRY(check_request(mesh, levels, ratio, error));
    if (mesh->dimension == 1)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    pdw_outline outline;
    PDW_TRY(pdw_outline_trace(mesh, &scratch, &outline, error));
    const int old_vertices = mesh->vertex_count;
    bool *waiting, *chosen = NULL;
    PDW_NEW(&scratch, waiting, old_vertices);
    for (int v = 0; v < old_vertices; v++) {
        waiting[v] = pdw_outline_is_reentrant(&outline, v);
        *count += waiting[v];
    }
    for (int left = *count; left > 0;) {
        PDW_RESERVE(&scratch, chosen, mesh->vertex_count);
        memcpy(chosen, waiting, old_vertices * sizeof *chosen);
        thin_out(mesh, chosen);
        PDW_TRY(pdw_mesh_grade(mesh, chosen, levels, ratio, error));
        for (int v = 0; v < old_vertices; v++) {
            left -= chosen[v];
            waiting[v] = waiting[v] && !chosen[v];
        }
    }
    return PDW_OK;
}
