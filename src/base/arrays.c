#include "base/arrays.h"

#include <string.h>

pdw_status pdw_arrays_create(pdw_arrays **arrays, pdw_error *error) {
    if (!arrays)
        return PDW_RAISE(PDW_BAD_INPUT, "the arrays must not be NULL");
    PDW_NEW_OBJECT(*arrays);
    (*arrays)->origin = "the set of arrays";
    return PDW_OK;
}

void pdw_arrays_destroy(pdw_arrays **arrays) {
    if (arrays && *arrays)
        pdw_pool_clear(&((pdw_arrays *)PDW_TAKE(*arrays))->pool);
}

static const pdw_item *find(const pdw_arrays *arrays, const char *name) {
    for (int i = 0; arrays && name && i < arrays->count; i++)
        if (strcmp(arrays->items[i].name, name) == 0)
            return &arrays->items[i];
    return NULL;
}

bool pdw_arrays_has(const pdw_arrays *arrays, const char *name) {
    return find(arrays, name) != NULL;
}

pdw_status pdw_arrays_put(pdw_arrays *arrays, pdw_item item, pdw_error *error) {
    if (!*item.name || *item.name == '.' || strchr(item.name, '/') || find(arrays, item.name))
        return PDW_RAISE(PDW_BAD_INPUT, "%s cannot take the name '%s'", arrays->origin, item.name);
    item.name = pdw_pool_format(&arrays->pool, "%s", item.name);
    if (!item.name)
        return PDW_NO_MEMORY();
    if (item.kind < PDW_ITEM_ARRAY) {
        char *copy;
        PDW_NEW(&arrays->pool, copy, item.size);
        item.data = memcpy(copy, item.data, item.size);
    }
    PDW_RESERVE(&arrays->pool, arrays->items, arrays->count + 1);
    arrays->items[arrays->count++] = item;
    return PDW_OK;
}

static pdw_status put_attribute(pdw_arrays *arrays, const char *name, pdw_item_kind kind, size_t size,
                                const void *data, pdw_error *error) {
    const pdw_item item = {.name = name, .kind = kind, .size = size, .data = data};
    return pdw_arrays_put(arrays, item, error);
}

pdw_status pdw_arrays_put_integer(pdw_arrays *arrays, const char *name, long long value, pdw_error *error) {
    return put_attribute(arrays, name, PDW_ITEM_INTEGER, sizeof value, &value, error);
}

pdw_status pdw_arrays_put_real(pdw_arrays *arrays, const char *name, double value, pdw_error *error) {
    return put_attribute(arrays, name, PDW_ITEM_REAL, sizeof value, &value, error);
}

pdw_status pdw_arrays_put_text(pdw_arrays *arrays, const char *name, const char *text, pdw_error *error) {
    return put_attribute(arrays, name, PDW_ITEM_TEXT, strlen(text) + 1, text, error);
}

pdw_status pdw_arrays_put_array(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                                const double *values, pdw_error *error) {
    if (rank < 1 || rank > PDW_MAX_RANK)
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' cannot have %d dimensions", name, rank);
    pdw_item item = {
        .name = name, .kind = PDW_ITEM_ARRAY, .rank = rank, .size = sizeof *values, .data = values};
    for (int axis = 0; axis < rank; axis++) {
        item.shape[axis] = shape[axis];
        item.size *= shape[axis];
    }
    return pdw_arrays_put(arrays, item, error);
}

pdw_status pdw_arrays_new(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                          double **values, pdw_error *error) {
    double count = 1;
    for (int axis = 0; axis < rank && rank <= PDW_MAX_RANK; axis++)
        count *= (double)shape[axis];
    PDW_NEW(&arrays->pool, *values, count < 1e18 ? count : 1e18);
    return pdw_arrays_put_array(arrays, name, rank, shape, *values, error);
}

pdw_status pdw_arrays_add(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                          const double *values, pdw_error *error) {
    if (!arrays || !name || !shape || !values)
        return PDW_RAISE(PDW_BAD_INPUT, "the arrays, the name, the shape and the values must not be NULL");
    double *copy;
    PDW_TRY(pdw_arrays_new(arrays, name, rank, shape, &copy, error));
    memcpy(copy, values, find(arrays, name)->size);
    return PDW_OK;
}

