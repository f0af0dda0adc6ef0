/* The geometry of the region that is being integrated over. */
#include "acoustics/quadrature/quadrature.h"

#include <string.h>

static pdw_tail tail_of(int count, const double *points, const double *weights) {
    pdw_tail tail = {count};
    for (int i = 0; i < count; i++) {
        double legendre[PDW_MAX_GAUSS];
        pdw_legendre(count, points[i], legendre);
        for (int k = 0; k < 2; k++)
            tail.rows[k][i] = (count - k - 0.5) * weights[i] * legendre[count - 1 - k];
    }
    return tail;
}

pdw_status pdw_quadrature_create(pdw_pool *pool, const pdw_space *space, pdw_quadrature **created,
                                 pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    pdw_quadrature *q;
    PDW_NEW(pool, q, 1);
    q->space = space;
    q->map = pdw_map_of(space->mesh);
    q->gauss_count = reference->side < 9 ? 12 : reference->side + 3;
    for (int count = 1; count <= q->gauss_count; count++)
        pdw_gauss(count, q->rules[count].points, q->rules[count].weights);
    q->gauss_tail =
        tail_of(q->gauss_count, q->rules[q->gauss_count].points, q->rules[q->gauss_count].weights);
    pdw_gauss_rule nodes;
    pdw_lobatto(reference->order, nodes.points, nodes.weights);
    q->node_tail = tail_of(reference->side, nodes.points, nodes.weights);
    for (int i = 0; i < reference->side; i++) {
        q->barycentric[i] = 1;
        for (int k = 0; k < reference->side; k++)
            q->barycentric[i] /= k == i ? 1 : nodes.points[i] - nodes.points[k];
    }
    *created = q;
    return PDW_OK;
}

static double straight_position(const pdw_quadrature *q, int axis, double xi, double eta) {
    return q->bilinear[0][axis] +
           (q->bilinear[1][axis] * xi + (q->bilinear[2][axis] + q->bilinear[3][axis] * xi) * eta);
}

static void fit_corners(pdw_quadrature *q) {
    const pdw_mesh *mesh = q->space->mesh;
    const int top = mesh->dimension == 2 ? 2 : 0, side = mesh->degree + 1;
    for (int axis = 0; axis < 2; axis++) {
        const double a = pdw_corner_point(mesh, q->element, 0)[axis],
                     b = pdw_corner_point(mesh, q->element, 1)[axis],
                     c = pdw_corner_point(mesh, q->element, top)[axis],
                     d = pdw_corner_point(mesh, q->element, top + 1)[axis];
        q->bilinear[0][axis] = ((a + b) + (c + d)) / 4;
        q->bilinear[1][axis] = ((b - a) + (d - c)) / 4;
        q->bilinear[2][axis] = ((c - a) + (d - b)) / 4;
        q->bilinear[3][axis] = ((d - c) - (b - a)) / 4;
    }
    const double noise =
        4 * pdw_rounding(q->bilinear[0]) + 1e-11 * hypot(q->bilinear[1][0], q->bilinear[1][1]);
    pdw_point *points = pdw_element_points(mesh, q->element);
    q->bulge = 0;
    for (int k = 0; k < pdw_element_size(mesh) && mesh->degree > 1; k++)
        for (int axis = 0; axis < 2; axis++) {
            const double off = fabs(
                points[k][axis] - straight_position(q, axis, q->map.nodes[k % side], q->map.nodes[k / side]));
            q->bulge = off > noise && off > q->bulge ? off : q->bulge;
        }
    const int along = fabs(q->bilinear[1][1]) > fabs(q->bilinear[1][0]);
    const double skew = fabs(q->bilinear[1][!along]) + fabs(q->bilinear[2][along]) + fabs(q->bilinear[3][0]) +
                        fabs(q->bilinear[3][1]) + q->bulge;
    q->axis_of[0] = skew > noise ? -1 : along;
    q->axis_of[1] = skew > noise ? -1 : !along;
}

void pdw_quadrature_visit(pdw_quadrature *q, int element, int side, int count, const pdw_factor *factors) {
    q->element = element;
    q->side = side;
    q->widest = INFINITY;
    q->factor_count = count;
    memcpy(q->factors, factors, count * sizeof *factors);
    fit_corners(q);
    const double top = q->space->reference.dimension == 2;
    q->whole = (pdw_patch){{-1, -top}, {1, top}, 1};
    const double edge = factors->is_positive ? 1 - PDW_EDGE_MARGIN : 1; /* a medium may break along a wall */
    if (side != PDW_INTERIOR)
        q->whole.low[side / 2] = q->whole.high[side / 2] = side & 1 ? edge : -edge;
    q->scale = pdw_quadrature_density(
        q, (double[]){(q->whole.low[0] + q->whole.high[0]) / 2, (q->whole.low[1] + q->whole.high[1]) / 2});
}

