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

/* Sets y = scale x + factor y or, without a scale, y += factor x; returns y . z. Fixed slices make that sum
 * the same for any number of threads. */
static double combine(const pdw_stiffness *stiffness, const double *scale, const double *x, double factor,
                      double *y, const double *z) {
    enum { SLICES = 32 };
    const long length = stiffness->packing.length;
    double sums[SLICES], total = 0;
#pragma omp parallel for num_threads(pdw_sweep_threads(&stiffness->packing))
    for (int slice = 0; slice < SLICES; slice++) {
        const long first = length * slice / SLICES, last = length * (slice + 1) / SLICES;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (long k = first; k < last; k++) {
            y[k] = scale ? scale[k] * x[k] + factor * y[k] : y[k] + factor * x[k];
            sum += y[k] * z[k];
        }
        sums[slice] = sum;
    }
    for (int slice = 0; slice < SLICES; slice++)
        total += sums[slice];
    return pdw_packing_whole_sum(&stiffness->packing, total, NULL, y, z);
}

/* The plain recurrence on the symmetric M^(-1/2) K M^(-1/2). */
void pdw_stiffness_lanczos(pdw_stiffness *stiffness, const double *start, int steps, pdw_lanczos *result) {
    const int length = stiffness->packing.length;
    const double *scale = stiffness->scale;
    double *in = stiffness->in, largest = 0;
    double norm = result->norm = first_vector(stiffness, start, stiffness->vectors[0]);
    memset(stiffness->vectors[1], 0, length * sizeof(double));
    result->count = 0;
    for (int step = 0; step < steps && step < PDW_MAX_LANCZOS_STEPS && norm > EXHAUSTED * largest; step++) {
        double *vector = stiffness->vectors[step % 2], *next = stiffness->vectors[1 - step % 2];
        const double inverse = 1 / norm;
#pragma omp parallel for simd num_threads(pdw_sweep_threads(&stiffness->packing))
        for (int k = 0; k < length; k++) {
            vector[k] *= inverse;
            in[k] = scale[k] * vector[k];
        }
        multiply(stiffness);
        const double diagonal = combine(stiffness, scale, stiffness->out, -norm, next, vector);
        const double square = combine(stiffness, NULL, vector, -diagonal, next, next);
        result->diagonal[step] = diagonal;
        result->beside[step] = norm = sqrt(square);
        result->count++;
        largest = fmax(largest, diagonal);
    }
}
