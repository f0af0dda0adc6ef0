/* The inner loops of the maps `peak` and `rms`. */
#ifndef PDW_SOLVE_OBSERVERS_MAP_KERNELS_H
#define PDW_SOLVE_OBSERVERS_MAP_KERNELS_H

#include "base/simd.h"
#include "solve/observers/step_field.h"

/* A point in an element, as the values there of the basis functions along xi and along eta. Successive ones
 * that share the second save most of the work. */
typedef struct {
    const double *along, *across;
} pdw_gauge;

typedef struct {
    int side, rows; /* an element's nodes along xi and along eta */
    int field_count;
    size_t field_stride, value_stride;
} pdw_gauge_layout;

/* With x = -cos a across a step, a polynomial of degree n in time is a sum of cos(k a), k <= n. It is sampled
 * this many times in each half period of cos(n a). */
enum { PDW_CREST_SAMPLES = 3, PDW_MOST_CREST_SAMPLES = PDW_CREST_SAMPLES * (PDW_MAX_BASIS - 1) + 1 };

typedef struct {
    int count;                                               /* of the samples */
    double places[PDW_MOST_CREST_SAMPLES];                   /* their x */
    double coefficients[PDW_MAX_BASIS][PDW_MAX_BASIS];       /* [k][Gauss point]: its part in that of T_k */
    double chebyshev[PDW_MOST_CREST_SAMPLES][PDW_MAX_BASIS]; /* [sample][k]: T_k */
} pdw_crest_tables;

typedef struct {
    /* values[field][gauge] of one element's gauges, from fields[field][node]. */
    void (*read)(const pdw_gauge_layout *layout, size_t count, const pdw_gauge *gauges, const double *fields,
                 double *values);
    /* Raises peaks[i] to the largest |u| within the step at the point first + i, over one block. */
    void (*raise)(const pdw_crest_tables *tables, const pdw_step_field *field, size_t first, double *peaks);
} pdw_map_kernels;

PDW_SIMD_DECLARE(pdw_map_kernels, pdw_map_kernel_table);

#endif
