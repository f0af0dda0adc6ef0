/* Ratios between runs of the program on distinct.yaml and on the cavity. */
#include "validation/bench/sections/bench.h"

static const char *const DECK = "validation/bench/distinct.yaml";

static double step_seconds(timing run) {
    return summary_number(run.folder, "march") / summary_number(run.folder, "steps");
}

void bench_stepping(const char *folder) {
    (void)folder;
    const timing mumps = time_run(DECK, 2, "--set solver=mumps"), one = time_run(DECK, 3, ""),
                 two = time_run(DECK, 3, "--threads 2");
    const double elements = summary_number(one.folder, "elements");
    const double beyond =
        summary_number(one.folder, "peak_memory_bytes") - summary_number(one.folder, "factor_memory_bytes");
    report("milliseconds a step", 1e3 * step_seconds(one), 0, 0);
    report("with mumps: a step over its skeleton solves",
           summary_number(mumps.folder, "march") / summary_number(mumps.folder, "solve"), '<', 1.3);
    report("a step with mumps over one with supernodal", step_seconds(mumps) / step_seconds(one), '>', 3);
    report("their skeleton solves alone",
           summary_number(mumps.folder, "solve") / summary_number(one.folder, "solve"), 0, 0);
    report("difference of their traces",
           table_distance(read_table(one.folder, "traces.csv"), read_table(mumps.folder, "traces.csv")), '<',
           1e-10);
    report("peak memory beyond the factors, KB an element", beyond / elements / 1e3, '<', 60);
    report("the factors, KB an element", summary_number(one.folder, "factor_memory_bytes") / elements / 1e3,
           0, 0);
    report("one thread over two: stepping", step_seconds(one) / step_seconds(two), '>', 1.6);
    report("one thread over two: the whole process", one.seconds / two.seconds, '>', 1.6);
}

void bench_shots(const char *folder) {
    (void)folder;
    /* The run is long enough for the waves to fill the box. */
    timing runs[2];
    for (int k = 0; k < 2; k++)
        runs[k] = time_run(
            DECK, 2,
            text("--set initial=null --set constants.n=40 --set 'time={end: 60, scheme: pade10, steps: 120}' "
                 "--set 'shots={from: [20, 20], to: [22, 38], count: %d, wavelet: {type: ricker, frequency: "
                 "0.4}}'",
                 k ? 16 : 1));
    report("their stepping over that of one shot", step_seconds(runs[1]) / step_seconds(runs[0]), '<', 6);
}

void bench_scaling(const char *folder) {
    (void)folder;
    const char *brief = "--set 'time={end: 5, scheme: pade10, steps: 10}'";
    const timing small = time_run(DECK, 2, text("%s --set constants.n=63", brief)),
                 large = time_run(DECK, 1, text("%s --set constants.n=199", brief));
    report("million nodes of the larger", summary_number(large.folder, "unknowns") / 1e6, 0, 0);
    report("growth of the time of a step", step_seconds(large) / step_seconds(small), '<', 12);
    report("growth of the peak memory",
           summary_number(large.folder, "peak_memory_bytes") /
               summary_number(small.folder, "peak_memory_bytes"),
           '<', 12);
}

static const char *const CAVITY = "examples/cavity.yaml";

/* The samples are fixed, so that the traces of all meshes and schemes can be compared. */
static const char *cavity_mesh(int order, int levels) {
    return text("--set mesh.order=%d --set mesh.refine.0.levels=%d --set output.sample=0.005", order, levels);
}

static table cavity_converged_in_time(const char *mesh) {
    return read_table(run_deck(CAVITY, text("%s --set time.tolerance=1e-7", mesh)), "traces.csv");
}

static double cavity_stable_dt(const char *mesh) {
    const char *arguments = text("%s --set 'time={end: 10, scheme: leapfrog, tolerance: 0.1}'", mesh);
    require(try_deck("check", "leapfrog", CAVITY, arguments).status == 0, "check failed");
    return summary_number(scratch_path("leapfrog"), "stable_dt");
}

static timing cavity_leapfrog(const char *mesh, double end, double steps, int repeats) {
    return time_run(CAVITY, repeats,
                    text("%s --set 'time={end: %.17g, scheme: leapfrog, steps: %.0f}'", mesh, end, steps));
}

/* Order 6 with two levels is the cheapest mesh found that reaches 0.1%, for both schemes. */
static void cavity_on_cheapest_mesh(table reference) {
    const char *mesh = cavity_mesh(6, 2);
    const timing implicit = time_run(CAVITY, 2, mesh),
                 leapfrog = cavity_leapfrog(mesh, 10, ceil(10 / cavity_stable_dt(mesh)), 1);
    report("order 6, 2 levels: seconds of the implicit run", implicit.seconds, 0, 0);
    report("    its error", table_distance(read_table(implicit.folder, "traces.csv"), reference), '<', 1e-3);
    report("    seconds of leapfrog, run to the end", leapfrog.seconds, 0, 0);
    report("    its error", table_distance(read_table(leapfrog.folder, "traces.csv"), reference), '<', 1e-3);
    report("    leapfrog over implicit", leapfrog.seconds / implicit.seconds, 0, 0);
    report("    memory of implicit over leapfrog",
           summary_number(implicit.folder, "peak_memory_bytes") /
               summary_number(leapfrog.folder, "peak_memory_bytes"),
           0, 0);
}

static void cavity_against_grading(table reference) {
    const double stretch = 5000;
    printf("  Order 10; leapfrog is extrapolated from %g steps.\n", stretch);
    puts("  levels  space error  implicit seconds  leapfrog steps  leapfrog seconds    ratio");
    for (int levels = 0; levels <= 5; levels++) {
        const char *mesh = cavity_mesh(10, levels);
        const double dt = cavity_stable_dt(mesh), implicit = time_run(CAVITY, 2, mesh).seconds;
        const double leapfrog =
            step_seconds(cavity_leapfrog(mesh, 0.999 * stretch * dt, stretch, 2)) * 10 / dt;
        printf("  %6d %12.1e %17.1f %15.0f %17.1f %8.1f\n", levels,
               table_distance(cavity_converged_in_time(mesh), reference), implicit, ceil(10 / dt), leapfrog,
               leapfrog / implicit);
    }
}

void bench_cavity(const char *folder) {
    (void)folder;
    const table reference = cavity_converged_in_time(cavity_mesh(12, 7));
    cavity_on_cheapest_mesh(reference);
    cavity_against_grading(reference);
}
