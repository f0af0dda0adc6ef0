/* Reading typed, checked values from the tree. Each reader of a value leaves its output alone if the node is
 * NULL, so that the output may hold the default. */
#ifndef PDW_INPUT_KEYS_READER_H
#define PDW_INPUT_KEYS_READER_H

#include "base/text.h"
#include "input/deck.h"
#include "input/grids/array.h"
#include "input/yaml/tree.h"
#include "problem/expressions/expression.h"
#include "problem/limits.h"

typedef struct {
    pdw_problem *problem;
    pdw_pool *pool;    /* the deck's */
    pdw_pool *scratch; /* lasts until the deck is read */
    pdw_warnings *warnings;
    const pdw_deck_options *options;
    int element_count; /* of transducers, so far */
    int table_count;
    struct pdw_table_wavelet *tables; /* those read so far, so that each is read once */
} pdw_reader;

/* Points `pointer` at formatted text in the deck's pool, or returns from the caller. */
#define PDW_KEEP(reader, pointer, ...)                                                                       \
    do {                                                                                                     \
        (pointer) = pdw_pool_format((reader)->pool, __VA_ARGS__);                                            \
        if (!(pointer))                                                                                      \
            return PDW_NO_MEMORY();                                                                          \
    } while (0)

#define PDW_KEEP_PLACE(reader, pointer, node) PDW_KEEP(reader, pointer, "%s", pdw_node_place(node).text)

/* Mappings and lists. `keys` and `words` are separated by spaces. */

/* The node must be a mapping with no other keys, and with each key that ends in '!'. */
pdw_status pdw_check_keys(const pdw_node *map, const char *keys, pdw_error *error);

/* The map may have only one of the keys, and must have one if `required`. */
pdw_status pdw_check_one_of(const pdw_node *map, const char *keys, bool required, pdw_error *error);

/* The map may have none of the keys; `reason` completes "cannot be given ...". */
pdw_status pdw_check_absent(const pdw_node *map, const char *keys, const char *reason, pdw_error *error);

/* A mapping from the user's own names to values. */
pdw_status pdw_check_entries(const pdw_node *map, pdw_error *error);

typedef struct {
    int count;
    const pdw_node *items;
} pdw_items;

/* The items of a list. Any other node counts as a list of itself. */
pdw_status pdw_read_items(const pdw_node *node, int limit, pdw_items *list, pdw_error *error);

/* Words */

/* Whether the node is this word, in any case. */
bool pdw_node_is(const pdw_node *node, const char *word);
pdw_status pdw_read_choice(const pdw_node *node, const char *words, int *index, pdw_error *error);
pdw_status pdw_read_flag(const pdw_node *node, bool *flag, pdw_error *error);

/* `true`, `false`, or a mapping of `keys`, which turns it on. */
pdw_status pdw_read_switch(const pdw_node *node, const char *keys, bool *on, pdw_error *error);
pdw_status pdw_read_text(pdw_reader *reader, const pdw_node *node, const char **text, pdw_error *error);

/* Of a file that exists, from the deck's folder. */
pdw_status pdw_read_path(pdw_reader *reader, const pdw_node *node, const char **path, pdw_error *error);

/* A copy, in the pool, of the caller's array that the map's key `array` names. */
pdw_status pdw_read_array(pdw_reader *reader, const pdw_node *map, pdw_pool *pool, const char **name,
                          pdw_array *array, pdw_error *error);

/* Numbers, each of which may be an expression of constants */

pdw_status pdw_read_number(pdw_reader *reader, const pdw_node *node, double *value, pdw_error *error);
pdw_status pdw_read_positive(pdw_reader *reader, const pdw_node *node, double *value, pdw_error *error);
pdw_status pdw_read_whole(pdw_reader *reader, const pdw_node *node, int low, int high, int *value,
                          pdw_error *error);

/* Refuses what needs another dimension than the deck has so far. */
pdw_status pdw_imply_dimension(pdw_reader *reader, const pdw_node *node, int dimension, pdw_error *error);
pdw_status pdw_read_point(pdw_reader *reader, const pdw_node *node, double point[2], pdw_error *error);

typedef struct {
    double from[2], to[2];
    int count;
} pdw_line;

/* From the keys from, to and count. */
pdw_status pdw_read_line(pdw_reader *reader, const pdw_node *map, int limit, pdw_line *line,
                         pdw_error *error);
void pdw_line_point(const pdw_line *line, int index, double point[2]);

/* The direction at that angle from x; exact at multiples of 90 degrees. */
void pdw_turn(double degrees, double direction[2]);

/* Sources or receivers along a line or an arc. Without a `count`, it is one that covers all of it. */
typedef struct {
    pdw_line line; /* its count is 0 unless it is given */
    pdw_aperture curve;
    double middle[2];
    bool is_ring, is_axisymmetric;
    int count;
    double pitch, width; /* between the elements' middles, and of each; along the curve */
} pdw_row;

/* From the keys from and to, or centre, radius and angles; and count and width. */
bool pdw_is_row(const pdw_node *map);
pdw_status pdw_read_row(pdw_reader *reader, const pdw_node *map, int limit, pdw_row *row, pdw_error *error);
void pdw_row_element(const pdw_row *row, int index, double at[2], pdw_aperture *aperture);

/* Functions. `allowed` is a sum of PDW_USES flags. */

pdw_status pdw_set_origin(pdw_reader *reader, const pdw_node *node, pdw_function *function, pdw_error *error);
pdw_status pdw_read_function(pdw_reader *reader, const pdw_node *node, int allowed, pdw_function *function,
                             pdw_error *error);
pdw_status pdw_read_positive_field(pdw_reader *reader, const pdw_node *node, pdw_function *function,
                                   pdw_error *error);
pdw_status pdw_read_wavelet(pdw_reader *reader, const pdw_node *node, pdw_function *wavelet,
                            pdw_error *error);

/* One for each of `count` sources. They are all the same, unless it is a playback of a table's columns. */
bool pdw_is_playback(const pdw_node *node);
pdw_status pdw_read_wavelets(pdw_reader *reader, const pdw_node *node, int count, pdw_function *wavelets,
                             pdw_error *error);

/* If `part` of its peak matters. The verb is such as "starts". */
void pdw_warn_of_jump(pdw_reader *reader, const pdw_node *node, const char *verb, double time, double part,
                      const char *remedy);

/* An expression in x, y and t, or a wavelet's mapping. */
pdw_status pdw_read_boundary_value(pdw_reader *reader, const pdw_node *node, pdw_function *value,
                                   pdw_error *error);

/* Names that end up in tables and file names */

pdw_status pdw_check_name(const char *name, pdw_error *error);
pdw_status pdw_read_name(pdw_reader *reader, const pdw_node *node, const char **name, pdw_error *error);

typedef struct {
    const char *name, *place;
    int order; /* set by pdw_check_unique */
} pdw_placed_name;

/* Sorts the names, and refuses two that are equal. `what` is their plural. */
pdw_status pdw_check_unique(int count, pdw_placed_name *names, const char *what, pdw_error *error);

#endif
