/* The band-fitted Pade schemes through the program, against exact solutions and converged runs on the same
 * mesh. */
#include "tests/run/jobs.h"
#include "tests/support/free_space.h"

#define WAVELET "{type: ricker, frequency: 1.5}"
#define PULSE "exp(-16*(t-1.6)^2)*sin(9*t)"
#define BURST(t) "exp(-2*(" t "-3.5)^2)*sin(30*(" t "))"
#define BOX                                                                                                  \
    "mesh: {box: {from: [0, 0], to: [1.5, 1], cells: [4, 3]}, order: 6}\ntime: {end: 3.5}\n"                 \
    "receivers: [{at: [1.3, 0.8], velocity: true}, {at: [0.2, 0.6]}]\n" OUTPUT
#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 4, cells: 24}, order: 12}\ntime: {end: 12}\n"                            \
    "receivers: [{at: 1.7, velocity: true}, {at: 3.9}]\n" OUTPUT
#define OUTPUT "output: {sample: 0.02, pictures: false, checkpoint: false}\n"
#define SOURCE "sources: [{at: [0.6, 0.4], wavelet: " WAVELET "}]\n"
#define LAYERS "pml: {layers: 2, thickness: 0.6, strength: 2}\n"
#define NARROW LINE "sources: [{at: 1, wavelet: " BURST("t") "}]\n"

static const char *run_with(const char *deck, const char *scheme, double tolerance, const char *arguments) {
    return run_deck(deck,
                    text("--set time.scheme=%s --set time.tolerance=%g %s", scheme, tolerance, arguments));
}

static const char *converged(const char *deck, const char *arguments) {
    return run_with(deck, "pade20", 1e-10, arguments);
}

static double worst_trace(table traces, table reference) {
    double worst = 0, *wanted = keep_numbers(reference.rows);
    for (int column = 1; column < reference.columns; column++) {
        for (int row = 0; row < reference.rows; row++)
            wanted[row] = cell(reference, row, column);
        worst = fmax(worst, column_error(traces, column, wanted));
    }
    return worst;
}

TEST(every_trace_meets_the_tolerance) {
    static const char *const cases[][2] = {
        {"dirichlet", BOX "boundaries: {left: {type: dirichlet, value: " PULSE "*cos(2*y)}}"},
        {"layers", BOX SOURCE LAYERS},
        {"plane wave", BOX LAYERS "incident: {angle: 30, wavelet: " WAVELET "}"},
        {"neumann", LINE "boundaries: {left: {type: neumann, value: " BURST("t") "}, right: soft}"},
        {"net force",
         LINE "boundaries: {left: {type: neumann, value: exp(-16*(t-1.6)^2)}, right: absorbing}"},
        {"endless", LINE "boundaries: {left: {type: flux, value: sin(9*t)*(1+tanh(5*(t-3)))}}"},
        {"initial", LINE "initial: {u: exp(-9*(x-2)^2)}"},
        {"impedance", NARROW "boundaries: {default: {type: impedance, impedance: 5}}"},
        {"loss", NARROW "materials: {default: {rho: 1, mu: 1, q: 15}}\n"
                        "attenuation: {band: [0.5, 8], mechanisms: 3, reference: 2}"},
        {"long", "mesh: {interval: {from: 0, to: 1, cells: 6}, order: 12}\ntime: {end: 200}\n"
                 "receivers: [{at: 0.9}]\nsources: [{at: 0.3, wavelet: " BURST("t") "}]\n" OUTPUT}};
    static const char *const schemes[] = {"pade8-fitted",  "pade16-fitted", "pade12-fitted",
                                          "pade24-fitted", "pade4-fitted",  "pade20-fitted"};
    for (int k = 0; k < COUNT(cases); k++) {
        const table reference = read_table(converged(cases[k][1], ""), "traces.csv");
        for (int tight = 0; tight < 2; tight++) {
            const double tolerance = tight ? 1e-6 : 1e-2;
            const char *scheme = schemes[(2 * k + tight) % COUNT(schemes)],
                       *folder = run_with(cases[k][1], scheme, tolerance, "");
            const double measured = worst_trace(read_table(folder, "traces.csv"), reference);
            require(measured <= tolerance, "%s with %s at %g: %.2e", cases[k][0], scheme, tolerance,
                    measured);
        }
    }
}

