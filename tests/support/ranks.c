#include "tests/support/ranks.h"

#include "tests/support/check.h"

const char *launcher(int ranks) {
    return ranks ? text("$MPIRUN %d --timeout 120 $PADEWAVE_MPI", ranks) : "$PADEWAVE";
}

outcome try_on(int ranks, const char *command, const char *name, const char *deck, const char *arguments) {
    return shell("%s %s '%s' -o '%s' --threads 1 %s", launcher(ranks), command,
                 write_text(text("%s.yaml", name), deck), scratch_path(name), arguments);
}

const char *run_on(int ranks, const char *name, const char *deck, const char *arguments) {
    const outcome run = try_on(ranks, "run", name, deck, text("--quiet %s", arguments));
    require(run.status == 0, "status %d on %d ranks: %s", run.status, ranks, run.err);
    return scratch_path(name);
}

double tables_apart(const char *folder, const char *reference, const char *name) {
    const table found = read_table(folder, name), expected = read_table(reference, name);
    assert_string_equal(found.header, expected.header);
    assert_int_equal(found.rows, expected.rows);
    double difference = 0, largest = 0;
    for (int row = 0; row < found.rows; row++)
        for (int column = 1; column < found.columns; column++) {
            require(isfinite(cell(found, row, column)), "%s is not finite", name);
            difference = fmax(difference, fabs(cell(found, row, column) - cell(expected, row, column)));
            largest = fmax(largest, fabs(cell(expected, row, column)));
        }
    require(largest > 0, "%s is all zeros", name);
    return difference / largest;
}
