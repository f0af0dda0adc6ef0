/* Decks that bring their own matrices. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#define HEADER "%%MatrixMarket matrix array real general\n"

/* Two unit masses on three unit springs, the first displaced by 1: modes at the frequencies 1 and sqrt(3). */
static const char *oscillators(void) {
    write_text("k.mtx", HEADER "2 2\n2\n-1\n-1\n2\n");
    write_text("x.mtx", HEADER "2 1\n1\n0\n");
    return "system: {order: 2, stiffness: k.mtx, initial: {x: x.mtx}}\nreceivers: [{name: second, index: "
           "2}]\n"
           "time: {end: 20, tolerance: 1e-8}\noutput: {pictures: false}\n";
}

static const char *run_system(const char *deck, const char *arguments) {
    const outcome run = try_deck("run", "system", deck, arguments);
    require(run.status == 0, "%s", run.err);
    return scratch_path("system");
}

TEST(coupled_oscillators_meet_the_tolerance_with_any_family) {
    const char *schemes[] = {"null", "pade6", "ls7-3", "gark-radau-ia", "rk4"};
    for (int k = 0; k < COUNT(schemes); k++) {
        const char *folder = run_system(oscillators(), text("--set time.scheme=%s", schemes[k]));
        const table traces = read_table(folder, "traces.csv"), end = read_table(folder, "state.csv");
        double *exact = keep_numbers(traces.rows);
        for (int row = 0; row < traces.rows; row++)
            exact[row] = (cos(cell(traces, row, 0)) - cos(sqrt(3) * cell(traces, row, 0))) / 2;
        assert_below(column_error(traces, 1, exact), 1e-8);
        assert_string_equal(end.header, "x,velocity");
        assert_near(cell(end, 0, 1), -(sin(20) + sqrt(3) * sin(20 * sqrt(3))) / 2, 1e-7);
    }
}

/* x1' + x1 = sin t and x2' + 1000 (x2 - x1) = 0, from rest. */
TEST(a_stiff_unsymmetric_system_goes_to_umfpack) {
    write_text("chain.mtx", HEADER "2 2\n1\n-1000\n0\n1000\n");
    write_text("f.mtx", HEADER "2 1\n1\n0\n");
    const char *folder = run_system("system: {order: 1, stiffness: chain.mtx, forcing: [{vector: f.mtx, "
                                    "wavelet: sin(t)}]}\ntime: {end: 3, tolerance: 1e-7}\n",
                                    "");
    const table end = read_table(folder, "state.csv");
    assert_near(cell(end, 0, 0), (sin(3) - cos(3) + exp(-3)) / 2, 1e-7);
    assert_near(cell(end, 1, 0), (500 * (999 * sin(3) - 1001 * cos(3)) / 1000001 + exp(-3) * 500 / 999),
                1e-7);
    assert_non_null(strstr(read_file(text("%s/summary.json", folder), NULL), "\"solver\": \"umfpack\""));
}

TEST(a_receiver_past_the_last_unknown_is_refused) {
    const outcome run = try_deck("run", "beyond", oscillators(), "--set receivers.0.index=3");
    assert_int_equal(run.status, 2);
    assert_non_null(strstr(run.err, "the system has 2 unknowns"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coupled_oscillators_meet_the_tolerance_with_any_family),
        cmocka_unit_test(a_stiff_unsymmetric_system_goes_to_umfpack),
        cmocka_unit_test(a_receiver_past_the_last_unknown_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
