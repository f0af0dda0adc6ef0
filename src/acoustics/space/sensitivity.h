/* The transpose of the derivative of the map from the default material's grids to a space's coefficients. */
#ifndef PDW_ACOUSTICS_SPACE_SENSITIVITY_H
#define PDW_ACOUSTICS_SPACE_SENSITIVITY_H

#include "acoustics/space.h"
#include "problem/grid.h"

/* The grids of the default material: its density and speed, or its compressibility and mu. */
typedef struct {
    int material;             /* -1 if it has no such grid, or there is none */
    const pdw_grid *grids[2]; /* NULL for what is no grid */
    const char *names[2];     /* their keys */
    bool has_stiffness;       /* mu depends on them */
} pdw_unknowns;

pdw_unknowns pdw_unknowns_of(int count, const pdw_material *materials);

/* The derivatives of some number by the coefficients at the points of each of the unknowns' elements. An
 * element's values lie `stride` apart. */
typedef struct {
    /* [element][term][size]: the mass; then, with damping, loss or an absorbing wall, the friction, the
     * spring and each memory. */
    const double **diagonals;
    const double **metrics; /* [element][3][size]; NULL unless the unknowns have a stiffness */
    int stride;
} pdw_sensitivity;

/* Adds its derivatives by the samples of each grid, laid out as pdw_grid_spread says. The layers' damping and
 * the rates of relaxation count as fixed. */
pdw_status pdw_space_pull_back(const pdw_space *space, const pdw_unknowns *unknowns,
                               const pdw_sensitivity *sensitivity, double *const gradients[2],
                               pdw_warnings *warnings, pdw_error *error);

#endif
