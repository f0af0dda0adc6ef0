/* On any number of ranks, a deck gives what the plain program gives. Sources and receivers lie on the
 * vertices and edges of elements, in such numbers that every cut between ranks meets some. */
#include "tests/support/check.h"
#include "tests/support/ranks.h"

static const double SAME = 1e-10;

#define LATTICE                                                                                              \
    "receivers:\n"                                                                                           \
    "  - {name: across, from: [0, 1], to: [3, 1], count: 13, velocity: true}\n"                              \
    "  - {name: up, from: [1.5, 0], to: [1.5, 2], count: 9}\n"                                               \
    "  - {name: inside, at: [2.3, 0.4]}\n"

/* Runs on each number of ranks in the list of digits. Returns the folder of the last. */
static const char *assert_same(const char *deck, const char *rank_counts, const char *arguments) {
    static int count;
    const char *options = text(LEAN " %s", arguments), *folder = NULL;
    const char *plain = run_on(0, text("plain%d", count++), deck, options);
    const bool is_rounded = strstr(deck, "tolerance") && !strstr(deck, "scheme"); /* in one process */
    const double same = is_rounded ? summary_number(plain, "tolerance") / 100 : SAME;
    for (const char *digit = rank_counts; *digit; digit++) {
        folder = run_on(*digit - '0', text("ranks%d", count++), deck, options);
        assert_int_equal(summary_number(folder, "ranks"), *digit - '0');
        static const char *const keys[] = {"steps", "dt", "end", "elements", "unknowns", "measure"};
        for (int k = 0; k < COUNT(keys); k++)
            assert_near(summary_number(folder, keys[k]), summary_number(plain, keys[k]), 0);
        assert_below(tables_apart(folder, plain, "traces.csv"), same);
        assert_below(tables_apart(folder, plain, "energy.csv"), same);
    }
    return folder;
}

TEST(point_sources_in_a_lossy_layered_medium_with_pml) {
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 5}\n"
                "materials: {default: {density: 1 + x/5, speed: 1 + (y > 1)/2 + x/10, q: 20 + 10*x}}\n"
                "pml: {sides: [left, right, bottom], thickness: 0.6, layers: 2, strength: 2}\n"
                "boundaries: {top: soft}\n"
                "sources:\n"
                "  - {at: [1.5, 1], wavelet: {type: ricker, frequency: 1.5}}\n"
                "  - {at: [1, 1.25], wavelet: {type: gaussian, frequency: 1}}\n"
                "  - {at: [2, 0.5], wavelet: {type: ricker, frequency: 1}}\n"
                "time: {end: 4, scheme: pade6, steps: 16}\n" LATTICE,
                "1234", "");
}

TEST(a_body_of_revolution_with_either_kind_of_scheme) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [3, 2], cells: [3, 6]}, order: 5, axisymmetric: true}\n"
        "materials: {default: {density: 1 + x*x/5, speed: 1 + (y > 1)/2, q: 20}}\n"
        "pml: {sides: [right, bottom], thickness: 0.6, layers: 2, strength: 2}\n"
        "boundaries: {top: soft}\n"
        "initial: {u: exp(-8*(x^2 + (y - 0.8)^2))}\n"
        "sources:\n"
        "  - {at: [0, 1], wavelet: {type: ricker, frequency: 1.5}}\n"
        "  - {from: [0, 0.5], to: [1.2, 0.5], velocity: {type: ricker, frequency: 1}}\n"
        "time: {end: 3, scheme: pade6, steps: 12}\n" LATTICE;
    assert_same(deck, "4", "");
    assert_same(deck, "3", "--set time.scheme=leapfrog --set time.steps=300");
}

TEST(every_kind_of_wall_and_spread_source) {
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
                "boundaries:\n"
                "  left: {type: dirichlet, value: (1 + y)*sin(3*t)^3}\n"
                "  bottom: {type: dirichlet, value: sin(2*t)^3}\n"
                "  top: {type: neumann, value: x*sin(t)^2}\n"
                "  right: {type: impedance, impedance: 2 + y, value: sin(t)^2}\n"
                "sources:\n"
                "  - {shape: exp(-20*((x-1)^2 + (y-1)^2)), wavelet: sin(4*t)^3}\n"
                "  - {value: x*sin(t - y)*t^2}\n"
                "time: {end: 2, scheme: ls5-2, steps: 10}\n" LATTICE,
                "34", "");
}

/* The mean of u makes the potential grow, so that it is levelled; u(0) differs between periodic images. */
TEST(initial_fields_in_a_closed_periodic_box) {
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
                "boundaries: {left: periodic, top: periodic}\n"
                "initial: {u: 3 + exp(-4*((x-1)^2 + (y-0.5)^2)), v: [sin(pi*y), x*(3-x)/4]}\n"
                "time: {end: 10, scheme: pade4, steps: 26}\n" LATTICE,
                "24", "");
}

