#include "gradient/history.h"

#include <math.h>
#include <string.h>

long pdw_walker_steps(const pdw_walker *walker, long sample) {
    return (long)ceil((double)sample * walker->sampling->spacing / walker->dt * (1 - 1e-12));
}

/* The last step has a flag, so that the marcher does not put it off. */
static pdw_status walk_to(pdw_walker *walker, long step, pdw_error *error) {
    for (; walker->step < step; walker->step++)
        PDW_TRY(walker->advance(walker->context, walker->step,
                                walker->sampling->stride && walker->step + 1 < step ? 0 : PDW_STEP_FIELDS,
                                error));
    return PDW_OK;
}

pdw_status pdw_walker_read(pdw_walker *walker, long sample, double *nodal, pdw_error *error) {
    pdw_marcher *marcher = walker->marcher;
    PDW_TRY(walk_to(walker, pdw_walker_steps(walker, sample), error));
    const bool is_between = !walker->sampling->stride && sample > 0;
    double weights[PDW_MAX_BASIS];
    if (is_between)
        marcher->methods->weights(
            marcher, (double)sample * walker->sampling->spacing / walker->dt - (double)(walker->step - 1),
            weights);
    return marcher->methods->field(marcher, is_between ? weights : NULL, 0, PDW_FIELD_U, nodal, error);
}

/* Checkpoints */

static size_t checkpoint_bytes(const pdw_history *history) {
    const pdw_walker *walker = &history->walker;
    return sizeof(pdw_history_checkpoint) +
           (walker->marcher->raw_count + walker->signal_count + history->fields->carry_count) *
               sizeof(double);
}

static void copy_state(const pdw_history *history, bool saves) {
    const pdw_marcher *marcher = history->walker.marcher;
    double *kept = history->latest->state;
    double *const parts[3] = {marcher->raw, marcher->integrals, history->fields->carry};
    const size_t sizes[3] = {marcher->raw_count, history->walker.signal_count, history->fields->carry_count};
    for (int p = 0; p < 3; kept += sizes[p++])
        memcpy(saves ? kept : parts[p], saves ? parts[p] : kept, sizes[p] * sizeof *kept);
}

static pdw_status add_checkpoint(pdw_history *history, long sample, pdw_error *error) {
    pdw_history_checkpoint *added = pdw_pool_alloc(&history->pool, checkpoint_bytes(history), 1);
    if (!added)
        return PDW_NO_MEMORY();
    *added = (pdw_history_checkpoint){history->latest, sample, history->walker.step};
    history->latest = added;
    copy_state(history, true);
    return PDW_OK;
}

/* A sample's size shows only once it is packed, so checkpoints are placed on the way. All are in bytes. */
typedef struct {
    double fixed;  /* the checkpoints, and the samples after the target */
    double behind; /* the samples since the last checkpoint */
    double sample; /* the last of them, by which those ahead are judged */
} tally;

/* A checkpoint of size c is due when the samples behind fill the room r that they will have when they are
 * computed again. Each leaves less room to the next, so r serves r^2 / (2 c) of samples in all. If there are
 * more, the stretches grow, and will get checkpoints of their own. */
static bool is_checkpoint_due(pdw_history *history, tally t, long samples_ahead) {
    const double c = (double)checkpoint_bytes(history), ahead = (double)samples_ahead * t.sample,
                 all = t.behind + ahead, taken = t.fixed + (history->walker.sampling->delay + 1) * t.sample;
    history->budget = fmin(fmax(history->budget, taken + fmin(sqrt(2 * c * all), all)), history->most);
    const double room = history->budget - taken, left = history->budget - t.fixed - c;
    return left > t.sample && ahead > left && t.behind > fmax(room, 2 * c * all / (fmax(room, 0) + 2 * c));
}

/* Samples */

static void drop(pdw_history *history, long sample) {
    pdw_pool_release(&history->pool, PDW_TAKE(history->fields->samples[sample]));
}

/* Walks from the latest checkpoint to the target, and keeps as many of the last samples as fit. */
static pdw_status compute(pdw_history *history, long target, pdw_error *error) {
    pdw_walker *walker = &history->walker;
    tally t = {(double)history->pool.bytes};
    history->lowest = history->latest ? history->latest->sample : 0;
    for (long sample = history->lowest; sample <= target; sample++) {
        /* A sample within the step just taken needs the state before that. */
        if (is_checkpoint_due(history, t, target + 1 - sample) &&
            pdw_walker_steps(walker, sample) > walker->step) {
            PDW_TRY(add_checkpoint(history, sample, error));
            t.fixed += (double)checkpoint_bytes(history);
            t.behind = 0;
        }
        while (history->lowest < sample && (double)history->pool.bytes + t.sample > history->budget)
            drop(history, history->lowest++);
        const size_t before = history->pool.bytes;
        PDW_TRY(pdw_walker_read(walker, sample, history->nodal, error));
        PDW_TRY(pdw_fields_keep(&history->pool, history->fields, sample, history->nodal, error));
        t.behind += t.sample = (double)(history->pool.bytes - before);
    }
    return PDW_OK;
}

pdw_status pdw_history_record(pdw_history *history, pdw_walker walker, pdw_stepper *stepper,
                              const pdw_survey *survey, pdw_error *error) {
    pdw_fields_forget(history->fields);
    history->walker = walker;
    history->stepper = stepper;
    history->survey = *survey;
    history->survey.probe_count = 0;
    history->survey.readings = (pdw_entries){0};
    return compute(history, history->fields->count - 1, error);
}

void pdw_history_clear(pdw_history *history) {
    pdw_marcher_destroy(&history->repeater);
    pdw_pool_clear(&history->pool);
    history->latest = NULL;
}

/* To the latest checkpoint, or else to the start, where a new marcher is. */
static pdw_status rewind_walker(pdw_history *history, pdw_error *error) {
    pdw_walker *walker = &history->walker;
    if (!history->latest || !history->repeater) {
        pdw_marcher_destroy(&history->repeater);
        PDW_TRY(history->stepper->start(history->stepper, &history->survey, &history->repeater, error));
        history->repeater->listener = pdw_ignore_probes;
        walker->marcher = history->repeater;
    }
    if (history->latest)
        copy_state(history, false);
    else
        memset(history->fields->carry, 0, history->fields->carry_count * sizeof(double));
    walker->step = history->latest ? history->latest->step : 0;
    return walker->marcher->methods->settle(walker->marcher, walker->step, error);
}

pdw_status pdw_history_recall(pdw_history *history, long sample, pdw_error *error) {
    const long spent_sample = sample + history->walker.sampling->delay + 1;
    if (spent_sample < history->fields->count)
        drop(history, spent_sample);
    if (sample >= history->lowest)
        return PDW_OK;
    while (history->latest && history->latest->sample > sample) {
        pdw_history_checkpoint *spent = history->latest;
        history->latest = spent->earlier;
        pdw_pool_release(&history->pool, spent);
    }
    PDW_TRY(rewind_walker(history, error));
    return compute(history, sample, error);
}
