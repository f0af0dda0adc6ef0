/* Gauss rules on the patches, and the moments that they give.
 *
 * This is the whole of the map from a grid's samples to the means at the nodes: interpolation to a lattice,
 * the integrand at each point, and the product B_eta^T values B_xi with B = weight times basis function. */
#include "acoustics/quadrature/quadrature.h"
#include "acoustics/space/build.h"

#include <string.h>

/* A mean below this share of its quantity's least value is raised: it would shorten explicit steps. */
static const double FLOOR = 0.3;
/* A grid line this near the end of a patch is at it. */
static const double NARROWEST_PANEL = 1e-9;

/* Lattices */

/* The ends of the panels along a direction, in reference coordinates, are origin + k step. */
typedef struct {
    double origin, step;
    int points; /* of a whole panel's rule */
} panels;

/* In a rectangle the panels are the finest grid's cells. Elsewhere they cannot be, and are two cells long. */
static panels panels_along(const pdw_quadrature *q, const pdw_patch *patch, int d) {
    const pdw_range range = pdw_quadrature_range(q, patch, 0);
    panels found = {patch->low[d], INFINITY, q->gauss_count};
    for (int f = 0; f < q->factor_count; f++) {
        const pdw_function *function = q->factors[f].function;
        for (int axis = 0; axis < 2 && function->grid && function->evaluate; axis++) {
            const pdw_grid *grid = function->grid;
            const bool follows = q->axis_of[d] == axis;
            const double rate = fabs(q->bilinear[1 + d][axis]) + fabs(q->bilinear[3][axis]) + 2 * q->bulge;
            const double step = grid->spacing[axis] / rate * (follows ? 1 : 2);
            if (!(step < found.step) || (q->axis_of[d] >= 0 && !follows) ||
                range.low[axis] == range.high[axis])
                continue;
            found.step = step;
            found.origin = follows ? (grid->low[axis] - q->bilinear[0][axis]) / q->bilinear[1 + d][axis] : -1;
            found.points = (int)fmin((follows ? 3 : 4) + step * q->space->reference.side, q->gauss_count);
        }
    }
    for (int f = 0; f < q->factor_count; f++) /* a formula needs the points that it was tried on */
        if (q->factors[f].function->evaluate && !q->factors[f].function->grid && isfinite(found.step))
            found.points = (int)fmin(
                fmax(found.points, 2 + 2 * q->gauss_count * found.step / (patch->high[d] - patch->low[d])),
                q->gauss_count);
    return found;
}

/* Fills one direction of the lattice from `from` on, and returns how far it got. */
static double lay_points(pdw_quadrature *q, const pdw_patch *patch, const panels *along, int d, double from) {
    pdw_lattice *lattice = &q->lattice;
    const pdw_gauss_rule *rule = &q->rules[along->points];
    const double weight = d ? patch->weight : 1;
    int count = 0;
    if (patch->high[d] == patch->low[d]) {
        lattice->at[d][0] = from;
        lattice->weights[d][count++] = weight;
    }
    while (from < patch->high[d] && count + along->points <= PDW_LATTICE_WIDTH) {
        double to = along->origin + along->step * (floor((from - along->origin) / along->step + 1e-6) + 1);
        to = to > from && to < patch->high[d] - NARROWEST_PANEL ? to : patch->high[d];
        for (int k = 0; k < along->points; k++, count++) {
            lattice->at[d][count] = from + (to - from) * (1 + rule->points[k]) / 2;
            lattice->weights[d][count] = weight * (to - from) * rule->weights[k] / 2;
        }
        from = to;
    }
    lattice->count[d] = count;
    return from;
}

bool pdw_lattice_lines(const pdw_quadrature *q, double lines[2][PDW_LATTICE_WIDTH]) {
    const pdw_lattice *lattice = &q->lattice;
    for (int d = 0; d < 2 && q->axis_of[0] == 0; d++)
        for (int k = 0; k < lattice->count[d]; k++) {
            double position[2];
            pdw_quadrature_position(q, (double[]){lattice->at[d][k], lattice->at[d][k]}, position);
            lines[d][k] = position[d];
        }
    return q->axis_of[0] == 0;
}

static void evaluate_grid(pdw_quadrature *q, const pdw_factor *factor, double *values) {
    const pdw_lattice *lattice = &q->lattice;
    double lines[2][PDW_LATTICE_WIDTH];
    if (pdw_lattice_lines(q, lines)) {
        pdw_grid_on_lattice(factor->function, factor->inverts, lattice->count, lines[0], lines[1], values);
        return;
    }
    for (int j = 0; j < lattice->count[1]; j++, values += lattice->count[0]) {
        pdw_quadrature_row(q, lattice->count[0], lattice->at[0], lattice->at[1][j], lines[0], lines[1]);
        pdw_grid_at_points(factor->function, factor->inverts, lattice->count[0], lines[0], lines[1], values);
    }
}

