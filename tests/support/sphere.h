/* The exact field of a plane wave along y on a sphere at the origin, by its series of spherical Bessel
 * functions. */
#ifndef TESTS_SUPPORT_SPHERE_H
#define TESTS_SUPPORT_SPHERE_H

#include "tests/support/laplace.h"

typedef struct {
    double radius;
    double density[2], speed[2]; /* outside, and inside; a rigid sphere has an infinite density */
    double start;                /* the y at which the wave is the wavelet */
    double receiver[2];          /* anywhere but at the centre */
} sphere;

/* The total pressure; the context is a sphere. */
laplace_response sphere_response;

/* The scattered field tends to this times exp(-i k r) / r, at an angle in radians from x. */
double complex sphere_far_field(const sphere *s, double frequency, double angle);

#endif
