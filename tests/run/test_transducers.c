/* Lines, arcs and arrays, against sums of the exact field of a point source and against plane waves. */
#include "base/lobatto.h"
#include "tests/run/jobs.h"
#include "tests/support/free_space.h"

#define FLUID "materials: {default: {density: 3, speed: 2}}\n"
#define OPEN FLUID "mesh: {box: {from: [-3, -3], to: [3, 3]}}\npml: true\ntime: {end: 6}\n"
#define RICKER_1 "{type: ricker, frequency: 1}"

static const double DENSITY = 3, SPEED = 2, DEGREE = M_PI / 180;

/* Point sources or receivers that stand for an aperture. */
typedef struct {
    int count;
    struct {
        double x, y, weight, delay;
    } at[200];
} cloud;

static cloud point(double x, double y) {
    return (cloud){1, {{x, y, 1}}};
}

/* A Gauss rule whose weights sum to `total`, from (a, b) to (c, d); or, with a radius, about (a, b) from the
 * angle c to d. */
static void spread(cloud *all, int count, const double ends[4], double radius, double total, double delay) {
    double nodes[32], weights[32];
    pdw_gauss(count, nodes, weights);
    for (int q = 0; q < count; q++, all->count++) {
        const double u = (1 + nodes[q]) / 2, angle = (ends[2] + u * (ends[3] - ends[2])) * DEGREE;
        all->at[all->count].x = ends[0] + (radius > 0 ? radius * cos(angle) : u * (ends[2] - ends[0]));
        all->at[all->count].y = ends[1] + (radius > 0 ? radius * sin(angle) : u * (ends[3] - ends[1]));
        all->at[all->count].weight = total * weights[q] / 2;
        all->at[all->count].delay = delay;
    }
}

static double error_of(table traces, int column, const cloud *from, cloud to) {
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        for (int i = 0; i < from->count; i++)
            for (int j = 0; j < to.count; j++)
                exact[row] +=
                    from->at[i].weight * to.at[j].weight *
                    free_space_pressure((pulse){RICKER, 1, 1.8}, DENSITY, SPEED,
                                        hypot(from->at[i].x - to.at[j].x, from->at[i].y - to.at[j].y),
                                        cell(traces, row, 0) - from->at[i].delay);
    return column_error(traces, column, exact);
}

static table traces_of(const char *deck, const char *arguments) {
    return read_table(run_deck(deck, arguments), "traces.csv");
}

TEST(a_slanted_piston_gives_rayleighs_integral_near_and_far) {
    const table traces =
        traces_of(OPEN "tolerance: 1e-6\noutput: {sample: 0.1}\n"
                       "sources: [{from: [-1.3, -1.1], to: [0.3, 0.1], velocity: " RICKER_1 "}]\n"
                       "receivers: [{at: [-1.7, 2]}, {at: [-0.3, -0.75]}, {from: [1, 2], to: [2.2, 0.4]},"
                       " {centre: [0, 0], radius: 2.5, angles: [20, -40], count: 3, width: 0.5}]",
                  "");
    cloud piston = {0}, line = {0}, arc = {0};
    for (int k = 0; k < 4; k++)
        spread(&piston, 10, (double[]){-1.3 + 0.4 * k, -1.1 + 0.3 * k, -0.9 + 0.4 * k, -0.8 + 0.3 * k}, 0,
               2 * 0.5, 0);
    spread(&line, 14, (double[]){1, 2, 2.2, 0.4}, 0, 1, 0);
    spread(&arc, 8, (double[]){0, 0, -40 - 0.1 / DEGREE, -40 + 0.1 / DEGREE}, 2.5, 1, 0);
    assert_below(error_of(traces, 1, &piston, point(-1.7, 2)), 1e-6);
    assert_below(error_of(traces, 2, &piston, point(-0.3, -0.75)), 1e-6);
    assert_below(error_of(traces, 3, &piston, line), 1e-6);
    assert_below(error_of(traces, 6, &piston, arc), 1e-6);
}

TEST(an_apodized_arc_in_pascals_reaches_a_ring) {
    const table traces =
        traces_of(OPEN "tolerance: 1e-5\nsources: [{centre: [0.2, 0.5], radius: 2.5, angles: [230, 310], "
                       "apodization: hann, pressure: " RICKER_1 "}]\n"
                       "receivers: {centre: [0.2, 0.5], radius: 1, count: 4}",
                  "");
    cloud arc = {0};
    spread(&arc, 32, (double[]){0.2, 0.5, 230, 310}, 2.5, 2.5 * 80 * DEGREE * 2 / (DENSITY * SPEED), 0);
    for (int k = 0; k < arc.count; k++)
        arc.at[k].weight *= pow(cos(atan2(arc.at[k].x - 0.2, 0.5 - arc.at[k].y) * 180 / 80), 2);
    for (int k = 0; k < 4; k++)
        assert_below(error_of(traces, 1 + k, &arc, point(0.2 + cos(k * M_PI_2), 0.5 + sin(k * M_PI_2))),
                     1e-5);
}

