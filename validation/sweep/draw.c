/* Lengths are drawn in wavelengths at the wavelet's frequency: in the slowest stratum, or around a disc. */
#include "base/text.h"
#include "tests/support/check.h"
#include "validation/sweep/scene.h"

/* A receiver is not reached if its pressure is below this part of that in free space; nor is a component of
 * the velocity below this part of the other. */
static const double FAINTEST_PRESSURE = 0.02, FAINTEST_COMPONENT = 0.1;

typedef struct {
    uint64_t state;
    double wavelength;
    scene *scene;
} dice;

/* SplitMix64 (Steele, Lea and Flood, 2014). No expression throws twice, since C leaves the order open. */
static double uniform(dice *d, double low, double high) {
    uint64_t z = d->state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return low + (high - low) * ldexp((double)((z ^ z >> 31) >> 11), -53);
}

static bool chance(dice *d, double probability) {
    return uniform(d, 0, 1) < probability;
}

static int pick(dice *d, int count) {
    return (int)uniform(d, 0, count);
}

static double rounded(double value, int digits) {
    return strtod(pdw_number_round(value, digits).text, NULL);
}

/* Even in its logarithm, with three digits. */
static double spread(dice *d, double low, double high) {
    return rounded(exp(uniform(d, log(low), log(high))), 3);
}

/* A coordinate with no more decimals than it needs. */
static double snap(const dice *d, double value) {
    const int digits = (int)(floor(log10(fabs(value) + 1e-300)) - floor(log10(d->wavelength))) + 6;
    return digits > 0 ? rounded(value, digits) : 0;
}

static double extent(const scene *s, int axis) {
    return s->box[axis][1] - s->box[axis][0];
}

static void draw_units(dice *d, scene *s) {
    /* Density, speed and frequency: seismic in m and in km, ultrasound in m and in mm and us, air, and none.
     */
    static const double units[][3] = {{2000, 2500, 15}, {2.2, 3, 5},     {1000, 1500, 1e6},
                                      {1, 1.5, 2},      {1.2, 343, 400}, {1, 1, 1}};
    const double *unit = units[pick(d, COUNT(units))];
    s->fluids[0] = (stratum){0, unit[0], unit[1]};
    pulse *w = &s->wavelet;
    w->frequency = spread(d, unit[2] / 3, unit[2] * 3);
    w->kind = chance(d, 0.3) ? RICKER : pick(d, 4);
    w->cycles = spread(d, 1, 3);
    w->delay = rounded(uniform(d, 5.7, 7) / pulse_rate(*w), 3);
    s->amplitude = chance(d, 0.5) ? 1 : spread(d, 1e-6, 1e6);
    s->is_formula = chance(d, 0.25);
    s->tolerance = rounded(spread(d, 1e-7, 1e-2), 1);
}

/* Against the first fluid: mild, strong, bone in water, or air in water (water in air, if that is the first).
 */
static stratum draw_fluid(dice *d, stratum first) {
    const double kind = uniform(d, 0, 1), most = kind < 0.4 ? 1.2 : 2.2;
    double density = spread(d, 1 / most, most), speed = spread(d, 1 / most, most);
    if (kind > 0.85) {
        const int power = first.speed == 343 ? -1 : 1;
        density = pow(1.2 / 1000, power);
        speed = pow(343.0 / 1500, power);
    } else if (kind > 0.7) {
        density = 1.85;
        speed = 2800.0 / 1500;
    } else if (chance(d, 0.25)) {
        density = 1;
    }
    return (stratum){0, rounded(first.density * density, 4), rounded(first.speed * speed, 4)};
}

static void draw_fluids(dice *d, scene *s) {
    s->fluid_count = s->kind <= WALLS    ? 1
                     : has_disc(s)       ? 2
                     : s->kind == STRATA ? 2 + pick(d, MOST_FLUIDS - 1)
                                         : 1 + pick(d, MOST_FLUIDS);
    double slowest = s->fluids[0].speed;
    for (int k = 1; k < s->fluid_count; k++) {
        s->fluids[k] = draw_fluid(d, s->fluids[0]);
        slowest = has_disc(s) ? slowest : fmin(slowest, s->fluids[k].speed);
    }
    const double frequency = s->wavelet.frequency;
    d->wavelength = slowest / frequency;
    if (s->kind != LOSSY)
        return;
    for (int k = 0; k < s->fluid_count; k++)
        s->fluids[k].quality = k && chance(d, 0.3) ? 1e6 : spread(d, 10, 200);
    s->band = (pdw_band){.low = rounded(frequency / 10, 3),
                         .high = rounded(4 * frequency, 3),
                         .reference = frequency,
                         .mechanisms = 4 + pick(d, 2)};
}

