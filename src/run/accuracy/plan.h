/* The choice of scheme and step. */
#ifndef PDW_RUN_ACCURACY_PLAN_H
#define PDW_RUN_ACCURACY_PLAN_H

#include "run/accuracy/cost.h"
#include "run/problem.h"

typedef struct {
    pdw_scheme scheme;
    pdw_source_nodes nodes;
    long steps;
    double dt;
    double stable_dt; /* of an explicit scheme; else 0 */
    double predicted_error;
    double round_off; /* about the least error that double precision allows this plan */
    pdw_cost cost;
    char reason[256];
} pdw_plan;

/* The deck's solver can take the scheme's poles. */
pdw_status pdw_plan_check_solver(const pdw_deck *deck, const pdw_scheme *scheme, pdw_error *error);

/* The deck's scheme, if it names one, is known and fits the deck. */
pdw_status pdw_plan_check_scheme(const pdw_deck *deck, pdw_error *error);

/* What the deck asks for: its scheme and step, or the cheapest that meet its tolerance for this spectrum. */
pdw_status pdw_plan_make(const pdw_problem *problem, const pdw_spectrum *spectrum, pdw_plan *plan,
                         pdw_error *error);

/* A given scheme and step. It refuses one that is unstable or that the memory cannot hold. Only a Pade scheme
 * takes the deck's source nodes. */
pdw_status pdw_plan_fix(const pdw_problem *problem, const pdw_spectrum *spectrum, const pdw_scheme *scheme,
                        long steps, double dt, pdw_plan *plan, pdw_error *error);

/* The steps of at most dt that reach `end`. */
long pdw_steps_to_reach(double end, double dt);

#endif
