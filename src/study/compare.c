/* Secant steps on log error against log steps, which is nearly straight, aimed just to either side of the
 * crossing so that two runs can close the bracket. */
#include "study/compare.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The bracket is closed when its ends are this close; a first run near the crossing aims this far above it.
 */
static const double CLOSE = 0.99, MARGIN = 1.003;
static const double MOST_GROWTH = 4, LEAST_ORDER = 0.25, MOST_STEPS = 1e9;
static const double LOST = 0.5; /* from here on the waves are out of phase, and the error shows no order */
enum { SECANT_RUNS = 3, MOST_FLAT_RUNS = 3 };

typedef struct {
    pdw_study *study;
    long stable;               /* the fewest steps allowed */
    pdw_trial too_few, enough; /* the bracket; an end without steps is open */
    pdw_trial last;
    double order;  /* the slope between the last two runs, or the predicted one */
    int tries;     /* runs since the bracket got its second end, or else from the start */
    int flat_runs; /* in a row, with many more steps and hardly less error */
} search;

static long just_below(long steps) {
    return (long)fmin(ceil(CLOSE * (double)steps), (double)steps - 1);
}

static bool is_closed(const search *s) {
    return s->enough.steps &&
           (s->enough.steps <= s->stable || s->too_few.steps >= just_below(s->enough.steps));
}

static double predicted_order(const pdw_study *study, const pdw_trial *trial) {
    const long more = trial->steps + trial->steps / 20 + 1;
    const double order = log(pdw_study_predict_error(study, &trial->scheme, trial->steps) /
                             pdw_study_predict_error(study, &trial->scheme, more)) /
                         log((double)more / (double)trial->steps);
    return order > 1 ? order : trial->scheme.order;
}

static void note_run(search *s, const pdw_trial *trial) {
    const double growth = s->last.steps ? (double)trial->steps / (double)s->last.steps : 0;
    s->order =
        growth > 0 ? log(s->last.error / trial->error) / log(growth) : predicted_order(s->study, trial);
    /* With fewer steps than the reference took, a flat error may only mean that fast modes are not yet
     * resolved. */
    const bool is_flat = !s->enough.steps && growth > 1.5 && s->order < LEAST_ORDER && trial->error < LOST &&
                         trial->steps > s->study->converged.steps;
    s->flat_runs = is_flat ? s->flat_runs + 1 : 0;
    pdw_trial *end = trial->error <= s->study->target ? &s->enough : &s->too_few;
    s->tries = end->steps ? s->tries + 1 : 0;
    *end = s->last = *trial;
}

/* Where the error should cross the target. */
static double crossing(const search *s) {
    const double least_order = s->last.error < LOST ? LEAST_ORDER : s->last.scheme.order,
                 order = fmin(fmax(s->order, least_order), 2 * s->last.scheme.order);
    return (double)s->last.steps * fmin(pow(s->last.error / s->study->target, 1 / order), MOST_GROWTH);
}

/* Just above the crossing; but if the bracket can be closed from its lower end, no further than that. */
static double secant_steps(const search *s) {
    const double aim = fmax(crossing(s), (double)s->last.steps / MOST_GROWTH),
                 closing = floor((double)s->too_few.steps / CLOSE);
    return closing > aim ? fmin(closing, ceil(MARGIN * aim)) : ceil(MARGIN * aim);
}

static double bisecting_steps(const search *s) {
    const double low = (double)s->too_few.steps, high = (double)s->enough.steps;
    return round(!s->enough.steps ? 2 * low : !s->too_few.steps ? high / 2 : sqrt(low * high));
}

/* Where the secant is slow, every other run bisects; next to a run that blew up, all do. */
static long next_steps(const search *s) {
    const bool bisects =
        (s->enough.steps && s->too_few.error > 2) || (s->tries >= SECANT_RUNS && s->tries % 2);
    const double low = fmax((double)s->too_few.steps + 1, (double)s->stable),
                 high = s->enough.steps ? (double)just_below(s->enough.steps) : INFINITY;
    return (long)fmin(fmax(bisects ? bisecting_steps(s) : secant_steps(s), low), high);
}

static pdw_status check_space_error(pdw_study *study, pdw_error *error) {
    PDW_TRY(pdw_study_find_space_error(study, error));
    if (study->space_error < study->target)
        return PDW_OK;
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s: no step reaches the error %g: a converged run is still %.2e from 'exact'. That is "
                     "the space error; raise mesh.order, refine the mesh, or ask for a larger --error",
                     study->gauge.plan->problem->path, study->target, study->space_error);
}

