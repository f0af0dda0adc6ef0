/* Walls whose impedance depends on frequency. */
#include "problem/lining.h"
#include "tests/support/check.h"
#include "tests/support/laplace.h"

/* The medium's impedance is 6. The wave comes down from (0, 1) onto the wall at y = 0. */
#define FLUID "materials: {default: {density: 3, speed: 2}}\n"
static const char FLOOR[] =
    "mesh: {box: {from: [0, 0], to: [1.5, 1]}}\n" FLUID "pml: {sides: [left, right, top]}\n"
    "incident: {angle: -50, wavelet: {type: ricker, frequency: 1}}\n"
    "receivers: {at: [1.2, 0.3]}\ntime: {end: 7, tolerance: 1e-5}\n";
static const char TUBE[] = "mesh: {interval: {from: 0, to: 1}}\n" FLUID "boundaries: {right: absorbing}\n"
                           "incident: {direction: -1, wavelet: {type: ricker, frequency: 1}}\n"
                           "receivers: {at: 0.3}\ntime: {end: 12, tolerance: 1e-7}\n";

typedef struct {
    double complex (*impedance)(const double *parts, double complex p);
    double parts[3], degrees, x, y;
} scene;

static double complex in_series(const double *parts, double complex p) {
    return parts[0] + parts[1] * p + parts[2] / p;
}

/* A layer with flow resistance on a rigid backing. */
static double complex porous(const double *parts, double complex p) {
    const double complex root = csqrt(1 + parts[0] / p);
    return 6 * root / ctanh(p * root * parts[1] / 2);
}

static void respond(const void *context, double complex p, double complex out[3]) {
    const scene *s = context;
    const double down = sin(s->degrees * M_PI / 180), along = cos(s->degrees * M_PI / 180);
    const double complex z = s->impedance(s->parts, p) * down;
    out[PRESSURE] += cexp(-p * (along * s->x + down) / 2) *
                     (cexp(p * down * s->y / 2) + (z - 6) / (z + 6) * cexp(-p * down * s->y / 2));
}

static double error_of(const char *run, scene s, double end) {
    const table traces = read_table(run, "traces.csv");
    const exact_signal exact = laplace_invert((pulse){RICKER, 1, 1.8}, end, respond, &s);
    assert_string_equal(summary_warnings(run), "[]");
    return column_error(traces, 1, signal_trace(&exact, PRESSURE, traces));
}

static const char *parts_of(const char *side, const double *parts) {
    return text("--set 'boundaries.%s={impedance: {resistance: %g, mass: %g, stiffness: %g}}'", side,
                parts[0], parts[1], parts[2]);
}

TEST(a_resistance_a_mass_and_a_spring_reflect_as_their_impedance_says) {
    const scene walls[] = {{in_series, {2, 1.5, 70}, 90, 0, 0.3},
                           {in_series, {4, 0, 30}, 90, 0, 0.3},
                           {in_series, {0, 1, 0}, 90, 0, 0.3}};
    const char *const schemes[] = {"pade12", "ls9-2", "pade16-fitted"};
    for (int k = 0; k < 9; k++)
        assert_below(error_of(run_deck(TUBE, text("%s --set time.scheme=%s",
                                                  parts_of("left", walls[k % 3].parts), schemes[k / 3])),
                              walls[k % 3], 12),
                     1e-7);
    const scene oblique = {in_series, {4, 1.5, 70}, 50, 1.2, 0.3};
    assert_below(error_of(run_deck(FLOOR, parts_of("bottom", oblique.parts)), oblique, 7), 1e-5);
}

/* Stretched wrongly, the wall would echo where it enters the layers. */
TEST(the_wall_runs_on_through_the_layers) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [1.5, 1]}}\n" FLUID "pml: {sides: [left, right, top]}\n"
        "boundaries: {bottom: {impedance: {resistance: 2, mass: 0.5, stiffness: 40}}}\n"
        "sources: {at: [0.3, 0.3], wavelet: {type: ricker, frequency: 1}}\n"
        "receivers: {at: [1.4, 0.1]}\ntime: {end: 5, tolerance: 1e-4}\noutput: {sample: 0.05}\n";
    const outcome soft = try_deck(
        "check", "soft", deck, LEAN " --set 'boundaries.bottom.impedance={resistance: 0.1, stiffness: 20}'");
    assert_non_null(strstr(soft.err, "guides waves shorter"));
    const char *wide = run_deck(deck, "--set 'mesh.box={from: [-4, 0], to: [5, 1]}'");
    assert_below(table_distance(read_table(run_deck(deck, ""), "traces.csv"), read_table(wide, "traces.csv")),
                 2e-4);
}

