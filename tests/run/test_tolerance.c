/* The promises of time.tolerance, against converged runs on the same mesh. */
#include "padewave.h"
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

enum { SAMPLES = 301, SNAPSHOTS = 7 };

/* Traces, and fields at times that are no step's end. */
typedef struct {
    long steps;
    const char *scheme;
    int trace_count;
    size_t point_count;
    double *traces, *fields;
} record;

static record solve(const char *deck, const char *time) {
    pdw_error error;
    pdw_simulation *simulation;
    assert_ok(pdw_simulation_create(deck, &(pdw_run_options){.overrides = &time, .override_count = 1},
                                    &simulation, &error));
    const pdw_simulation_info *info = pdw_simulation_describe(simulation);
    const record r = {info->steps,
                      text("%s", info->scheme),
                      info->trace_count,
                      info->point_count,
                      keep_numbers((size_t)SAMPLES * info->trace_count),
                      keep_numbers(SNAPSHOTS * info->point_count)};
    for (int k = 0; k < SAMPLES; k++) {
        const double t = info->end * (k + 0.9) / SAMPLES;
        assert_ok(pdw_simulation_traces(simulation, t, 0, r.traces + (size_t)k * r.trace_count, &error));
        if ((k + 1) % (SAMPLES / SNAPSHOTS) == 0)
            assert_ok(pdw_simulation_field(
                simulation, t, 0, r.fields + k / (SAMPLES / SNAPSHOTS) * r.point_count, NULL, &error));
    }
    pdw_simulation_destroy(&simulation);
    return r;
}

static double norm(size_t count, size_t stride, const double *a, const double *minus) {
    double sum = 0;
    for (size_t k = 0; k < count * stride; k += stride)
        sum += pow(a[k] - (minus ? minus[k] : 0), 2);
    return sqrt(sum);
}

/* The worst of the traces, each against itself, and of the fields, against the strongest one. */
static double time_error(const record *r, const record *reference) {
    double worst = 0, distance = 0, strongest = 0;
    for (int k = 0; k < r->trace_count; k++)
        worst = fmax(worst, norm(SAMPLES, r->trace_count, r->traces + k, reference->traces + k) /
                                norm(SAMPLES, r->trace_count, reference->traces + k, NULL));
    for (size_t at = 0; at < SNAPSHOTS * r->point_count; at += r->point_count) {
        distance = fmax(distance, norm(r->point_count, 1, r->fields + at, reference->fields + at));
        strongest = fmax(strongest, norm(r->point_count, 1, reference->fields + at, NULL));
    }
    return fmax(worst, distance / strongest);
}

static void check_tolerance(const char *deck, double end, const record *reference, const char *scheme,
                            double tolerance) {
    const record chosen = solve(deck, text("time={end: %g, tolerance: %g%s%s}", end, tolerance,
                                           scheme ? ", scheme: " : "", scheme ? scheme : ""));
    const long fewer = (long)ceil((double)chosen.steps / 1.5) - 1;
    const record cheaper =
        solve(deck, text("time={end: %g, scheme: %s, steps: %ld}", end, chosen.scheme, fewer));
    const double met = time_error(&chosen, reference), missed = time_error(&cheaper, reference);
    require(met <= tolerance && missed > tolerance, "at %g, %s errs by %.2g in %ld steps and by %.2g in %ld",
            tolerance, chosen.scheme, met, chosen.steps, missed, fewer);
}

static void check_deck(const char *name, double end, int converged_steps, const char *contents) {
    const char *deck = write_text(name, contents);
    const record reference =
        solve(deck, text("time={end: %g, scheme: pade24, steps: %d}", end, converged_steps));
    const double tolerances[] = {1e-2, 1e-4, 1e-6, 1e-9};
    for (int k = 0; k < COUNT(tolerances); k++)
        check_tolerance(deck, end, &reference, NULL, tolerances[k]);
    check_tolerance(deck, end, &reference, "pade4", 1e-2);
    check_tolerance(deck, end, &reference, "ls7-3", 1e-5);
}

#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 20, cells: 40}, order: 14}\nreceivers: [{name: a, at: 3.3}, {name: b, "  \
    "at: 17.1}]\n"
#define SQUARE                                                                                               \
    "mesh: {box: {from: [0, 0], to: [3, 3], cells: 5}, order: 14}\nreceivers: [{name: a, at: [0.4, 2.1]}, "  \
    "{name: b, at: [2.7, 0.9]}]\n"

TEST(a_narrow_wavelet_meets_every_tolerance_without_waste) {
    check_deck("narrow1.yaml", 70, 200,
               LINE "boundaries: {left: {type: dirichlet, value: sin(2*pi*t)*exp(-((t-22)/4)^2)}}");
    check_deck("narrow2.yaml", 24, 60,
               SQUARE "sources: [{at: [1.1, 1.3], wavelet: {type: burst, frequency: 1, cycles: 2}}]");
}

TEST(a_broad_wavelet_meets_every_tolerance_without_waste) {
    check_deck("broad1.yaml", 30, 200,
               LINE "sources: [{at: 7.7, wavelet: {type: gaussian, frequency: 0.7}}]");
    check_deck("broad2.yaml", 10, 60,
               SQUARE "sources: [{at: [1.1, 1.3], wavelet: {type: ricker, frequency: 0.7}}]");
}

