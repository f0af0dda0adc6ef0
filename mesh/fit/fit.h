/* What the files that fit a mesh to interfaces share. Points, edges and arcs are known by their positions, to
 * the bit, so that what has been found about them outlasts the numbering of a mesh. */
#ifndef PDW_MESH_FIT_FIT_H
#define PDW_MESH_FIT_FIT_H

#include "mesh/adapt.h"
#include "mesh/lookup.h"

enum {
    PDW_ARC_DEGREE = 8,
    PDW_ARC_POINTS = PDW_ARC_DEGREE + 1,
    PDW_EDGE_CROSSINGS = 2, /* the most that an edge may have */
    PDW_RING_POINTS = 4 * (1 + PDW_EDGE_CROSSINGS)
};

/* What joins two points: nothing, a straight interface, or else the number of a curved one. */
enum { PDW_NO_ARC = -2, PDW_STRAIGHT = -1 };

/* A curved stretch of interface. Each half runs from its end to the middle, as u goes from 0 to 1. */
typedef struct {
    pdw_point ends[2], middle;
    pdw_point bulge[2][PDW_ARC_POINTS]; /* from the half's chord, at the nodes */
    pdw_point slope[2][PDW_ARC_POINTS]; /* d bulge / du */
} pdw_arc;

typedef struct {
    int count;                        /* 0 if it is crowded */
    bool is_crowded;                  /* it has too many crossings */
    int kept_in;                      /* the last round in which an element was cut at them */
    pdw_point at[PDW_EDGE_CROSSINGS]; /* from the end that pdw_precedes the other */
} pdw_crossings;

/* Asks the interfaces, and remembers their answers. */
typedef struct {
    pdw_pool pool; /* owns the arrays and indices here */
    const pdw_interfaces *interfaces;
    const bool *periodic;
    const double *low, *high;     /* of the box */
    double hair;                  /* a distance safely above round-off */
    double nodes[PDW_ARC_POINTS]; /* Gauss-Lobatto, on [0, 1] */
    pdw_index edge_index, arc_index;
    pdw_crossings *edges;
    pdw_arc *arcs;
    int arc_count;
} pdw_finder;

/* Anticlockwise. Side k runs from point k to the next. */
typedef struct {
    int count;
    pdw_point at[PDW_RING_POINTS];
    int arcs[PDW_RING_POINTS];
    double lean; /* how far its centre follows curved sides, in means of their bulges */
} pdw_polygon;

/* A stretch of interface between two points of an element's outline. */
typedef struct {
    const double *ends[2];
    int arc;
} pdw_link;

static inline bool pdw_same(const pdw_point a, const pdw_point b) {
    return a[0] == b[0] && a[1] == b[1];
}

static inline bool pdw_precedes(const pdw_point a, const pdw_point b) {
    return a[0] != b[0] ? a[0] < b[0] : a[1] < b[1];
}

static inline double pdw_cross(const pdw_point a, const pdw_point b) {
    return a[0] * b[1] - a[1] * b[0];
}

/* Exact at both ends, and where they are equal. */
static inline double pdw_between(double from, double to, double share) {
    return share == 1 ? to : from + share * (to - from);
}

/* Which half of an arc begins at this end. */
static inline int pdw_half_at(const pdw_arc *arc, const pdw_point end) {
    return !pdw_same(arc->ends[0], end);
}

/* finder.c */

/* The bits of one point, or a 128-bit digest of more. */
pdw_key pdw_points_key(int count, const double *const points[]);

void pdw_finder_init(pdw_finder *finder, const pdw_mesh *box, const pdw_interfaces *interfaces,
                     const bool periodic[2]);

/* Whether a point lies on an interface, to round-off; and whether a segment does. */
bool pdw_finder_is_on(const pdw_finder *finder, const pdw_point at);
bool pdw_finder_is_along(const pdw_finder *finder, const pdw_point a, const pdw_point b);

/* The side of the box that a segment lies on, or -1. */
int pdw_finder_side(const pdw_finder *finder, const pdw_point a, const pdw_point b);

/* Where interfaces cross an edge between its ends, or end on it; on a periodic side, on its image too. The
 * result lasts until the next call. */
pdw_status pdw_finder_edge(pdw_finder *finder, const pdw_point a, const pdw_point b,
                           pdw_crossings **crossings, pdw_error *error);

/* The height of an interface to the left of the chord from a to b, at a share of it, in lengths of the chord:
 * the one nearest to `guess`, and within `reach` of it. NaN if there is none. */
double pdw_finder_height(const pdw_finder *finder, const pdw_point a, const pdw_point b, double share,
                         double guess, double reach);

/* The smooth and gentle stretch of interface between two points, if there is one. */
pdw_status pdw_finder_arc(pdw_finder *finder, const pdw_point a, const pdw_point b, int *arc,
                          pdw_error *error);

/* snap.c */

typedef struct {
    pdw_point at;
    bool is_held;   /* it may not move, nor may an edge between two such be curved */
    bool is_corner; /* it has been put on a corner of the interfaces */
} pdw_vertex;

/* Moves vertices onto the `count` corners and the interfaces nearby, and adds the elements that this changes
 * to those that are `touched` by an interface. */
pdw_status pdw_snap(pdw_finder *finder, const pdw_mesh *mesh, int count, const double *corners, bool *touched,
                    pdw_vertex *vertices, pdw_error *error);

/* search.c */

typedef enum { PDW_CLEAR, PDW_DOUBTFUL, PDW_CROSSED } pdw_finding;

/* Looks within the straight outline of a polygon for any interface but the `known` ones, of which a link of
 * no length is a point. If it is crossed, `at` is such a place. */
pdw_finding pdw_search_polygon(const pdw_finder *finder, const pdw_polygon *polygon, int count,
                               const pdw_link *known, pdw_point at);

/* corners.c */

/* Looks in a box for a point at which two interfaces meet. */
bool pdw_find_corner(const pdw_finder *finder, const pdw_point low, const pdw_point high, pdw_point at);

/* The interface edges that leave a vertex. */
typedef struct {
    int ends;
    pdw_point pull; /* the sum of their unit tangents */
} pdw_star;

/* Grades toward the corners inside the box, to the smallest size or to `budget` elements in all. */
pdw_status pdw_grade_corners(const pdw_finder *finder, const pdw_star *stars, int budget, pdw_mesh *mesh,
                             pdw_misfits *misfits, pdw_error *error);

/* pieces.c */

/* The polygons that an element falls into. */
typedef struct {
    pdw_point unit;  /* the lengths in x and y that count as equal when angles are judged */
    bool is_lenient; /* a triangle may have any angles */
    int count;
    pdw_polygon polygons[PDW_RING_POINTS - 2];
} pdw_division;

/* Cuts a polygon along the chords, and then along diagonals until each part splits well about its centre.
 * False if that fails. */
bool pdw_divide(const pdw_finder *finder, const pdw_polygon *polygon, int count, const pdw_link *chords,
                pdw_division *division);

typedef struct {
    pdw_index index; /* numbers them by position; its pool owns the stars */
    pdw_star *stars;
} pdw_new_vertices;

/* Adds one quadrilateral for each point of a polygon. */
pdw_status pdw_add_pieces(const pdw_finder *finder, const pdw_polygon *polygon, pdw_new_vertices *vertices,
                          pdw_mesh *mesh, pdw_error *error);

#endif
