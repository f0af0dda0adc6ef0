/* The transpose of moments.c: from the means at the nodes back to the lattices, and from there to the grids.
 */
#include "acoustics/quadrature/quadrature.h"

#include <string.h>

typedef struct {
    int count;
    pdw_integrand *integrand;
    const void *context;
    double (*by_means)[PDW_MAX_ELEMENT_NODES];
    double *const *gradients;
    double powers[PDW_MAX_QUANTITIES][2]; /* of the first two factors in each quantity */
    double factors[2][PDW_LATTICE_SIZE];
} spreader;

/* values *= B_eta^T (by_means / the nodes' weights) B_xi. */
static void expand(const pdw_quadrature *q, const pdw_lattice_basis *b, const double *by_means,
                   double *values) {
    const int n = q->lattice.count[0];
    double lines[PDW_MAX_POINTS][PDW_LATTICE_WIDTH];
    for (int j = 0, node = 0; j < b->nodes[1]; j++) {
        memset(lines[j], 0, n * sizeof(double));
        for (int i = 0; i < b->nodes[0]; i++, node++) {
            const double weight = by_means[node] / q->node_weights[node];
#pragma omp simd
            for (int k = 0; k < n; k++)
                lines[j][k] += weight * b->weights[0][i][k];
        }
    }
    for (int row = 0; row < q->lattice.count[1]; row++, values += n) {
        double sums[PDW_LATTICE_WIDTH];
        memset(sums, 0, n * sizeof *sums);
        for (int j = 0; j < b->nodes[1]; j++) {
#pragma omp simd
            for (int k = 0; k < n; k++)
                sums[k] += b->weights[1][j][row] * lines[j][k];
        }
#pragma omp simd
        for (int k = 0; k < n; k++)
            values[k] *= sums[k];
    }
}

static void spread_factor(const pdw_quadrature *q, const pdw_grid *grid, const double *values,
                          double *gradient) {
    const pdw_lattice *lattice = &q->lattice;
    double lines[2][PDW_LATTICE_WIDTH];
    if (pdw_lattice_lines(q, lines)) {
        pdw_grid_spread(grid, lattice->count, lines[0], lines[1], values, gradient);
        return;
    }
    for (int j = 0; j < lattice->count[1]; j++) {
        pdw_quadrature_row(q, lattice->count[0], lattice->at[0], lattice->at[1][j], lines[0], lines[1]);
        for (int i = 0; i < lattice->count[0]; i++)
            pdw_grid_spread(grid, (int[]){1, 1}, &lines[0][i], &lines[1][i], values++, gradient);
    }
}

static pdw_status spread_lattice(pdw_quadrature *q, void *context, pdw_error *error) {
    (void)error;
    spreader *s = context;
    pdw_lattice *lattice = &q->lattice;
    const int size = lattice->count[0] * lattice->count[1];
    for (int f = 0; f < 2; f++)
        memcpy(s->factors[f], lattice->values[f], size * sizeof(double));
    s->integrand(s->context, size, lattice->values);
    pdw_lattice_basis b;
    pdw_lattice_weigh(q, false, &b);
    for (int c = 0; c < s->count; c++)
        expand(q, &b, s->by_means[c], lattice->values[c]);
    for (int f = 0; f < 2; f++) {
        if (!s->gradients[f])
            continue;
        double *by_factor = s->factors[f], sums[PDW_LATTICE_WIDTH];
        for (int first = 0, n = lattice->count[0]; first < size; first += n) {
            memset(sums, 0, n * sizeof *sums);
            for (int c = 0; c < s->count; c++) {
#pragma omp simd
                for (int k = 0; k < n; k++)
                    sums[k] += s->powers[c][f] * lattice->values[c][first + k];
            }
#pragma omp simd
            for (int k = 0; k < n; k++)
                by_factor[first + k] = sums[k] / by_factor[first + k];
        }
        spread_factor(q, q->factors[f].function->grid, s->factors[f], s->gradients[f]);
    }
    return PDW_OK;
}

pdw_status pdw_quadrature_spread(pdw_quadrature *q, int count, pdw_integrand *integrand, const void *context,
                                 double by_means[][PDW_MAX_ELEMENT_NODES], double *const gradients[2],
                                 pdw_error *error) {
    spreader s;
    s.count = count, s.integrand = integrand, s.context = context, s.by_means = by_means,
    s.gradients = gradients;
    /* The powers show when each factor in turn is doubled. */
    for (int f = 0; f < PDW_MAX_FACTORS; f++)
        for (int k = 0; k < 3; k++)
            q->lattice.values[f][k] = f == k && k < 2 ? 2 : 1;
    integrand(context, 3, q->lattice.values);
    for (int c = 0; c < count; c++)
        for (int f = 0; f < 2; f++)
            s.powers[c][f] = log2(q->lattice.values[c][f] / q->lattice.values[c][2]);
    return pdw_quadrature_each(q, spread_lattice, &s, error);
}
