/* From libyaml's events to a tree. Its own loader has no limits, merge keys or check for repeated keys. */
#include "input/yaml/tree.h"
#include "problem/limits.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

/* What the document holds so far, or what an anchor holds, with aliases expanded. */
typedef struct {
    long values, bytes;
    int depth;
} extent;

typedef struct {
    const char *name;
    pdw_node node;
    extent size;
} anchor;

typedef struct {
    pdw_pool *pool;
    const char *source, *text;
    bool numbered;
    yaml_parser_t parser;
    yaml_event_t event; /* the current one */
    int anchor_count;
    anchor *anchors;
    extent size;
} loader;

static void close_loader(loader *in) {
    yaml_event_delete(&in->event);
    yaml_parser_delete(&in->parser);
}

static pdw_node node_at(const loader *in, size_t line) {
    return (pdw_node){.text = "", .source = in->source, .line = in->numbered ? (int)line + 1 : 0};
}

static const char *advice(const loader *in) {
    const char *line = in->text;
    for (size_t i = 0; i < in->parser.problem_mark.line && strchr(line, '\n'); i++)
        line = strchr(line, '\n') + 1;
    const size_t length = strcspn(line, "\n");
    if (memchr(line, '\t', strspn(line, " \t")))
        return "; indent with spaces, not tabs";
    if (memchr(line, '?', length))
        return "; put an expression with '?' and ':' in quotes";
    if (memchr(line, '\\', length))
        return "; write a path with '/', or in single quotes";
    return "; check the indentation, the brackets and the space after each ':'";
}

static pdw_status refuse_syntax(const loader *in, pdw_error *error) {
    const yaml_parser_t *parser = &in->parser;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        return PDW_NO_MEMORY();
    size_t line = parser->problem_mark.line;
    if (parser->error == YAML_READER_ERROR)
        for (size_t i = 0; i < parser->problem_offset && in->text[i]; i++)
            line += in->text[i] == '\n';
    const pdw_node here = node_at(in, line);
    if (parser->error == YAML_READER_ERROR)
        return PDW_REFUSE(&here, "not valid YAML: %s", parser->problem);
    if (parser->context && in->numbered && parser->context_mark.line != line)
        return PDW_REFUSE(&here, "not valid YAML: %s, %s from line %zu%s", parser->problem, parser->context,
                          parser->context_mark.line + 1, advice(in));
    return PDW_REFUSE(&here, "not valid YAML: %s%s", parser->problem, advice(in));
}

static pdw_status advance(loader *in, pdw_error *error) {
    yaml_event_delete(&in->event);
    return yaml_parser_parse(&in->parser, &in->event) ? PDW_OK : refuse_syntax(in, error);
}

static pdw_status grow(loader *in, const pdw_node *node, extent added, pdw_error *error) {
    in->size.values += added.values;
    in->size.bytes += added.bytes;
    if (added.depth > in->size.depth)
        in->size.depth = added.depth;
    if (in->size.depth > PDW_DECK_MAX_DEPTH)
        return PDW_REFUSE(node, "nested deeper than the limit of %d levels", PDW_DECK_MAX_DEPTH);
    if (in->size.values > PDW_DECK_MAX_VALUES || in->size.bytes > PDW_DECK_MAX_BYTES)
        return PDW_REFUSE(node, "with its aliases expanded, the deck passes the limit of %d values or %d MiB",
                          PDW_DECK_MAX_VALUES, PDW_DECK_MAX_BYTES >> 20);
    return PDW_OK;
}

static pdw_status load_alias(loader *in, int depth, pdw_node *node, pdw_error *error) {
    const char *name = (const char *)in->event.data.alias.anchor;
    for (int i = in->anchor_count - 1; i >= 0; i--)
        if (!strcmp(in->anchors[i].name, name)) {
            extent size = in->anchors[i].size;
            size.depth += depth;
            PDW_TRY(grow(in, node, size, error));
            *node = in->anchors[i].node;
            return PDW_OK;
        }
    return PDW_REFUSE(node, "the alias '*%.100s' has no complete anchor before it", name);
}

