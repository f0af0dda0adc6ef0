/* Media and drives with detail that the mesh does not resolve, from deck to traces. */
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/strata.h"

/* No echo reaches the receiver in time. */
static const char PLANE[] = "mesh: {box: {from: [0, 0], to: [12, 12], cells: [9, 9]}, order: 10}\n"
                            "materials: {default: {density: 1, speed: 1}}\n"
                            "constants: {w: 0.002, a: 0.4*pi}\nreceivers: {at: [7.5, 2.6]}\n"
                            "time: {end: 10, scheme: pade16, steps: 25}\noutput: {sample: 0.1}\n";
#define WAVE "(1 - 2*(a*(t - 4.5))^2)*exp(-(a*(t - 4.5))^2)"

/* Against a point source, and its image in the bottom wall; `sign` is -1 if that is soft. */
static double point_source_error(const char *setting, double y, double weight, double sign) {
    const table traces = read_table(run_deck(PLANE, text("--set '%s'", setting)), "traces.csv");
    const pulse wavelet = {RICKER, 0.4, 4.5};
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] =
            weight * (free_space_pressure(wavelet, 1, 1, hypot(2, 2.6 - y), cell(traces, row, 0)) +
                      sign * free_space_pressure(wavelet, 1, 1, hypot(2, 2.6 + y), cell(traces, row, 0)));
    return column_error(traces, 1, exact);
}

TEST(a_narrow_source_in_any_form_is_a_point_source_at_a_distance) {
    const char *forms[] = {
        "shape: \"exp(-((x - 5.5)^2 + (y - 0.9)^2)/w^2)/(pi*w^2)\", wavelet: \"" WAVE "\"",
        "shape: \"(hypot(x - 5.5, y - 0.9) < w)/(pi*w^2)\", wavelet: \"" WAVE "\"",
        "value: \"(1 - 2*(a*(t - 4.5))^2)*exp(-((x - 5.5)^2 + (y - 0.9)^2)/w^2 - (a*(t - 4.5))^2)/(pi*w^2)\"",
        "value: \"(abs(x - 5.5) > w || abs(y - 0.9) > w ? 0 : " WAVE "/(2*w^2)) - "
        "-(hypot(x - 5.5, y - 0.9) < w)*" WAVE "/(-pi*w^2)\"",
        "value: \"(hypot(x - 5.5, y - 0.9) < w)*" WAVE "*(1 + sin(t*(x - 5.5)))/(pi*w^2)\"",
        "value: \"exp(-((x - 5.5 - 1e-6*t)^2 + (y - 0.9)^2)/0.02^2)*" WAVE "/(pi*0.02^2)\""};
    for (int k = 0; k < COUNT(forms); k++) {
        const double error = point_source_error(text("sources={%s}", forms[k]), 0.9, 1, 1);
        require(error < (k == 5 ? 2e-3 : 1e-4), "%s: %g", forms[k], error); /* the last is 0.02 wide */
    }
}

TEST(a_narrow_aperture_radiates_as_a_source_or_a_dipole_on_the_wall) {
    assert_below(point_source_error("boundaries={bottom: {type: flux, value: \"(abs(x - 5.5) < w)*" WAVE
                                    "/(2*w)\"}}",
                                    0, 1, 1),
                 1e-4);
    assert_below(point_source_error("boundaries={bottom: {type: neumann, value: \"(abs(x - 5.5) < w)*"
                                    "2*a^2*(t - 4.5)*(2*(a*(t - 4.5))^2 - 3)*exp(-(a*(t - 4.5))^2)/(2*w)\"}}",
                                    0, 1, 1),
                 1e-4);
    /* A source at the height h over a soft wall acts as the value h s' on that wall. */
    assert_below(point_source_error("boundaries={bottom: {type: dirichlet, value: \"(abs(x - 5.5) < w)*"
                                    "2*a^2*(t - 4.5)*(2*(a*(t - 4.5))^2 - 3)*exp(-(a*(t - 4.5))^2)/(2*w)\"}}",
                                    1e-3, 1e3, -1),
                 1e-4);
}

