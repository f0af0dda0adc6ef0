/* The key `verify`: each trace's error is measured against a second solution, and what the deck leaves open
 * is refined until the tolerance is met. docs/accuracy.md gives the rules. */
#ifndef PDW_STUDY_VERIFY_H
#define PDW_STUDY_VERIFY_H

#include "solve/solution.h"

enum { PDW_VERIFY_MOST_ROUNDS = 4 };

/* Round-off allows no plan for less. */
#define PDW_FINEST_TOLERANCE 1e-12

/* The columns of the result "verify_rounds", which has a row for each run that was measured. */
enum {
    PDW_ROUND_ERROR,
    PDW_ROUND_ORDER,
    PDW_ROUND_NODES,
    PDW_ROUND_STEPS,
    PDW_ROUND_SECOND_ORDER,
    PDW_ROUND_SECOND_NODES,
    PDW_ROUND_SECOND_STEPS,
    PDW_ROUND_COLUMNS
};

/* What the rounds of one run share. Zero-initialise before use. */
typedef struct {
    void (*stepped)(void *context, const pdw_solution *second); /* optional */
    void *context;

    int round_count;
    double rounds[PDW_VERIFY_MOST_ROUNDS][PDW_ROUND_COLUMNS];

    /* Of a steady problem. */
    char cause[96];       /* of the last finer plan; "" if that is the measured error */
    int resonance_rounds; /* how many finer plans that has called for */
    pdw_arrays *thinner;  /* owned: the results with thinner layers, on the same mesh */
    bool has_deep_layers; /* deeper ones changed nothing that counts, or cannot be had */

    /* The last second solution, which serves as long as it is much the finer. */
    pdw_arrays *second; /* owned */
    double second_tolerance, second_size[3];
} pdw_verifier;

void pdw_verifier_clear(pdw_verifier *verifier);

/* Refuses a problem with `verify` that has nothing to measure. */
pdw_status pdw_verify_check(const pdw_problem *problem, pdw_error *error);

/* A steady solve is checked even without the key. */
static inline bool pdw_verify_is_due(const pdw_problem *problem) {
    return problem->verify_place || problem->time.steady > 0;
}

/* Collective. Measures a finished solution. If it misses, and a finer form of the plan `base` may help, that
 * is put in *finer, to be solved and measured in turn. Otherwise the solution gains the results
 * "measured_errors" and "verify_rounds", and a warning if it misses. `base` is NULL if the plan must stay. */
pdw_status pdw_verify(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base, pdw_plan **finer,
                      pdw_error *error);

/* steady.c: the part of that which judges a steady solve, by how long its waves stay and by its layers. */
pdw_status pdw_verify_steady(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base,
                             pdw_plan **finer, pdw_error *error);

/* That time, which is NaN for other solutions; and the plan's predicted error, allowing for it. */
double pdw_steady_dwell(const pdw_solution *solution);
double pdw_solution_predicted_error(const pdw_solution *solution);

/* Whether a finished solution is a burst that gave up. */
bool pdw_burst_is_unsettled(const pdw_solution *solution);

/* variants.c: the plans of both kinds. They keep the medium and the samples of the plan that they vary. */

/* `tolerance` sizes what the deck leaves open. If it fixes the mesh and not the order, that rises. `dwell` is
 * as in pdw_plan. */
pdw_status pdw_verify_plan_finer(const pdw_plan *plan, double tolerance, pdw_allowance allowance,
                                 pdw_plan **finer, pdw_error *error);

/* Whether that would change the elements. */
bool pdw_verify_can_refine_space(const pdw_plan *plan);

/* For `tolerance`, at another order, up to the time `end`, and with nothing fixed but a mesh file. The plan's
 * problem is in the pool. */
pdw_status pdw_verify_plan_second(const pdw_plan *plan, double tolerance, double end, pdw_pool *pool,
                                  pdw_plan **second, pdw_error *error);

#endif
