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

/* Layout. Segments are numbered from the last one, 0, which the first pass leaves in memory. The run's start
 * needs no checkpoint of its own, but has one to be like the others. */

static long segment_count(const pdw_history *history) {
    return (history->count + history->segment - 1) / history->segment;
}

static long first_of(const pdw_history *history, long segment) {
    const long first = history->count - (segment + 1) * history->segment;
    return first > 0 ? first : 0;
}

static void set_layout(pdw_history *history, long segment, long period, int delay) {
    history->segment = segment;
    history->period = period;
    history->checkpoint_count = (segment_count(history) - 1 + period - 1) / period;
    history->fields.slots = segment + delay < history->count ? segment + delay : history->count;
}

static double sample_bytes(const pdw_packed_fields *fields) {
    return (double)fields->blocks * (double)(sizeof(double) + sizeof(uint16_t) * PDW_BLOCK * fields->planes);
}

double pdw_history_bytes(const pdw_history *history) {
    return (double)history->fields.slots * sample_bytes(&history->fields) +
           (double)history->checkpoint_count * (double)history->checkpoint_size * sizeof(double);
}

double pdw_history_passes(const pdw_history *history) {
    return 1 + (1 - (double)history->segment / (double)history->count) * (double)(history->period + 1) / 2;
}

void pdw_history_lay_out(const pdw_sampling *sampling, const pdw_space *space, long count, size_t state_size,
                         double budget, bool may_exceed, pdw_history *history) {
    /* Each plane gives sixteen bits, and its roundings average out. */
    const int planes = (int)ceil(log(sampling->level) / log(0.9e-5));
    *history = (pdw_history){.fields = {(space->node_count + PDW_BLOCK - 1) / PDW_BLOCK, planes},
                             .count = count,
                             .checkpoint_size = state_size};
    pdw_history trial = *history;
    set_layout(history, count, 1, sampling->delay);
    for (long segment = count; segment > 0; segment -= 1 + segment / 64)
        for (long period = 1; period <= (may_exceed ? 1 : count / segment); period += 1 + period / 8) {
            set_layout(&trial, segment, period, sampling->delay);
            const double excess =
                fmax(pdw_history_bytes(&trial), budget) - fmax(pdw_history_bytes(history), budget);
            if (excess < 0 || (excess == 0 && pdw_history_passes(&trial) < pdw_history_passes(history)))
                *history = trial;
        }
}

pdw_status pdw_history_allocate(pdw_pool *pool, pdw_history *history, pdw_error *error) {
    pdw_packed_fields *fields = &history->fields;
    PDW_NEW(pool, fields->scales, (size_t)fields->slots * fields->blocks);
    PDW_NEW(pool, fields->digits, (size_t)fields->slots * fields->blocks * fields->planes * PDW_BLOCK);
    PDW_NEW(pool, history->checkpoints, history->checkpoint_count * history->checkpoint_size);
    PDW_NEW(pool, history->nodal, (size_t)fields->blocks * PDW_BLOCK);
    return PDW_OK;
}

/* Checkpoint k serves the segments from k period + 1 to (k + 1) period. It lies a step before their first
 * sample, which may be between steps. */
static long step_of_checkpoint(const pdw_history *history, long k) {
    const long steps = pdw_walker_steps(&history->walker, first_of(history, (k + 1) * history->period));
    return steps > 0 ? steps - 1 : 0;
}

static pdw_status keep(pdw_history *history, long segment, pdw_error *error) {
    history->lowest = first_of(history, segment);
    for (long sample = history->lowest; sample < history->count - segment * history->segment; sample++) {
        PDW_TRY(pdw_walker_read(&history->walker, sample, history->nodal, error));
        PDW_SIMD_PICK(pdw_gradient_kernels)->pack(&history->fields, sample, history->nodal);
    }
    return PDW_OK;
}

static void copy_state(const pdw_history *history, long k, bool saves) {
    const pdw_marcher *marcher = history->walker.marcher;
    double *kept = history->checkpoints + k * history->checkpoint_size;
    double *const parts[2] = {marcher->raw, marcher->integrals};
    const size_t sizes[2] = {marcher->raw_count, history->walker.signal_count};
    for (int p = 0; p < 2; kept += sizes[p++])
        memcpy(saves ? kept : parts[p], saves ? parts[p] : kept, sizes[p] * sizeof *kept);
}

pdw_status pdw_history_record(pdw_history *history, pdw_walker walker, pdw_error *error) {
    PDW_ASSERT(walker.marcher->raw_count + walker.signal_count <= history->checkpoint_size);
    history->walker = walker;
    for (long k = history->checkpoint_count - 1; k >= 0; k--) {
        PDW_TRY(walk_to(&history->walker, step_of_checkpoint(history, k), error));
        copy_state(history, k, true);
    }
    return keep(history, 0, error);
}

pdw_status pdw_history_recall(pdw_history *history, long sample, pdw_error *error) {
    if (sample >= history->lowest)
        return PDW_OK;
    const long segment = (history->count - 1 - sample) / history->segment,
               k = (segment - 1) / history->period;
    pdw_walker *walker = &history->walker;
    copy_state(history, k, false);
    walker->step = step_of_checkpoint(history, k);
    PDW_TRY(walker->marcher->methods->settle(walker->marcher, walker->step, error));
    return keep(history, segment, error);
}