static double continued(const pdw_quadrature *q, int axis, double coordinate) {
    const pdw_mesh *mesh = q->space->mesh;
    return q->element < mesh->physical_count || !q->factors->is_positive
               ? coordinate
               : fmin(fmax(coordinate, mesh->low[axis]), mesh->high[axis]);
}

void pdw_quadrature_position(const pdw_quadrature *q, const double at[2], double position[2]) {
    double jacobian[4];
    for (int axis = 0; axis < 2; axis++)
        position[axis] = straight_position(q, axis, at[0], at[1]);
    if (q->bulge > 0)
        pdw_map_at(&q->map, q->element, at, (pdw_point){0, 0}, position, jacobian);
    for (int axis = 0; axis < 2; axis++)
        position[axis] = continued(q, axis, position[axis]);
}

void pdw_quadrature_row(const pdw_quadrature *q, int count, const double *xi, double eta, double *x,
                        double *y) {
    const bool is_plain = q->bulge == 0 && q->element < q->space->mesh->physical_count;
    for (int k = 0; k < count; k++) {
        double position[2] = {straight_position(q, 0, xi[k], eta), straight_position(q, 1, xi[k], eta)};
        if (!is_plain)
            pdw_quadrature_position(q, (double[]){xi[k], eta}, position);
        x[k] = position[0];
        y[k] = position[1];
    }
}

double pdw_quadrature_density(const pdw_quadrature *q, const double at[2]) {
    double offset[2], j[4];
    for (int k = 0; k < 4; k++)
        j[k] = q->bilinear[1 + k % 2][k / 2] + q->bilinear[3][k / 2] * at[1 - k % 2];
    if (q->bulge > 0)
        pdw_map_at(&q->map, q->element, at, q->bilinear[0], offset, j);
    if (q->space->reference.dimension == 1)
        return q->side == PDW_INTERIOR ? j[0] : 1;
    return q->side == PDW_INTERIOR ? pdw_determinant(j) : hypot(j[q->side < 2], j[2 + (q->side < 2)]);
}

/* A curved patch leaves the box around its corners by the square of its width; the factor leaves room for a
 * curvature that is uneven. */
pdw_range pdw_quadrature_range(const pdw_quadrature *q, const pdw_patch *patch, double t) {
    pdw_range range = {{INFINITY, INFINITY, t}, {-INFINITY, -INFINITY, t}};
    const double width[2] = {patch->high[0] - patch->low[0], patch->high[1] - patch->low[1]};
    const double margin = q->bulge * fmin(width[0] * width[0] + width[1] * width[1], 1.5);
    for (int j = 0; j <= (width[1] > 0); j++)
        for (int i = 0; i <= (width[0] > 0); i++) {
            double position[2];
            pdw_quadrature_position(
                q, (double[]){i ? patch->high[0] : patch->low[0], j ? patch->high[1] : patch->low[1]},
                position);
            for (int axis = 0; axis < 2; axis++) {
                range.low[axis] = fmin(range.low[axis], position[axis] - margin);
                range.high[axis] = fmax(range.high[axis], position[axis] + margin);
            }
        }
    return range;
}

double pdw_quadrature_cells(const pdw_quadrature *q, const pdw_patch *patch, const pdw_function *function) {
    if (!function->grid || !function->evaluate)
        return 0;
    const pdw_range range = pdw_quadrature_range(q, patch, 0);
    return fmax((range.high[0] - range.low[0]) / function->grid->spacing[0],
                (range.high[1] - range.low[1]) / function->grid->spacing[1]);
}

double pdw_patch_measure(const pdw_patch *patch) {
    double measure = patch->weight;
    for (int d = 0; d < 2; d++)
        measure *= patch->high[d] > patch->low[d] ? patch->high[d] - patch->low[d] : 1;
    return measure;
}

int pdw_patch_quarter(const pdw_patch *patch, pdw_patch parts[4]) {
    int count = 1;
    parts[0] = *patch;
    for (int d = 0; d < 2; d++) {
        if (patch->high[d] == patch->low[d])
            continue;
        for (int k = 0; k < count; k++) {
            parts[count + k] = parts[k];
            parts[k].high[d] = parts[count + k].low[d] = (patch->low[d] + patch->high[d]) / 2;
        }
        count *= 2;
    }
    return count;
}
