/* Materials with a quality factor, from deck to traces. */
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/strata.h"

static const char *const SCHEMES[] = {"--set time.scheme=pade12 --set time.steps=80",
                                      "--set time.scheme=ls9-2 --set time.steps=100"};
static const pdw_band BAND = {0.05, 5, 1, 0};

#define PULSE "attenuation: {band: [0.05, 5], reference: 1}\ntime: {end: 8}\noutput: {sample: 0.04}\n"

static const char LINE[] = PULSE "mesh: {interval: {from: 0, to: 8, cells: 16}, order: 12}\n"
                                 "materials: {default: {density: 3, speed: 2, q: 20}}\n"
                                 "pml: {layers: 3, thickness: 1.5, strength: 3.5}\n"
                                 "sources: {at: 2, wavelet: {type: ricker, frequency: 1}}\n"
                                 "receivers: [{at: 0.3}, {at: 7.7, velocity: true}]\n";

static const char PLANE[] = PULSE "mesh: {box: {from: [0, 0], to: [4, 3], cells: [4, 3]}, order: 12}\n"
                                  "materials: {default: {density: 3, speed: 2, q: 20}}\n"
                                  "pml: {layers: 2, thickness: 2, strength: 3}\n"
                                  "sources: {at: [0.8, 0.7], wavelet: {type: ricker, frequency: 1}}\n"
                                  "receivers: {at: [3.6, 2.7], velocity: true}\n";

static strata on_line(int count, const stratum *layers, double lowest_quality) {
    return (strata){count, layers, .relaxation = pdw_relaxation_design(&BAND, lowest_quality),
                    .source = {0, 2}, .frequency = 1};
}

static double line_error(table traces, const strata *medium) {
    return fmax(column_error(traces, 1, strata_trace(medium, 0, 0.3, PRESSURE, traces)),
                fmax(column_error(traces, 2, strata_trace(medium, 0, 7.7, PRESSURE, traces)),
                     column_error(traces, 3, strata_trace(medium, 0, 7.7, VELOCITY_Y, traces))));
}

static strata in_plane(int count, const stratum *layers) {
    return (strata){count,
                    layers,
                    .period = 30,
                    .relaxation = pdw_relaxation_design(&BAND, 20),
                    .source = {0.8, 0.7},
                    .frequency = 1};
}

static double plane_error(table traces, const strata *medium) {
    double worst = 0;
    for (component kind = PRESSURE; kind <= VELOCITY_Y; kind++)
        worst =
            fmax(worst, column_error(traces, 1 + (int)kind, strata_trace(medium, 3.6, 2.7, kind, traces)));
    return worst;
}

static table traces_of(const char *deck, const char *scheme, const char *arguments) {
    return read_table(run_deck(deck, text("%s %s", scheme, arguments)), "traces.csv");
}

static double quality_of(double complex rho) {
    return -creal(rho) / cimag(rho);
}

TEST(q_holds_to_one_percent_over_two_decades_for_every_q_from_the_lowest_up) {
    const double qualities[] = {5, 8, 20, 60, 200, 1000};
    for (int lowest = 0; lowest < COUNT(qualities); lowest++) {
        const pdw_relaxation relaxation = pdw_relaxation_design(&BAND, qualities[lowest]);
        assert_in_range(relaxation.count, 4, 5);
        for (int k = lowest; k < COUNT(qualities); k++) {
            const pdw_solid solid = pdw_solid_fit(&relaxation, qualities[k]);
            for (int n = 0; n <= 500; n++) {
                const double omega = 2 * M_PI * BAND.low * pow(100, n / 500.0);
                assert_near(quality_of(relaxed_rho(&relaxation, &solid, I * omega)) / qualities[k], 1, 0.01);
            }
            assert_near(creal(csqrt(relaxed_rho(&relaxation, &solid, 2 * M_PI * I * BAND.reference))), 1,
                        1e-14);
        }
    }
}

static double complex spectrum(table traces, int column, double omega) {
    double complex sum = 0;
    for (int row = 0; row < traces.rows; row++)
        sum += cell(traces, row, column) * cexp(-I * omega * cell(traces, row, 0));
    return sum;
}

