#include "plan/drive.h"

#include "acoustics/modes.h"

#include <math.h>

enum { CANDIDATES = 256, CHOSEN = 4, GLIMPSES = 64, REMEMBERED = 16 };

typedef struct {
    const pdw_domain *domain;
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
static void candidate(const pdw_domain *domain, int k, double point[2]) {
    const double plastic = 1.324717957244746;
    double share[2] = {fmod(0.5 + k / plastic, 1), fmod(0.5 + k / (plastic * plastic), 1)};
    if (k % 2)
        share[k / 4 % domain->dimension] = k / 2 % 2;
    for (int d = 0; d < 2; d++)
        point[d] = domain->low[d] + share[d] * (domain->high[d] - domain->low[d]);
}

/* Data that vary in space are analysed where they are strongest, among each of a few sets of points. */
static pdw_status add_function(collector *c, const pdw_function *function, pdw_error *error) {
    pdw_time_signal signal = {.function = *function, .spreads = c->domain->dimension == 2};
    if (!function->varies_in_space)
        return add_signal(c, signal, error);
    double strongest[CHOSEN] = {0}, where[CHOSEN][2] = {0}, overall = 0;
    for (int k = 0; k < CANDIDATES; k++) {
        double point[2];
        candidate(c->domain, k, point);
        for (int glimpse = 0; glimpse < GLIMPSES; glimpse++) {
            const double value = fabs(pdw_function_at(function, point[0], point[1],
                                                      c->end * (glimpse + fmod(k * M_SQRT2, 1)) / GLIMPSES));
            const int set = k * CHOSEN / CANDIDATES;
            if (isfinite(value) && value > strongest[set]) {
                strongest[set] = value;
                candidate(c->domain, k, where[set]);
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
static pdw_status add_incident(collector *c, const pdw_plane_wave *incident, pdw_error *error) {
    const pdw_domain *domain = c->domain;
    double path = 0;
    for (int d = 0; incident->origin_given && d < 2; d++)
        path += incident->direction[d] *
                ((incident->direction[d] > 0 ? domain->low[d] : domain->high[d]) - incident->origin[d]);
    const pdw_time_signal signal = {.function = incident->wavelet,

                                    .start = fmin(-path / domain->slowest_edge, 0)};
    return add_signal(c, signal, error);
}

pdw_status pdw_drive_from_signals(const pdw_problem *problem, const pdw_domain *domain, double tolerance,
                                  pdw_drive *drive, pdw_error *error) {
    *drive = (pdw_drive){.onset = problem->time.end, .tolerance = tolerance};
    collector c = {.domain = domain, .end = problem->time.end, .drive = drive};
    for (int k = 0; problem->system && k < problem->system->load_count; k++)
        PDW_TRY(add_function(&c, &problem->system->loads[k].wavelet, error));
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++) {
        for (const pdw_source *source = shot->sources; source < shot->sources + shot->source_count; source++)
            PDW_TRY(add_function(&c, &source->wavelet, error));
        for (int k = 0; k < problem->wall_count; k++)
            PDW_TRY(add_function(&c, &shot->wall_data[k], error));
        if (shot->incident)
            PDW_TRY(add_incident(&c, shot->incident, error));
    }
    return PDW_OK;
}

pdw_status pdw_drive_add_initial_fields(const pdw_survey *survey, pdw_drive *drive, pdw_error *error) {
    for (int shot = 0; shot < survey->shot_count; shot++) {
        const pdw_shot *given = &survey->shots[shot];
        if (!pdw_shot_has_initial_field(given))
            continue;
        pdw_modes modes;
        pdw_spectrum spectrum;
        PDW_TRY(pdw_initial_modes(survey, shot, &modes, error));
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
