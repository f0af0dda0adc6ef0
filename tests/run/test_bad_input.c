/* Wrong and awkward decks through the program: the status, the place and the cause. */
#include "tests/run/jobs.h"

#define PULSE "{type: ricker, frequency: 2}"
#define BOX "mesh: {box: {from: [0, 0], to: [2, 1], cells: [4, 2]}, order: 6}\n"
#define PAIR "mesh: {file: pair.msh, order: 4}\n"
#define TIME "time: {end: 1, steps: 7}\n"

/* Two unit squares. Both are in `all`; the right one is in `rock` too. */
static int write_pair(void **state) {
    (void)state;
    write_text("pair.msh",
               "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
               "$PhysicalNames\n3\n1 1 \"inlet\"\n2 2 \"all\"\n2 3 \"rock\"\n$EndPhysicalNames\n"
               "$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n$EndNodes\n"
               "$Elements\n4\n1 1 2 1 1 1 4\n7 3 2 2 1 1 2 5 4\n8 3 2 2 2 2 3 6 5\n9 3 2 3 2 2 3 6 5\n"
               "$EndElements\n");
    return 0;
}

/* What is said of the deck's last line must hold both pieces of text. */
typedef struct {
    const char *deck, *cause, *detail;
} complaint;

static void assert_complains(const complaint *c, int status) {
    int line = 1;
    for (const char *at = c->deck; *at; at++)
        line += *at == '\n';
    const outcome run = try_deck("run", status ? "wrong" : "odd", c->deck, "--quiet " LEAN);
    assert_ends_with(run, status, text("%s.yaml:%d: ", status ? "wrong" : "odd", line));
    assert_ends_with(run, status, c->cause);
    assert_ends_with(run, status, c->detail);
    assert_false(has_file(scratch_path("wrong"), "."));
}

