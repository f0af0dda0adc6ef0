/* Let tan(theta) = omega dt / 2 and c = cos(theta). For a tone that turns by 2 theta in a step, leapfrog has
 * c times each diagonal term of space.h at the frequency omega, with the damping, and 1 / c times those of K.
 * So with c^2 K and c F its steady state is exactly that of the space, at any stable step. */
#include "acoustics/burst.h"

#include "acoustics/explicit/explicit.h"
#include "schemes/response.h"

#include <math.h>
#include <string.h>

/* Two looks are this share of a passage and of the time so far apart, and these radians more. So no beat
 * keeps time with them. */
static const double SPACING = 1.0 / 16, LEAST_RADIANS = 5;

/* An element's change is relative to its own field, plus this share of the mean one. */
static const double FAINT = 0.03;

/* Changes that do not fall are taken to go on for so many more looks. */
static const double MOST_LOOKS = 10;

typedef struct {
    pdw_steady_stepper steady;
    pdw_pool pool;
    pdw_space space; /* that of the inner stepper */
    pdw_burst burst;
    double theta;
} burst_stepper;

typedef struct {
    double change, left;
} sighting;

typedef struct {
    pdw_steady_marcher *s;
    const burst_stepper *stepper;
    pdw_marcher *inner;
    long step, steps; /* taken; and expected, which is doubled whenever it is reached */
    double when;
    double complex carrier; /* of all tones, at that time */
    double *nodal;
    double complex *now, *moment; /* [shot][node]: the amplitude; the sum of its changes times their age */
    sighting *seen;               /* [shot]: at the last look */
} run;

/* x + i y is the amplitude. The envelope is an error function, cut off far below the accuracy. */
static double tone_at(void *context, double x, double y, double t) {
    run *r = context;
    const pdw_burst *burst = &r->stepper->burst;
    if (t != r->when)
        r->carrier = erfc(sqrt(-log(burst->accuracy / 100)) * (1 - 2 * t / burst->rise)) / 2 *
                     cexp(2 * I * r->stepper->theta * t / burst->dt);
    r->when = t;
    return x * creal(r->carrier) - y * cimag(r->carrier);
}

/* The marcher reads these signals in the middle of a step, and gives fixed nodes that value at its end. */
static pdw_status switch_on(run *r, pdw_pool *pool, pdw_survey *tones, pdw_error *error) {
    const double frequency = r->stepper->steady.frequency, theta = r->stepper->theta;
    *tones = *r->s->survey;
    tones->space = &r->stepper->space;
    tones->probe_count = 0;
    tones->readings.count = 0;
    PDW_NEW(pool, tones->signals, tones->signal_count);
    for (int k = 0; k < tones->signal_count; k++) {
        const pdw_signal *given = &r->s->survey->signals[k];
        double g[2];
        for (int quarter = 0; quarter < 2; quarter++)
            PDW_TRY(pdw_signal_at(given, quarter / (4 * frequency), &g[quarter], error));
        const bool is_value = given->kind == PDW_SIGNAL_VALUE;
        const double complex amplitude =
            CMPLX(g[0], -g[1]) * (is_value ? cexp(I * theta) : cos(theta)) /
            (given->kind == PDW_SIGNAL_INTEGRATED ? 2 * M_PI * I * frequency : 1);
        tones->signals[k] = (pdw_signal){.kind = is_value ? PDW_SIGNAL_VALUE : PDW_SIGNAL_FORCE,
                                         .shot = given->shot,
                                         .function = {tone_at, r},
                                         .x = creal(amplitude),
                                         .y = cimag(amplitude),
                                         .is_in_run_time = true};
    }
    return PDW_OK;
}

/* The amplitude about a step, from three fields, of which a constant drops out. */
static pdw_status look(run *r, long middle, pdw_error *error) {
    const double theta = r->stepper->theta;
    const long apart = lround(M_PI / (3 * theta));
    const double turn = 2 * theta * (double)apart;
    const size_t nodes = r->s->nodes;
    memset(r->now, 0, r->s->survey->shot_count * nodes * sizeof *r->now);
    for (int k = -1; k <= 1; k++) {
        for (; r->step < middle + k * apart; r->step++) {
            r->steps *= r->step < r->steps ? 1 : 2;
            PDW_TRY(r->s->tell(r->s->tell_context, r->step, r->steps, error));
            PDW_TRY(r->inner->methods->step(r->inner, r->step, 0, error));
        }
        const double complex weight =
            CMPLX((k ? -0.5 : 1) / (1 - cos(turn)), -k / (2 * sin(turn))) * cexp(-2 * I * theta * middle);
        for (int shot = 0; shot < r->s->survey->shot_count; shot++) {
            PDW_TRY(r->inner->methods->field(r->inner, NULL, shot, PDW_FIELD_U, r->nodal, error));
            for (size_t i = 0; i < nodes; i++)
                r->now[shot * nodes + i] += weight * r->nodal[i];
        }
    }
    return PDW_OK;
}

