/* The steps of pdw_space_create, in their order, and what they share. */
#ifndef PDW_ACOUSTICS_SPACE_BUILD_H
#define PDW_ACOUSTICS_SPACE_BUILD_H

#include "acoustics/element.h"
#include "acoustics/part.h"

pdw_status pdw_space_number_nodes(pdw_space *space, pdw_error *error);
/* Instead, on ranks: makes the space a part, with a model and a mesh of its own. */
pdw_status pdw_space_take_part(pdw_space *space, pdw_error *error);
pdw_status pdw_space_make_coefficients(pdw_space *space, pdw_warnings *warnings, pdw_error *error);
pdw_status pdw_space_assemble_terms(pdw_space *space, pdw_error *error);
pdw_status pdw_space_finish_part(pdw_space *space, pdw_error *error);

/* The wall on a face, or NULL. */
static inline const pdw_wall *pdw_space_wall(const pdw_space *space, int face) {
    const int wall = space->model->wall_of_face[face];
    return wall < 0 ? NULL : &space->model->walls[wall];
}

typedef struct {
    double compressibility, mu, quality;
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

#endif
