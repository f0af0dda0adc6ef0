/* Two ways to find things without comparing all pairs: a hash table, and a k-d tree of points. */
#ifndef PDW_MESH_LOOKUP_H
#define PDW_MESH_LOOKUP_H

#include "mesh/element.h"

typedef struct {
    int part[4];
} pdw_key;

/* Maps keys to numbers from 0 up. Start with {.pool = ...}. */
typedef struct {
    pdw_pool *pool; /* borrowed; owns the slots */
    struct pdw_slot *slots;
    size_t count, capacity;
} pdw_index;

/* The key of the edge between two vertices, whichever comes first. */
static inline pdw_key pdw_edge_key(int a, int b) {
    return (pdw_key){{a < b ? a : b, a < b ? b : a}};
}

/* Makes room for `count` keys in all, which saves growing step by step. */
pdw_status pdw_index_reserve(pdw_index *index, size_t count, pdw_error *error);

/* The number under `key`, or -1. */
int pdw_index_find(const pdw_index *index, pdw_key key);

/* Files `fresh` under `key` unless a number is there already; *number is the one that is there afterwards. */
pdw_status pdw_index_insert(pdw_index *index, pdw_key key, int fresh, int *number, pdw_error *error);

/* Files `number` under `key`, in place of any that is there. */
pdw_status pdw_index_set(pdw_index *index, pdw_key key, int number, pdw_error *error);

typedef struct {
    int count;
    struct pdw_tree_node *nodes; /* owned by the pool given to pdw_tree_build */
    int *found;                  /* likewise; the result of the last search */
} pdw_tree;

/* A tree of the points [count][2]; those that are not finite are left out. */
pdw_status pdw_tree_build(pdw_pool *pool, int count, const double *points, pdw_tree *tree, pdw_error *error);

/* Lists in tree->found the points within `margin` of a box, and returns how many there are. */
int pdw_tree_search(pdw_tree *tree, const pdw_point low, const pdw_point high, double margin);

#endif
