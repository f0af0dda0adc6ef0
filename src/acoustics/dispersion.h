/* The space error of a plane wave on equal Gauss-Lobatto elements, along a mesh line: the worst direction.
 * Points per wavelength are order * wavelength / element size. */
#ifndef PDW_ACOUSTICS_DISPERSION_H
#define PDW_ACOUSTICS_DISPERSION_H

#include "base/basis.h"

/* |k_h - k| / k for the discrete wavenumber k_h. A wave that has travelled n wavelengths has the relative
 * error 2 pi n times this. The curve runs smoothly across the narrow stop bands, where an element is a whole
 * number of half wavelengths. It is 1 below pi points per wavelength, where no order resolves the wave. */
double pdw_element_dispersion(int order, double points_per_wavelength);

/* The relative L2 error of the wave's interpolant, overstated by at most 7% from 4 points up. It does not
 * grow with distance, but falls only at order + 1 where dispersion falls at 2 order, so it is the larger one
 * unless the wave travels very far. */
double pdw_element_interpolation(int order, double points_per_wavelength);

/* The fewest points per wavelength, at least pi, for which
 *
 *     dispersion_factor * dispersion + interpolation_factor * interpolation <= tolerance.
 *
 * Factors 1 and 0 invert pdw_element_dispersion; 2 pi n and 1 bound the error after n wavelengths. */
double pdw_element_resolution(int order, double dispersion_factor, double interpolation_factor,
                              double tolerance);

/* The same two errors for any basis. Those of spread nodes have no closed form, and are tabulated: as their
 * logarithms at equal steps of the wavenumber, up to the limit of resolution. The dispersion passes through
 * 0, which a wave at a slant would not share, so each entry is the largest up to its wavenumber. */
enum { PDW_WAVE_STEPS = 48 };
typedef struct {
    pdw_basis basis;
    double logs[2][PDW_WAVE_STEPS];
} pdw_basis_errors;

void pdw_basis_errors_init(pdw_basis basis, pdw_basis_errors *errors);

/* dispersion_factor * dispersion + interpolation_factor * interpolation. */
double pdw_basis_error(const pdw_basis_errors *errors, double points_per_wavelength, double dispersion_factor,
                       double interpolation_factor);

#endif
