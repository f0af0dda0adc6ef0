#include "cli/report.h"

#include "output/medium.h"
#include "plan/earshot.h"

#include <math.h>
#include <stdio.h>

pdw_amount pdw_amount_seconds(double seconds) {
    pdw_amount amount;
    const double whole = round(seconds);
    if (seconds < 99.5)
        snprintf(amount.text, sizeof amount.text, "%.2g s", seconds > 0 ? fmax(seconds, 0.001) : 0);
    else if (whole < 3600)
        snprintf(amount.text, sizeof amount.text, "%.0f min %02.0f s", floor(whole / 60), fmod(whole, 60));
    else
        snprintf(amount.text, sizeof amount.text, "%.0f h %02.0f min", floor(whole / 3600),
                 floor(fmod(whole, 3600) / 60));
    return amount;
}

pdw_amount pdw_amount_bytes(double bytes) {
    pdw_amount amount;
    snprintf(amount.text, sizeof amount.text, bytes < 999.5e6 ? "%.0f MB" : "%.1f GB",
             bytes / (bytes < 999.5e6 ? 1e6 : 1e9));
    return amount;
}

static void report_mesh(const pdw_job *job, bool with_quality) {
    const pdw_plan *plan = job->plan;
    const pdw_mesh *mesh = plan->mesh;
    printf("mesh      %dD%s, %d elements of order %d, %d nodes", mesh->dimension,
           plan->model.axisymmetric ? " about an axis" : "", mesh->element_count, plan->model.order,
           pdw_space_whole(plan->space)->node_count);
    if (!job->problem->mesh.file && !job->problem->mesh.cells[0])
        printf("; chosen for the tolerance");
    putchar('\n');
    if (!with_quality)
        return;
    const pdw_mesh_quality quality = pdw_mesh_assess(mesh);
    printf(
        "quality   %s %.10g; edges from %.3g to %.3g; worst aspect ratio %.3g; worst Jacobian ratio %.3g\n",
        mesh->dimension == 1 ? "length" : "area", pdw_mesh_measure(mesh), quality.shortest_edge,
        quality.longest_edge, quality.worst_aspect, quality.worst_jacobian);
}

static void report_media(const pdw_job *job) {
    for (int k = 0; k < job->problem->material_count; k++) {
        const pdw_medium_text ranges = pdw_medium_describe(&job->plan->model, k);
        if (*ranges.text)
            printf("medium    %s: %s\n", job->problem->materials[k].group, ranges.text);
    }
}

static void report_resolution(const pdw_job *job) {
    const pdw_resolution *resolution = &job->plan->resolution;
    const pdw_sizing *sizing = &job->plan->sizing;
    for (int k = 0; resolution->frequency > 0 && k < resolution->region_count; k++) {
        const pdw_region_resolution *region = &resolution->regions[k];
        printf("region    %s: %.1f points per wavelength at frequency %.3g", region->name,
               region->points_per_wavelength, resolution->frequency);
        if (isfinite(region->error))
            printf("; predicted error of its waves %.1e", region->error);
        putchar('\n');
    }
    static const char *const causes[] = {"the medium within elements", "singular corners",
                                         "receivers near sources"};
    for (int kind = 0; kind < PDW_LOCAL_ERRORS; kind++)
        if (resolution->local_errors[kind] > 0.01 * job->plan->tolerance)
            printf("detail    predicted error from %s %.1e%s\n", causes[kind], resolution->local_errors[kind],
                   kind == PDW_MEDIUM_ERROR ? "; an estimate and no bound, which verify can check" : "");
    const double unheard = pdw_unheard_share(job->plan);
    if (unheard >= 0.01)
        printf("hearing   no receiver hears %.0f%% of the box in time; the tolerance does not cover "
               "field.png there\n",
               100 * unheard);
    if (job->problem->mesh.file)
        printf("geometry  is taken to be exactly that of the mesh; no predicted error covers it\n");
    if (job->problem->pml.enabled)
        printf("pml       %d layer%s, thickness %.4g, growth %.3g, strength %.3g; predicted echo %.1e\n",
               sizing->layer_count, sizing->layer_count == 1 ? "" : "s", sizing->layer_thickness,
               fmax(sizing->layer_growth, 1), sizing->layer_strength, resolution->layer_error);
    if (job->plan->space->relaxation.count)
        printf("loss      %d mechanisms hold it from frequency %.4g to %.4g; the speeds hold at %.4g\n",
               job->plan->space->relaxation.count, sizing->band.low, sizing->band.high,
               sizing->band.reference);
}

