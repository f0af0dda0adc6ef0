/* --set KEY.PATH=YAML. Each map or list on the path is copied before it changes, since aliases share them. */
#include "base/text.h"
#include "input/yaml/tree.h"
#include "problem/limits.h"

#include <stdlib.h>
#include <string.h>

static void remove_item(pdw_node *node, int index) {
    if (index >= 0)
        memmove(&node->items[index], &node->items[index + 1],
                (size_t)(--node->count - index) * sizeof *node->items);
}

/* The three ways to give the step exclude each other. */
static void remove_other_steps(pdw_node *time, const char *key) {
    static const char *const ways[] = {"steps", "dt", "tolerance"};
    if (strcmp(key, ways[0]) != 0 && strcmp(key, ways[1]) != 0 && strcmp(key, ways[2]) != 0)
        return;
    for (int i = 0; i < 3; i++)
        remove_item(time, pdw_node_find(time, ways[i]));
}

/* The position that `key` means in `node`: its count for a new item. */
static pdw_status locate(const pdw_node *node, const char *key, const pdw_node *value, int *index,
                         pdw_error *error) {
    if (!*key)
        return PDW_REFUSE(value, "the key has an empty part");
    if (node->kind == PDW_NODE_MAP) {
        const int found = pdw_node_find(node, key);
        *index = found < 0 ? node->count : found;
        return PDW_OK;
    }
    const long position = key[strspn(key, "0123456789")] ? -1 : strtol(key, NULL, 10);
    if (position < 0 || position > node->count)
        return PDW_REFUSE(value, "'%.100s' is not an item of the list, which has %d, counted from 0", key,
                          node->count);
    *index = (int)position;
    return PDW_OK;
}

static pdw_status set(pdw_pool *pool, pdw_node *node, char *path, int depth, const pdw_node *value,
                      pdw_error *error) {
    const bool removing = value->kind == PDW_NODE_NULL;
    if (depth == PDW_DECK_MAX_DEPTH)
        return PDW_REFUSE(value, "nested deeper than the limit of %d levels", PDW_DECK_MAX_DEPTH);
    if (node->kind != PDW_NODE_MAP && node->kind != PDW_NODE_LIST) {
        if (removing)
            return PDW_OK;
        *node = (pdw_node){.kind = PDW_NODE_MAP, .text = "", .key = node->key, .source = value->source};
    }
    pdw_node *copy;
    PDW_NEW(pool, copy, node->count + 1);
    if (node->items)
        memcpy(copy, node->items, (size_t)node->count * sizeof *copy);
    node->items = copy;

    const char *key = strsep(&path, ".");
    if (!removing && depth == 1 && node->key && !strcmp(node->key, "time"))
        remove_other_steps(node, key);
    int index;
    PDW_TRY(locate(node, key, value, &index, error));
    pdw_node *item = &node->items[index];
    if (index == node->count) {
        if (removing)
            return PDW_OK;
        node->count++;
    }
    if (!path)
        *item = *value;
    item->key = node->kind == PDW_NODE_MAP ? key : NULL;
    if (!path && removing)
        remove_item(node, index);
    return path ? set(pool, item, path, depth + 1, value, error) : PDW_OK;
}

pdw_status pdw_tree_override(pdw_pool *pool, pdw_node *root, const char *override, pdw_error *error) {
    char *path;
    PDW_TRY(pdw_text_decode(pool, "--set", override, strlen(override), &path, error));
    char *text = strchr(path, '=');
    if (!text || text == path)
        return PDW_RAISE(PDW_BAD_INPUT, "--set %.200s: write KEY.PATH=VALUE, such as time.end=2", path);
    for (char *end = text++; end >= path && (*end == '=' || *end == ' '); end--)
        *end = '\0';
    const char *source = pdw_pool_format(pool, "--set %.200s", path);
    if (!source)
        return PDW_NO_MEMORY();
    pdw_node value;
    PDW_TRY(pdw_tree_parse(pool, source, false, text, &value, error));
    if (value.kind == PDW_NODE_NULL && !*value.text)
        return PDW_REFUSE(&value, "the value is missing (write null to remove the key)");
    /* The tolerance has two spellings, and either replaces the other. */
    const bool is_top = !strcmp(path, "tolerance"), is_tolerance = is_top || !strcmp(path, "time.tolerance");
    char *other = pdw_pool_format(pool, is_top ? "time.tolerance" : "tolerance");
    if (!other)
        return PDW_NO_MEMORY();
    PDW_TRY(is_tolerance ? set(pool, root, other, 0,
                               &(pdw_node){.kind = PDW_NODE_NULL, .text = "", .source = source}, error)
                         : PDW_OK);
    return set(pool, root, path, 0, &value, error);
}