static pdw_status check_reference(const pdw_study *study, pdw_error *error) {
    if (study->has_exact || !study->reference || study->converged.error <= study->target / 10)
        return PDW_OK;
    return PDW_RAISE(
        PDW_BAD_INPUT,
        "%s: the reference does not converge far enough to judge the error %g: %s with %ld steps "
        "still changed by %.1e; ask for a larger --error, or smooth the data%s",
        study->gauge.plan->problem->path, study->target, study->converged.scheme.name, study->converged.steps,
        study->converged.error,
        study->gauge.trace_size ? "" : "; if the waves have left by time.end, use --traces");
}

/* `bias` is the ratio of measured to predicted error. */
static pdw_status find_fewest(pdw_study *study, const pdw_scheme *scheme, double bias, bool target_was_met,
                              pdw_comparison *result, pdw_error *error) {
    const bool may_be_unreachable = study->has_exact && !target_was_met;
    search s = {.study = study};
    PDW_TRY(pdw_study_stable_steps(study, scheme, &s.stable, error));
    long steps = pdw_study_predict_steps(study, scheme, study->target / bias);
    if (!steps)
        return PDW_RAISE(PDW_BAD_INPUT, "%s would need more than a billion steps to reach the error %g",
                         scheme->name, study->target);
    steps = (long)fmax(floor(MARGIN * (double)steps), (double)s.stable);
    const double most = fmax(MOST_STEPS, (double)steps);
    while (!is_closed(&s) && s.flat_runs < MOST_FLAT_RUNS && (double)steps <= most) {
        /* A search that is nearly done is not given up for a run that is about as long as the last. */
        pdw_trial trial = {*scheme, steps,
                           .must_finish = s.enough.steps ||
                                          (!s.last.has_diverged && steps < s.last.steps + s.last.steps / 10)};
        PDW_TRY(pdw_study_try(study, &trial, error));
        result->runs++;
        if (trial.is_cut_short) {
            const bool is_predictable = !s.last.steps && study->gauge.plan->space;
            trial.error =
                is_predictable ? bias * pdw_study_predict_error(study, scheme, steps) : study->target;
            s.enough = trial;
            PDW_TRY(may_be_unreachable ? check_space_error(study, error) : PDW_OK);
            break;
        }
        PDW_TRY(check_reference(study, error));
        note_run(&s, &trial);
        if (may_be_unreachable && !s.enough.steps && result->runs > 1 && s.order < scheme->order / 2.0)
            PDW_TRY(check_space_error(study, error));
        steps = next_steps(&s);
    }
    result->has_stalled = !s.enough.steps;
    result->best = result->has_stalled ? s.last : s.enough;
    result->is_at_stability_limit = scheme->family == PDW_EXPLICIT && result->best.steps == s.stable;
    return PDW_OK;
}

static bool is_measured(const pdw_comparison *result) {
    return result->runs > 0 && !result->has_stalled && !result->best.is_cut_short;
}

/* The ratio of measured to predicted error for the finished scheme whose order is nearest; else 1. */
static double nearest_bias(const pdw_study *study, int order, int count, const pdw_comparison *results) {
    double bias = 1;
    int least_gap = INT_MAX;
    for (const pdw_comparison *result = results; result < results + count; result++) {
        const pdw_trial *best = &result->best;
        const int gap = abs(best->scheme.order - order);
        if (!is_measured(result) || result->is_at_stability_limit || gap > least_gap)
            continue;
        const double ratio = best->error / pdw_study_predict_error(study, &best->scheme, best->steps);
        if (ratio > 0.01 && ratio < 100) {
            bias = ratio;
            least_gap = gap;
        }
    }
    return bias;
}

/* Each scheme's result corrects the predictions for the rest. The explicit ones come last, since theirs may
 * have to stand without a run. */
pdw_status pdw_study_compare(pdw_study *study, int count, const pdw_scheme *schemes, pdw_comparison *results,
                             pdw_error *error) {
    bool target_was_met = false;
    memset(results, 0, count * sizeof *results);
    for (int turn = 0; turn < 2 * count; turn++) {
        const int i = turn % count;
        if ((schemes[i].family == PDW_EXPLICIT) != (turn >= count))
            continue;
        const double bias = nearest_bias(study, schemes[i].order, count, results);
        PDW_TRY(find_fewest(study, &schemes[i], bias, target_was_met, &results[i], error));
        target_was_met |= is_measured(&results[i]);
    }
    return PDW_OK;
}
