#include "output/checkpoint/items.h"

#include <string.h>

pdw_status pdw_checkpoint_create(pdw_checkpoint **checkpoint, pdw_error *error) {
    PDW_NEW_OBJECT(*checkpoint);
    (*checkpoint)->origin = "the checkpoint";
    return PDW_OK;
}

void pdw_checkpoint_destroy(pdw_checkpoint **checkpoint) {
    if (*checkpoint)
        pdw_pool_clear(&(*checkpoint)->pool);
    *checkpoint = NULL;
}

static const pdw_item *find(const pdw_checkpoint *checkpoint, const char *name) {
    for (int i = 0; i < checkpoint->count; i++)
        if (strcmp(checkpoint->items[i].name, name) == 0)
            return &checkpoint->items[i];
    return NULL;
}

bool pdw_checkpoint_has(const pdw_checkpoint *checkpoint, const char *name) {
    return find(checkpoint, name) != NULL;
}

pdw_status pdw_checkpoint_add(pdw_checkpoint *checkpoint, pdw_item item, pdw_error *error) {
    if (!*item.name || *item.name == '.' || strchr(item.name, '/') || find(checkpoint, item.name))
        return PDW_RAISE(PDW_BAD_INPUT, "%s cannot take the name '%s'", checkpoint->origin, item.name);
    item.name = pdw_pool_format(&checkpoint->pool, "%s", item.name);
    if (!item.name)
        return PDW_NO_MEMORY();
    if (item.kind < PDW_ITEM_ARRAY) {
        char *copy;
        PDW_NEW(&checkpoint->pool, copy, item.size);
        item.data = memcpy(copy, item.data, item.size);
    }
    PDW_RESERVE(&checkpoint->pool, checkpoint->items, checkpoint->count + 1);
    checkpoint->items[checkpoint->count++] = item;
    return PDW_OK;
}

static pdw_status put_attribute(pdw_checkpoint *checkpoint, const char *name, pdw_item_kind kind, size_t size,
                                const void *data, pdw_error *error) {
    const pdw_item item = {.name = name, .kind = kind, .size = size, .data = data};
    return pdw_checkpoint_add(checkpoint, item, error);
}

pdw_status pdw_checkpoint_put_integer(pdw_checkpoint *checkpoint, const char *name, long long value,
                                      pdw_error *error) {
    return put_attribute(checkpoint, name, PDW_ITEM_INTEGER, sizeof value, &value, error);
}

pdw_status pdw_checkpoint_put_real(pdw_checkpoint *checkpoint, const char *name, double value,
                                   pdw_error *error) {
    return put_attribute(checkpoint, name, PDW_ITEM_REAL, sizeof value, &value, error);
}

pdw_status pdw_checkpoint_put_text(pdw_checkpoint *checkpoint, const char *name, const char *text,
                                   pdw_error *error) {
    return put_attribute(checkpoint, name, PDW_ITEM_TEXT, strlen(text) + 1, text, error);
}

pdw_status pdw_checkpoint_put_array(pdw_checkpoint *checkpoint, const char *name, int rank,
                                    const size_t *shape, const double *values, pdw_error *error) {
    if (rank < 1 || rank > PDW_CHECKPOINT_MAX_RANK)
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' cannot have %d dimensions in a checkpoint", name, rank);
    pdw_item item = {
        .name = name, .kind = PDW_ITEM_ARRAY, .rank = rank, .size = sizeof *values, .data = values};
    for (int axis = 0; axis < rank; axis++) {
        item.shape[axis] = shape[axis];
        item.size *= shape[axis];
    }
    return pdw_checkpoint_add(checkpoint, item, error);
}

pdw_status pdw_checkpoint_put_bytes(pdw_checkpoint *checkpoint, const char *name, size_t size,
                                    const void *bytes, pdw_error *error) {
    return pdw_checkpoint_add(checkpoint, (pdw_item){name, PDW_ITEM_BYTES, 1, {size}, size, bytes}, error);
}

static pdw_status get(const pdw_checkpoint *checkpoint, const char *name, pdw_item_kind kind,
                      const pdw_item **item, pdw_error *error) {
    static const char *const kinds[] = {"integer", "number", "text", "array", "block of bytes"};
    *item = find(checkpoint, name);
    if (!*item || (*item)->kind != kind)
        return PDW_RAISE(PDW_BAD_INPUT, "%s has no %s named '%s'", checkpoint->origin, kinds[kind], name);
    return PDW_OK;
}

static pdw_status view(const pdw_checkpoint *checkpoint, const char *name, pdw_item_kind kind, size_t size,
                       const void **data, pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(checkpoint, name, kind, &item, error));
    if (item->size != size)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' has %zu values, not %zu", checkpoint->origin, name,
                         item->size / sizeof(double), size / sizeof(double));
    *data = item->data;
    return PDW_OK;
}

static pdw_status copy_out(const pdw_checkpoint *checkpoint, const char *name, pdw_item_kind kind,
                           size_t size, void *out, pdw_error *error) {
    const void *data;
    PDW_TRY(view(checkpoint, name, kind, size, &data, error));
    if (size)
        memcpy(out, data, size);
    return PDW_OK;
}

pdw_status pdw_checkpoint_view_array(const pdw_checkpoint *checkpoint, const char *name, size_t count,
                                     const double **values, pdw_error *error) {
    const void *data;
    PDW_TRY(view(checkpoint, name, PDW_ITEM_ARRAY, count * sizeof **values, &data, error));
    *values = data;
    return PDW_OK;
}

pdw_status pdw_checkpoint_get_integer(const pdw_checkpoint *checkpoint, const char *name, long long *value,
                                      pdw_error *error) {
    return copy_out(checkpoint, name, PDW_ITEM_INTEGER, sizeof *value, value, error);
}

pdw_status pdw_checkpoint_get_real(const pdw_checkpoint *checkpoint, const char *name, double *value,
                                   pdw_error *error) {
    return copy_out(checkpoint, name, PDW_ITEM_REAL, sizeof *value, value, error);
}

pdw_status pdw_checkpoint_copy_array(const pdw_checkpoint *checkpoint, const char *name, size_t count,
                                     double *values, pdw_error *error) {
    return copy_out(checkpoint, name, PDW_ITEM_ARRAY, count * sizeof *values, values, error);
}

pdw_status pdw_checkpoint_get_text(const pdw_checkpoint *checkpoint, const char *name, const char **text,
                                   pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(checkpoint, name, PDW_ITEM_TEXT, &item, error));
    *text = item->data;
    return PDW_OK;
}

pdw_status pdw_checkpoint_get_array(const pdw_checkpoint *checkpoint, const char *name, int rank,
                                    size_t *shape, const double **values, pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(checkpoint, name, PDW_ITEM_ARRAY, &item, error));
    if (item->rank != rank)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' has %d dimensions, not %d", checkpoint->origin, name,
                         item->rank, rank);
    memcpy(shape, item->shape, rank * sizeof *shape);
    *values = item->data;
    return PDW_OK;
}

pdw_status pdw_checkpoint_get_bytes(const pdw_checkpoint *checkpoint, const char *name, size_t *size,
                                    const void **bytes, pdw_error *error) {
    const pdw_item *item;
    PDW_TRY(get(checkpoint, name, PDW_ITEM_BYTES, &item, error));
    *size = item->size;
    *bytes = item->data;
    return PDW_OK;
}
