/* Dividing polygons, and splitting them about their centres into quadrilaterals. The piece at a polygon's
 * point has the map of Gordon and Hall, x(u, v) = bilinear + (1 - v) bulge_0(u) + (1 - u) bulge_1(v), where u
 * runs along the side that leaves the point and v along the one that arrives. */
#include "mesh/fit/fit.h"

#include <string.h>

static const double widest_angle = 150 * M_PI / 180, widest_in_triangle = 160 * M_PI / 180;
static const double least_jacobian = 0.08; /* of the largest in a piece */

static const pdw_point flat[PDW_ARC_POINTS];

typedef struct {
    pdw_point corners[4]; /* the point, the middles of its two sides, and the centre */
    const pdw_point *bulge[2], *slope[2];
} piece;

static int next(const pdw_polygon *polygon, int k, int steps) {
    return (k + steps + polygon->count) % polygon->count;
}

static double chord_middle(const pdw_polygon *polygon, int side, int axis) {
    return (polygon->at[side][axis] + polygon->at[next(polygon, side, 1)][axis]) / 2;
}

static double middle(const pdw_finder *finder, const pdw_polygon *polygon, int side, int axis) {
    return polygon->arcs[side] >= 0 ? finder->arcs[polygon->arcs[side]].middle[axis]
                                    : chord_middle(polygon, side, axis);
}

/* The mean of the points, which follows curved sides part of the way. A rectangle's is exactly in line with
 * the middles of its sides. */
static double centre(const pdw_finder *finder, const pdw_polygon *polygon, int axis) {
    double spread = 0, bulge = 0;
    for (int k = 0; k < polygon->count; k++) {
        spread += polygon->at[k][axis] - polygon->at[0][axis];
        bulge += middle(finder, polygon, k, axis) - chord_middle(polygon, k, axis);
    }
    const double mean = polygon->count == 4
                            ? (chord_middle(polygon, 0, axis) + chord_middle(polygon, 2, axis)) / 2
                            : polygon->at[0][axis] + spread / polygon->count;
    return mean + polygon->lean * bulge / polygon->count;
}

static piece piece_at(const pdw_finder *finder, const pdw_polygon *polygon, int k) {
    const int sides[2] = {k, next(polygon, k, -1)};
    piece p = {.bulge = {flat, flat}, .slope = {flat, flat}};
    for (int axis = 0; axis < 2; axis++) {
        p.corners[0][axis] = polygon->at[k][axis];
        p.corners[1][axis] = middle(finder, polygon, sides[0], axis);
        p.corners[2][axis] = middle(finder, polygon, sides[1], axis);
        p.corners[3][axis] = centre(finder, polygon, axis);
    }
    for (int way = 0; way < 2; way++)
        if (polygon->arcs[sides[way]] >= 0) {
            const pdw_arc *arc = &finder->arcs[polygon->arcs[sides[way]]];
            p.bulge[way] = arc->bulge[pdw_half_at(arc, polygon->at[k])];
            p.slope[way] = arc->slope[pdw_half_at(arc, polygon->at[k])];
        }
    return p;
}

/* dx/du (way 0) or dx/dv (way 1), at the nodes `along` that way and `across` it. */
static void tangent(const pdw_finder *finder, const piece *p, int way, int along, int across,
                    pdw_point result) {
    const double t = finder->nodes[across];
    for (int axis = 0; axis < 2; axis++)
        result[axis] =
            (1 - t) * (p->corners[1 + way][axis] - p->corners[0][axis] + p->slope[way][along][axis]) +
            t * (p->corners[3][axis] - p->corners[2 - way][axis]) - p->bulge[1 - way][across][axis];
}

/* The least Jacobian over the largest. */
static double evenness(const pdw_finder *finder, const piece *p) {
    const int step = p->bulge[0] == flat && p->bulge[1] == flat ? PDW_ARC_DEGREE : 1;
    double least = INFINITY, most = 0;
    for (int j = 0; j < PDW_ARC_POINTS; j += step)
        for (int i = 0; i < PDW_ARC_POINTS; i += step) {
            pdw_point by_u, by_v;
            tangent(finder, p, 0, i, j, by_u);
            tangent(finder, p, 1, j, i, by_v);
            const double determinant = pdw_cross(by_u, by_v);
            least = determinant < least ? determinant : least;
            most = determinant > most ? determinant : most;
        }
    /* No piece is so thin that rounding its points could tangle it. */
    return least > 16 * finder->hair * pdw_distance(p->corners[0], p->corners[3]) ? least / most : 0;
}

