/* Smooth and gridded media with only the tolerance given, where warped leapfrog is chosen. */
#include "validation/bench/sections/bench.h"

static const char *const VARYING =
    "--set 'materials.default.speed=1550 + 50*sin(x/500 + 0.3)*cos(y/410 - 0.2)'";

/* The raw floats of Simple2D/vp_marmousi_bi in the repository devitocodes/data. */
static const char *marmousi_deck(const char *name, const char *path, const char *drive) {
    return write_text(name,
                      text("mesh: {box: {from: [0, -3000], to: [12000, 0]}}\n"
                           "materials: {default: {density: 1000, speed: {file: '%s', size: [1601, 401],\n"
                           "  transpose: true, scale: 1000, spacing: [7.5, -7.5]}}}\n"
                           "boundaries: {top: dirichlet}\npml: {sides: [left, right, bottom]}\n"
                           "%s, wavelet: {type: ricker, frequency: 10}}]\n"
                           "receivers: [{from: [6600, -60], to: [9600, -60], count: 11}]\n"
                           "time: {end: 3, tolerance: 1e-2}\noutput: {sample: 0.004}\n",
                           path, drive));
}

static timing report_run(const char *what, const char *deck, int repeats, const char *arguments) {
    const timing run = time_run(deck, repeats, arguments);
    report(text("%s: seconds", what), run.seconds, 0, 0);
    report("    nodes", summary_number(run.folder, "unknowns"), 0, 0);
    report("    steps", summary_number(run.folder, "steps"), 0, 0);
    report("    megabytes", summary_number(run.folder, "peak_memory_bytes") / 1e6, 0, 0);
    return run;
}

void bench_gridded(const char *folder) {
    (void)folder;
    for (int digits = 2; digits <= 6; digits += 2)
        report_run(text("smooth box at 1e-%d", digits), "validation/bench/home_ground.yaml", 3,
                   text("%s --set time.tolerance=1e-%d", VARYING, digits));
    const char *path = getenv("MARMOUSI");
    if (!path) {
        puts("  For Marmousi, set MARMOUSI to the absolute path of vp_marmousi_bi.");
        return;
    }
    const char *one = marmousi_deck("one.yaml", path, "sources: [{at: [6000, -60]"),
               *line =
                   marmousi_deck("line.yaml", path, "shots: [{from: [3000, -60], to: [9000, -60], count: 16");
    const double seconds = report_run("Marmousi at 1e-2", one, 2, "").seconds;
    report_run("Marmousi at 1e-3", one, 1, "--set time.tolerance=1e-3");
    report("    over one shot", report_run("16 shots at 1e-2", line, 1, "").seconds / seconds, '<', 8);
}
