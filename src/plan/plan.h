/* How a problem will be solved: its mesh, order, layers, scheme and steps, with their predicted errors and
 * cost. A problem with `system` has only a scheme and steps. */
#ifndef PDW_PLAN_PLAN_H
#define PDW_PLAN_PLAN_H

#include "acoustics/part.h"
#include "mesh/adapt.h"
#include "plan/resolution.h"
#include "plan/time.h"

/* What solving a steady problem has shown it to need. */
typedef struct {
    double dwell;            /* it is sized as a run of this length; at least its passage */
    double thickness;        /* the least of its layers; optional */
    const char *why_factors; /* unless NULL, a burst is taken only if those do not fit */
} pdw_allowance;

struct pdw_plan {
    pdw_pool pool; /* owns the plan, and the arrays of its model */
    const pdw_problem *problem;
    const pdw_plan *base; /* NULL unless this is a revision, which borrows the base's mesh and space */
    bool has_own_steps;   /* a revision's were chosen anew, so the base's solver cannot take them */
    pdw_team team;
    double
        tolerance; /* the problem's; or, if it gives the step, the default, which only sizes what is open */
    double aim;    /* that which the mesh and the layers are sized for: the tolerance, less a margin */
    bool is_read_by_steps; /* a caller will ask for outputs at any time, as the run goes on */
    bool is_open_ended;    /* as in the options */
    pdw_allowance allowance;
    pdw_sizing sizing;
    pdw_domain domain;
    pdw_domain
        own_domain; /* the same; but with inversion.speeds, that of the materials and not of their bounds */
    pdw_drive drive;
    pdw_stored_mesh stored_mesh; /* an automatic mesh, before `refine` and the layers; else empty */
    pdw_estimator *estimator;    /* owned, from sizing until the resolution is assessed */
    pdw_mesh *mesh;              /* owned, like the space and the survey */
    pdw_model model;
    pdw_space *space; /* on ranks it is a part, while the mesh and the model are whole */
    pdw_survey *survey;
    pdw_workload workload;
    pdw_resolution resolution;
    pdw_time_plan time; /* set afterwards, by study/steps.h or from a checkpoint */
};

typedef struct {
    const pdw_sizing *sizing; /* NULL: decide it from the tolerance */
    pdw_ranks *world;         /* NULL: this process works alone */
    int shot_groups;          /* 0 means 1 */
    pdw_stored_mesh mesh;     /* with `sizing`, on the first rank: the automatic mesh, if there is one */
    pdw_allowance allowance;
    bool is_open_ended; /* the caller may read whole fields, or bring other shots and receivers */
} pdw_plan_options;

/* Collective. The problem must outlive the plan. */
pdw_status pdw_plan_create(const pdw_problem *problem, const pdw_plan_options *options,
                           pdw_warnings *warnings, pdw_plan **created, pdw_error *error);

/* The base's choices for a problem that differs from its own only in shots, receivers and outputs. It warns
 * if they do not meet the tolerance there. Warped leapfrog is tied to its drives and outputs, and has no
 * factors to keep, so then the scheme and step are chosen anew; and so are those of a fitted scheme that does
 * not serve the new problem. The base must outlive it. */
pdw_status pdw_plan_revise(const pdw_plan *base, const pdw_problem *problem, pdw_warnings *warnings,
                           pdw_plan **created, pdw_error *error);
void pdw_plan_destroy(pdw_plan **handle);

/* steady.c: how long steady waves stay in the domain, unless it resonates; and the real part of the rate at
 * which a steady plan is factored. */
double pdw_plan_passage(const pdw_plan *plan);
double pdw_plan_shift(const pdw_plan *plan);

/* Elements that resonate at the frequency omega were found to lose this times omega / shift. */
#define PDW_PIVOT_ROUNDING 2e-13

/* guide.c: whether walls or beds may guide steady waves into the layers. */
pdw_status pdw_plan_find_guide(const pdw_plan *plan, bool *has_guide, pdw_error *error);

/* Makes the layers of plan->sizing as thick as its allowance says. */
void pdw_plan_deepen_layers(pdw_plan *plan);

/* Refuses a steady problem with a drive that is no tone of its frequency. */
pdw_status pdw_plan_check_tones(const pdw_plan *plan, pdw_error *error);

/* The length of a field: that of acoustics/field.h on the whole mesh, or the size of the system. */
size_t pdw_plan_field_size(const pdw_plan *plan);

#endif