static void draw_box(dice *d, scene *s) {
    const double longer = d->wavelength * (chance(d, 0.25) ? spread(d, 0.1, 1.5) : spread(d, 1.5, 10)),
                 aspect = chance(d, 0.25) ? spread(d, 3, 12) : spread(d, 1, 3);
    const int short_axis = s->dimension == 1 || chance(d, 0.7), origin = pick(d, 4);
    for (int axis = 0; axis < s->dimension; axis++) {
        const double size = axis == short_axis ? fmax(longer / aspect, 0.08 * d->wavelength) : longer;
        const double low = origin == 0   ? 0
                           : origin == 1 ? -size / 2
                                         : longer * uniform(d, -1, 1) * (origin == 2 ? 2 : 300);
        s->box[axis][0] = snap(d, low);
        s->box[axis][1] = snap(d, low + size);
    }
}

static wall draw_wall(dice *d) {
    return chance(d, 0.5) ? SOFT : RIGID;
}

/* A half space, a corner or a duct. */
static void draw_walls(dice *d, scene *s) {
    const int axis = pick(d, 2), side = pick(d, 2), other = pick(d, 2), shape = pick(d, 4);
    s->walls[axis][side] = draw_wall(d);
    if (shape == 0)
        s->walls[!axis][other] = draw_wall(d);
    if (shape == 1)
        s->walls[axis][!side] = draw_wall(d);
}

/* Each stratum takes from a fiftieth to most of what is left. */
static void draw_strata(dice *d, scene *s) {
    s->axis = s->dimension == 2 && chance(d, 0.75);
    s->sign = chance(d, 0.5) ? 1 : -1;
    if (chance(d, 0.35))
        s->walls[s->axis][s->sign < 0] = draw_wall(d);
    const double top = s->sign * s->box[s->axis][s->sign > 0];
    double level = top - extent(s, s->axis);
    for (int k = 0; k < s->fluid_count - 1; k++) {
        level += (top - level) * (chance(d, 0.25) ? spread(d, 0.02, 0.2) : uniform(d, 0.2, 0.7));
        s->fluids[k].top = snap(d, level);
    }
    s->fluids[s->fluid_count - 1].top = top;
}

static void draw_disc(dice *d, scene *s) {
    const double largest =
        fmin(0.4 * fmin(extent(s, 0), extent(s, 1)), 2 * s->fluids[1].speed / s->wavelet.frequency);
    s->radius = chance(d, 0.5) ? spread(d, largest / 3, largest)
                               : spread(d, fmin(0.01 * d->wavelength, largest / 3), largest);
    for (int axis = 0; axis < 2; axis++)
        s->centre[axis] =
            snap(d, uniform(d, s->box[axis][0] + 1.2 * s->radius, s->box[axis][1] - 1.2 * s->radius));
}

static double distance(const double a[2], const double b[2]) {
    return hypot(a[0] - b[0], a[1] - b[1]);
}

static const stratum *fluid_at(const scene *s, const double at[2]) {
    if (has_disc(s))
        return &s->fluids[distance(at, s->centre) < s->radius];
    int k = 0;
    while (k < s->fluid_count - 1 && s->sign * at[s->axis] > s->fluids[k].top)
        k++;
    return &s->fluids[k];
}

static void place_around(dice *d, const double centre[2], double radius, double at[2]) {
    const double angle = d->scene->dimension == 1 ? M_PI * pick(d, 2) : uniform(d, 0, 2 * M_PI);
    at[0] = centre[0] + radius * cos(angle);
    at[1] = centre[1] + radius * sin(angle);
}

/* Anywhere, or near a side, a corner, an interface or the point `other`. Returns whether it is in the box. */
static bool draw_point(dice *d, const double *other, double at[2]) {
    const scene *s = d->scene;
    const double gap = d->wavelength * spread(d, 0.01, 0.3), signed_gap = chance(d, 0.5) ? gap : -gap;
    const int where = pick(d, 8), near_axis = pick(d, s->dimension);
    for (int axis = 0; axis < s->dimension; axis++) {
        at[axis] = uniform(d, s->box[axis][0], s->box[axis][1]);
        if (where == 0 || (where == 1 && axis == near_axis))
            at[axis] = chance(d, 0.5) ? s->box[axis][0] + gap : s->box[axis][1] - gap;
    }
    if (where == 2 && other)
        place_around(d, other, gap, at);
    else if (where == 3 && has_disc(s))
        place_around(d, s->centre, s->radius + signed_gap, at);
    else if (where == 3 && s->fluid_count > 1)
        at[s->axis] = s->sign * s->fluids[pick(d, s->fluid_count - 1)].top + signed_gap;
    else if (where == 4 && other && s->dimension == 2)
        at[near_axis] = other[near_axis];
    bool is_inside = true;
    for (int axis = 0; axis < 2; axis++) {
        at[axis] = axis < s->dimension ? snap(d, at[axis]) : 0;
        is_inside &= axis >= s->dimension || (at[axis] > s->box[axis][0] && at[axis] < s->box[axis][1]);
    }
    return is_inside;
}

