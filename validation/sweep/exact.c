#include "tests/support/cylinder.h"
#include "validation/sweep/scene.h"

#include <math.h>

typedef struct {
    const scene *scene;
    const double *at;
    double reach; /* of sound, by the end */
} listener;

/* The source's image after |n| reflections along an axis, toward the high side if n > 0. Returns its sign, or
 * 0 if a wall is missing. */
static double image(const scene *s, int axis, int n, double *position) {
    double sign = 1;
    *position = s->source[axis];
    for (int k = n < 0 ? -n : n; k > 0; k--) {
        const int side = (n > 0) == k % 2;
        sign *= s->walls[axis][side];
        *position = 2 * s->box[axis][side] - *position;
    }
    return sign;
}

static void sum_images(const void *context, double complex p, double complex out[3]) {
    const listener *l = context;
    const scene *s = l->scene;
    int most[2];
    for (int axis = 0; axis < 2; axis++)
        most[axis] = 1 + (s->walls[axis][0] && s->walls[axis][1]
                              ? (int)(l->reach / (s->box[axis][1] - s->box[axis][0]))
                              : 0);
    for (int i = -most[0]; i <= most[0]; i++)
        for (int j = -most[1]; j <= most[1]; j++) {
            double x, y;
            const double sign = image(s, 0, i, &x) * image(s, 1, j, &y);
            if (sign != 0)
                free_space_add(s->fluids[0].density, s->fluids[0].speed, l->at[0] - x, l->at[1] - y, sign, p,
                               out);
        }
}

static exact_signal in_strata(const scene *s, const double at[2], double end) {
    const wall floor = s->walls[s->axis][s->sign < 0];
    strata medium = {s->fluid_count,
                     s->fluids,
                     .bottom = s->sign * s->box[s->axis][s->sign < 0],
                     .impedance = floor == OPEN   ? 0
                                  : floor == SOFT ? 1e-60
                                                  : 1e60,
                     .period = s->dimension == 2 ? INFINITY : 0,
                     .source = {s->source[!s->axis], s->sign * s->source[s->axis]}};
    double lowest = INFINITY;
    for (int k = 0; k < s->fluid_count; k++)
        lowest = fmin(lowest, s->fluids[k].quality);
    if (s->kind == LOSSY)
        medium.relaxation = pdw_relaxation_design(&s->band, lowest);
    return strata_signal(&medium, s->wavelet, at[!s->axis], s->sign * at[s->axis], end);
}

exact_signal scene_signal(const scene *s, const double at[2], double end) {
    if (s->kind == FREE || s->kind == WALLS)
        return laplace_invert(s->wavelet, end, sum_images, &(listener){s, at, end * s->fluids[0].speed});
    if (!has_disc(s))
        return in_strata(s, at, end);
    const cylinder disc = {{s->centre[0], s->centre[1]},
                           s->radius,
                           {s->fluids[0].density, s->fluids[1].density},
                           {s->fluids[0].speed, s->fluids[1].speed},
                           {s->source[0], s->source[1]},
                           s->kind == PLANE,
                           s->degrees * M_PI / 180,
                           {at[0], at[1]}};
    return laplace_invert(s->wavelet, end, cylinder_response, &disc);
}

const double *scene_trace(const scene *s, const exact_signal *signal, component kind, table times) {
    const bool is_across = (int)kind == VELOCITY_X + s->axis;
    const double *values = signal_trace(signal,
                                        kind == PRESSURE ? PRESSURE
                                        : is_across      ? VELOCITY_Y
                                                         : VELOCITY_X,
                                        times);
    double *trace = keep_numbers(times.rows);
    for (int row = 0; row < times.rows; row++)
        trace[row] = s->amplitude * (is_across ? s->sign : 1) * values[row];
    return trace;
}

table scene_times(const scene *s) {
    const int rows = (int)(12 * s->end * s->wavelet.frequency) + 2;
    double *times = keep_numbers(rows);
    for (int row = 0; row < rows; row++)
        times[row] = s->end * row / (rows - 1);
    return (table){rows, 1, "t", times};
}