TEST(a_wrong_deck_is_refused_with_its_line_and_cause) {
    static const complaint cases[] = {
        {PAIR TIME "materials: {granite: {rho: 1, mu: 1}}", "'granite'", "rock"},
        {PAIR TIME "boundaries: {outlet: soft}", "'outlet'", "inlet"},
        {PAIR TIME "materials:\n  all: {rho: 1, mu: 1}\n  rock: {rho: 2, mu: 1}", "two materials",
         "'all' and 'rock'"},
        {PAIR TIME "materials: {rock: {rho: 1, mu: 1}}", "has no material", "'all'"},
        {BOX TIME "materials: {default: {rho: 1, mu: 1.9 - x}}", "positive", "(1.9"},
        {BOX TIME "materials: {default: {density: 1/x, speed: 1}}", "finite", "(0, "},
        {BOX TIME "sources: [{at: [3, 0.5], wavelet: " PULSE "}]", "at (3, 0.5) is outside",
         "[0, 2] x [0, 1]"},
        {BOX TIME "receivers: [{name: mic, at: [1, -1e-3]}]", "'mic' at (1, -0.001) is outside",
         "[0, 2] x [0, 1]"},
        {BOX TIME "receivers: [{name: =A1, at: [1, 1]}]", "'=A1'", "formula"},
        {BOX TIME "receivers: [{name: a, at: [1, 1], velocity: true},\n  {name: a_vx, at: [1, 0]}]",
         "two columns", "'a_vx'"},
        {BOX TIME "shots: [{name: ../up, at: [1, 1], wavelet: " PULSE "}]", "'../up'", "path"},
        {BOX TIME "incident: {angle: 0, wavelet: " PULSE "}", "no way in", "pml"},
        {BOX TIME "pml: {sides: [lft]}", "'lft'", "did you mean 'left'"},
        {BOX "time: {end: 1, steps: 7, scheme: imex3}", "imex3", "split"},
        {BOX "time: {end: 1, steps: 7, scheme: pade11}", "pade11", "pade10"},
        {BOX "time: {end: 1, steps: 7, scheme: pade4}\nsolver: cholmod", "only real poles", "pade4"},
        {BOX "time: {end: 1, steps: 7, scheme: leapfrog}", "above the stable step", "take at least"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_complains(&cases[k], 2);
}

#define LAYERS "pml: {thickness: 0.5, layers: 1}\n"

TEST(a_doubtful_deck_runs_with_a_warning) {
    static const complaint cases[] = {
        {BOX TIME LAYERS "sources: [{at: [-0.2, 0.5], wavelet: " PULSE "}]", "source", "inside the PML"},
        {BOX TIME LAYERS "receivers: [{name: far, at: [2.2, 0.5]}]", "'far'", "inside the PML"},
        {BOX TIME "sources: [{at: [1, 0.5], wavelet: {type: ricker, frequency: 2, delay: 0.1}}]", "starts",
         "abruptly"}};
    for (int k = 0; k < COUNT(cases); k++) {
        assert_complains(&cases[k], 0);
        assert_non_null(strstr(summary_warnings(scratch_path("odd")), cases[k].detail));
    }
}

#define STANDING_WAVE "initial: {u: cos(pi*x/2)}\n"

TEST(points_on_edges_and_corners_are_sampled_at_intervals_that_divide_nothing) {
    const char *folder = run_deck(BOX TIME STANDING_WAVE "receivers: [{from: [0, 0], to: [2, 1], count: 9}]\n"
                                                         "output: {sample: 1/pi^3, snapshots: {every: 0.37}}",
                                  "");
    const table traces = read_table(folder, "traces.csv");
    assert_int_equal(traces.rows, 32);
    for (int row = 0; row < traces.rows; row++)
        for (int k = 0; k < 9; k++)
            assert_near(cell(traces, row, 1 + k), cos(M_PI * k / 8) * cos(M_PI / 2 * row / pow(M_PI, 3)),
                        1e-6);
    assert_non_null(strstr(read_file(text("%s/field.pvd", folder), NULL), "\"0.74\""));
    assert_false(has_file(folder, "snapshots/0003.vtu"));
}

/* The script leaves a mark beside itself, if it may. In a rigid disk, a uniform field stays as it is. */
TEST(a_geo_runs_commands_only_with_the_flag_and_its_curved_wall_holds_receivers) {
    write_text("disk.geo",
               text("SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\nMesh.MeshSizeMin = 0.7;\n"
                    "SystemCall \"touch %s\";\n",
                    scratch_path("mark")));
    const char *deck = "mesh: {file: disk.geo, order: 4}\n" TIME "initial: {u: 3}\n"
                       "receivers: [{at: [cos(1), sin(1)]}, {at: [cos(2.5), sin(2.5)]}, {at: [cos(4), "
                       "sin(4)]}, {at: [1, 0]}]";
    const outcome refused = try_deck("run", "disk", deck, LEAN);
    assert_ends_with(refused, 2, "disk.geo:4: ");
    assert_ends_with(refused, 2, "--allow-geo-commands");
    assert_false(has_file(scratch_path("."), "mark"));
    const table traces = read_table(run_deck(deck, "--allow-geo-commands"), "traces.csv");
    assert_true(has_file(scratch_path("."), "mark"));
    for (int column = 1; column <= 4; column++)
        assert_near(cell(traces, traces.rows - 1, column), 3, 1e-10);
}

TEST(odd_names_stay_text) {
    const char *folder =
        run_deck(BOX TIME "receivers: [{name: 'a,\"b\" <é&>', at: [1, 1]}]\noutput: {snapshots: {times: 1}}\n"
                          "shots: [{name: 'x\" <&%s>', at: [1, 0], wavelet: " PULSE "}]",
                 "");
    const char *script = write_text(
        "names.py", "import csv, json, os, sys\nfrom xml.etree import ElementTree\nos.chdir(sys.argv[1])\n"
                    "shot = json.load(open('summary.json'))['shots'][0]['name']\nassert shot == 'x\" <&%s>'\n"
                    "os.chdir(os.path.join('shots', shot))\n"
                    "assert next(csv.reader(open('traces.csv', encoding='utf-8'))) == ['t', 'a,\"b\" <é&>']\n"
                    "assert os.path.exists(ElementTree.parse('field.pvd').find('.//DataSet').get('file'))\n");
    const outcome read = shell("/usr/bin/python3 %s %s", script, folder);
    require(read.status == 0, "%s", read.err);
}

TEST(a_locale_with_decimal_commas_changes_nothing) {
    write_text("pulse.csv", "t,w\n0,0\n0.25,0.5\n0.5,1.5\n0.75,0.5\n1,0\n");
    const char *deck = write_text("locale.yaml", PAIR TIME
                                  "sources: [{at: [0.6, 0.4], wavelet: {file: pulse.csv}}]\n"
                                  "materials: {default: {rho: 1.5, mu: 0.5 + 0.25*x}}\n"
                                  "receivers: [{at: [1.5, 0.5]}]\noutput: {snapshots: {every: 0.5}}");
    const char *german = text("LOCPATH=%s LC_ALL=de_DE", scratch_path("."));
    assert_string_equal(shell("localedef -i de_DE -f ISO-8859-1 %s && %s /usr/bin/printf %%.1f 1",
                              scratch_path("de_DE"), german)
                            .out,
                        "1,0");
    assert_int_equal(
        shell("%s $PADEWAVE run %s -o %s --threads 1", german, deck, scratch_path("german")).status, 0);
    assert_same_results(scratch_path("german"), run_into("plain", deck, ""));
}

TEST(the_total_row_of_a_spreadsheet_gets_a_warning) {
    write_text("mics.csv", "name,x,y\na,0.5,0.25\nb,1,0.5\nTotal,1.5,0.75\n");
    assert_non_null(strstr(summary_warnings(run_deck(BOX TIME "receivers: [{file: mics.csv}]", "")),
                           "mics.csv:4: the row 'Total' is read as a receiver"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_deck_is_refused_with_its_line_and_cause),
        cmocka_unit_test(a_doubtful_deck_runs_with_a_warning),
        cmocka_unit_test(points_on_edges_and_corners_are_sampled_at_intervals_that_divide_nothing),
        cmocka_unit_test(a_geo_runs_commands_only_with_the_flag_and_its_curved_wall_holds_receivers),
        cmocka_unit_test(odd_names_stay_text),
        cmocka_unit_test(a_locale_with_decimal_commas_changes_nothing),
        cmocka_unit_test(the_total_row_of_a_spreadsheet_gets_a_warning)};
    return cmocka_run_group_tests(tests, write_pair, NULL);
}