/* A source keeps a tenth of the radius from a disc, where the series is slow. */
static void draw_source(dice *d, scene *s) {
    if (s->kind != PLANE) {
        while (!draw_point(d, NULL, s->source) ||
               (has_disc(s) && distance(s->source, s->centre) < 1.1 * s->radius))
            ;
        return;
    }
    s->degrees = chance(d, 0.25) ? 90 * pick(d, 4) : pick(d, 360);
    s->source[0] = s->box[0][cos(s->degrees * M_PI / 180) < 0];
    s->source[1] = s->box[1][sin(s->degrees * M_PI / 180) < 0];
}

/* Along the straight line, which no first arrival is later than. */
static double travel_time(const scene *s, const double at[2]) {
    double slowness = 0;
    for (int k = 0; k < 100; k++) {
        const double part = (k + 0.5) / 100;
        slowness += 0.01 / fluid_at(s, (double[]){at[0] + part * (s->source[0] - at[0]),
                                                  at[1] + part * (s->source[1] - at[1])})
                               ->speed;
    }
    return slowness * distance(at, s->source);
}

static double strength(const scene *s, const exact_signal *signal, component kind) {
    const table times = scene_times(s);
    const double *trace = scene_trace(s, signal, kind, times);
    double sum = 0;
    for (int row = 0; row < times.rows; row++)
        sum += trace[row] * trace[row];
    return sqrt(sum);
}

/* Compares with the source's fluid alone, allowing for the low pressure in a softer one. It also takes away a
 * velocity of which one component nearly vanishes. */
static bool is_reached(const scene *s, receiver *r) {
    const stratum *here = fluid_at(s, r->at), *there = fluid_at(s, s->source);
    scene uniform_scene = *s;
    uniform_scene.kind = s->kind == PLANE ? PLANE : s->dimension == 1 ? LINE : FREE;
    uniform_scene.fluids[0] = uniform_scene.fluids[1] =
        (stratum){s->fluids[s->fluid_count - 1].top, there->density, there->speed};
    uniform_scene.fluid_count = 1;
    uniform_scene.end += distance(r->at, s->source) / there->speed;
    memset(uniform_scene.walls, 0, sizeof uniform_scene.walls);
    const exact_signal alone = scene_signal(&uniform_scene, r->at, uniform_scene.end);
    const double impedance = here->density * here->speed, pressure = strength(s, &r->exact, PRESSURE),
                 along = strength(s, &r->exact, VELOCITY_X),
                 across = s->dimension == 2 ? strength(s, &r->exact, VELOCITY_Y) : along;
    r->has_velocity &= fmin(along, across) > FAINTEST_COMPONENT * fmax(along, across) &&
                       impedance * fmax(along, across) > FAINTEST_PRESSURE * pressure;
    return pressure > FAINTEST_PRESSURE * fmin(1, impedance / (there->density * there->speed)) *
                          strength(&uniform_scene, &alone, PRESSURE);
}

static void draw_receivers(dice *d, scene *s) {
    const int count = 1 + pick(d, MOST_RECEIVERS);
    receiver drawn[MOST_RECEIVERS];
    double latest = 0;
    for (receiver *r = drawn; r < drawn + count; r++) {
        while (!draw_point(d, s->kind == PLANE ? NULL : s->source, r->at) ||
               distance(r->at, s->source) < 0.009 * d->wavelength ||
               (has_disc(s) && distance(r->at, s->centre) == 0))
            ;
        r->has_velocity = chance(d, 0.25);
        latest = fmax(latest, travel_time(s, r->at));
    }
    s->end = rounded((s->wavelet.delay + latest + 4 / pulse_rate(s->wavelet)) * spread(d, 1, 1.6), 3);
    for (receiver *r = drawn; r < drawn + count; r++) {
        r->exact = scene_signal(s, r->at, s->end);
        if (is_reached(s, r))
            s->receivers[s->receiver_count++] = *r;
    }
}

scene scene_draw(int seed) {
    scene s = {.kind = seed % KIND_COUNT, .axis = 1, .sign = 1};
    dice d = {.state = (uint64_t)seed << 32, .scene = &s};
    s.dimension = s.kind == LINE || (s.kind == LOSSY && chance(&d, 0.4)) ? 1 : 2;
    draw_units(&d, &s);
    draw_fluids(&d, &s);
    draw_box(&d, &s);
    if (has_disc(&s))
        draw_disc(&d, &s);
    else if (s.kind == WALLS)
        draw_walls(&d, &s);
    else if (s.kind != FREE)
        draw_strata(&d, &s);
    while (!s.receiver_count) {
        draw_source(&d, &s);
        draw_receivers(&d, &s);
    }
    return s;
}
