/* The choice of scheme and step. */
#ifndef PDW_PLAN_TIME_H
#define PDW_PLAN_TIME_H

#include "acoustics/burst.h"
#include "plan/cost.h"
#include "plan/sizing.h"
#include "schemes/fit.h"
#include "schemes/warp.h"

/* A plan may count on this share of the memory, since other processes need some, and the estimate can be low.
 */
#define PDW_MEMORY_SHARE 0.85

/* Leapfrog must save more seconds than the program takes to start. Short of that an implicit scheme is as
 * good, and gives a truer energy and a later checkpoint. */
#define PDW_LEAST_SAVING 0.02

typedef struct {
    pdw_scheme scheme;
    pdw_source_nodes nodes;
    long steps;
    double dt;
    double stable_dt;  /* of an explicit scheme; else 0 */
    pdw_warp warp;     /* of warped leapfrog */
    bool is_single;    /* which may then work in single precision */
    pdw_fit fit;       /* of a band-fitted scheme */
    pdw_burst burst;   /* of a steady field that is found by one */
    bool has_fallback; /* factors may take over from that */
    double predicted_error;
    double round_off; /* about the least error that double precision allows this plan */
    pdw_cost cost;
    char reason[256];
} pdw_time_plan;

/* The deck's solver can take the scheme's poles. */
pdw_status pdw_check_solver(const pdw_problem *problem, const pdw_scheme *scheme, pdw_error *error);

/* The deck's scheme, if it names one, is known and fits the deck. */
pdw_status pdw_check_scheme(const pdw_problem *problem, pdw_error *error);

/* The scheme can give the problem's outputs, in the way that they will be read. */
pdw_status pdw_check_outputs(const pdw_plan *plan, const pdw_scheme *scheme, pdw_error *error);

/* What the deck asks for: its scheme and step, or the cheapest that meet its tolerance. */
pdw_status pdw_time_plan_choose(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error);

/* A given scheme and step. It refuses one that is unstable or that the memory cannot hold. Only a Pade scheme
 * takes the deck's source nodes. */
pdw_status pdw_time_plan_fix(const pdw_plan *plan, const pdw_scheme *scheme, long steps, double dt,
                             pdw_time_plan *time, pdw_error *error);

/* Fits the windows and the precision of warped leapfrog to a tolerance, and does nothing for other schemes.
 * The functions above do it for the problem's own or, if that has none, for round-off. */
void pdw_time_plan_aim(const pdw_plan *plan, double tolerance, pdw_time_plan *time);

/* Sets the errors and the cost that follow from a scheme and step, and refuses what the memory cannot hold.
 */
pdw_status pdw_time_plan_predict(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error);

/* About the seconds of the scheme that would be chosen, for a mesh that need not exist: the plan needs only
 * its domain and drive. `crossing` is the least time that a wave takes across an element, at its fastest
 * speed; for sides a and b, it counts the length sqrt(2) a b / hypot(a, b). `spectrum` is the drive's smooth
 * part. */
double pdw_predict_seconds(const pdw_plan *plan, const pdw_spectrum *spectrum, const pdw_workload *work,
                           double crossing);

/* Collective: sets the stable step of an explicit scheme. The search is left out if the step that is wanted
 * is surely stable; and, if the step is free, where it would hardly save as many steps as it costs. */
pdw_status pdw_time_plan_find_stable_step(const pdw_plan *plan, double wanted, bool is_free,
                                          pdw_time_plan *time, pdw_error *error);

/* route.c: pdw_time_plan_choose and pdw_predict_seconds for a steady problem. */
pdw_status pdw_route_choose(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error);
double pdw_route_seconds(const pdw_plan *plan, const pdw_workload *work, double stable_dt);

/* Whether nothing in a steady problem rules a burst out. */
bool pdw_route_may_burst(const pdw_plan *plan);

/* The steps of at most dt that reach `end`. */
long pdw_steps_to_reach(double end, double dt);

#endif