const char *pdw_arrays_name(const pdw_arrays *arrays, int index) {
    return arrays && index >= 0 && index < arrays->count ? arrays->items[index].name : NULL;
}

const double *pdw_arrays_values(const pdw_arrays *arrays, const char *name, int *rank, const size_t **shape) {
    const pdw_item *item = find(arrays, name);
    if (!item || item->kind != PDW_ITEM_ARRAY)
        return NULL;
    if (rank)
        *rank = item->rank;
    if (shape)
        *shape = item->shape;
    return item->data;
}

const char *pdw_arrays_text(const pdw_arrays *arrays, const char *name) {
    const pdw_item *item = find(arrays, name);
    return item && item->kind == PDW_ITEM_TEXT ? item->data : NULL;
}

pdw_status pdw_arrays_put_bytes(pdw_arrays *arrays, const char *name, size_t size, const void *bytes,
                                pdw_error *error) {
    return pdw_arrays_put(arrays, (pdw_item){name, PDW_ITEM_BYTES, 1, {size}, size, bytes}, error);
}

static pdw_status get(const pdw_arrays *arrays, const char *name, pdw_item_kind kind, const pdw_item **item,
                      pdw_error *error) {
    static const char *const kinds[] = {"integer", "number", "text", "array", "block of bytes"};
    *item = find(arrays, name);
    if (!*item || (*item)->kind != kind)
        return PDW_RAISE(PDW_BAD_INPUT, "%s has no %s named '%s'", arrays->origin, kinds[kind], name);
    return PDW_OK;
}

static pdw_status view(const pdw_arrays *arrays, const char *name, pdw_item_kind kind, size_t size,
                       const void **data, pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(arrays, name, kind, &item, error));
    if (item->size != size)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' has %zu values, not %zu", arrays->origin, name,
                         item->size / sizeof(double), size / sizeof(double));
    *data = item->data;
    return PDW_OK;
}

static pdw_status copy_out(const pdw_arrays *arrays, const char *name, pdw_item_kind kind, size_t size,
                           void *out, pdw_error *error) {
    const void *data;
    PDW_TRY(view(arrays, name, kind, size, &data, error));
    if (size)
        memcpy(out, data, size);
    return PDW_OK;
}

pdw_status pdw_arrays_view(const pdw_arrays *arrays, const char *name, size_t count, const double **values,
                           pdw_error *error) {
    const void *data;
    PDW_TRY(view(arrays, name, PDW_ITEM_ARRAY, count * sizeof **values, &data, error));
    *values = data;
    return PDW_OK;
}

pdw_status pdw_arrays_get_integer(const pdw_arrays *arrays, const char *name, long long *value,
                                  pdw_error *error) {
    return copy_out(arrays, name, PDW_ITEM_INTEGER, sizeof *value, value, error);
}

pdw_status pdw_arrays_get_real(const pdw_arrays *arrays, const char *name, double *value, pdw_error *error) {
    return copy_out(arrays, name, PDW_ITEM_REAL, sizeof *value, value, error);
}

pdw_status pdw_arrays_copy(const pdw_arrays *arrays, const char *name, size_t count, double *values,
                           pdw_error *error) {
    return copy_out(arrays, name, PDW_ITEM_ARRAY, count * sizeof *values, values, error);
}

pdw_status pdw_arrays_get_text(const pdw_arrays *arrays, const char *name, const char **text,
                               pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(arrays, name, PDW_ITEM_TEXT, &item, error));
    *text = item->data;
    return PDW_OK;
}

pdw_status pdw_arrays_get_array(const pdw_arrays *arrays, const char *name, int rank, size_t *shape,
                                const double **values, pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(arrays, name, PDW_ITEM_ARRAY, &item, error));
    if (item->rank != rank)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' has %d dimensions, not %d", arrays->origin, name,
                         item->rank, rank);
    memcpy(shape, item->shape, rank * sizeof *shape);
    *values = item->data;
    return PDW_OK;
}

pdw_status pdw_arrays_get_bytes(const pdw_arrays *arrays, const char *name, size_t *size, const void **bytes,
                                pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(arrays, name, PDW_ITEM_BYTES, &item, error));
    *size = item->size;
    *bytes = item->data;
    return PDW_OK;
}
