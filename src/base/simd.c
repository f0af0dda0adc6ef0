#include "base/simd.h"

#include <stdlib.h>
#include <string.h>

pdw_simd_set pdw_simd_best(void) {
#if defined(__x86_64__)
    const char *cap = getenv("PADEWAVE_SIMD");
    if ((cap && strcmp(cap, "portable") == 0) || !__builtin_cpu_supports("avx2") ||
        !__builtin_cpu_supports("fma"))
        return PDW_SIMD_PORTABLE;
    if ((cap && strcmp(cap, "avx2") == 0) || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl"))
        return PDW_SIMD_AVX2;
    return PDW_SIMD_AVX512;
#else
    return PDW_SIMD_PORTABLE;
#endif
}
