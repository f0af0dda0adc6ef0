/* Multistep ImEx in forward differences D_m of u and T_m of the whole right-hand side F, m < r:
 *
 *     (p_r M - dt sigma A_0) D_r = sum_(m<r) (dt g_m T_m - p_m M D_m),        new u = sum_(m<=r) binom(r, m)
 * D_m.
 *
 * The implicit and the explicit sigma A_0 u cancel in T_m, so A_0 is only ever solved with. */
#include "schemes/splitting/stepper.h"
#include "schemes/splitting/sum.h"

#include <math.h>
#include <string.h>

/* Each starting step is cut into this many; a single piece leaves order 5 up to 30 times less accurate. */
enum { PIECES = 4 };

void pdw_imex_plan(pdw_splitter *splitter) {
    const pdw_imex *imex = &splitter->method.imex;
    const int r = imex->order;
    splitter->taus[0] = splitter->dt * splitter->sigma / imex->p[r];
    /* The start-up is weighted by the largest coefficient for which delta and sigma are stable. */
    const double delta = imex->g[r - 1] / r, most = splitter->sigma / (1 - pow(1 - delta / 2, r));
    for (int substeps = 1; r > 1 && substeps <= r; substeps++)
        splitter->taus[splitter->tau_count++] = most * splitter->dt / (PIECES * substeps);
}

/* Adds `weight` times the whole F(t, u) to a sum. */
static pdw_status add_slope(pdw_splitter *splitter, double weight, double t, const double *u, pdw_sum *sum,
                            pdw_error *error) {
    PDW_TRY(pdw_splitter_evaluate(splitter, t, u, splitter->slopes[0], error));
    for (int part = 0; part <= splitter->system.implicit_count; part++)
        pdw_sum_add(sum, weight, splitter->slopes[0][part]);
    return PDW_OK;
}

/* Takes in the highest difference, of order `levels`. It is appended to a table that has room for it, and
 * otherwise moves the table's base one level on. */
static void enter_difference(const pdw_splitter *splitter, const pdw_sum *highest, double *const *table) {
    const int order = splitter->method.imex.order, size = splitter->system.size;
    if (splitter->levels < order) {
        pdw_sum_store(highest, 0, size, table[splitter->levels]);
        return;
    }
    for (int first = 0; first < size; first += PDW_BLOCK) {
        const int length = pdw_block_length(size, first);
        double top[PDW_BLOCK];
        pdw_sum_store(highest, first, length, top);
        for (int m = 0; m < order; m++) {
            double *lower = table[m] + first;
            const double *upper = m + 1 < order ? table[m + 1] + first : top;
#pragma omp simd
            for (int i = 0; i < length; i++)
                lower[i] += upper[i];
        }
    }
}

/* Adds `sign` times the table's extrapolation to the level after its newest. */
static void add_extrapolation(const pdw_splitter *splitter, double sign, double *const *table, pdw_sum *sum) {
    for (int m = splitter->levels - 1; m >= 0; m--)
        pdw_sum_add(sum, sign * pdw_binomial(splitter->levels, m), table[m]);
}

pdw_status pdw_imex_accept(pdw_splitter *splitter, double t, pdw_error *error) {
    const bool starting = splitter->levels < splitter->method.imex.order;
    pdw_sum slope = {0}, value = {0};
    PDW_TRY(add_slope(splitter, 1, t, splitter->next, &slope, error));
    add_extrapolation(splitter, -1, splitter->f_differences, &slope);
    enter_difference(splitter, &slope, splitter->f_differences);

    /* A full step has solved for D_r, whose digits a subtraction would lose. */
    pdw_sum_add(&value, 1, starting ? splitter->next : splitter->work[0]);
    if (starting)
        add_extrapolation(splitter, -1, splitter->u_differences, &value);
    enter_difference(splitter, &value, splitter->u_differences);
    splitter->levels += starting;
    pdw_swap_vectors(&splitter->u, &splitter->next);
    return PDW_OK;
}

