/* A YAML document as a tree whose nodes know where they were typed. */
#ifndef PDW_INPUT_YAML_TREE_H
#define PDW_INPUT_YAML_TREE_H

#include "base/pool.h"

#include <stdbool.h>

typedef enum { PDW_NODE_NULL, PDW_NODE_SCALAR, PDW_NODE_LIST, PDW_NODE_MAP } pdw_node_kind;

typedef struct pdw_node {
    pdw_node_kind kind;
    int count;              /* of items */
    struct pdw_node *items; /* of a list or map; aliases share them until pdw_tree_link */
    const char *text;       /* of a scalar; of a null, as typed; otherwise "" */
    const char *key;        /* within a map */
    const char *source;     /* the file, or the override */
    int line;               /* of the key if there is one; 0 in an override */
    bool quoted;
    const struct pdw_node *parent; /* set by pdw_tree_link */
} pdw_node;

/* Parses UTF-8 text, resolving aliases and merge keys. Without `numbered`, places have no line. */
pdw_status pdw_tree_parse(pdw_pool *pool, const char *source, bool numbered, const char *text, pdw_node *root,
                          pdw_error *error);

/* Applies "KEY.PATH=YAML". Other uses of an anchor keep their values. */
pdw_status pdw_tree_override(pdw_pool *pool, pdw_node *root, const char *override, pdw_error *error);

/* Gives each use of an alias its own nodes, and each node its parent. */
pdw_status pdw_tree_link(pdw_pool *pool, pdw_node *root, pdw_error *error);

/* The position of `key` in a map, or -1. */
int pdw_node_find(const pdw_node *map, const char *key);

/* The value of `key`; NULL if it is absent or null, or if `map` is NULL or no map. */
const pdw_node *pdw_node_get(const pdw_node *map, const char *key);

typedef struct {
    char text[400];
} pdw_node_label;

pdw_node_label pdw_node_place(const pdw_node *node); /* "deck.yaml:12" */
pdw_node_label pdw_node_path(const pdw_node *node);  /* "sources.0.at" */

/* Puts the node's place and path before the message. */
void pdw_node_blame(const pdw_node *node, pdw_error *error);

/* `return PDW_REFUSE(node, "must be positive");` */
#define PDW_REFUSE(node, ...) (pdw_error_set(error, __VA_ARGS__), pdw_node_blame(node, error), PDW_BAD_INPUT)

/* PDW_TRY, blaming the node for a failure. */
#define PDW_TRY_NODE(node, call)                                                                             \
    do {                                                                                                     \
        const pdw_status pdw_tried = (call);                                                                 \
        if (pdw_tried != PDW_OK) {                                                                           \
            pdw_node_blame(node, error);                                                                     \
            return pdw_tried;                                                                                \
        }                                                                                                    \
    } while (0)

#endif
