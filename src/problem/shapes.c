/* Outlines are found in long double, so that one far larger than the box is still sharp within it. */
#include "problem/shapes.h"

enum { BLOCK = 16, ELLIPSE_MARKS = 16, MOST_BREAKS = 64 };

typedef struct {
    long double x, y;
} vector;

static vector between(const pdw_point from, const pdw_point to) {
    return (vector){(long double)to[0] - from[0], (long double)to[1] - from[1]};
}

static long double dot(vector a, vector b) {
    return a.x * b.x + a.y * b.y;
}

static long double cross(vector a, vector b) {
    return a.x * b.y - a.y * b.x;
}

static bool overlap(const pdw_point low, const pdw_point high, const pdw_point a, const pdw_point b) {
    for (int d = 0; d < 2; d++)
        if ((a[d] < low[d] && b[d] < low[d]) || (a[d] > high[d] && b[d] > high[d]))
            return false;
    return true;
}

/* Ellipses */

/* In the frame in which the ellipse is the unit circle. */
static vector scaled(const pdw_shape *shape, const pdw_point from, const pdw_point to) {
    const vector v = between(from, to), axis = {shape->axis[0], shape->axis[1]};
    return (vector){dot(axis, v) / shape->radii[0], cross(axis, v) / shape->radii[1]};
}

static long double square_at(vector start, vector way, long double share) {
    const vector at = {start.x + share * way.x, start.y + share * way.y};
    return dot(at, at);
}

/* The box has a point outside, and one inside. */
static bool ellipse_meets(const pdw_shape *shape, const pdw_point low, const pdw_point high) {
    const pdw_point ring[] = {{low[0], low[1]}, {high[0], low[1]}, {high[0], high[1]}, {low[0], high[1]}};
    bool has_outside = false, has_inside = overlap(low, high, shape->centre, shape->centre);
    for (int k = 0; k < 4; k++) {
        const vector start = scaled(shape, shape->centre, ring[k]),
                     way = scaled(shape, ring[k], ring[(k + 1) % 4]);
        const long double along = -dot(start, way), square = dot(way, way);
        has_outside |= dot(start, start) >= 1;
        has_inside |= square_at(start, way, along <= 0 ? 0 : along >= square ? 1 : along / square) <= 1;
    }
    return has_outside && has_inside;
}

/* Polygons */

/* The first edge from k on that may lie in the box with the opposite corners a and b. */
static int next_edge(const pdw_shape *shape, int k, const pdw_point a, const pdw_point b) {
    while (k < shape->edge_count && k % BLOCK == 0 &&
           !overlap(shape->blocks[k / BLOCK].ends[0], shape->blocks[k / BLOCK].ends[1], a, b))
        k += BLOCK;
    return k;
}

static bool polygon_covers(const pdw_shape *shape, const pdw_point at) {
    const pdw_point far = {INFINITY, at[1]};
    bool inside = false;
    for (int k = next_edge(shape, 0, at, far); k < shape->edge_count; k = next_edge(shape, k + 1, at, far)) {
        const double *a = shape->edges[k].ends[0], *b = shape->edges[k].ends[1];
        inside ^=
            (a[1] > at[1]) != (b[1] > at[1]) && (cross(between(a, b), between(a, at)) > 0) == (b[1] > a[1]);
    }
    return inside;
}

/* An edge whose bounds overlap the box meets it, unless all four corners are on one side of its line. */
static bool polygon_meets(const pdw_shape *shape, const pdw_point low, const pdw_point high) {
    for (int k = next_edge(shape, 0, low, high); k < shape->edge_count;
         k = next_edge(shape, k + 1, low, high)) {
        const double *a = shape->edges[k].ends[0], *b = shape->edges[k].ends[1];
        if (!overlap(low, high, a, b))
            continue;
        const bool rises = (b[0] > a[0]) == (b[1] > a[1]);
        const pdw_point one = {low[0], rises ? high[1] : low[1]}, other = {high[0], rises ? low[1] : high[1]};
        if (cross(between(a, b), between(a, one)) * cross(between(a, b), between(a, other)) <= 0)
            return true;
    }
    return false;
}

static pdw_status measure_polygon(pdw_pool *pool, pdw_shape *shape, pdw_error *error) {
    PDW_NEW(pool, shape->blocks, shape->edge_count / BLOCK + 1);
    const double *origin = shape->edges->ends[0];
    double twice_area = 0, perimeter = 0;
    for (int k = 0; k < shape->edge_count; k++) {
        const double *a = shape->edges[k].ends[0], *b = shape->edges[k].ends[1];
        double *low = shape->blocks[k / BLOCK].ends[0], *high = shape->blocks[k / BLOCK].ends[1];
        for (int d = 0; d < 2; d++) {
            low[d] = fmin(k % BLOCK ? low[d] : INFINITY, fmin(a[d], b[d]));
            high[d] = fmax(k % BLOCK ? high[d] : -INFINITY, fmax(a[d], b[d]));
            shape->low[d] = fmin(k ? shape->low[d] : INFINITY, low[d]);
            shape->high[d] = fmax(k ? shape->high[d] : -INFINITY, high[d]);
        }
        twice_area += (double)cross(between(origin, a), between(origin, b));
        perimeter += pdw_distance(a, b);
    }
    shape->width = perimeter > 0 ? fabs(twice_area) / perimeter : 0;
    return PDW_OK;
}