void pdw_report_job(const pdw_console *console, bool with_mesh_quality) {
    const pdw_job *job = console->job;
    const pdw_time_plan *time = &job->plan->time;
    if (job->problem->system) {
        printf("system    of order %d, %d unknowns\n", job->problem->system->order,
               job->problem->matrices->system.size);
    } else {
        report_mesh(job, with_mesh_quality);
        report_media(job);
        report_resolution(job);
    }
    if (job->world)
        printf("ranks     %d, %d to each group of shots; the memory below is that of %d on one machine\n",
               pdw_ranks_count(job->world), pdw_ranks_count(job->plan->team.group),
               pdw_ranks_per_machine(job->world));
    if (job->problem->time.steady > 0)
        printf("scheme    %s: %s\n", time->scheme.name, time->reason);
    else
        printf("scheme    %s, %ld step%s of %.6g: %s\n", time->scheme.name, time->steps,
               time->steps == 1 ? "" : "s", time->dt, time->reason);
    if (time->stable_dt > 0)
        printf("          its stable step is %.6g%s\n", time->stable_dt,
               time->is_single ? "; single precision is enough" : "");
    if (!job->plan->space)
        return;
    const double total = pdw_plan_predicted_error(job->plan);
    printf(isnan(total)                    ? "expect    an error that cannot be predicted"
           : job->problem->time.steady > 0 ? "expect    an error up to %.1e, unless the waves resonate"
                                           : "expect    an error up to %.1e in all, and %.1e from the steps",
           total, time->predicted_error);
    printf("; up to %s of memory, roughly %s on one core\n",
           pdw_amount_bytes(time->cost.bytes + time->cost.output_bytes).text,
           pdw_amount_seconds(
               console->planning_seconds + time->cost.setup_seconds - time->cost.planning_seconds +
               ((double)time->steps - fmax((double)job->saved_step, 0)) * time->cost.step_seconds)
               .text);
}

void pdw_report_second(const pdw_solution *second) {
    const pdw_time_plan *time = &second->time;
    printf("verify    against order %d, %d nodes, %ld steps of %s; roughly %s on one core\n",
           second->plan->model.order, pdw_space_whole(second->plan->space)->node_count, time->steps,
           time->scheme.name,
           pdw_amount_seconds(time->cost.setup_seconds + (double)time->steps * time->cost.step_seconds).text);
    fflush(stdout);
}

void pdw_report_measured(const pdw_job *job) {
    enum { MOST_LINES = 20 };
    const pdw_problem *problem = job->problem;
    const double *errors = pdw_arrays_values(job->solution->results, "measured_errors", NULL, NULL);
    if (*job->verifier.cause)
        printf("again     %s\n", job->verifier.cause);
    if (!errors && (!job->was_refined || *job->verifier.cause))
        return;
    printf("measured  an error of %.1e in the worst trace%s\n",
           job->verifier.rounds[job->verifier.round_count - 1][PDW_ROUND_ERROR],
           job->was_refined ? "; refining" : "");
    const int count = errors ? problem->shot_count * problem->probe_count : 0;
    for (int k = 0; k < count && k < MOST_LINES; k++) {
        if (isnan(errors[k]))
            printf("            faint");
        else
            printf("          %.1e", errors[k]);
        printf("  %s%s%s\n", problem->has_shots ? problem->shots[k / problem->probe_count].name : "",
               problem->has_shots ? ", " : "", problem->probes[k % problem->probe_count].name);
    }
    if (count > MOST_LINES)
        printf("          and %d more, in summary.json\n", count - MOST_LINES);
}
