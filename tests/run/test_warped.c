/* Warped leapfrog through the program, against exact solutions and converged Pade runs on the same mesh. */
#include "tests/run/jobs.h"
#include "tests/support/free_space.h"

#define WARPED "--set time.scheme=leapfrog-warped"
#define WAVELET "{type: ricker, frequency: 1.5}"
#define PULSE "exp(-16*(t-1.6)^2)*sin(9*t)"
#define BOX                                                                                                  \
    "mesh: {box: {from: [0, 0], to: [1.5, 1], cells: [4, 3]}, order: 6}\ntime: {end: 3.5}\n"                 \
    "receivers: [{at: [1.3, 0.8], velocity: true}, {at: [0.2, 0.6]}]\noutput: {sample: 0.02}\n"
#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 4, cells: 16}, order: 8}\ntime: {end: 7}\n"                              \
    "receivers: [{at: 1.7, velocity: true}, {at: 3.9}]\noutput: {sample: 0.02}\n"
#define SOURCE "sources: [{at: [0.6, 0.4], wavelet: " WAVELET "}]\n"
#define LAYERS "pml: {layers: 2, thickness: 0.6, strength: 2}\n"
#define ON_LINE LINE "sources: [{at: 1, wavelet: " WAVELET "}]\n"

static const char *converged(const char *deck, const char *arguments) {
    return run_deck(deck, text("--set time.scheme=pade20 --set time.tolerance=1e-11 %s", arguments));
}

static const char *warped(const char *deck, double tolerance, const char *arguments) {
    return run_deck(deck, text(WARPED " --set time.tolerance=%g %s", tolerance, arguments));
}

/* Without damping, the stable step serves every tolerance. */
TEST(the_predicted_error_bounds_the_true_one) {
    static const struct {
        const char *name, *deck;
        double tightest;
        bool keeps_its_step;
    } cases[] = {
        {"closed", BOX SOURCE, 1e-8, true},
        {"dirichlet", BOX "boundaries: {left: {type: dirichlet, value: " PULSE "*cos(2*y)}}", 1e-8, true},
        {"neumann", BOX "boundaries: {left: {type: neumann, value: " PULSE "*cos(2*y)}}", 1e-8, true},
        {"endless", LINE "boundaries: {left: {type: flux, value: sin(9*t)*(1+tanh(5*(t-3)))}}", 1e-8, true},
        {"initial", LINE "initial: {u: exp(-9*(x-2)^2)}", 1e-8, true},
        {"layers", BOX SOURCE LAYERS, 1e-5},
        {"duct", BOX SOURCE "pml: {sides: right, layers: 2, thickness: 0.6, strength: 2}", 1e-5},
        {"plane wave", BOX LAYERS "incident: {angle: 30, wavelet: " WAVELET "}", 1e-5},
        {"absorbing", BOX SOURCE "boundaries: {default: absorbing}", 1e-5},
        {"impedance", ON_LINE "boundaries: {default: {type: impedance, impedance: 5}}", 1e-8},
        {"loss",
         ON_LINE "materials: {default: {rho: 1, mu: 1, q: 15}}\n"
                 "attenuation: {band: [0.2, 6], mechanisms: 3, reference: 2}",
         1e-5},
        {"kink", LINE "boundaries: {left: {type: dirichlet, value: sin(9*t)}}", 1e-2},
        {"jump", LINE "sources: [{at: 1, wavelet: cos(5*t)}]", 1e-2}};
    for (int k = 0; k < COUNT(cases); k++) {
        const table reference = read_table(converged(cases[k].deck, ""), "traces.csv");
        for (int digits = 2; pow(10, -digits) > cases[k].tightest / 2; digits += 3) {
            const double tolerance = pow(10, -digits);
            const char *folder = warped(cases[k].deck, tolerance, "");
            const double predicted = summary_number(folder, "predicted_time_error"),
                         measured = table_distance(read_table(folder, "traces.csv"), reference);
            require(measured <= predicted && predicted <= tolerance, "%s at %g: %.2e, predicted %.2e",
                    cases[k].name, tolerance, measured, predicted);
            if (cases[k].keeps_its_step)
                assert_true(summary_number(folder, "dt") > 0.99 * summary_number(folder, "stable_dt"));
        }
    }
}

TEST(a_point_source_in_free_space_comes_out_right) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [5, 5], cells: 16}, order: 12}\n"
                       "materials: {default: {density: 3, speed: 2}}\n"
                       "sources: [{at: [2.5, 2.5], wavelet: {type: ricker, frequency: 2, delay: 0.9}}]\n"
                       "receivers: [{at: [3.5, 2.5]}]\ntime: {end: 1.9}\noutput: {sample: 0.02}";
    const table traces = read_table(warped(deck, 1e-8, ""), "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = free_space_pressure((pulse){RICKER, 2, 0.9}, 3, 2, 1, cell(traces, row, 0));
    assert_below(column_error(traces, 1, exact), 1e-8);
}

