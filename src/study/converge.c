#include "study/converge.h"

#include <math.h>

static const double FIRST_ERROR = 0.1, MOST_GROWTH = 32;
static const double LEAST_ORDER = 0.5; /* below it, the error has stopped falling */

/* Nothing is known of a system's own frequencies, so its first rung is found by doubling. */
enum { MOST_RESTARTS = 24 };

double pdw_ladder_order(const pdw_ladder *ladder, int rung) {
    if (rung == 0)
        return NAN;
    const pdw_trial *fine = &ladder->rungs[rung], *coarse = fine - 1;
    return log(coarse->error / fine->error) / log((double)fine->steps / (double)coarse->steps);
}

/* The higher the order, the closer the rungs, so that every scheme gets several above round-off. */
static double rungs_per_doubling(const pdw_scheme *scheme) {
    return scheme->order <= 4 ? 1 : scheme->order <= 10 ? 2 : 4;
}

static bool has_ended(const pdw_study *study, const pdw_ladder *ladder) {
    const int rung = ladder->count - 1;
    const double reached = ladder->rungs[rung].error;
    pdw_warnings *warnings = study->gauge.warnings;
    if (reached <= study->target)
        return rung > 0;
    if (!study->has_exact && reached <= 30 * study->converged.error) {
        pdw_warn(warnings, "the reference converged only to %.1e, so the runs stop above that",
                 study->converged.error);
        return rung > 0;
    }
    if (rung < 2 || reached > FIRST_ERROR || pdw_ladder_order(ladder, rung) >= LEAST_ORDER)
        return false;
    pdw_warn(warnings, "the error of %s stops falling at %.1e, from %s", ladder->scheme.name, reached,
             study->has_exact ? "the space error or round-off" : "rough data or round-off");
    return true;
}

pdw_status pdw_study_converge(pdw_study *study, const pdw_scheme *scheme, pdw_ladder *ladder,
                              pdw_error *error) {
    long stable;
    PDW_TRY(pdw_study_stable_steps(study, scheme, &stable, error));
    double first = fmax((double)pdw_study_predict_steps(study, scheme, FIRST_ERROR), (double)stable);
    int restarts = study->gauge.plan->problem->system ? MOST_RESTARTS : 0;
    *ladder = (pdw_ladder){.scheme = *scheme};
    for (long steps = (long)first; ladder->count < PDW_MAX_RUNGS && (double)steps <= MOST_GROWTH * first;) {
        pdw_trial *trial = &ladder->rungs[ladder->count];
        *trial = (pdw_trial){*scheme, steps};
        PDW_TRY(pdw_study_try(study, trial, error));
        if (trial->is_cut_short) {
            pdw_warn(study->gauge.warnings, "%s stops before %ld steps, which would take about %.0f s",
                     scheme->name, steps, trial->march_seconds);
            break;
        }
        if (ladder->count == 0 && trial->error > 3 * FIRST_ERROR && restarts-- > 0) {
            first = (double)(steps *= 2);
            continue;
        }
        ladder->count++;
        if (has_ended(study, ladder))
            break;
        steps =
            (long)fmax(round(first * exp2(ladder->count / rungs_per_doubling(scheme))), (double)steps + 1);
    }
    return PDW_OK;
}
