#include "problem/wavelets/wavelets.h"
#include "tests/input/decks.h"

static pdw_function wavelet(const char *yaml) {
    return accept_deck(text(LINE "sources: {at: 1, wavelet: %s}", yaml))->shots[0].sources[0].wavelet;
}

static double at(const pdw_function *f, double t) {
    return pdw_function_at(f, 0, 0, t);
}

static double ricker(double t) {
    const double a = M_PI * (t - 2);
    return (1 - 2 * a * a) * exp(-a * a);
}

/* In (-1, 1), and the same in every run. */
static double noise(int i) {
    return fmod(sin(12.9898 * i) * 43758.5453, 1);
}

TEST(pulses_follow_their_formulas) {
    pdw_function f = wavelet("{type: Ricker, frequency: 1, delay: 2, amplitude: -3}");
    assert_near(at(&f, 2.3), -3 * ricker(2.3), 1e-15);
    f = wavelet("{type: gaussian, frequency: 1, delay: 2}");
    assert_near(at(&f, 2.5), exp(-M_PI * M_PI / 4), 1e-16);
    f = wavelet("{type: Gaussian-Derivative, frequency: 1, delay: 2}");
    assert_near((at(&f, 2.3 + 1e-6) - at(&f, 2.3 - 1e-6)) / 2e-6, ricker(2.3), 1e-9);
    f = wavelet("{type: burst, frequency: 1, cycles: 2.5, delay: 9}");
    assert_near(at(&f, 9 + 1.25), 0.5, 1e-15);
    refuse_deck(LINE "sources: {at: 1, wavelet: ricker}", "write {type: ricker, frequency: ...}");
    refuse_deck(LINE "sources: {at: 1, wavelet: {type: ricker, frequency: 1, cycles: 2}}",
                "unless the type is burst");
}

TEST(default_delays_start_from_rest) {
    const char *types[] = {"ricker", "gaussian", "gaussian_derivative", "burst", "burst, cycles: 0.5"};
    for (int i = 0; i < COUNT(types); i++) {
        const pdw_function f = wavelet(text("{frequency: 7, type: %s}", types[i]));
        assert_quiet();
        double peak = 0, before = 0;
        for (int j = 0; j < 3000; j++) {
            peak = fmax(peak, fabs(at(&f, j * 1e-3)));
            before = fmax(before, fabs(at(&f, -j * 1e-3)));
        }
        assert_below(before, 1e-12 * peak);
    }
}

TEST(abrupt_starts_and_stops_get_a_warning) {
    write_text("cut.csv", "1,0.5\n2,1\n3,0.25\n");
    const char *cases[][2] = {{"{type: ricker, frequency: 1, delay: 0.5}", "starts abruptly at t = 0"},
                              {"cos(t)", "starts abruptly at t = 0, by 100%"},
                              {"sin(5*t)", "with a slope"},
                              {"t^4*step(2.5 - t)", "stops abruptly at t = 2.5,"},
                              {"{file: cut.csv}", "starts abruptly at t = 1, by 50%"},
                              {"{file: cut.csv, delay: 1}", "stops abruptly at t = 4, by 25%"},
                              {"{file: cut.csv, delay: -2}", "raise 'delay'"}};
    for (int i = 0; i < COUNT(cases); i++) {
        wavelet(cases[i][0]);
        assert_warned(cases[i][1]);
    }
    const char *smooth[] = {"sin(16*pi*t)*exp(-(t-3)^2)", "sin(4000*t)*exp(-1e6*(t-0.005)^2)", "sin(t)^2",
                            "0"};
    for (int i = 0; i < COUNT(smooth); i++) {
        wavelet(smooth[i]);
        assert_quiet();
    }
    refuse_deck(LINE "sources: {at: 1, wavelet: sin(t)/t}", "not finite at t = 0");
}

/* The worst error of the curve through noisy samples of the Ricker wavelet, between the first and the last.
 */
static double worst_error(int count, const double *times, double noise_level) {
    PDW_SCRATCH(pool);
    double values[400] = {0}, worst = 0;
    for (int i = 0; i < count; i++)
        values[i] = ricker(times[i]) + noise_level * noise(i + 999);
    pdw_function f;
    assert_ok(pdw_interpolant_function(&pool, count, times, values, &f, &error));
    for (int i = 0; i < count; i++)
        assert_near(at(&f, times[i]), values[i], 1e-13);
    for (int i = 0; i < 5000; i++) {
        const double t = times[0] + (times[count - 1] - times[0]) * i / 5000;
        worst = fmax(worst, fabs(at(&f, t) - ricker(t)));
    }
    assert_true(at(&f, times[0] - 1e-9) == 0 && at(&f, times[count - 1] + 1e-9) == 0);
    return worst;
}

static double sampled_error(int per_period, double jitter, double noise_level) {
    double times[400];
    for (int i = 0; i <= 4 * per_period; i++)
        times[i] = (i + jitter * noise(i)) / per_period;
    return worst_error(4 * per_period + 1, times, noise_level);
}

/* Lagrange's remainder for 12 even points is at most 5.51e-5 h^12 max|w^(12)|, and max|w^(12)| = 8.0e12. */
TEST(tables_are_interpolated_to_high_order) {
    for (int per_period = 10; per_period <= 40; per_period *= 2)
        assert_below(sampled_error(per_period, 0, 0), 5.51e-5 * 8.0e12 * pow(per_period, -12));
    assert_below(sampled_error(20, 0.49, 0), 1e-6);
}

TEST(noise_gaps_and_near_repeats_are_not_magnified) {
    assert_below(sampled_error(50, 0, 1e-3), 16e-3);
    assert_below(sampled_error(50, 0.499, 1e-3), 16e-3);
    double times[400];
    for (int i = 0; i <= 200; i++)
        times[i] = i % 10 == 1 ? (i - 1) / 50.0 + 1e-9 : i / 50.0;
    assert_below(worst_error(201, times, 1e-6), 16e-6);
    times[201] = 100;
    assert_below(worst_error(202, times, 1e-6), 16e-6);
    write_text("coarse.csv", "0,0\n1,1\n2,0\n10,0\n");
    const pdw_function f = wavelet("{file: coarse.csv, amplitude: 2, delay: 1}");
    assert_true(at(&f, 2) == 2);
    assert_near(at(&f, 6), 0, 1e-15);
}

TEST(the_curve_has_no_kink_at_a_rough_sample) {
    write_text("rough.csv", "0,0\n1,1\n1.5,-1\n3,0.5\n3.2,0\n5,1\n6,0\n");
    const pdw_function f = wavelet("{file: rough.csv}");
    const double h = 1e-6;
    for (int i = 100; i < 5900; i += 25) {
        const double t = i / 1000.0;
        assert_near((at(&f, t + h) - 2 * at(&f, t) + at(&f, t - h)) / h, 0, 1e-3);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pulses_follow_their_formulas),
        cmocka_unit_test(default_delays_start_from_rest),
        cmocka_unit_test(abrupt_starts_and_stops_get_a_warning),
        cmocka_unit_test(tables_are_interpolated_to_high_order),
        cmocka_unit_test(noise_gaps_and_near_repeats_are_not_magnified),
        cmocka_unit_test(the_curve_has_no_kink_at_a_rough_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
