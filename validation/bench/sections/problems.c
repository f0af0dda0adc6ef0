/* Whole runs with only the tolerance given, beside Devito and an earlier release if variables name them. */
#include "base/machine.h"
#include "tests/support/cylinder.h"
#include "validation/bench/sections/bench.h"

static const char *named(const char *variable, const char *what) {
    const char *value = getenv(variable);
    if (what && !(value && *value))
        printf("  %s is not set; it names %s.\n", variable, what);
    return value && *value ? value : NULL;
}

static double megabytes(timing run) {
    return summary_number(run.folder, "peak_memory_bytes") / 1e6;
}

static table traces_of(const char *folder) {
    return read_table(folder, "traces.csv");
}

static void print_run(const char *code, timing run, const table *reference) {
    printf("    %-10s %8.3f s %6.0f MB", code, run.seconds, megabytes(run));
    if (reference)
        printf("   error %.1e", table_distance(traces_of(run.folder), *reference));
    printf("   %.0f nodes, %.0f steps\n", summary_number(run.folder, "unknowns"),
           summary_number(run.folder, "steps"));
}

static timing run_ours(const char *deck, int repeats, const char *arguments, const table *reference) {
    const timing run = time_run(deck, repeats, arguments);
    print_run("padewave", run, reference);
    return run;
}

static void run_release(const char *deck, const char *arguments, const table *reference, timing ours) {
    const char *release = named("RELEASE", NULL), *own = text("%s", getenv("PADEWAVE"));
    if (!release)
        return;
    setenv("PADEWAVE", release, 1);
    const timing run = time_run(deck, 2, arguments);
    setenv("PADEWAVE", own, 1);
    print_run("release", run, reference);
    report("    the release's time over ours", run.seconds / ours.seconds, 0, 0);
    report("    its memory over ours", megabytes(run) / megabytes(ours), 0, 0);
}

static void run_devito(const char *arguments, table reference, timing ours) {
    const char *python = named("DEVITO", NULL);
    if (!python)
        return;
    const outcome run = shell("OMP_NUM_THREADS=1 '%s' validation/bench/devito_shot.py %s %s", python,
                              scratch_path("traces.csv"), arguments);
    require(run.status == 0, "Devito failed:\n%s", run.err);
    const double seconds = strtod(run.out, NULL);
    printf("    %-10s %8.3f s %9s   error %.1e\n", "Devito", seconds, "",
           table_distance(traces_of(scratch_path(".")), reference));
    report("    our time over that of its warm shot", ours.seconds / seconds, 0, 0);
}

static const char *within(int digits) {
    return text("--set time.tolerance=1e-%d", digits);
}

static void smooth_box(void) {
    static const char *const PEER[] = {"--cells 126 --order 10", "--cells 162 --order 16",
                                       "--cells 198 --order 20 --double"};
    const char *deck = "validation/bench/home_ground.yaml";
    const table reference = traces_of(run_deck(deck, text("%s %s", VARYING_SPEED, within(8))));
    for (int k = 0; k < COUNT(PEER); k++) {
        printf("  The smooth box at 1e-%d\n", 2 + 2 * k);
        const char *arguments = text("%s %s", VARYING_SPEED, within(2 + 2 * k));
        const timing ours = run_ours(deck, 5, arguments, &reference);
        run_release(deck, arguments, &reference, ours);
        run_devito(PEER[k], reference, ours);
    }
}

static void cavity(void) {
    const char *deck = "examples/cavity.yaml", *samples = "--set output.sample=0.005";
    const table reference = traces_of(run_deck(deck, text("%s %s", samples, within(6))));
    puts("  The cavity at 1e-3, on the example's mesh");
    run_release(deck, samples, &reference, run_ours(deck, 3, samples, &reference));
}

static const char *disc_deck(const char *mesh, const char *water) {
    return text(
        "mesh: %s\nmaterials: {%s: {density: 1000, speed: 1500}, bone: {density: 1850, speed: 2800}}\n"
        "pml: true\nsources: [{at: [-450, 0], wavelet: {type: ricker, frequency: 10}}]\n"
        "receivers: [{at: [450, 0]}, {at: [0, 450]}, {at: [-300, 300]}]\n"
        "time: {end: 1.2}\noutput: {sample: 0.002}\n",
        mesh, water);
}

static table exact_disc(void) {
    static const double RECEIVERS[3][2] = {{450, 0}, {0, 450}, {-300, 300}};
    enum { ROWS = 601, COLUMNS = 4 };
    double *values = keep_numbers((size_t)ROWS * COLUMNS);
    const table exact = {ROWS, COLUMNS, "", values};
    for (int row = 0; row < ROWS; row++)
        values[row * COLUMNS] = 0.002 * row;
    for (int k = 0; k < COUNT(RECEIVERS); k++) {
        const cylinder disc = {{0, 0},       250,       {1000, 1850},
                               {1500, 2800}, {-450, 0}, .receiver = {RECEIVERS[k][0], RECEIVERS[k][1]}};
        const exact_signal signal = laplace_invert((pulse){RICKER, 10, 0.18}, 1.2, cylinder_response, &disc);
        const double *trace = signal_trace(&signal, PRESSURE, exact);
        for (int row = 0; row < ROWS; row++)
            values[row * COLUMNS + 1 + k] = trace[row];
    }
    return exact;
}

