#include "input/yaml/tree.h"

#include <stdio.h>
#include <string.h>

pdw_status pdw_tree_link(pdw_pool *pool, pdw_node *root, pdw_error *error) {
    if (root->kind != PDW_NODE_LIST && root->kind != PDW_NODE_MAP)
        return PDW_OK;
    const pdw_node *shared = root->items;
    PDW_NEW(pool, root->items, root->count);
    for (int i = 0; i < root->count; i++) {
        root->items[i] = shared[i];
        root->items[i].parent = root;
        PDW_TRY(pdw_tree_link(pool, &root->items[i], error));
    }
    return PDW_OK;
}

int pdw_node_find(const pdw_node *map, const char *key) {
    for (int i = 0; map->kind == PDW_NODE_MAP && i < map->count; i++)
        if (map->items[i].key[0] == key[0] && !strcmp(map->items[i].key, key))
            return i;
    return -1;
}

const pdw_node *pdw_node_get(const pdw_node *map, const char *key) {
    const int index = map ? pdw_node_find(map, key) : -1;
    return index >= 0 && map->items[index].kind != PDW_NODE_NULL ? &map->items[index] : NULL;
}

pdw_node_label pdw_node_place(const pdw_node *node) {
    pdw_node_label place;
    const size_t length = strlen(node->source), capacity = sizeof place.text - 20;
    const char *cut = length > capacity ? "..." : "", *source = node->source + (*cut ? length - capacity : 0);
    if (node->line)
        snprintf(place.text, sizeof place.text, "%s%s:%d", cut, source, node->line);
    else
        snprintf(place.text, sizeof place.text, "%s%s", cut, source);
    return place;
}

pdw_node_label pdw_node_path(const pdw_node *node) {
    if (!node->parent)
        return (pdw_node_label){""};
    pdw_node_label path = pdw_node_path(node->parent);
    const size_t used = strlen(path.text);
    if (node->key)
        snprintf(path.text + used, sizeof path.text - used, "%s%s", used ? "." : "", node->key);
    else
        snprintf(path.text + used, sizeof path.text - used, ".%d", (int)(node - node->parent->items));
    return path;
}

void pdw_node_blame(const pdw_node *node, pdw_error *error) {
    if (node->parent)
        pdw_error_prefix(error, "%s: ", pdw_node_path(node).text);
    pdw_error_prefix(error, "%s: ", pdw_node_place(node).text);
}
