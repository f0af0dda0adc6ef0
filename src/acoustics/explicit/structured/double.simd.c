#define PDW_REAL double
#include "acoustics/explicit/structured/kernels.h"

const pdw_structure_kernels PDW_SIMD_NAME(pdw_double_structure) = {leap, take_forms};
