/* Decks that are easy to get wrong in silence, each against an exact solution or for its message. */
#include "output/npy.h"
#include "tests/run/jobs.h"
#include "tests/support/cylinder.h"
#include "tests/support/strata.h"

#define WATER                                                                                                \
    "materials: {default: {density: 1000, speed: 1500}}\npml: true\n"                                        \
    "time: {end: 0.7, tolerance: 1e-3}\n"
#define SOURCE "wavelet: {type: ricker, frequency: 10}"

static const char *const BOX =
    WATER "mesh: {box: {from: [0, 0], to: [1000, 600]}}\n"
          "sources: [{at: [430, 310], " SOURCE "}]\nreceivers: [{at: [830, 310]}]\n";
static const char *const LINE = WATER "mesh: {interval: {from: 0, to: 1000}}\n"
                                      "sources: [{at: 200, " SOURCE "}]\nreceivers: [{at: 50}]\n";
static const pulse TEN_HERTZ = {RICKER, 10, 0.18};

typedef struct {
    const char *folder;
    table traces;
    double end;
} run;

static run solve(const char *deck, const char *arguments) {
    const char *folder = run_deck(deck, arguments);
    return (run){folder, read_table(folder, "traces.csv"), summary_number(folder, "end")};
}

static void assert_meets(run r, int column, const double *exact) {
    assert_below(column_error(r.traces, column, exact), summary_number(r.folder, "tolerance"));
    assert_string_equal(summary_warnings(r.folder), "[]");
}

static void assert_meets_signal(run r, exact_signal exact) {
    assert_meets(r, 1, signal_trace(&exact, PRESSURE, r.traces));
}

static const double *free_trace(run r, pulse wavelet, double density, double speed, double distance) {
    double *exact = keep_numbers(r.traces.rows);
    for (int row = 0; row < r.traces.rows; row++)
        exact[row] = free_space_pressure(wavelet, density, speed, distance, cell(r.traces, row, 0));
    return exact;
}

static void assert_warns(const char *arguments, const char *words) {
    assert_ends_with(try_deck("check", "checked", BOX, arguments), 0, words);
}

/* Layers */

TEST(a_wave_grazes_the_layer_of_a_long_box) {
    const run r =
        solve(BOX, "--set 'mesh.box={from: [0, 0], to: [3000, 240], cells: [100, 8]}' --set time.end=3 "
                   "--set 'sources.0.at=[120, 220]' --set 'receivers.0.at=[2620, 220]'");
    assert_meets(r, 1, free_trace(r, TEN_HERTZ, 1000, 1500, 2500));
}

TEST(a_box_is_far_smaller_than_the_wavelength) {
    const run r = solve("mesh: {box: {from: [0, 0], to: [0.2, 0.2]}}\npml: true\n"
                        "materials: {default: {density: 1.2, speed: 343}}\nreceivers: [{at: [0.17, 0.1]}]\n"
                        "sources: [{at: [0.06, 0.1], wavelet: {type: ricker, frequency: 20}}]\n"
                        "time: {end: 0.3, tolerance: 1e-5}\n",
                        "");
    assert_meets(r, 1, free_trace(r, (pulse){RICKER, 20, 0.09}, 1.2, 343, 0.11));
}

TEST(a_shaped_source_is_cut_off_at_the_layer) {
    assert_warns("--set 'sources=[{shape: exp(-((x-30)^2+(y-310)^2)/40^2), " SOURCE "}]'", "PML");
    assert_warns("--set 'initial.u=exp(-((x-150)^2+(y-310)^2)/100^2)'",
                 "1.1e-01 of its peak where the PML begins");
}

TEST(a_side_that_is_not_quite_straight_gets_a_layer_or_is_named) {
    const char *script =
        write_text("tilted.geo", "Point(1)={0,0,0,80}; Point(2)={1000,0,0,80};\n"
                                 "Point(3)={1000,600.01,0,80}; Point(4)={0,600,0,80};\n"
                                 "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,1};\n"
                                 "Curve Loop(1)={1:4}; Plane Surface(1)={1};\n");
    const outcome tried = try_deck(
        "run", "tilted", BOX, text("--quiet " LEAN " --set 'mesh={file: %s}' --set time.end=0.9", script));
    if (strstr(tried.err, "top"))
        return;
    const run r = {scratch_path("tilted"), read_table(scratch_path("tilted"), "traces.csv")};
    assert_meets(r, 1, free_trace(r, TEN_HERTZ, 1000, 1500, 400));
}

/* Sources and receivers */

TEST(receivers_lie_beside_a_source) {
    const run r =
        solve(BOX, "--set 'receivers=[{at: [432, 310]}, {at: [440, 310]}]' --set time.tolerance=1e-6");
    assert_meets(r, 1, free_trace(r, TEN_HERTZ, 1000, 1500, 2));
    assert_meets(r, 2, free_trace(r, TEN_HERTZ, 1000, 1500, 10));
}

