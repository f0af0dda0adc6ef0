#include "base/text.h"
#include "validation/sweep/scene.h"

#include <math.h>
#include <stddef.h>

static const char *number(double value) {
    return text("%s", pdw_number_format(value).text);
}

static const char *point(const scene *s, double x, double y) {
    return s->dimension == 1 ? number(x) : text("[%s, %s]", number(x), number(y));
}

static double property(const scene *s, int fluid, size_t offset) {
    return *(const double *)((const char *)&s->fluids[fluid] + offset);
}

/* Of the member of `stratum` at this offset. */
static const char *formula(const scene *s, size_t offset) {
    const char *value = number(property(s, s->fluid_count - 1, offset));
    bool varies = false;
    for (int k = 1; k < s->fluid_count; k++)
        varies |= property(s, k, offset) != property(s, 0, offset);
    if (!varies)
        return value;
    if (has_disc(s))
        return text("\"hypot(x%s%s, y%s%s) < %s ? %s : %s\"", s->centre[0] < 0 ? "+" : "-",
                    number(fabs(s->centre[0])), s->centre[1] < 0 ? "+" : "-", number(fabs(s->centre[1])),
                    number(s->radius), value, number(property(s, 0, offset)));
    for (int k = s->fluid_count - 2; k >= 0; k--)
        value = text("%c %c %s ? %s : %s", "xy"[s->axis], s -> sign > 0 ? '<' : '>',
                     number(s->sign * s->fluids[k].top), number(property(s, k, offset)), value);
    return text("\"%s\"", value);
}

static const char *medium(const scene *s) {
    const char *lines = text("materials:\n  default:\n    density: %s\n    speed: %s\n",
                             formula(s, offsetof(stratum, density)), formula(s, offsetof(stratum, speed)));
    if (s->kind != LOSSY)
        return lines;
    return text("%s    q: %s\nattenuation: {band: [%s, %s], reference: %s, mechanisms: %d}\n", lines,
                formula(s, offsetof(stratum, quality)), number(s->band.low), number(s->band.high),
                number(s->band.reference), s->band.mechanisms);
}

static const char *sides(const scene *s) {
    static const char *const names[2][2] = {{"left", "right"}, {"bottom", "top"}};
    const char *open = "", *walls = "";
    for (int axis = 0; axis < s->dimension; axis++)
        for (int side = 0; side < 2; side++)
            if (s->walls[axis][side] == OPEN)
                open = text("%s, %s", open, names[axis][side]);
            else
                walls = text("%s, %s: %s", walls, names[axis][side],
                             s->walls[axis][side] == SOFT ? "soft" : "rigid");
    return *walls ? text("boundaries: {%s}\npml: {sides: [%s]}\n", walls + 2, open + 2) : "pml: true\n";
}

static const char *wavelet(const scene *s) {
    static const char *const types[] = {"ricker", "gaussian_derivative", "gaussian", "burst"};
    const pulse *w = &s->wavelet;
    if (!s->is_formula)
        return text("{type: %s, frequency: %s, delay: %s, amplitude: %s%s}", types[w->kind],
                    number(w->frequency), number(w->delay), number(s->amplitude),
                    w->kind == BURST ? text(", cycles: %s", number(w->cycles)) : "");
    const char *lag = text("(t-%s)", number(w->delay)),
               *square = text("(%s*%s)^2", number(pulse_rate(*w)), lag);
    const char *factors[] = {text("(1-2*%s)", square), lag, "1",
                             text("sin(2*pi*%s*%s)", number(w->frequency), lag)};
    return text("\"%s*%s*exp(-%s)\"", number(s->amplitude), factors[w->kind], square);
}

const char *scene_deck(const scene *s) {
    const char *source = point(s, s->source[0], s->source[1]), *receivers = "";
    for (const receiver *r = s->receivers; r < s->receivers + s->receiver_count; r++)
        receivers = text("%s  - {at: %s%s}\n", receivers, point(s, r->at[0], r->at[1]),
                         r->has_velocity ? ", velocity: true" : "");
    return text("mesh: {%s: {from: %s, to: %s}}\n%s%s%s\nreceivers:\n%stime: {end: %s}\ntolerance: %s\n",
                s->dimension == 1 ? "interval" : "box", point(s, s->box[0][0], s->box[1][0]),
                point(s, s->box[0][1], s->box[1][1]), medium(s), sides(s),
                s->kind == PLANE ? text("incident: {angle: %s, origin: %s, wavelet: %s}", number(s->degrees),
                                        source, wavelet(s))
                                 : text("sources: [{at: %s, wavelet: %s}]", source, wavelet(s)),
                receivers, number(s->end), number(s->tolerance));
}