/* Long steps of a damping scheme leave only the means of u and v around a ring. */
TEST(narrow_initial_fields_keep_their_integrals) {
    const char *deck =
        "mesh: {interval: {from: 0, to: 1, cells: 2}, order: 6}\n"
        "initial: {u: exp(-((x - 0.37)/1e-5)^2)/1e-5/sqrt(pi), v: (abs(x - 0.61) < 1e-4)/2e-4}\n"
        "boundaries: {left: periodic}\nreceivers: {at: 0.2, velocity: true}\n"
        "time: {end: 4000, scheme: ls5-2, steps: 400}\noutput: {sample: 10}\n";
    const table traces = read_table(run_deck(deck, ""), "traces.csv");
    assert_near(cell(traces, traces.rows - 1, 1), 1, 1e-6);
    assert_near(fabs(cell(traces, traces.rows - 1, 2)), 1, 1e-6);
}

TEST(a_drive_that_is_cut_off_or_does_nothing_earns_a_warning) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [3, 2], cells: [3, 2]}, order: 6}\n"
                       "boundaries: {top: soft}\npml: {sides: [left], layers: 1, thickness: 1}\n"
                       "sources: {at: [1.2, 1], wavelet: {type: ricker, frequency: 0.3}}\n"
                       "time: {end: 12, scheme: pade4, steps: 2}\n";
    const struct {
        const char *settings, *warning;
    } cases[] = {{"--set sources.at=[1.3,2]", "does nothing"},
                 {"--set sources.at=[1.3,1.999]", NULL},
                 {"--set sources.at=null --set 'sources.shape=x > 9'", "does nothing"},
                 {"--set 'boundaries.bottom={type: flux, value: (x > 9)*sin(t)}'", "does nothing"},
                 {"--set sources.at=null --set 'sources.shape=exp(-100*(x^2 + (y - 1)^2))'",
                  "about 5.0e-01 of it is lost"},
                 {"--set sources.at=null --set 'sources.shape=exp(-100*((x - 1)^2 + (y - 1)^2))'", NULL}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *found = summary_warnings(run_deck(deck, cases[k].settings));
        require(cases[k].warning ? strstr(found, cases[k].warning) != NULL
                                 : !strstr(found, "does nothing") && !strstr(found, "is lost"),
                "%s: %s", cases[k].settings, found);
    }
}

TEST(a_formula_that_the_mesh_cannot_follow_earns_a_warning) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [3, 2], cells: [3, 2]}, order: 6}\n"
                       "time: {end: 40, scheme: pade4, steps: 2}\n";
    const char *source = "sources={", *flux = "boundaries.top={type: flux, ",
               *value = "boundaries.top={type: dirichlet, ";
    const struct {
        const char *setting, *formula;
        bool jumps, is_missed;
    } cases[] = {{source, "(hypot(x - 0.3 - t, y - 0.4) < 0.05)*sin(t)^4", true},
                 {source, "(x > 1.3 && t < 9)*sin(t)^4", true},
                 {flux, "(x < t)*sin(t)^4", true},
                 {source, "(x > 1.3)*(t < 9)*sin(t - x)"},
                 {flux, "(t > x)*sin(t - x)^4"},
                 {value, "(t > x)*sin(t - x)^4"},
                 {value, "exp(-((x - 1.3 - 0.01*sin(t))/0.02)^2)*sin(t)^4", false, true},
                 {value, "exp(-((x - 1.3)/0.02)^2)", false, true},
                 {value, "exp(-((x - 1.3)/0.02)^2)*sin(t - x)^4"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *found = summary_warnings(
            run_deck(deck, text("--set '%svalue: \"%s\"}'", cases[k].setting, cases[k].formula)));
        require(!strstr(found, "not followed") == !cases[k].jumps &&
                    !strstr(found, "too finely along") == !cases[k].is_missed,
                "%s: %s", cases[k].formula, found);
    }
}

static const char LINE[] = "mesh: {interval: {from: 0, to: 8, cells: 16}, order: 8}\n"
                           "materials: {default: {density: 1, speed: 1}}\nboundaries: {default: absorbing}\n"
                           "sources: {at: 1, wavelet: {type: ricker, frequency: 0.5}}\nreceivers: {at: 7}\n"
                           "time: {end: 14, scheme: pade16, steps: 40}\noutput: {sample: 0.05}\n";

