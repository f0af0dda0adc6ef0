#include "mesh/lookup.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pdw_slot {
    pdw_key key;
    int successor; /* the number plus one, so that a zeroed slot is empty */
};

/* The slot that holds `key`, or the empty one where it belongs: linear probing in a table under 3/4 full. */
static struct pdw_slot *find_slot(const pdw_index *index, pdw_key key) {
    uint64_t hash = 0;
    for (int i = 0; i < 4; i++) {
        hash = (hash + (uint32_t)key.part[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        struct pdw_slot *slot = &index->slots[hash & (index->capacity - 1)];
        if (!slot->successor || !memcmp(&slot->key, &key, sizeof key))
            return slot;
    }
}

pdw_status pdw_index_reserve(pdw_index *index, size_t count, pdw_error *error) {
    if (4 * count < 3 * index->capacity)
        return PDW_OK;
    pdw_index grown = {.pool = index->pool, .count = index->count, .capacity = 16};
    while (4 * count >= 3 * grown.capacity)
        grown.capacity *= 2;
    PDW_NEW(index->pool, grown.slots, grown.capacity);
    for (size_t i = 0; i < index->capacity; i++)
        if (index->slots[i].successor)
            *find_slot(&grown, index->slots[i].key) = index->slots[i];
    pdw_pool_release(index->pool, index->slots);
    *index = grown;
    return PDW_OK;
}

int pdw_index_find(const pdw_index *index, pdw_key key) {
    return index->count ? find_slot(index, key)->successor - 1 : -1;
}

pdw_status pdw_index_insert(pdw_index *index, pdw_key key, int fresh, int *number, pdw_error *error) {
    PDW_TRY(pdw_index_reserve(index, index->count + 1, error));
    struct pdw_slot *slot = find_slot(index, key);
    if (!slot->successor) {
        *slot = (struct pdw_slot){key, fresh + 1};
        index->count++;
    }
    *number = slot->successor - 1;
    return PDW_OK;
}

pdw_status pdw_index_set(pdw_index *index, pdw_key key, int number, pdw_error *error) {
    int before;
    PDW_TRY(pdw_index_insert(index, key, number, &before, error));
    find_slot(index, key)->successor = number + 1;
    return PDW_OK;
}

/* The middle node of a range is the root of that range, and holds the box around it. */
struct pdw_tree_node {
    pdw_point at, low, high;
    int number;
};

static int compare_nodes(const void *first, const void *second, void *axis) {
    const double a = ((const struct pdw_tree_node *)first)->at[*(int *)axis];
    const double b = ((const struct pdw_tree_node *)second)->at[*(int *)axis];
    return (a > b) - (a < b);
}

/* Halves the range across its longer extent, again and again; it is in order along `sorted_axis` already. */
static void arrange(struct pdw_tree_node *nodes, int count, int sorted_axis) {
    if (count == 0)
        return;
    pdw_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = fmin(low[axis], nodes[i].at[axis]);
            high[axis] = fmax(high[axis], nodes[i].at[axis]);
        }
    int axis = high[1] - low[1] > high[0] - low[0];
    if (axis != sorted_axis)
        qsort_r(nodes, (size_t)count, sizeof *nodes, compare_nodes, &axis);
    const int middle = count / 2;
    memcpy(nodes[middle].low, low, sizeof low);
    memcpy(nodes[middle].high, high, sizeof high);
    arrange(nodes, middle, axis);
    arrange(nodes + middle + 1, count - middle - 1, axis);
}

pdw_status pdw_tree_build(pdw_pool *pool, int count, const double *points, pdw_tree *tree, pdw_error *error) {
    tree->count = 0;
    PDW_NEW(pool, tree->nodes, count);
    PDW_NEW(pool, tree->found, count);
    for (int i = 0; i < count; i++)
        if (isfinite(points[2 * i]) && isfinite(points[2 * i + 1]))
            tree->nodes[tree->count++] =
                (struct pdw_tree_node){.at = {points[2 * i], points[2 * i + 1]}, .number = i};
    arrange(tree->nodes, tree->count, -1);
    return PDW_OK;
}

/* `box` is least x, least y, greatest x, greatest y. */
static bool meets(const double box[4], const pdw_point low, const pdw_point high) {
    return box[0] <= high[0] && box[1] <= high[1] && box[2] >= low[0] && box[3] >= low[1];
}

/* Appends the points in the box to `found`, and returns the end of that list. */
static int *collect(const struct pdw_tree_node *nodes, int count, const double box[4], int *found) {
    const int middle = count / 2;
    if (count == 0 || !meets(box, nodes[middle].low, nodes[middle].high))
        return found;
    if (meets(box, nodes[middle].at, nodes[middle].at))
        *found++ = nodes[middle].number;
    return collect(nodes + middle + 1, count - middle - 1, box, collect(nodes, middle, box, found));
}

int pdw_tree_search(pdw_tree *tree, const pdw_point low, const pdw_point high, double margin) {
    const double box[4] = {low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin};
    return (int)(collect(tree->nodes, tree->count, box, tree->found) - tree->found);
}
