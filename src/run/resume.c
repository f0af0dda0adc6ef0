#include "run/resume.h"

#include "run/recorders/recorder.h"
#include "run/state.h"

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
static const sizing_item SIZING[] = {INTEGER("cells_x", cells[0]),
                                     INTEGER("cells_y", cells[1]),
                                     INTEGER("corner_levels", corner_levels),
                                     INTEGER("pml_layers", layer_count),
                                     REAL("pml_thickness", layer_thickness),
                                     REAL("pml_strength", layer_strength),
                                     REAL("band_low", band.low),
                                     REAL("band_high", band.high),
                                     REAL("band_reference", band.reference),
                                     INTEGER("band_mechanisms", band.mechanisms),
                                     REAL("sample", sample)};
enum { SIZING_COUNT = sizeof SIZING / sizeof *SIZING };

/* Sums that change with the numbering and the geometry of the mesh, but hardly with round-off. */
enum { MESH_SUMS = 4 };
static void summarize_mesh(const pdw_problem *problem, double sums[MESH_SUMS]) {
    const pdw_space *space = problem->space;
    const double size =
        hypot(problem->mesh->high[0] - problem->mesh->low[0], problem->mesh->high[1] - problem->mesh->low[1]);
    sums[0] = pdw_space_whole(space)->node_count;
    sums[1] = pdw_space_whole(space)->free_count;
    sums[2] = sums[3] = 0;
    for (int node = 0; node < space->skeleton_count; node++) {
        const pdw_part *part = space->part;
        const double *at = space->coordinates + 2 * (size_t)node,
                     weight = 1 + (part ? part->nodes[node] : node) % 7;
        if (!part || part->sharing.is_owned[node])
            sums[2] +=
                weight * (at[0] - problem->mesh->low[0] + M_SQRT2 * (at[1] - problem->mesh->low[1])) / size;
        sums[3] += weight * space->terms.mass[node];
    }
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, 2, sums + 2);
}

static pdw_status put_choices(const pdw_job *job, pdw_checkpoint *file, pdw_error *error) {
    for (const sizing_item *item = SIZING; item < SIZING + SIZING_COUNT; item++) {
        const void *member = (const char *)&job->problem->sizing + item->offset;
        PDW_TRY(pdw_checkpoint_put_real(
            file, item->name, item->is_integer ? *(const int *)member : *(const double *)member, error));
    }
    PDW_TRY(pdw_checkpoint_put_integer(file, "fingerprint", (long long)job->deck->fingerprint, error));
    PDW_TRY(pdw_checkpoint_put_text(file, "scheme", job->plan.scheme.name, error));
    PDW_TRY(pdw_checkpoint_put_real(file, "dt", job->plan.dt, error));
    PDW_TRY(pdw_checkpoint_put_real(file, "end", job->deck->time.end, error));
    PDW_TRY(pdw_checkpoint_put_integer(file, "steps_given", job->deck->time.steps, error));
    PDW_TRY(pdw_checkpoint_put_integer(file, "energy_stride", job->energy_stride, error));
    PDW_TRY(pdw_checkpoint_put_integer(file, "decayed", job->has_decayed, error));
    return pdw_checkpoint_put_integer(file, "step", job->solution->step, error);
}

pdw_status pdw_resume_write(const pdw_job *job, const char *path, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_checkpoint_destroy) pdw_checkpoint *file = NULL;
    double mesh[MESH_SUMS];
    summarize_mesh(job->problem, mesh);
    PDW_TRY(pdw_checkpoint_create(&file, error));
    PDW_TRY(put_choices(job, file, error));
    PDW_TRY(pdw_checkpoint_put_array(file, "mesh_sums", 1, (size_t[]){MESH_SUMS}, mesh, error));
    PDW_TRY(pdw_state_save(job->solution, &scratch, file, error));
    if (!path)
        return PDW_OK;
    PDW_TRY(pdw_checkpoint_put_array(file, "peak_energy", 1, (size_t[]){job->deck->shot_count},
                                     job->peak_energy, error));
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->save)
            PDW_TRY(pdw_recorders[k]->save(job->recorders[k], job, file, error));
    return pdw_checkpoint_write(file, path, error);
}

static pdw_status refuse(const pdw_job *job, const char *what, pdw_error *error) {
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s/%s: this checkpoint is of a different problem: %s. Only time.end may change; "
                     "run without --resume to start again",
                     job->folder_path, PDW_CHECKPOINT_FILE, what);
}

pdw_status pdw_resume_sizing(const pdw_job *job, pdw_sizing *sizing, pdw_error *error) {
    long long fingerprint;
    PDW_TRY(pdw_checkpoint_get_integer(job->resumed, "fingerprint", &fingerprint, error));
    if ((uint64_t)fingerprint != job->deck->fingerprint)
        return refuse(job, "the deck, or a file that it names, has changed", error);
    for (const sizing_item *item = SIZING; item < SIZING + SIZING_COUNT; item++) {
        void *member = (char *)sizing + item->offset;
        double value;
        PDW_TRY(pdw_checkpoint_get_real(job->resumed, item->name, &value, error));
        if (item->is_integer)
            *(int *)member = (int)value;
        else
            *(double *)member = value;
    }
    return PDW_OK;
}

