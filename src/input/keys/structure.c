/* Mappings, lists and words. */
#include "input/keys/reader.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_WORDS = 24 };

typedef struct {
    int count;
    const char *words[MAX_WORDS];
    bool required[MAX_WORDS];
    char storage[256];
} word_list;

static void split(const char *text, word_list *list) {
    snprintf(list->storage, sizeof list->storage, "%s", text);
    list->count = 0;
    for (char *rest = list->storage; rest && list->count < MAX_WORDS; list->count++) {
        char *word = strsep(&rest, " "), *mark = strchr(word, '!');
        list->words[list->count] = word;
        list->required[list->count] = mark;
        if (mark)
            *mark = '\0';
    }
}

static pdw_node_label join(const word_list *list, const char *last) {
    pdw_node_label all = {""};
    for (int i = 0; i < list->count; i++) {
        const size_t used = strlen(all.text);
        snprintf(all.text + used, sizeof all.text - used, "%s%s",
                 !i                    ? ""
                 : i + 1 < list->count ? ", "
                                       : last,
                 list->words[i]);
    }
    return all;
}

static int find_word(const word_list *list, const char *word) {
    for (int i = 0; i < list->count; i++)
        if (!strcmp(list->words[i], word))
            return i;
    return -1;
}

static bool is_blank(const pdw_node *node) {
    return node->kind == PDW_NODE_NULL && !*node->text;
}

static pdw_status refuse_key(const pdw_node *item, const word_list *known, pdw_error *error) {
    const pdw_hint hint = pdw_name_hint(item->key, known->count, known->words);
    if (is_blank(item) && *item->key >= '0' && *item->key <= '9')
        pdw_error_set(error, " (after a comma; write 1.5, not 1,5)");
    else if (is_blank(item) && strpbrk(item->key, ":="))
        pdw_error_set(error, " (write 'key: value', with a space after the colon)");
    else if (*hint.text)
        pdw_error_set(error, "%s", hint.text);
    else
        pdw_error_set(error, " (%s takes %s)",
                      item->parent->parent ? pdw_node_path(item->parent).text : "a deck",
                      join(known, " and ").text);
    pdw_error_prefix(error, "%s: unknown key '%.100s'", pdw_node_place(item).text, item->key);
    return PDW_BAD_INPUT;
}

pdw_status pdw_check_keys(const pdw_node *map, const char *keys, pdw_error *error) {
    if (!map)
        return PDW_OK;
    word_list known;
    split(keys, &known);
    if (map->kind != PDW_NODE_MAP)
        return PDW_REFUSE(map, "expected 'key: value' pairs, with the keys %s", join(&known, " or ").text);
    for (const pdw_node *item = map->items; item < map->items + map->count; item++) {
        if (find_word(&known, item->key) < 0)
            return refuse_key(item, &known, error);
        /* A section may be empty because all its lines are commented out. */
        if (is_blank(item) && map->parent)
            return PDW_REFUSE(item, "the value is missing");
    }
    for (int i = 0; i < known.count; i++)
        if (known.required[i] && !pdw_node_get(map, known.words[i]))
            return PDW_REFUSE(map, "'%s' is missing", known.words[i]);
    return PDW_OK;
}

pdw_status pdw_check_one_of(const pdw_node *map, const char *keys, bool required, pdw_error *error) {
    word_list choices;
    split(keys, &choices);
    const pdw_node *first = NULL;
    for (const pdw_node *item = map->items; item < map->items + map->count; item++) {
        if (item->kind == PDW_NODE_NULL || find_word(&choices, item->key) < 0)
            continue;
        if (first)
            return PDW_REFUSE(item, "conflicts with '%s'; give only one of %s", first->key,
                              join(&choices, " and ").text);
        first = item;
    }
    return first || !required ? PDW_OK : PDW_REFUSE(map, "needs %s", join(&choices, " or ").text);
}

pdw_status pdw_check_absent(const pdw_node *map, const char *keys, const char *reason, pdw_error *error) {
    word_list barred;
    split(keys, &barred);
    for (int i = 0; i < barred.count; i++) {
        const pdw_node *item = pdw_node_get(map, barred.words[i]);
        if (item)
            return PDW_REFUSE(item, "cannot be given %s", reason);
    }
    return PDW_OK;
}

