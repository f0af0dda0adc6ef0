/* The medium as a user wants it checked: its ranges, its picture, and its outlines for other pictures. */
#ifndef PDW_OUTPUT_MEDIUM_H
#define PDW_OUTPUT_MEDIUM_H

#include "acoustics/model.h"
#include "output/picture.h"

/* Such as "speed 1500 to 1980, density 1000, q 80". It is "" if no physical element has that material. */
typedef struct {
    char text[160];
} pdw_medium_text;
pdw_medium_text pdw_medium_describe(const pdw_model *model, int material);

typedef struct pdw_medium_view pdw_medium_view;

/* Samples the medium at each pixel. The view is the pool's, and the model must outlive it. */
pdw_status pdw_medium_view_create(pdw_pool *pool, const pdw_model *model, pdw_medium_view **created,
                                  pdw_error *error);

/* NULL if there are none. */
const pdw_outlines *pdw_medium_outlines(const pdw_medium_view *medium);

/* A PNG file with a panel for each of the speed, the density and the loss that varies; or else for the speed.
 * Only the style's sources, receivers and strokes count. */
pdw_status pdw_picture_medium(const char *path, const pdw_medium_view *medium, const pdw_picture_style *style,
                              pdw_error *error);

#endif