/* Puts the centre where the worst piece is most even, and returns how even that is. */
static double place_centre(const pdw_finder *finder, pdw_polygon *polygon) {
    static const double leans[] = {1.5, 1, 0.5, 0.75, 2};
    bool is_curved = false;
    for (int k = 0; k < polygon->count; k++)
        is_curved |= polygon->arcs[k] >= 0;
    pdw_polygon trial = *polygon;
    double best = 0;
    for (size_t i = 0; i < (is_curved ? sizeof leans / sizeof *leans : 1) && best < 0.3; i++) {
        double worst = 1;
        trial.lean = leans[i];
        for (int k = 0; k < trial.count && worst > best; k++) {
            const piece p = piece_at(finder, &trial, k);
            worst = fmin(worst, evenness(finder, &p));
        }
        polygon->lean = worst > best ? trial.lean : polygon->lean;
        best = fmax(best, worst);
    }
    return best;
}

/* Anticlockwise from one direction to another, from 0 to 2 pi. */
static double turn(const pdw_point unit, const pdw_point from, const pdw_point to) {
    const double x[2] = {from[0] / unit[0], to[0] / unit[0]}, y[2] = {from[1] / unit[1], to[1] / unit[1]};
    return M_PI - atan2(x[0] * y[1] - y[0] * x[1], -x[0] * x[1] - y[0] * y[1]);
}

/* The part from point `first` round to point `last`, closed by an arc. */
static pdw_polygon part_of(const pdw_polygon *polygon, int first, int last, int arc) {
    pdw_polygon part = {.count = next(polygon, last, -first) + 1};
    for (int k = 0; k < part.count; k++) {
        memcpy(part.at[k], polygon->at[next(polygon, first, k)], sizeof(pdw_point));
        part.arcs[k] = k + 1 < part.count ? polygon->arcs[next(polygon, first, k)] : arc;
    }
    return part;
}

static bool cut(const pdw_finder *finder, const pdw_polygon *polygon, const int ends[2], int arc, int count,
                const pdw_link *chords, pdw_division *division) {
    for (int way = 0; way < 2; way++) {
        const pdw_polygon part = part_of(polygon, ends[way], ends[1 - way], arc);
        if (part.count < 3 || !pdw_divide(finder, &part, count, chords, division))
            return false;
    }
    return true;
}

/* Keeps a polygon whole if it splits well. If not, cuts its widest angle by the diagonal that leaves the
 * least angle largest. */
static bool divide_by_diagonals(const pdw_finder *finder, const pdw_polygon *polygon,
                                pdw_division *division) {
    pdw_point leaving[PDW_RING_POINTS], arriving;
    double angles[PDW_RING_POINTS] = {0}, best = 0;
    int ends[2] = {0, -1};

    for (int k = 0; k < polygon->count; k++) {
        const piece p = piece_at(finder, polygon, k);
        tangent(finder, &p, 0, 0, 0, leaving[k]);
        tangent(finder, &p, 1, 0, 0, arriving);
        angles[k] = turn(division->unit, leaving[k], arriving);
        ends[0] = angles[k] > angles[ends[0]] ? k : ends[0];
    }
    const double limit = polygon->count > 3 ? widest_angle : division->is_lenient ? M_PI : widest_in_triangle;
    pdw_polygon whole = *polygon;
    if (angles[ends[0]] < limit && place_centre(finder, &whole) > least_jacobian) {
        division->polygons[division->count++] = whole;
        return true;
    }
    for (int steps = 2; steps < polygon->count - 1; steps++) {
        const int pair[2] = {ends[0], next(polygon, ends[0], steps)};
        double least = M_PI;
        for (int end = 0; end < 2; end++) {
            const double *from = polygon->at[pair[end]], *to = polygon->at[pair[1 - end]];
            const double angle =
                turn(division->unit, leaving[pair[end]], (pdw_point){to[0] - from[0], to[1] - from[1]});
            least = fmin(least, fmin(angle, angles[pair[end]] - angle));
        }
        if (least > best) {
            best = least;
            ends[1] = pair[1];
        }
    }
    return ends[1] >= 0 && cut(finder, polygon, ends, PDW_NO_ARC, 0, NULL, division);
}

