/* One timed run of a study, and the values by which runs are compared. */
#ifndef PDW_STUDY_TRIAL_H
#define PDW_STUDY_TRIAL_H

#include "solve/solution.h"

typedef struct {
    pdw_scheme scheme;
    long steps;
    bool is_reference; /* it then takes the default source nodes, whatever the deck says */
    bool must_finish;  /* however long it takes */
    bool is_cut_short; /* only a stretch was run: march_seconds is extrapolated, and there are no values */
    bool has_diverged; /* an explicit scheme blew up on a system, whose stable step is unknown */
    double error;
    double setup_seconds, factor_seconds, march_seconds;
    double bytes; /* resident while stepping, beyond what the process held before */
} pdw_trial;

static inline double pdw_trial_seconds(const pdw_trial *trial) {
    return trial->setup_seconds + trial->factor_seconds + trial->march_seconds;
}

/* Told of each step, and of each trial once its error is known. It may be empty. */
typedef struct {
    void *context;
    void (*stepped)(void *context, const pdw_trial *trial, long step);
    void (*judged)(void *context, const pdw_trial *trial);
} pdw_trial_watcher;

/* What trials are compared by. Its values are [shot][size]: u at [sample][receiver], then the field at the
 * end time; either may be left out. */
typedef struct {
    const pdw_plan *plan;
    size_t trace_size, size;
    pdw_warnings *warnings; /* may be NULL */
    pdw_trial_watcher watcher;
    double tolerance; /* for pdw_time_plan_aim */
} pdw_gauge;

pdw_gauge pdw_gauge_of(const pdw_plan *plan, bool with_traces, bool with_field);

/* The Euclidean norm of values - reference, over the larger of the reference's and `least`, unless both are
 * 0. */
double pdw_relative_distance(size_t count, const double *values, const double *reference, double least);

/* These two are for a gauge of either traces or the field. The values of each shot's `exact`. */
void pdw_gauge_exact(const pdw_gauge *gauge, double *values);

/* The relative L2 distance of the worst shot; infinite if a value is not finite. */
double pdw_gauge_distance(const pdw_gauge *gauge, const double *values, const double *reference);

static inline bool pdw_trial_has_values(const pdw_trial *trial) {
    return !trial->is_cut_short && !trial->has_diverged;
}

/* Runs trial->steps steps of trial->scheme, and sets its times and memory. An explicit run that would take
 * more than a minute is cut short, unless it must finish. */
pdw_status pdw_trial_run(const pdw_gauge *gauge, pdw_trial *trial, double *values, pdw_error *error);

#endif
