#include "plan/spectrum.h"

#include "plan/search.h"

#include <math.h>

double pdw_spectrum_edge(const pdw_spectrum *spectrum, double share) {
    double above = 0;
    for (int k = spectrum->count - 1; k >= 0; k--) {
        above += spectrum->weight[k];
        if (above > share || k == 0)
            return spectrum->frequency[k];
    }
    return 0;
}

/* Goes through the lines of both, upward if `way` is 1 and downward if it is -1. */
static void merge(pdw_spectrum *spectrum, const pdw_spectrum *other, int way) {
    const pdw_spectrum *both[2] = {spectrum, other};
    double frequencies[2 * PDW_SPECTRUM_BANDS] = {0}, weights[2 * PDW_SPECTRUM_BANDS] = {0}, passed[2] = {0},
                           envelope = 0;
    int left[2] = {spectrum->count, other->count}, count = 0;
    while (left[0] || left[1]) {
        const int next[2] = {way > 0 ? spectrum->count - left[0] : left[0] - 1,
                             way > 0 ? other->count - left[1] : left[1] - 1};
        const int which =
            !left[0] || (left[1] && way * other->frequency[next[1]] < way * spectrum->frequency[next[0]]);
        left[which]--;
        passed[which] += both[which]->weight[next[which]];
        frequencies[count] = both[which]->frequency[next[which]];
        weights[count++] = fmax(passed[which] - envelope, 0);
        envelope = fmax(envelope, passed[which]);
    }
    pdw_spectrum_init(spectrum, count, frequencies, weights);
}

void pdw_spectrum_merge(pdw_spectrum *spectrum, const pdw_spectrum *other) {
    merge(spectrum, other, -1);
}

void pdw_spectrum_merge_below(pdw_spectrum *spectrum, const pdw_spectrum *other) {
    merge(spectrum, other, 1);
}

double pdw_spectrum_cut(pdw_spectrum *spectrum, double frequency) {
    pdw_spectrum kept = *spectrum;
    double share = 0;
    while (kept.count > 1 && kept.frequency[kept.count - 1] > frequency)
        share += kept.weight[--kept.count];
    pdw_spectrum_init(spectrum, kept.count, kept.frequency, kept.weight);
    return share;
}

static void find_times(size_t count, const double complex *x, double spacing, double tolerance,
                       pdw_signal_analysis *analysis) {
    double total = 0, sum = 0;
    for (size_t k = 0; k < count; k++)
        total += creal(x[k]) * creal(x[k]);
    size_t first = 0, last = count - 1;
    while (first < last && (sum += creal(x[first]) * creal(x[first])) < 0.1 * total)
        first++;
    for (sum = 0; last > 0 && (sum += creal(x[last]) * creal(x[last])) <= tolerance * tolerance * total;)
        last--;
    analysis->onset = (double)first * spacing;
    analysis->quiet = (double)(last + 1) * spacing;
}

/* The signal fades out over a second duration, since cutting it off would add frequencies that the run never
 * sees. */
static pdw_status analyse_at(const pdw_time_signal *signal, size_t count, double span, double tolerance,
                             pdw_signal_analysis *analysis, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double complex *x, *roots;
    double *frequencies, *weights;
    PDW_NEW(&scratch, x, count);
    PDW_NEW(&scratch, roots, count / 2);
    PDW_NEW(&scratch, frequencies, count / 2);
    PDW_NEW(&scratch, weights, count / 2);
    const double spacing = span / (double)count;
    *analysis = (pdw_signal_analysis){0};
    for (size_t k = 0; k < count && (double)k * spacing < 2 * signal->duration; k++) {
        const double t = (double)k * spacing,
                     value = pdw_function_at(&signal->function, signal->x, signal->y, signal->start + t);
        x[k] = !isfinite(value)        ? 0
               : t <= signal->duration ? value
                                       : value * erfc(11 * (t / signal->duration - 1.5)) / 2;
        analysis->peak = fmax(analysis->peak, fabs(creal(x[k])));
    }
    if (analysis->peak == 0)
        return PDW_OK;
    for (size_t k = 0; k < count; k++)
        x[k] /= analysis->peak;
    find_times(count, x, spacing, tolerance, analysis);

    pdw_fourier_roots(count, roots);
    pdw_fourier_transform(count, roots, x);
    for (size_t k = 0; k < count / 2; k++) {
        frequencies[k] = 2 * M_PI * fmax((double)k, 0.25) / span;
        weights[k] = creal(x[k] * conj(x[k])) * (k ? 1 : 0.5);
    }
    pdw_spectrum_init(&analysis->spectrum, count / 2, frequencies, weights);
    return PDW_OK;
}

/* The gain stops short of the tail of a jump, which would then never end. A ghost's |1 - exp(i w delay)|^2 is
 * taken without its notches. */
