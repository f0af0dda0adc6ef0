/* The weights that undo leapfrog's dispersion, against the C library's Bessel functions and pure tones. */
#include "schemes/warp.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

static const double TIMES[] = {0, 1e-9, 0.3, 7, 61.5, 333.3, 1500.1, 20000.7, 3e6};
static const pdw_warp WARPS[] = {{0.02, 9}, {0.3, 9}, {0.15, 18}, {PDW_WARP_MOST_BAND, 25}};

TEST(the_weights_near_the_front_are_bessel_functions) {
    const pdw_warp warp = {0.2, 30};
    for (int k = 0; k < COUNT(TIMES) - 1; k++) {
        double *weights = keep_numbers(pdw_warp_room(warp, TIMES[k]));
        const pdw_warp_window window = pdw_warp_weights(warp, TIMES[k], weights);
        for (long m = (long)(0.98 * TIMES[k]); m <= window.last; m++)
            assert_near(weights[m - window.first], jn((int)m, TIMES[k]), 1e-12);
    }
}

TEST(a_tone_in_the_band_comes_out_at_the_sine_of_its_frequency) {
    for (int k = 0; k < COUNT(TIMES) * COUNT(WARPS); k++) {
        const pdw_warp warp = WARPS[k % COUNT(WARPS)];
        const double x = TIMES[k / COUNT(WARPS)];
        double *weights = keep_numbers(pdw_warp_room(warp, x));
        const pdw_warp_window window = pdw_warp_weights(warp, x, weights);
        for (int third = 1; third <= 3; third++) {
            const double theta = warp.band * third / 3, within = exp(-warp.decay) + 1e-15 * x;
            double sums[2] = {0};
            for (long m = window.first; m <= window.last; m++)
                sums[m % 2] +=
                    (m ? 2 : 1) * weights[m - window.first] * (m % 2 ? sin : cos)(theta * (double)m);
            assert_near(sums[0], cos(x * sin(theta)), within);
            assert_near(sums[1], sin(x * sin(theta)), within);
        }
    }
}

TEST(windows_only_move_forward_and_fit_their_room) {
    for (int k = 0; k < COUNT(WARPS); k++) {
        pdw_warp_window before = {0};
        long longest = 0;
        for (int x = 0; x < 30000; x++) {
            const pdw_warp_window window = pdw_warp_window_at(WARPS[k], x);
            assert_true(window.first >= before.first && window.last >= before.last);
            longest = window.last - window.first > longest ? window.last - window.first : longest;
            assert_true(longest < pdw_warp_room(WARPS[k], x));
            before = window;
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_weights_near_the_front_are_bessel_functions),
        cmocka_unit_test(a_tone_in_the_band_comes_out_at_the_sine_of_its_frequency),
        cmocka_unit_test(windows_only_move_forward_and_fit_their_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
