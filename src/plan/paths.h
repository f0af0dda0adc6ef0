/* The ways by which a wave gets from a source to a receiver by way of the PML. */
#ifndef PDW_PLAN_PATHS_H
#define PDW_PLAN_PATHS_H

#include "plan/plan.h"

/* A straight line from an image of the source to the receiver. */
typedef struct {
    double along, across; /* its extent along the layer; and to the layer's inner edge and back */
    double share;         /* of the power of one source */
    double duct; /* for an image in a duct, the width of a rigid one with its first cut-off; else 0 */
    /* A soft wall's ghost trails the wave by these lengths, at either end of the path; 0 for none. */
    double lags[2];
    /* About an axis: the radii of its ends; whether it meets the layer around the axis; and whether a wall
     * turns it back toward the axis. */
    double radii[2];
    bool is_radial, is_turned;
} pdw_path;

enum { PDW_MOST_PAIRS = 16, PDW_MOST_PATHS = 32 };

/* A source and a receiver. */
typedef struct {
    pdw_path direct;
    int count;
    pdw_path echoes[PDW_MOST_PATHS];
} pdw_pair;

typedef struct {
    int count;
    pdw_pair pairs[PDW_MOST_PAIRS];
} pdw_paths;

/* Those of a 2D problem that are hardest on its layers, and that arrive before its end. Lengths below `least`
 * count as that. */
pdw_status pdw_find_paths(const pdw_plan *plan, double wavelength, double least, pdw_paths *paths,
                          pdw_error *error);

#endif
