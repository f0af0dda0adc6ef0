#include "output/results/studies.h"

#include "output/csv.h"
#include "output/plot.h"

#include <math.h>

enum { CLOCK_POINTS = 101 };

static pdw_status create_table(pdw_folder *folder, const char *name, int count, const char *const *columns,
                               pdw_csv **csv, pdw_error *error) {
    const char *path;
    PDW_TRY(pdw_folder_stage(folder, name, &path, error));
    return pdw_csv_create(path, count, columns, csv, error);
}

static void start_row(pdw_csv *csv, const pdw_trial *trial) {
    pdw_csv_text(csv, trial->scheme.name);
    pdw_csv_number(csv, (double)trial->steps);
    pdw_csv_number(csv, trial->error);
    pdw_csv_number(csv, pdw_trial_seconds(trial));
}

static pdw_status write_charts(pdw_folder *folder, const char *name, const pdw_plot charts[2],
                               pdw_error *error) {
    const char *path;
    if (!charts[0].curve_count)
        return PDW_OK;
    PDW_TRY(pdw_folder_stage(folder, name, &path, error));
    return pdw_plot_write(path, 2, 2, charts, error);
}

/* compare */

static pdw_status tabulate_comparison(pdw_folder *folder, int count, const pdw_comparison *results,
                                      pdw_error *error) {
    static const char *const columns[] = {"scheme",        "steps",          "error",         "seconds",
                                          "setup_seconds", "factor_seconds", "march_seconds", "memory_bytes",
                                          "runs",          "extrapolated"};
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(create_table(folder, PDW_COMPARE_TABLE, sizeof columns / sizeof *columns, columns, &csv, error));
    for (const pdw_comparison *result = results; result < results + count; result++) {
        const pdw_trial *best = &result->best;
        if (result->has_stalled)
            continue;
        start_row(csv, best);
        pdw_csv_number(csv, best->setup_seconds);
        pdw_csv_number(csv, best->factor_seconds);
        pdw_csv_number(csv, best->march_seconds);
        pdw_csv_number(csv, best->bytes);
        pdw_csv_number(csv, result->runs);
        pdw_csv_number(csv, best->is_cut_short);
    }
    return pdw_csv_finish(csv, error);
}

/* The clock as a run goes on, which starts at its set-up time; and its total against its memory. */
static pdw_status plot_comparison(pdw_folder *folder, const pdw_study *study, int count,
                                  const pdw_comparison *results, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_curve *clocks, *totals;
    double times[CLOCK_POINTS], (*seconds)[CLOCK_POINTS], *megabytes, least = INFINITY, most = 0, largest = 1;
    PDW_NEW(&scratch, clocks, count);
    PDW_NEW(&scratch, totals, count);
    PDW_NEW(&scratch, seconds, count);
    PDW_NEW(&scratch, megabytes, count);
    int drawn = 0;
    for (int i = 0; i < count; i++) {
        const pdw_trial *best = &results[i].best;
        if (results[i].has_stalled)
            continue;
        for (int k = 0; k < CLOCK_POINTS; k++) {
            const double share = pow((double)k / (CLOCK_POINTS - 1), 3); /* dense where a log axis bends */
            times[k] = share * study->gauge.plan->problem->time.end;
            seconds[i][k] = best->setup_seconds + best->factor_seconds + share * best->march_seconds;
        }
        megabytes[i] = best->bytes / 1e6;
        largest = fmax(largest, megabytes[i]);
        least = fmin(least, pdw_trial_seconds(best));
        most = fmax(most, pdw_trial_seconds(best));
        const char *label = pdw_pool_format(&scratch, "%s, %ld steps%s", best->scheme.name, best->steps,
                                            best->is_cut_short ? ", extrapolated" : "");
        if (!label)
            return PDW_NO_MEMORY();
        clocks[drawn] = (pdw_curve){label, CLOCK_POINTS, times, seconds[i], .dashed = best->is_cut_short};
        totals[drawn++] =
            (pdw_curve){best->scheme.name, 1, &megabytes[i], &seconds[i][CLOCK_POINTS - 1], .markers = true};
    }
    const bool is_wide = most > 30 * least;
    const pdw_axis clock = {"run time (s)", is_wide, 0, is_wide ? 0 : 1.05 * most};
    const char *title = pdw_pool_format(&scratch, "Run time for the error %g", study->target);
    const pdw_plot charts[] = {{title, {"t"}, clock, .curve_count = drawn, .curves = clocks},
                               {"Time and memory",
                                {"memory (MB)", false, 0, 1.1 * largest},
                                clock,
                                .curve_count = drawn,
                                .curves = totals}};
    return title ? write_charts(folder, PDW_COMPARE_PLOT, charts, error) : PDW_NO_MEMORY();
}