/* work[1] is `next` taken across `length` by this many steps of (M - tau A_0) (new v - v) = h F(t, v). */
static pdw_status cross(pdw_splitter *splitter, double t, double length, int substeps, pdw_error *error) {
    const pdw_split_operator *system = &splitter->system;
    const double h = length / substeps;
    for (int k = 0; k < substeps; k++) {
        const double *v = k == 0 ? splitter->next : splitter->work[1];
        double *change = splitter->work[0];
        pdw_sum right = {0};
        PDW_TRY(add_slope(splitter, h, t + k * h, v, &right, error));
        pdw_sum_store(&right, 0, system->size, change);
        PDW_TRY(system->solve(system->self, PDW_STABILIZER, t + (k + 1) * h, splitter->taus[substeps], change,
                              error));
        pdw_sum_store(&(pdw_sum){2, {1, 1}, {v, change}}, 0, system->size, splitter->work[1]);
    }
    return PDW_OK;
}

/* A step of full order with no history: crossings with 1 to r substeps, extrapolated to infinitely many. */
static pdw_status starting_step(pdw_splitter *splitter, double t, pdw_error *error) {
    const int order = splitter->method.imex.order, size = splitter->system.size;
    const double length = splitter->dt / PIECES;
    memcpy(splitter->next, splitter->u, (size_t)size * sizeof(double));
    for (int piece = 0; piece < PIECES; piece++) {
        for (int substeps = 1; substeps <= order; substeps++) {
            PDW_TRY(cross(splitter, t + piece * length, length, substeps, error));
            double weight = 1;
            for (int other = 1; other <= order; other++)
                weight *= other == substeps ? 1 : (double)substeps / (substeps - other);
            pdw_sum total = {0};
            pdw_sum_add(&total, substeps > 1, splitter->work[2]);
            pdw_sum_add(&total, weight, splitter->work[1]);
            pdw_sum_store(&total, 0, size, splitter->work[2]);
        }
        pdw_swap_vectors(&splitter->next, &splitter->work[2]);
    }
    return PDW_OK;
}

/* Leaves D_r in work[0]. */
static pdw_status full_step(pdw_splitter *splitter, double t, pdw_error *error) {
    const pdw_imex *imex = &splitter->method.imex;
    const pdw_split_operator *system = &splitter->system;
    const int r = imex->order;
    pdw_sum right = {0}, value = {0};
    for (int m = 1; m < r; m++)
        pdw_sum_add(&right, -imex->p[m] / imex->p[r], splitter->u_differences[m]);
    if (system->mass && r > 1) {
        pdw_sum_store(&right, 0, system->size, splitter->work[1]);
        PDW_TRY(system->mass(system->self, splitter->work[1], splitter->work[0], error));
        right = (pdw_sum){1, {1}, {splitter->work[0]}};
    }
    for (int m = 0; m < r; m++)
        pdw_sum_add(&right, splitter->dt * imex->g[m] / imex->p[r], splitter->f_differences[m]);
    pdw_sum_store(&right, 0, system->size, splitter->work[0]);
    PDW_TRY(system->solve(system->self, PDW_STABILIZER, t + splitter->dt, splitter->taus[0],
                          splitter->work[0], error));

    pdw_sum_add(&value, 1, splitter->work[0]);
    add_extrapolation(splitter, 1, splitter->u_differences, &value);
    pdw_sum_store(&value, 0, system->size, splitter->next);
    return PDW_OK;
}

pdw_status pdw_imex_advance(pdw_splitter *splitter, double t, pdw_error *error) {
    if (splitter->levels == 0) {
        memcpy(splitter->next, splitter->u, (size_t)splitter->system.size * sizeof(double));
        PDW_TRY(pdw_imex_accept(splitter, t, error));
    }
    return splitter->levels < splitter->method.imex.order ? starting_step(splitter, t, error)
                                                          : full_step(splitter, t, error);
}
