/* Kernels for several instruction sets. The Makefile compiles each *.simd.c once per set. Such a file defines
 * `const table_type PDW_SIMD_NAME(name) = {...};`, its header says `PDW_SIMD_DECLARE(table_type, name);`, and
 * callers take `PDW_SIMD_PICK(name)`. */
#ifndef PDW_BASE_SIMD_H
#define PDW_BASE_SIMD_H

typedef enum { PDW_SIMD_PORTABLE, PDW_SIMD_AVX2, PDW_SIMD_AVX512 } pdw_simd_set;

/* The widest set that the processor has, capped by the variable PADEWAVE_SIMD (portable, avx2 or avx512). */
pdw_simd_set pdw_simd_best(void);

#if defined(__x86_64__)
#define PDW_SIMD_DECLARE(type, name) extern const type name##_portable, name##_avx2, name##_avx512
#define PDW_SIMD_PICK(name)                                                                                  \
    (pdw_simd_best() == PDW_SIMD_AVX512 ? &name##_avx512                                                     \
     : pdw_simd_best() == PDW_SIMD_AVX2 ? &name##_avx2                                                       \
                                        : &name##_portable)
#else
#define PDW_SIMD_DECLARE(type, name) extern const type name##_portable
#define PDW_SIMD_PICK(name) (&name##_portable)
#endif

#ifndef PDW_SIMD_SET
#define PDW_SIMD_SET portable
#endif
#define PDW_SIMD_JOIN(name, set) name##_##set
#define PDW_SIMD_EXPAND(name, set) PDW_SIMD_JOIN(name, set)
#define PDW_SIMD_NAME(name) PDW_SIMD_EXPAND(name, PDW_SIMD_SET)

/* Doubles in a register. */
#if defined(__AVX512F__)
#define PDW_LANES 8
#elif defined(__AVX2__)
#define PDW_LANES 4
#else
#define PDW_LANES 2
#endif
enum { PDW_MAX_LANES = 8 };

/* A register of doubles, which may be read from and written to any array of doubles. */
typedef double pdw_lanes __attribute__((vector_size(PDW_LANES * 8), aligned(8), may_alias));

#define PDW_INLINE static inline __attribute__((always_inline))

PDW_INLINE pdw_lanes pdw_splat(double value) {
    return value - (pdw_lanes){0};
}

#endif
