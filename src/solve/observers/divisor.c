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

static bool is_same(wavelet a, wavelet b) {
    return a.function && b.function && a.function->evaluate == b.function->evaluate &&
           a.function->context == b.function->context && a.function->constant == b.function->constant &&
           a.start == b.start;
}

/* Adds the integrals of wavelet(t) exp(-i omega t) over the run from the time `first` on, unless `transforms`
 * is NULL, and returns that of |wavelet|. */
static double transform(const pdw_solution *solution, const pdw_transforms *wanted, wavelet w, double first,
                        double complex *transforms) {
    const pdw_gauss_rule rule = pdw_gauss_rule_of(PDW_MAX_BASIS);
    double highest = 0, area = 0;
    for (int f = 0; f < wanted->count; f++)
        highest = fmax(highest, 2 * M_PI * wanted->frequencies[f]);
    const double radians = solution->problem->time.end * (highest + solution->plan->drive.smooth_limit);
    const int pieces = (int)fmin(FEWEST_PIECES + radians / RADIANS_PER_PIECE, MOST_PIECES);
    const double length = (solution->problem->time.end - first) / pieces;
    for (int piece = 0; piece < pieces; piece++)
        for (int q = 0; q < rule.count; q++) {
            const double t = w.start + first + length * (piece + rule.points[q]),
                         value = length * rule.weights[q] * pdw_function_at(w.function, 0, 0, t);
            area += fabs(value);
            for (int f = 0; transforms && value != 0 && f < wanted->count; f++)
                transforms[f] += value * cexp(-2 * M_PI * I * wanted->frequencies[f] * t);
        }
    return area;
}

/* One that has died away has no steady amplitude to divide by. */
static bool is_divisor(const pdw_solution *solution, const pdw_transforms *wanted, wavelet w) {
    const double first = wanted->tones ? solution->plan->sizing.steady_start : 0,
                 share = 1 - first / solution->problem->time.end;
    return w.function->varies_in_time && !w.function->varies_in_space &&
           (first == 0 || transform(solution, wanted, w, first, NULL) >
                              WEAK * share * transform(solution, wanted, w, 0, NULL));
}

static wavelet wavelet_of(const pdw_solution *solution, const pdw_transforms *wanted, const pdw_shot *shot) {
    const pdw_plan *plan = solution->plan;
    if (shot->incident) {
        const wavelet w = {&shot->incident->wavelet,
                           -pdw_plane_wave_first_path(shot->incident, plan->mesh) / shot->incident->speed};
        if (!wanted->tones || is_divisor(solution, wanted, w))
            return w;
    }
    for (int k = 0; k < shot->source_count; k++)
        if (is_divisor(solution, wanted, (wavelet){&shot->sources[k].wavelet}))
            return (wavelet){&shot->sources[k].wavelet};
    for (int k = 0; shot->wall_data && k < plan->model.wall_count; k++)
        if (is_divisor(solution, wanted, (wavelet){&shot->wall_data[k]}))
            return (wavelet){&shot->wall_data[k]};
    return (wavelet){0};
}

/* The fit is in the run's time, which is the wavelet's less w.start. */
static void fit(const pdw_transforms *wanted, wavelet w, double complex *transforms) {
    for (int f = 0; f < wanted->count; f++)
        transforms[f] *= cexp(2 * M_PI * I * wanted->frequencies[f] * w.start);
    pdw_tones_fit(wanted->tones, wanted->count, 1, (double *)transforms);
    for (int f = 0; f < wanted->count; f++)
        transforms[f] *= cexp(-2 * M_PI * I * wanted->frequencies[f] * w.start);
}

static pdw_status measure(pdw_solution *solution, const pdw_transforms *wanted, wavelet w,
                          double complex *transforms, pdw_error *error) {
    const char *origin = w.function->origin ? w.function->origin : "the wavelet";
    const double first = wanted->tones ? solution->plan->sizing.steady_start : 0,
                 area = transform(solution, wanted, w, first, transforms) *
                        (wanted->tones ? 2 / (solution->end - first) : 1);
    if (wanted->tones)
        fit(wanted, w, transforms);
    int weakest = 0, weak_count = 0;
    for (int f = 0; f < wanted->count; f++) {
        weak_count += cabs(transforms[f]) < WEAK * area;
        weakest = cabs(transforms[f]) < cabs(transforms[weakest]) ? f : weakest;
    }
    const double share = cabs(transforms[weakest]) / area;
    if (!(share > 0))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is zero, or not finite, during the run, so %s cannot be divided by its spectrum",
                         origin, wanted->key);
    if (weak_count)
        pdw_warn(solution->warnings,
                 "%s has too little power at %d of %s: at %g, dividing by its spectrum magnifies "
                 "errors about %.2g times",
                 origin, weak_count, wanted->key, wanted->frequencies[weakest], 1 / share);
    return PDW_OK;
}

pdw_status pdw_wavelet_transforms(pdw_solution *solution, const pdw_transforms *wanted,
                                  double complex *transforms, pdw_error *error) {
    const int count = wanted->count;
    /* Over its one period, a steady field's transform is its amplitude times half of that. */
    const double unit = solution->problem->time.steady > 0 ? solution->end / 2 : 1;
    wavelet previous = {0};
    for (int shot = 0; shot < solution->problem->shot_count; shot++, transforms += count) {
        const bool divides = !solution->problem->output.undivided;
        const wavelet w =
            !divides ? (wavelet){0} : wavelet_of(solution, wanted, &solution->plan->survey->shots[shot]);
        for (int f = 0; f < count; f++)
            transforms[f] = is_same(w, previous) ? transforms[f - count] : w.function ? 0 : unit;
        if (!w.function && divides && !wanted->tones && solution->problem->time.steady == 0)
            pdw_warn(solution->warnings,
                     "%s: there is no wavelet, in t alone, to divide by: %s gives the plain Fourier "
                     "transform of the field",
                     solution->problem->output.place, wanted->key);
        else if (w.function && !is_same(w, previous))
            PDW_TRY(measure(solution, wanted, w, transforms, error));
        previous = w;
    }
    return PDW_OK;
}
