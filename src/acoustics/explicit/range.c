/* Floats reach from 1e-38 to 1e38. A run needs some fifteen decades around each of its typical numbers:
 * below, for weak waves and their round-off; above, for growth. */
#include "acoustics/explicit/explicit.h"

#include <float.h>
#include <math.h>

enum { SIGNALS_TRIED = 8 };

/* A mean of U makes P grow with the steps, and its roundings add up as a random walk. This is twice the
 * largest factor that closed boxes and lines showed. */
static const double DRIFT_FACTOR = 0.025;

static bool is_within(double value, double bound) {
    return value < bound && value > 1 / bound;
}

/* Of a few of a shot's signals, over the run: the largest force, where that of a fixed node is what would
 * move the mass so far in a step; and the largest |sum| of one's values over the sum of their magnitudes. */
typedef struct {
    double force, mean;
} extent;

static extent extent_of(const pdw_survey *survey, int first, int count, double mass, double dt, long steps) {
    const int stride = count / SIGNALS_TRIED + 1;
    double weights[SIGNALS_TRIED] = {0};
    extent largest = {0};
    for (const pdw_entry *load = survey->loads.items; load < survey->loads.items + survey->loads.count;
         load++) {
        const int k = load->row - first;
        if (k >= 0 && k < count && k % stride == 0)
            weights[k / stride] = fmax(weights[k / stride], fabs(load->weight));
    }
    for (int k = 0; k < count; k += stride) {
        const pdw_signal *signal = &survey->signals[first + k];
        const double weight = weights[k / stride] * (signal->kind == PDW_SIGNAL_VALUE ? mass / dt : 1);
        double integral = 0, sum = 0, magnitudes = 0, value;
        for (long step = 0; step < steps && pdw_signal_at(signal, (double)step * dt, &value, NULL) == PDW_OK;
             step++) {
            if (signal->kind == PDW_SIGNAL_INTEGRATED)
                value = integral += dt * value;
            sum += value;
            magnitudes += fabs(value);
            largest.force = fmax(largest.force, weight * fabs(value));
        }
        largest.mean = fmax(largest.mean, magnitudes > 0 ? fabs(sum) / magnitudes : 0);
    }
    return largest;
}

double pdw_explicit_single_drift(const pdw_survey *survey, double dt, long steps) {
    const pdw_space *space = survey->space;
    double masses[2] = {INFINITY, 0}, mean = 0;
    for (int node = 0; node < space->skeleton_count; node++) {
        masses[0] = pdw_space_is_on_axis(space, node) ? masses[0] : fmin(masses[0], space->terms.mass[node]);
        masses[1] = fmax(masses[1], space->terms.mass[node]);
    }
    bool fits = !space->part && is_within(dt, 1e15);
    for (int shot = 0, first = 0, count; fits && shot < survey->shot_count; shot++, first += count) {
        for (count = 0; first + count < survey->signal_count && survey->signals[first + count].shot == shot;)
            count++;
        const extent drive = extent_of(survey, first, count, masses[0], dt, steps);
        const double force = drive.force;
        mean = fmax(mean, drive.mean);
        fits = is_within(force, 1e22) && !pdw_shot_has_initial_field(&survey->shots[shot]);
        for (const double *mass = masses; mass < masses + 2; mass++)
            fits &= is_within(*mass, 1e28) && is_within(*mass / (dt * dt), 1e28) &&
                    is_within(force / *mass, 1e22) && is_within(force / *mass * dt * dt, 1e22);
    }
    return fits ? DRIFT_FACTOR * FLT_EPSILON * mean * pow((double)steps, 1.5) : INFINITY;
}
