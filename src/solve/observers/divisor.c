/* The Fourier transform of the wavelet by which a shot's spectra are divided. */
#include "solve/observers/integral.h"

#include <math.h>

/* A transform below this share of the integral of |wavelet|, which bounds it, is weak. */
static const double WEAK = 0.01;
static const double RADIANS_PER_PIECE = 16, FEWEST_PIECES = 16, MOST_PIECES = 1e6;

/* The run sees function(t) from `start` on. */
typedef struct {
    const pdw_function *function;
    double start;
} wavelet;

static bool is_wavelet(const pdw_function *function) {
    return function->varies_in_time && !function->varies_in_space;
}

static wavelet wavelet_of(const pdw_plan *plan, const pdw_shot *shot) {
    if (shot->incident)
        return (wavelet){&shot->incident->wavelet,
                         -pdw_plane_wave_first_path(shot->incident, plan->mesh) / plan->survey->entry_speed};
    for (int k = 0; k < shot->source_count; k++)
        if (is_wavelet(&shot->sources[k].wavelet))
            return (wavelet){&shot->sources[k].wavelet, 0};
    for (int k = 0; shot->wall_data && k < plan->model.wall_count; k++)
        if (is_wavelet(&shot->wall_data[k]))
            return (wavelet){&shot->wall_data[k], 0};
    return (wavelet){0};
}

static bool is_same(wavelet a, wavelet b) {
    return a.function && b.function && a.function->evaluate == b.function->evaluate &&
           a.function->context == b.function->context && a.function->constant == b.function->constant &&
           a.start == b.start;
}

/* Adds the integrals of wavelet(t) exp(-i omega t) over the run or its steady part, and returns that of
 * |wavelet|. */
static double transform(const pdw_solution *solution, wavelet w, double complex *transforms) {
    const pdw_output_request *output = &solution->problem->output;
    const pdw_gauss_rule rule = pdw_gauss_rule_of(PDW_MAX_BASIS);
    double highest = 0, area = 0;
    for (int f = 0; f < output->frequency_count; f++)
        highest = fmax(highest, 2 * M_PI * output->frequencies[f]);
    const double radians = solution->problem->time.end * (highest + solution->plan->drive.smooth_limit);
    const int pieces = (int)fmin(FEWEST_PIECES + radians / RADIANS_PER_PIECE, MOST_PIECES);
    const double first = solution->plan->sizing.steady_start,
                 length = (solution->problem->time.end - first) / pieces;
    for (int piece = 0; piece < pieces; piece++)
        for (int q = 0; q < rule.count; q++) {
            const double t = w.start + first + length * (piece + rule.points[q]),
                         value = length * rule.weights[q] * pdw_function_at(w.function, 0, 0, t);
            area += fabs(value);
            for (int f = 0; value != 0 && f < output->frequency_count; f++)
                transforms[f] += value * cexp(-2 * M_PI * I * output->frequencies[f] * t);
        }
    return area;
}

/* The fit is in the run's time, which is the wavelet's less w.start. */
static void fit(const pdw_output_request *output, const double *tones, wavelet w,
                double complex *transforms) {
    for (int f = 0; f < output->frequency_count; f++)
        transforms[f] *= cexp(2 * M_PI * I * output->frequencies[f] * w.start);
    pdw_tones_fit(tones, output->frequency_count, 1, (double *)transforms);
    for (int f = 0; f < output->frequency_count; f++)
        transforms[f] *= cexp(-2 * M_PI * I * output->frequencies[f] * w.start);
}

static pdw_status measure(pdw_solution *solution, const double *tones, wavelet w, double complex *transforms,
                          pdw_error *error) {
    const pdw_output_request *output = &solution->problem->output;
    const char *origin = w.function->origin ? w.function->origin : "the wavelet";
    const double area = transform(solution, w, transforms) *
                        (tones ? 2 / (solution->end - solution->plan->sizing.steady_start) : 1);
    if (tones)
        fit(output, tones, w, transforms);
    int weakest = 0, weak_count = 0;
    for (int f = 0; f < output->frequency_count; f++) {
        weak_count += cabs(transforms[f]) < WEAK * area;
        weakest = cabs(transforms[f]) < cabs(transforms[weakest]) ? f : weakest;
    }
    const double share = cabs(transforms[weakest]) / area;
    if (!(share > 0))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s is zero, or not finite, during the run, so output.frequencies cannot be divided by its "
            "spectrum",
            origin);
    if (weak_count)
        pdw_warn(
            solution->warnings,
            "%s has too little power at %d of output.frequencies: at %g, dividing by its spectrum magnifies "
            "errors about %.2g times",
            origin, weak_count, output->frequencies[weakest], 1 / share);
    return PDW_OK;
}

pdw_status pdw_wavelet_transforms(pdw_solution *solution, const double *tones, double complex *transforms,
                                  pdw_error *error) {
    const int count = solution->problem->output.frequency_count;
    wavelet previous = {0};
    for (int shot = 0; shot < solution->problem->shot_count; shot++, transforms += count) {
        const bool divides = !solution->problem->output.undivided;
        const wavelet w =
            !divides ? (wavelet){0} : wavelet_of(solution->plan, &solution->plan->survey->shots[shot]);
        for (int f = 0; f < count; f++)
            transforms[f] = is_same(w, previous) ? transforms[f - count] : !w.function;
        if (!w.function && divides && !tones)
            pdw_warn(solution->warnings,
                     "%s: there is no wavelet, in t alone, to divide by: output.frequencies gives the plain "
                     "Fourier "
                     "transform of the field",
                     solution->problem->output.place);
        else if (w.function && !is_same(w, previous))
            PDW_TRY(measure(solution, tones, w, transforms, error));
        previous = w;
    }
    return PDW_OK;
}
