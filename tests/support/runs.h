/* Running a deck through the program, and reading its results. What is returned lasts until the test program
 * ends. */
#ifndef TESTS_SUPPORT_RUNS_H
#define TESTS_SUPPORT_RUNS_H

#include "tests/support/files.h"

/* Arguments that leave out what most tests do not read. */
#define LEAN "--set output.pictures=false --set output.checkpoint=false"

/* Runs `padewave COMMAND` on a deck, on one thread, into the scratch folder `name`. The deck is a path if it
 * ends in .yaml, else its text, which is written to the scratch file `name`.yaml. */
outcome try_deck(const char *command, const char *name, const char *deck, const char *arguments);

/* `padewave run` with LEAN into a new folder, which is returned; the run must succeed. */
const char *run_deck(const char *deck, const char *arguments);

/* The first number with this key, at any depth, in the folder's summary.json. */
double summary_number(const char *folder, const char *key);

/* Its list of warnings, as JSON text: "[]" if there are none. */
const char *summary_warnings(const char *folder);

/* A CSV file of numbers under a header. */
typedef struct {
    int rows, columns;
    const char *header;
    const double *values; /* [row][column] */
} table;

table read_table(const char *folder, const char *name);

static inline double cell(table t, int row, int column) {
    return t.values[(size_t)row * t.columns + column];
}

/* The relative L2 distance of a column from expected[row]; and the worst of those between two tables, past
 * column 0. */
double column_error(table t, int column, const double *expected);
double table_distance(table t, table reference);

#endif
