/* Fine layers act as a medium whose mu is their plain mean along them, and their harmonic mean across
 * (Backus, 1962). With n their normal, mu = plain + (harmonic - plain) n n^T. For n n^T, this takes the
 * products of the gradient of log mu, averaged around each node and scaled to a trace of 1. */
#include "acoustics/space/medium.h"

#include <math.h>

/* Means that differ by less than this share show only round-off, and so does their normal. */
static const double UNLAYERED = 1e-13;

/* Replaces each node's tensor by its average around the node; or applies the transpose of that. */
static void blur(const pdw_reference *reference, bool transposes, double tensors[][3]) {
    const int side = reference->side, size = reference->size;
    double near[PDW_MAX_POINTS][PDW_MAX_POINTS], in_rows[PDW_MAX_ELEMENT_NODES][3] = {0};
    for (int i = 0; i < side; i++)
        for (int m = 0; m < side; m++) {
            const double gap = (reference->points[i] - reference->points[m]) * side / 4;
            near[i][m] = reference->weights[transposes ? i : m] / (1 + gap * gap * gap * gap);
        }
    for (int point = 0; point < size; point++)
        for (int m = 0, i = point % side; m < side; m++)
            for (int c = 0; c < 3; c++)
                in_rows[point][c] += near[i][m] * tensors[point - i + m][c];
    for (int point = 0; point < size; point++)
        for (int c = 0; c < 3; c++) {
            double sum = 0;
            for (int m = 0; m < side; m++)
                sum += near[point / side][m] * in_rows[m * side + point % side][c];
            tensors[point][c] = sum;
        }
}

typedef struct {
    double slopes[PDW_MAX_ELEMENT_NODES][2];  /* of log mu, along x and y */
    double normals[PDW_MAX_ELEMENT_NODES][3]; /* n n^T */
    double traces[PDW_MAX_ELEMENT_NODES];     /* that it was scaled from */
} layering;

static void find_normals(const pdw_reference *reference, const pdw_geometry *geometry, const double *mu,
                         const double *inertia, layering *l) {
    const int size = reference->size;
    double level[PDW_MAX_ELEMENT_NODES] = {0}, gradient[2 * PDW_MAX_ELEMENT_NODES];
    for (int point = 0; point < size; point++)
        level[point] = log(mu[point] / inertia[point]);
    pdw_reference_gradient(reference, level, gradient);
    for (int point = 0; point < size; point++) {
        const double *j = geometry->jacobian[point], det = pdw_determinant(j);
        const double x = l->slopes[point][0] = (j[3] * gradient[point] - j[2] * gradient[size + point]) / det,
                     y = l->slopes[point][1] = (j[0] * gradient[size + point] - j[1] * gradient[point]) / det;
        l->normals[point][0] = x * x, l->normals[point][1] = x * y, l->normals[point][2] = y * y;
    }
    blur(reference, false, l->normals);
    for (int point = 0; point < size; point++) {
        double *normal = l->normals[point];
        const double trace = l->traces[point] = normal[0] + normal[2];
        for (int c = 0; c < 3; c++)
            normal[c] = trace > 0 ? normal[c] / trace : c == 1 ? 0 : 0.5;
    }
}

void pdw_layering_add(const pdw_reference *reference, const pdw_geometry *geometry, const double *inertia,
                      pdw_element_medium *medium) {
    layering l;
    find_normals(reference, geometry, medium->mu, inertia, &l);
    for (int point = 0; point < reference->size; point++)
        for (int c = 0; c < 3; c++)
            medium->excess[point][c] = (1 / inertia[point] - medium->mu[point]) * l.normals[point][c];
    medium->is_layered = true;
}

void pdw_layering_pull_back(const pdw_reference *reference, const pdw_geometry *geometry, const double *mu,
                            const double *inertia, double by_excess[][3], double *by_mu, double *by_inertia) {
    const int size = reference->size;
    layering l;
    find_normals(reference, geometry, mu, inertia, &l);
    double by_products[PDW_MAX_ELEMENT_NODES][3] = {0}, by_gradient[2 * PDW_MAX_ELEMENT_NODES],
           by_level[PDW_MAX_ELEMENT_NODES];
    for (int point = 0; point < size; point++) {
        const double *by = by_excess[point], *normal = l.normals[point],
                     gain = 1 / inertia[point] - mu[point],
                     by_gain = by[0] * normal[0] + by[1] * normal[1] + by[2] * normal[2];
        by_mu[point] -= by_gain;
        by_inertia[point] -= by_gain / (inertia[point] * inertia[point]);
        for (int c = 0; c < 3 && l.traces[point] > 0 && fabs(gain) > UNLAYERED * mu[point]; c++)
            by_products[point][c] = gain / l.traces[point] * (by[c] - (c == 1 ? 0 : by_gain));
    }
    blur(reference, true, by_products);
    for (int point = 0; point < size; point++) {
        const double *j = geometry->jacobian[point], *slope = l.slopes[point], *by = by_products[point];
        const double x = (2 * slope[0] * by[0] + slope[1] * by[1]) / pdw_determinant(j),
                     y = (slope[0] * by[1] + 2 * slope[1] * by[2]) / pdw_determinant(j);
        by_gradient[point] = j[3] * x - j[1] * y;
        by_gradient[size + point] = j[0] * y - j[2] * x;
    }
    pdw_reference_divergence(reference, by_gradient, by_level);
    for (int point = 0; point < size; point++) {
        by_mu[point] += by_level[point] / mu[point];
        by_inertia[point] -= by_level[point] / inertia[point];
    }
}