static pdw_status check_mesh(const pdw_job *job, pdw_error *error) {
    double now[MESH_SUMS], then[MESH_SUMS];
    summarize_mesh(job->problem, now);
    if (!pdw_team_writes(&job->problem->team))
        return PDW_OK;
    PDW_TRY(pdw_checkpoint_copy_array(job->resumed, "mesh_sums", MESH_SUMS, then, error));
    for (int k = 0; k < MESH_SUMS; k++)
        if (!(fabs(now[k] - then[k]) <= 1e-10 * fabs(then[k])))
            return refuse(job, "the mesh has changed", error);
    return PDW_OK;
}

/* An extended run keeps its step, so its last one may reach past the new end. */
pdw_status pdw_resume_plan(pdw_job *job, pdw_error *error) {
    const pdw_deck_time *time = &job->deck->time;
    const char *name;
    double dt, end;
    long long step, steps_given, stride;
    pdw_scheme scheme;
    PDW_TRY(check_mesh(job, error));
    PDW_TRY(pdw_checkpoint_get_text(job->resumed, "scheme", &name, error));
    PDW_TRY(pdw_checkpoint_get_real(job->resumed, "dt", &dt, error));
    PDW_TRY(pdw_checkpoint_get_real(job->resumed, "end", &end, error));
    PDW_TRY(pdw_checkpoint_get_integer(job->resumed, "step", &step, error));
    PDW_TRY(pdw_checkpoint_get_integer(job->resumed, "steps_given", &steps_given, error));
    PDW_TRY(pdw_checkpoint_get_integer(job->resumed, "energy_stride", &stride, error));
    if (time->steps != steps_given && !pdw_time_at(time->end, time->steps, dt))
        return refuse(job, "its step differs from the one that time.steps now gives", error);
    if (step > 0 && pdw_time_within(time->end, (long)step, dt) && !pdw_time_at(time->end, (long)step, dt))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: time.end is before the checkpoint's time, %.8g; run without --resume to start again",
            time->place, (double)step * dt);

    PDW_TRY(pdw_scheme_find(name, &scheme, error));
    PDW_TRY(pdw_plan_fix(job->problem, &job->resolution.usable, &scheme, pdw_steps_to_reach(time->end, dt),
                         dt, &job->plan, error));
    snprintf(job->plan.reason, sizeof job->plan.reason, "as in the checkpoint, which is at t = %.6g",
             (double)step * dt);
    if (time->end > end && time->tolerance > 0 && job->plan.predicted_error > time->tolerance)
        pdw_warn(&job->warnings, "the step was chosen for a shorter run; the time error may now reach %.1e",
                 job->plan.predicted_error);
    job->first_step = job->saved_step = (long)step;
    job->energy_stride = (long)stride;
    return PDW_OK;
}

static pdw_status read_arrays(pdw_job *job, const double **state, pdw_error *error) {
    size_t shape[2];
    PDW_TRY(pdw_checkpoint_get_array(job->resumed, "state", 2, shape, state, error));
    if (shape[0] != (size_t)job->deck->shot_count ||
        shape[1] != pdw_space_state_size(pdw_space_whole(job->problem->space)))
        return refuse(job, "its state has another size", error);
    return pdw_checkpoint_copy_array(job->resumed, "peak_energy", job->deck->shot_count, job->peak_energy,
                                     error);
}

pdw_status pdw_resume_state(pdw_job *job, pdw_error *error) {
    const double *state = NULL;
    long long decayed;
    if (pdw_team_writes(&job->problem->team))
        PDW_TRY(read_arrays(job, &state, error));
    PDW_TRY(pdw_ranks_broadcast(job->world, job->deck->shot_count * sizeof *job->peak_energy,
                                job->peak_energy, error));
    PDW_TRY(pdw_state_restore(job->solution, state, job->resumed, error));
    PDW_TRY(pdw_checkpoint_get_integer(job->resumed, "decayed", &decayed, error));
    PDW_TRY(pdw_solution_settle(job->solution, job->first_step, error));
    job->has_decayed = decayed;
    if (job->has_decayed)
        job->end = pdw_solution_time(job->solution);
    for (int k = 0; k < pdw_recorder_count; k++)
        if (job->recorders[k] && pdw_recorders[k]->restore)
            PDW_TRY(pdw_recorders[k]->restore(job->recorders[k], job, job->resumed, error));
    return job->folder ? pdw_folder_keep(job->folder, PDW_CHECKPOINT_FILE, error) : PDW_OK;
}
