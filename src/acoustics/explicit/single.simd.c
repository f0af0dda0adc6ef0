#define PDW_REAL float
#include "acoustics/explicit/kernels.h"

const pdw_sweep_kernels PDW_SIMD_NAME(pdw_single_sweeps) = {sweep_batch, sweep_skeleton, finish_block,
                                                            take_forms};
