/* The true outputs of warped leapfrog, from what it computes: u(x) of schemes/warp.h. They are known only
 * once the run has gone past the window of its end time. */
#ifndef PDW_SOLVE_OBSERVERS_UNWARPING_H
#define PDW_SOLVE_OBSERVERS_UNWARPING_H

#include "schemes/low_pass.h"
#include "solve/observers/series.h"

struct pdw_unwarping {
    pdw_series record;      /* the probes at each step: U at its time, P half a step later */
    pdw_warp_window window; /* of the end time */
    pdw_low_pass filter;    /* for the traces, which then go on past the end by its reach */
    double *end_weights, *weights;
    double *field; /* [shot of this group][node]: U at the end time */
};

/* It must watch the solution before any other does. It sets the solution's `unwarping` and `last_step`. */
extern const pdw_observer pdw_unwarping_observer;

/* The writer's, once collected: values[shot][probe], without the survey's probe_offset. */
void pdw_unwarp_probes(const pdw_solution *solution, double t, double *values);

/* Whether a probe lives at the odd half steps. */
static inline int pdw_probe_parity(const pdw_probe *probe) {
    return probe->kind != PDW_PROBE_U;
}

#endif
