/* A checkpoint in memory, shared by the code that writes and reads its file. */
#ifndef PDW_OUTPUT_CHECKPOINT_ITEMS_H
#define PDW_OUTPUT_CHECKPOINT_ITEMS_H

#include "base/pool.h"
#include "output/checkpoint.h"

/* The first three are attributes of the root group, and the others are datasets. */
typedef enum { PDW_ITEM_INTEGER, PDW_ITEM_REAL, PDW_ITEM_TEXT, PDW_ITEM_ARRAY, PDW_ITEM_BYTES } pdw_item_kind;

typedef struct {
    const char *name;
    pdw_item_kind kind;
    int rank;
    size_t shape[PDW_CHECKPOINT_MAX_RANK];
    size_t size;      /* in bytes, with the NUL of a text */
    const void *data; /* borrowed, or the checkpoint's own */
} pdw_item;

struct pdw_checkpoint {
    pdw_pool pool;
    const char *origin; /* for messages */
    int count;
    pdw_item *items;
};

/* Copies the name, and the data of an attribute. */
pdw_status pdw_checkpoint_add(pdw_checkpoint *checkpoint, pdw_item item, pdw_error *error);

#endif