TEST(arrays_are_focused_and_steered_with_either_kind_of_scheme) {
    cloud focused = {0}, steered = {0};
    for (int k = 0; k < 5; k++) {
        const double x = k - 2, delay = (hypot(3, 3) - hypot(x - 1, 3)) / SPEED;
        spread(&focused, 8, (double[]){x - 0.4, -2, x + 0.4, -2}, 0, 2 * 0.8 * (1 + x / 4), delay);
        spread(&steered, 1, (double[]){x, -2, x, -2}, 0, k == 1 ? 0 : k + 1,
               (2 - x) * sin(20 * DEGREE) / SPEED);
    }
    for (int k = 0; k < 2; k++) {
        const char *folder = run_deck(
            OPEN "tolerance: 1e-4\nreceivers: {at: [1, 1]}\nshots:\n"
                 "- {name: a, sources: {from: [-2, -2], to: [2, -2], count: 5, width: 0.8, focus: [1, 1], "
                 "apodization: 1 + x/4, velocity: " RICKER_1 "}}\n"
                 "- {name: b, sources: {from: [-2, -2], to: [2, -2], count: 5, steer: -20, apodization: [1, "
                 "0, 3, 4, 5], "
                 "wavelet: '(1 - 2*(pi*(t - 1.8))^2)*exp(-(pi*(t - 1.8))^2) + (t < -0.2)'}}",
            k ? "--set time.scheme=pade8" : "--set time.scheme=leapfrog-warped");
        assert_below(error_of(read_table(folder, "shots/a/traces.csv"), 1, &focused, point(1, 1)), 1e-4);
        assert_below(error_of(read_table(folder, "shots/b/traces.csv"), 1, &steered, point(1, 1)), 1e-4);
    }
}

TEST(a_face_across_a_duct_sends_its_pressure_from_a_wall_an_interface_or_the_open) {
    const struct {
        const char *left, *density;
        double x;
    } cases[] = {{"rigid", "3", 0},
                 {"absorbing", "3", 0},
                 {"absorbing", "3", 1.1},
                 {"absorbing", "'x < 1 ? 20 : 3'", 1}};
    for (int k = 0; k < COUNT(cases); k++) {
        const table traces = traces_of(
            text("mesh: {box: {from: [0, 0], to: [4, 0.5]}}\nmaterials: {default: {density: %s, speed: 2}}\n"
                 "boundaries: {left: %s, right: absorbing}\ntime: {end: 6}\ntolerance: 1e-5\n"
                 "sources: {from: [%g, 0], to: [%g, 0.5], pressure: " RICKER_1 "}\n"
                 "receivers: {from: [2.9, 0], to: [2.9, 0.5], velocity: true}",
                 cases[k].density, cases[k].left, cases[k].x, cases[k].x),
            "");
        double *pressure = keep_numbers(traces.rows), *velocity = keep_numbers(traces.rows);
        for (int row = 0; row < traces.rows; row++) {
            const double a = M_PI * (cell(traces, row, 0) - 1.8 - (2.9 - cases[k].x) / SPEED);
            pressure[row] = (1 - 2 * a * a) * exp(-a * a);
            velocity[row] = pressure[row] / (DENSITY * SPEED);
        }
        assert_below(column_error(traces, 1, pressure), 1e-5);
        assert_below(column_error(traces, 2, velocity), 1e-5);
    }
}

/* The wall's own value does the same by another route: on its faces, with no search. */
TEST(a_ring_on_a_round_hole_is_that_wall_pulsating) {
    const char *deck =
        FLUID "mesh: {box: {from: [-2, -2], to: [2, 2]}, shapes: [{name: rod, hole: true, "
              "circle: {centre: [0.1, 0], radius: 0.7}}]}\npml: true\ntime: {end: 5}\ntolerance: 1e-5\n"
              "receivers: {at: [1.5, 1.2]}\nboundaries: {rod: flux}\nshots:\n"
              "- {name: a, sources: {centre: [0.1, 0], radius: 0.7, count: 3, velocity: " RICKER_1 "}}\n"
              "- {name: b, boundaries: {rod: {value: " RICKER_1 "}}}";
    const char *folder = run_deck(deck, "");
    assert_below(
        table_distance(read_table(folder, "shots/a/traces.csv"), read_table(folder, "shots/b/traces.csv")),
        1e-5);
}