/* Any shape */

pdw_status pdw_shape_measure(pdw_pool *pool, pdw_shape *shape, pdw_error *error) {
    if (shape->kind == PDW_POLYGON)
        return measure_polygon(pool, shape, error);
    shape->width = shape->kind == PDW_ELLIPSE ? fmin(shape->radii[0], shape->radii[1]) : INFINITY;
    for (int d = 0; d < 2 && shape->kind == PDW_ELLIPSE; d++) {
        const double reach = hypot(shape->radii[0] * shape->axis[d], shape->radii[1] * shape->axis[1 - d]) *
                             (1 + 4 * DBL_EPSILON);
        shape->low[d] = nextafter(shape->centre[d] - reach, -INFINITY);
        shape->high[d] = nextafter(shape->centre[d] + reach, INFINITY);
    }
    return PDW_OK;
}

bool pdw_shape_covers(const pdw_shape *shape, const pdw_point at) {
    if (!overlap(shape->low, shape->high, at, at))
        return false;
    return shape->kind == PDW_ELLIPSE   ? square_at(scaled(shape, shape->centre, at), (vector){0}, 0) < 1
           : shape->kind == PDW_POLYGON ? polygon_covers(shape, at)
                                        : pdw_function_at(&shape->inside, at[0], at[1], 0) != 0;
}

bool pdw_shape_meets(const pdw_shape *shape, const pdw_point low, const pdw_point high) {
    if (!overlap(shape->low, shape->high, low, high))
        return false;
    return shape->kind == PDW_ELLIPSE ? ellipse_meets(shape, low, high)
           : shape->kind == PDW_POLYGON
               ? polygon_meets(shape, low, high)
               : pdw_function_bounds(&shape->inside, &(pdw_range){{low[0], low[1]}, {high[0], high[1]}})
                     .is_broken;
}

void pdw_shape_cross(const pdw_shape *shape, const pdw_point from, const pdw_point to,
                     void (*report)(void *context, double share), void *context) {
    if (!overlap(shape->low, shape->high, from, to))
        return;
    double shares[MOST_BREAKS];
    int count = shape->kind == PDW_INEQUALITY
                    ? pdw_function_breaks(&shape->inside, from, to, MOST_BREAKS, shares)
                    : 0;
    if (shape->kind == PDW_ELLIPSE) { /* to either side of the nearest approach */
        const vector start = scaled(shape, shape->centre, from), way = scaled(shape, from, to);
        const long double nearest = -dot(start, way) / dot(way, way),
                          square = (1 - square_at(start, way, nearest)) / dot(way, way);
        for (int sign = -1; sign <= 1 && square > 0; sign += 2)
            shares[count++] = (double)(nearest + sign * sqrtl(square));
    }
    for (int k = 0; k < count; k++)
        if (shares[k] >= 0 && shares[k] <= 1)
            report(context, shares[k]);
    const vector way = between(from, to);
    for (int k = next_edge(shape, 0, from, to); k < shape->edge_count;
         k = next_edge(shape, k + 1, from, to)) {
        const vector a = between(from, shape->edges[k].ends[0]), b = between(from, shape->edges[k].ends[1]);
        const long double before = cross(way, a), after = cross(way, b);
        if ((before > 0) == (after > 0))
            continue;
        const long double share =
            (dot(way, a) * after - dot(way, b) * before) / (after - before) / dot(way, way);
        if (share >= 0 && share <= 1)
            report(context, (double)share);
    }
}

/* Of a polygon, its corners and the middles of its edges. */
bool pdw_shape_mark(const pdw_shape *shape, int k, pdw_point at) {
    if (k >= (shape->kind == PDW_ELLIPSE ? ELLIPSE_MARKS : 2 * shape->edge_count))
        return false;
    if (shape->kind == PDW_ELLIPSE) {
        const double along = shape->radii[0] * cos(2 * M_PI * k / ELLIPSE_MARKS),
                     across = shape->radii[1] * sin(2 * M_PI * k / ELLIPSE_MARKS);
        at[0] = shape->centre[0] + along * shape->axis[0] - across * shape->axis[1];
        at[1] = shape->centre[1] + along * shape->axis[1] + across * shape->axis[0];
    } else {
        for (int d = 0; d < 2; d++)
            at[d] = (shape->edges[k / 2].ends[0][d] + shape->edges[k / 2].ends[k % 2][d]) / 2;
    }
    return true;
}