TEST(a_table_of_a_porous_layer_gives_its_echo) {
    const scene layer = {porous, {25, 0.4}, 90, 0, 0.3};
    const char *rows = "Hz,resistance,reactance\n";
    for (int k = 1; k <= 80; k++) {
        const double complex z = porous(layer.parts, 2 * M_PI * I * k / 20);
        rows = text("%s%g,%.9g,%.9g\n", rows, k / 20.0, creal(z), cimag(z));
    }
    write_text("layer.csv", rows);
    const char *wall = "--set 'boundaries.left={impedance: {file: layer.csv}}'";
    assert_below(error_of(run_deck(TUBE, wall), layer, 12), 2e-3);
    assert_non_null(
        strstr(try_deck("check", "high", TUBE, text("%s --set incident.wavelet.frequency=4", wall)).err,
               "where the wall is a guess"));
}

TEST(the_echo_in_a_tube_loses_the_share_that_is_given_for_each_band) {
    const double given[] = {0.1, 0.3, 0.7, 0.5};
    const char *run = run_deck(
        TUBE,
        "--set 'boundaries.left={absorption: {2: 0.5, 0.25: 0.1, 0.5: 0.3, 1: 0.7}, incidence: normal}' "
        "--set time.end=60 --set 'output={field: scattered, frequencies: [0.25, 0.5, 1, 2], pictures: "
        "false}'");
    const table transfer = read_table(run, "transfer.csv");
    for (int k = 0; k < COUNT(given); k++)
        assert_near((1 - pow(hypot(cell(transfer, k, 1), cell(transfer, k, 2)), 2)) / given[k], 1, 0.02);
}

/* The mean over a half space is taken here by the midpoint rule. */
TEST(published_coefficients_are_met_at_random_incidence) {
    const double materials[][6] = {{0.02, 0.06, 0.14, 0.37, 0.6, 0.65}, {0.35, 0.25, 0.18, 0.12, 0.07, 0.04},
                                   {0.14, 0.35, 0.55, 0.72, 0.7, 0.65}, {0.01, 0.01, 0.02, 0.02, 0.02, 0.03},
                                   {0.2, 0.55, 0.85, 0.9, 0.9, 0.9},    {0.2, 0.6, 0.8, 0.4, 0.2, 0.15}};
    for (int m = 0; m < COUNT(materials); m++) {
        pdw_lining_datum data[6];
        for (int k = 0; k < 6; k++)
            data[k] = (pdw_lining_datum){125 << k, materials[m][k]};
        pdw_lining lining;
        pdw_lining_misfit misfit;
        assert_int_equal(pdw_lining_fit(PDW_BY_RANDOM_ABSORPTION, 6, data, &lining, &misfit, NULL), PDW_OK);
        for (int k = 0; k < 6; k++) {
            const double complex y = pdw_lining_admittance(&lining, 2 * M_PI * I * (125 << k));
            double mean = 0;
            for (int n = 0; n < 4000; n++) {
                const double cosine = (n + 0.5) / 4000;
                mean += (1 - pow(cabs((cosine - y) / (cosine + y)), 2)) * 2 * cosine / 4000;
            }
            assert_near(mean / materials[m][k], 1, 0.02);
        }
    }
}

#define ROOM                                                                                                 \
    "mesh: {box: {from: [0, 0], to: [2, 1], cells: [4, 3]}, order: 6}\n"                                     \
    "initial: {u: exp(-30*((x - 0.7)^2 + (y - 0.4)^2))}\nreceivers: {at: [1.5, 0.5]}\n"                      \
    "time: {end: 8, scheme: pade8, dt: 0.1}\nsolver: mumps\noutput: {sample: 0.1}\n"
#define LINED                                                                                                \
    "boundaries: {left: {absorption: {0.5: 0.1, 1: 0.5, 2: 0.2}}, top: soft, bottom: {impedance: "           \
    "{resistance: 1, stiffness: 9}}}\n"