/* Reversed, the column s_k is k + 1 times the Ricker wavelet, delayed by k / 4. */
TEST(each_source_plays_its_own_column_backward) {
    const char *rows = "t,other,s_1,s_0,s_2\n";
    for (int i = 0; i <= 250; i++) {
        rows = text("%s%g,7", rows, i * 0.02);
        for (int j = 0; j < 3; j++) {
            const int k = j == 2 ? 2 : 1 - j;
            const double a = M_PI * (5 - i * 0.02 - 1.8 - k / 4.0);
            rows = text("%s,%.12g%s", rows, (k + 1) * (1 - 2 * a * a) * exp(-a * a), j == 2 ? "\n" : "");
        }
    }
    write_text("played.csv", rows);
    const table traces = traces_of(text(OPEN "tolerance: 1e-4\nreceivers: {at: [0.3, 0.2]}\nsources: "
                                             "{centre: [0, 0], radius: 2, count: 3, wavelet: "
                                             "{file: '%s', columns: s, reverse: true, fade: 0.3}}",
                                        scratch_path("played.csv")),
                                   "");
    cloud ring = {0};
    for (int k = 0; k < 3; k++)
        spread(&ring, 1, (double[]){0, 0, 120 * k, 120 * k}, 2, k + 1, k / 4.0);
    assert_below(error_of(traces, 1, &ring, point(0.3, 0.2)), 1e-4);
}

#define LINE "from: [-1, 0], to: [1, 0], "
#define DRIVEN "pressure: " RICKER_1

TEST(bad_and_doubtful_transducers_are_named_with_their_line) {
    write_text("wide.csv", "t,a_0,a_1,a_2\n0,1,1,1\n1,2,2,2\n");
    write_text("ragged.csv", "t,a_0,a_1\n0,1,1\n1,2\n");
    const struct {
        const char *source;
        int status;
        const char *words;
    } cases[] = {
        {LINE "count: 3, width: 1.5, " DRIVEN, 2, "would overlap"},
        {LINE "focus: [0, 1], " DRIVEN, 2, "needs a 'count'"},
        {LINE "count: 3, steer: 100, " DRIVEN, 2, "from -90 to 90"},
        {LINE "count: 3, apodization: [1, 2], " DRIVEN, 2, "2 weights for 3 elements"},
        {LINE "count: 3, apodization: 1/x, " DRIVEN, 2, "not finite at element 1"},
        {"from: [0, 0], to: [0, 0], " DRIVEN, 2, "the same point"},
        {"centre: [0, 0], radius: 1, angles: [0, 400], " DRIVEN, 2, "360 degrees"},
        {"centre: [0, 0], radius: 30, " DRIVEN, 2, "outside the mesh"},
        {"at: [0, 0], " DRIVEN, 2, "without a line"},
        {LINE "count: 2, wavelet: {file: wide.csv, columns: all}", 2,
         "3 columns after the time, for 2 sources"},
        {LINE "count: 2, wavelet: {file: wide.csv, columns: a}", 2, "goes on to 'a_2'"},
        {LINE "count: 4, wavelet: {file: wide.csv, columns: a}", 2, "no column 'a' or 'a_3'"},
        {LINE "count: 2, wavelet: {file: ragged.csv, columns: a}", 2, "ragged.csv:3: this row has 2 columns"},
        {"from: [2, 1], to: [3.01, 1], " DRIVEN, 0, "reaches into the PML"},
        {"from: [0, -1], to: [0, 2], " DRIVEN, 0, "on or right beside a source"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run = try_deck(
            "check", "bad",
            text(OPEN "sources: {%s}\nreceivers: {at: [0, 1.5]}\ntolerance: 1e-2", cases[k].source), LEAN);
        assert_ends_with(run, cases[k].status, cases[k].words);
        assert_true(strstr(run.err, "bad.yaml:5") || strstr(run.err, "bad.yaml:6") ||
                    strstr(run.err, "csv:3"));
    }
}

TEST(an_array_in_another_medium_is_warned_of_though_its_middle_is_silent) {
    const outcome run = try_deck(
        "check", "gel",
        "mesh: {box: {from: [-2, -1], to: [2, 2]}, shapes: {name: gel, below: 0.5}}\ntime: {end: 6}\n"
        "materials: {default: {speed: 2}, gel: {speed: 3}}\ntolerance: 1e-2\n"
        "sources: {" LINE "count: 3, apodization: [1, 0, 1], focus: [0, 1], " DRIVEN "}",
        LEAN);
    assert_ends_with(run, 0, "delays are for the speed 2, but it lies where that is 3");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slanted_piston_gives_rayleighs_integral_near_and_far),
        cmocka_unit_test(an_apodized_arc_in_pascals_reaches_a_ring),
        cmocka_unit_test(arrays_are_focused_and_steered_with_either_kind_of_scheme),
        cmocka_unit_test(a_face_across_a_duct_sends_its_pressure_from_a_wall_an_interface_or_the_open),
        cmocka_unit_test(a_ring_on_a_round_hole_is_that_wall_pulsating),
        cmocka_unit_test(each_source_plays_its_own_column_backward),
        cmocka_unit_test(bad_and_doubtful_transducers_are_named_with_their_line),
        cmocka_unit_test(an_array_in_another_medium_is_warned_of_though_its_middle_is_silent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
