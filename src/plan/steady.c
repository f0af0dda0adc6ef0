/* Drives that go on to the end of the run, and the time from which their outputs are gathered. */
#include "plan/plan.h"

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

void pdw_size_starts(pdw_plan *plan) {
    const pdw_output_request *output = &plan->problem->output;
    const double end = plan->problem->time.end;
    double frequency = plan->drive.tone / (2 * M_PI);
    const bool is_listed =
        output->frequency_count == 1 && fabs(output->frequencies[0] - frequency) < IMPURITY * frequency;
    frequency = is_listed ? output->frequencies[0] : frequency;
    /* All shots share the window, and one with only a pulse would have nothing in it. */
    const bool suits_all = plan->problem->shot_count == 1 || !plan->drive.has_transient;
    const double periods = floor(STEADY_SHARE * end * frequency),
                 start = periods > 0 && suits_all ? end - periods / frequency : 0;
    plan->sizing.rms_start = !output->rms_map ? 0 : output->start > 0 ? output->start : start;
    plan->sizing.steady_start = !plan->drive.endless || !output->frequency_count ? 0
                                : output->start > 0                              ? output->start
                                : is_listed                                      ? start
                                                                                 : 0;
}
