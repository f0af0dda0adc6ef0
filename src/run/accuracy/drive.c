#include "run/accuracy/drive.h"

#include "acoustics/modes.h"

#include <math.h>

enum { CANDIDATES = 256, CHOSEN = 4, GLIMPSES = 64, REMEMBERED = 16 };

typedef struct {
    const pdw_survey *survey;
    double end;
    pdw_drive *drive;
    int seen_count;
    pdw_time_signal seen[REMEMBERED]; /* the shots of a line share one wavelet */
} collector;

static void add_spectrum(pdw_drive *drive, const pdw_spectrum *spectrum, double bulk, const char *origin) {
    drive->smooth_limit = fmax(drive->smooth_limit, 8 * bulk);
    const double reach = pdw_spectrum_edge(spectrum, drive->tolerance * drive->tolerance);
    if (reach > drive->reach) {
        drive->reach = reach;
        drive->widest = origin;
    }
    pdw_spectrum_merge(&drive->spectrum, spectrum);
}

static bool is_new(collector *c, const pdw_time_signal *signal) {
    for (int k = 0; k < c->seen_count && k < REMEMBERED; k++) {
        const pdw_time_signal *seen = &c->seen[k];
        if (seen->function.context == signal->function.context &&
            seen->function.evaluate == signal->function.evaluate && seen->x == signal->x &&
            seen->y == signal->y && seen->start == signal->start)
            return false;
    }
    c->seen[c->seen_count++ % REMEMBERED] = *signal;
    return true;
}

static pdw_status add_signal(collector *c, pdw_time_signal signal, pdw_error *error) {
    signal.duration = c->end;
    if (pdw_function_is_zero(&signal.function) || !is_new(c, &signal))
        return PDW_OK;
    pdw_signal_analysis analysis;
    PDW_TRY(pdw_signal_analyse(&signal, c->drive->tolerance, &analysis, error));
    c->drive->has_rough_signal |= analysis.is_rough;
    if (!analysis.is_sure)
        c->drive->unseen = signal.function.origin;
    if (analysis.spectrum.count) {
        add_spectrum(c->drive, &analysis.spectrum, analysis.bulk, signal.function.origin);
        c->drive->onset = fmin(c->drive->onset, analysis.onset);
        c->drive->quiet = fmax(c->drive->quiet, analysis.quiet);
    }
    return PDW_OK;
}

/* The k-th point of a low-discrepancy sequence in the bounding box; every other one is moved onto its
 * outline. */
static void candidate(const pdw_survey *survey, int k, double point[2]) {
    const double plastic = 1.324717957244746;
    double share[2] = {fmod(0.5 + k / plastic, 1), fmod(0.5 + k / (plastic * plastic), 1)};
    if (k % 2)
        share[k / 4 % survey->dimension] = k / 2 % 2;
    for (int d = 0; d < 2; d++)
        point[d] = survey->low[d] + share[d] * (survey->high[d] - survey->low[d]);
}

/* Data that vary in space are analysed where they are strongest, among each of a few sets of points. */
static pdw_status add_function(collector *c, const pdw_function *function, double frequency,
                               pdw_error *error) {
    pdw_time_signal signal = {
        .function = *function, .frequency = frequency, .spreads = c->survey->dimension == 2};
    if (!function->varies_in_space)
        return add_signal(c, signal, error);
    double strongest[CHOSEN] = {0}, where[CHOSEN][2] = {0}, overall = 0;
    for (int k = 0; k < CANDIDATES; k++) {
        double point[2];
        candidate(c->survey, k, point);
        for (int glimpse = 0; glimpse < GLIMPSES; glimpse++) {
            const double value = fabs(pdw_function_at(function, point[0], point[1],
                                                      c->end * (glimpse + fmod(k * M_SQRT2, 1)) / GLIMPSES));
            const int set = k * CHOSEN / CANDIDATES;
            if (isfinite(value) && value > strongest[set]) {
                strongest[set] = value;
                candidate(c->survey, k, where[set]);
                overall = fmax(overall, value);
            }
        }
    }
    for (int set = 0; set < CHOSEN; set++) {
        signal.x = where[set][0];
        signal.y = where[set][1];
        if (strongest[set] > 0.1 * overall)
            PDW_TRY(add_signal(c, signal, error));
    }
    return PDW_OK;
}

/* The wavelet as the first corner of the bounding box meets it. */
static pdw_status add_incident(collector *c, const pdw_deck_incident *incident, pdw_error *error) {
    const pdw_survey *survey = c->survey;
    double path = 0;
    for (int d = 0; incident->origin_given && d < 2; d++)
        path += incident->direction[d] *
                ((incident->direction[d] > 0 ? survey->low[d] : survey->high[d]) - incident->origin[d]);
    const pdw_time_signal signal = {.function = incident->wavelet.function,
                                    .frequency = incident->wavelet.frequency,
                                    .start = fmin(-path / survey->slowest_edge, 0)};
    return add_signal(c, signal, error);
}

pdw_status pdw_drive_from_signals(const pdw_deck *deck, const pdw_survey *survey, double tolerance,
                                  pdw_drive *drive, pdw_error *error) {
    *drive = (pdw_drive){.onset = deck->time.end, .tolerance = tolerance};
    collector c = {.survey = survey, .end = deck->time.end, .drive = drive};
    for (int k = 0; deck->system && k < deck->system->forcing_count; k++) {
        const pdw_deck_wavelet *wavelet = &deck->system->forcings[k].wavelet;
        PDW_TRY(add_function(&c, &wavelet->function, wavelet->frequency, error));
    }
    for (const pdw_deck_shot *shot = deck->shots; shot < deck->shots + deck->shot_count; shot++) {
        for (const pdw_deck_source *source = shot->sources; source < shot->sources + shot->source_count;
             source++)
            PDW_TRY(add_function(
                &c, source->kind == PDW_DECK_SOURCE_GENERAL ? &source->value : &source->wavelet.function,
                source->wavelet.frequency, error));
        for (int k = 0; k < deck->boundary_count; k++)
            PDW_TRY(add_function(&c, &shot->boundary_values[k], 0, error));
        if (shot->incident)
            PDW_TRY(add_incident(&c, shot->incident, error));
    }
    return PDW_OK;
}

pdw_status pdw_drive_add_initial_fields(const pdw_space *space, pdw_drive *drive, pdw_error *error) {
    for (int shot = 0; shot < space->model->shot_count; shot++) {
        const pdw_shot *given = &space->model->shots[shot];
        if (!pdw_shot_has_initial_field(given))
            continue;
        pdw_modes modes;
        pdw_spectrum spectrum;
        PDW_TRY(pdw_space_initial_modes(space, shot, &modes, error));
        pdw_spectrum_init(&spectrum, modes.count, modes.frequencies, modes.weights);
        add_spectrum(drive, &spectrum, pdw_spectrum_edge(&spectrum, PDW_BULK_SHARE),
                     given->initial_u.origin ? given->initial_u.origin : given->initial_v[0].origin);
        drive->onset = 0;
        drive->may_match = drive->has_rough_signal;
    }
    return PDW_OK;
}

pdw_spectrum pdw_drive_smooth_part(const pdw_drive *drive) {
    pdw_spectrum spectrum = drive->spectrum;
    pdw_spectrum_cut(&spectrum, drive->smooth_limit);
    return spectrum;
}
