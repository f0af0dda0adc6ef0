#include "tests/support/runs.h"

#include "tests/support/check.h"

#include <stdbool.h>

outcome try_deck(const char *command, const char *name, const char *deck, const char *arguments) {
    const size_t length = strlen(deck);
    const bool is_path = length > 5 && strcmp(deck + length - 5, ".yaml") == 0;
    return shell("$PADEWAVE %s '%s' -o '%s' %s %s", command,
                 is_path ? deck : write_text(text("%s.yaml", name), deck), scratch_path(name),
                 strstr(arguments, "--threads") ? "" : "--threads 1", arguments);
}

const char *run_deck(const char *deck, const char *arguments) {
    static int count;
    const char *name = text("run%d", count++);
    const outcome run = try_deck("run", name, deck, text("--quiet " LEAN " %s", arguments));
    require(run.status == 0, "status %d: %s", run.status, run.err);
    return scratch_path(name);
}

static const char *summary_value(const char *folder, const char *key) {
    const char *quoted = text("\"%s\": ", key),
               *found = strstr(read_file(text("%s/summary.json", folder), NULL), quoted);
    require(found, "the summary has no '%s'", key);
    return found + strlen(quoted);
}

double summary_number(const char *folder, const char *key) {
    const char *value = summary_value(folder, key);
    char *end;
    const double number = strtod(value, &end);
    require(end != value, "'%s' is no number", key);
    return number;
}

const char *summary_warnings(const char *folder) {
    const char *list = summary_value(folder, "warnings"), *end = strstr(list, "],\n");
    require(end, "the warnings are no list");
    return text("%.*s", (int)(end + 1 - list), list);
}

table read_table(const char *folder, const char *name) {
    const char *contents = read_file(text("%s/%s", folder, name), NULL), *at = strchr(contents, '\n');
    require(at, "%s has no header", name);
    table t = {.columns = 1, .header = text("%.*s", (int)(at - contents), contents)};
    for (const char *c = at + 1; *c; c++) {
        t.columns += t.rows == 0 && *c == ',';
        t.rows += *c == '\n';
    }
    double *values = keep_numbers((size_t)t.rows * t.columns);
    for (int k = 0; k < t.rows * t.columns; k++) {
        char *end;
        values[k] = strtod(at + 1, &end);
        require(end != at + 1 && *end == ((k + 1) % t.columns ? ',' : '\n'), "%s: row %d is not all numbers",
                name, k / t.columns + 1);
        at = end;
    }
    t.values = values;
    return t;
}

double column_error(table t, int column, const double *expected) {
    double distance = 0, norm = 0;
    for (int row = 0; row < t.rows; row++) {
        distance += pow(cell(t, row, column) - expected[row], 2);
        norm += pow(expected[row], 2);
    }
    require(norm > 0 && isfinite(distance), "column %d is not finite, or is expected to be 0", column);
    return sqrt(distance / norm);
}

double table_distance(table t, table reference) {
    require(t.rows == reference.rows && t.columns == reference.columns && t.columns > 1,
            "the tables differ in shape");
    double *expected = keep_numbers(t.rows), worst = 0;
    for (int column = 1; column < t.columns; column++) {
        for (int row = 0; row < t.rows; row++)
            expected[row] = cell(reference, row, column);
        worst = fmax(worst, column_error(t, column, expected));
    }
    return worst;
}