TEST(a_plane_wave_on_a_curved_mesh_from_gmsh) {
    const char *deck = text("mesh: {file: %s, order: 4}\n"
                            "boundaries: {surface: soft}\n"
                            "pml: {thickness: 1, layers: 1, strength: 1}\n"
                            "incident: {angle: 30, wavelet: {type: ricker, frequency: 0.5}}\n"
                            "time: {end: 12, scheme: pade4, steps: 20}\n"
                            "output: {field: scattered}\n"
                            "receivers: [{from: [-3, -1.5], to: [3, -1.5], count: 13, velocity: true}]\n",
                            write_text("hole.geo", read_file("examples/hole.geo", NULL)));
    assert_same(deck, "4", "");
}

TEST(a_plane_wave_enters_at_one_speed_though_the_walls_have_several) {
    const char *folder = assert_same("mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
                                     "materials: {default: {density: 1, speed: 1 + x/10 + y/7}}\n"
                                     "boundaries: {default: absorbing}\n"
                                     "incident: {angle: 70, wavelet: {type: ricker, frequency: 1}}\n"
                                     "time: {end: 4, scheme: pade4, steps: 16}\n" LATTICE,
                                     "3", "");
    const char *first = strstr(summary_warnings(folder), "the speed varies");
    assert_non_null(first);
    assert_null(strstr(first + 1, "the speed varies"));
}

TEST(more_ranks_than_elements) {
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2], cells: [2, 1]}, order: 6}\n"
                "initial: {u: exp(-(x-1)^2 - y^2)}\n"
                "time: {end: 2, tolerance: 1e-3}\n" LATTICE,
                "4", "");
}

TEST(no_free_node_on_any_rank) {
    assert_same("mesh: {interval: {from: 0, to: 1, cells: 1}, order: 8}\n"
                "boundaries: {left: {type: dirichlet, value: sin(t)^3}, right: soft}\n"
                "time: {end: 2, steps: 4}\nreceivers: [{at: 0.3}]\n",
                "2", "");
}

TEST(more_ranks_than_a_region_has_elements) {
    write_text("rod.geo", "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {4, 0, 0};\n"
                          "Line(1) = {1, 2}; Line(2) = {2, 3};\n"
                          "Transfinite Curve{1} = 2; Transfinite Curve{2} = 21;\n"
                          "Physical Curve(\"cap\") = {1}; Physical Curve(\"rod\") = {2};\n");
    const char *folder = assert_same("mesh: {file: rod.geo}\n"
                                     "materials: {cap: {rho: 2, mu: 3, q: 30}, rod: {rho: 1, mu: 1}}\n"
                                     "sources: [{at: 2.5, wavelet: {type: ricker, frequency: 1}}]\n"
                                     "time: {end: 6, steps: 20}\n"
                                     "receivers: [{from: 1, to: 4, count: 21}, {at: 0.5}]\n",
                                     "4", "");
    assert_non_null(strstr(read_file(text("%s/summary.json", folder), NULL), "\"elements\": 20,"));
}

/* Round-off in the smallest elements calls for refined solves, on which all ranks must agree. */
TEST(a_steeply_graded_mesh) {
    assert_same("mesh: {interval: {from: 0, to: 4, cells: 8}, refine: [{at: 2, levels: 14, ratio: 4}]}\n"
                "initial: {u: exp(-4*(x-1)^2)}\n"
                "time: {end: 5, scheme: pade8, steps: 20}\n"
                "receivers: [{from: 0, to: 4, count: 9}]\n",
                "3", "");
}

TEST(the_tolerance_chooses_the_same_mesh_scheme_and_step) {
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2]}, order: 6}\n"
                "pml: true\n"
                "initial: {u: exp(-6*((x-1.5)^2 + (y-1)^2)), v: [exp(-6*((x-1.5)^2 + (y-1)^2)), 0]}\n"
                "time: {end: 2, tolerance: 1e-2}\n" LATTICE,
                "3", "");
    assert_same("mesh: {box: {from: [0, 0], to: [3, 2]}}\npml: true\n"
                "materials: {default: {speed: 'hypot(x-1.9, y-1.1) < 0.4 ? 2 : 1'}}\n"
                "sources: [{at: [0.9, 0.8], wavelet: {type: ricker, frequency: 1}}]\n"
                "time: {end: 4, tolerance: 1e-2, scheme: pade10}\n" LATTICE,
                "3", "");
}

static const char *const SURVEY =
    "mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
    "boundaries: {default: absorbing, top: neumann}\n"
    "shots:\n"
    "  - {name: line, from: [1, 1], to: [2, 1], count: 2, wavelet: {type: ricker, frequency: 0.7}}\n"
    "  - {name: wall, boundaries: {top: x*(t-2)*exp(-9*(t-2)^2)}, initial: {u: exp(-3*(x-1)^2)}}\n"
    "time: {end: 30, scheme: pade4, dt: 0.25, until_decayed: 1e-2}\n" LATTICE;

