/* Error, size and time on examples/faulted.yaml, against equal elements with nearly two nodes to each sample
 * of the grid. */
#include "validation/bench/sections/bench.h"

void bench_faulted(const char *folder) {
    (void)folder;
    const char *deck = "examples/faulted.yaml";
    const table converged = read_table(
        run_deck(deck, "--set tolerance=3e-5 --set mesh.order=10 --set 'mesh.box.cells=[100, 34]'"),
        "traces.csv");
    const double tolerances[] = {1e-2, 1e-3};
    for (int k = 0; k < COUNT(tolerances); k++) {
        const timing run = time_run(deck, 2, text("--set tolerance=%g", tolerances[k]));
        report(text("at %.0e: the worst trace's error", tolerances[k]),
               table_distance(read_table(run.folder, "traces.csv"), converged), '<', tolerances[k]);
        report("    thousands of nodes", summary_number(run.folder, "unknowns") / 1000, 0, 0);
        report("    seconds of the whole process", run.seconds, k ? 0 : '<', 10);
    }
}
