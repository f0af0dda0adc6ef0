/* How a material's functions become an element's medium: what medium.c shares with its transpose. */
#ifndef PDW_ACOUSTICS_SPACE_MEDIUM_H
#define PDW_ACOUSTICS_SPACE_MEDIUM_H

#include "acoustics/space/build.h"

/* Density and speed, or compressibility and mu; then any Q. Returns how many. */
int pdw_material_factors(const pdw_material *material, pdw_factor factors[3]);

/* The quantities that are averaged, and their places; -1 for one that is not needed. The compressibility is
 * first. */
typedef struct {
    const pdw_material *material;
    int loss, mu, inertia; /* compressibility / Q, mu, and 1 / mu */
    int count;
} pdw_quantities;

/* The context of the first is such places. That of the second is the material of an absorbing wall, or NULL
 * for the impedance of a wall. */
pdw_integrand pdw_to_quantities, pdw_to_admittance;

/* The means of the quantities, and the medium that they give, on the element that the quadrature has visited
 * with the material's factors. */
pdw_status pdw_space_average_medium(pdw_quadrature *q, const pdw_material *material,
                                    const pdw_geometry *geometry, pdw_quantities *quantities,
                                    double values[][PDW_MAX_ELEMENT_NODES], pdw_element_medium *medium,
                                    pdw_error *error);

/* layering.c */

/* Sets the excess of a medium whose mu is the plain mean; `inertia` is the mean of 1 / mu. */
void pdw_layering_add(const pdw_reference *reference, const pdw_geometry *geometry, const double *inertia,
                      pdw_element_medium *medium);

/* The transpose: adds to the derivatives by those two means what comes through the excess. */
void pdw_layering_pull_back(const pdw_reference *reference, const pdw_geometry *geometry, const double *mu,
                            const double *inertia, double by_excess[][3], double *by_mu, double *by_inertia);

#endif