TEST(a_point_source_in_free_space_comes_out_right) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [5, 5], cells: 16}, order: 12}\n"
                       "materials: {default: {density: 3, speed: 2}}\n"
                       "sources: [{at: [2.5, 2.5], wavelet: {type: ricker, frequency: 2, delay: 0.9}}]\n"
                       "receivers: [{at: [3.5, 2.5]}]\ntime: {end: 1.9}\n" OUTPUT;
    const table traces = read_table(run_with(deck, "pade16-fitted", 1e-7, ""), "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = free_space_pressure((pulse){RICKER, 2, 0.9}, 3, 2, 1, cell(traces, row, 0));
    assert_below(column_error(traces, 1, exact), 1e-7);
}

/* The energy of the burst is the integral of its square, sqrt(pi) / 4. */
TEST(a_narrow_band_takes_half_the_steps_for_the_true_field_and_energy) {
    const char *deck =
        "mesh: {interval: {from: 0, to: 14, cells: 90}, order: 12}\ntime: {end: 13}\n"
        "boundaries: {left: {type: dirichlet, value: " BURST("t") "}}\nexact: " BURST("t-x") "\n" OUTPUT;
    const double plain_steps = summary_number(run_with(deck, "pade16", 1e-3, ""), "steps");
    const char *folder = run_with(deck, "pade16-fitted", 1e-3, "");
    assert_below(summary_number(folder, "error"), 1e-3);
    assert_below(summary_number(folder, "steps"), plain_steps / 2);
    const table energy = read_table(folder, "energy.csv");
    assert_near(cell(energy, energy.rows - 1, 1), sqrt(M_PI) / 4, 1e-4);
}

/* The weak shots lie below the strong one's band, and between two others'. */
TEST(each_shot_has_its_band) {
    const char *deck = LINE "shots: [{sources: [{at: 1, wavelet: " BURST(
        "t") "}]},\n"
             "  {sources: [{at: 1, wavelet: 1e-6*exp(-2*(t-3.5)^2)*sin(20*t)}]},\n"
             "  {sources: [{at: 1, wavelet: 1e-6*exp(-2*(t-3.5)^2)*sin(10*t)}]}]";
    const char *reference = converged(deck, ""), *folder = run_with(deck, "pade16-fitted", 1e-3, "");
    for (int shot = 0; shot < 3; shot++) {
        const char *name = text("shots/shot_%d/traces.csv", shot);
        assert_below(worst_trace(read_table(folder, name), read_table(reference, name)), 1e-3);
    }
}

TEST(a_run_can_be_stopped_resumed_and_extended) {
    const char *deck =
        write_text("narrow.yaml",
                   "mesh: {interval: {from: 0, to: 4, cells: 24}, order: 12}\nreceivers: [{at: 1.7}]\n"
                   "boundaries: {left: {type: neumann, value: " BURST(
                       "t") "}, right: soft}\n"
                            "time: {end: 12, scheme: pade12-fitted, tolerance: 1e-3}\n"
                            "output: {sample: 0.02, maps: peak, pictures: false, checkpoint: {steps: 5}}");
    const char *whole = run_into("whole", deck, ""), *later = "--set time.end=15.1";
    pdw_error error;
    assert_ok(run_job(deck, scratch_path("stopped"), false, 12, &error));
    assert_non_null(strstr(try_deck("run", "stopped", deck, "--resume").out, "as in the checkpoint"));
    assert_same_results(scratch_path("stopped"), whole);
    run_into("whole", deck, text("--resume %s", later));
    assert_below(
        worst_trace(read_table(whole, "traces.csv"), read_table(converged(deck, later), "traces.csv")),
        summary_number(whole, "predicted_time_error"));
}

