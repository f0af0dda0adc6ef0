/* Reducing an element's inner stiffness to tridiagonal form, against finding its eigenmodes. */
#include "acoustics/element.h"
#include "base/machine.h"
#include "linalg/blas.h"
#include "validation/bench/sections/bench.h"

#include <lapacke.h>

static double least_seconds(const pdw_reference *reference, const double *metric, const double *mass,
                            bool eigenmodes) {
    const int size = reference->size, inner = reference->inner;
    double *matrix = keep_numbers((size_t)size * size), *block = matrix + reference->rim * (size + 1),
           least = INFINITY;
    double diagonal[PDW_MAX_ELEMENT_NODES], beside[PDW_MAX_ELEMENT_NODES], tau[PDW_MAX_ELEMENT_NODES];
    for (int round = 0; round < 30; round++) {
        pdw_stiffness_matrix(reference, metric, mass, matrix);
        const double start = pdw_seconds();
        const int failed =
            eigenmodes ? LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', inner, block, size, diagonal)
                       : LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', inner, block, size, diagonal, beside, tau);
        least = fmin(least, pdw_seconds() - start);
        require(!failed, "LAPACK failed");
    }
    return least;
}

void bench_reduction(const char *folder) {
    (void)folder;
    PDW_SERIAL_BLAS();
    pdw_reference reference;
    pdw_reference_init(2, (pdw_basis){10}, &reference);
    double *mass = keep_numbers(reference.size), *metric = keep_numbers(3 * (size_t)reference.size);
    for (int k = 0; k < reference.size; k++) {
        mass[k] = pdw_reference_weight(&reference, k);
        for (int part = 0; part < 3; part++)
            metric[part * reference.size + k] = mass[k] * ((part != 1) + 0.002 * k * (part + 1) / 3);
    }
    report("eigenmodes over tridiagonal form",
           least_seconds(&reference, metric, mass, true) / least_seconds(&reference, metric, mass, false), 0,
           0);
}
