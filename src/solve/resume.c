#include "solve/resume.h"

#include "schemes/explicit.h"
#include "solve/state.h"

#include <math.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
    const char *name;
    size_t offset;
    bool is_integer;
} sizing_item;

#define INTEGER(name, member)                                                                                \
    { name, offsetof(pdw_sizing, member), true }
#define REAL(name, member)                                                                                   \
    { name, offsetof(pdw_sizing, member), false }
static const sizing_item SIZING[] = {
    INTEGER("cells_x", cells[0]),
    INTEGER("cells_y", cells[1]),
    INTEGER("corner_levels", corner_levels),
    INTEGER("pml_layers", layer_count),
    REAL("pml_thickness", layer_thickness),
    REAL("pml_strength", layer_strength),
    REAL("band_low", band.low),
    REAL("band_high", band.high),
    REAL("band_reference", band.reference),
    INTEGER("band_mechanisms", band.mechanisms),
    REAL("sample", sample),
    /* From here on, format 1 has none of them, and they are then 0. */
    INTEGER("order", order),
    REAL("spread", spread),
    INTEGER("integrates", integrates),
    REAL("pml_growth", layer_growth),
    REAL("refined_tolerance", refined_tolerance),
    REAL("rms_start", rms_start),
    REAL("steady_start", steady_start),
};
enum { FORMAT_1_SIZES = 11, SIZING_COUNT = sizeof SIZING / sizeof *SIZING };

enum { FIT_SIZE = sizeof(pdw_fit) / sizeof(double) };

/* Sums that change with the numbering and the geometry of the mesh, but hardly with round-off. */
enum { MESH_SUMS = 4 };
static void summarize_mesh(const pdw_plan *plan, double sums[MESH_SUMS]) {
    const pdw_space *space = plan->space;
    const double size =
        hypot(plan->mesh->high[0] - plan->mesh->low[0], plan->mesh->high[1] - plan->mesh->low[1]);
    sums[0] = pdw_space_whole(space)->node_count;
    sums[1] = pdw_space_whole(space)->free_count;
    sums[2] = sums[3] = 0;
    for (int node = 0; node < space->skeleton_count; node++) {
        const pdw_part *part = space->part;
        const double *at = space->coordinates + 2 * (size_t)node,
                     weight = 1 + (part ? part->nodes[node] : node) % 7;
        if (!part || part->sharing.is_owned[node])
            sums[2] += weight * (at[0] - plan->mesh->low[0] + M_SQRT2 * (at[1] - plan->mesh->low[1])) / size;
        sums[3] += weight * space->terms.mass[node];
    }
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, 2, sums + 2);
}

static pdw_status put_choices(const pdw_solution *solution, pdw_arrays *file, pdw_error *error) {
    for (const sizing_item *item = SIZING; item < SIZING + SIZING_COUNT; item++) {
        const void *member = (const char *)&solution->plan->sizing + item->offset;
        PDW_TRY(pdw_arrays_put_real(
            file, item->name, item->is_integer ? *(const int *)member : *(const double *)member, error));
    }
    PDW_TRY(pdw_arrays_put_integer(file, "fingerprint", (long long)solution->problem->fingerprint, error));
    PDW_TRY(pdw_arrays_put_text(file, "scheme", solution->time.scheme.name, error));
    PDW_TRY(pdw_arrays_put_real(file, "dt", solution->time.dt, error));
    if (solution->unwarping) {
        PDW_TRY(pdw_arrays_put_real(file, "warp_band", solution->time.warp.band, error));
        PDW_TRY(pdw_arrays_put_real(file, "warp_decay", solution->time.warp.decay, error));
    }
    if (solution->time.scheme.family == PDW_FITTED)
        PDW_TRY(pdw_arrays_put_array(file, "fit", 1, (size_t[]){FIT_SIZE},
                                     (const double *)&solution->time.fit, error));
    PDW_TRY(pdw_arrays_put_real(file, "end", solution->problem->time.end, error));
    PDW_TRY(pdw_arrays_put_integer(file, "steps_given", solution->problem->time.steps, error));
    PDW_TRY(pdw_arrays_put_integer(file, "energy_stride", solution->energy_stride, error));
    PDW_TRY(pdw_arrays_put_integer(file, "decayed", solution->has_decayed, error));
    return pdw_arrays_put_integer(file, "step", solution->step, error);
}

