#include "acoustics/explicit/drive.h"

#include <math.h>

static pdw_status sort_loads(pdw_pool *pool, const pdw_packing *packing, int shot, pdw_explicit_drive *drive,
                             pdw_error *error) {
    const pdw_survey *survey = drive->survey;
    PDW_SCRATCH(scratch);
    pdw_entries forces = {0};
    for (size_t k = 0; k < survey->loads.count; k++) {
        const pdw_signal *signal = &survey->signals[survey->loads.items[k].row];
        if (signal->shot != shot)
            continue;
        const bool is_value = signal->kind == PDW_SIGNAL_VALUE;
        pdw_entries *list = is_value ? &drive->values[shot] : &forces;
        PDW_RESERVE(is_value ? pool : &scratch, list->items, list->count + 1);
        list->items[list->count++] = survey->loads.items[k];
    }
    return pdw_scatter_init(pool, packing, &forces, &drive->loads[shot], error);
}

static void forget_samples(pdw_explicit_drive *drive) {
    for (int node = 0; node < PDW_TABLEAU_NODES; node++)
        drive->when[node] = NAN;
}

pdw_status pdw_explicit_drive_init(pdw_pool *pool, const pdw_packing *packing, const pdw_survey *survey,
                                   double dt, pdw_explicit_drive *drive, pdw_error *error) {
    *drive = (pdw_explicit_drive){.survey = survey, .dt = dt};
    forget_samples(drive);
    PDW_NEW(pool, drive->loads, survey->shot_count);
    PDW_NEW(pool, drive->values, survey->shot_count);
    PDW_NEW(pool, drive->amplitudes, survey->signal_count);
    for (int node = 0; node < PDW_TABLEAU_NODES; node++)
        PDW_NEW(pool, drive->samples[node], survey->signal_count);
    for (int shot = 0; shot < survey->shot_count; shot++)
        PDW_TRY(sort_loads(pool, packing, shot, drive, error));
    return PDW_OK;
}

pdw_status pdw_explicit_drive_restart(pdw_explicit_drive *drive, long step, pdw_error *error) {
    forget_samples(drive);
    if (drive->warped) {
        pdw_warped_signals_seek(drive->warped, step - 1);
        return pdw_warped_signals_next(drive->warped, drive->amplitudes, error);
    }
    for (int k = 0; k < drive->survey->signal_count; k++) {
        const pdw_signal *signal = &drive->survey->signals[k];
        if (signal->kind == PDW_SIGNAL_VALUE)
            PDW_TRY(pdw_signal_at(signal, (double)step * drive->dt, &drive->amplitudes[k], error));
    }
    return PDW_OK;
}

/* An integral is held half a step behind, and leaps as P does: a mean of two would damp it by cos(theta). */
static pdw_status leap_warped(pdw_explicit_drive *drive, double *integrals, pdw_error *error) {
    PDW_TRY(pdw_warped_signals_next(drive->warped, drive->amplitudes, error));
    for (int k = 0; k < drive->survey->signal_count; k++)
        if (drive->survey->signals[k].kind == PDW_SIGNAL_INTEGRATED)
            drive->amplitudes[k] = integrals[k] += drive->dt * drive->amplitudes[k];
    return PDW_OK;
}

pdw_status pdw_explicit_drive_leap(pdw_explicit_drive *drive, long step, double *integrals,
                                   pdw_error *error) {
    PDW_ASSERT(!drive->warped || drive->warped->step == step);
    if (drive->warped)
        return leap_warped(drive, integrals, error);
    for (int k = 0; k < drive->survey->signal_count; k++) {
        const pdw_signal *signal = &drive->survey->signals[k];
        const double when = (double)step + (signal->kind == PDW_SIGNAL_VALUE ? 1 : 0.5);
        PDW_TRY(pdw_signal_at(signal, when * drive->dt, &drive->amplitudes[k], error));
        if (signal->kind == PDW_SIGNAL_INTEGRATED) {
            const double gain = drive->dt * drive->amplitudes[k];
            drive->amplitudes[k] = integrals[k] + gain / 2;
            integrals[k] += gain;
        }
    }
    return PDW_OK;
}

/* Takes over the samples of a later node of the last step, if it had this time. */
static bool reuse_samples(pdw_explicit_drive *drive, int node, double when) {
    for (int old = node; old < PDW_TABLEAU_NODES; old++)
        if (drive->when[old] == when) {
            double *samples = drive->samples[old];
            drive->samples[old] = drive->samples[node];
            drive->when[old] = drive->when[node];
            drive->samples[node] = samples;
            return true;
        }
    return false;
}

pdw_status pdw_explicit_drive_sample(pdw_explicit_drive *drive, const pdw_tableau *tableau, long step,
                                     pdw_error *error) {
    const pdw_survey *survey = drive->survey;
    for (int node = 0; node < tableau->node_count; node++) {
        const double when = (double)step + tableau->nodes[node];
        if (!reuse_samples(drive, node, when)) {
            drive->when[node] = NAN;
            for (int k = 0; k < survey->signal_count; k++)
                PDW_TRY(
                    pdw_signal_at(&survey->signals[k], when * drive->dt, &drive->samples[node][k], error));
        }
        drive->when[node] = when;
    }
    return PDW_OK;
}

static double combine(const pdw_explicit_drive *drive, int signal, int count, const double *weights) {
    double sum = 0;
    for (int node = 0; node < count; node++)
        sum += weights[node] * drive->samples[node][signal];
    return sum;
}

void pdw_explicit_drive_stage(pdw_explicit_drive *drive, const pdw_tableau *tableau, int stage,
                              double *integrals) {
    const int count = tableau->node_count;
    for (int k = 0; k < drive->survey->signal_count; k++) {
        const bool is_integrated = drive->survey->signals[k].kind == PDW_SIGNAL_INTEGRATED;
        drive->amplitudes[k] = is_integrated
                                   ? integrals[k] + drive->dt * combine(drive, k, count, tableau->p[stage])
                                   : combine(drive, k, count, tableau->given[stage]);
        if (is_integrated && stage == PDW_TABLEAU_STAGES - 1)
            integrals[k] += drive->dt * combine(drive, k, count, tableau->q);
    }
}

void pdw_explicit_drive_impose(const pdw_explicit_drive *drive, int shot, int count, const double *weights,
                               double *field) {
    const pdw_entries *values = &drive->values[shot];
    for (size_t k = 0; k < values->count; k++)
        field[values->items[k].node] = combine(drive, values->items[k].row, count, weights);
}