/* A release without shapes needs Gmsh, and elements of a size that was found by trial. */
static void disc(void) {
    static const double SIZES[] = {170, 80};
    const table exact = exact_disc();
    const char *deck = disc_deck("{box: {from: [-600, -600], to: [600, 600]},\n"
                                 "  shapes: [{name: bone, circle: {centre: [0, 0], radius: 250}}]}",
                                 "default");
    for (int k = 0; k < COUNT(SIZES); k++) {
        printf("  The disc of bone at 1e-%d\n", 2 + 2 * k);
        write_text("disc.geo",
                   text("SetFactory(\"OpenCASCADE\");\nRectangle(1) = {-600, -600, 0, 1200, 1200};\n"
                        "Disk(2) = {0, 0, 0, 250};\nBooleanFragments{Surface{1, 2}; Delete;}{}\n"
                        "Physical Surface(\"bone\") = {2};\nPhysical Surface(\"water\") = {3};\n"
                        "Mesh.MeshSizeMin = %g;\nMesh.MeshSizeMax = %g;\nMesh.RecombineAll = 1;\n",
                        SIZES[k], SIZES[k]));
        run_release(disc_deck("{file: disc.geo}", "water"), within(2 + 2 * k), &exact,
                    run_ours(deck, 3, within(2 + 2 * k), &exact));
    }
}

static const char *marmousi_deck(const char *name, const char *path, const char *drive, double frequency) {
    return write_text(name,
                      text("mesh: {box: {from: [0, -3000], to: [12000, 0]}}\n"
                           "materials: {default: {density: 1000, speed: {file: '%s', size: [1601, 401],\n"
                           "  transpose: true, scale: 1000, spacing: [7.5, -7.5]}}}\n"
                           "boundaries: {top: dirichlet}\npml: {sides: [left, right, bottom]}\n"
                           "%s, wavelet: {type: ricker, frequency: %g}}]\n"
                           "receivers: [{from: [6600, -60], to: [9600, -60], count: 11}]\n"
                           "time: {end: 3, tolerance: 1e-2}\noutput: {sample: 0.004}\n",
                           path, drive, frequency));
}

/* Until both have ended. */
static double two_at_once(const char *deck, int threads) {
    const char *run =
        text("$PADEWAVE run %s --quiet " LEAN " --threads %d -o %s", deck, threads, scratch_path("both"));
    double best = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double start = pdw_seconds();
        require(shell("%s1 & %s2 && wait $!", run, run).status == 0, "one of two runs failed");
        best = fmin(best, pdw_seconds() - start);
    }
    return best;
}

static void threads(const char *deck, timing one) {
    puts("  Marmousi at 1e-2 on two threads");
    const timing two = run_ours(deck, 3, "--threads 2", NULL);
    report("    one thread's time over that", one.seconds / two.seconds, 0, 0);
    report("    the same for the steps alone",
           summary_number(one.folder, "march") / summary_number(two.folder, "march"), 0, 0);
    report("    two such runs at once, over two with one thread each",
           two_at_once(deck, 2) / two_at_once(deck, 1), 0, 0);
}

static void marmousi(const char *path) {
    static const char *const PEER[] = {"--cells 600 --sponges 300 800", "--cells 1000 --sponges 300 1350"};
    const char *source = "sources: [{at: [6000, -60]", *deck = marmousi_deck("one.yaml", path, source, 10);
    const table reference =
        traces_of(run_deck(deck, "--threads 2 --set time.tolerance=1e-4 --set time.scheme=leapfrog-warped "
                                 "--set mesh.order=12 --set 'mesh.box.cells=[150, 46]'"));
    timing runs[COUNT(PEER)];
    for (int k = 0; k < COUNT(PEER); k++) {
        printf("  Marmousi at 1e-%d\n", 2 + k);
        runs[k] = run_ours(deck, 3 - k, within(2 + k), &reference);
        run_devito(text("--marmousi '%s' --order 16 %s", path, PEER[k]), reference, runs[k]);
    }
    puts("  Marmousi at 1e-2 with 16 shots");
    const char *line =
        marmousi_deck("line.yaml", path, "shots: [{from: [3000, -60], to: [9000, -60], count: 16", 10);
    report("    its time over that of one shot", run_ours(line, 2, "", NULL).seconds / runs[0].seconds, 0, 0);
    const double several = run_ours(line, 2, "--set output.energy=false", NULL).seconds,
                 one = run_ours(deck, 3, "--set output.energy=false", &reference).seconds;
    report("    the same with nothing but traces from both", several / one, 0, 0);
    puts("  Marmousi at 1e-2 and 25 Hz");
    const char *higher = marmousi_deck("high.yaml", path, source, 25);
    const timing high = run_ours(higher, 1, "", NULL);
    report("    its time over that at 10 Hz", high.seconds / runs[0].seconds, 0, 0);
    report("    its memory over that at 10 Hz", megabytes(high) / megabytes(runs[0]), 0, 0);
    report("    its time over that on two threads",
           high.seconds / run_ours(higher, 1, "--threads 2", NULL).seconds, 0, 0);
    threads(deck, runs[0]);
}

void bench_problems(const char *folder) {
    (void)folder;
    named("RELEASE", "the program of an earlier release");
    named("DEVITO", "a Python that has Devito");
    const char *path = named("MARMOUSI", "vp_marmousi_bi by its absolute path");
    smooth_box();
    cavity();
    disc();
    if (path)
        marmousi(path);
}
