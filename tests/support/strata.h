/* The exact field of a point source in a stack of uniform, possibly lossy layers: in the Laplace domain, by a
 * sum over horizontal wavenumbers (Bouchon and Aki, 1977). The layers lie along y; a 1D problem is the term
 * of wavenumber 0, with y in the place of its x. */
#ifndef TESTS_SUPPORT_STRATA_H
#define TESTS_SUPPORT_STRATA_H

#include "acoustics/attenuation.h"
#include "tests/support/runs.h"

#include <complex.h>

typedef struct {
    double top, density, speed, quality; /* quality 0: no loss */
} stratum;

typedef struct {
    int count;
    const stratum *strata; /* upward; the last continues above its top */
    double bottom;
    double impedance; /* of a wall at the bottom; 0: the first stratum continues below it */
    double period;    /* in x, at which the source repeats; 0 in 1D */
    /* With no mechanisms, Q is Kjartansson's constant one, and only the band's reference is used. */
    pdw_relaxation relaxation;
    double source[2], frequency; /* of a Ricker wavelet with its default delay */
} strata;

/* rho(p) of standard linear solids over the lossless rho, for p = i omega or to the right of it. */
double complex relaxed_rho(const pdw_relaxation *relaxation, const pdw_solid *solid, double complex p);

typedef enum { PRESSURE, VELOCITY_X, VELOCITY_Y } component;

/* The exact trace at the times of the table's rows. In 2D, y must differ from the source's. */
const double *strata_trace(const strata *medium, double x, double y, component kind, table times);

#endif
