/* The time and memory of a misfit and its gradient, over those of a run of the same deck. */
#include "base/machine.h"
#include "validation/bench/sections/bench.h"

static void report_gradient(const char *what, const char *arguments) {
    const char *deck = "examples/faulted.yaml",
               *observed = run_deck(deck, text("%s --set materials.default.speed=2000", arguments));
    const timing run = time_run(deck, 3, arguments);
    double seconds = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double start = pdw_seconds();
        const outcome found =
            try_deck("gradient", "gradient", deck, text("%s " LEAN " %s", observed, arguments));
        require(found.status == 0, "%s", found.err);
        seconds = fmin(seconds, pdw_seconds() - start);
    }
    const double bytes = summary_number(run.folder, "peak_memory_bytes");
    report(text("%s: a run's seconds", what), run.seconds, 0, 0);
    report("    and megabytes", bytes / 1e6, 0, 0);
    report("    the gradient's time over that", seconds / run.seconds, '<', 3);
    report("    and its memory", summary_number(scratch_path("gradient"), "peak_memory_bytes") / bytes, '<',
           2);
}

void bench_gradient(const char *folder) {
    (void)folder;
    report_gradient("by the speed at 1e-2", "");
    report_gradient("by the speed at 1e-3", "--set tolerance=1e-3");
    report_gradient(
        "by speed and density at 1e-2",
        "--set 'materials.default.density={file: faulted_speed.npy, from: [0, 0], to: [4500, -1500]}'");
}
