#include "schemes/explicit.h"

#include "base/lobatto.h"
#include "schemes/coefficients/recipe.h"

#include <math.h>
#include <stddef.h>

enum { STAGES = PDW_TABLEAU_STAGES, NODES = PDW_TABLEAU_NODES };

bool pdw_explicit_is_leapfrog(const pdw_scheme *scheme) {
    return scheme->family == PDW_EXPLICIT && scheme->degree == 1;
}

/* The plain method reads g at the time of each stage, which is one of its nodes. */
static void plain_values(pdw_tableau *t) {
    for (int i = 0; i < STAGES; i++) {
        double time = 0;
        for (int k = 0; k < i; k++)
            time += t->a[i][k];
        pdw_lagrange(t->node_count, t->nodes, time, t->given[i], NULL);
    }
}

/* The Vandermonde conditions `given` nodes^k = k! a^k 1, solved by differentiating Lagrange polynomials: the
 * stages are those of the method itself, applied to the polynomial through the samples. */
static void companion_values(pdw_tableau *t) {
    const int count = t->node_count;
    double slopes[NODES][NODES], stage[STAGES][NODES][NODES] = {0}; /* [stage][at node][per sample] */
    for (int m = 0; m < count; m++) {
        double values[NODES];
        pdw_lagrange(count, t->nodes, t->nodes[m], values, slopes[m]);
    }
    double at_start[NODES];
    pdw_lagrange(count, t->nodes, 0, at_start, NULL);
    for (int i = 0; i < STAGES; i++)
        for (int m = 0; m < count; m++)
            for (int j = 0; j < count; j++) {
                stage[i][m][j] = m == j;
                for (int k = 0; k < i; k++)
                    for (int l = 0; l < count; l++)
                        stage[i][m][j] += t->a[i][k] * slopes[m][l] * stage[k][l][j];
                t->given[i][j] += at_start[m] * stage[i][m][j];
            }
}

pdw_tableau pdw_explicit_tableau(const pdw_scheme *scheme, long step) {
    const pdw_recipe recipe = pdw_scheme_recipe(scheme);
    pdw_tableau t = {.stage_count = STAGES,
                     .node_count = recipe.node_count,
                     .a = {{0}, {0.5}, {0, 0.5}, {0, 0, 1}},
                     .b = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
    const double shift = fmax(0, -recipe.nodes[0] - (double)step);
    for (int j = 0; j < t.node_count; j++)
        t.nodes[j] = recipe.nodes[j] + shift;
    (recipe.node_count > recipe.order ? companion_values : plain_values)(&t);
    for (int j = 0; j < t.node_count; j++)
        for (int k = 0; k < STAGES; k++) {
            t.q[j] += t.b[k] * t.given[k][j];
            for (int i = k + 1; i < STAGES; i++)
                t.p[i][j] += t.a[i][k] * t.given[k][j];
        }
    return t;
}

pdw_explicit_limits pdw_explicit_stability(const pdw_scheme *scheme) {
    if (pdw_explicit_is_leapfrog(scheme))
        return (pdw_explicit_limits){.imaginary = 2};
    return (pdw_explicit_limits){.imaginary = 2 * M_SQRT2, .real = 2.785293563405281, .half_plane = 2.6155};
}
