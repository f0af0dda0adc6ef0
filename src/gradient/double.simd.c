#define PDW_REAL double
#include "gradient/products.h"

const pdw_gradient_kernels PDW_SIMD_NAME(pdw_double_gradient) = {LANES, sizeof(real), pack, correlate};
