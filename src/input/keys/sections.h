/* One reader for each part of a deck. Each takes the whole deck's node, and may rely on those above it. */
#ifndef PDW_INPUT_KEYS_SECTIONS_H
#define PDW_INPUT_KEYS_SECTIONS_H

#include "input/keys/reader.h"
#include "problem/shapes.h"

pdw_status pdw_read_time(pdw_reader *reader, const pdw_node *root, pdw_error *error); /* and solver */
pdw_status pdw_read_system(pdw_reader *reader, const pdw_node *root, pdw_error *error);
pdw_status pdw_read_mesh(pdw_reader *reader, const pdw_node *root, pdw_error *error); /* and pml */
pdw_status pdw_read_materials(pdw_reader *reader, const pdw_node *root,
                              pdw_error *error); /* and attenuation */
pdw_status pdw_read_shapes(pdw_reader *reader, const pdw_node *root, pdw_error *error);

pdw_status pdw_read_inversion(pdw_reader *reader, const pdw_node *root, pdw_error *error);

/* A positive number, expression or grid. */
pdw_status pdw_read_positive_property(pdw_reader *reader, const pdw_node *node, pdw_function *property,
                                      pdw_error *error);

/* A number, an expression of x and y, or a grid, of any sign. */
pdw_status pdw_read_field(pdw_reader *reader, const pdw_node *node, pdw_function *field, pdw_error *error);

/* An array, and where its first and last samples lie. */
typedef struct {
    const char *name;
    pdw_array array;
    double from[2], to[2];
} pdw_placed_array;

pdw_status pdw_read_placed_array(pdw_reader *reader, const pdw_node *map, pdw_pool *pool,
                                 pdw_placed_array *placed, pdw_error *error);

/* Adds the shapes of one item of mesh.shapes that is an image; and one shape that has its name and outline.
 */
pdw_status pdw_read_labels(pdw_reader *reader, const pdw_node *map, pdw_error *error);
pdw_status pdw_add_shape(pdw_reader *reader, const pdw_node *node, pdw_shape shape, pdw_error *error);

/* Gives the boundaries' values to the shot that all others start from. */
pdw_status pdw_read_boundaries(pdw_reader *reader, const pdw_node *root, pdw_shot *common, pdw_error *error);

/* Adds the sources, incident, initial and exact of `map`, the deck or a shot, to what the shot has. */
pdw_status pdw_read_drives(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error);

/* Gives the shot its own copy of its sources, with `count` blank ones after them. */
pdw_status pdw_add_sources(pdw_reader *reader, pdw_shot *shot, int count, pdw_source **added,
                           pdw_error *error);

/* Adds the elements of a line or an arc. */
pdw_status pdw_read_transducer(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error);
pdw_status pdw_read_shots(pdw_reader *reader, const pdw_node *root, const pdw_shot *common, pdw_error *error);
pdw_status pdw_read_receivers(pdw_reader *reader, const pdw_node *root, pdw_error *error);
pdw_status pdw_read_output(pdw_reader *reader, const pdw_node *root, pdw_error *error);

#endif
