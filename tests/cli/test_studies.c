/* compare and converge, checked against plain runs of the counts that they report. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

/* A pulse that enters a line on the left. The space error is near 1e-10. */
#define LINE "mesh: {interval: {from: 0, to: 20, cells: 20}, order: 16}\n"
#define WAVE(w, t) "cos(" w "*(" t "))*exp(-((" t " - 8)/1.5)^2)"
#define DRIVE(w) "boundaries: {left: {type: dirichlet, value: '" WAVE(w, "t") "'}}\n"
#define EXACT(w) "exact: '" WAVE(w, "t - x") "'\n"
#define TIME "time: {end: 20}\nreceivers: [{name: a, at: 3.3}, {name: b, at: 9}]\n"
static const char *const with_exact = LINE DRIVE("5") EXACT("5") TIME;
static const char *const without_exact = LINE DRIVE("5") TIME;

enum { STEPS, ERROR, SECONDS, SETUP, FACTOR, MARCH, MEMORY, RUNS, EXTRAPOLATED };
enum { DT = SECONDS + 1, DT_PER_SOLVE, ORDER };

typedef struct {
    outcome run;
    const char *folder, *csv;
} study;

static study do_study(const char *command, const char *deck, const char *arguments) {
    static int count;
    const char *name = text("study%d", count++);
    study s = {try_deck(command, name, deck, arguments), scratch_path(name)};
    require(s.run.status == 0, "status %d: %s", s.run.status, s.run.err);
    s.csv = read_file(text("%s/%s.csv", s.folder, command), NULL);
    assert_memory_equal(read_file(text("%s/%s.png", s.folder, command), NULL), "\x89PNG", 4);
    return s;
}

static int row_count(study s, const char *scheme) {
    int count = 0;
    for (const char *at = s.csv; (at = strstr(at, text("\n%s,", scheme))); at++)
        count++;
    return count;
}

/* A number in one of a scheme's rows; NaN for an empty cell. */
static double entry(study s, const char *scheme, int row, int column) {
    require(row < row_count(s, scheme), "%s has no row %d in:\n%s", scheme, row, s.csv);
    const char *at = s.csv;
    for (int k = 0; k <= row; k++)
        at = strstr(at, text("\n%s,", scheme)) + 1;
    for (int k = 0; k <= column; k++)
        at = strchr(at, ',') + 1;
    return strchr("\",\n", *at) ? NAN : strtod(at, NULL);
}

static const char *run_steps(const char *deck, const char *scheme, double steps, const char *arguments) {
    return run_deck(deck, text("--set time.scheme=%s --set time.steps=%.0f %s", scheme, steps, arguments));
}

static double error_of_run(const char *deck, const char *scheme, double steps, const char *arguments) {
    return summary_number(run_steps(deck, scheme, steps, arguments), "error");
}

static double a_percent_below(double steps) {
    return fmin(ceil(0.99 * steps), steps - 1);
}

TEST(the_reported_count_meets_the_error_and_one_percent_fewer_does_not) {
    const char *const schemes[] = {"pade4", "pade20", "ls5-1", "leapfrog"};
    const study s =
        do_study("compare", with_exact, "--schemes 'pade4, Padé20,ls5-1,leapfrog,pade4' --error 2e-4");
    assert_non_null(strstr(s.csv, "scheme,steps,error,seconds,setup_seconds,factor_seconds,march_seconds,"
                                  "memory_bytes,runs,extrapolated"));
    for (int k = 0; k < COUNT(schemes); k++) {
        const char *scheme = schemes[k];
        const double steps = entry(s, scheme, 0, STEPS);
        assert_int_equal(row_count(s, scheme), 1);
        assert_non_null(strstr(s.run.out, text("%-14s %10.0f", scheme, steps)));
        assert_below(entry(s, scheme, 0, ERROR), 2e-4);
        assert_near(error_of_run(with_exact, scheme, steps, ""), entry(s, scheme, 0, ERROR), 1e-12);
        assert_true(error_of_run(with_exact, scheme, a_percent_below(steps), "") > 2e-4);
        assert_below(entry(s, scheme, 0, RUNS), 4);
        assert_near(entry(s, scheme, 0, SETUP) + entry(s, scheme, 0, FACTOR) + entry(s, scheme, 0, MARCH),
                    entry(s, scheme, 0, SECONDS), 1e-12);
        assert_near(entry(s, scheme, 0, EXTRAPOLATED), 0, 0);
    }
}

