#define PDW_REAL float
#include "gradient/products.h"

const pdw_gradient_kernels PDW_SIMD_NAME(pdw_single_gradient) = {LANES, sizeof(real), pack, correlate};
