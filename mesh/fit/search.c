/* Searching a polygon for unknown interfaces, by quartering the boxes that one may enter. All lengths are in
 * units of the polygon's bounding box. */
#include "mesh/fit/fit.h"

enum { MOST_BOXES = 3000, MOST_SEGMENTS = 3 * PDW_RING_POINTS * 2 * PDW_ARC_DEGREE };

/* Boxes that touch a known interface can never be cleared, and are given up at this width. */
static const double finest_beside = 1.0 / 32;

/* How far a gentle arc may stray from the segments between its nodes. */
static const double slack = 0.004;

typedef struct {
    const pdw_interfaces *interfaces;
    pdw_point origin, size;
    int outline_count, known_count, boxes_left;
    pdw_point outline[PDW_RING_POINTS][2], known[MOST_SEGMENTS][2];
    double least_width;
    double *found;
} search;

static void to_units(const search *s, const pdw_point at, pdw_point scaled) {
    for (int axis = 0; axis < 2; axis++)
        scaled[axis] = (at[axis] - s->origin[axis]) / s->size[axis];
}

static void from_units(const search *s, double x, double y, pdw_point at) {
    at[0] = s->origin[0] + x * s->size[0];
    at[1] = s->origin[1] + y * s->size[1];
}

static bool is_near(int count, pdw_point (*segments)[2], double x, double y, double reach) {
    for (int k = 0; k < count; k++) {
        const double *a = segments[k][0], *b = segments[k][1];
        const double dx = b[0] - a[0], dy = b[1] - a[1], px = x - a[0], py = y - a[1];
        const double along = px * dx + py * dy, square = dx * dx + dy * dy;
        const double t = along <= 0 ? 0 : along >= square ? 1 : along / square;
        if ((px - t * dx) * (px - t * dx) + (py - t * dy) * (py - t * dy) <= reach * reach)
            return true;
    }
    return false;
}

/* A ray from a point inside meets the outline an odd number of times. */
static bool is_inside(const search *s, double x, double y) {
    bool inside = false;
    for (int k = 0; k < s->outline_count; k++) {
        const double *a = s->outline[k][0], *b = s->outline[k][1];
        inside ^= (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    }
    return inside;
}

/* The box about (x, y). */
static pdw_finding visit(search *s, double x, double y, double width) {
    const pdw_interfaces *ask = s->interfaces;
    const double radius = width * M_SQRT1_2;
    pdw_point low, high, centre;
    from_units(s, x - width / 2, y - width / 2, low);
    from_units(s, x + width / 2, y + width / 2, high);
    if (!ask->may_enter(ask->context, low, high))
        return PDW_CLEAR;
    const bool inside = is_inside(s, x, y), straddles = is_near(s->outline_count, s->outline, x, y, radius);
    const bool is_beside = is_near(s->known_count, s->known, x, y, radius + slack);
    if ((!inside && !straddles) || (is_beside && width <= finest_beside))
        return PDW_CLEAR;
    double share;
    if (!is_beside && !straddles && ask->crossings(ask->context, low, high, 1, &share)) {
        from_units(s, x + (share - 0.5) * width, y + (share - 0.5) * width, s->found);
        return PDW_CROSSED;
    }
    if (--s->boxes_left < 0)
        return PDW_DOUBTFUL;
    from_units(s, x, y, centre);
    if (width < finest_beside && (width < s->least_width || 4 * width * fmax(s->size[0], s->size[1]) <
                                                                ask->smallest(ask->context, centre)))
        return inside ? PDW_DOUBTFUL : PDW_CLEAR;
    pdw_finding worst = PDW_CLEAR;
    for (int c = 0; c < 4 && worst != PDW_CROSSED; c++) {
        const pdw_finding finding =
            visit(s, x + (c & 1 ? width : -width) / 4, y + (c & 2 ? width : -width) / 4, width / 2);
        worst = finding > worst ? finding : worst;
    }
    return worst;
}

static void add_known(search *s, const pdw_point a, const pdw_point b) {
    to_units(s, a, s->known[s->known_count][0]);
    to_units(s, b, s->known[s->known_count++][1]);
}

static void add_arc(search *s, const pdw_finder *finder, const pdw_arc *arc) {
    for (int half = 0; half < 2; half++) {
        pdw_point at[PDW_ARC_POINTS];
        for (int k = 0; k < PDW_ARC_POINTS; k++)
            for (int axis = 0; axis < 2; axis++)
                at[k][axis] = pdw_between(arc->ends[half][axis], arc->middle[axis], finder->nodes[k]) +
                              arc->bulge[half][k][axis];
        for (int k = 0; k < PDW_ARC_DEGREE; k++)
            add_known(s, at[k], at[k + 1]);
    }
}

pdw_finding pdw_search_polygon(const pdw_finder *finder, const pdw_polygon *polygon, int count,
                               const pdw_link *known, pdw_point at) {
    search s = {.interfaces = finder->interfaces, .outline_count = polygon->count, .boxes_left = MOST_BOXES};
    s.found = at;
    const double margin = 16 * finder->hair; /* leaves out interfaces along the sides of a rectangle */
    for (int axis = 0; axis < 2; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < polygon->count; k++) {
            low = fmin(low, polygon->at[k][axis]);
            high = fmax(high, polygon->at[k][axis]);
        }
        s.origin[axis] = low + margin;
        s.size[axis] = fmax(high - low - 2 * margin, margin);
    }
    s.least_width = margin / fmin(s.size[0], s.size[1]);
    for (int k = 0; k < polygon->count; k++)
        for (int end = 0; end < 2; end++)
            to_units(&s, polygon->at[(k + end) % polygon->count], s.outline[k][end]);
    for (int k = 0; k < count; k++)
        if (known[k].arc >= 0)
            add_arc(&s, finder, &finder->arcs[known[k].arc]);
        else
            add_known(&s, known[k].ends[0], known[k].ends[1]);
    return visit(&s, 0.5, 0.5, 1);
}