TEST(a_converged_run_judges_as_the_exact_solution_does) {
    const study s = do_study("compare", without_exact, "--schemes pade8 --error 1e-5");
    assert_non_null(strstr(s.run.out, "The reference is pade20"));
    assert_near(error_of_run(with_exact, "pade8", entry(s, "pade8", 0, STEPS), ""),
                entry(s, "pade8", 0, ERROR), 1e-7);
}

static double error_of_traces(const char *scheme, double steps) {
    const table traces =
        read_table(run_steps(with_exact, scheme, steps, "--set receivers.0.velocity=true"), "traces.csv");
    double distance = 0, norm = 0;
    for (int row = 0; row < traces.rows; row++)
        for (int receiver = 0; receiver < 2; receiver++) {
            const double t = cell(traces, row, 0) - (receiver ? 9 : 3.3),
                         u = cos(5 * t) * exp(-pow((t - 8) / 1.5, 2));
            distance += pow(cell(traces, row, 1 + 2 * receiver) - u, 2);
            norm += u * u;
        }
    return sqrt(distance / norm);
}

TEST(the_traces_flag_measures_u_at_the_receivers) {
    for (int has_exact = 0; has_exact < 2; has_exact++) {
        const study s = do_study("compare", has_exact ? with_exact : without_exact,
                                 "--schemes pade10 --error 1e-4 --traces --set receivers.0.velocity=true");
        const double steps = entry(s, "pade10", 0, STEPS);
        assert_near(error_of_traces("pade10", steps), entry(s, "pade10", 0, ERROR), has_exact ? 1e-12 : 1e-6);
        assert_true(error_of_traces("pade10", a_percent_below(steps)) > 1e-4);
    }
}

TEST(the_worst_shot_counts) {
    const char *deck = LINE TIME
        "boundaries: {left: dirichlet}\nshots:\n"
        "  - {boundaries: {left: '100*" WAVE("2", "t") "'}, exact: '100*" WAVE(
            "2", "t - x") "'}\n"
                          "  - {boundaries: {left: '" WAVE("5", "t") "'}, exact: '" WAVE("5", "t - x") "'}\n";
    const study s = do_study("compare", deck, "--schemes pade6 --error 1e-3");
    assert_near(error_of_run(with_exact, "pade6", entry(s, "pade6", 0, STEPS), ""),
                entry(s, "pade6", 0, ERROR), 1e-10);
}

TEST(gauss_source_nodes_apply_to_the_pade_schemes_only) {
    const char *gauss = "--set time.source_nodes=gauss";
    const study s = do_study("compare", with_exact, text("--schemes pade10,ls7-3 --error 1e-4 %s", gauss));
    const double steps = entry(s, "pade10", 0, STEPS), error = entry(s, "pade10", 0, ERROR);
    assert_near(error_of_run(with_exact, "pade10", steps, gauss), error, 1e-12);
    assert_true(fabs(error_of_run(with_exact, "pade10", steps, "") - error) > 1e-8);
    assert_near(error_of_run(with_exact, "ls7-3", entry(s, "ls7-3", 0, STEPS), ""),
                entry(s, "ls7-3", 0, ERROR), 1e-12);
}

TEST(an_explicit_scheme_stops_at_its_stable_step) {
    const study s = do_study("compare", with_exact, "--schemes rk4 --error 0.05");
    const double steps = entry(s, "rk4", 0, STEPS);
    assert_non_null(strstr(s.run.out, "at its stable step"));
    assert_near(entry(s, "rk4", 0, RUNS), 1, 0);
    assert_near(steps, ceil(20 / summary_number(run_steps(with_exact, "rk4", steps, ""), "stable_dt")), 0);
}

TEST(an_explicit_run_of_hours_is_extrapolated) {
    const study s = do_study(
        "compare", with_exact,
        "--schemes leapfrog,pade10 --error 1e-3 --set 'mesh.refine=[{at: 10, levels: 12, ratio: 4}]'");
    assert_non_null(strstr(s.run.out, "(extrapolated)"));
    assert_near(entry(s, "leapfrog", 0, EXTRAPOLATED), 1, 0);
    assert_near(entry(s, "pade10", 0, EXTRAPOLATED), 0, 0);
    assert_true(entry(s, "leapfrog", 0, STEPS) > 20 * pow(4, 12)); /* a step crosses less than an element */
    assert_true(entry(s, "leapfrog", 0, MARCH) > 60);
    assert_below(entry(s, "leapfrog", 0, ERROR), 1e-3);
}