TEST(a_receiver_on_a_source_has_no_right_value) {
    assert_warns("--set 'receivers.0.at=[430, 310]'", "receiver_0");
}

/* From outside, exp(-r^2 / a^2) is a point source of the strength pi a^2 exp((a p / 2 c)^2). */
static void narrow_bell(const void *context, double complex p, double complex out[3]) {
    (void)context;
    free_space_add(1000, 1500, 400, 0, 25 * M_PI, p, out);
    out[PRESSURE] *= cexp(25 * p * p / (4 * 1500 * 1500));
}

TEST(a_source_is_far_narrower_than_an_element) {
    const char *forms[] = {"value: exp(-((x-430)^2+(y-310)^2)/25)*exp(-(30*(t-0.18))^2)",
                           "shape: exp(-((x-430)^2+(y-310)^2)/25), wavelet: exp(-(30*(t-0.18))^2)"};
    for (int k = 0; k < COUNT(forms); k++) {
        const run r = solve(BOX, text("--set 'sources=[{%s}]'", forms[k]));
        assert_meets_signal(r, laplace_invert((pulse){GAUSSIAN, 30 / M_PI, 0.18}, r.end, narrow_bell, NULL));
        assert_below(summary_number(r.folder, "unknowns"), 1e5);
    }
}

/* Rayleigh's integral: each piece of a piston in a rigid wall is a point source and its image. */
static void piston(const void *context, double complex p, double complex out[3]) {
    (void)context;
    for (int k = 0; k < 40; k++)
        free_space_add(1000, 1500, 0.0012 + 0.0002 * (k + 0.5) / 40, 0.015, 2 * 0.0002 / 40, p, out);
}

TEST(an_aperture_is_far_narrower_than_an_element) {
    const run r = solve(
        BOX,
        "--set 'mesh.box={from: [-0.015, 0], to: [0.015, 0.02]}' --set sources=null --set time.end=2e-5 "
        "--set 'pml={sides: [left, right, top]}' --set 'receivers.0.at=[0, 0.015]' "
        "--set 'boundaries.bottom={type: flux, value: (abs(x-0.0013) < 0.0001)*exp(-(1.5e6*(t-4e-6))^2)}'");
    assert_meets_signal(r, laplace_invert((pulse){GAUSSIAN, 1.5e6 / M_PI, 4e-6}, r.end, piston, NULL));
}

/* On a line, by d'Alembert's solution: a plane would need tens of millions of nodes. */
TEST(a_narrow_initial_field_is_found) {
    const run r = solve(LINE, "--set sources=null --set time.end=0.3 --set receivers.0.at=630 --set "
                              "'initial.u=exp(-(x-430)^2/0.25)'");
    double *exact = keep_numbers(r.traces.rows);
    for (int row = 0; row < r.traces.rows; row++)
        exact[row] = exp(-pow(200 - 1500 * cell(r.traces, row, 0), 2) / 0.25) / 2;
    assert_meets(r, 1, exact);
}

/* The ramp is the integral of a Gaussian. */
static void ramp(const void *context, double complex p, double complex out[3]) {
    (void)context;
    free_space_add(1000, 1500, 400, 0, 1 / (0.03 * sqrt(M_PI)), p, out);
    out[PRESSURE] /= p;
}

TEST(a_wavelet_rises_and_stays) {
    const run r =
        solve(BOX, "--set 'sources.0.wavelet=0.5+0.5*erf((t-0.15)/0.03)' --set time.tolerance=1e-2");
    assert_meets_signal(r, laplace_invert((pulse){GAUSSIAN, 1 / (0.03 * M_PI), 0.15}, r.end, ramp, NULL));
}

TEST(a_drive_that_does_nothing_is_named) {
    assert_warns("--set 'pml={sides: [left, right, bottom]}' --set boundaries.top=soft --set "
                 "'sources.0.at=[430, 600]'",
                 "sources.0");
    assert_warns("--set 'sources=[{shape: x > 2000, " SOURCE "}]'", "sources.0");
}

/* Media */

/* A profile as many thin strata from `low` to `high`, whose error falls with the square of their thickness.
 */
static strata slice(double low, double high, stratum (*profile)(double x), double source) {
    enum { SLICES = 6000 };
    static stratum slices[SLICES];
    for (int k = 0; k < SLICES; k++) {
        slices[k] = profile(low + (high - low) * (k + 0.5) / SLICES);
        slices[k].top = low + (high - low) * (k + 1) / SLICES;
    }
    slices[SLICES - 1].top = 1e4;
    return (strata){SLICES, slices, .source = {0, source}};
}

