#include "linalg/estimate.h"

#include <math.h>
#include <stdint.h>

/* Nested dissection of k by k elements fills about 7.75 order^2 entries per element each time k doubles, and
 * takes about 10 (k order)^3 multiply-adds (George, 1973). */
pdw_sparse_cost pdw_sparse_estimate(double elements, int order, bool is_complex) {
    const double side = sqrt(fmax(elements, 1)), value_bytes = is_complex ? 16 : 8;
    const double flops_per_product = is_complex ? 8 : 2;
    const double entries = elements * order * order * fmax(8, 7.75 * log2(side) - 8);
    return (pdw_sparse_cost){
        .unknowns = elements * (2 * order - 1) + 2 * side * order + 1,
        .matrix_bytes = elements * 7.0 * order * order * (value_bytes + sizeof(int)),
        .factor_bytes = entries * value_bytes,
        .factor_flops = 10 * pow(side * order, 3) * flops_per_product,
        .solve_traffic = 2 * entries * value_bytes,
        .solve_flops = 2 * entries * flops_per_product,
    };
}

size_t pdw_sparse_estimate_bytes(double elements, int order, bool is_complex) {
    const double bytes = pdw_sparse_estimate(elements, order, is_complex).factor_bytes;
    return bytes < (double)SIZE_MAX ? (size_t)bytes : SIZE_MAX;
}