/* The bed changes the trace by 3%. What is left is of second order in its thickness, and needs a finer mesh.
 */
TEST(a_thin_bed_between_the_nodes_scatters_as_it_should) {
    const stratum beds[] = {{4.2, 1, 1, 0}, {4.21, 3, 2, 0}, {8, 1, 1, 0}};
    const strata medium = {3, beds, .source = {0, 1}, .frequency = 0.5};
    const table traces =
        read_table(run_deck(LINE, "--set 'materials.default={density: 1 + 2*(x > 4.2 && x < 4.21), "
                                  "speed: 1 + (x > 4.2 && x < 4.21)}'"),
                   "traces.csv");
    assert_below(column_error(traces, 1, strata_trace(&medium, 0, 7, PRESSURE, traces)), 2e-3);
}

/* One lossy sample stands for one spacing of its loss. */
TEST(one_sample_of_a_grid_of_q_keeps_its_loss) {
    write_text("q.py",
               "import sys, numpy\nq = numpy.full(801, 1e9)\nq[423] = 10\nnumpy.save(sys.argv[1], q)\n");
    assert_int_equal(shell("/usr/bin/python3 '%s' '%s'", scratch_path("q.py"), scratch_path("q.npy")).status,
                     0);
    const char *band = "--set 'attenuation={band: [0.05, 2.5], mechanisms: 4}' --set 'materials.default.q";
    const table grid =
                    read_table(run_deck(LINE, text("%s={file: q.npy, spacing: 0.01}'", band)), "traces.csv"),
                slab = read_table(run_deck(LINE, text("%s=abs(x-4.25)<0.25?500:1e9'", band)), "traces.csv"),
                none = read_table(run_deck(LINE, ""), "traces.csv");
    assert_below(table_distance(grid, slab), 0.1 * table_distance(none, slab));
}

TEST(a_formula_that_breaks_on_curved_edges_is_the_regions_that_it_describes) {
    write_text("disc.geo",
               "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1};\n"
               "BooleanFragments{Surface{1}; Delete;}{Surface{2}; Delete;}\n"
               "Physical Surface(\"air\") = {2}; Physical Surface(\"water\") = {3};\n"
               "Mesh.MeshSizeMin = 1; Mesh.MeshSizeMax = 1;\n");
    const char *deck = "mesh: {file: disc.geo, order: 8}\nreceivers: [{at: [0.2, 0.1]}, {at: [1.5, 1]}]\n"
                       "sources: {at: [-1.5, 0.3], wavelet: {type: ricker, frequency: 0.3}}\n"
                       "time: {end: 12, scheme: pade8, steps: 20}\n";
    const char *regions = run_deck(
                   deck, "--set 'materials={air: {density: 1, speed: 1}, water: {density: 800, speed: 4}}'"),
               *formula =
                   run_deck(deck, "--set 'materials={default: {density: \"hypot(x, y) < 1 ? 1 : 800\", "
                                  "speed: \"hypot(x, y) < 1 ? 1 : 4\"}}'");
    assert_below(table_distance(read_table(formula, "traces.csv"), read_table(regions, "traces.csv")), 1e-10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_narrow_source_in_any_form_is_a_point_source_at_a_distance),
        cmocka_unit_test(a_narrow_aperture_radiates_as_a_source_or_a_dipole_on_the_wall),
        cmocka_unit_test(narrow_initial_fields_keep_their_integrals),
        cmocka_unit_test(a_drive_that_is_cut_off_or_does_nothing_earns_a_warning),
        cmocka_unit_test(a_formula_that_the_mesh_cannot_follow_earns_a_warning),
        cmocka_unit_test(a_thin_bed_between_the_nodes_scatters_as_it_should),
        cmocka_unit_test(one_sample_of_a_grid_of_q_keeps_its_loss),
        cmocka_unit_test(a_formula_that_breaks_on_curved_edges_is_the_regions_that_it_describes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