/* The first has gone round 150 times; the second is driven, and ends before its windows have a taper. */
TEST(the_field_at_the_end_and_the_energy_are_true) {
    const char *standing = "mesh: {interval: {from: 0, to: 1, cells: 4}, order: 12}\ntime: {end: 100.1}\n"
                           "initial: {u: cos(3*pi*x)}\nexact: cos(3*pi*x)*cos(3*pi*t)";
    const char *folder = warped(standing, 1e-8, "");
    assert_below(summary_number(folder, "error"), 1e-8);
    const table energy = read_table(folder, "energy.csv");
    assert_near(cell(energy, energy.rows - 1, 0), 100.1, 0.1);
    for (int row = 0; row < energy.rows; row++)
        assert_near(cell(energy, row, 1), 0.25, 1e-3);
    const char *driven = "mesh: {interval: {from: 0, to: 4, cells: 12}, order: 12}\ntime: {end: 3}\n"
                         "boundaries: {left: {type: dirichlet, value: exp(-12*(t-1.6)^2)}}\n"
                         "exact: exp(-12*(t-x-1.6)^2)";
    assert_below(summary_number(warped(driven, 1e-8, ""), "error"), 1e-8);
}

/* The largest over the peak. The Pade run takes the same steps, so it has a row at the time of each. */
static double energy_error(const char *deck, const char *folder) {
    const double dt = summary_number(folder, "dt");
    const char *reference = run_deck(
        deck, text("--set time.scheme=pade12 --set time.steps=%.0f", summary_number(folder, "steps")));
    const table got = read_table(folder, "energy.csv"), wanted = read_table(reference, "energy.csv");
    assert_true(got.rows > 25 && cell(got, got.rows - 1, 0) > 0.96 * summary_number(folder, "end"));
    double peak = 0, worst = 0;
    for (int row = 0; row < got.rows; row++) {
        const double energy = cell(wanted, (int)round(cell(got, row, 0) / dt), 1);
        peak = fmax(peak, energy);
        worst = fmax(worst, fabs(cell(got, row, 1) - energy));
    }
    return worst / peak;
}

/* The pulse of the last deck leaves after 20 periods. */
TEST(the_energy_meets_the_tolerance) {
    static const char *const decks[] = {
        BOX SOURCE,
        BOX LAYERS "incident: {angle: 30, wavelet: " WAVELET "}",
        BOX "boundaries: {left: {type: dirichlet, value: " PULSE "*cos(2*y)}}",
        LINE "initial: {u: exp(-9*(x-2)^2)}",
        ON_LINE "materials: {default: {rho: 1, mu: 1, q: 15}}\nattenuation: {band: [0.2, 6], reference: 2}",
        "mesh: {interval: {from: 0, to: 14, cells: 42}, order: 8}\ntime: {end: 16}\n"
        "boundaries: {right: absorbing}\nsources: [{at: 0, wavelet: " WAVELET "}]"};
    for (int k = 0; k < COUNT(decks); k++) {
        const double tolerance = k % 2 ? 1e-2 : 1e-4;
        const char *folder = warped(decks[k], tolerance, "");
        const double predicted = summary_number(folder, "predicted_energy_error"),
                     measured = energy_error(decks[k], folder);
        require(measured <= predicted && predicted <= tolerance, "deck %d: %.2e, predicted %.2e", k, measured,
                predicted);
    }
}

/* After 250 periods at the stable step, a row would need too many states. */
TEST(the_report_says_when_the_energy_misses_the_tolerance) {
    const char *deck = "mesh: {interval: {from: 0, to: 2, cells: 6}, order: 6}\ntime: {end: 170}\n"
                       "sources: [{at: 1, wavelet: {type: ricker, frequency: 1.5, delay: 160}}]";
    const outcome late = try_deck("run", "late", deck, WARPED " --set time.tolerance=1e-3 " LEAN);
    const double predicted = summary_number(scratch_path("late"), "predicted_energy_error");
    assert_non_null(strstr(late.out, text("\nenergy    may be off by %.1e of its peak", predicted)));
    assert_null(strstr(late.err, "energy"));
    assert_below(energy_error(deck, scratch_path("late")), predicted);
    const outcome run = try_deck("run", "enough", ON_LINE, WARPED " --set time.tolerance=1e-3 " LEAN);
    require(run.status == 0 && !strstr(run.out, "\nenergy"), "%s%s", run.out, run.err);
}