/* pade20 keeps five complex factors, and pade4 one. */
TEST(each_scheme_is_charged_its_own_memory) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [1, 1], cells: [16, 16]}, order: 6}\n"
                       "initial: {u: cos(pi*x)}\nexact: cos(pi*x)*cos(pi*t)\ntime: {end: 0.8}\n";
    const study both = do_study("compare", deck, "--schemes pade20,pade4 --error 1e-3");
    const double alone = entry(do_study("compare", deck, "--schemes pade4 --error 1e-3"), "pade4", 0, MEMORY);
    assert_true(alone > 1e6);
    assert_true(entry(both, "pade20", 0, MEMORY) > 1.5 * entry(both, "pade4", 0, MEMORY));
    assert_near(entry(both, "pade4", 0, MEMORY), alone, 0.4 * alone);
}

TEST(converge_observes_each_order) {
    const char *const schemes[] = {"pade4", "ls5-1", "pade10"};
    const int orders[] = {4, 6, 10}, degrees[] = {2, 6, 5};
    const study s = do_study("converge", without_exact, "--schemes pade4,ls5-1,pade10 --error 1e-6");
    assert_non_null(strstr(s.csv, "scheme,steps,error,seconds,dt,dt_per_solve,order"));
    for (int k = 0; k < COUNT(schemes); k++) {
        const int last = row_count(s, schemes[k]) - 1;
        const double steps = entry(s, schemes[k], last, STEPS);
        assert_true(last >= 3 && isnan(entry(s, schemes[k], 0, ORDER)));
        assert_near(entry(s, schemes[k], last, ORDER), orders[k], 0.05 * orders[k]);
        assert_near(entry(s, schemes[k], last, DT), 20 / steps, 1e-15);
        assert_near(entry(s, schemes[k], last, DT_PER_SOLVE), 20 / steps / degrees[k], 1e-15);
        assert_below(entry(s, schemes[k], last, ERROR), 1e-6);
        assert_near(error_of_run(with_exact, schemes[k], steps, ""), entry(s, schemes[k], last, ERROR), 1e-8);
    }
}

TEST(converge_says_where_the_space_error_takes_over) {
    const study s = do_study("converge", with_exact, "--schemes pade8 --set mesh.order=6");
    assert_non_null(strstr(s.run.err, "stops falling"));
    assert_below(row_count(s, "pade8"), 6);
}

/* x'' + 4 x = 0 from x = 1. Pade's phase lags by z^5 / 720 a step at order 4. */
TEST(studies_take_a_system_of_matrices) {
    write_text("k.mtx", "%%MatrixMarket matrix coordinate real symmetric\n1 1 1\n1 1 4\n");
    write_text("x.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n");
    const char *deck = "system: {order: 2, stiffness: k.mtx, initial: {x: x.mtx}}\n"
                       "receivers: [{name: x, index: 1}]\ntime: {end: 20}\n";
    const double fewest = 40 * pow(40 * fabs(tan(40)) / 720 / 1e-5, 0.25);
    assert_near(entry(do_study("compare", deck, "--schemes pade4 --error 1e-5"), "pade4", 0, STEPS), fewest,
                0.012 * fewest);
    const study s = do_study("converge", deck, "--schemes ls5-1 --traces");
    assert_near(entry(s, "ls5-1", row_count(s, "ls5-1") - 1, ORDER), 6, 0.3);
}

/* x' = -diag(1, 10^4) x from (1, 1). rk4 is stable up to 2.785 on the negative axis, and pade4 does not damp.
 */
TEST(a_stiff_system_finds_the_stable_step_by_running) {
    write_text("stiff.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 2 1e4\n");
    write_text("ones.mtx", "%%MatrixMarket matrix array real general\n2 1\n1\n1\n");
    const char *deck = "system: {order: 1, stiffness: stiff.mtx, initial: {x: ones.mtx}}\ntime: {end: 1}\n";
    const study s = do_study("compare", deck, "--schemes rk4,pade4 --error 1e-4");
    assert_near(entry(s, "rk4", 0, STEPS), 1.005e4 / 2.785, 25);
    /* R(z) is near exp(12 / z) far out, so n steps leave exp(-12 n^2 / 10^4). */
    assert_near(entry(s, "pade4", 0, STEPS), sqrt(1e4 / 12 * (1 - log(1e-4))), 1);
    assert_below(entry(do_study("converge", deck, "--schemes rk4"), "rk4", 0, ERROR), 0.3);
}