static pdw_status evaluate(pdw_quadrature *q, const pdw_factor *factor, double *values, pdw_error *error) {
    const pdw_lattice *lattice = &q->lattice;
    const pdw_function *function = factor->function;
    if (!function->evaluate) {
        const double value = factor->inverts ? 1 / function->constant : function->constant;
#pragma omp simd
        for (int k = 0; k < lattice->count[0] * lattice->count[1]; k++)
            values[k] = value;
        return PDW_OK;
    }
    if (function->grid) {
        evaluate_grid(q, factor, values);
        return PDW_OK;
    }
    for (int j = 0; j < lattice->count[1]; j++) {
        double x[PDW_LATTICE_WIDTH], y[PDW_LATTICE_WIDTH];
        pdw_quadrature_row(q, lattice->count[0], lattice->at[0], lattice->at[1][j], x, y);
        for (int i = 0; i < lattice->count[0]; i++) {
            const double value = pdw_function_at(function, x[i], y[i], factor->t);
            if (!isfinite(value) || (factor->is_positive && value <= 0))
                return pdw_space_refuse(q->space, function, factor->is_positive, value,
                                        (double[]){x[i], y[i]}, error);
            *values++ = factor->inverts ? 1 / value : value;
        }
    }
    return PDW_OK;
}

pdw_status pdw_quadrature_each(pdw_quadrature *q, pdw_lattice_user *use, void *context, pdw_error *error) {
    for (const pdw_patch *patch = q->patches; patch < q->patches + q->patch_count; patch++) {
        if (patch->weight == 0)
            continue;
        const panels along[2] = {panels_along(q, patch, 0), panels_along(q, patch, 1)};
        double xi, eta = patch->low[1];
        do {
            eta = lay_points(q, patch, &along[1], 1, eta);
            xi = patch->low[0];
            do {
                xi = lay_points(q, patch, &along[0], 0, xi);
                for (int f = 0; f < q->factor_count; f++)
                    PDW_TRY(evaluate(q, &q->factors[f], q->lattice.values[f], error));
                PDW_TRY(use(q, context, error));
            } while (xi < patch->high[0]);
        } while (eta < patch->high[1]);
    }
    return PDW_OK;
}

/* Moments */

/* Lagrange polynomials, by the products of the factors before and after each node; or else hat functions. */
void pdw_lattice_weigh(const pdw_quadrature *q, bool uses_hats, pdw_lattice_basis *b) {
    const pdw_lattice *lattice = &q->lattice;
    const double *nodes = q->space->reference.lobatto;
    for (int d = 0; d < 2; d++) {
        const int n = b->nodes[d] = q->whole.high[d] > q->whole.low[d] ? q->space->reference.side : 1;
        double s[PDW_LATTICE_WIDTH];
        pdw_basis_coordinates(q->space->reference.basis, lattice->count[d], lattice->at[d], s);
        for (int k = 0; k < lattice->count[d]; k++) {
            const double x = s[k];
            double before = lattice->weights[d][k], after = 1;
            for (int i = 0; i < n; i++) {
                b->weights[d][i][k] = before;
                before *= uses_hats ? 1 : x - nodes[i];
            }
            for (int i = n - 1; i >= 0 && n > 1; i--) {
                const int other = i == n - 1 || (i > 0 && x < nodes[i]) ? i - 1 : i + 1;
                b->weights[d][i][k] *= uses_hats ? fmax((x - nodes[other]) / (nodes[i] - nodes[other]), 0)
                                                 : after * q->barycentric[i];
                after *= x - nodes[i];
            }
        }
    }
}

/* moments += B_eta values B_xi^T. */
static void contract(const pdw_lattice *lattice, const pdw_lattice_basis *b, const double *values,
                     double *moments) {
    const int n = lattice->count[0], rows = lattice->count[1];
    for (int j = 0; j < b->nodes[1]; j++) {
        const double *w = b->weights[1][j];
        double line[PDW_LATTICE_WIDTH];
        memset(line, 0, n * sizeof *line);
        int row = 0;
        for (; row + 4 <= rows; row += 4) {
            const double *v = values + row * n, w0 = w[row], w1 = w[row + 1], w2 = w[row + 2],
                         w3 = w[row + 3];
#pragma omp simd
            for (int k = 0; k < n; k++)
                line[k] += (w0 * v[k] + w1 * v[n + k]) + (w2 * v[2 * n + k] + w3 * v[3 * n + k]);
        }
        for (; row < rows; row++)
            for (int k = 0; k < n; k++)
                line[k] += w[row] * values[row * n + k];
        for (int i = 0; i < b->nodes[0]; i++) {
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int k = 0; k < n; k++)
                sum += b->weights[0][i][k] * line[k];
            moments[j * b->nodes[0] + i] += sum;
        }
    }
}

