#define PDW_REAL float
#include "acoustics/explicit/structured/kernels.h"

const pdw_structure_kernels PDW_SIMD_NAME(pdw_single_structure) = {leap, take_forms};