/* The ratio of the spectra of two traces, a distance d apart, is exp(-i omega d sqrt(rho / mu)). */
TEST(q_measured_between_two_receivers_is_the_given_one_over_two_decades) {
    const char *deck = "mesh: {interval: {from: 0, to: 0.2, cells: 2}, order: 10}\n"
                       "attenuation: {band: [0.05, 5]}\n"
                       "boundaries: {default: absorbing}\n"
                       "pml: {sides: right, layers: 3, thickness: 0.3, strength: 4}\n"
                       "sources: {at: 0, wavelet: {type: gaussian, frequency: 3}}\n"
                       "receivers: [{at: 0.1}, {at: 0.15}]\n"
                       "time: {end: 80, steps: 2000}\noutput: {sample: 0.025}\n";
    const double qualities[] = {5, 30, 200, 1000};
    for (int k = 0; k < COUNT(qualities); k++) {
        const table traces =
            traces_of(deck, k % 2 ? "--set time.scheme=ls9-2" : "--set time.scheme=pade10",
                      text("--set 'materials.default={rho: 1, mu: 1, q: %g}'", qualities[k]));
        for (int n = 0; n <= 20; n++) {
            const double omega = 2 * M_PI * 0.05 * pow(100, n / 20.0);
            const double complex slowness =
                I * clog(spectrum(traces, 2, omega) / spectrum(traces, 1, omega)) / (omega * 0.05);
            assert_near(quality_of(slowness * slowness) / qualities[k], 1, 0.01);
            if (n == 10)
                assert_near(creal(slowness), 1, 1e-6);
        }
    }
}

TEST(the_sum_over_wavenumbers_gives_the_lossless_point_source) {
    const table traces = traces_of(LINE, SCHEMES[0], "");
    const strata medium = in_plane(1, &(stratum){3, 3, 2, 0});
    const double *sum = strata_trace(&medium, 3.6, 2.7, PRESSURE, traces);
    for (int row = 0; row < traces.rows; row++)
        assert_near(sum[row],
                    free_space_pressure((pulse){RICKER, 1, 1.8}, 3, 2, hypot(2.8, 2), cell(traces, row, 0)),
                    1e-9);
}

TEST(a_point_source_on_a_line_is_the_viscoacoustic_one) {
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table traces = traces_of(LINE, SCHEMES[k], "");
        strata medium = on_line(1, &(stratum){8, 3, 2, 20}, 20);
        assert_below(line_error(traces, &medium), 1e-7);
        medium.relaxation.count = 0;
        assert_below(line_error(traces, &medium), 5e-3);
    }
}

TEST(a_point_source_in_the_plane_is_the_viscoacoustic_one) {
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table traces = traces_of(PLANE, SCHEMES[k], "");
        strata medium = in_plane(1, &(stratum){3, 3, 2, 20});
        assert_below(plane_error(traces, &medium), 1e-6);
        medium.relaxation.count = 0;
        assert_below(plane_error(traces, &medium), 5e-3);
    }
}

/* The exact solution takes the profile as thin layers, with an error that falls as their thickness squared.
 */
TEST(q_may_vary_within_elements) {
    enum { SLICES = 500 };
    stratum slices[SLICES + 2] = {{3, 3, 2, 10}, [SLICES + 1] = {8, 3, 2, 50}};
    for (int k = 0; k < SLICES; k++)
        slices[k + 1] = (stratum){3 + 2.0 * (k + 1) / SLICES, 3, 2, 30 - 20 * cos(M_PI * (k + 0.5) / SLICES)};
    const strata medium = on_line(COUNT(slices), slices, 10);
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *profile = "--set 'materials.default.q=30 - 20*cos(pi/2*min(max(x - 3, 0), 2))'";
        assert_below(line_error(traces_of(LINE, SCHEMES[k], profile), &medium), 1e-6);
    }
}

TEST(a_lossy_region_may_border_a_lossless_one) {
    write_text("halves.geo", "Point(1) = {0, 0, 0}; Point(2) = {4, 0, 0}; Line(1) = {1, 2};\n"
                             "Transfinite Curve{1} = 5;\n"
                             "a[] = Extrude{0, 2, 0}{Curve{1}; Layers{2}; Recombine;};\n"
                             "b[] = Extrude{0, 1, 0}{Curve{a[0]}; Layers{1}; Recombine;};\n"
                             "Physical Surface(\"mud\") = {a[1]}; Physical Surface(\"rock\") = {b[1]};\n");
    const strata medium = in_plane(2, (stratum[]){{2, 3, 2, 20}, {3, 5, 2.5, 0}});
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table traces =
            traces_of(PLANE, SCHEMES[k],
                      "--set 'mesh={file: halves.geo, order: 12}' --set 'materials={"
                      "mud: {density: 3, speed: 2, q: 20}, rock: {density: 5, speed: 2.5}}'");
        assert_below(plane_error(traces, &medium), 1e-6);
    }
}

