/* Renumbering, rotating and rescaling a problem leave its traces alone. The seeds are fixed. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <stdbool.h>

enum { CELLS = 3, SIDE = CELLS + 1, NODES = SIDE * SIDE, ELEMENTS = CELLS * CELLS + 2 * CELLS, SEEDS = 3 };

/* How a problem is written down. Lengths, times and rho are multiplied by the three units. */
typedef struct {
    double angle, shift[2], length, time, rho;
    unsigned short numbering; /* a seed; 0 keeps the natural order */
} view;

static const view NATURAL = {.length = 1, .time = 1, .rho = 1};

static double draw(unsigned short random[3], double low, double high) {
    return low + (high - low) * erand48(random);
}

static void permute(unsigned short random[3], bool shuffled, int count, int *order) {
    for (int k = 0; k < count; k++) {
        const int other = shuffled ? (int)draw(random, 0, k + 1) : k;
        order[k] = k;
        order[k] = order[other];
        order[other] = k;
    }
}

static const char *point(view v, double x, double y, const char *between) {
    return text("%.17g%s%.17g", v.length * (v.shift[0] + x * cos(v.angle) - y * sin(v.angle)), between,
                v.length * (v.shift[1] + x * sin(v.angle) + y * cos(v.angle)));
}

/* A quadrilateral in region 1 or 2, from any corner and either way round; or a side in boundary 3 or 4. */
static const char *element(int index, const int *tags, unsigned short random[3], bool shuffled) {
    const int start = shuffled ? (int)draw(random, 0, 4) : 0,
              turn = shuffled && draw(random, 0, 1) < 0.5 ? 3 : 1;
    if (index >= CELLS * CELLS) {
        const int k = index - CELLS * CELLS, is_top = k / CELLS, first = is_top * CELLS * SIDE + k % CELLS;
        return text("1 2 %d 1 %d %d", 3 + is_top, tags[first + start % 2], tags[first + 1 - start % 2]);
    }
    const int first = index / CELLS * SIDE + index % CELLS,
              corners[] = {first, first + 1, first + SIDE + 1, first + SIDE};
    const char *line = text("3 2 %d 1", 1 + (index / CELLS == 1));
    for (int k = 0; k < 4; k++)
        line = text("%s %d", line, tags[corners[(start + k * turn) % 4]]);
    return line;
}

/* The unit square, with its inner vertices displaced. */
static void write_mesh(view v) {
    unsigned short random[3] = {v.numbering, 7, 11};
    int tags[NODES], nodes[NODES], elements[ELEMENTS];
    permute(random, v.numbering, NODES, tags);
    permute(random, v.numbering, NODES, nodes);
    permute(random, v.numbering, ELEMENTS, elements);
    for (int k = 0; k < NODES; k++)
        tags[k] = 1 + tags[k] * (1 + v.numbering);
    const char *file = text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", NODES);
    for (int k = 0; k < NODES; k++) {
        const int node = nodes[k], i = node % SIDE, j = node / SIDE;
        const double push = i % CELLS && j % CELLS ? 0.2 : 0;
        file = text("%s%d %s 0\n", file, tags[node],
                    point(v, (i + push * sin(node)) / CELLS, (j + push * cos(node)) / CELLS, " "));
    }
    file = text("%s$EndNodes\n$Elements\n%d\n", file, ELEMENTS);
    for (int k = 0; k < ELEMENTS; k++)
        file = text("%s%d %s\n", file, k + 1, element(elements[k], tags, random, v.numbering));
    write_text("square.msh", text("%s$EndElements\n", file));
}

/* rho du/dt balances the source, whose delta function has the unit 1/area. */
static const char *drive_and_receivers(view v) {
    return text("constants: {L: %.17g, T: %.17g, R: %.17g, M: R*L^2/T^2}\n"
                "sources: [{at: [%s], wavelet: {type: ricker, frequency: 2/T, amplitude: R*L^2/T}}]\n"
                "receivers: [{at: [%s]}, {at: [%s]}, {at: [%s]}]\n",
                v.length, v.time, v.rho, point(v, 0.41, 0.23, ", "), point(v, 0.8, 0.7, ", "),
                point(v, 1, 0.4, ", "), point(v, 0, 1, ", "));
}