bool pdw_divide(const pdw_finder *finder, const pdw_polygon *polygon, int count, const pdw_link *chords,
                pdw_division *division) {
    if (count == 0)
        return divide_by_diagonals(finder, polygon, division);
    int ends[2] = {-1, -1};
    for (int k = 0; k < 2 * polygon->count; k++)
        if (pdw_same(polygon->at[k / 2], chords->ends[k % 2]))
            ends[k % 2] = k / 2;
    return ends[0] < 0 || ends[1] < 0
               ? pdw_divide(finder, polygon, count - 1, chords + 1, division)
               : cut(finder, polygon, ends, chords->arc, count - 1, chords + 1, division);
}

/* The place in tensor order of node (i, j) of a piece, after k quarter turns. Turning piece k so gives all
 * four of a quadrilateral its axes. */
static int turned(int degree, int k, int i, int j) {
    return k % 4 ? turned(degree, k - 1, degree - j, i) : i + (degree + 1) * j;
}

static void place_points(const pdw_finder *finder, const piece *p, int k, int degree, pdw_point *points) {
    const int step = PDW_ARC_DEGREE / degree;
    for (int j = 0; j <= degree; j++)
        for (int i = 0; i <= degree; i++) {
            const double u = finder->nodes[i * step], v = finder->nodes[j * step];
            double *point = points[turned(degree, k, i, j)];
            for (int axis = 0; axis < 2; axis++)
                point[axis] = pdw_between(pdw_between(p->corners[0][axis], p->corners[1][axis], u),
                                          pdw_between(p->corners[2][axis], p->corners[3][axis], u), v) +
                              (1 - v) * p->bulge[0][i * step][axis] + (1 - u) * p->bulge[1][j * step][axis];
        }
}

pdw_status pdw_add_pieces(const pdw_finder *finder, const pdw_polygon *polygon, pdw_new_vertices *vertices,
                          pdw_mesh *mesh, pdw_error *error) {
    PDW_TRY(pdw_mesh_reserve(mesh, polygon->count, error));
    for (int k = 0; k < polygon->count; k++) {
        const piece p = piece_at(finder, polygon, k);
        const int e = mesh->element_count++;
        place_points(finder, &p, k, mesh->degree, pdw_element_points(mesh, e));
        for (int c = 0; c < 4; c++) {
            const pdw_key key = pdw_points_key(1, (const double *[]){pdw_corner_point(mesh, e, c)});
            PDW_TRY(pdw_index_insert(&vertices->index, key, (int)vertices->index.count,
                                     &pdw_element_corners(mesh, e)[c], error));
        }
        PDW_RESERVE(vertices->index.pool, vertices->stars, vertices->index.count);
        pdw_star *star = &vertices->stars[pdw_element_corners(mesh, e)[turned(1, k, 0, 0)]];
        for (int way = 0; way < 2; way++)
            if (polygon->arcs[next(polygon, k, -way)] != PDW_NO_ARC) {
                pdw_point along;
                tangent(finder, &p, way, 0, 0, along);
                star->ends++;
                for (int axis = 0; axis < 2; axis++)
                    star->pull[axis] += along[axis] / hypot(along[0], along[1]);
            }
        for (pdw_face face = {.element = e}; face.side < 4; face.side++) {
            face.label =
                1 + pdw_finder_side(finder, pdw_face_end(mesh, &face, 0), pdw_face_end(mesh, &face, 1));
            PDW_TRY(face.label ? pdw_mesh_add_face(mesh, face, error) : PDW_OK);
        }
    }
    mesh->physical_count = mesh->element_count;
    mesh->vertex_count = (int)vertices->index.count;
    return PDW_OK;
}
