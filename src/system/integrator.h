/* What the program's runs need of an integrator, beyond padewave.h. `derivative` is 0 for x and 1 for v. */
#ifndef PDW_SYSTEM_INTEGRATOR_H
#define PDW_SYSTEM_INTEGRATOR_H

#include "base/warnings.h"
#include "schemes/scheme.h"

/* pdw_integrator_create, with a choice of source nodes and a place for warnings, which may be NULL. */
pdw_status pdw_integrator_create_with(const pdw_system *system, const pdw_stepping *stepping,
                                      pdw_source_nodes nodes, pdw_warnings *warnings,
                                      pdw_integrator **integrator, pdw_error *error);

/* The back end that factored the matrices, or "none". */
const char *pdw_integrator_backend(const pdw_integrator *integrator);

/* The steps taken since the start. */
long pdw_integrator_steps(const pdw_integrator *integrator);

/* x or v after them, until the next step; NULL if there is no v. */
const double *pdw_integrator_state(const pdw_integrator *integrator, int derivative);

/* Puts a linear system where it was `steps` after starting at t0; the later steps are the same to the last
 * bit. */
pdw_status pdw_integrator_resume(pdw_integrator *integrator, double t0, long steps, const double *x,
                                 const double *v, pdw_error *error);

/* values[k] is entry indices[k], from 0, at a time t within the last step. The cost is free of the system's
 * size. */
pdw_status pdw_integrator_probe(const pdw_integrator *integrator, double t, int derivative, int count,
                                const int *indices, double *values, pdw_error *error);

#endif