TEST(leapfrog_converges_to_the_same_traces_at_second_order) {
    const strata medium = on_line(1, &(stratum){8, 3, 2, 20}, 20);
    const char *leapfrog = "--set time.scheme=leapfrog";
    const double coarse = line_error(traces_of(LINE, leapfrog, "--set time.steps=8000"), &medium),
                 fine = line_error(traces_of(LINE, leapfrog, "--set time.steps=16000"), &medium);
    assert_below(fine, 1e-4);
    assert_near(coarse / fine, 4, 0.05);
}

#define CLOSED_BOX                                                                                           \
    "mesh: {box: {from: [0, 0], to: [2, 1], cells: [4, 3]}, order: 6}\n"                                     \
    "materials: {default: {density: 1 + x, speed: 2 - y, q: 10 + 50*x*y}}\n"                                 \
    "initial: {u: exp(-8*((x - 0.7)^2 + (y - 0.4)^2)), v: [0, sin(pi*y)]}\ntime: {end: 20}\n"

TEST(the_energy_of_a_closed_lossy_box_never_rises) {
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table energy = read_table(run_deck(CLOSED_BOX, SCHEMES[k]), "energy.csv");
        for (int row = 1; row < energy.rows; row++)
            assert_below(cell(energy, row, 1), cell(energy, row - 1, 1));
        assert_below(cell(energy, energy.rows - 1, 1), 0.6 * cell(energy, 0, 1));
    }
}

/* With MUMPS, since the size of the supernodal factors depends on their values. */
TEST(the_factors_do_not_grow_with_the_mechanisms) {
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *lossless = run_deck(
                       CLOSED_BOX, text("%s --set solver=mumps --set materials.default.q=null", SCHEMES[k])),
                   *lossy = run_deck(
                       CLOSED_BOX, text("%s --set solver=mumps --set attenuation.mechanisms=7", SCHEMES[k]));
        assert_true(summary_number(lossy, "mechanisms") == 7);
        assert_true(summary_number(lossless, "factor_memory_bytes") > 0);
        assert_near(summary_number(lossy, "factor_memory_bytes"),
                    summary_number(lossless, "factor_memory_bytes"), 0);
    }
}

TEST(too_few_mechanisms_earn_a_warning) {
    const char *run = run_deck(LINE, text("%s --set attenuation.mechanisms=2", SCHEMES[0]));
    assert_non_null(strstr(summary_warnings(run), "raise attenuation.mechanisms"));
}

TEST(more_mechanisms_than_a_narrow_band_can_use_are_dropped) {
    const pdw_relaxation relaxation = pdw_relaxation_design(&(pdw_band){20, 30, 25, 12}, 30);
    assert_in_range(relaxation.count, 2, 11);
    assert_below(pdw_solid_fit(&relaxation, 30).misfit, 1e-6);
}

TEST(a_q_that_no_passive_medium_has_is_refused) {
    const outcome run = try_deck("run", "active", LINE, "--set materials.default.q=0.5");
    assert_int_equal(run.status, 2);
    assert_non_null(strstr(run.err, "no passive medium"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(q_holds_to_one_percent_over_two_decades_for_every_q_from_the_lowest_up),
        cmocka_unit_test(q_measured_between_two_receivers_is_the_given_one_over_two_decades),
        cmocka_unit_test(the_sum_over_wavenumbers_gives_the_lossless_point_source),
        cmocka_unit_test(a_point_source_on_a_line_is_the_viscoacoustic_one),
        cmocka_unit_test(a_point_source_in_the_plane_is_the_viscoacoustic_one),
        cmocka_unit_test(q_may_vary_within_elements),
        cmocka_unit_test(a_lossy_region_may_border_a_lossless_one),
        cmocka_unit_test(leapfrog_converges_to_the_same_traces_at_second_order),
        cmocka_unit_test(the_energy_of_a_closed_lossy_box_never_rises),
        cmocka_unit_test(the_factors_do_not_grow_with_the_mechanisms),
        cmocka_unit_test(too_few_mechanisms_earn_a_warning),
        cmocka_unit_test(more_mechanisms_than_a_narrow_band_can_use_are_dropped),
        cmocka_unit_test(a_q_that_no_passive_medium_has_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
