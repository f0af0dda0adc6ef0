#include "run/summary.h"

#include "base/machine.h"
#include "output/json.h"

#include <math.h>
#include <omp.h>

double pdw_job_worst_error(const pdw_job *job) {
    double worst = NAN;
    for (int shot = 0; job->errors && shot < job->deck->shot_count; shot++)
        worst = fmax(worst, job->errors[shot]);
    return worst;
}

static void write_time(const pdw_job *job, pdw_json *json) {
    pdw_json_text(json, "scheme", job->plan.scheme.name);
    pdw_json_integer(json, "steps", job->solution ? job->solution->step : job->plan.steps);
    pdw_json_number(json, "dt", job->plan.dt);
    pdw_json_number(json, "end", job->end);
    pdw_json_text(json, "reason", job->plan.reason);
    if (job->deck->time.tolerance > 0)
        pdw_json_number(json, "tolerance", job->deck->time.tolerance);
    if (job->plan.stable_dt > 0)
        pdw_json_number(json, "stable_dt", job->plan.stable_dt);
    if (job->problem->column_count)
        pdw_json_number(json, "sample", job->problem->sizing.sample);
}

static void write_space(const pdw_job *job, pdw_json *json) {
    const pdw_problem *problem = job->problem;
    const pdw_sizing *sizing = &problem->sizing;
    pdw_json_integer(json, "dimension", problem->mesh->dimension);
    pdw_json_integer(json, "order", problem->model.order);
    pdw_json_integer(json, "elements", problem->mesh->element_count);
    pdw_json_integer(json, "unknowns", pdw_space_whole(problem->space)->node_count);
    pdw_json_number(json, "measure", pdw_mesh_measure(problem->mesh));
    if (job->deck->pml.enabled) {
        pdw_json_object(json, "pml");
        pdw_json_number(json, "thickness", sizing->layer_thickness);
        pdw_json_integer(json, "layers", sizing->layer_count);
        pdw_json_number(json, "strength", sizing->layer_strength);
        pdw_json_number(json, "predicted_error", job->resolution.layer_error);
        pdw_json_end(json);
    }
    if (problem->space->relaxation.count) {
        pdw_json_object(json, "attenuation");
        pdw_json_array(json, "band");
        pdw_json_number(json, NULL, sizing->band.low);
        pdw_json_number(json, NULL, sizing->band.high);
        pdw_json_end(json);
        pdw_json_number(json, "reference", sizing->band.reference);
        pdw_json_integer(json, "mechanisms", problem->space->relaxation.count);
        pdw_json_end(json);
    }
    pdw_json_array(json, "regions");
    for (int k = 0; k < job->resolution.region_count; k++) {
        const pdw_region_resolution *region = &job->resolution.regions[k];
        pdw_json_object(json, NULL);
        pdw_json_text(json, "name", region->name);
        pdw_json_integer(json, "elements", region->elements);
        pdw_json_number(json, "points_per_wavelength",
                        job->resolution.frequency > 0 ? region->points_per_wavelength : NAN);
        pdw_json_number(json, "predicted_error", region->error);
        pdw_json_end(json);
    }
    pdw_json_end(json);
}

static void write_costs(const pdw_job *job, pdw_json *json) {
    const pdw_marcher *marcher = job->solution ? job->solution->marcher : NULL;
    const double now = pdw_seconds(), factor = marcher ? marcher->factor_seconds : 0;
    pdw_json_text(json, "solver", marcher ? marcher->solver : job->deck->solver);
    pdw_json_integer(json, "threads", omp_get_max_threads());
    pdw_json_object(json, "seconds");
    pdw_json_number(json, "setup", (marcher ? job->started_at : now) - job->opened_at - factor);
    pdw_json_number(json, "factor", factor);
    pdw_json_number(json, "march", job->march_seconds);
    pdw_json_number(json, "solve", marcher ? marcher->solve_seconds : 0);
    pdw_json_number(json, "total", now - job->opened_at);
    pdw_json_end(json);
    pdw_json_integer(json, "peak_memory_bytes", (long long)job->largest_memory);
    if (job->world) {
        pdw_json_integer(json, "total_memory_bytes", (long long)job->total_memory);
        pdw_json_integer(json, "ranks", pdw_ranks_count(job->world));
        pdw_json_integer(json, "shot_groups", job->problem->team.group_count);
    }
    pdw_json_integer(json, "factor_memory_bytes", marcher ? (long long)marcher->factor_bytes : 0);
    pdw_json_number(json, "predicted_memory_bytes", round(job->plan.cost.bytes));
}

static void write_errors(const pdw_job *job, pdw_json *json) {
    pdw_json_number(json, "predicted_time_error", job->plan.predicted_error);
    if (isfinite(pdw_job_worst_error(job)))
        pdw_json_number(json, "error", pdw_job_worst_error(job));
    if (!job->deck->has_shots)
        return;
    pdw_json_array(json, "shots");
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        pdw_json_object(json, NULL);
        pdw_json_text(json, "name", job->deck->shots[shot].name);
        if (job->errors && isfinite(job->errors[shot]))
            pdw_json_number(json, "error", job->errors[shot]);
        pdw_json_end(json);
    }
    pdw_json_end(json);
}

pdw_status pdw_summary_write(const pdw_job *job, pdw_error *error) {
    const char *path;
    PDW_SCOPED(pdw_json_destroy) pdw_json *json = NULL;
    PDW_TRY(pdw_folder_stage(job->folder, PDW_SUMMARY_FILE, &path, error));
    PDW_TRY(pdw_json_create(path, &json, error));
    write_time(job, json);
    if (job->problem->system)
        pdw_json_integer(json, "unknowns", job->problem->system->system.size);
    else
        write_space(job, json);
    write_costs(job, json);
    write_errors(job, json);
    pdw_json_array(json, "warnings");
    for (int k = 0; k < job->warnings.count; k++)
        pdw_json_text(json, NULL, job->warnings.text[k]);
    pdw_json_end(json);
    pdw_json_text(json, "version", pdw_version());
    return pdw_json_finish(json, error);
}
