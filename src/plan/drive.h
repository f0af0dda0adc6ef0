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
    double slowest_edge, fastest_edge; /* where the layers begin; without any, on the whole outline */
    bool has_layer[4];                 /* [pdw_side] */
    int counts[2];                     /* of a raster over a box or interval */
    const double *speeds;              /* the plan's: [counts[1]][counts[0]]; NULL for a mesh file */
} pdw_domain;

/* The raster's nearest column or row, and cell. */
int pdw_raster_place(const pdw_domain *domain, int axis, double x);
int pdw_raster_cell(const pdw_domain *domain, const double at[2]);

typedef struct pdw_plan pdw_plan;

typedef enum {
    PDW_SITE_POINT,
    PDW_SITE_SOURCE,
    PDW_SITE_WALL,
    PDW_SITE_INITIAL,
    PDW_SITE_APERTURE
} pdw_site_kind;

/* Where a drive acts. One that is spread out has a site for each patch outside which it is negligible at the
 * tolerance, and further small ones, which are edges, that cover its jumps and kinks. An aperture has one for
 * each of its parts. */
typedef struct {
    double low[2], high[2];
    /* sqrt(peak / |f''|) where that is least, as the deviation of a Gaussian; infinite if the drive is even,
     * and 0 for a point or an edge. */
    double feature;
    pdw_site_kind kind;
    int shot;
    const pdw_function *function; /* the problem's: a shape, a field, wall data, or a point's wavelet */
} pdw_drive_site;

typedef struct {
    int soft_count;
    const pdw_range *soft; /* the plan's: the bounding boxes of the faces where u is prescribed */
    int site_count;
    pdw_drive_site *sites; /* the plan's; in the order of the shots */
    pdw_spectrum spectrum; /* the envelope over all sources, wall data and initial fields of all shots */
    pdw_spectrum lower;    /* their envelope from below */
    double onset;          /* when the first of them has begun in earnest */
    double quiet;          /* when the last has ended */
    double reach;          /* the highest frequency that any of them needs at the tolerance */
    const char *widest;    /* the origin of that one */
    double smooth_limit; /* no smooth pulse among them reaches past this frequency: what does is the tail of a
                            jump or a kink */
    const char *endless; /* the origin of a drive that has not ended by the end of the run, or NULL */
    double tone;         /* the frequency of all such, if they are one pure tone by then; else 0 */
    bool has_transient;  /* some drive has ended by then, or is an initial field */
    bool has_rough_signal;
    /* A rough signal may only continue an initial field, as in a manufactured solution. The two are then
     * smooth together, and the spectrum is a mere bound. */
    bool may_match;
    const char *unseen; /* the origin of a drive whose spectrum could not be found, or NULL */
    double tolerance;
    const double *unheard; /* the plan's: on the raster, as in earshot.h; NULL if all is heard */
} pdw_drive;

/* Sets plan->drive, from the domain: all sites, and the spectra of all but the initial fields. */
pdw_status pdw_drive_find(pdw_plan *plan, pdw_error *error);

/* From a point to a box; and to the nearest face where u is prescribed, which is infinite if there is none.
 */
double pdw_box_distance(const double low[2], const double high[2], const double at[2]);
double pdw_drive_soft_distance(const pdw_drive *drive, const double at[2]);

/* The longest part of an aperture that the planner takes as one box. */
static inline double pdw_longest_part(const pdw_domain *domain) {
    return hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]) / 128;
}

/* Whether a receiver touches the aperture of a source, where the field has a kink. */
bool pdw_drive_touches(const pdw_plan *plan, const pdw_receiver *receiver);

/* drive_checks.c: warns of receivers that lie on a point source, and of formulas that the mesh cannot follow.
 */
pdw_status pdw_drive_check(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

/* `bulk` is the frequency above which lies PDW_BULK_SHARE of its power. */
void pdw_drive_add_spectrum(pdw_drive *drive, const pdw_spectrum *spectrum, double bulk, const char *origin);

/* initial.c: the spectra of the initial fields. The first needs no mesh to have been chosen, and refuses a
 * field that is too narrow for any that the machine can hold. About an axis it may lower plan->aim. The
 * second takes them as the plan's survey has them. */
pdw_status pdw_drive_add_initial_spectra(pdw_plan *plan, pdw_drive *drive, pdw_error *error);
pdw_status pdw_drive_add_initial_fields(pdw_plan *plan, pdw_error *error);

/* The spectrum without the endless tail that a jump or a kink has. */
pdw_spectrum pdw_drive_smooth_part(const pdw_drive *drive);

#endif
