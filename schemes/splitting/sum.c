#include "schemes/splitting/sum.h"

#include "base/simd.h"

void pdw_sum_add(pdw_sum *sum, double weight, const double *vector) {
    if (weight == 0 || !vector)
        return;
    sum->weights[sum->count] = weight;
    sum->vectors[sum->count++] = vector;
}

/* x * 0 is 0 for a finite x and NaN otherwise, so `zeros` tests the results without a branch. */
bool pdw_sum_store(const pdw_sum *sum, int first, int length, double *out) {
    enum { REGISTERS = 8, CHUNK = REGISTERS * PDW_LANES };
    pdw_lanes zeros = {0};
    int i = 0;
    for (; i + CHUNK <= length; i += CHUNK) {
        pdw_lanes total[REGISTERS] = {0}, chunk_zeros = {0};
        for (int k = 0; k < sum->count; k++) {
            const pdw_lanes *term = (const pdw_lanes *)(sum->vectors[k] + first + i);
#pragma GCC unroll 8
            for (int r = 0; r < REGISTERS; r++)
                total[r] += sum->weights[k] * term[r];
        }
#pragma GCC unroll 8
        for (int r = 0; r < REGISTERS; r++) {
            ((pdw_lanes *)(out + i))[r] = total[r];
            chunk_zeros += total[r] * 0;
        }
        zeros += chunk_zeros;
    }
    for (; i < length; i++) {
        double total = 0;
        for (int k = 0; k < sum->count; k++)
            total += sum->weights[k] * sum->vectors[k][first + i];
        out[i] = total;
        zeros += total * 0;
    }
    for (int lane = 0; lane < PDW_LANES; lane++)
        if (zeros[lane] != 0)
            return false;
    return true;
}

bool pdw_all_finite(const double *x, int size) {
    double zeros = 0;
#pragma omp simd simdlen(8) reduction(+ : zeros)
    for (int i = 0; i < size; i++)
        zeros += x[i] * 0;
    return zeros == 0;
}
