/* The exact field of a point source or a plane wave on a fluid cylinder, by its series of Bessel functions.
 */
#ifndef TESTS_SUPPORT_CYLINDER_H
#define TESTS_SUPPORT_CYLINDER_H

#include "tests/support/laplace.h"

#include <stdbool.h>

typedef struct {
    double centre[2], radius;
    double density[2], speed[2]; /* outside, and inside */
    double source[2];            /* outside the cylinder; or the origin of a plane wave */
    bool is_plane;
    double angle;       /* of the plane wave's direction, in radians */
    double receiver[2]; /* anywhere but at the centre */
} cylinder;

/* The total field; the context is a cylinder. */
laplace_response cylinder_response;

#endif