static pdw_status load_scalar(loader *in, pdw_node *node, pdw_error *error) {
    const char *text = (const char *)in->event.data.scalar.value;
    if (strlen(text) != in->event.data.scalar.length)
        return PDW_REFUSE(node, "a value holds a NUL character");
    node->quoted = in->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    const bool null = !node->quoted && (!*text || !strcmp(text, "~") || !strcasecmp(text, "null"));
    node->kind = null ? PDW_NODE_NULL : PDW_NODE_SCALAR;
    size_t length = strlen(text);
    while (in->event.data.scalar.style >= YAML_LITERAL_SCALAR_STYLE && length &&
           strchr(" \n", text[length - 1]))
        length--; /* a block after | or > ends with a newline that nobody means */
    node->text = pdw_pool_format(in->pool, "%.*s", (int)length, text);
    if (!node->text)
        return PDW_NO_MEMORY();
    return grow(in, node, (extent){.bytes = (long)in->event.data.scalar.length}, error);
}

static bool has_open_bracket(const pdw_node *node) {
    if (node->kind != PDW_NODE_SCALAR || node->quoted || strlen(node->text) > PDW_DECK_MAX_EXPRESSION)
        return false;
    int open = 0;
    for (const char *c = node->text; *c; c++)
        open += (*c == '(') - (*c == ')');
    return open > 0;
}

/* Between {} or [], YAML cuts atan2(y, x) at the comma. Returns the piece that continues `last`, or NULL. */
static const char *continuation(const pdw_node *last, const pdw_node *item) {
    if (item->key ? item->kind != PDW_NODE_NULL || *item->text
                  : item->kind != PDW_NODE_SCALAR || item->quoted)
        return NULL;
    return !has_open_bracket(last) ? NULL : item->key ? item->key : item->text;
}

static pdw_status append(loader *in, pdw_node *node, const pdw_node *item, pdw_error *error) {
    if (node->kind == PDW_NODE_MAP && node->count == PDW_DECK_MAX_KEYS)
        return PDW_REFUSE(node, "a mapping has more than the limit of %d keys", PDW_DECK_MAX_KEYS);
    PDW_RESERVE(in->pool, node->items, node->count + 1);
    node->items[node->count++] = *item;
    return PDW_OK;
}

/* `<<: *a` or `<<: [*a, *b]` adds the keys that the map does not have yet. */
static pdw_status merge(loader *in, pdw_node *map, const pdw_node *from, pdw_error *error) {
    if (from->kind != PDW_NODE_MAP && from->kind != PDW_NODE_LIST)
        return PDW_REFUSE(from, "'<<' takes a mapping, or a list of mappings");
    for (int i = 0; i < from->count; i++)
        if (from->kind == PDW_NODE_LIST)
            PDW_TRY(merge(in, map, &from->items[i], error));
        else if (pdw_node_find(map, from->items[i].key) < 0)
            PDW_TRY(append(in, map, &from->items[i], error));
    return PDW_OK;
}

static pdw_status apply_merge_key(loader *in, pdw_node *map, pdw_error *error) {
    const int index = map->count ? pdw_node_find(map, "<<") : -1;
    if (index < 0)
        return PDW_OK;
    const pdw_node from = map->items[index];
    memmove(&map->items[index], &map->items[index + 1], (size_t)(--map->count - index) * sizeof from);
    return merge(in, map, &from, error);
}

static pdw_status load_node(loader *in, int depth, pdw_node *node, pdw_error *error);

static pdw_status load_entry(loader *in, int depth, pdw_node *item, pdw_error *error) {
    pdw_node key;
    PDW_TRY(load_node(in, depth, &key, error));
    if (key.kind == PDW_NODE_LIST || key.kind == PDW_NODE_MAP)
        return PDW_REFUSE(&key, "a key must be a name, not a list or a mapping");
    PDW_TRY(advance(in, error));
    PDW_TRY(load_node(in, depth, item, error));
    item->key = key.text;
    item->line = key.line;
    return PDW_OK;
}