TEST(the_walls_hold_energy_and_make_none_and_the_factors_do_not_grow) {
    const char *lined = run_deck(ROOM LINED, "");
    const table falling = read_table(lined, "energy.csv"),
                kept = read_table(
                    run_deck(ROOM "boundaries: {default: {impedance: {mass: 0.3, stiffness: 5}}}\n", ""),
                    "energy.csv");
    for (int row = 1; row < falling.rows; row++) {
        assert_below(cell(falling, row, 1), cell(falling, row - 1, 1));
        assert_near(cell(kept, row, 1) / cell(kept, 0, 1), 1, 1e-11);
    }
    assert_near(summary_number(lined, "factor_memory_bytes"),
                summary_number(run_deck(ROOM "boundaries: {top: soft}\n", ""), "factor_memory_bytes"), 0);
}

TEST(a_checkpoint_holds_the_walls) {
    assert_int_equal(
        try_deck("run", "half", ROOM LINED, "--set time.end=4 --set output.pictures=false").status, 0);
    assert_int_equal(
        try_deck("run", "half", ROOM LINED,
                 "--resume --set output.pictures=false --set boundaries.bottom.impedance.stiffness=8")
            .status,
        2);
    assert_int_equal(try_deck("run", "half", ROOM LINED, "--resume --set output.pictures=false").status, 0);
    assert_below(table_distance(read_table(scratch_path("half"), "traces.csv"),
                                read_table(run_deck(ROOM LINED, ""), "traces.csv")),
                 1e-12);
}

TEST(bad_walls_are_refused_or_warned_of_with_their_line) {
    write_text("active.csv", "1,2,0\n2,-1,1\n");
    write_text("backward.csv", "2,2,0\n1,1,1\n");
    const char *rows = "";
    for (int k = 10; k < 40; k++)
        rows = text("%s%g,1,%g\n", rows, k / 10.0, -k / 10.0);
    write_text("acausal.csv", rows);
    const struct {
        const char *wall, *arguments, *message;
        int status;
    } cases[] = {{"{absorption: [0.1, 30]}", "", "from 0 to 1", 2},
                 {"{absorption: {low: 0.1}}", "", "must be a frequency", 2},
                 {"{absorption: []}", "", "a list by octave", 2},
                 {"{absorption: 0.1, impedance: 3}", "", "absorption", 2},
                 {"{type: soft, absorption: 0.1}", "", "unless the type is impedance", 2},
                 {"{impedance: {resistance: -1}}", "", "passive", 2},
                 {"{impedance: {stiffness: 1}}", "", "needs a 'resistance' or a 'mass'", 2},
                 {"{impedance: {file: active.csv}}", "", "give out energy", 2},
                 {"{impedance: {file: backward.csv}}", "",
                  "backward.csv:2: the first column holds the frequencies", 2},
                 {"{impedance: {mass: 1}}", "--set time.scheme=rk4", "cannot take a wall", 2},
                 {"{impedance: {mass: 1}}", "--set time.scheme=leapfrog-warped", "cannot take a wall", 2},
                 {"{absorption: 1.05}", "", "absorbs at most 0.95", 0},
                 {"{impedance: {file: acausal.csv}}", "", "is off by", 0}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome check = try_deck("check", "bad",
                                       text("mesh: {interval: {from: 0, to: 1}}\ntime: {end: 1}\nsources: "
                                            "{at: 0.5, wavelet: t^4}\nboundaries: {left: %s}\n",
                                            cases[k].wall),
                                       text(LEAN " %s", cases[k].arguments));
        require(check.status == cases[k].status && strstr(check.err, cases[k].message) &&
                    (k == 8 || k == 10 || strstr(check.err, "bad.yaml:4")),
                "%s gave: %s", cases[k].wall, check.err);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resistance_a_mass_and_a_spring_reflect_as_their_impedance_says),
        cmocka_unit_test(the_wall_runs_on_through_the_layers),
        cmocka_unit_test(a_table_of_a_porous_layer_gives_its_echo),
        cmocka_unit_test(the_echo_in_a_tube_loses_the_share_that_is_given_for_each_band),
        cmocka_unit_test(published_coefficients_are_met_at_random_incidence),
        cmocka_unit_test(the_walls_hold_energy_and_make_none_and_the_factors_do_not_grow),
        cmocka_unit_test(a_checkpoint_holds_the_walls),
        cmocka_unit_test(bad_walls_are_refused_or_warned_of_with_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
