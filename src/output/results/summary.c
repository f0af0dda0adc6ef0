#include "output/results/summary.h"

#include "base/machine.h"
#include "gradient/gradient.h"
#include "output/json.h"
#include "plan/warping.h"
#include "study/verify.h"

#include <math.h>
#include <omp.h>

double pdw_worst_error(const pdw_solution *solution) {
    return pdw_solution_largest(solution, "errors");
}

double pdw_energy_error(const pdw_solution *solution) {
    const size_t *shape;
    const double *times = pdw_arrays_values(solution->results, "energy_times", NULL, NULL),
                 *energy = pdw_arrays_values(solution->results, "energy", NULL, &shape);
    if (!solution->unwarping || !energy)
        return NAN;
    double worst = pdw_warping_true_energy_error(solution->time.predicted_error, solution->energy_misfit);
    for (size_t shot = 0; !solution->unwarps_energy && shot < shape[0]; shot++)
        worst = fmax(worst, pdw_warping_energy_error(solution->plan, solution->time.dt, shape[1], times,
                                                     energy + shot * shape[1]));
    return worst;
}

double pdw_wav_full_scale(const pdw_solution *solution) {
    const pdw_problem *problem = solution->problem;
    const size_t *shape;
    const double *values = pdw_arrays_values(solution->results, "traces", NULL, &shape);
    if (!values || !problem->output.wav)
        return NAN;
    double peak = 0;
    for (size_t row = 0; row < shape[0] * shape[1]; row++)
        for (int k = 0; k < problem->probe_count; k++, values++)
            peak = problem->probes[k].kind == PDW_PROBE_U && fabs(*values) > peak ? fabs(*values) : peak;
    return peak > 0 ? peak : 1;
}

static void write_time(const pdw_solution *solution, pdw_json *json) {
    pdw_json_text(json, "scheme", solution->time.scheme.name);
    pdw_json_integer(json, "steps",
                     solution->has_decayed && solution->solver ? solution->step : solution->time.steps);
    pdw_json_number(json, "dt", solution->time.dt);
    pdw_json_number(json, "end", solution->end);
    pdw_json_text(json, "reason", solution->time.reason);
    if (solution->problem->tolerance > 0)
        pdw_json_number(json, "tolerance", solution->problem->tolerance);
    if (solution->plan->sizing.rms_start > 0)
        pdw_json_number(json, "rms_start", solution->plan->sizing.rms_start);
    if (solution->plan->sizing.steady_start > 0)
        pdw_json_number(json, "steady_start", solution->plan->sizing.steady_start);
    if (isfinite(pdw_steady_dwell(solution)))
        pdw_json_number(json, "dwell", pdw_steady_dwell(solution));
    if (isfinite(pdw_solution_largest(solution, "burst_periods")))
        pdw_json_number(json, "burst_periods", pdw_solution_largest(solution, "burst_periods"));
    if (solution->time.is_single)
        pdw_json_text(json, "precision", "single");
    if (solution->time.stable_dt > 0)
        pdw_json_number(json, "stable_dt", solution->time.stable_dt);
    if (solution->problem->probe_count)
        pdw_json_number(json, "sample", solution->plan->sizing.sample);
    if (isfinite(pdw_wav_full_scale(solution)))
        pdw_json_number(json, "wav_full_scale", pdw_wav_full_scale(solution));
}

