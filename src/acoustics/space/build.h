/* The steps of pdw_space_create, in their order, and what they share. */
#ifndef PDW_ACOUSTICS_SPACE_BUILD_H
#define PDW_ACOUSTICS_SPACE_BUILD_H

#include "acoustics/element.h"
#include "acoustics/part.h"

pdw_status pdw_space_number_nodes(pdw_space *space, pdw_error *error);
/* Instead, on ranks: makes the space a part, with a model and a mesh of its own. */
pdw_status pdw_space_take_part(pdw_space *space, pdw_error *error);
pdw_status pdw_space_make_shapes(pdw_space *space, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_space_assemble_terms(pdw_space *space, pdw_error *error);
pdw_status pdw_space_make_probes(pdw_space *space, pdw_error *error);
/* These three add one shot's signals and loads. */
pdw_status pdw_space_add_sources(pdw_space *space, int shot, pdw_error *error);
pdw_status pdw_space_add_initial_velocity(pdw_space *space, int shot, pdw_error *error);
pdw_status pdw_space_add_plane_wave(pdw_space *space, int shot, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_space_finish_part(pdw_space *space, pdw_error *error);

/* An element or a skeleton node of the whole space as one of this space; -1 if other ranks have it. */
static inline int pdw_space_own_element(const pdw_space *space, int element) {
    return space->part ? space->part->own_elements[element] : element;
}

static inline int pdw_space_own_node(const pdw_space *space, int node) {
    return space->part ? space->part->own_nodes[node] : node;
}

/* For pdw_signal_origin: the drives that follow a shot's sources and walls. */
typedef enum { PDW_DRIVE_VELOCITY, PDW_DRIVE_GAP, PDW_DRIVE_OPEN_WALL } pdw_last_drive;

static inline int pdw_space_drive(const pdw_space *space, int shot, pdw_last_drive which) {
    return space->model->shots[shot].source_count + space->model->wall_count + (int)which;
}

/* The wall on a face, or NULL. */
static inline const pdw_wall *pdw_space_wall(const pdw_space *space, int face) {
    const int wall = space->model->wall_of_face[face];
    return wall < 0 ? NULL : &space->model->walls[wall];
}

typedef struct {
    double rho, mu, quality;
} pdw_medium_values;

/* The medium at a point of the visited element; the error gives the point where a value is not positive and
 * finite. */
pdw_status pdw_space_medium(const pdw_space *space, int element, const pdw_geometry *geometry, int point,
                            pdw_medium_values *values, pdw_error *error);

/* function(position, 0), or an error if it is not finite. */
pdw_status pdw_space_evaluate(const pdw_space *space, const pdw_function *function, const double position[2],
                              double *value, pdw_error *error);

/* "x = 1" or "(1, 2)", for messages. */
typedef struct {
    char text[64];
} pdw_point_name;
pdw_point_name pdw_space_name_point(const pdw_space *space, const double position[2]);

pdw_status pdw_space_add_entry(pdw_space *space, pdw_entries *entries, pdw_entry entry, pdw_error *error);

/* Adds the entries weights[point] of an element that exceed `negligible`. */
pdw_status pdw_space_add_element(pdw_space *space, pdw_entries *entries, int row, int element,
                                 const double *weights, double negligible, pdw_error *error);

/* Appends a signal; its row is then signal_count - 1. */
pdw_status pdw_space_add_signal(pdw_space *space, pdw_signal signal, pdw_error *error);

#endif
