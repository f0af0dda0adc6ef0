/* Moving vertices along their edges and diagonals onto interfaces, so that cutting leaves no slivers. */
#include "mesh/fit/fit.h"

#include <string.h>

/* Of an edge or diagonal. It is no round share, which round sizes would tie with. */
static const double reach = 0.35;

/* Sets of directions have a bit for each pair of signs of dx and dy. Opposite bits add up to 8. */
enum { ALONG_X = 1 << 3 | 1 << 5, ALONG_Y = 1 << 1 | 1 << 7 };

typedef struct {
    int rails;       /* the directions of its edges that lie along an interface */
    double distance; /* to the target; 0 if it has none */
    pdw_point target;
} move;

static int direction(const pdw_point from, const pdw_point to) {
    return 4 + (to[0] > from[0]) - (to[0] < from[0]) + 3 * ((to[1] > from[1]) - (to[1] < from[1]));
}

static bool is_on_side(const pdw_finder *finder, const pdw_point at, int axis) {
    return at[axis] == finder->low[axis] || at[axis] == finder->high[axis];
}

/* A vertex stays on its side of the box, and on its interface: it may only slide where they run straight on.
 */
static bool may_move(const pdw_finder *finder, const pdw_vertex *vertex, int rails, int way) {
    if (vertex->is_held || vertex->is_corner || (!rails && pdw_finder_is_on(finder, vertex->at)))
        return false;
    rails |=
        (is_on_side(finder, vertex->at, 0) ? ALONG_Y : 0) | (is_on_side(finder, vertex->at, 1) ? ALONG_X : 0);
    return !rails || rails == (1 << way | 1 << (8 - way));
}

static void find_rails(const pdw_finder *finder, const pdw_vertex *vertices, const int ends[2], move *moves) {
    const double *a = vertices[ends[0]].at, *b = vertices[ends[1]].at;
    if (pdw_finder_is_along(finder, a, b)) {
        moves[ends[0]].rails |= 1 << direction(a, b);
        moves[ends[1]].rails |= 1 << direction(b, a);
    }
}

static pdw_status find_targets(pdw_finder *finder, const pdw_vertex *vertices, const int ends[2], move *moves,
                               pdw_error *error) {
    pdw_crossings *crossings;
    PDW_TRY(pdw_finder_edge(finder, vertices[ends[0]].at, vertices[ends[1]].at, &crossings, error));
    for (int k = 0; k < 2 * crossings->count; k++) {
        const pdw_vertex *vertex = &vertices[ends[k % 2]];
        const double *target = crossings->at[k / 2], *other = vertices[ends[1 - k % 2]].at;
        const double distance = pdw_distance(vertex->at, target), length = pdw_distance(vertex->at, other);
        move *m = &moves[ends[k % 2]];
        if (distance < reach * length && (m->distance == 0 || distance < m->distance) &&
            may_move(finder, vertex, m->rails, direction(vertex->at, other)) &&
            length > finder->interfaces->smallest(finder->interfaces->context, target))
            *m = (move){m->rails, distance, {target[0], target[1]}};
    }
    return PDW_OK;
}

/* A vertex on a periodic side moves only if its image does likewise. */
static pdw_status agree(const pdw_finder *finder, int axis, int count, const pdw_vertex *vertices,
                        move *moves, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_index images = {.pool = &scratch};
    for (int v = 0, image; v < count; v++) {
        if (!is_on_side(finder, vertices[v].at, axis))
            continue;
        const pdw_point place = {vertices[v].at[1 - axis], 0};
        PDW_TRY(pdw_index_insert(&images, pdw_points_key(1, (const double *[]){place}), v, &image, error));
        if (moves[v].distance != moves[image].distance ||
            moves[v].target[1 - axis] != moves[image].target[1 - axis])
            moves[v].distance = moves[image].distance = 0;
    }
    return PDW_OK;
}

/* Each corner takes the nearest vertex of its element, unless that is not free. */
static pdw_status take_corners(const pdw_finder *finder, const pdw_mesh *mesh, int count,
                               const double *corners, bool *touched, pdw_vertex *vertices, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_location *places;
    PDW_NEW(&scratch, places, count);
    PDW_TRY(pdw_mesh_locate(mesh, count, corners, places, error));
    for (int k = 0; k < count; k++) {
        const double *xi = places[k].reference;
        if (places[k].element < 0)
            continue;
        pdw_vertex *vertex =
            &vertices[pdw_element_corners(mesh, places[k].element)[(xi[0] > 0) + 2 * (xi[1] > 0)]];
        if (!vertex->is_held && !vertex->is_corner && pdw_finder_side(finder, vertex->at, vertex->at) < 0)
            *vertex = (pdw_vertex){{corners[2 * k], corners[2 * k + 1]}, .is_corner = true};
    }
    for (int k = 0; k < 4 * mesh->element_count; k++)
        touched[k / 4] |= vertices[mesh->corners[k]].is_corner;
    return PDW_OK;
}

pdw_status pdw_snap(pdw_finder *finder, const pdw_mesh *mesh, int count, const double *corners, bool *touched,
                    pdw_vertex *vertices, pdw_error *error) {
    PDW_SCRATCH(scratch);
    move *moves;
    PDW_NEW(&scratch, moves, mesh->vertex_count);
    PDW_TRY(count ? take_corners(finder, mesh, count, corners, touched, vertices, error) : PDW_OK);
    for (int pass = 0; pass < 2; pass++)
        for (int e = 0; e < mesh->element_count; e++)
            for (pdw_face face = {.element = e}; face.side < 4 && touched[e]; face.side++) {
                const int ends[2] = {pdw_face_vertex(mesh, &face, 0), pdw_face_vertex(mesh, &face, 1)};
                if (pass == 0)
                    find_rails(finder, vertices, ends, moves);
                else
                    PDW_TRY(find_targets(finder, vertices, ends, moves, error));
            }
    for (int e = 0; e < mesh->element_count; e++)
        for (int k = 0; k < 2 && touched[e]; k++) {
            const int *around = pdw_element_corners(mesh, e);
            PDW_TRY(find_targets(finder, vertices, (int[]){around[k], around[3 - k]}, moves, error));
        }
    for (int axis = 0; axis < 2; axis++)
        PDW_TRY(finder->periodic[axis] ? agree(finder, axis, mesh->vertex_count, vertices, moves, error)
                                       : PDW_OK);
    for (int k = 0; k < 4 * mesh->element_count; k++) {
        const int v = mesh->corners[k];
        if (moves[v].distance > 0) {
            memcpy(vertices[v].at, moves[v].target, sizeof(pdw_point));
            touched[k / 4] = true;
        }
    }
    return PDW_OK;
}