static void write_space(const pdw_solution *solution, pdw_json *json) {
    const pdw_plan *plan = solution->plan;
    const pdw_sizing *sizing = &plan->sizing;
    pdw_json_integer(json, "dimension", plan->mesh->dimension);
    if (plan->model.axisymmetric)
        pdw_json_text(json, "symmetry", "axial");
    pdw_json_integer(json, "order", plan->model.order);
    pdw_json_number(json, "spread", plan->model.spread);
    pdw_json_integer(json, "elements", plan->mesh->element_count);
    pdw_json_integer(json, "unknowns", pdw_space_whole(plan->space)->node_count);
    pdw_json_number(json, "measure", pdw_mesh_measure(plan->mesh));
    if (solution->problem->pml.enabled) {
        pdw_json_object(json, "pml");
        pdw_json_number(json, "thickness", sizing->layer_thickness);
        pdw_json_integer(json, "layers", sizing->layer_count);
        pdw_json_number(json, "growth", sizing->layer_growth > 1 ? sizing->layer_growth : 1);
        pdw_json_number(json, "strength", sizing->layer_strength);
        pdw_json_number(json, "predicted_error", solution->plan->resolution.layer_error);
        pdw_json_end(json);
    }
    if (plan->space->relaxation.count) {
        pdw_json_object(json, "attenuation");
        pdw_json_array(json, "band");
        pdw_json_number(json, NULL, sizing->band.low);
        pdw_json_number(json, NULL, sizing->band.high);
        pdw_json_end(json);
        pdw_json_number(json, "reference", sizing->band.reference);
        pdw_json_integer(json, "mechanisms", plan->space->relaxation.count);
        pdw_json_end(json);
    }
    pdw_json_number(json, "predicted_medium_error", plan->resolution.local_errors[PDW_MEDIUM_ERROR]);
    pdw_json_number(json, "predicted_corner_error", plan->resolution.local_errors[PDW_CORNER_ERROR]);
    pdw_json_number(json, "predicted_near_field_error", plan->resolution.local_errors[PDW_NEAR_ERROR]);
    pdw_json_number(json, "predicted_total_error", pdw_solution_predicted_error(solution));
    pdw_json_array(json, "regions");
    for (int k = 0; k < solution->plan->resolution.region_count; k++) {
        const pdw_region_resolution *region = &solution->plan->resolution.regions[k];
        pdw_json_object(json, NULL);
        pdw_json_text(json, "name", region->name);
        pdw_json_integer(json, "elements", region->elements);
        pdw_json_number(json, "points_per_wavelength",
                        solution->plan->resolution.frequency > 0 ? region->points_per_wavelength : NAN);
        pdw_json_number(json, "predicted_error", region->error);
        pdw_json_end(json);
    }
    pdw_json_end(json);
}

static void write_work(pdw_json *json, const char *key, const double *work, double times) {
    pdw_json_object(json, key);
    for (int k = 0; k < PDW_WORK_KINDS; k++)
        pdw_json_number(json, pdw_work_names[k], round(times * work[k]));
    pdw_json_end(json);
}

static void write_costs(const pdw_solution *solution, double opened_at, pdw_json *json) {
    const pdw_solver *solver = solution->solver;
    const pdw_team *team = &solution->plan->team;
    const double now = pdw_seconds(), factor = solver ? solver->factor_seconds : 0,
                 memory = (double)pdw_peak_memory();
    pdw_json_text(json, "solver", solver ? solver->backend : solution->problem->solver);
    pdw_json_integer(json, "threads", omp_get_max_threads());
    pdw_json_object(json, "seconds");
    pdw_json_number(json, "setup", (solver ? solution->started_at : now) - opened_at - factor);
    pdw_json_number(json, "planning", fmax((solver ? solver->begun_at : now) - opened_at, 0));
    pdw_json_number(json, "factor", factor);
    pdw_json_number(json, "march", solution->march_seconds);
    pdw_json_number(json, "solve", solution->solve_seconds);
    pdw_json_number(json, "total", now - opened_at);
    pdw_json_end(json);
    pdw_json_integer(json, "peak_memory_bytes", (long long)pdw_ranks_max(team->world, memory));
    if (team->world) {
        pdw_json_integer(json, "total_memory_bytes", (long long)pdw_ranks_sum(team->world, memory));
        pdw_json_integer(json, "ranks", pdw_ranks_count(team->world));
        pdw_json_integer(json, "shot_groups", team->group_count);
    }
    pdw_json_integer(json, "factor_memory_bytes", solver ? (long long)solver->factor_bytes : 0);
    pdw_json_object(json, "work");
    write_work(json, "setup", solution->time.cost.setup, 1);
    write_work(json, "march", solution->time.cost.step, (double)solution->time.steps);
    double outputs[PDW_WORK_KINDS];
    for (int k = 0; k < PDW_WORK_KINDS; k++)
        outputs[k] =
            solution->time.cost.finish[k] + (double)solution->time.steps * solution->time.cost.watch[k];
    write_work(json, "outputs", outputs, 1);
    pdw_json_end(json);
    pdw_json_number(json, "predicted_memory_bytes",
                    round(solution->time.cost.bytes + solution->time.cost.output_bytes));
}