/* The signal is cut off in full swing. */
TEST(spectra_are_those_of_the_true_signal_up_to_the_end) {
    const char *deck = BOX SOURCE, *frequencies = "--set 'output.frequencies=[0.7, 1.5, 3]'";
    const table reference = read_table(converged(deck, frequencies), "transfer.csv");
    assert_below(table_distance(read_table(warped(deck, 1e-8, frequencies), "transfer.csv"), reference),
                 1e-8);
    assert_below(table_distance(read_table(warped(deck, 1e-3, frequencies), "transfer.csv"), reference),
                 1e-3);
}

/* The strong source is too far away to be heard. */
TEST(a_wave_is_not_skipped_for_being_weak) {
    const char *deck = "mesh: {interval: {from: 0, to: 80, cells: 320}, order: 8}\ntime: {end: 15}\n"
                       "receivers: [{at: 63}]\noutput: {sample: 0.05}\n"
                       "sources: [{at: 75, wavelet: {type: ricker, frequency: 1.5, amplitude: 1e-12}}";
    const char *both = text("%s, {at: 1, wavelet: " WAVELET "}]", deck);
    assert_below(table_distance(read_table(warped(both, 1e-2, ""), "traces.csv"),
                                read_table(converged(text("%s]", deck), ""), "traces.csv")),
                 2e-4);
}

/* The mesh is far too coarse, so its waves have strong forerunners. An initial field wakes every element. Its
 * sides are periodic, so the waves come round to what is otherwise far away. */
TEST(skipping_changes_less_than_a_hundredth_of_the_tolerance) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [24, 12], cells: [48, 24]}, order: 3}\n"
                       "boundaries: {left: {type: periodic, with: right}}\ntime: {end: 11}\n"
                       "sources: [{at: [2.1, 1.3], wavelet: " WAVELET "}]\noutput: {sample: 0.02}\n"
                       "receivers: [{at: [5, 3]}, {at: [18, 4]}, {at: [3, 9]}]\n";
    for (int digits = 2; digits < 9; digits += 3)
        assert_below(table_distance(
                         read_table(warped(deck, pow(10, -digits), ""), "traces.csv"),
                         read_table(warped(deck, pow(10, -digits), "--set initial.u=1e-40*x"), "traces.csv")),
                     pow(10, -digits - 2));
}

/* The echoes of the walls and the far receiver's wave arrive near the end. The mesh is structured, but for
 * the periodic one. */
TEST(leaving_out_what_is_unheard_changes_less_than_a_hundredth_of_the_tolerance) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [20, 8], cells: [40, 16]}, order: 6}\ntime: {end: 9}\n"
                       "shots: [{from: [7, 4], to: [8, 5], count: 2, wavelet: " WAVELET "}]\n"
                       "receivers: [{at: [7.6, 4]}, {at: [14, 2], velocity: true}]\noutput: {sample: 0.02}\n",
               *traces = "shots/shot_1/traces.csv";
    for (int k = 0; k < 3; k++) {
        const double tolerance = k == 1 ? 1e-5 : 1e-2;
        const char *walls = k == 2 ? "--set 'boundaries={left: {type: periodic, with: right}}'" : "",
                   *lean = warped(deck, tolerance, text("%s --set output.energy=false", walls));
        const double change =
            table_distance(read_table(lean, traces), read_table(warped(deck, tolerance, walls), traces));
        require(change > 0 && change < tolerance / 100, "case %d: %.2e", k, change);
        assert_false(has_file(lean, "shots/shot_1/energy.csv"));
    }
}

/* An initial field calls for double precision. So many steps need the filter. */
TEST(single_precision_changes_less_than_a_hundredth_of_the_tolerance) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [1.5, 1], cells: [5, 4]}, order: 12}\ntime: {end: 12}\n" SOURCE
        "receivers: [{at: [1.3, 0.8]}, {at: [0.2, 0.6]}]\noutput: {sample: 0.02}\n";
    const char *single = warped(deck, 1e-3, ""), *twice = warped(deck, 1e-3, "--set initial.u=1e-40*x");
    assert_non_null(strstr(read_file(text("%s/summary.json", single), NULL), "\"single\""));
    assert_null(strstr(read_file(text("%s/summary.json", twice), NULL), "\"single\""));
    assert_below(table_distance(read_table(single, "traces.csv"), read_table(twice, "traces.csv")), 1e-5);
}

/* Three threads share each sweep of two shots, and take twelve shots whole. */
TEST(threads_and_other_shots_change_no_bit) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [12, 6], cells: [30, 15]}, order: 8}\ntime: {end: 2.5}\n" LAYERS
        "shots: [{from: [1, 1], to: [9, 5], count: 2, wavelet: " WAVELET "}]\n"
        "receivers: [{at: [1.5, 0.5], velocity: true}]\n";
    const char *traces = "shots/shot_0/traces.csv",
               *alone = read_file(text("%s/%s", warped(deck, 1e-2, ""), traces), NULL);
    for (int shots = 2; shots <= 12; shots += 10) {
        const char *folder = warped(deck, 1e-2, text("--threads 3 --set shots.0.count=%d", shots));
        assert_string_equal(read_file(text("%s/%s", folder, traces), NULL), alone);
    }
}