/* Takes the last look for z, and returns the largest relative change of a physical element. */
static double take_change(run *r, int shot, double age) {
    pdw_steady_marcher *s = r->s;
    const pdw_space *space = s->survey->space;
    double complex *z = s->z + shot * s->nodes, *change = r->now + shot * s->nodes,
                   *moment = r->moment + shot * s->nodes;
    for (size_t i = 0; i < s->nodes; i++) {
        change[i] -= z[i];
        z[i] += change[i];
        moment[i] += age * change[i];
    }
    s->measures[shot].dwell = pdw_steady_share(s, shot, moment);
    const double faint = space->reference.size * pow(FAINT * s->measures[shot].amplitude, 2);
    double worst = isfinite(faint) ? 0 : INFINITY;
    for (int element = 0; element < space->mesh->physical_count; element++) {
        double sums[2] = {0, faint};
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            sums[0] += pdw_squared_modulus(change[node]);
            sums[1] += pdw_squared_modulus(z[node]);
        }
        worst = fmax(worst, sums[0] / sums[1]);
    }
    return sqrt(pdw_ranks_max(space->ranks, worst));
}

/* What is yet to come follows from how fast the changes fall. It must be small twice running, since a sharp
 * fall may end on the slow swelling of a resonator. */
static pdw_status ring_down(run *r, pdw_error *error) {
    const pdw_burst *burst = &r->stepper->burst;
    const double omega = 2 * M_PI * r->stepper->steady.frequency;
    for (double last = 0, t;; last = t) {
        t = last + SPACING * (last + burst->passage) + LEAST_RADIANS / omega;
        PDW_TRY(look(r, lround(t / burst->dt), error));
        double worst = 0;
        for (int shot = 0; shot < r->s->survey->shot_count; shot++) {
            const double change = take_change(r, shot, (last + t - burst->rise) / 2),
                         ratio = fmin(change / r->seen[shot].change, 1 - 1 / MOST_LOOKS),
                         left = change * ratio / (1 - ratio);
            pdw_steady_measures *measures = &r->s->measures[shot];
            measures->periods = t * omega / (2 * M_PI);
            measures->unsettled = fmax(left, last > 0 ? r->seen[shot].left : 1);
            r->seen[shot] = (sighting){change, left};
            worst = fmax(worst, measures->unsettled);
        }
        if (worst <= burst->accuracy || t > burst->patience || isinf(worst))
            return PDW_OK;
    }
}

static pdw_status find(pdw_steady_marcher *s, pdw_error *error) {
    PDW_SCRATCH(scratch);
    run r = {s, (const burst_stepper *)s->stepper, .when = NAN};
    r.steps = (long)ceil(r.stepper->burst.expected / r.stepper->burst.dt);
    pdw_survey tones;
    PDW_TRY(switch_on(&r, &scratch, &tones, error));
    PDW_NEW(&scratch, r.nodal, s->nodes);
    PDW_NEW(&scratch, r.now, tones.shot_count * s->nodes);
    PDW_NEW(&scratch, r.moment, tones.shot_count * s->nodes);
    PDW_NEW(&scratch, r.seen, tones.shot_count);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *inner = NULL;
    PDW_TRY(s->stepper->inner->start(s->stepper->inner, &tones, &inner, error));
    inner->listener = tones.space->part ? NULL : pdw_ignore_probes;
    r.inner = inner;
    PDW_TRY(inner->methods->settle(inner, 0, error));
    return ring_down(&r, error);
}

static void destroy(pdw_stepper *self) {
    burst_stepper *s = (burst_stepper *)self;
    pdw_stepper_destroy(&s->steady.inner);
    pdw_pool_clear(&s->pool);
}

/* The inner stepper keeps tables of its own, so it needs the weaker metric only while it is made. It takes
 * the signals as they are, and its warp only says which elements are at rest. */
static pdw_status make_inner(burst_stepper *s, bool is_single, pdw_error *error) {
    pdw_space *space = &s->space;
    const size_t count = 3 * (size_t)space->reference.size;
    const double square = pow(cos(s->theta), 2);
    const pdw_coefficients *given = space->distinct;
    PDW_SCRATCH(scratch);
    double *metrics;
    PDW_NEW(&scratch, metrics, space->distinct_count * count);
    PDW_NEW(&scratch, space->distinct, space->distinct_count);
    for (int k = 0; k < space->distinct_count; k++) {
        space->distinct[k] = given[k];
        space->distinct[k].metric = metrics + k * count;
        for (size_t i = 0; i < count; i++)
            metrics[k * count + i] = square * given[k].metric[i];
    }
    const pdw_warp warp = {PDW_WARP_MOST_BAND, -log(s->burst.accuracy / 10)};
    return pdw_explicit_create_warped(space, s->burst.dt, warp, 0, is_single, &s->steady.inner, error);
}

pdw_status pdw_burst_create(const pdw_space *space, double frequency, pdw_burst burst, bool is_single,
                            pdw_stepper **created, pdw_error *error) {
    burst_stepper *s;
    PDW_NEW_OBJECT(s);
    s->steady = (pdw_steady_stepper){{pdw_steady_start, destroy, "none"}, .frequency = frequency, find};
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = &s->steady.base;
    s->space = *space;
    s->burst = burst;
    s->theta = atan(M_PI * frequency * burst.dt);
    PDW_TRY(make_inner(s, is_single, error));
    s->space.distinct = space->distinct;
    *created = PDW_TAKE(stepper);
    return PDW_OK;
}