TEST(an_initial_field_meets_every_tolerance_without_waste) {
    check_deck("initial1.yaml", 30, 200, LINE "initial: {u: exp(-2*(x-9)^2), v: (x-11)*exp(-3*(x-11)^2)}");
    check_deck("initial2.yaml", 4, 100, SQUARE "initial: {u: exp(-12*((x-1.5)^2+(y-1.5)^2))}");
}

TEST(tiny_elements_do_not_hide_the_spectrum_of_an_initial_field) {
    const char *deck = LINE "initial: {u: exp(-2*(x-10)^2)}\nexact: (exp(-2*(x-10-t)^2) + "
                            "exp(-2*(x-10+t)^2))/2\ntime: {end: 6, tolerance: 1e-8}\n";
    const char *uniform = run_deck(deck, ""),
               *graded = run_deck(deck, "--set 'mesh.refine=[{at: 10, levels: 10}]'");
    assert_string_equal(summary_warnings(graded), "[]");
    assert_below(summary_number(graded, "error"), 1e-8);
    assert_below(summary_number(graded, "steps"), 1.2 * summary_number(uniform, "steps"));
}

TEST(a_short_pulse_is_seen_in_a_very_long_run) {
    const char *deck = LINE "sources: [{at: 5, wavelet: {type: ricker, frequency: 0.5}}]\ntime: {end: 10}";
    assert_int_equal(try_deck("check", "short", deck, "").status, 0);
    assert_int_equal(try_deck("check", "long", deck, "--set time.end=1e7 --set output.sample=1000").status,
                     0);
    assert_near(summary_number(scratch_path("long"), "points_per_wavelength") /
                    summary_number(scratch_path("short"), "points_per_wavelength"),
                1, 0.1);
}

static void check_warning(const char *deck, const char *expected) {
    const char *warnings = summary_warnings(run_deck(deck, ""));
    require(strstr(warnings, expected), "'%s' is not in %s", expected, warnings);
}

TEST(what_defeats_the_tolerance_is_warned_of) {
    check_warning(LINE "sources: [{at: 5, wavelet: exp(-(t-900)^2)}]\ntime: {end: 3}",
                  "zero throughout the run");
    check_warning(LINE "initial: {u: cos(pi*x)}\ntime: {end: 30, tolerance: 1e-14}", "round-off may reach");
    check_warning(LINE "initial: {u: step(x-10.1)}\ntime: {end: 3}", "initial.u is too rough");
    check_warning(LINE "sources: [{at: 5, wavelet: sin(6*t)}]\ntime: {end: 3, tolerance: 1e-6}", "too rough");
    check_warning(LINE "sources: [{at: 5, wavelet: {type: ricker, frequency: 3}}]\ntime: {end: 3}",
                  "space error in 'default'");
    check_warning(
        LINE
        "sources: [{at: 5, wavelet: {type: ricker, frequency: 1}}]\npml: {strength: 0.5}\ntime: {end: 3}",
        "PML is predicted to reflect");
}

TEST(a_box_and_its_layers_are_sized_to_meet_the_tolerance) {
    const double tolerances[] = {1e-2, 1e-4};
    for (int k = 0; k < COUNT(tolerances); k++)
        for (int order = 4; order <= 8; order += 4) {
            const char *folder = run_deck(
                "mesh: {box: {from: [0, 0], to: [6, 2]}}\npml: true\nreceivers: [{name: a, at: [5.7, 1.8]}]\n"
                "sources: [{at: [0.7, 1.8], wavelet: {type: ricker, frequency: 1, delay: 2}}]\ntime: {end: "
                "10}",
                text("--set time.tolerance=%g --set mesh.order=%d", tolerances[k], order));
            const table traces = read_table(folder, "traces.csv");
            double *exact = keep_numbers(traces.rows);
            for (int row = 0; row < traces.rows; row++)
                exact[row] = free_space_pressure((pulse){RICKER, 1, 2}, 1, 1, 5, cell(traces, row, 0));
            assert_string_equal(summary_warnings(folder), "[]");
            assert_below(column_error(traces, 1, exact), tolerances[k]);
            assert_below(tolerances[k] / 30, column_error(traces, 1, exact));
        }
}

TEST(an_interval_is_sized_for_an_initial_field) {
    const char *folder =
        run_deck("mesh: {interval: {from: 0, to: 100}}\ninitial: {u: exp(-50*(x-41)^2)}\n"
                 "exact: (exp(-50*(x-41-t)^2) + exp(-50*(x-41+t)^2))/2\ntime: {end: 20, tolerance: 1e-6}",
                 "");
    assert_string_equal(summary_warnings(folder), "[]");
    assert_near(log10(summary_number(folder, "error")), -6.7, 0.7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_narrow_wavelet_meets_every_tolerance_without_waste),
        cmocka_unit_test(a_broad_wavelet_meets_every_tolerance_without_waste),
        cmocka_unit_test(an_initial_field_meets_every_tolerance_without_waste),
        cmocka_unit_test(tiny_elements_do_not_hide_the_spectrum_of_an_initial_field),
        cmocka_unit_test(a_short_pulse_is_seen_in_a_very_long_run),
        cmocka_unit_test(what_defeats_the_tolerance_is_warned_of),
        cmocka_unit_test(a_box_and_its_layers_are_sized_to_meet_the_tolerance),
        cmocka_unit_test(an_interval_is_sized_for_an_initial_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