pdw_status pdw_check_entries(const pdw_node *map, pdw_error *error) {
    if (map->kind != PDW_NODE_MAP)
        return PDW_REFUSE(map, "expected 'name: value' pairs");
    for (const pdw_node *item = map->items; item < map->items + map->count; item++) {
        if (is_blank(item) && *item->key >= '0' && *item->key <= '9')
            return PDW_REFUSE(item, "the value is missing (if this follows a comma, write 1.5, not 1,5)");
        if (item->kind == PDW_NODE_NULL)
            return PDW_REFUSE(item, "the value is missing");
        if (!*item->key)
            return PDW_REFUSE(item, "the name is missing");
    }
    return PDW_OK;
}

pdw_status pdw_read_items(const pdw_node *node, int limit, pdw_items *list, pdw_error *error) {
    *list = node && node->kind == PDW_NODE_LIST ? (pdw_items){node->count, node->items}
                                                : (pdw_items){node != NULL, node};
    return list->count > limit
               ? PDW_REFUSE(node, "has %d items, more than the limit of %d", list->count, limit)
               : PDW_OK;
}

/* Words */

typedef struct {
    char text[64];
} folded_word;

/* "Gaussian derivative" and "gaussian-derivative" are "gaussian_derivative". */
static folded_word fold(const pdw_node *node) {
    folded_word word;
    pdw_name_fold(node->text, word.text, sizeof word.text);
    for (char *gap; (gap = strpbrk(word.text, " -"));)
        *gap = '_';
    return word;
}

bool pdw_node_is(const pdw_node *node, const char *word) {
    return node && !strcmp(fold(node).text, word);
}

pdw_status pdw_read_choice(const pdw_node *node, const char *words, int *index, pdw_error *error) {
    if (!node)
        return PDW_OK;
    word_list choices;
    split(words, &choices);
    *index = find_word(&choices, fold(node).text);
    if (*index >= 0)
        return PDW_OK;
    if (node->kind != PDW_NODE_SCALAR)
        return PDW_REFUSE(node, "must be %s", join(&choices, " or ").text);
    return PDW_REFUSE(node, "must be %s, not '%.100s'%s", join(&choices, " or ").text, node->text,
                      pdw_name_hint(node->text, choices.count, choices.words).text);
}

pdw_status pdw_read_flag(const pdw_node *node, bool *flag, pdw_error *error) {
    int index = *flag;
    if (pdw_read_choice(node, "false true no yes off on", &index, NULL) != PDW_OK)
        return PDW_REFUSE(node, "must be true or false");
    *flag = index % 2;
    return PDW_OK;
}

pdw_status pdw_read_switch(const pdw_node *node, const char *keys, bool *on, pdw_error *error) {
    if (pdw_read_flag(node, on, NULL) == PDW_OK)
        return PDW_OK;
    *on = true;
    if (node->kind == PDW_NODE_MAP)
        return pdw_check_keys(node, keys, error);
    word_list known;
    split(keys, &known);
    return PDW_REFUSE(node, "must be true, false, or a mapping with %s", join(&known, " or ").text);
}

pdw_status pdw_read_text(pdw_reader *reader, const pdw_node *node, const char **text, pdw_error *error) {
    if (!node)
        return PDW_OK;
    if (node->kind != PDW_NODE_SCALAR || !*node->text)
        return PDW_REFUSE(node, "expected a name");
    PDW_KEEP(reader, *text, "%s", node->text);
    return PDW_OK;
}

pdw_status pdw_read_path(pdw_reader *reader, const pdw_node *node, const char **path, pdw_error *error) {
    if (!node)
        return PDW_OK;
    if (node->kind != PDW_NODE_SCALAR || !*node->text)
        return PDW_REFUSE(node, "expected the name of a file");
    const char *deck = reader->problem->path, *slash = *node->text == '/' ? NULL : strrchr(deck, '/');
    const int folder = slash ? (int)(slash + 1 - deck) : 0;
    char *joined;
    PDW_KEEP(reader, joined, "%.*s%s", folder, deck, node->text);
    if (access(joined, F_OK) != 0) /* a deck written on Windows */
        for (char *mark; (mark = strchr(joined + folder, '\\'));)
            *mark = '/';
    struct stat status;
    if (stat(joined, &status) != 0 || access(joined, R_OK) != 0)
        return PDW_REFUSE(node, "cannot open %s: %s", joined, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return PDW_REFUSE(node, "%s is not an ordinary file", joined);
    *path = joined;
    return PDW_OK;
}