pdw_status pdw_resume_save(const pdw_solution *solution, pdw_pool *pool, pdw_arrays *checkpoint,
                           pdw_error *error) {
    double *mesh;
    PDW_NEW_ARRAY(checkpoint, "mesh_sums", mesh, MESH_SUMS);
    summarize_mesh(solution->plan, mesh);
    const pdw_stored_mesh *stored = &solution->plan->stored_mesh;
    PDW_TRY(stored->count ? pdw_arrays_put_array(checkpoint, "mesh", 1, &stored->count, stored->values, error)
                          : PDW_OK);
    PDW_TRY(put_choices(solution, checkpoint, error));
    PDW_TRY(pdw_state_save(solution, pool, checkpoint, error));
    if (!pdw_team_writes(&solution->plan->team))
        return PDW_OK;
    PDW_TRY(pdw_arrays_put_array(checkpoint, "peak_energy", 1, (size_t[]){solution->problem->shot_count},
                                 solution->peak_energy, error));
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        PDW_TRY(w->kind->save ? w->kind->save(w->self, solution, checkpoint, error) : PDW_OK);
    return PDW_OK;
}

static pdw_status refuse(const pdw_arrays *checkpoint, const char *what, pdw_error *error) {
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s: this checkpoint is of a different problem: %s. Only time.end may change; "
                     "run without --resume to start again",
                     checkpoint->origin, what);
}

pdw_status pdw_resume_sizing(const pdw_problem *problem, const pdw_arrays *checkpoint, pdw_sizing *sizing,
                             pdw_stored_mesh *mesh, pdw_error *error) {
    long long fingerprint;
    if (problem->time.steady > 0)
        return refuse(checkpoint, "a steady solve has no checkpoints", error);
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "fingerprint", &fingerprint, error));
    if ((uint64_t)fingerprint != problem->fingerprint)
        return refuse(checkpoint, "the deck, or a file that it names, has changed", error);
    for (const sizing_item *item = SIZING; item < SIZING + SIZING_COUNT; item++) {
        void *member = (char *)sizing + item->offset;
        double value = 0;
        if (item < SIZING + FORMAT_1_SIZES || pdw_arrays_has(checkpoint, item->name))
            PDW_TRY(pdw_arrays_get_real(checkpoint, item->name, &value, error));
        if (item->is_integer)
            *(int *)member = (int)value;
        else
            *(double *)member = value;
    }
    sizing->order = sizing->order ? sizing->order : problem->mesh.order;
    return pdw_arrays_has(checkpoint, "mesh")
               ? pdw_arrays_get_array(checkpoint, "mesh", 1, &mesh->count, &mesh->values, error)
               : PDW_OK;
}

static pdw_status check_mesh(const pdw_plan *plan, const pdw_arrays *checkpoint, pdw_error *error) {
    double now[MESH_SUMS], then[MESH_SUMS];
    summarize_mesh(plan, now);
    if (!pdw_team_writes(&plan->team))
        return PDW_OK;
    PDW_TRY(pdw_arrays_copy(checkpoint, "mesh_sums", MESH_SUMS, then, error));
    for (int k = 0; k < MESH_SUMS; k++)
        if (!(fabs(now[k] - then[k]) <= 1e-10 * fabs(then[k])))
            return refuse(checkpoint, "the mesh has changed", error);
    return PDW_OK;
}

/* The windows stay as they were, and that of the end must not begin before the checkpoint. */
static pdw_status resume_warp(pdw_plan *plan, const pdw_arrays *checkpoint, long step, pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    pdw_warp *warp = &plan->time.warp;
    PDW_TRY(pdw_arrays_get_real(checkpoint, "warp_band", &warp->band, error));
    PDW_TRY(pdw_arrays_get_real(checkpoint, "warp_decay", &warp->decay, error));
    if (!(warp->band >= 0 && warp->band <= PDW_WARP_MOST_BAND && warp->decay >= 1 && warp->decay <= 40))
        return refuse(checkpoint, "its warp is out of range", error);
    if (2 * step > pdw_warp_window_at(*warp, 2 * request->end / plan->time.dt).first)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: time.end is too near the checkpoint's time, %.8g, for %s; run without --resume "
                         "to start again",
                         request->place, (double)step * plan->time.dt, plan->time.scheme.name);
    return pdw_time_plan_predict(plan, &plan->time, error);
}

/* The poles and weights stay as they were, though a longer run may have another band. */
static pdw_status resume_fit(pdw_plan *plan, const pdw_arrays *checkpoint, pdw_error *error) {
    pdw_fit *fit = &plan->time.fit;
    if (pdw_team_writes(&plan->team))
        PDW_TRY(pdw_arrays_copy(checkpoint, "fit", FIT_SIZE, (double *)fit, error));
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof *fit, fit, error));
    if (!pdw_fit_is_valid(plan->time.scheme.solves, fit))
        return refuse(checkpoint, "its fit is out of range", error);
    return pdw_time_plan_predict(plan, &plan->time, error);
}

