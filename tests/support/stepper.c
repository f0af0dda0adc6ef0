#include "tests/support/stepper.h"

#include "schemes/coefficients/rational.h"
#include "tests/support/check.h"

#include <lapacke.h>

pdw_scheme scheme_named(const char *name) {
    pdw_error error;
    pdw_scheme scheme;
    assert_ok(pdw_scheme_find(name, &scheme, &error));
    return scheme;
}

pdw_cascade cascade_named(const char *name, pdw_source_nodes nodes) {
    pdw_error error;
    const pdw_scheme scheme = scheme_named(name);
    pdw_cascade cascade;
    assert_ok(pdw_scheme_cascade(&scheme, nodes, &cascade, &error));
    return cascade;
}

bool passes_the_root_test(const pdw_recipe *recipe) {
    pdw_error error;
    const pdw_rational rational = pdw_rational_of(recipe);
    const pdw_polynomial damping = pdw_rational_damping(&rational);
    const int lowest = recipe->order / 2 + 1;
    pdw_polynomial reduced = {.degree = damping.degree - lowest};
    if (reduced.degree < 0)
        return true;
    memcpy(reduced.c, damping.c + lowest, (reduced.degree + 1) * sizeof *reduced.c);
    double complex roots[PDW_MAX_DEGREE];
    int count;
    assert_ok(pdw_polynomial_roots(&reduced, roots, &count, &error));
    for (int i = 0; i < count; i++)
        if (cimag(roots[i]) == 0 && creal(roots[i]) > 0)
            return false;
    return pdw_wide_round(reduced.c[0]) > 0;
}

static pdw_status sample(void *self, const double *times, pdw_error *error __attribute__((unused))) {
    stepper *s = self;
    memset(s->samples, 0, sizeof s->samples);
    for (int i = 0; s->forcing && i < s->cascade->node_count; i++)
        s->forcing(s->context, times[i], s->samples[i]);
    return PDW_OK;
}

static void finish_stage(stepper *s, const pdw_stage *stage) {
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', s->size, 1, s->factors[stage->pole], s->size,
                        s->pivots[stage->pole], s->y, s->size);
    if (stage->basis == 1)
        memcpy(s->basis[0], s->x, sizeof s->x);
    if (stage->save)
        memcpy(s->saved, s->x, sizeof s->x);
    for (int i = 0; i < s->size; i++) {
        s->basis[stage->basis][i] = creal(s->y[i]);
        if (cimag(s->cascade->poles[stage->pole]) != 0)
            s->basis[stage->basis + 1][i] = cimag(s->y[i]);
        s->x[i] = stage->keep * s->x[i] + stage->recall * s->saved[i] + creal(stage->gain * s->y[i]);
    }
}

static pdw_status advance(void *self, const pdw_stage *finish, const pdw_stage *start,
                          pdw_error *error __attribute__((unused))) {
    stepper *s = self;
    if (finish)
        finish_stage(s, finish);
    for (int i = 0; start && i < s->size; i++) {
        s->y[i] = s->x[i] / s->dt;
        for (int j = 0; j < s->cascade->node_count; j++)
            s->y[i] += start->weights[j] * s->samples[j][i];
    }
    return PDW_OK;
}

pdw_operator stepper_start(stepper *system, const pdw_cascade *cascade) {
    const int n = system->size;
    system->cascade = cascade;
    for (int p = 0; p < cascade->pole_count; p++) {
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                system->factors[p][j * n + i] = (i == j) * cascade->poles[p] / system->dt - system->a[i][j];
        assert_int_equal(
            LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, system->factors[p], n, system->pivots[p]), 0);
    }
    return (pdw_operator){system, sample, advance};
}

void stepper_run(stepper *system, const pdw_cascade *cascade, long steps) {
    pdw_error error;
    const pdw_operator callbacks = stepper_start(system, cascade);
    for (long n = 0; n < steps; n++)
        assert_ok(pdw_cascade_step(cascade, &callbacks, 0, system->dt, n, n > 0, n + 1 < steps, &error));
}

double stepper_between(const stepper *system, double theta, int i) {
    double weights[PDW_MAX_BASIS], sum = 0;
    pdw_cascade_dense_weights(system->cascade, theta, weights);
    for (int k = 0; k < system->cascade->basis_count; k++)
        sum += weights[k] * system->basis[k][i];
    return sum;
}
