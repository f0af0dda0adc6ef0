#include "run/study/trial.h"

#include "acoustics/field.h"
#include "base/machine.h"

#include <math.h>
#include <string.h>

/* An explicit run is timed for a stretch, and given up if it would take longer than our patience. */
static const double STRETCH_SECONDS = 1, PATIENCE_SECONDS = 60;

pdw_status pdw_gauge_init(pdw_job *job, bool on_traces, pdw_trial_watcher watcher, pdw_gauge *gauge,
                          pdw_error *error) {
    const pdw_deck *deck = job->deck;
    *gauge = (pdw_gauge){job, on_traces, pdw_problem_field_size(job->problem), watcher};
    if (!on_traces)
        return PDW_OK;
    if (!deck->receiver_count)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: --traces needs receivers, and the deck has none", deck->path);
    gauge->size = pdw_samples_until(deck->time.end, job->problem->sizing.sample) * deck->receiver_count;
    return PDW_OK;
}

static double sample_time(const pdw_gauge *gauge, size_t index) {
    const size_t sample = index / gauge->job->deck->receiver_count;
    return (double)sample * gauge->job->problem->sizing.sample;
}

void pdw_gauge_exact(const pdw_gauge *gauge, double *values) {
    const pdw_deck *deck = gauge->job->deck;
    for (int shot = 0; shot < deck->shot_count; shot++, values += gauge->size) {
        const pdw_function *exact = &deck->shots[shot].exact;
        if (!gauge->on_traces)
            pdw_field_sample(gauge->job->problem->space, exact, deck->time.end, values);
        for (size_t i = 0; gauge->on_traces && i < gauge->size; i++) {
            const double *at = deck->receivers[i % deck->receiver_count].at;
            values[i] = pdw_function_at(exact, at[0], at[1], sample_time(gauge, i));
        }
    }
}

double pdw_gauge_distance(const pdw_gauge *gauge, const double *values, const double *reference) {
    double worst = 0;
    for (int shot = 0; shot < gauge->job->deck->shot_count;
         shot++, values += gauge->size, reference += gauge->size) {
        const double distance = gauge->on_traces
                                    ? pdw_relative_distance(gauge->size, values, reference)
                                    : pdw_problem_distance(gauge->job->problem, values, reference);
        worst = isnan(distance) ? INFINITY : fmax(worst, distance);
    }
    return worst;
}

/* Adds the samples of the last step to `values`, which has `*filled` for each shot so far. `row` is room for
 * one sample of all columns; the first column of each receiver is its u. */
static void record_traces(const pdw_gauge *gauge, const pdw_solution *solution, double *row, size_t *filled,
                          double *values) {
    const pdw_problem *problem = solution->problem;
    while (*filled < gauge->size &&
           pdw_time_within(sample_time(gauge, *filled), solution->step, solution->plan.dt)) {
        pdw_solution_traces(solution, sample_time(gauge, *filled), row);
        for (int column = 0; column < problem->column_count; column++) {
            if (column > 0 && problem->column_receivers[column] == problem->column_receivers[column - 1])
                continue;
            for (size_t shot = 0; shot < (size_t)problem->deck->shot_count; shot++)
                values[shot * gauge->size + *filled] = row[shot * problem->column_count + column];
            ++*filled;
        }
    }
}

static pdw_status march(const pdw_gauge *gauge, pdw_solution *solution, pdw_trial *trial, double *values,
                        pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *row;
    size_t filled = 0;
    PDW_NEW(&scratch, row, (size_t)gauge->job->deck->shot_count * solution->problem->column_count);
    const bool is_explicit = trial->scheme.family == PDW_EXPLICIT,
               may_diverge = is_explicit && !solution->plan.stable_dt;
    const double start = pdw_seconds();
    while (solution->step < trial->steps && !trial->is_cut_short) {
        const bool is_last = solution->step + 1 == trial->steps;
        const pdw_status status =
            pdw_solution_step(solution, is_last ? PDW_STEP_LAST | PDW_STEP_ENERGY : 0, error);
        trial->has_diverged = status == PDW_FAILED && may_diverge;
        if (status != PDW_OK)
            return trial->has_diverged ? PDW_OK : status;
        if (gauge->on_traces)
            record_traces(gauge, solution, row, &filled, values);
        const double elapsed = pdw_seconds() - start;
        trial->march_seconds = elapsed * (double)trial->steps / (double)solution->step;
        trial->is_cut_short = is_explicit && !trial->must_finish && elapsed > STRETCH_SECONDS &&
                              trial->march_seconds - elapsed > PATIENCE_SECONDS;
        gauge->watcher.stepped(gauge->watcher.context, trial, solution->step);
    }
    return PDW_OK;
}

pdw_status pdw_trial_run(const pdw_gauge *gauge, pdw_trial *trial, double *values, pdw_error *error) {
    pdw_job *job = gauge->job;
    memset(values, 0,
           gauge->size * job->deck->shot_count * sizeof *values); /* so that they are resident already */
    const double end = job->deck->time.end, held = (double)pdw_resident_memory(), start = pdw_seconds();
    pdw_plan plan;
    PDW_TRY(pdw_plan_fix(job->problem, &job->resolution.usable, &trial->scheme, trial->steps,
                         end / (double)trial->steps, &plan, error));
    if (trial->is_reference)
        plan.nodes = PDW_NODES_WIDE;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_TRY(pdw_solution_create(job->problem, &plan, false, &job->warnings, &solution, error));
    trial->factor_seconds = solution->marcher->factor_seconds;
    trial->setup_seconds = pdw_seconds() - start - trial->factor_seconds;
    PDW_TRY(march(gauge, solution, trial, values, error));
    trial->bytes = fmax((double)pdw_resident_memory() - held, 0);
    for (int shot = 0; !gauge->on_traces && pdw_trial_has_values(trial) && shot < job->deck->shot_count;
         shot++)
        PDW_TRY(pdw_solution_field(solution, end, shot, values + shot * gauge->size, NULL, error));
    return PDW_OK;
}
