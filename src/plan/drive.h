/* The spectrum of all that drives a problem. The problem is linear, so its errors follow from this. */
#ifndef PDW_PLAN_DRIVE_H
#define PDW_PLAN_DRIVE_H

#include "acoustics/survey.h"
#include "plan/spectrum.h"
#include "problem/problem.h"

/* What is known of the domain before it is discretized. */
typedef struct {
    int dimension;
    double low[2], high[2];
    double slowest, fastest;           /* speeds */
    double slowest_edge, fastest_edge; /* on the outline */
    double longest_edge;               /* of a mesh file's elements; 0 for a box */
} pdw_domain;

typedef struct {
    pdw_spectrum spectrum; /* the envelope over all sources, wall data and initial fields of all shots */
    double onset;          /* when the first of them has begun in earnest */
    double quiet;          /* when the last has ended */
    double reach;          /* the highest frequency that any of them needs at the tolerance */
    const char *widest;    /* the origin of that one */
    double smooth_limit; /* no smooth pulse among them reaches past this frequency: what does is the tail of a
                            jump or a kink */
    bool has_rough_signal;
    /* A rough signal may only continue an initial field, as in a manufactured solution. The two are then
     * smooth together, and the spectrum is a mere bound. */
    bool may_match;
    const char *unseen; /* the origin of a drive whose spectrum could not be found, or NULL */
    double tolerance;
} pdw_drive;

pdw_status pdw_drive_from_signals(const pdw_problem *problem, const pdw_domain *domain, double tolerance,
                                  pdw_drive *drive, pdw_error *error);
pdw_status pdw_drive_add_initial_fields(const pdw_survey *survey, pdw_drive *drive, pdw_error *error);

/* The spectrum without the endless tail that a jump or a kink has. */
pdw_spectrum pdw_drive_smooth_part(const pdw_drive *drive);

#endif