static void hear(const pdw_hearing *hearing, pdw_signal_analysis *analysis) {
    pdw_spectrum plain = analysis->spectrum;
    for (int k = 0; k < plain.count; k++) {
        const double ratio = fmin(plain.frequency[k] / analysis->bulk, 4);
        plain.weight[k] *=
            pow(ratio, hearing->exponent) / (hearing->is_integrated ? pow(fmax(ratio, 0.5), 2) : 1);
        for (int g = 0; g < 2; g++)
            plain.weight[k] *=
                hearing->ghosts[g] > 0 ? pow(fmin(ratio * analysis->bulk * hearing->ghosts[g] / 2, 1), 2) : 1;
    }
    pdw_spectrum_init(&analysis->spectrum, plain.count, plain.frequency, plain.weight);
}

static bool agree(double frequency, double other, double duration) {
    return fabs(frequency - other) < 0.1 * frequency + 4 / duration;
}

/* A named pulse is short: the time by which it has passed, or the whole duration if that is not found. */
static double pulse_duration(const pdw_time_signal *signal) {
    const double spacing = 0.1 / signal->function.frequency;
    double peak = 0, last = 0;
    for (int k = 0; k < 1 << 22 && k * spacing < signal->duration; k++) {
        const double value =
            fabs(pdw_function_at(&signal->function, signal->x, signal->y, signal->start + k * spacing));
        peak = fmax(peak, value);
        last = value > 1e-17 * peak || peak == 0 ? k * spacing : last;
        if (k * spacing > last + 2 / signal->function.frequency)
            return k * spacing;
    }
    return signal->duration;
}

/* A tone can alias into the band at one rate, but not to the same place at the next, whose span is different.
 */
static pdw_status analyse_until_sure(const pdw_time_signal *signal, double feature, double tolerance,
                                     pdw_signal_analysis *analysis, pdw_error *error) {
    const size_t enough_if_rough = 1 << 13, enough_if_silent = 1 << 18, most = 1 << 21;
    size_t count = 512;
    while (count < most &&
           (double)count < fmax(32 * signal->function.frequency, 4 / feature) * signal->duration)
        count *= 2;
    double previous_bulk = -INFINITY, previous_edge = -INFINITY;
    for (int round = 0;; round++, count *= 2) {
        const double span = signal->duration * (round % 2 ? M_PI : 2.5),
                     nyquist = M_PI * (double)count / span;
        PDW_TRY(analyse_at(signal, count, span, tolerance, analysis, error));
        if (!analysis->spectrum.count) {
            if (count >= enough_if_silent)
                return PDW_OK;
            continue;
        }
        const double bulk = analysis->bulk = pdw_spectrum_edge(&analysis->spectrum, PDW_BULK_SHARE);
        const double edge = pdw_spectrum_edge(&analysis->spectrum, fmax(1e-4 * tolerance * tolerance, 1e-26));
        const bool is_complete = edge < 0.7 * nyquist && (signal->function.frequency > 0 ||
                                                          agree(edge, previous_edge, signal->duration));
        analysis->is_rough = edge >= 0.7 * nyquist && count >= enough_if_rough && nyquist > 64 * bulk &&
                             agree(bulk, previous_bulk, signal->duration);
        analysis->is_sure = (is_complete || analysis->is_rough) && nyquist * feature > 1;
        if (analysis->is_sure || count >= most)
            return PDW_OK;
        previous_bulk = bulk;
        previous_edge = edge;
    }
}

/* Narrows a formula's signal to the time outside which it is round-off, and finds its briefest feature. */
static pdw_status find_activity(pdw_time_signal *signal, double *feature, pdw_error *error) {
    const pdw_range run = {{signal->x, signal->y, signal->start},
                           {signal->x, signal->y, signal->start + signal->duration}};
    pdw_scan scan;
    PDW_TRY(pdw_function_scan(&signal->function, 1, &run, &scan, error));
    pdw_boxes active;
    pdw_function_islands(&signal->function, &run, 2, 2, 1e-16 * scan.peak, 1, &active);
    *feature = scan.feature[2];
    if (active.count && scan.peak > 0) {
        signal->start = active.boxes[0].low[2];
        signal->duration = active.boxes[0].high[2] - signal->start;
    }
    return PDW_OK;
}

pdw_status pdw_signal_analyse(const pdw_time_signal *signal, double tolerance, pdw_signal_analysis *analysis,
                              pdw_error *error) {
    pdw_time_signal active = *signal;
    double feature = INFINITY;
    active.duration = signal->function.frequency > 0 ? pulse_duration(signal) : signal->duration;
    PDW_TRY(signal->function.bound ? find_activity(&active, &feature, error) : PDW_OK);
    PDW_TRY(analyse_until_sure(&active, feature, tolerance, analysis, error));
    analysis->onset += active.start - signal->start;
    analysis->quiet += active.start - signal->start;
    if (!analysis->spectrum.count)
        return PDW_OK;
    analysis->bulk = fmax(fmax(analysis->bulk, 1 / feature),
                          analysis->is_rough ? 0 : pdw_spectrum_edge(&analysis->spectrum, 1e-8) / 5);
    analysis->emitted = analysis->spectrum;
    hear(&signal->hearing, analysis);
    return PDW_OK;
}
