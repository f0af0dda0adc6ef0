/* The integral is a sum over one sample a step. Each sample is spread over the steps of its window. */
#include "acoustics/explicit/warping.h"

#include "schemes/low_pass.h"

#include <math.h>
#include <string.h>

/* Step n needs m = 2 n + this. */
static int half_steps_into_step(const pdw_signal *signal) {
    return signal->kind == PDW_SIGNAL_INTEGRATED ? 0 : signal->kind == PDW_SIGNAL_FORCE ? 1 : 2;
}

static pdw_warp_window window_of(const pdw_warped_signals *signals, long sample) {
    return pdw_warp_window_at(signals->warp, (double)(2 * sample + 1));
}

pdw_status pdw_warped_signals_init(pdw_pool *pool, const pdw_survey *survey, pdw_warp warp, double dt,
                                   double end, pdw_warped_signals *signals, pdw_error *error) {
    *signals = (pdw_warped_signals){survey, warp, dt, end};
    const long last = pdw_warp_window_at(warp, 2 * (1 + PDW_LOW_PASS_REACH) * end / dt).last + 4;
    double x = (double)last;
    while (pdw_warp_window_at(warp, x).first <= last)
        x *= 1.02;
    const long room = pdw_warp_room(warp, x);
    signals->length = room / 2 + 4;
    PDW_NEW(pool, signals->pending, (size_t)survey->signal_count * signals->length);
    PDW_NEW(pool, signals->weights, room);
    for (int parity = 0; parity < 2; parity++)
        PDW_NEW(pool, signals->by_parity[parity], signals->length);
    return PDW_OK;
}

void pdw_warped_signals_seek(pdw_warped_signals *signals, long step) {
    memset(signals->pending, 0, sizeof(double) * signals->survey->signal_count * signals->length);
    signals->step = step;
    signals->sample = step > 0 ? step : 0;
    while (signals->sample > 0 && window_of(signals, signals->sample - 1).last >= 2 * step)
        signals->sample--;
}

/* by_parity[m % 2][m / 2 - first / 2] = 2 (m / x) J_m(x). */
static void prepare_weights(pdw_warped_signals *signals) {
    const double x = (double)(2 * signals->sample + 1), scale = 2 / x;
    const pdw_warp_window window = pdw_warp_weights(signals->warp, x, signals->weights);
    signals->by_parity[0][0] = signals->by_parity[1][window.last / 2 - window.first / 2] = 0;
    for (long m = window.first; m <= window.last; m++)
        signals->by_parity[m & 1][m / 2 - window.first / 2] =
            scale * (double)m * signals->weights[m - window.first];
}

static void spread(pdw_warped_signals *signals, pdw_warp_window window, int index, double value) {
    const int offset = half_steps_into_step(&signals->survey->signals[index]);
    const long origin = window.first / 2 - offset / 2, end = window.last / 2 - offset / 2 + 1;
    for (long step = origin > signals->step ? origin : signals->step; step < end;) {
        const long place = (step + signals->length) % signals->length,
                   count = end - step < signals->length - place ? end - step : signals->length - place;
        const double *weights = signals->by_parity[offset % 2] + (step - origin);
        double *sums = signals->pending + index * signals->length + place;
#pragma omp simd
        for (long k = 0; k < count; k++)
            sums[k] += value * weights[k];
        step += count;
    }
}

/* Past the end a signal need not exist: it counts as 0 there, as it does in its spectrum. */
static pdw_status read_sample(pdw_warped_signals *signals, pdw_warp_window window, pdw_error *error) {
    const double t = ((double)signals->sample + 0.5) * signals->dt;
    bool has_weights = false;
    for (int k = 0; k < signals->survey->signal_count; k++) {
        if (signals->survey->signals[k].is_in_run_time)
            continue;
        double value;
        const pdw_status status = pdw_signal_at(&signals->survey->signals[k], t, &value, error);
        PDW_TRY(t <= signals->end ? status : PDW_OK);
        if (status != PDW_OK || value == 0)
            continue;
        if (!has_weights)
            prepare_weights(signals);
        has_weights = true;
        spread(signals, window, k, value);
    }
    return PDW_OK;
}

pdw_status pdw_warped_signals_next(pdw_warped_signals *signals, double *values, pdw_error *error) {
    for (pdw_warp_window window;
         (window = window_of(signals, signals->sample)).first <= 2 * signals->step + 2; signals->sample++)
        PDW_TRY(read_sample(signals, window, error));
    double *sums = signals->pending + (signals->step++ + signals->length) % signals->length;
    for (int k = 0; k < signals->survey->signal_count; k++, sums += signals->length) {
        values[k] = *sums;
        *sums = 0;
        const pdw_signal *signal = &signals->survey->signals[k];
        if (signal->is_in_run_time)
            PDW_TRY(pdw_signal_at(signal, ((double)signals->step - 0.5) * signals->dt, &values[k], error));
    }
    return PDW_OK;
}
