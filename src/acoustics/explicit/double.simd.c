#define PDW_REAL double
#include "acoustics/explicit/kernels.h"

const pdw_sweep_kernels PDW_SIMD_NAME(pdw_double_sweeps) = {sweep_batch, sweep_skeleton, finish_block,
                                                            take_forms};