static pdw_status load_collection(loader *in, int depth, pdw_node *node, pdw_error *error) {
    const bool map = in->event.type == YAML_MAPPING_START_EVENT;
    const bool flow = map ? in->event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                          : in->event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    node->kind = map ? PDW_NODE_MAP : PDW_NODE_LIST;
    for (;;) {
        PDW_TRY(advance(in, error));
        if (in->event.type == YAML_MAPPING_END_EVENT || in->event.type == YAML_SEQUENCE_END_EVENT)
            return apply_merge_key(in, node, error);
        pdw_node item;
        PDW_TRY((map ? load_entry : load_node)(in, depth + 1, &item, error));

        pdw_node *last = flow && node->count ? &node->items[node->count - 1] : NULL;
        const char *piece = last ? continuation(last, &item) : NULL;
        if (piece) {
            last->text = pdw_pool_format(in->pool, "%s,%s", last->text, piece);
            if (!last->text)
                return PDW_NO_MEMORY();
            PDW_TRY(grow(in, last, (extent){.bytes = (long)strlen(last->text)}, error));
            continue;
        }
        const int earlier = item.key ? pdw_node_find(node, item.key) : -1;
        if (earlier >= 0)
            return PDW_REFUSE(&item, "repeated key '%.100s' (first at %s)", item.key,
                              pdw_node_place(&node->items[earlier]).text);
        PDW_TRY(append(in, node, &item, error));
    }
}

/* Refuses a tag such as !include, which would otherwise be dropped in silence, and copies the anchor. */
static pdw_status read_properties(loader *in, const pdw_node *node, const char **name, pdw_error *error) {
    const yaml_event_t *event = &in->event;
    const bool scalar = event->type == YAML_SCALAR_EVENT, map = event->type == YAML_MAPPING_START_EVENT;
    const char *tag = (const char *)(scalar ? event->data.scalar.tag
                                     : map  ? event->data.mapping_start.tag
                                            : event->data.sequence_start.tag);
    const char *label = (const char *)(scalar ? event->data.scalar.anchor
                                       : map  ? event->data.mapping_start.anchor
                                              : event->data.sequence_start.anchor);
    if (tag && strncmp(tag, "tag:yaml.org,2002:", 18) != 0)
        return PDW_REFUSE(node, "the YAML tag '%.100s' has no meaning in a deck", tag);
    *name = label ? pdw_pool_format(in->pool, "%s", label) : NULL;
    return label && !*name ? PDW_NO_MEMORY() : PDW_OK;
}

/* Loads the node that starts at the current event, and stops at its last event. */
static pdw_status load_node(loader *in, int depth, pdw_node *node, pdw_error *error) {
    *node = node_at(in, in->event.start_mark.line);
    if (in->event.type == YAML_ALIAS_EVENT)
        return load_alias(in, depth, node, error);
    const char *name;
    PDW_TRY(read_properties(in, node, &name, error));

    const extent before = in->size;
    in->size.depth = 0;
    PDW_TRY(grow(in, node, (extent){.values = 1, .depth = depth}, error));
    if (in->event.type == YAML_SCALAR_EVENT)
        PDW_TRY(load_scalar(in, node, error));
    else
        PDW_TRY(load_collection(in, depth, node, error));

    if (name) {
        if (in->anchor_count == PDW_DECK_MAX_ANCHORS)
            return PDW_REFUSE(node, "the deck has more than the limit of %d anchors", PDW_DECK_MAX_ANCHORS);
        PDW_RESERVE(in->pool, in->anchors, in->anchor_count + 1);
        const extent size = {in->size.values - before.values, in->size.bytes - before.bytes,
                             in->size.depth - depth};
        in->anchors[in->anchor_count++] = (anchor){name, *node, size};
    }
    return grow(in, node, (extent){.depth = before.depth}, error);
}

pdw_status pdw_tree_parse(pdw_pool *pool, const char *source, bool numbered, const char *text, pdw_node *root,
                          pdw_error *error) {
    PDW_SCOPED(close_loader) loader in = {.pool = pool, .source = source, .text = text, .numbered = numbered};
    if (!yaml_parser_initialize(&in.parser))
        return PDW_NO_MEMORY();
    yaml_parser_set_input_string(&in.parser, (const unsigned char *)text, strlen(text));
    *root = node_at(&in, 0);
    while (in.event.type != YAML_STREAM_END_EVENT) {
        const bool starts = in.event.type == YAML_DOCUMENT_START_EVENT;
        PDW_TRY(advance(&in, error));
        if (!starts)
            continue;
        pdw_node document;
        PDW_TRY(load_node(&in, 0, &document, error));
        if (root->kind == PDW_NODE_NULL)
            *root = document;
        else if (document.kind != PDW_NODE_NULL)
            return PDW_REFUSE(&document, "a second YAML document starts here; remove the '---' before it");
    }
    return PDW_OK;
}