static void write_unreached(const pdw_solution *solution, pdw_json *json) {
    const pdw_problem *problem = solution->problem;
    const double *unreached = pdw_arrays_values(solution->results, "unreached", NULL, NULL);
    if (!unreached)
        return;
    pdw_json_array(json, "unreached");
    for (int shot = 0; shot < problem->shot_count; shot++)
        for (int column = 0; column < problem->probe_count; column++)
            if (*unreached++ != 0)
                pdw_json_text(json, NULL, pdw_trace_name(problem, shot, column).text);
    pdw_json_end(json);
}

static void write_errors(const pdw_solution *solution, pdw_json *json) {
    write_unreached(solution, json);
    pdw_json_number(json, "predicted_time_error", solution->time.predicted_error);
    if (isfinite(pdw_energy_error(solution)))
        pdw_json_number(json, "predicted_energy_error", pdw_energy_error(solution));
    if (isfinite(pdw_worst_error(solution)))
        pdw_json_number(json, "error", pdw_worst_error(solution));
    if (!solution->problem->has_shots)
        return;
    const double *errors = pdw_arrays_values(solution->results, "errors", NULL, NULL);
    pdw_json_array(json, "shots");
    for (int shot = 0; shot < solution->problem->shot_count; shot++) {
        pdw_json_object(json, NULL);
        pdw_json_text(json, "name", solution->problem->shots[shot].name);
        if (errors && isfinite(errors[shot]))
            pdw_json_number(json, "error", errors[shot]);
        pdw_json_end(json);
    }
    pdw_json_end(json);
}

static void write_verification(const pdw_solution *solution, pdw_json *json) {
    static const char *const columns[PDW_ROUND_COLUMNS] = {
        "error", "order", "unknowns", "steps", "second_order", "second_unknowns", "second_steps"};
    const pdw_problem *problem = solution->problem;
    const size_t *shape;
    const double *errors = pdw_arrays_values(solution->results, "measured_errors", NULL, NULL),
                 *rounds = pdw_arrays_values(solution->results, "verify_rounds", NULL, &shape);
    if (!rounds)
        return;
    pdw_json_object(json, "verify");
    pdw_json_number(json, "measured_error", rounds[(shape[0] - 1) * PDW_ROUND_COLUMNS + PDW_ROUND_ERROR]);
    pdw_json_array(json, "traces");
    for (int shot = 0; shot < problem->shot_count; shot++)
        for (int k = 0; k < problem->probe_count; k++) {
            pdw_json_object(json, NULL);
            if (problem->has_shots)
                pdw_json_text(json, "shot", problem->shots[shot].name);
            pdw_json_text(json, "name", problem->probes[k].name);
            pdw_json_number(json, "error", *errors++);
            pdw_json_end(json);
        }
    pdw_json_end(json);
    pdw_json_array(json, "rounds");
    for (size_t round = 0; round < shape[0]; round++) {
        pdw_json_object(json, NULL);
        for (int k = 0; k < PDW_ROUND_COLUMNS; k++)
            pdw_json_number(json, columns[k], *rounds++);
        pdw_json_end(json);
    }
    pdw_json_end(json);
    pdw_json_end(json);
}

pdw_status pdw_summary_add(const pdw_solution *solution, double opened_at, pdw_error *error) {
    const char *text;
    PDW_SCOPED(pdw_json_destroy) pdw_json *json = NULL;

    PDW_TRY(pdw_json_create(&json, error));
    write_time(solution, json);
    if (solution->problem->system)
        pdw_json_integer(json, "unknowns", solution->problem->matrices->system.size);
    else
        write_space(solution, json);
    write_costs(solution, opened_at, json);
    write_errors(solution, json);
    write_verification(solution, json);
    if (!isnan(pdw_gradient_misfit(solution)))
        pdw_json_number(json, "misfit", pdw_gradient_misfit(solution));
    pdw_json_array(json, "warnings");
    for (int k = 0; k < solution->warnings->count; k++)
        pdw_json_text(json, NULL, solution->warnings->text[k]);
    pdw_json_end(json);
    pdw_json_text(json, "version", pdw_version());
    PDW_TRY(pdw_json_finish(json, &text, error));
    return pdw_arrays_put_text(solution->results, "summary", text, error);
}
