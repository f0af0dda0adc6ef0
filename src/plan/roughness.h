/* What a medium that varies within one element costs in accuracy. */
#ifndef PDW_PLAN_ROUGHNESS_H
#define PDW_PLAN_ROUGHNESS_H

#include "plan/resolution.h"

enum { PDW_ROUGH_POINTS = 32, PDW_ROUGH_SIZES = 8 * 48 };

/* Averages over the spectrum, for elements that a wave crosses in one particular time. */
typedef struct {
    bool is_set;
    double phase, cubed_phase;            /* the root mean squares of k h, and of its cube */
    double product[PDW_ROUGH_POINTS + 1]; /* [m]: k h times the part of degree m of exp(2 i k x) */
    double tail[PDW_ROUGH_POINTS + 1];    /* [m]: k h times the part of exp(i k x) from degree m on */
} pdw_wave_terms;

typedef struct {
    pdw_basis basis;
    int count; /* of the Chebyshev points in s along a line */
    pdw_coarse_spectrum bands;
    double typical;
    double points[PDW_ROUGH_POINTS], weights[PDW_ROUGH_POINTS], transform[PDW_ROUGH_POINTS][PDW_ROUGH_POINTS];
    pdw_wave_terms terms[PDW_ROUGH_SIZES]; /* filled as they are needed, eight to an octave */
} pdw_roughness_rule;

void pdw_roughness_init(const pdw_spectrum *spectrum, pdw_basis basis, pdw_roughness_rule *rule);

/* By the direction, xi or eta. */
typedef struct {
    double crossing[2];  /* the longest time that a wave takes along it */
    double scatter[2];   /* the error of a wave that passes through a row of such elements */
    double reflected[2]; /* what such a row reflects in error */
    double local[2];     /* that of a source or receiver inside it */
} pdw_roughness;

pdw_roughness pdw_roughness_of(pdw_roughness_rule *rule, const pdw_material *material, const pdw_mesh *mesh,
                               const pdw_mesh_sampler *sampler, int element);

#endif
