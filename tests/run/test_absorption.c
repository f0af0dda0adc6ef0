/* Absorption in decibels, measured from the spectra of two traces. */
#include "acoustics/absorption.h"
#include "tests/support/check.h"
#include "tests/support/strata.h"

/* Short, so that the phase between the receivers stays below pi. */
static const char LINE[] = "mesh: {interval: {from: 0, to: 0.4, cells: 2}, order: 10}\n"
                           "materials:\n"
                           "  default: {density: 3, speed: 2}\n"
                           "attenuation: {band: [0.2, 5], reference: 1}\n"
                           "boundaries: {default: absorbing}\n"
                           "pml: {sides: right, layers: 3, thickness: 0.6, strength: 4}\n"
                           "sources: {at: 0, wavelet: {type: ricker, frequency: 2}}\n"
                           "receivers: [{at: 0.2}, {at: 0.3}]\n"
                           "time: {end: 30, scheme: pade10, steps: 600}\noutput: {sample: 0.025}\n";

/* The wavenumber times the distance between the two receivers. */
static double complex phase_between(table traces, double frequency) {
    double complex sums[2] = {0};
    for (int row = 0; row < traces.rows; row++)
        for (int k = 0; k < 2; k++)
            sums[k] += cell(traces, row, 1 + k) * cexp(-2 * M_PI * I * frequency * cell(traces, row, 0));
    return I * clog(sums[1] / sums[0]);
}

static double decibels_between(table traces, double frequency) {
    return -20 / M_LN10 * cimag(phase_between(traces, frequency));
}

TEST(the_measured_loss_follows_the_law_and_the_speed_holds_at_the_reference) {
    const struct {
        const char *law;
        double at_one, power;
    } cases[] = {{"{db: 0.1, frequency: 7, power: 0}", 0.1, 0},
                 {"{db: 0.8, frequency: 4, power: 0.5}", 0.4, 0.5},
                 {"{db: 3, frequency: 2}", 1.5, 1},
                 {"{db: 1, frequency: 1, power: 1.5}", 1, 1.5},
                 {"{db: 0.4, frequency: 2, power: 2}", 0.1, 2},
                 {"{db_per_wavelength: 0.8}", 0.4, 1}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *run = run_deck(LINE, text("--set 'materials.default.absorption=%s'", cases[k].law));
        assert_null(strstr(summary_warnings(run), "absorption"));
        const table traces = read_table(run, "traces.csv");
        for (int n = 0; n <= 20; n++) {
            const double f = 0.2 * pow(25, n / 20.0);
            assert_near(decibels_between(traces, f) / (0.1 * cases[k].at_one * pow(f, cases[k].power)), 1,
                        0.02);
        }
        assert_near(2 * M_PI * 0.1 / creal(phase_between(traces, 1)), 2, 1e-4);
    }
}

/* The loss along a ray is the integral of the decibels, whatever the speed; the impedance is uniform. */
TEST(the_decibels_and_the_speed_may_vary) {
    const char *ramp = "min(max(x - 3, 0), 2)";
    const char *deck = text("mesh: {interval: {from: 0, to: 8}}\npml: true\n"
                            "materials: {default: {speed: 2 + %s/2, density: 1/(2 + %s/2),\n"
                            "  absorption: {db: 0.1 + 0.1*%s, frequency: 2, power: 1.3}}}\n"
                            "sources: {at: 1, wavelet: {type: ricker, frequency: 3}}\n"
                            "receivers: [{at: 2}, {at: 7}]\ntime: {end: 8, tolerance: 1e-5}\n",
                            ramp, ramp, ramp);
    const table traces = read_table(run_deck(deck, ""), "traces.csv");
    for (int f = 2; f <= 6; f++)
        assert_near(decibels_between(traces, f) / ((0.1 + 0.4 + 0.6) * pow(f / 2.0, 1.3)), 1, 0.02);
}

TEST(one_set_of_rates_serves_unlike_laws_and_a_constant_q) {
    const pdw_material materials[] = {{.absorption = {true, false, 1, 2}},
                                      {.absorption = {true, false, 1, 1.2}},
                                      {.absorption = {true, false, 1, 0.3}},
                                      {0}};
    const double lowest[] = {300, 12, 100, 30};
    const pdw_relaxation relaxation = pdw_absorption_design(&(pdw_band){0.05, 5, 1}, 4, materials, lowest);
    assert_in_range(relaxation.count, 4, 8);
    static pdw_solid_table kept;
    for (int k = 0; k < 4 * 6; k++) {
        const pdw_absorption *law = &materials[k % 4].absorption;
        const double quality = lowest[k % 4] * pow(1.9, floor(k / 4.0));
        const pdw_solid solid = pdw_absorption_look_up(&kept, &relaxation, law, quality);
        for (int l = 0; l < relaxation.count; l++)
            assert_true(solid.strengths[l] >= 0);
        for (int n = 0; n <= 200; n++) {
            const double f = 0.05 * pow(100, n / 200.0);
            const double complex rho = relaxed_rho(&relaxation, &solid, 2 * M_PI * I * f);
            if (law->is_given)
                assert_near(-2 * quality * cimag(csqrt(rho)) / pow(f, law->power - 1), 1, 0.02);
            else
                assert_near(-creal(rho) / cimag(rho) / quality, 1, 0.01);
        }
    }
}

TEST(a_fit_that_misses_is_warned_of_and_bad_laws_are_refused) {
    const char *const cases[][2] = {
        {"{db: 8, frequency: 1, power: 2}", "bad.yaml:3: the absorption of 'default' is off by"},
        {"{db: 1e5, frequency: 1}", "bad.yaml:3: no passive medium absorbs"},
        {"{db: 1, frequency: 1, power: 2.5}", "from 0 to 2"},
        {"{db: 1}", "frequency"},
        {"{db: -1, frequency: 1}", "positive"},
        {"{db: x - 0.1, frequency: 1}", "positive"},
        {"{db_per_wavelength: 1, power: 2}", "with db_per_wavelength"},
        {"3", "expected {db"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run =
            try_deck("check", "bad", LINE, text("--set 'materials.default.absorption=%s'", cases[k][0]));
        assert_int_equal(run.status, k ? 2 : 0);
        assert_non_null(strstr(run.err, cases[k][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_measured_loss_follows_the_law_and_the_speed_holds_at_the_reference),
        cmocka_unit_test(the_decibels_and_the_speed_may_vary),
        cmocka_unit_test(one_set_of_rates_serves_unlike_laws_and_a_constant_q),
        cmocka_unit_test(a_fit_that_misses_is_warned_of_and_bad_laws_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
