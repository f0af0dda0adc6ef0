/* What walls hold goes with their faces from rank to rank. */
#include "tests/support/check.h"
#include "tests/support/ranks.h"

/* The background is made anew for each end time, which changes its last digits. */
TEST(lined_walls_and_a_layered_background_go_on_under_other_ranks) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
                       "materials: {default: {density: 1, speed: 1 + 0.2*(y < 1)}}\n"
                       "pml: {sides: [left, right, top], thickness: 0.6, layers: 1, strength: 1}\n"
                       "boundaries: {bottom: {absorption: {0.5: 0.2, 1: 0.6, 2: 0.3}}}\n"
                       "incident: {angle: -70, wavelet: {type: ricker, frequency: 0.7}}\n"
                       "sources: {at: [1.5, 0.2], wavelet: {type: ricker, frequency: 0.7}}\n"
                       "receivers: {from: [0, 0], to: [3, 0], count: 7}\n"
                       "time: {end: 7, scheme: pade6, dt: 0.25}\noutput: {sample: 0.25, pictures: false}\n";
    run_on(3, "lined", deck, "--set time.end=4");
    run_on(2, "lined", deck, "--resume --set time.end=5");
    const char *folder = run_on(0, "lined", deck, "--resume"), *unbroken = run_on(0, "lined_once", deck, "");
    assert_below(tables_apart(folder, unbroken, "traces.csv"), 1e-8);
    assert_below(tables_apart(folder, unbroken, "energy.csv"), 1e-8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lined_walls_and_a_layered_background_go_on_under_other_ranks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
