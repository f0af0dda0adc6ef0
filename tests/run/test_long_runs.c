/* The field must die away and stay away, however long the run. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <stdbool.h>

static const char *const SCHEMES[] = {"pade4", "ls3-1"};

#define STRATA                                                                                               \
    "mesh: {box: {from: [0, 0], to: [2, 2], cells: [1, 2]}, order: 3}\n"                                     \
    "materials: {default: {density: 'y < 1 ? 2.5 : 1', speed: 'y < 1 ? 2 : 1', q: 'y < 1 ? 80 : 20'}}\n"     \
    "pml: {layers: 1, thickness: 1, strength: 2}\n"                                                          \
    "sources: {at: [0.7, 1.3], wavelet: {type: gaussian, frequency: 0.4}}\n"                                 \
    "receivers: {at: [1.9, 1.9]}\ntime: {end: 50000}\noutput: {sample: 2.5}\n"

static const char SEA[] =
    "mesh: {box: {from: [0, -2], to: [2, 2], cells: [1, 2]}, order: 3}\n"
    "materials: {default: {density: 'y < 0 ? 1000 : 1.2', speed: 'y < 0 ? 1500 : 343'}}\n"
    "pml: {layers: 1, thickness: 2, strength: 2}\n"
    "sources: {at: [0.7, -0.6], wavelet: {type: gaussian, frequency: 100}}\n"
    "receivers: {at: [1.9, 1.9]}\ntime: {end: 200}\noutput: {sample: 0.01}\n";

/* The largest magnitude between two fractions of the rows. */
static double largest(table t, double from, double to) {
    double found = 0;
    for (int row = (int)(from * t.rows); row < to * t.rows; row++)
        found = fmax(found, fabs(cell(t, row, 1)));
    return found;
}

/* The last quarter of the run is below `level` of the peak amplitude, and no louder than the second quarter
 * unless it is round-off. */
static void assert_quiet(const char *run, double level) {
    for (int power = 1; power <= 2; power++) {
        const table t = read_table(run, power == 1 ? "traces.csv" : "energy.csv");
        const double peak = largest(t, 0, 0.25), late = largest(t, 0.75, 1);
        assert_true(peak > 0);
        assert_below(late / peak, pow(level, power));
        assert_below(late, fmax(largest(t, 0.25, 0.5), pow(1e-13, power) * peak));
    }
    assert_null(strstr(summary_warnings(run), "has grown"));
}

/* The Gaussian injects a net volume, which leaves a static field in the layers. */
TEST(lossy_strata_and_air_over_water_are_quiet_after_100000_steps) {
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *steps = text("--set time.scheme=%s --set time.steps=100000", SCHEMES[k]);
        assert_quiet(run_deck(STRATA, steps), 1e-13);
        assert_quiet(run_deck(SEA, steps), 1e-13);
    }
}

TEST(layers_are_quiet_beside_every_wall_with_and_without_loss_and_net_volume) {
    const char *walls[] = {"rigid", "soft", "absorbing", "{type: impedance, impedance: 3}"};
    for (int k = 0; k < 4 * COUNT(walls); k++) {
        const bool lossless = k % 2, no_volume = (k / 2 + k / 4) % 2;
        assert_quiet(
            run_deck(STRATA,
                     text("--set 'time={end: 1500, steps: 3000, scheme: %s}' "
                          "--set 'pml.sides=[left, right, bottom]' --set 'boundaries.top=%s' %s %s",
                          SCHEMES[k / 2 % 2], walls[k / 4], lossless ? "--set materials.default.q=null" : "",
                          no_volume ? "--set sources.wavelet.type=ricker" : "")),
            1e-6);
    }
}

/* A slow plug in a soft duct traps a mode below the duct's cut-off. The layers do not damp its evanescent
 * tail, and what their far ends return of it can feed the mode. */
TEST(a_trapped_mode_that_the_layers_feed_earns_a_warning_that_thicker_layers_end) {
    const char *deck = "mesh: {box: {from: [-1, 0], to: [1, 1], cells: [4, 1]}, order: 6}\n"
                       "materials: {default: {density: 1, speed: 'abs(x) < 0.5 ? 0.9 : 1'}}\n"
                       "boundaries: {default: soft}\n"
                       "pml: {sides: [left, right], layers: 2, thickness: 1, strength: 2}\n"
                       "sources: {at: [0.1, 0.4], wavelet: {type: ricker, frequency: 0.4}}\n"
                       "time: {end: 400, steps: 800, scheme: pade8}\n";
    assert_non_null(strstr(summary_warnings(run_deck(deck, "")), "has grown"));
    const char *thick = run_deck(deck, "--set pml.thickness=8 --set pml.layers=8");
    assert_null(strstr(summary_warnings(thick), "has grown"));
    const table energy = read_table(thick, "energy.csv");
    assert_near(largest(energy, 0.75, 1) / largest(energy, 0.5, 0.75), 1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lossy_strata_and_air_over_water_are_quiet_after_100000_steps),
        cmocka_unit_test(layers_are_quiet_beside_every_wall_with_and_without_loss_and_net_volume),
        cmocka_unit_test(a_trapped_mode_that_the_layers_feed_earns_a_warning_that_thicker_layers_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