#define SHOTS                                                                                                \
    "mesh: {box: {from: [0, 0], to: [1.5, 1], cells: [4, 3]}, order: 6}\npml: {sides: right, layers: 2, "    \
    "thickness: 0.6, strength: 2}\n"                                                                         \
    "receivers: [{at: [1.3, 0.8], velocity: true}]\n"                                                        \
    "shots: [{from: [0.2, 0.2], to: [0.7, 0.6], count: 2, wavelet: " WAVELET "}]\n"                          \
    "boundaries: {top: {type: dirichlet, value: x*" PULSE "}, left: {type: neumann, value: " PULSE "}}\n"    \
    "output: {sample: 0.02, frequencies: 2, checkpoint: {steps: 50}}\n"

TEST(a_run_can_be_stopped_resumed_and_extended) {
    const char *deck =
        write_text("shots.yaml", SHOTS "time: {end: 4, scheme: leapfrog-warped, tolerance: 1e-2}");
    const char *whole = run_into("whole", deck, "");
    pdw_error error;
    const long stops[] = {160, (long)summary_number(whole, "steps") + 3};
    for (int k = 0; k < COUNT(stops); k++) {
        const char *name = text("stopped%d", k);
        assert_ok(run_job(deck, scratch_path(name), false, stops[k], &error));
        const outcome run = try_deck("run", name, deck, "--resume");
        assert_non_null(strstr(run.out, "as in the checkpoint"));
        assert_same_results(scratch_path(name), whole);
    }
    for (const char *const *end = (const char *[]){"4.01", "6", NULL}; *end; end++) {
        const char *later = text("--set time.end=%s", *end);
        run_into("whole", deck, text("--resume %s", later));
        const char *reference = converged(deck, later);
        const char *traces = "shots/shot_1/traces.csv", *transfer = "shots/shot_1/transfer.csv";
        const double predicted = summary_number(whole, "predicted_time_error");
        assert_below(table_distance(read_table(whole, traces), read_table(reference, traces)), predicted);
        const double *got = read_table(whole, transfer).values,
                     *wanted = read_table(reference, transfer).values;
        assert_below(hypot(got[1] - wanted[1], got[2] - wanted[2]), predicted * hypot(wanted[1], wanted[2]));
    }
    assert_ends_with(try_deck("run", "whole", deck, "--resume --set time.end=5.9"), 2,
                     "too near the checkpoint");
}

TEST(what_rules_it_out_is_named) {
    static const char *const cases[][2] = {{"--set 'output.snapshots={every: 1}'", "output.snapshots"},
                                           {"--set output.maps=peak", "output.maps"},
                                           {"--set output.animation=true", "output.animation"},
                                           {"--set time.until_decayed=1e4", "time.until_decayed"},
                                           {"--set initial.v=x^2", "initial.v"},
                                           {"--set initial.u=x --set pml=true", "initial.u"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(try_deck("check", "refused", ON_LINE, text(WARPED " %s", cases[k][0])), 2,
                         cases[k][1]);
    pdw_error error;
    pdw_simulation *simulation;
    const pdw_run_options named = {.override_count = 1,
                                   .overrides = (const char *[]){"time.scheme=leapfrog-warped"}};
    assert_raises(PDW_BAD_INPUT, "step by step",
                  pdw_simulation_create(write_text("line.yaml", ON_LINE), &named, &simulation, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_predicted_error_bounds_the_true_one),
        cmocka_unit_test(a_point_source_in_free_space_comes_out_right),
        cmocka_unit_test(the_field_at_the_end_and_the_energy_are_true),
        cmocka_unit_test(the_energy_meets_the_tolerance),
        cmocka_unit_test(the_report_says_when_the_energy_misses_the_tolerance),
        cmocka_unit_test(spectra_are_those_of_the_true_signal_up_to_the_end),
        cmocka_unit_test(a_wave_is_not_skipped_for_being_weak),
        cmocka_unit_test(skipping_changes_less_than_a_hundredth_of_the_tolerance),
        cmocka_unit_test(leaving_out_what_is_unheard_changes_less_than_a_hundredth_of_the_tolerance),
        cmocka_unit_test(single_precision_changes_less_than_a_hundredth_of_the_tolerance),
        cmocka_unit_test(threads_and_other_shots_change_no_bit),
        cmocka_unit_test(a_run_can_be_stopped_resumed_and_extended),
        cmocka_unit_test(what_rules_it_out_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
