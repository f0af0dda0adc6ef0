#include "acoustics/explicit/stiffness.h"

#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/sweep.h"

#include <math.h>
#include <string.h>

/* A residual this much smaller than the matrix is round-off. */
static const double EXHAUSTED = 1e-13;

struct pdw_stiffness {
    pdw_pool pool;
    pdw_packing packing;
    double *in, *out, *scale, *vectors[2]; /* packed fields */
};

pdw_status pdw_stiffness_create(const pdw_space *space, pdw_stiffness **stiffness, pdw_error *error) {
    PDW_SCOPED(pdw_stiffness_destroy) pdw_stiffness *self = NULL;
    PDW_NEW_OBJECT(self);
    PDW_TRY(pdw_packing_init(&self->pool, space, 0, &self->packing, error));
    double **fields[] = {&self->in, &self->out, &self->scale, &self->vectors[0], &self->vectors[1]};
    for (size_t k = 0; k < sizeof fields / sizeof *fields; k++)
        PDW_NEW(&self->pool, *fields[k], self->packing.length);
    pdw_packing_mass_scale(&self->packing, self->scale);
    *stiffness = PDW_TAKE(self);
    return PDW_OK;
}

void pdw_stiffness_destroy(pdw_stiffness **stiffness) {
    if (*stiffness)
        pdw_pool_clear(&(*stiffness)->pool);
    *stiffness = NULL;
}

static void multiply(const pdw_stiffness *stiffness) {
    pdw_sweep_run(&stiffness->packing,
                  &(pdw_sweep){.kind = PDW_SWEEP_PRODUCT, .in = stiffness->in, .out = stiffness->out});
}

void pdw_stiffness_apply(pdw_stiffness *stiffness, const double *x, double *y) {
    pdw_packing_pack(&stiffness->packing, x, stiffness->in);
    multiply(stiffness);
    memset(y, 0, stiffness->packing.space->node_count * sizeof *y);
    pdw_packing_add_unpacked(&stiffness->packing, 1, stiffness->out, y);
}

/* vector = M^(1/2) start; returns its norm. */
static double first_vector(const pdw_stiffness *stiffness, const double *start, double *vector) {
    uint64_t seed = pdw_noise_seed(stiffness->packing.space->ranks);
    double square = 0;
    if (start)
        pdw_packing_pack(&stiffness->packing, start, vector);
    for (int k = 0; k < stiffness->packing.length; k++) {
        const double scale = stiffness->scale[k];
        vector[k] = scale == 0 ? 0 : start ? vector[k] / scale : pdw_noise(&seed);
    }
    pdw_packing_agree(&stiffness->packing, vector);
    for (int k = 0; k < stiffness->packing.length; k++)
        square += vector[k] * vector[k];
    return sqrt(pdw_packing_whole_sum(&stiffness->packing, square, NULL, vector, vector));
}

/* The plain recurrence on the symmetric M^(-1/2) K M^(-1/2). */
void pdw_stiffness_lanczos(pdw_stiffness *stiffness, const double *start, int steps, pdw_lanczos *result) {
    const int length = stiffness->packing.length;
    const double *scale = stiffness->scale;
    double *in = stiffness->in, *out = stiffness->out, largest = 0;
    double norm = result->norm = first_vector(stiffness, start, stiffness->vectors[0]);
    memset(stiffness->vectors[1], 0, length * sizeof(double));
    result->count = 0;
    for (int step = 0; step < steps && step < PDW_MAX_LANCZOS_STEPS && norm > EXHAUSTED * largest; step++) {
        double *vector = stiffness->vectors[step % 2], *next = stiffness->vectors[1 - step % 2];
        double diagonal = 0, square = 0;
        const double inverse = 1 / norm;
#pragma omp simd
        for (int k = 0; k < length; k++) {
            vector[k] *= inverse;
            in[k] = scale[k] * vector[k];
        }
        multiply(stiffness);
#pragma omp simd reduction(+ : diagonal)
        for (int k = 0; k < length; k++) {
            next[k] = scale[k] * out[k] - norm * next[k];
            diagonal += next[k] * vector[k];
        }
        diagonal = pdw_packing_whole_sum(&stiffness->packing, diagonal, NULL, next, vector);
#pragma omp simd reduction(+ : square)
        for (int k = 0; k < length; k++) {
            next[k] -= diagonal * vector[k];
            square += next[k] * next[k];
        }
        result->diagonal[step] = diagonal;
        result->beside[step] = norm =
            sqrt(pdw_packing_whole_sum(&stiffness->packing, square, NULL, next, next));
        result->count++;
        largest = fmax(largest, diagonal);
    }
}
