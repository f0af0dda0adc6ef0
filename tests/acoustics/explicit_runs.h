/* Problems and marchers that the tests of the explicit schemes share. */
#ifndef TESTS_ACOUSTICS_EXPLICIT_RUNS_H
#define TESTS_ACOUSTICS_EXPLICIT_RUNS_H

#include "acoustics/explicit/explicit.h"
#include "tests/support/box_problem.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/stepper.h"

static pdw_error error;
static const char *const SCHEMES[] = {"leapfrog", "rk4", "gark4"};

#define MARCHER(name, p, ...)                                                                                \
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *name##_stepper = new_stepper(p, __VA_ARGS__);               \
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *name = start(p, name##_stepper)

static inline double stable_step(const problem *p, const char *name) {
    const pdw_scheme scheme = scheme_named(name);
    double dt;
    assert_ok(pdw_explicit_stable_step(p->space, &scheme, &dt, &error));
    return dt;
}

static inline pdw_stepper *new_stepper(const problem *p, const char *name, double dt) {
    const pdw_scheme scheme = scheme_named(name);
    pdw_stepper *made;
    assert_ok(pdw_explicit_create(p->space, &scheme, dt, &made, &error));
    return made;
}

static inline pdw_marcher *start(problem *p, pdw_stepper *made) {
    pdw_marcher *marcher;
    assert_ok(made->start(made, p->survey, &marcher, &error));
    for (int shot = 0; shot < p->survey->shot_count; shot++) {
        double *state = new_state(p);
        assert_ok(pdw_survey_initial_state(p->survey, shot, state, &error));
        assert_ok(marcher->methods->import_state(marcher, shot, state, &error));
    }
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    return marcher;
}

static inline void march(pdw_marcher *marcher, long from, long to, unsigned flags) {
    for (long step = from; step < to; step++)
        assert_ok(marcher->methods->step(marcher, step, flags, &error));
}

FORMULA(mode, cos(M_PI *x) * cos(M_PI * y) * cos(M_SQRT2 * M_PI * t))
/* A wave of direction (0.6, 0.8), with v = -direction u. */
FORMULA(slant, sin(4 * (0.6 * x + 0.8 * y - t) + 1))

/* Layers, loss, distinct elements and two shots. */
static inline setting crowded(int order, int cells) {
    return (setting){.dimension = 2,
                     .order = order,
                     .cells = cells,
                     .layer_count = 1,
                     .layers = {.thickness = 0.4, .strength = 1},
                     .warped = true,
                     .quality = 10,
                     .shot_count = 2,
                     .wavelet = slant,
                     .shots = {{.initial_v[0] = function_of(mode)}, {.initial_u = function_of(mode)}}};
}

/* The same with walls and their data in place of the layers. */
static inline setting walled_in(int order, int cells) {
    setting s = crowded(order, cells);
    s.layer_count = 0;
    memcpy(s.walls,
           (pdw_wall_kind[]){PDW_WALL_DIRICHLET, PDW_WALL_NEUMANN, PDW_WALL_FLUX, PDW_WALL_ABSORBING},
           sizeof s.walls);
    s.data[0] = s.data[1] = s.data[2] = s.data[3] = slant;
    return s;
}

static inline double *state_after(problem *p, const char *scheme, double dt, long steps, int shot) {
    MARCHER(marcher, p, scheme, dt);
    march(marcher, 0, steps, 0);
    double *exported = new_state(p);
    assert_ok(marcher->methods->export_state(marcher, shot, exported, &error));
    return exported;
}

#endif
