/* Spectra at receivers, against the exact transmission through a slab. */
#include "tests/run/jobs.h"

#include <complex.h>

#define SLAB                                                                                                 \
    "mesh: {interval: {from: 0, to: 3}}\nboundaries: {default: absorbing}\n"                                 \
    "materials: {default: {density: 'abs(x - 1.5) < 0.5 ? 3 : 1', speed: 1}}\n"                              \
    "sources: {at: 0.5, wavelet: {type: ricker, frequency: 1, amplitude: 7}}\ntime: {end: 30}\ntolerance: "  \
    "1e-6\n"                                                                                                 \
    "receivers: [{name: front, at: 0.25, velocity: true}, {name: back, at: 2.5}]\n"

/* A unit source sends 1/2 each way. The slab has the thickness 1 and three times the impedance. */
TEST(a_slab_has_its_exact_levels_phases_and_loss) {
    for (int k = 0; k < 2; k++) {
        const char *folder =
            run_deck(text(SLAB "output: {spectrum: {frequencies: [{from: 1, to: 2, count: 21}, "
                               "{from: 0.2, to: 0.8, count: 3, log: true}], reference: %s}}",
                          k ? "front" : "0.5"),
                     "");
        const table levels = read_table(folder, "spectrum.csv"),
                    loss = read_table(folder, "transmission_loss.csv");
        assert_string_equal(levels.header, "frequency,front_db,front_degrees,back_db,back_degrees");
        assert_int_equal(loss.rows, 24);
        assert_false(has_file(folder, "frequencies.pvd"));
        for (int row = 0; row < levels.rows; row++) {
            const double f = row < 3 ? 0.2 * (1 << row) : 1 + (row - 3) / 20.0, w = 2 * M_PI * f;
            const double complex through = 1 / (cos(w) + I * (3 + 1 / 3.0) / 2 * sin(w)),
                                 echo = I * (3 - 1 / 3.0) / 2 * sin(w) * through,
                                 exact[] = {cexp(-I * w / 4) * (1 + echo * cexp(-I * w)) / 2,
                                            through * cexp(-I * w) / 2};
            assert_near(cell(levels, row, 0), f, 1e-14);
            for (int r = 0; r < 2; r++)
                assert_below(cabs(pow(10, cell(levels, row, 1 + 2 * r) / 20) *
                                      cexp(I * cell(levels, row, 2 + 2 * r) * M_PI / 180) -
                                  exact[r]),
                             1e-5);
            assert_near(cell(loss, row, 2), 20 * log10((k ? cabs(exact[0]) : 0.5) / cabs(exact[1])), 1e-4);
        }
    }
}

TEST(a_spectrum_that_cannot_be_trusted_is_refused_or_warned_of) {
    const struct {
        const char *output, *arguments;
        int status;
        const char *words;
    } cases[] = {
        {"spectrum: {frequencies: 1, reference: side}", "", 2, "bad.yaml:8: output.spectrum.reference"},
        {"spectrum: {frequencies: {from: 1, to: 1, count: 2}}", "", 2, "repeated"},
        {"spectrum: {frequencies: 1}", "--set receivers=null", 2, "needs receivers"},
        {"spectrum: {frequencies: 2}, sample: 0.3", "", 2, "bad.yaml:8: samples that are 0.3 apart"},
        {"spectrum: {frequencies: 1}, sample: 0.3", "", 0, "aliased"},
        {"spectrum: {frequencies: 1}", "--set time.end=5", 0, "cut short"},
        {"spectrum: {frequencies: [1, 4.5]}", "", 0, "no more than its error"},
        {"spectrum: {frequencies: 1}",
         "--set materials.default.density=1 --set boundaries.right=soft --set tolerance=1e-3", 0,
         "no more than its error"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(try_deck("run", "bad", text(SLAB "output: {%s}", cases[k].output),
                                  text(LEAN " %s", cases[k].arguments)),
                         cases[k].status, cases[k].words);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slab_has_its_exact_levels_phases_and_loss),
        cmocka_unit_test(a_spectrum_that_cannot_be_trusted_is_refused_or_warned_of)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
