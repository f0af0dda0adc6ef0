/* Integrals over an element, or over one of its sides, of functions that may jump or have detail far finer
 * than its nodes. The region is first cut into patches on which every function is smooth; each patch then
 * gets a tensor product of Gauss rules, which also follow the cells of any grid. */
#ifndef PDW_ACOUSTICS_QUADRATURE_QUADRATURE_H
#define PDW_ACOUSTICS_QUADRATURE_QUADRATURE_H

#include "acoustics/space.h"
#include "mesh/element.h"
#include "problem/grid.h"

enum {
    PDW_INTERIOR = -1, /* in place of a side */
    PDW_MAX_FACTORS = 3,
    PDW_MAX_QUANTITIES = 4,
    PDW_MAX_GAUSS = PDW_MAX_POINTS + 3,
    PDW_MAX_PATCHES = 1 << 14,
    PDW_LATTICE_SIZE = PDW_LATTICE_WIDTH * PDW_LATTICE_WIDTH
};

/* A break this near an element's edge, in reference coordinates, is on the edge. */
static const double PDW_EDGE_MARGIN = 4e-6;

/* A box in reference coordinates. Along a direction in which it has no width, it is one point of a rule. */
typedef struct {
    double low[2], high[2];
    double weight; /* that point's; 1 if there is none, and 0 once the patch is dropped */
    bool is_final;
} pdw_patch;

/* One of the functions that an integrand is made of. */
typedef struct {
    const pdw_function *function;
    double t;
    bool is_positive; /* it must be so, and its errors are relative to its own value */
    bool inverts;     /* the integrand gets its reciprocal, which is also what a grid interpolates */
    double amount;    /* unless positive: errors are relative to this estimate of the integral of its size */
    bool is_costly;   /* each point will be read at every step, so fewer must do */
} pdw_factor;

typedef struct {
    double points[PDW_MAX_GAUSS], weights[PDW_MAX_GAUSS];
} pdw_gauss_rule;

/* Takes the values at `count` points to their last two Legendre coefficients. */
typedef struct {
    int count;
    double rows[2][PDW_MAX_GAUSS];
} pdw_tail;

/* The points of a patch, or of part of one, and the factors' values there as [factor][eta][xi]. */
typedef struct {
    int count[2];
    double at[2][PDW_LATTICE_WIDTH], weights[2][PDW_LATTICE_WIDTH];
    double values[PDW_MAX_QUANTITIES][PDW_LATTICE_SIZE];
} pdw_lattice;

typedef struct {
    const pdw_space *space;
    pdw_map map;
    int gauss_count;                         /* along a whole patch */
    pdw_gauss_rule rules[PDW_MAX_GAUSS + 1]; /* by their number of points */
    pdw_tail gauss_tail, node_tail;
    double barycentric[PDW_MAX_POINTS];

    int element, side;
    pdw_patch whole;
    double bilinear[4][2]; /* the corners' map is [0] + [1] xi + [2] eta + [3] xi eta */
    double bulge;          /* how far the element departs from that; 0 if it is straight */
    double scale;          /* about its area or length, over that in reference coordinates */
    int axis_of[2];        /* the axis that each direction runs along, in a rectangle; else -1 */

    double widest; /* patch allowed; the visit sets no limit */
    int factor_count;
    pdw_factor factors[PDW_MAX_FACTORS];
    int patch_count;
    pdw_patch patches[PDW_MAX_PATCHES];
    long work;
    const char *too_fine; /* names a formula whose detail outran the work allowed, in any region so far */
    pdw_lattice lattice;
    bool has_raised;                            /* some mean, in any region so far */
    double node_weights[PDW_MAX_ELEMENT_NODES]; /* that the last means were divided by */
} pdw_quadrature;

/* region.c */

pdw_status pdw_quadrature_create(pdw_pool *pool, const pdw_space *space, pdw_quadrature **created,
                                 pdw_error *error);

/* Turns to an element's side or interior, and to the factors of an integrand. */
void pdw_quadrature_visit(pdw_quadrature *q, int element, int side, int count, const pdw_factor *factors);

/* Where the factors are read for a reference point. Layers continue positive ones from the edge of the
 * physical box. */
void pdw_quadrature_position(const pdw_quadrature *q, const double at[2], double position[2]);

