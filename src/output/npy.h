/* Arrays in NumPy's .npy format, version 1.0, last index fastest. */
#ifndef PDW_OUTPUT_NPY_H
#define PDW_OUTPUT_NPY_H

#include "base/error.h"

#include <stddef.h>

/* 0 <= rank <= 32. */
pdw_status pdw_npy_write(const char *path, int rank, const size_t *shape, const double *values,
                         pdw_error *error);

/* The same for complex numbers, each a real and then an imaginary part. */
pdw_status pdw_npy_write_complex(const char *path, int rank, const size_t *shape, const double *values,
                                 pdw_error *error);

#endif