static int node_count(const pdw_quadrature *q) {
    const pdw_reference *reference = &q->space->reference;
    return q->side == PDW_INTERIOR ? reference->size : pdw_reference_side_size(reference);
}

static pdw_status add_load(pdw_quadrature *q, void *moments, pdw_error *error) {
    (void)error;
    pdw_lattice *lattice = &q->lattice;
    for (int j = 0, k = 0; j < lattice->count[1]; j++)
        for (int i = 0; i < lattice->count[0]; i++, k++)
            lattice->values[0][k] *=
                pdw_quadrature_density(q, (double[]){lattice->at[0][i], lattice->at[1][j]});
    pdw_lattice_basis b;
    pdw_lattice_weigh(q, false, &b);
    contract(lattice, &b, lattice->values[0], moments);
    return PDW_OK;
}

pdw_status pdw_quadrature_load(pdw_quadrature *q, double *moments, pdw_error *error) {
    memset(moments, 0, node_count(q) * sizeof *moments);
    return pdw_quadrature_each(q, add_load, moments, error);
}

typedef struct {
    int count;
    pdw_integrand *integrand;
    const void *context;
    bool uses_hats;
    double (*means)[PDW_MAX_ELEMENT_NODES];
    double weights[PDW_MAX_ELEMENT_NODES], least[PDW_MAX_QUANTITIES];
} averager;

static pdw_status add_means(pdw_quadrature *q, void *context, pdw_error *error) {
    (void)error;
    averager *a = context;
    pdw_lattice *lattice = &q->lattice;
    const int size = lattice->count[0] * lattice->count[1];
    a->integrand(a->context, size, lattice->values);
    pdw_lattice_basis b;
    pdw_lattice_weigh(q, a->uses_hats, &b);
    for (int c = 0; c < a->count; c++) {
        const double *values = lattice->values[c];
        contract(lattice, &b, values, a->means[c]);
        for (int k = 0; k<size; k += size> 1024 ? 7 : 1) /* only a floor rests on it */
            a->least[c] = values[k] < a->least[c] ? values[k] : a->least[c];
    }
    double sums[2][PDW_MAX_POINTS] = {0};
    for (int d = 0; d < 2; d++)
        for (int k = 0; k < lattice->count[d]; k++)
            for (int i = 0; i < b.nodes[d]; i++)
                sums[d][i] += b.weights[d][i][k];
    for (int j = 0; j < b.nodes[1]; j++)
        for (int i = 0; i < b.nodes[0]; i++)
            a->weights[j * b.nodes[0] + i] += sums[0][i] * sums[1][j];
    return PDW_OK;
}

/* Dividing by the rule's own weights makes the mean of a constant exact. */
static pdw_status average(pdw_quadrature *q, averager *a, pdw_error *error) {
    for (int c = 0; c < a->count; c++) {
        memset(a->means[c], 0, node_count(q) * sizeof(double));
        a->least[c] = INFINITY;
    }
    PDW_TRY(pdw_quadrature_each(q, add_means, a, error));
    for (int c = 0; c < a->count; c++)
        for (int k = 0; k < node_count(q); k++)
            a->means[c][k] /= a->weights[k];
    return PDW_OK;
}

pdw_status pdw_quadrature_means(pdw_quadrature *q, int count, pdw_integrand *integrand, const void *context,
                                double means[][PDW_MAX_ELEMENT_NODES], pdw_error *error) {
    const pdw_reference *reference = &q->space->reference;
    double safe[PDW_MAX_QUANTITIES][PDW_MAX_ELEMENT_NODES];
    averager exact = {count, integrand, context, false, means},
             local = {count, integrand, context, true, safe};
    PDW_TRY(average(q, &exact, error));
    memcpy(q->node_weights, exact.weights, node_count(q) * sizeof *exact.weights);
    bool has_safe = false;
    for (int c = 0; c < count; c++) {
        bool is_low = false;
        for (int k = 0; k < node_count(q); k++)
            is_low |= means[c][k] < FLOOR * exact.least[c];
        if (!is_low)
            continue;
        PDW_TRY(has_safe ? PDW_OK : average(q, &local, error));
        has_safe = q->has_raised = true;
        double least = exact.least[c];
        for (int k = 0; k < node_count(q); k++)
            least = fmin(least, safe[c][k]);
        pdw_means_make_positive(reference, node_count(q) / reference->side, FLOOR * least, safe[c], means[c]);
    }
    return PDW_OK;
}