/* The same for `count` values of xi at one eta. */
void pdw_quadrature_row(const pdw_quadrature *q, int count, const double *xi, double eta, double *x,
                        double *y);

/* The area or length at a reference point, per unit of that in reference coordinates. */
double pdw_quadrature_density(const pdw_quadrature *q, const double at[2]);

/* A box around the positions of a patch, at the time t. */
pdw_range pdw_quadrature_range(const pdw_quadrature *q, const pdw_patch *patch, double t);

/* How many cells of a grid that box spans, along the axis with more; 0 for any other function. */
double pdw_quadrature_cells(const pdw_quadrature *q, const pdw_patch *patch, const pdw_function *function);

/* In reference coordinates, and with its weight. */
double pdw_patch_measure(const pdw_patch *patch);

/* The two halves along each direction that has a width; returns how many parts that makes. */
int pdw_patch_quarter(const pdw_patch *patch, pdw_patch parts[4]);

/* patches.c */

/* Whether a factor's values at the region's nodes tell all about it: it has no break and no feature between
 * them, and the last Legendre coefficients of their polynomial are negligible. Not for a grid with more cells
 * there than the order. */
bool pdw_quadrature_resolves(pdw_quadrature *q, const pdw_factor *factor, const double *values);

/* A rough lower estimate of the integral of a factor's size over the region, however narrow it is; or
 * `known`, if that is more. */
double pdw_quadrature_amount(const pdw_quadrature *q, const pdw_factor *factor, double known);

/* Whether the bounds show that no factor matters on a patch. */
bool pdw_quadrature_is_negligible(const pdw_quadrature *q, const pdw_patch *patch);

/* The width of the narrowest patches that the factors need, breaks aside, but at least `least`. */
double pdw_quadrature_finest(pdw_quadrature *q, const pdw_patch *patch, double least);

/* Cuts the region into patches. */
void pdw_quadrature_cut(pdw_quadrature *q);

/* moments.c */

/* Calls `use` on the lattice of each patch; it may change the values. Bad input if a factor is not finite, or
 * not positive where it must be. */
typedef pdw_status pdw_lattice_user(pdw_quadrature *q, void *context, pdw_error *error);
pdw_status pdw_quadrature_each(pdw_quadrature *q, pdw_lattice_user *use, void *context, pdw_error *error);

/* If the lattice's xi runs along x and its eta along y: sets those coordinates, and returns true. */
bool pdw_lattice_lines(const pdw_quadrature *q, double lines[2][PDW_LATTICE_WIDTH]);

/* B[direction][node][point of the lattice]. Across a side, and across a 1D element, there is one node. */
typedef struct {
    int nodes[2];
    double weights[2][PDW_MAX_POINTS][PDW_LATTICE_WIDTH];
} pdw_lattice_basis;

void pdw_lattice_weigh(const pdw_quadrature *q, bool uses_hats, pdw_lattice_basis *b);

/* moments[point] = the integral of the first factor times that point's basis function, over the region's true
 * area or length. */
pdw_status pdw_quadrature_load(pdw_quadrature *q, double *moments, pdw_error *error);

/* Turns the factors' values at `count` points into those of some positive quantities, in place. */
typedef void pdw_integrand(const void *context, int count, double values[][PDW_LATTICE_SIZE]);

/* means[quantity][node of the region] = the integral of the quantity times the node's basis function, over
 * the node's weight, in reference coordinates; or positive values near those, if they are not. */
pdw_status pdw_quadrature_means(pdw_quadrature *q, int count, pdw_integrand *integrand, const void *context,
                                double means[][PDW_MAX_ELEMENT_NODES], pdw_error *error);

/* spread.c */

/* The transpose of the derivative of those means, once they have been found: adds to gradients[factor], for
 * each of the first two factors that is a grid, as pdw_grid_spread does. Each quantity must be a product of
 * powers of the factors. It takes the means as they were before any was raised. */
pdw_status pdw_quadrature_spread(pdw_quadrature *q, int count, pdw_integrand *integrand, const void *context,
                                 double by_means[][PDW_MAX_ELEMENT_NODES], double *const gradients[2],
                                 pdw_error *error);

/* positive.c */

/* Raises the means on `rows` rows of nodes above `floor`, keeping their lowest moments. `safe` are local
 * averages that lie above it. */
void pdw_means_make_positive(const pdw_reference *reference, int rows, double floor, const double *safe,
                             double *means);

#endif
