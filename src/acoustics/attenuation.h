/* A constant quality factor from standard linear solids acting on the compressibility (Emmerich and Korn,
 * 1987):
 *
 *     compressibility(omega) = unrelaxed (1 + sum_l a_l w_l / (w_l + i omega)),        Q = -Re / Im of that.
 *
 * All media share the rates w_l, so that their memory variables are plain nodal fields. */
#ifndef PDW_ACOUSTICS_ATTENUATION_H
#define PDW_ACOUSTICS_ATTENUATION_H

#include "acoustics/model.h"

#include <complex.h>

enum { PDW_MAX_MECHANISMS = 12, PDW_BAND_SAMPLES = 65 };

typedef struct {
    pdw_band band;
    int count;
    double rates[PDW_MAX_MECHANISMS]; /* w_l, in radians per unit time */
    bool follows_laws;                /* it was designed by absorption.h, whose fits then serve all media */
} pdw_relaxation;

typedef struct {
    double quality;
    double strengths[PDW_MAX_MECHANISMS]; /* a_l */
    double unrelaxed; /* over the stated compressibility, so as to give the stated speed at the reference
                         frequency */
    double misfit;    /* the worst relative error of Q in the band; infinite if some a_l < 0 */
} pdw_solid;

/* The angular frequencies at which fits are made. */
double pdw_band_sample(const pdw_band *band, int k);

/* 1 + sum_l a_l w_l / (w_l + i omega). */
double complex pdw_solid_compliance(const pdw_relaxation *relaxation, const double *strengths, double omega);

/* Rates for the band that serve every Q from `lowest_quality` up. */
pdw_relaxation pdw_relaxation_design(const pdw_band *band, double lowest_quality);

pdw_solid pdw_solid_fit(const pdw_relaxation *relaxation, double quality);

#endif
