#include "input/observed.h"

#include "input/grids/array.h"
#include "input/tables/columns.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* A time may be off by this share of the spacing, as one that is written with few digits is. */
static const double JITTER = 0.01;

typedef struct {
    const pdw_problem *problem;
    double spacing;
    size_t samples, columns;
    double *values;
    int shot; /* the next to be read */
} gatherer;

static gatherer gatherer_of(const pdw_plan *plan) {
    const double spacing = plan->sizing.sample;
    return (gatherer){plan->problem, spacing, pdw_samples_until(plan->problem->time.end, spacing),
                      plan->problem->probe_count};
}

static pdw_status conclude(const gatherer *g, const double *values, pdw_observed *observed,
                           pdw_error *error) {
    const size_t count = g->samples * g->columns;
    for (size_t k = 0; k < g->problem->shot_count * count; k++)
        if (!(fabs(values[k]) < 1e100))
            return PDW_RAISE(PDW_BAD_INPUT, "the observed trace '%s' is not finite at t = %.8g",
                             pdw_trace_name(g->problem, (int)(k / count), (int)(k % g->columns)).text,
                             pdw_sample_time(k % count / g->columns, g->spacing));
    *observed = (pdw_observed){values, g->spacing};
    return PDW_OK;
}

pdw_status pdw_observed_from_arrays(const pdw_plan *plan, const pdw_arrays *arrays, pdw_observed *observed,
                                    pdw_error *error) {
    const gatherer g = gatherer_of(plan);
    const size_t *shape, wanted[3] = {g.problem->shot_count, g.samples, g.columns};
    int rank, next = 0;
    const double *values = pdw_arrays_values(arrays, "observed", &rank, &shape);
    if (!values)
        return PDW_RAISE(PDW_BAD_INPUT, "there is no array named 'observed'");
    char text[24 * PDW_MAX_RANK] = "";
    size_t count = 1;
    bool fits = true;
    for (int axis = 0; axis < rank; axis++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s%zu", axis ? ", " : "", shape[axis]);
        count *= shape[axis];
        while (shape[axis] != 1 && next < 3 && wanted[next] == 1)
            next++;
        fits &= shape[axis] == 1 || (next < 3 && shape[axis] == wanted[next++]);
    }
    if (!fits || count != wanted[0] * wanted[1] * wanted[2])
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "the observed traces have the shape (%s), but the deck has %zu shot%s of %zu samples and %zu "
            "column%s; time.end and output.sample, which is %g, set the samples",
            text, wanted[0], wanted[0] > 1 ? "s" : "", wanted[1], wanted[2], wanted[2] > 1 ? "s" : "",
            g.spacing);
    return conclude(&g, values, observed, error);
}

/* Files. Those that give their times may go on past the deck's end. */

static pdw_status check_times(const gatherer *g, size_t count, const double *times, long stride,
                              pdw_error *error) {
    for (size_t k = 0; k < count && k < g->samples; k++)
        if (!(fabs(times[k * stride] - (double)k * g->spacing) <= JITTER * g->spacing))
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "sample %zu is at t = %.8g, but the deck's is at %.8g; the times must start at 0, and "
                "output.sample must be their spacing",
                k, times[k * stride], pdw_sample_time(k, g->spacing));
    if (count < g->samples)
        return PDW_RAISE(PDW_BAD_INPUT, "the traces end at t = %.8g, before time.end",
                         pdw_sample_time(count - 1, g->spacing));
    return PDW_OK;
}

/* The next shot has the array's rows from `row` on, and its columns from `column` on or those of `places`. */
static pdw_status take_shot(gatherer *g, const pdw_array *array, long row, long column, const int *places,
                            pdw_error *error) {
    if (g->shot == g->problem->shot_count)
        return PDW_RAISE(PDW_BAD_INPUT, "these are more shots than the deck's %d", g->problem->shot_count);
    double *values = g->values + g->shot++ * g->samples * g->columns;
    for (long k = 0; k < (long)g->samples; k++)
        for (long c = 0; c < (long)g->columns; c++)
            *values++ = array->values[(row + k) * array->stride[1] +
                                      (places ? places[c] : column + c) * array->stride[0]];
    return PDW_OK;
}

