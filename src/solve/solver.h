/* The discrete operator of a plan and its factors, for one scheme and step. It knows no shots or receivers,
 * and serves any number of solutions, one at a time. */
#ifndef PDW_SOLVE_SOLVER_H
#define PDW_SOLVE_SOLVER_H

#include "acoustics/marcher.h"
#include "plan/plan.h"

typedef struct pdw_solution pdw_solution;

/* One kind of equation. The last three are those of solution.h, for the shots of this rank's group. */
typedef struct {
    pdw_status (*factor)(pdw_solver *solver, const pdw_plan *plan, const pdw_time_plan *time,
                         bool frequent_fields, pdw_warnings *warnings, pdw_error *error);
    /* Takes up the initial values, and sets the energy. */
    pdw_status (*start)(pdw_solution *solution, pdw_error *error);
    pdw_status (*step)(pdw_solution *solution, unsigned flags, pdw_error *error);
    pdw_status (*traces)(const pdw_solution *solution, double t, double *values, pdw_error *error);
    pdw_status (*field)(const pdw_solution *solution, double t, int shot, double *u, double *v,
                        pdw_error *error);
} pdw_equation;

/* Waves on a mesh; and a user's matrices, whose u is x and whose v is x'. */
extern const pdw_equation pdw_wave_equation, pdw_system_equation;

struct pdw_solver {
    pdw_pool pool;
    const pdw_equation *equation;
    pdw_stepper *stepper;       /* owned: the waves' factors, */
    pdw_integrator *integrator; /* or the system's */
    const char *backend;
    double begun_at, factor_seconds;
    size_t factor_bytes;
    pdw_plan *plan;        /* owned, if pdw_solver_create made it; else NULL */
    pdw_warnings warnings; /* of all that came before that solver's runs */
    pdw_solver *refined;   /* owned; if `verify` has made one, it serves the runs in this one's place */
    pdw_solver *thinner; /* owned; any that came between the two, if only its layers differ from the last's */
};

/* Collective. `frequent_fields` spends memory to make whole fields cheap. The plan must outlive the solver,
 * which the caller destroys whatever the result. */
pdw_status pdw_solver_factor(const pdw_plan *plan, const pdw_time_plan *time, bool frequent_fields,
                             pdw_warnings *warnings, pdw_solver **solver, pdw_error *error);

#endif
