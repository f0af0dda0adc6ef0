#include "base/lobatto.h"
#include "schemes/predict.h"
#include "tests/support/check.h"
#include "tests/support/stepper.h"

static pdw_response response_named(const char *name) {
    const pdw_scheme scheme = scheme_named(name);
    return pdw_response_of(&scheme);
}

static pdw_predictor predictor_named(const char *name, pdw_source_nodes nodes) {
    const pdw_scheme scheme = scheme_named(name);
    pdw_predictor predictor;
    pdw_predictor_init(&predictor, &scheme, nodes);
    return predictor;
}

static pdw_spectrum tone(double omega) {
    pdw_spectrum spectrum;
    pdw_spectrum_init(&spectrum, 1, &omega, (const double[]){1});
    return spectrum;
}

TEST(dispersion_follows_the_published_leading_terms_without_noise) {
    const struct {
        const char *name;
        double first, second;
    } cases[] = {{"pade2", 12, -80},
                 {"pade4", 720, -12096},
                 {"pade6", 100800, -2592000},
                 {"pade8", 25401600, -869299200},
                 {"leapfrog", -24, -640 / 3.0},
                 {"rk4", 120, -336}};
    for (int i = 0; i < COUNT(cases); i++) {
        const pdw_response response = response_named(cases[i].name);
        for (int k = 2; k < 9; k++) {
            const double y = pow(10, -k),
                         expected = pow(y, response.order) * (1 / cases[i].first + y * y / cases[i].second);
            assert_near(pdw_response_dispersion(&response, y) / expected, 1, 1e-14 + pow(y, 4));
        }
    }
    const pdw_response pade40 = response_named("pade40"), rk4 = response_named("rk4");
    const double constant = tgamma(21) * tgamma(21) / (tgamma(41) * tgamma(42));
    assert_near(pdw_response_dispersion(&pade40, 1e-5) / (constant * 1e-200), 1, 1e-11);
    assert_near(pdw_response_dissipation(&rk4, 1e-6) / (-1e-36 / 144), 1, 1e-12);
}

/* The phase of each real step is followed through small increments of y. */
TEST(dispersion_and_dissipation_are_those_of_real_steps_with_the_phase_unwrapped) {
    for (int i = 0; pdw_scheme_at(i).family <= PDW_RUNGE_KUTTA; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_response response = pdw_response_of(&scheme);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        double phase = 0;
        for (int k = 1; k <= 16 * scheme.degree; k++) {
            const double y = k / 4.0;
            stepper s = {.size = 2, .a = {{0, -y}, {y, 0}}, .x = {1}, .dt = 1};
            stepper_run(&s, &cascade, 1);
            phase += remainder(atan2(s.x[1], s.x[0]) - phase, 2 * M_PI);
            assert_near(pdw_response_dissipation(&response, y), hypot(s.x[0], s.x[1]) - 1, 1e-11);
            if (k % 4 == 0)
                assert_near(pdw_response_dispersion(&response, y), 1 - phase / y,
                            1e-13 + 1e-8 * fabs(1 - phase / y));
        }
    }
}

enum { SAMPLES = 2000 };

TEST(the_pulse_on_a_line_needs_the_expected_numbers_of_steps) {
    const double tau = 20 / (2 * sqrt(2 * log(2)));
    double frequencies[SAMPLES], weights[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        frequencies[i] = 2 * M_PI + (2.0 * i / SAMPLES - 1);
        weights[i] = exp(-pow((frequencies[i] - 2 * M_PI) * tau, 2));
    }
    pdw_spectrum spectrum;
    pdw_spectrum_init(&spectrum, SAMPLES, frequencies, weights);
    const struct {
        const char *name;
        double steps;
    } cases[] = {{"pade4", 33277}, {"pade6", 8352},   {"pade8", 3872},  {"pade10", 2325}, {"pade16", 942},
                 {"pade20", 650},  {"ls3-0", 109634}, {"ls3-1", 25875}, {"ls5-0", 18807}, {"ls5-1", 11520},
                 {"ls5-2", 7345},  {"ls7-1", 5824},   {"ls7-2", 4588},  {"ls7-3", 3659},  {"ls9-2", 3073},
                 {"ls9-3", 2840},  {"ls11-3", 2149}};
    for (int i = 0; i < COUNT(cases); i++) { /* the pulse leaves at t = 100, and travels until 1000 */
        const pdw_predictor predictor = predictor_named(cases[i].name, PDW_NODES_WIDE);
        const long travelling =
            pdw_predict_steps(&predictor, &spectrum, 900, (pdw_time_error){.propagation = 1}, 0.01);
        assert_near(travelling / 0.9, cases[i].steps, 2 + 1e-3 * cases[i].steps);
    }
}

