/* Numbers as binary files store them. */
#ifndef PDW_INPUT_GRIDS_SAMPLES_H
#define PDW_INPUT_GRIDS_SAMPLES_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    int kind; /* 'f' IEEE float, 'x' IBM's hexadecimal float, 'i' signed or 'u' unsigned integer */
    int size; /* bytes, from 1 to 8 */
    bool big_endian;
} pdw_sample_type;

/* NumPy's code, such as "<f4", or its name, such as "float32", which is little-endian unless "be" follows. */
bool pdw_sample_type_parse(const char *name, pdw_sample_type *type);

uint64_t pdw_bytes_to_bits(const unsigned char *bytes, int size, bool big_endian);

void pdw_samples_decode(const unsigned char *bytes, pdw_sample_type type, size_t count, double *values);

/* The next `count` samples of the file. */
pdw_status pdw_samples_read(FILE *file, pdw_sample_type type, size_t count, double *values, pdw_error *error);

#endif
