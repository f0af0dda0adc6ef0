/* The steps of pdw_space_create, in their order, and what they share. */
#ifndef PDW_ACOUSTICS_SPACE_BUILD_H
#define PDW_ACOUSTICS_SPACE_BUILD_H

#include "acoustics/element.h"
#include "acoustics/part.h"
#include "acoustics/quadrature/quadrature.h"

pdw_status pdw_space_number_nodes(pdw_space *space, pdw_error *error);
/* Instead, on ranks: makes the space a part, with a model and a mesh of its own. */
pdw_status pdw_space_take_part(pdw_space *space, pdw_error *error);
pdw_status pdw_space_make_coefficients(pdw_space *space, pdw_quadrature *q, pdw_warnings *warnings,
                                       pdw_error *error);
pdw_status pdw_space_assemble_terms(pdw_space *space, pdw_quadrature *q, pdw_error *error);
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

/* The medium as an element's nodes see it. */
typedef struct {
    double compressibility[PDW_MAX_ELEMENT_NODES], quality[PDW_MAX_ELEMENT_NODES];
    double mu[PDW_MAX_ELEMENT_NODES];
    bool is_layered;                         /* if so, mu is a tensor, which gains */
    double excess[PDW_MAX_ELEMENT_NODES][3]; /* its xx, xy and yy */
} pdw_element_medium;

/* Its values at the nodes where those resolve it, and else its means. */
pdw_status pdw_space_element_medium(pdw_quadrature *q, int element, const pdw_geometry *geometry,
                                    pdw_element_medium *medium, pdw_error *error);

/* The same for -v.n / u, at the points of an absorbing or impedance wall. */
pdw_status pdw_space_admittance(pdw_quadrature *q, const pdw_face *face, const pdw_wall *wall,
                                const pdw_geometry *geometry, double *values, pdw_error *error);

/* The error for a value that is not finite, or that is not positive though it must be. */
pdw_status pdw_space_refuse(const pdw_space *space, const pdw_function *function, bool is_positive,
                            double value, const double position[2], pdw_error *error);

/* Warns if the quadrature has met a formula that it could not follow. */
void pdw_space_warn_of_detail(const pdw_quadrature *q, pdw_warnings *warnings);

/* function(position, 0), or an error if it is not finite. */
pdw_status pdw_space_evaluate(const pdw_space *space, const pdw_function *function, const double position[2],
                              double *value, pdw_error *error);

/* "x = 1" or "(1, 2)", for messages. */
typedef struct {
    char text[64];
} pdw_point_name;
pdw_point_name pdw_space_name_point(const pdw_space *space, const double position[2]);

#endif