/* Free oscillators turn the predictions for one tone into exact statements. */
TEST(a_tone_errs_as_predicted_at_and_between_the_steps) {
    for (int i = 0; pdw_scheme_at(i).family <= PDW_RUNGE_KUTTA; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_predictor predictor = predictor_named(scheme.name, PDW_NODES_WIDE);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        const pdw_spectrum spectrum = tone(1);
        const double dt =
            1e4 / pdw_predict_steps(&predictor, &spectrum, 1e4, (pdw_time_error){.propagation = 1}, 1e-3);
        const pdw_time_error predicted = pdw_predict_error(&predictor, &spectrum, dt, 50);
        stepper s = {.size = 2, .a = {{0, -1}, {1, 0}}, .x = {1}, .dt = dt};
        stepper_run(&s, &cascade, 1);
        double worst = 0, mean = 0;
        for (int j = 0; j < 200; j++) {
            const double theta = (j + 0.5) / 200;
            const double miss = cabs(stepper_between(&s, theta, 0) + I * stepper_between(&s, theta, 1) -
                                     cexp(I * theta * dt));
            worst = fmax(worst, miss);
            mean += miss * miss / 200;
        }
        assert_near(predicted.between_worst / worst, 1, 0.15);
        assert_near(predicted.between_rms / sqrt(mean), 1, 0.15);
        stepper_run(&s, &cascade, 49);
        assert_near(cabs(s.x[0] + I * s.x[1] - cexp(I * 50 * dt)), predicted.propagation,
                    1e-3 * predicted.propagation);
    }
}

TEST(the_source_term_is_the_error_of_interpolating_a_tone) {
    const pdw_spectrum spectrum = tone(1);
    for (int m = 1; m <= 10; m++)
        for (pdw_source_nodes nodes = 0; nodes <= PDW_NODES_GAUSS; nodes++) {
            const pdw_scheme scheme = pdw_scheme_at(m - 1);
            const pdw_predictor predictor = predictor_named(scheme.name, nodes);
            const pdw_cascade cascade = cascade_named(scheme.name, nodes);
            const double dt = 0.6 * m;
            double mean = 0, values[PDW_MAX_SOURCE_NODES];
            for (int j = 0; j < 200; j++) {
                double complex miss = -cexp(I * dt * (j + 0.5) / 200);
                pdw_lagrange(cascade.node_count, cascade.nodes, (j + 0.5) / 200, values, NULL);
                for (int k = 0; k < cascade.node_count; k++)
                    miss += values[k] * cexp(I * dt * cascade.nodes[k]);
                mean += pdw_squared_modulus(miss) / 200;
            }
            assert_near(pdw_predict_error(&predictor, &spectrum, dt, 1).source / sqrt(mean), 1, 0.1);
        }
}

/* A Gaussian pulse of unit width, which peaks at t = 8, rings a bank of oscillators. Each is left with the
 * pulse's spectrum at its own frequency, and together they are the wave that a point source radiates. */
static void pulse(const void *context __attribute__((unused)), double t, double *f) {
    f[0] = exp(-(t - 8) * (t - 8) / 2);
}

enum { OSCILLATORS = 60 };
static const double DURATION = 40, SPACING = 0.15;

static pdw_spectrum pulse_spectrum(void) {
    double frequencies[SAMPLES], weights[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        frequencies[i] = (i + 0.5) * OSCILLATORS * SPACING / SAMPLES;
        weights[i] = exp(-frequencies[i] * frequencies[i]);
    }
    pdw_spectrum spectrum;
    pdw_spectrum_init(&spectrum, SAMPLES, frequencies, weights);
    return spectrum;
}