static void assert_same_shots(int ranks, int groups, const char *arguments) {
    static const char *const shots[] = {"line_0", "line_1", "wall"};
    const char *plain = run_on(0, "survey", SURVEY, text(LEAN " %s", arguments));
    const char *folder = run_on(ranks, "dealt", SURVEY, text(LEAN " --shot-groups %d %s", groups, arguments));
    assert_below(summary_number(plain, "end"), 29);
    for (int k = 0; k < COUNT(shots); k++) {
        assert_below(tables_apart(folder, plain, text("shots/%s/traces.csv", shots[k])), SAME);
        assert_below(tables_apart(folder, plain, text("shots/%s/energy.csv", shots[k])), SAME);
    }
}

TEST(shots_together_or_in_groups_until_they_have_decayed) {
    assert_same_shots(2, 1, "");
    assert_same_shots(4, 2, "");
}

TEST(groups_of_one_rank_take_any_solver) {
    assert_same_shots(3, 3, "--set solver=umfpack");
}

/* The stable step is estimated from noise, which differs with the ranks. */
TEST(explicit_schemes_and_their_stable_steps) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 4}\n"
                       "materials: {default: {density: 1 + x/5, speed: 1, q: 20}}\n"
                       "attenuation: {band: [0.5, 2]}\n"
                       "pml: {sides: [left], thickness: 0.3, layers: 1, strength: 2}\n"
                       "boundaries: {top: {type: dirichlet, value: x*sin(3*t)^3}, right: absorbing}\n"
                       "sources: [{at: [1.5, 1], wavelet: {type: ricker, frequency: 2}}]\n"
                       "time: {end: 2, steps: 200}\n" LATTICE;
    static const char *const schemes[] = {"leapfrog", "rk4", "leapfrog-warped"};
    for (int k = 0; k < COUNT(schemes); k++) {
        const char *scheme = text("--set time.scheme=%s", schemes[k]);
        const double stable =
            summary_number(run_on(0, "explicit", deck, text(LEAN " %s", scheme)), "stable_dt");
        assert_near(summary_number(assert_same(deck, k ? "3" : "4", scheme), "stable_dt"), stable,
                    0.02 * stable);
    }
}

/* The two waves nearly cancel at the receiver, so the first run misses. The solver is named, since one
 * process would otherwise round its factors, and could choose another scheme for the second solution. */
TEST(verify_measures_and_refines_as_one_process_does) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [3.3, 1]}}\nreceivers: [{at: [1.4, 0.3]}]\npml: {sides: [top]}\n"
        "sources: [{at: [0.9, 0.6], wavelet: {type: ricker, frequency: 1}}]\n"
        "shots: [{at: [1.9, 0.6], wavelet: {type: ricker, frequency: 1, amplitude: -0.999}},\n"
        "        {at: [2.5, 0.5], wavelet: {type: ricker, frequency: 1}}]\n"
        "time: {end: 2.2, scheme: pade10}\ntolerance: 1e-2\nverify: true\nsolver: mumps\n"
        "output: {snapshots: {times: [2]}, pictures: false}\n";
    const char *plain = run_on(0, "verified", deck, "");
    assert_true(summary_number(plain, "unknowns") >
                summary_number(run_on(0, "unverified", deck, "--set verify=false"), "unknowns"));
    for (int groups = 1; groups <= 2; groups++) {
        const char *folder = run_on(2 * groups, "verified_on_ranks", deck, text("--shot-groups %d", groups));
        assert_near(summary_number(folder, "unknowns"), summary_number(plain, "unknowns"), 0);
        assert_near(summary_number(folder, "measured_error"), summary_number(plain, "measured_error"), 1e-7);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(point_sources_in_a_lossy_layered_medium_with_pml),
        cmocka_unit_test(a_body_of_revolution_with_either_kind_of_scheme),
        cmocka_unit_test(every_kind_of_wall_and_spread_source),
        cmocka_unit_test(initial_fields_in_a_closed_periodic_box),
        cmocka_unit_test(a_plane_wave_on_a_curved_mesh_from_gmsh),
        cmocka_unit_test(a_plane_wave_enters_at_one_speed_though_the_walls_have_several),
        cmocka_unit_test(more_ranks_than_elements),
        cmocka_unit_test(no_free_node_on_any_rank),
        cmocka_unit_test(more_ranks_than_a_region_has_elements),
        cmocka_unit_test(a_steeply_graded_mesh),
        cmocka_unit_test(the_tolerance_chooses_the_same_mesh_scheme_and_step),
        cmocka_unit_test(shots_together_or_in_groups_until_they_have_decayed),
        cmocka_unit_test(verify_measures_and_refines_as_one_process_does),
        cmocka_unit_test(groups_of_one_rank_take_any_solver),
        cmocka_unit_test(explicit_schemes_and_their_stable_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
