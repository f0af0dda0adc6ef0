/* The exact field of a point source in a stack of uniform, possibly lossy layers: in the Laplace domain, by a
 * sum over horizontal wavenumbers (Bouchon and Aki, 1977). The layers lie along y; a 1D problem is the term
 * of wavenumber 0, with y in the place of its x. */
#ifndef TESTS_SUPPORT_STRATA_H
#define TESTS_SUPPORT_STRATA_H

#include "acoustics/attenuation.h"
#include "tests/support/laplace.h"

typedef struct {
    double top, density, speed, quality; /* quality 0: no loss */
} stratum;

typedef struct {
    int count;
    const stratum *strata; /* upward; the last continues above its top */
    double bottom;
    double impedance; /* of a wall at the bottom; 0: the first stratum continues below it */
    double period;    /* in x, at which the source repeats: INFINITY if it does not, and 0 in 1D */
    /* With no mechanisms, Q is Kjartansson's constant one, and only the band's reference is used. */
    pdw_relaxation relaxation;
    double source[2], frequency; /* of a Ricker wavelet with its default delay */
} strata;

/* rho(p) of standard linear solids over the lossless rho, for p = i omega or to the right of it. */
double complex relaxed_rho(const pdw_relaxation *relaxation, const pdw_solid *solid, double complex p);

/* The field at a point up to the time `end`, for any wavelet. With a finite period, y must differ from the
 * source's. */
exact_signal strata_signal(const strata *medium, pulse wavelet, double x, double y, double end);

/* The same for the Ricker wavelet, at the times of the table's rows. */
const double *strata_trace(const strata *medium, double x, double y, component kind, table times);

#endif
