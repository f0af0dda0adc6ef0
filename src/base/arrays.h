/* Numbers, texts and arrays by name: a caller's inputs, a run's results, or a checkpoint. Names are unique
 * and hold no slash. */
#ifndef PDW_BASE_ARRAYS_H
#define PDW_BASE_ARRAYS_H

#include "base/pool.h"

enum { PDW_MAX_RANK = 8 };

typedef enum { PDW_ITEM_INTEGER, PDW_ITEM_REAL, PDW_ITEM_TEXT, PDW_ITEM_ARRAY, PDW_ITEM_BYTES } pdw_item_kind;

typedef struct {
    const char *name;
    pdw_item_kind kind;
    int rank;
    size_t shape[PDW_MAX_RANK];
    size_t size;      /* in bytes, with the NUL of a text */
    const void *data; /* borrowed, or in the set's pool */
} pdw_item;

struct pdw_arrays {
    pdw_pool pool;
    const char *origin; /* for messages */
    int count;
    pdw_item *items;
};

/* Putting. Names, numbers and texts are copied; arrays and bytes are borrowed. */

pdw_status pdw_arrays_put(pdw_arrays *arrays, pdw_item item, pdw_error *error);
pdw_status pdw_arrays_put_integer(pdw_arrays *arrays, const char *name, long long value, pdw_error *error);
pdw_status pdw_arrays_put_real(pdw_arrays *arrays, const char *name, double value, pdw_error *error);
pdw_status pdw_arrays_put_text(pdw_arrays *arrays, const char *name, const char *text, pdw_error *error);
pdw_status pdw_arrays_put_array(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                                const double *values, pdw_error *error);
pdw_status pdw_arrays_put_bytes(pdw_arrays *arrays, const char *name, size_t size, const void *bytes,
                                pdw_error *error);

/* Adds a zeroed array of the set's own, for the caller to fill. */
pdw_status pdw_arrays_new(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                          double **values, pdw_error *error);

/* `PDW_NEW_ARRAY(results, "traces", values, shots, samples, columns);` returns from the caller on failure. */
#define PDW_NEW_ARRAY(arrays, name, pointer, ...)                                                            \
    PDW_TRY(pdw_arrays_new(arrays, name, sizeof((size_t[]){__VA_ARGS__}) / sizeof(size_t),                   \
                           (size_t[]){__VA_ARGS__}, &(pointer), error))

/* Getting. A name that is missing or of another kind is PDW_BAD_INPUT. */

bool pdw_arrays_has(const pdw_arrays *arrays, const char *name);
pdw_status pdw_arrays_get_integer(const pdw_arrays *arrays, const char *name, long long *value,
                                  pdw_error *error);
pdw_status pdw_arrays_get_real(const pdw_arrays *arrays, const char *name, double *value, pdw_error *error);
pdw_status pdw_arrays_get_text(const pdw_arrays *arrays, const char *name, const char **text,
                               pdw_error *error);
/* The array must have `rank` dimensions; shape[rank] is an output. */
pdw_status pdw_arrays_get_array(const pdw_arrays *arrays, const char *name, int rank, size_t *shape,
                                const double **values, pdw_error *error);
pdw_status pdw_arrays_get_bytes(const pdw_arrays *arrays, const char *name, size_t *size, const void **bytes,
                                pdw_error *error);

/* Points to, or copies out, an array of any shape that must have `count` values in all. */
pdw_status pdw_arrays_view(const pdw_arrays *arrays, const char *name, size_t count, const double **values,
                           pdw_error *error);
pdw_status pdw_arrays_copy(const pdw_arrays *arrays, const char *name, size_t count, double *values,
                           pdw_error *error);

#endif
