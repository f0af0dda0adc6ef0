#include "linalg/estimate.h"

#include <math.h>

/* Nested dissection alone would fill 7.75 order^2 entries per element each time the mesh's side doubles. With
 * what is below round-off left out, the factor stops growing at about ten elements a side, and is then as
 * large as `entries` doubles or pairs. That law and the work per entry are fitted to orders 1 to 20. */
pdw_sparse_cost pdw_sparse_estimate(double elements, int order, bool is_complex) {
    const double side = sqrt(fmax(elements, 1)), value_bytes = is_complex ? 16 : 8;
    const double flops_per_product = is_complex ? 8 : 2, flops_per_entry = is_complex ? 600 : 300;
    const double entries = elements * order * order * 60 / sqrt(order + 0.7);
    return (pdw_sparse_cost){
        .unknowns = elements * (2 * order - 1) + 2 * side * order + 1,
        .matrix_bytes = elements * 7.0 * order * order * (value_bytes + sizeof(int)),
        .factor_bytes = entries * value_bytes,
        .factor_flops = entries * flops_per_entry,
        .solve_traffic = 2 * entries * value_bytes,
        .solve_flops = 2 * entries * flops_per_product,
    };
}

double pdw_sparse_estimate_mumps_bytes(double elements, int order, bool is_complex) {
    const double work_space = 1.2, entries = fmax(7.75 * log2(fmax(elements, 1)) / 2 - 12, 6) * order * order;
    return work_space * elements * entries * (is_complex ? 16 : 8);
}