static void assert_refused(const char *deck, const char *arguments, const char *cause) {
    const outcome run = try_deck("compare", "refused", deck, arguments);
    assert_int_equal(run.status, 2);
    require(strstr(run.err, cause), "'%s' is not in: %s", cause, run.err);
    assert_int_not_equal(shell("test -e %s/compare.csv", scratch_path("refused")).status, 0);
}

TEST(an_error_out_of_reach_is_refused_with_its_cause) {
    assert_refused(with_exact, "--schemes pade8 --error 1e-6 --set mesh.order=6", "That is the space error");
    assert_refused(without_exact, "--schemes pade20 --error 1e-14", "the reference does not converge");
    assert_refused(with_exact, "--schemes pade2 --error 1e-14 --set time.end=2000",
                   "more than a billion steps");
}

TEST(wrong_requests_get_status_2) {
    assert_refused(with_exact, "--error 0.1", "--schemes");
    assert_refused(with_exact, "--schemes pade4", "--error");
    assert_refused(with_exact, "--schemes , --error 0.1", "names no scheme");
    assert_refused(with_exact, "--schemes pade4,ls7_3 --error 0.1", "did you mean 'ls7-3'");
    assert_refused(with_exact, "--schemes pade4 --error 1%", "not '1%'");
    assert_refused(with_exact, "--schemes pade4 --error 0", "not '0'");
    assert_refused(with_exact, "--schemes pade4 --error 0.1 --set solver=cholmod", "only real poles");
    assert_refused(LINE DRIVE("5") "time: {end: 1}", "--schemes pade4 --error 0.1 --traces",
                   "needs receivers");
}

/* Its status on this compare.csv. */
static int judge_counts(int number, const char *rows) {
    return shell("awk -F, -v number=%d -f validation/published/counts.awk validation/published/counts.csv "
                 "validation/published/recorded.csv %s",
                 number, write_text("counts.csv", text("scheme,steps\n%s", rows)))
        .status;
}

TEST(validation_fails_when_counts_miss_their_bounds) {
    assert_int_equal(judge_counts(1, "pade10,2370\npade20,650\n"), 0);
    assert_int_equal(judge_counts(1, "pade10,2375\n"), 1);
    assert_int_equal(judge_counts(1, "pade10,2275\n"), 1);
    assert_int_equal(judge_counts(2, "ls7-3,289\nls7-1,449\n"), 0);
    assert_int_equal(judge_counts(2, "ls7-3,350\nls7-1,449\n"), 1);
    assert_int_equal(judge_counts(3, "pade10,260\n"), 1);
    assert_int_equal(judge_counts(4, "ls9-3,160\n"), 1);
    assert_int_equal(judge_counts(2, "ls7-3,351\nls7-1,449\n"), 1);
    assert_int_equal(judge_counts(2, "ls7-3,300\nls7-1,300\n"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reported_count_meets_the_error_and_one_percent_fewer_does_not),
        cmocka_unit_test(a_converged_run_judges_as_the_exact_solution_does),
        cmocka_unit_test(the_traces_flag_measures_u_at_the_receivers),
        cmocka_unit_test(the_worst_shot_counts),
        cmocka_unit_test(gauss_source_nodes_apply_to_the_pade_schemes_only),
        cmocka_unit_test(an_explicit_scheme_stops_at_its_stable_step),
        cmocka_unit_test(an_explicit_run_of_hours_is_extrapolated),
        cmocka_unit_test(each_scheme_is_charged_its_own_memory),
        cmocka_unit_test(converge_observes_each_order),
        cmocka_unit_test(converge_says_where_the_space_error_takes_over),
        cmocka_unit_test(studies_take_a_system_of_matrices),
        cmocka_unit_test(a_stiff_system_finds_the_stable_step_by_running),
        cmocka_unit_test(an_error_out_of_reach_is_refused_with_its_cause),
        cmocka_unit_test(wrong_requests_get_status_2),
        cmocka_unit_test(validation_fails_when_counts_miss_their_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
