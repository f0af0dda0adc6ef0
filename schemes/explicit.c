#include "schemes/explicit.h"

#include "base/lobatto.h"
#include "schemes/coefficients/recipe.h"

#include <math.h>
#include <string.h>

enum { STAGES = PDW_TABLEAU_STAGES, NODES = PDW_TABLEAU_NODES };

bool pdw_explicit_is_leapfrog(const pdw_scheme *scheme) {
    return scheme->family == PDW_EXPLICIT && scheme->degree == 1;
}

bool pdw_explicit_is_warped(const pdw_scheme *scheme) {
    return strcmp(scheme->name, "leapfrog-warped") == 0;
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

pdw_rk4 pdw_rk4_of(const pdw_scheme *scheme, bool look_back) {
    pdw_rk4 method;
    for (int step = 0; step <= PDW_MAX_EARLY_STEPS; step++)
        method.tableaux[step] = pdw_explicit_tableau(scheme, look_back ? PDW_MAX_EARLY_STEPS : step);
    return method;
}

pdw_status pdw_rk4_step(const pdw_rk4 *method, const pdw_rk4_operator *system, long step, pdw_error *error) {
    const pdw_tableau *tableau = &method->tableaux[step < PDW_MAX_EARLY_STEPS ? step : PDW_MAX_EARLY_STEPS];
    PDW_TRY(system->sample ? system->sample(system->self, tableau, step, error) : PDW_OK);
    for (int stage = 0; stage < STAGES; stage++)
        PDW_TRY(system->stage(system->self, tableau, stage, error));
    return PDW_OK;
}

void pdw_rk4_dense_weights(double theta, double *weights) {
    const double square = theta * theta, cube = 2 * square * theta / 3;
    weights[0] = theta - 1.5 * square + cube;
    weights[1] = weights[2] = square - cube;
    weights[3] = cube - square / 2;
}

pdw_explicit_limits pdw_explicit_stability(const pdw_scheme *scheme) {
    if (pdw_explicit_is_leapfrog(scheme))
        return (pdw_explicit_limits){.imaginary = 2};
    return (pdw_explicit_limits){.imaginary = 2 * M_SQRT2, .real = 2.785293563405281, .half_plane = 2.6155};
}
