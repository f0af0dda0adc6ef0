/* Drives that go on to the end of the run, and the time from which their outputs are gathered; and drives
 * that have always gone on. */
#include "plan/plan.h"
#include "problem/limits.h"

#include <math.h>

enum { SAMPLES = 256 };

/* A tone is looked for in this last share of the run, and may be this impure. */
static const double STEADY_SHARE = 0.25, IMPURITY = 1e-3;

/* A tone has g(t + h) + g(t - h) = 2 cos(w h) g(t), and nothing else has. */
double pdw_signal_tone(const pdw_time_signal *signal, double bulk) {
    const double h = 1 / bulk;
    double gg = 0, gs = 0, ss = 0;
    for (int k = 0; k < SAMPLES; k++) {
        const double t = signal->start + signal->duration * (1 - STEADY_SHARE * fmod(k * M_SQRT2, 1));
        double g[3];
        for (int i = 0; i < 3; i++)
            g[i] = pdw_function_at(&signal->function, signal->x, signal->y, t + (i - 1) * h);
        gg += g[1] * g[1];
        gs += g[1] * (g[0] + g[2]);
        ss += (g[0] + g[2]) * (g[0] + g[2]);
    }
    const double turn = acos(gs / (2 * gg));
    return turn > 0.01 && ss - gs * gs / gg <= gg * pow(IMPURITY * turn * turn, 2) ? turn / h : 0;
}

void pdw_size_starts(pdw_plan *plan, double earliest) {
    const pdw_output_request *output = &plan->problem->output;
    const double end = plan->problem->time.end;
    double frequency = plan->drive.tone / (2 * M_PI);
    const bool is_listed =
        output->frequency_count == 1 && fabs(output->frequencies[0] - frequency) < IMPURITY * frequency;
    frequency = is_listed ? output->frequencies[0] : frequency;
    /* All shots share the window, and one with only a pulse would have nothing in it. */
    const bool suits_all = plan->problem->shot_count == 1 || !plan->drive.has_transient;
    const double periods = floor(fmin(STEADY_SHARE * end, end - earliest) * frequency),
                 start = periods > 0 && suits_all ? fmax(end - periods / frequency, earliest) : 0;
    plan->sizing.rms_start = !output->rms_map ? 0 : output->start > 0 ? output->start : start;
    plan->sizing.steady_start = !plan->drive.endless || !output->frequency_count ? 0
                                : output->start > 0                              ? output->start
                                : is_listed                                      ? start
                                                                                 : 0;
}

double pdw_plan_passage(const pdw_plan *plan) {
    const pdw_domain *domain = &plan->domain;
    return hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]) / domain->slowest +
           2 / plan->problem->time.steady;
}

/* Two terms of the series are enough, unless that would take the pivots too near to 0. */
double pdw_plan_shift(const pdw_plan *plan) {
    const double tolerance = plan->problem->tolerance, least = 10 * PDW_PIVOT_ROUNDING * 2 * M_PI *
                                                               plan->problem->time.steady *
                                                               pdw_plan_passage(plan) / tolerance;
    return fmin(fmax(0.1 * sqrt(tolerance), least), 0.03) / plan->allowance.dwell;
}

/* The length of `count` elements, of which the first is 1. */
static double graded_length(int count, double growth) {
    return growth > 1 ? (pow(growth, count) - 1) / (growth - 1) : count;
}

/* The first element and the greatest damping stay. Waves that are not near a cutoff reach deeper too, so the
 * elements may grow only a little. */
void pdw_plan_deepen_layers(pdw_plan *plan) {
    pdw_sizing *s = &plan->sizing;
    if (!(plan->allowance.thickness > s->layer_thickness))
        return;
    const double factor = plan->allowance.thickness / s->layer_thickness,
                 length = factor * graded_length(s->layer_count, s->layer_growth);
    s->layer_thickness *= factor;
    s->layer_strength *= factor;
    s->layer_count = (int)fmin(ceil(s->layer_count * pow(factor, 0.8)), PDW_DECK_MAX_LAYERS);
    for (s->layer_growth = 1; graded_length(s->layer_count, s->layer_growth) < length;)
        s->layer_growth += 1e-3;
}

/* Refuses signals that stray from the tones which have their values at 0 and a quarter period. Where a drive
 * is round-off it need not be a tone, so its signals are judged together. */
static pdw_status check_drive(const pdw_problem *problem, const pdw_signal *first, const pdw_signal *end,
                              pdw_error *error) {
    static const double times[] = {0, 0.25, 0.618, 1.414, 3.142, 27.18}; /* in periods */
    double strongest = 0, misfit = 0, g[sizeof times / sizeof *times];
    for (const pdw_signal *signal = first; signal < end; signal++) {
        for (size_t k = 0; k < sizeof times / sizeof *times; k++)
            PDW_TRY(pdw_signal_at(signal, times[k] / problem->time.steady, &g[k], error));
        for (size_t k = 2; k < sizeof times / sizeof *times; k++)
            misfit =
                fmax(misfit, fabs(g[k] - g[0] * cos(2 * M_PI * times[k]) - g[1] * sin(2 * M_PI * times[k])));
        strongest = fmax(strongest, hypot(g[0], g[1]));
    }
    if (misfit > fmax(problem->tolerance, 1e-9) * strongest)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s is not a pure tone of the frequency %g, as time.steady needs; write it as {type: "
            "tone} or as a cosine, with no ramp",
            first->function.origin ? first->function.origin : "a drive", problem->time.steady);
    return PDW_OK;
}

pdw_status pdw_plan_check_tones(const pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++) {
        if (pdw_shot_has_initial_field(shot))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: a steady field has no 'initial' one", problem->time.place);
        const pdw_signal wave[1] = {
            {.function = shot->incident ? shot->incident->wavelet : (pdw_function){0}}};
        PDW_TRY(check_drive(problem, wave, wave + 1, error));
    }
    const pdw_signal *signal = plan->survey->signals, *end = signal + plan->survey->signal_count;
    for (const pdw_signal *first = signal; first < end; first = signal) {
        while (signal < end && signal->shot == first->shot && signal->origin.drive == first->origin.drive)
            signal++;
        PDW_TRY(check_drive(problem, first, signal, error));
    }
    return PDW_OK;
}
