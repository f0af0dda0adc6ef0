/* The points go into a tree, which each element then searches: there are far fewer points than elements. */
#include "mesh/locate.h"

#include "mesh/lookup.h"
#include "mesh/outline.h"

enum { MOST_ITERATIONS = 40 };

typedef struct {
    pdw_map map;
    pdw_tree tree;
    const double *points;
    pdw_location *locations;
    double *misses;
} search;

/* Where Newton's method starts: the middle of a straight element, the nearest point of a curved one. */
static pdw_location first_guess(const pdw_map *map, int element, const pdw_point target) {
    const pdw_mesh *mesh = map->mesh;
    pdw_location guess = {.element = element};
    double least = INFINITY;
    for (int k = 0; k < pdw_element_size(mesh) && mesh->degree > 1; k++) {
        const double distance = pdw_distance(pdw_element_points(mesh, element)[k], target);
        if (distance < least) {
            least = distance;
            guess.reference[0] = map->nodes[k % (mesh->degree + 1)];
            guess.reference[1] = mesh->dimension == 2 ? map->nodes[k / (mesh->degree + 1)] : 0;
        }
    }
    return guess;
}

/* Newton's method for x(reference) = target, kept inside the element; with `side` >= 0, Gauss-Newton for the
 * nearest point of that side. Returns the distance that remains. */
static double approach(const pdw_map *map, const pdw_point target, int side, pdw_location *at) {
    if (side >= 0)
        at->reference[side / 2] = side & 1 ? 1 : -1;
    double moved = INFINITY;
    for (int iteration = 0;; iteration++) {
        double r[2], j[4], step[2] = {0, 0};
        pdw_map_at(map, at->element, at->reference, target, r, j);
        if (moved < 1e-11 || iteration == MOST_ITERATIONS)
            return hypot(r[0], r[1]);
        if (side < 0) {
            step[0] = (j[3] * r[0] - j[1] * r[1]) / pdw_determinant(j);
            step[1] = (j[0] * r[1] - j[2] * r[0]) / pdw_determinant(j);
        } else {
            const int along = side < 2;
            const double tangent[2] = {j[along], j[2 + along]};
            step[along] =
                (tangent[0] * r[0] + tangent[1] * r[1]) / (tangent[0] * tangent[0] + tangent[1] * tangent[1]);
        }
        moved = 0;
        for (int axis = 0; axis < (map->mesh->dimension == 2 ? 2 : 1); axis++) {
            const double next = fmax(-1, fmin(1, at->reference[axis] - step[axis]));
            moved += fabs(next - at->reference[axis]);
            at->reference[axis] = next;
        }
    }
}

double pdw_mesh_approach(const pdw_map *map, const pdw_point target, pdw_location *at) {
    return approach(map, target, -1, at);
}

/* Gives an element the points that are within `slack` of it, or of one side, and nearer than to any before.
 */
static void claim_points(search *s, int element, int side, double slack) {
    const pdw_mesh *mesh = s->map.mesh;
    pdw_point low, high;
    pdw_element_bounds(mesh, element, element + 1, low, high);
    const double size = high[0] - low[0] + high[1] - low[1];
    const double tolerance = slack + 1e-9 * size + pdw_rounding(low);
    const double bulge = mesh->degree > 1 ? 0.1 * size : 0; /* a curve passes the box around its points */
    const int count = pdw_tree_search(&s->tree, low, high, tolerance + bulge);
    for (int k = 0; k < count; k++) {
        const int i = s->tree.found[k];
        if (s->locations[i].element >= 0 && (element >= mesh->physical_count || s->misses[i] == 0))
            continue;
        pdw_location at = first_guess(&s->map, element, s->points + 2 * i);
        const double miss = approach(&s->map, s->points + 2 * i, side, &at);
        if (miss <= tolerance && miss < s->misses[i]) {
            s->locations[i] = at;
            s->misses[i] = miss;
        }
    }
}

pdw_status pdw_mesh_locate_strictly(const pdw_mesh *mesh, int count, const double *points,
                                    pdw_location *locations, double *misses, pdw_error *error) {
    PDW_SCRATCH(scratch);
    search s = {.map = pdw_map_of(mesh), .points = points, .locations = locations, .misses = misses};
    PDW_TRY(pdw_tree_build(&scratch, count, points, &s.tree, error));
    for (int i = 0; i < count; i++) {
        locations[i] = (pdw_location){.element = -1};
        misses[i] = INFINITY;
    }
    for (int e = 0; e < mesh->element_count && count > 0; e++)
        claim_points(&s, e, -1, 0);
    return PDW_OK;
}

/* Moves the points that no element holds onto a wall, if the true wall may pass through them. */
static pdw_status snap_to_walls(const pdw_mesh *mesh, int count, const double *points,
                                pdw_location *locations, double *misses, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *strays;
    PDW_NEW(&scratch, strays, 2 * (size_t)count);
    for (size_t k = 0; k < 2 * (size_t)count; k++)
        strays[k] = locations[k / 2].element < 0 ? points[k] : NAN;
    search s = {.map = pdw_map_of(mesh), .points = points, .locations = locations, .misses = misses};
    PDW_TRY(pdw_tree_build(&scratch, count, strays, &s.tree, error));
    if (s.tree.count == 0)
        return PDW_OK;
    pdw_outline outline;
    PDW_TRY(pdw_outline_trace(mesh, &scratch, &outline, error));
    const double file_precision = 1e-8 * pdw_distance(mesh->low, mesh->high);
    for (int f = 0; f < mesh->face_count; f++)
        if (mesh->faces[f].kind == PDW_FACE_BOUNDARY)
            claim_points(&s, mesh->faces[f].element, mesh->faces[f].side,
                         pdw_outline_slack(&outline, f) + file_precision);
    return PDW_OK;
}

pdw_status pdw_mesh_locate(const pdw_mesh *mesh, int count, const double *points, pdw_location *locations,
                           pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *misses;
    PDW_NEW(&scratch, misses, count);
    PDW_TRY(pdw_mesh_locate_strictly(mesh, count, points, locations, misses, error));
    return mesh->dimension == 2 ? snap_to_walls(mesh, count, points, locations, misses, error) : PDW_OK;
}