static stratum steep_profile(double x) {
    return (stratum){0, 1000, 2000 + 500 * tanh((x - 507) / 3)};
}

TEST(the_speed_rises_steeply) {
    const run r = solve(
        LINE,
        "--set 'materials.default.speed=2000+500*tanh((x-507)/3)' --set 'time={end: 0.9, tolerance: 1e-4}'");
    const strata medium = slice(460, 560, steep_profile, 200);
    assert_meets_signal(r, strata_signal(&medium, TEN_HERTZ, 0, 50, r.end));
}

/* A grid of 401 samples that is `inside` from `first` to `last`, and `outside` elsewhere. */
static const char *slab_grid(int first, int last, double inside, double outside, double spacing) {
    pdw_error error;
    double values[401];
    for (int k = 0; k < COUNT(values); k++)
        values[k] = k >= first && k <= last ? inside : outside;
    assert_ok(pdw_npy_write(scratch_path("slab.npy"), 1, (size_t[]){COUNT(values)}, values, &error));
    return text("{file: %s, spacing: %g}", scratch_path("slab.npy"), spacing);
}

/* The share of `inside` in its interpolant, whose cubics are flat at both ends. */
static double slab_share(int first, int last, double index) {
    const double s = fmin(fmax(fmin(index - first, last - index) + 1, 0), 1);
    return s * s * (3 - 2 * s);
}

static stratum bone_profile(double x) {
    return (stratum){0, 1000, 1500 + 1300 * slab_share(121, 147, x / 2.5e-4)};
}

TEST(a_grid_holds_a_slab_of_bone) {
    const run r = solve(
        LINE, text("--set mesh.interval.to=0.1 --set 'materials.default.speed=%s' --set receivers.0.at=0.07 "
                   "--set 'sources=[{at: 0.01, wavelet: {type: burst, frequency: 5e5}}]' "
                   "--set 'time={end: 8e-5, tolerance: 1e-4}'",
                   slab_grid(121, 147, 2800, 1500, 2.5e-4)));
    const strata medium = slice(119 * 2.5e-4, 149 * 2.5e-4, bone_profile, 0.01);
    assert_meets_signal(r, strata_signal(&medium, (pulse){BURST, 5e5, 9.9 / 5e5, 3}, 0, 0.07, r.end));
}

static stratum lossy_profile(double x) {
    return (stratum){0, 1000, 1500, 1 / (1e-6 + (0.2 - 1e-6) * slab_share(16, 21, x / 25))};
}

TEST(a_grid_holds_a_lossy_slab) {
    const run r =
        solve(LINE, text("--set 'materials.default.q=%s' --set receivers.0.at=800 --set time.end=0.9 "
                         "--set 'attenuation={band: [1, 40], reference: 10, mechanisms: 5}'",
                         slab_grid(16, 21, 5, 1e6, 25)));
    strata medium = slice(350, 575, lossy_profile, 200);
    medium.relaxation =
        pdw_relaxation_design(&(pdw_band){.low = 1, .high = 40, .reference = 10, .mechanisms = 5}, 5);
    assert_meets_signal(r, strata_signal(&medium, TEN_HERTZ, 0, 800, r.end));
}

TEST(a_bubble_is_far_smaller_than_an_element) {
    const run r = solve(BOX, "--set 'materials.default.density=\"hypot(x-600, y-300) < 6 ? 1.2 : 1000\"'");
    const cylinder bubble = {{600, 300}, 6, {1000, 1.2}, {1500, 1500}, {430, 310}, .receiver = {830, 310}};
    assert_meets_signal(r, laplace_invert(TEN_HERTZ, r.end, cylinder_response, &bubble));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wave_grazes_the_layer_of_a_long_box),
        cmocka_unit_test(a_box_is_far_smaller_than_the_wavelength),
        cmocka_unit_test(a_shaped_source_is_cut_off_at_the_layer),
        cmocka_unit_test(a_side_that_is_not_quite_straight_gets_a_layer_or_is_named),
        cmocka_unit_test(receivers_lie_beside_a_source),
        cmocka_unit_test(a_receiver_on_a_source_has_no_right_value),
        cmocka_unit_test(a_source_is_far_narrower_than_an_element),
        cmocka_unit_test(an_aperture_is_far_narrower_than_an_element),
        cmocka_unit_test(a_narrow_initial_field_is_found),
        cmocka_unit_test(a_wavelet_rises_and_stays),
        cmocka_unit_test(a_drive_that_does_nothing_is_named),
        cmocka_unit_test(the_speed_rises_steeply),
        cmocka_unit_test(a_grid_holds_a_slab_of_bone),
        cmocka_unit_test(a_grid_holds_a_lossy_slab),
        cmocka_unit_test(a_bubble_is_far_smaller_than_an_element),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