/* The solver's fit would lose the second wavelet, whose pressure is half of itself, delayed. */
TEST(a_solver_is_fitted_anew_for_another_band) {
    pdw_error error;
    pdw_problem *problem;
    pdw_solver *solver;
    pdw_arrays *results;
    assert_ok(pdw_problem_create(
        "mesh: {interval: {from: 0, to: 4, cells: 24}, order: 12}\nreceivers: [{at: 3}]\n"
        "boundaries: {default: absorbing}\nsources: [{at: 1, wavelet: " BURST(
            "t") "}]\n"
                 "time: {end: 10, scheme: pade16-fitted, tolerance: 1e-3}\noutput: {sample: 0.1}",
        NULL, &problem, &error));
    assert_ok(pdw_solver_create(problem, &solver, &error));
    assert_ok(pdw_solver_run(solver, "sources: [{at: 1, wavelet: exp(-4*(t-3)^2)}]", NULL, &results, &error));
    const double *trace = pdw_arrays_values(results, "traces", NULL, NULL);
    for (int k = 0; k <= 100; k++)
        assert_near(trace[k], exp(-4 * pow(0.1 * k - 5, 2)) / 2, 5e-4);
    pdw_arrays_destroy(&results);
    pdw_solver_destroy(&solver);
    pdw_problem_destroy(&problem);
}

/* The line's only resonance nearby lies far down the burst's lower flank, and is all that rings on. */
TEST(a_trace_outside_the_band_is_not_vouched_for) {
    const char *deck =
        "mesh: {interval: {from: 0, to: 0.1396, cells: 2}, order: 10}\nreceivers: [{at: 0.12}]\n"
        "sources: [{at: 0.01, wavelet: exp(-(t-5)^2)*sin(28*t)}]\ntime: {end: 200}\n" OUTPUT;
    const table reference = read_table(converged(deck, ""), "traces.csv");
    for (int pairs = 2; pairs <= 6; pairs++) {
        const outcome run =
            try_deck("run", "rung", deck,
                     text("--set time.scheme=pade%d-fitted --set time.tolerance=1e-4", 4 * pairs));
        if (worst_trace(read_table(scratch_path("rung"), "traces.csv"), reference) > 2e-4)
            assert_non_null(strstr(run.err, "cannot be vouched for"));
    }
}

TEST(auto_takes_one_for_a_narrow_band_unless_an_output_rules_it_out) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [4, 4], cells: 20}, order: 10}\n"
                       "sources: [{at: [1, 1], wavelet: " BURST("t") "}]\ntime: {end: 40}\n"
                                                                     "output: {snapshots: {every: 20}}";
    assert_non_null(strstr(try_deck("check", "auto", deck, "").out, "-fitted"));
    const outcome run = try_deck("check", "auto", deck, "--set output.frequencies=5");
    assert_int_equal(run.status, 0);
    assert_null(strstr(run.out, "-fitted"));
}

TEST(what_rules_them_out_is_named) {
    static const char *const cases[][2] = {
        {"--set output.frequencies=2", "output.frequencies"},
        {"--set initial.v=x^2", "initial.v"},
        {"--set 'boundaries.left={type: neumann, value: t^9}'", "neumann data"},
        {"--set initial.u=x --set pml=true", "initial.u"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(
            try_deck("check", "refused", NARROW, text("--set time.scheme=pade8-fitted %s", cases[k][0])), 2,
            cases[k][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_trace_meets_the_tolerance),
        cmocka_unit_test(a_point_source_in_free_space_comes_out_right),
        cmocka_unit_test(a_narrow_band_takes_half_the_steps_for_the_true_field_and_energy),
        cmocka_unit_test(each_shot_has_its_band),
        cmocka_unit_test(a_run_can_be_stopped_resumed_and_extended),
        cmocka_unit_test(a_solver_is_fitted_anew_for_another_band),
        cmocka_unit_test(a_trace_outside_the_band_is_not_vouched_for),
        cmocka_unit_test(auto_takes_one_for_a_narrow_band_unless_an_output_rules_it_out),
        cmocka_unit_test(what_rules_them_out_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