pdw_status pdw_comparison_write(pdw_folder *folder, const pdw_study *study, int count,
                                const pdw_comparison *results, pdw_error *error) {
    PDW_TRY(tabulate_comparison(folder, count, results, error));
    return plot_comparison(folder, study, count, results, error);
}

/* converge */

static double step_of(const pdw_study *study, const pdw_trial *trial) {
    return study->gauge.plan->problem->time.end / (double)trial->steps;
}

static pdw_status tabulate_ladders(pdw_folder *folder, const pdw_study *study, int count,
                                   const pdw_ladder *ladders, pdw_error *error) {
    static const char *const columns[] = {"scheme", "steps",        "error", "seconds",
                                          "dt",     "dt_per_solve", "order"};
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(create_table(folder, PDW_CONVERGE_TABLE, sizeof columns / sizeof *columns, columns, &csv, error));
    for (const pdw_ladder *ladder = ladders; ladder < ladders + count; ladder++)
        for (int rung = 0; rung < ladder->count; rung++) {
            const double dt = step_of(study, &ladder->rungs[rung]), order = pdw_ladder_order(ladder, rung);
            start_row(csv, &ladder->rungs[rung]);
            pdw_csv_number(csv, dt);
            pdw_csv_number(csv, dt / ladder->scheme.degree);
            if (isfinite(order))
                pdw_csv_number(csv, order);
            else
                pdw_csv_text(csv, "");
        }
    return pdw_csv_finish(csv, error);
}

/* The error against the step per solve, and against the step itself. */
static pdw_status plot_ladders(pdw_folder *folder, const pdw_study *study, int count,
                               const pdw_ladder *ladders, pdw_error *error) {
    PDW_SCRATCH(scratch);
    struct {
        double dt[PDW_MAX_RUNGS], dt_per_solve[PDW_MAX_RUNGS], error[PDW_MAX_RUNGS];
    } * points;
    pdw_curve *by_solve, *by_step;
    PDW_NEW(&scratch, points, count);
    PDW_NEW(&scratch, by_solve, count);
    PDW_NEW(&scratch, by_step, count);
    int drawn = 0;
    for (const pdw_ladder *ladder = ladders; ladder < ladders + count; ladder++, points++) {
        for (int rung = 0; rung < ladder->count; rung++) {
            points->dt[rung] = step_of(study, &ladder->rungs[rung]);
            points->dt_per_solve[rung] = points->dt[rung] / ladder->scheme.degree;
            points->error[rung] = ladder->rungs[rung].error;
        }
        by_step[drawn] = by_solve[drawn] = (pdw_curve){ladder->scheme.name, ladder->count,
                                                       points->dt_per_solve, points->error, .markers = true};
        by_step[drawn].x = points->dt;
        drawn += ladder->count > 0;
    }
    const pdw_axis y = {
        study->gauge.trace_size ? "relative error of the traces" : "relative error at the end time", true};
    const pdw_plot charts[] = {
        {"Convergence at equal cost", {"Δt / deg Q", true}, y, .curve_count = drawn, .curves = by_solve},
        {"Convergence", {"Δt", true}, y, .curve_count = drawn, .curves = by_step}};
    return write_charts(folder, PDW_CONVERGE_PLOT, charts, error);
}

pdw_status pdw_ladders_write(pdw_folder *folder, const pdw_study *study, int count, const pdw_ladder *ladders,
                             pdw_error *error) {
    PDW_TRY(tabulate_ladders(folder, study, count, ladders, error));
    return plot_ladders(folder, study, count, ladders, error);
}
