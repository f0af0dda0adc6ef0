/* The far field f of a time-harmonic field in 2D: with the factor exp(i omega t) left out, the outgoing part
 * of u tends to f(angle) exp(-i k r) / sqrt(r). With chi falling from 1 on the outline to 0 one element
 * inside it,
 *
 *     f = exp(-i pi/4) / sqrt(8 pi k)  integral of  grad chi . (u grad psi - psi grad u),    psi = exp(i k
 * e.x),
 *
 * e being the direction. This is Kirchhoff's integral averaged over the contours of chi. An incident wave
 * adds nothing to it, so u may be the total or the scattered field.
 *
 * About an axis, u tends to f exp(-i k r) / r, the factor is 1 / (4 pi), and psi is averaged around the axis,
 * to J_0(k e_x x) exp(i k e_y y). The axis is no part of the outline. */
#ifndef PDW_ACOUSTICS_FAR_FIELD_H
#define PDW_ACOUSTICS_FAR_FIELD_H

#include "acoustics/space.h"
#include "problem/shot.h"

#include <complex.h>

/* The physical elements that touch the outline. */
typedef struct {
    const pdw_space *space; /* a whole one, which need have no more than its model, mesh and reference */
    bool *is_outer;         /* [vertex]: on the outline, or beyond it */
    int count, *elements;
    double speed, mu;
} pdw_ring;

/* Bad input unless the problem stands for obstacles in a uniform, lossless, unbounded plane. */
pdw_status pdw_ring_find(pdw_pool *pool, const pdw_space *space, pdw_ring *ring, pdw_error *error);

/* Bad input if more than that share of something that drives the shot, until `end`, is not inside the ring.
 */
pdw_status pdw_ring_check_shot(const pdw_ring *ring, const pdw_shot *shot, double end, double share,
                               pdw_error *error);

typedef struct {
    double position[2];
    double complex strength;
} pdw_monopole;

/* f = the sum of strength psi(position). */
typedef struct {
    double wavenumber, radius; /* a circle of that radius holds the monopoles */
    bool axisymmetric;
    size_t count;
    pdw_monopole *monopoles;
} pdw_far_field;

/* From u, as in field.h, at a frequency in cycles. */
pdw_status pdw_far_field_init(pdw_pool *pool, const pdw_ring *ring, double frequency, const double complex *u,
                              pdw_far_field *far, pdw_error *error);

/* f, at an angle in radians. It is the only sum over the domain. */
double complex pdw_far_field_at(const pdw_far_field *far, double angle);

/* The integral of |f|^2 over all directions. */
double pdw_far_field_power(const pdw_far_field *far);

/* What a plane wave of amplitude 1 loses, from f in its direction: the optical theorem. */
double pdw_far_field_extinction(const pdw_far_field *far, double complex forward);

#endif
