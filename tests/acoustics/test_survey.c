/* Shots and receivers on a space, and steppers that serve one survey after another. */
#include "acoustics/explicit/explicit.h"
#include "acoustics/implicit/implicit.h"
#include "tests/support/box_problem.h"
#include "tests/support/check.h"
#include "tests/support/stepper.h"

static pdw_error error;

#define SURVEY(name) PDW_SCOPED(pdw_survey_destroy) pdw_survey *(name) = NULL
#define STEPPER(name, ...) PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *name = new_stepper(__VA_ARGS__)

FORMULA(wave, sin(4 * (0.6 * x + 0.8 * y - t)))

static pdw_stepper *new_stepper(const problem *p, const char *name, const char *backend) {
    const pdw_scheme scheme = scheme_named(name);
    pdw_stepper *made;
    if (backend) {
        const pdw_cascade cascade = cascade_named(name, PDW_NODES_WIDE);
        assert_ok(pdw_implicit_create(p->space, &cascade, 0.1, &(pdw_implicit_options){backend}, NULL, &made,
                                      &error));
    } else {
        assert_ok(pdw_explicit_create(p->space, &scheme, 0.002, &made, &error));
    }
    return made;
}

/* One shot's state after a few steps of the whole survey. */
static const double *final_state(problem *p, pdw_stepper *used, const pdw_survey *survey, int shot) {
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    assert_ok(used->start(used, survey, &marcher, &error));
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    for (long step = 0; step < 5; step++)
        assert_ok(marcher->methods->step(marcher, step, 0, &error));
    double *state = new_state(p);
    assert_ok(marcher->methods->export_state(marcher, shot, state, &error));
    return state;
}

/* First one shot that drives no wall, then three that drive both, then the first again. */
static void check_reuse(int dimension, bool graded, const char *scheme, const char *backend) {
    PROBLEM(p, (setting){.dimension = dimension,
                         .order = 4,
                         .cells = 4,
                         .graded = graded,
                         .wavelet = wave,
                         .walls = {PDW_WALL_DIRICHLET, PDW_WALL_DIRICHLET, PDW_WALL_ABSORBING}});
    const pdw_function left[4] = {function_of(wave)}, right[4] = {{0}, function_of(wave)};
    const pdw_shot shots[3] = {{.wall_data = left}, p->given.shots[0], {.wall_data = right}};
    SURVEY(driven);
    assert_ok(pdw_survey_create(p->space, COUNT(shots), shots, 1, p->probes, NULL, &driven, &error));
    const size_t size = pdw_space_state_size(p->space);
    STEPPER(reused, p, scheme, backend);
    const double *first = final_state(p, reused, p->survey, 0);
    for (int shot = 0; shot < COUNT(shots); shot++) {
        STEPPER(fresh, p, scheme, backend);
        SURVEY(alone);
        assert_ok(pdw_survey_create(p->space, 1, &shots[shot], 0, NULL, NULL, &alone, &error));
        const double *expected = final_state(p, fresh, alone, 0);
        assert_true(largest_difference(size, expected, new_state(p)) > 1e-4);
        assert_below(largest_difference(size, final_state(p, reused, driven, shot), expected), 1e-12);
    }
    assert_memory_equal(final_state(p, reused, p->survey, 0), first, size * sizeof *first);
}

TEST(one_stepper_serves_surveys_with_other_shots_and_wall_data) {
    const char *const backends[] = {"supernodal", "mumps", "umfpack"};
    for (int k = 0; k < COUNT(backends); k++)
        check_reuse(2, false, "pade6", backends[k]);
    check_reuse(2, true, "pade6", "auto");
    check_reuse(2, false, "ls5-2", "cholmod");
    check_reuse(1, true, "pade6", "auto");
    check_reuse(1, false, "pade6", "tridiagonal");
    check_reuse(2, false, "leapfrog", NULL);
    check_reuse(2, false, "gark4", NULL);
}

static const setting LAYERED = {
    .dimension = 2, .order = 2, .cells = 2, .layer_count = 1, .layers = {0, 0.5, 1}};

TEST(points_are_refused_outside_the_mesh_and_warned_of_once_in_a_layer) {
    PROBLEM(p, LAYERED);
    SURVEY(survey);
    static pdw_warnings warnings;
    p->receiver = (pdw_receiver){.at = {1.2, 0.5}, .name = "east", .place = "deck:3"};
    assert_ok(pdw_survey_create(p->space, 1, &(pdw_shot){0}, 2, p->probes, &warnings, &survey, &error));
    assert_int_equal(warnings.count, 1);
    assert_non_null(strstr(warnings.text[0], "deck:3: the receiver 'east' lies inside the PML"));
    const pdw_shot shot = {.source_count = 1, .sources = &(pdw_source){.at = {2, 0.5}}};
    assert_raises(PDW_BAD_INPUT, "at (2, 0.5) is outside the mesh",
                  pdw_survey_create(p->space, 1, &shot, 0, NULL, NULL, &survey, &error));
}

TEST(a_plane_wave_needs_a_way_in_and_starts_where_it_meets_the_mesh) {
    const pdw_shot shot = {.incident = &(pdw_plane_wave){.direction = {-1, 0}, .wavelet = function_of(wave)}};
    PROBLEM(closed, (setting){.dimension = 2, .order = 2, .cells = 2});
    PROBLEM(gapless, LAYERED);
    PROBLEM(open, (setting){.dimension = 2, .order = 2, .cells = 2, .walls[1] = PDW_WALL_ABSORBING});
    SURVEY(survey);
    assert_raises(PDW_BAD_INPUT, "no way in",
                  pdw_survey_create(closed->space, 1, &shot, 0, NULL, NULL, &survey, &error));
    assert_raises(PDW_BAD_INPUT, "gap",
                  pdw_survey_create(gapless->space, 1, &shot, 0, NULL, NULL, &survey, &error));
    assert_ok(pdw_survey_create(open->space, 1, &shot, 0, NULL, NULL, &survey, &error));
    assert_near(survey->shots[0].incident->origin[0], 1, 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_stepper_serves_surveys_with_other_shots_and_wall_data),
        cmocka_unit_test(points_are_refused_outside_the_mesh_and_warned_of_once_in_a_layer),
        cmocka_unit_test(a_plane_wave_needs_a_way_in_and_starts_where_it_meets_the_mesh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