/* Columns go by their names, unless none has that of a receiver. */
static pdw_status read_csv(gatherer *g, const char *path, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_table table;
    pdw_channels all;
    int *places;
    PDW_TRY(pdw_table_read(&scratch, path, &table, error));
    PDW_TRY(pdw_table_channels(&scratch, &table, &all, error));
    PDW_NEW(&scratch, places, g->columns);
    const char *missing = NULL;
    bool is_named = false;
    for (int c = 0; c < (int)g->columns; c++) {
        const char *name = g->problem->probes[c].name;
        for (int k = 0; all.names && k < all.width - 1 && !places[c]; k++)
            places[c] =
                strcmp(all.names[1 + (c + k) % (all.width - 1)], name) ? 0 : 1 + (c + k) % (all.width - 1);
        is_named |= places[c] > 0;
        missing = missing || places[c] ? missing : name;
    }
    if (missing && is_named)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the table has no column '%s'", path, missing);
    if (missing && all.width - 1 != (int)g->columns)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the table has %d columns after the time, but the deck has %zu",
                         path, all.width - 1, g->columns);
    const pdw_array array = {{all.width, all.rows}, {1, all.width}, all.values};
    PDW_TRY_AT(path, check_times(g, all.rows, all.values, all.width, error));
    PDW_TRY_AT(path, take_shot(g, &array, 0, 1, is_named ? places : NULL, error));
    return PDW_OK;
}

/* [sample][column] or [shot][sample][column], with or without a first column of times. */
static pdw_status read_npy(gatherer *g, const char *path, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_array array;
    int shots;
    PDW_TRY(pdw_array_read_npy_planes(&scratch, path, &array, &shots, error));
    if (array.count[1] == 1) /* a vector is one trace */
        array = (pdw_array){{1, array.count[0]}, {1, 1}, array.values};
    const size_t rows = array.count[1] / shots, width = array.count[0];
    const bool has_times = width == g->columns + 1;
    if (!has_times && (width != g->columns || rows != g->samples))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "a shot has %zu rows and %zu columns here, but the deck has %zu samples, %g apart, of %zu "
            "traces",
            rows, width, g->samples, g->spacing, g->columns);
    for (long row = 0; row < array.count[1]; row += (long)rows) {
        if (has_times)
            PDW_TRY(check_times(g, rows, array.values + row * array.stride[1], array.stride[1], error));
        PDW_TRY(take_shot(g, &array, row, has_times, NULL, error));
    }
    return PDW_OK;
}

static pdw_status read_segy(gatherer *g, const char *path, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const bool bare = pdw_path_has_extension(path, "su");
    pdw_array array;
    double start, interval, *times;
    PDW_TRY(pdw_segy_read_times(path, bare, &start, &interval, error));
    PDW_TRY(pdw_array_read_segy(&scratch, path, bare, &array, error));
    if (array.count[1] == 1)
        array = (pdw_array){{1, array.count[0]}, {1, 1}, array.values};
    if (array.count[0] % g->columns)
        return PDW_RAISE(PDW_BAD_INPUT, "the file has %d traces, but a shot of the deck has %zu",
                         array.count[0], g->columns);
    PDW_NEW(&scratch, times, array.count[1]);
    for (int k = 0; k < array.count[1]; k++)
        times[k] = start + k * interval;
    PDW_TRY(check_times(g, array.count[1], times, 1, error));
    for (long column = 0; column < array.count[0]; column += (long)g->columns)
        PDW_TRY(take_shot(g, &array, 0, column, NULL, error));
    return PDW_OK;
}

static pdw_status read_folder(gatherer *g, const char *folder, pdw_error *error) {
    PDW_SCRATCH(scratch);
    for (int shot = 0; shot < g->problem->shot_count; shot++) {
        const char *path = g->problem->has_shots ? pdw_pool_format(&scratch, "%s/shots/%s/traces.csv", folder,
                                                                   g->problem->shots[shot].name)
                                                 : pdw_pool_format(&scratch, "%s/traces.csv", folder);
        PDW_TRY(path ? read_csv(g, path, error) : PDW_NO_MEMORY());
    }
    return PDW_OK;
}

pdw_status pdw_observed_read(pdw_pool *pool, const pdw_plan *plan, int count, const char *const *paths,
                             pdw_observed *observed, pdw_error *error) {
    gatherer g = gatherer_of(plan);
    PDW_NEW(pool, g.values, g.problem->shot_count * g.samples * g.columns);
    for (const char *const *path = paths; path < paths + count; path++) {
        struct stat status;
        if (!stat(*path, &status) && S_ISDIR(status.st_mode))
            PDW_TRY(read_folder(&g, *path, error));
        else if (pdw_path_has_extension(*path, "npy"))
            PDW_TRY_AT(*path, read_npy(&g, *path, error));
        else if (pdw_path_is_segy(*path))
            PDW_TRY_AT(*path, read_segy(&g, *path, error));
        else
            PDW_TRY(read_csv(&g, *path, error));
    }
    if (g.shot < g.problem->shot_count)
        return PDW_RAISE(PDW_BAD_INPUT, "the observed traces are of %d shot%s, but the deck has %d", g.shot,
                         g.shot > 1 ? "s" : "", g.problem->shot_count);
    return conclude(&g, g.values, observed, error);
}