static table traces_on_mesh(view v, const char *settings) {
    write_mesh(v);
    const char *deck = text("mesh: {file: square.msh, order: 5}\n%s%s\n"
                            "materials: {1: {rho: R, mu: M}, 2: {rho: 2*R, mu: 0.7*M}}\n"
                            "boundaries: {3: soft, 4: absorbing}\noutput: {sample: 0.05*T}\n",
                            drive_and_receivers(v), settings);
    return read_table(run_deck(deck, ""), "traces.csv");
}

static const char *const IMPLICIT = "time: {end: 2*T, scheme: pade8, steps: 16}",
                         *const EXPLICIT = "time: {end: 2*T, scheme: leapfrog, steps: 200}",
                         *const LAYERED = "time: {end: 2*T, scheme: ls5-1, steps: 20}\n"
                                          "pml: {sides: left, layers: 2, thickness: 0.4*L}";

static view renumbered(int seed) {
    view v = NATURAL;
    v.numbering = (unsigned short)seed;
    return v;
}

static view rotated(int seed) {
    unsigned short random[3] = {1, 2, (unsigned short)seed};
    view v = NATURAL;
    v.angle = draw(random, 0, 2 * M_PI);
    for (int d = 0; d < 2; d++)
        v.shift[d] = draw(random, -9, 9);
    return v;
}

static view rescaled(int seed) {
    unsigned short random[3] = {3, 4, (unsigned short)seed};
    view v = NATURAL;
    v.length = pow(10, draw(random, -7, 7));
    v.time = pow(10, draw(random, -9, 5));
    v.rho = pow(10, draw(random, -12, 6));
    return v;
}

static void assert_invariant(view (*change)(int seed), const char *settings) {
    const table reference = traces_on_mesh(NATURAL, settings);
    for (int seed = 1; seed <= SEEDS; seed++)
        assert_below(table_distance(traces_on_mesh(change(seed), settings), reference), 1e-11);
}

TEST(renumbering_a_mesh_leaves_the_traces_alone) {
    assert_invariant(renumbered, LAYERED);
    assert_invariant(renumbered, EXPLICIT);
}

TEST(rotating_and_moving_a_problem_leaves_the_traces_alone) {
    assert_invariant(rotated, IMPLICIT);
    assert_invariant(rotated, EXPLICIT);
}

TEST(other_units_leave_the_traces_alone) {
    assert_invariant(rescaled, IMPLICIT);
    assert_invariant(rescaled, LAYERED);
}

/* MUMPS does not round its factors, so any difference is one of the choices. */
static const char *run_to_tolerance(view v) {
    return run_deck(
        text("mesh: {box: {from: [0, 0], to: [L, L]}}\n%smaterials: {default: {rho: R, mu: M, q: 50}}\n"
             "pml: {sides: bottom}\ntime: {end: 2*T, tolerance: 1e-2}\noutput: {sample: "
             "0.05*T}",
             drive_and_receivers(v)),
        "--set solver=mumps");
}

TEST(other_units_leave_the_choices_of_the_tolerance_alone) {
    const char *reference = run_to_tolerance(NATURAL);
    for (int seed = 1; seed <= SEEDS; seed++) {
        const char *folder = run_to_tolerance(rescaled(seed));
        assert_near(summary_number(folder, "unknowns"), summary_number(reference, "unknowns"), 0);
        assert_near(summary_number(folder, "steps"), summary_number(reference, "steps"), 0);
        assert_below(table_distance(read_table(folder, "traces.csv"), read_table(reference, "traces.csv")),
                     1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(renumbering_a_mesh_leaves_the_traces_alone),
        cmocka_unit_test(rotating_and_moving_a_problem_leaves_the_traces_alone),
        cmocka_unit_test(other_units_leave_the_traces_alone),
        cmocka_unit_test(other_units_leave_the_choices_of_the_tolerance_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