/* The relative error of the bank over its last step. */
static double bank_error(const pdw_cascade *cascade, long steps) {
    double miss = 0, norm = 0;
    for (int i = 0; i < OSCILLATORS; i++) {
        const double omega = (i + 0.5) * SPACING;
        stepper s = {.size = 2, .a = {{0, -omega}, {omega, 0}}, .dt = DURATION / steps, .forcing = pulse};
        stepper_run(&s, cascade, steps);
        for (int j = 0; j < 25; j++) {
            const double theta = (j + 0.5) / 25, t = DURATION - (1 - theta) * s.dt;
            const double complex exact = sqrt(2 * M_PI) * cexp(I * omega * (t - 8) - omega * omega / 2);
            miss += pdw_squared_modulus(stepper_between(&s, theta, 0) + I * stepper_between(&s, theta, 1) -
                                        exact);
            norm += pdw_squared_modulus(exact);
        }
    }
    return sqrt(miss / norm);
}

TEST(forced_oscillators_meet_the_tolerance_with_few_steps_to_spare) {
    const char *names[] = {"pade6", "pade10", "pade20", "pade40", "ls5-2", "ls7-3", "ls11-3"};
    const pdw_spectrum spectrum = pulse_spectrum();
    for (int i = 0; i < COUNT(names); i++)
        for (pdw_source_nodes nodes = 0; nodes <= (names[i][0] == 'p' ? PDW_NODES_GAUSS : PDW_NODES_WIDE);
             nodes++) {
            const pdw_predictor predictor = predictor_named(names[i], nodes);
            const pdw_cascade cascade = cascade_named(names[i], nodes);
            for (int digits = 2; digits <= 10; digits += 4) {
                const double tolerance = pow(10, -digits);
                const pdw_time_error factors = {.propagation = 1, .between_rms = 1, .source = 1};
                const long steps = pdw_predict_steps(&predictor, &spectrum, DURATION, factors, tolerance);
                assert_below(bank_error(&cascade, steps), 1.05 * tolerance);
                if (nodes == PDW_NODES_WIDE)
                    assert_true(bank_error(&cascade, steps * 3 / 4) > tolerance);
            }
        }
}

TEST(the_search_finds_the_fewest_steps_for_every_scheme_and_tolerance) {
    const pdw_spectrum spectrum = pulse_spectrum();
    const pdw_time_error factors = {.propagation = 0.8, .between_worst = 1, .source = 1};
    for (int i = 0; pdw_scheme_at(i).family != PDW_SPLITTING; i++) {
        const pdw_predictor predictor = predictor_named(pdw_scheme_at(i).name, PDW_NODES_WIDE);
        for (int digits = 1; digits <= 13; digits += 3) {
            const double tolerance = pow(10, -digits);
            const double steps = pdw_predict_steps(&predictor, &spectrum, DURATION, factors, tolerance);
            assert_true(steps > 1);
            for (int fewer = 0; fewer < 2; fewer++) {
                const pdw_time_error terms =
                    pdw_predict_error(&predictor, &spectrum, DURATION / (steps - fewer), steps - fewer);
                assert_int_equal(pdw_time_error_total(terms, factors) > tolerance, fewer);
            }
        }
    }
}

TEST(silence_needs_one_step_and_the_impossible_gives_none) {
    const pdw_predictor predictor = predictor_named("pade2", PDW_NODES_WIDE);
    const pdw_time_error factors = {1, 1, 1, 1};
    const pdw_spectrum constant = tone(0), fast = tone(1e9);
    assert_int_equal(pdw_predict_steps(&predictor, &constant, 10, factors, 1e-9), 1);
    assert_int_equal(pdw_predict_steps(&predictor, &fast, 10, factors, 1e-3), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dispersion_follows_the_published_leading_terms_without_noise),
        cmocka_unit_test(dispersion_and_dissipation_are_those_of_real_steps_with_the_phase_unwrapped),
        cmocka_unit_test(the_pulse_on_a_line_needs_the_expected_numbers_of_steps),
        cmocka_unit_test(a_tone_errs_as_predicted_at_and_between_the_steps),
        cmocka_unit_test(the_source_term_is_the_error_of_interpolating_a_tone),
        cmocka_unit_test(forced_oscillators_meet_the_tolerance_with_few_steps_to_spare),
        cmocka_unit_test(the_search_finds_the_fewest_steps_for_every_scheme_and_tolerance),
        cmocka_unit_test(silence_needs_one_step_and_the_impossible_gives_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
