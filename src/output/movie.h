/* An animated GIF of a field, with one colour scale for all frames. Until it is written, a frame takes at
 * most 0.6 MB, whatever the size of the mesh. */
#ifndef PDW_OUTPUT_MOVIE_H
#define PDW_OUTPUT_MOVIE_H

#include "output/checkpoint.h"
#include "output/picture.h"

typedef struct pdw_movie pdw_movie;

/* The mesh and all that `style` points to must outlive the movie. */
pdw_status pdw_movie_create(const pdw_mesh *mesh, pdw_basis basis, const pdw_picture_style *style,
                            pdw_movie **movie, pdw_error *error);
void pdw_movie_destroy(pdw_movie **movie);

/* `u` is laid out as for pdw_picture_field. */
pdw_status pdw_movie_add(pdw_movie *movie, double time, const double *u, pdw_error *error);

pdw_status pdw_movie_write(const pdw_movie *movie, const char *path, pdw_error *error);

/* The frames so far, under names that start with "movie" and hold `index`, which tells movies apart. */
pdw_status pdw_movie_save(const pdw_movie *movie, int index, pdw_arrays *checkpoint, pdw_error *error);
pdw_status pdw_movie_restore(pdw_movie *movie, int index, const pdw_arrays *checkpoint, pdw_error *error);

#endif
