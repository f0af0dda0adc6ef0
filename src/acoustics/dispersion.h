/* The space error of a plane wave on equal Gauss-Lobatto elements, along a mesh line: the worst direction.
 * Points per wavelength are order * wavelength / element size. */
#ifndef PDW_ACOUSTICS_DISPERSION_H
#define PDW_ACOUSTICS_DISPERSION_H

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

#endif