/* Windows that the plan chose hold whole periods up to the end. They move with it, and begin anew. */
static pdw_status move_windows(pdw_plan *plan, double now, pdw_error *error) {
    const pdw_sizing old = plan->sizing;
    pdw_sizing *sizing = &plan->sizing;
    if (plan->problem->output.start > 0)
        return PDW_OK;
    pdw_size_starts(plan, now);
    if (old.rms_start > 0 && sizing->rms_start == 0 && plan->drive.tone > 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: `rms` is taken over whole periods, so time.end must be at least one after the "
                         "checkpoint's time, %.8g",
                         plan->problem->time.place, now);
    sizing->rms_start = old.rms_start > 0 && sizing->rms_start > 0 ? sizing->rms_start : old.rms_start;
    sizing->steady_start =
        old.steady_start > 0 && sizing->steady_start > 0 ? sizing->steady_start : old.steady_start;
    return pdw_ranks_broadcast(plan->team.world, sizeof *sizing, sizing, error);
}

/* An extended run keeps its step, so its last one may reach past the new end. */
pdw_status pdw_resume_steps(pdw_plan *plan, const pdw_arrays *checkpoint, pdw_warnings *warnings,
                            pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    const char *name;
    double dt, end;
    long long step, steps_given;
    pdw_scheme scheme;
    PDW_TRY(check_mesh(plan, checkpoint, error));
    PDW_TRY(pdw_arrays_get_text(checkpoint, "scheme", &name, error));
    PDW_TRY(pdw_arrays_get_real(checkpoint, "dt", &dt, error));
    PDW_TRY(pdw_arrays_get_real(checkpoint, "end", &end, error));
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "step", &step, error));
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "steps_given", &steps_given, error));
    if (request->steps != steps_given && !pdw_time_at(request->end, request->steps, dt))
        return refuse(checkpoint, "its step differs from the one that time.steps now gives", error);
    if (step > 0 && pdw_time_within(request->end, (long)step, dt) &&
        !pdw_time_at(request->end, (long)step, dt))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: time.end is before the checkpoint's time, %.8g; run without --resume to start again",
            request->place, (double)step * dt);

    PDW_TRY(request->end != end ? move_windows(plan, (double)step * dt, error) : PDW_OK);
    PDW_TRY(pdw_scheme_find(name, &scheme, error));
    PDW_TRY(pdw_time_plan_fix(plan, &scheme, pdw_steps_to_reach(request->end, dt), dt, &plan->time, error));
    PDW_TRY(pdw_check_outputs(plan, &scheme, error));
    PDW_TRY(pdw_explicit_is_warped(&scheme) ? resume_warp(plan, checkpoint, (long)step, error) : PDW_OK);
    PDW_TRY(scheme.family == PDW_FITTED ? resume_fit(plan, checkpoint, error) : PDW_OK);
    snprintf(plan->time.reason, sizeof plan->time.reason, "as in the checkpoint, which is at t = %.6g",
             (double)step * dt);
    if (request->end > end && request->tolerance > 0 && plan->time.predicted_error > request->tolerance)
        pdw_warn(warnings, "the step was chosen for a shorter run; the time error may now reach %.1e",
                 plan->time.predicted_error);
    return PDW_OK;
}

pdw_status pdw_resume_solution(pdw_solution *solution, const pdw_arrays *checkpoint, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const size_t shots = solution->problem->shot_count;
    const double *state = NULL;
    if (pdw_team_writes(&plan->team)) {
        size_t shape[2];
        PDW_TRY(pdw_arrays_get_array(checkpoint, "state", 2, shape, &state, error));
        if (shape[0] != shots || shape[1] != pdw_space_state_size(pdw_space_whole(plan->space)))
            return refuse(checkpoint, "its state has another size", error);
        PDW_TRY(pdw_arrays_copy(checkpoint, "peak_energy", shots, solution->peak_energy, error));
    }
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, shots * sizeof(double), solution->peak_energy, error));
    PDW_TRY(pdw_state_restore(solution, state, checkpoint, error));
    long long step, stride, decayed;
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "step", &step, error));
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "energy_stride", &stride, error));
    PDW_TRY(pdw_arrays_get_integer(checkpoint, "decayed", &decayed, error));
    solution->step = solution->first_step = (long)step;
    solution->energy_stride = (long)stride;
    solution->has_decayed = decayed;
    solution->end = decayed ? pdw_solution_time(solution) : solution->end;
    PDW_TRY(pdw_state_settle(solution, error));
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        PDW_TRY(w->kind->restore ? w->kind->restore(w->self, solution, checkpoint, error) : PDW_OK);
    return PDW_OK;
}
