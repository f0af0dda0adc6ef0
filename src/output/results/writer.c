#include "output/results/writer.h"

#include "output/traces.h"
#include "solve/observers/grid.h"

typedef struct {
    const char *name;
    long count; /* 0 if the problem does not want it */
    pdw_file_function *write;
    const char *ending; /* if set, the files are NAME/0000ENDING and so on */
    bool is_shared;     /* by all shots */
} file_kind;

static pdw_status visit_kind(pdw_writer *writer, const file_kind *kind, int shot, bool writes,
                             pdw_error *error) {
    const pdw_problem *problem = writer->solution->problem;
    for (int index = 0; index < kind->count; index++) {
        PDW_SCRATCH(scratch);
        pdw_file file = {writer, writer->solution->plan, problem, shot, index, NULL, &scratch};
        const char *name = kind->ending
                               ? pdw_pool_format(&scratch, "%s/%04d%s", kind->name, index, kind->ending)
                               : kind->name;
        name = kind->is_shared ? name : pdw_shot_file(&scratch, problem, shot, name);
        PDW_TRY(!name    ? PDW_NO_MEMORY()
                : writes ? pdw_folder_stage(writer->folder, name, &file.path, error)
                         : pdw_folder_check(writer->folder, name, error));
        PDW_TRY(writes ? kind->write(&file, error) : PDW_OK);
    }
    return PDW_OK;
}

static pdw_status visit_shot(pdw_writer *writer, int shot, bool writes, pdw_error *error) {
    const pdw_problem *problem = writer->solution->problem;
    const pdw_output_request *output = &problem->output;
    const bool waves = !problem->system, traces = problem->probe_count, pictures = output->pictures,
               scatters = output->far_field && problem->shots[shot].incident;
    const bool has_loss = pdw_spectrum_has_reference(&output->spectrum), grid = output->grid.place;
    const int frequencies = output->frequency_count;
    const file_kind kinds[] = {
        {"traces.csv", traces, pdw_write_traces_csv},
        {"traces.npy", traces && output->npy, pdw_write_traces_npy},
        {"traces.png", traces && pictures, pdw_write_traces_png},
        {"traces.wav", traces && output->wav, pdw_write_traces_wav},
        {"traces.sgy", traces && output->segy && shot == 0, pdw_write_traces_segy, .is_shared = true},
        {"energy.csv", waves && problem->time.steady == 0 && !output->omits_energy, pdw_write_energy},
        {"state.csv", !waves, pdw_write_state},
        {"medium.png", waves && pictures && shot == 0, pdw_write_medium_png, .is_shared = true},
        {"field.png", waves && pictures, pdw_write_field_png},
        {"field.pvd", writer->snapshots != NULL, pdw_write_snapshot_list},
        {"field.gif", output->animation, pdw_write_animation},
        {"peak.vtu", output->peak_map, pdw_write_peak},
        {"peak.png", output->peak_map && pictures, pdw_write_peak_png},
        {"peak_db.png", output->peak_map && pictures, pdw_write_peak_db_png},
        {"rms.vtu", output->rms_map, pdw_write_rms},
        {"rms.png", output->rms_map && pictures, pdw_write_rms_png},
        {"rms_db.png", output->rms_map && pictures, pdw_write_rms_db_png},
        {"frequencies", frequencies, pdw_write_spectrum, ".vtu"},
        {"frequencies", frequencies * pictures, pdw_write_real_png, "_real.png"},
        {"frequencies", frequencies * pictures, pdw_write_modulus_png, "_modulus.png"},
        {"frequencies", frequencies * pictures, pdw_write_modulus_db_png, "_db.png"},
        {"frequencies.pvd", frequencies > 0, pdw_write_spectra_list},
        {"grid_x.npy", grid && shot == 0, pdw_write_grid_x, .is_shared = true},
        {"grid_y.npy", grid && shot == 0 && writer->solution->plan->mesh->dimension == 2, pdw_write_grid_y,
         .is_shared = true},
        {"snapshot_times.npy", grid && shot == 0 && writer->snapshots, pdw_write_snapshot_times,
         .is_shared = true},
        {"field.npy", grid, pdw_write_field_npy},
        {"peak.npy", grid && output->peak_map, pdw_write_peak_npy},
        {"rms.npy", grid && output->rms_map, pdw_write_rms_npy},
        {"frequencies", frequencies * grid, pdw_write_spectrum_npy, ".npy"},
        {"transfer.csv", frequencies && traces, pdw_write_transfer},
        {"spectrum.csv", output->spectrum.count > 0, pdw_write_levels},
        {"spectrum.png", output->spectrum.count && pictures, pdw_write_levels_png},
        {"transmission_loss.csv", has_loss, pdw_write_loss},
        {"transmission_loss.png", has_loss && pictures, pdw_write_loss_png},
        {"far_field.csv", output->far_field, pdw_write_far_field},
        {"far_field.png", output->far_field && pictures, pdw_write_far_field_png},
        {"cross_section.csv", scatters, pdw_write_cross_sections},
        {"cross_section.png", scatters && pictures && frequencies > 1, pdw_write_cross_sections_png},
    };
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        PDW_TRY(visit_kind(writer, &kinds[k], shot, writes, error));
    return PDW_OK;
}

pdw_status pdw_writer_check(pdw_writer *writer, pdw_error *error) {
    for (int shot = 0; shot < writer->solution->problem->shot_count; shot++)
        PDW_TRY(visit_shot(writer, shot, false, error));
    return writer->snapshots ? pdw_snapshot_files_check(writer, error) : PDW_OK;
}

pdw_status pdw_writer_write(pdw_writer *writer, pdw_error *error) {
    for (int shot = 0; shot < writer->solution->problem->shot_count; shot++)
        PDW_TRY(visit_shot(writer, shot, true, error));
    return PDW_OK;
}

pdw_status pdw_writer_write_setup(pdw_writer *writer, pdw_error *error) {
    const pdw_problem *problem = writer->solution->problem;
    const file_kind kinds[] = {{"mesh.png", !problem->system, pdw_write_mesh_png, .is_shared = true},
                               {"medium.png", !problem->system && problem->output.pictures,
                                pdw_write_medium_png, .is_shared = true}};
    PDW_TRY(visit_kind(writer, &kinds[0], 0, true, error));
    return visit_kind(writer, &kinds[1], 0, true, error);
}

pdw_status pdw_writer_watch(pdw_writer *writer, pdw_solution *solution, pdw_error *error) {
    const pdw_output_request *output = &solution->problem->output;
    const double spacing = solution->plan->sizing.sample;
    writer->solution = solution;
    if (output->segy && solution->problem->probe_count)
        PDW_TRY_AT(output->place, pdw_segy_check(spacing, pdw_samples_until(solution->end, spacing), error));
    if (output->wav && solution->problem->probe_count)
        PDW_TRY_AT(output->place, pdw_wav_check(spacing, pdw_samples_until(solution->end, spacing),
                                                solution->problem->receiver_count, error));
    if ((output->pictures || output->animation) && solution->plan->mesh &&
        pdw_team_writes(&solution->plan->team))
        PDW_TRY(pdw_medium_view_create(&writer->pool, &solution->plan->model, &writer->medium, error));
    solution->writes_files = true;
    PDW_TRY(pdw_solution_watch_all(solution, output->pictures || output->grid.place, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_snapshot_files_observer, writer, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_animation_observer, writer, error));
    return pdw_solution_watch(solution, &pdw_grid_observer, NULL, error);
}

void pdw_writer_clear(pdw_writer *writer) {
    pdw_animation_clear(writer->animation);
    pdw_folder_close(&writer->folder);
    pdw_pool_clear(&writer->pool);
}

const double *pdw_file_result(const pdw_file *file, const char *name) {
    return pdw_arrays_values(file->writer->solution->results, name, NULL, NULL);
}

const double *pdw_file_shot_result(const pdw_file *file, const char *name, size_t *length) {
    const size_t *shape;
    size_t offset = file->shot;
    int rank;
    const double *values = pdw_arrays_values(file->writer->solution->results, name, &rank, &shape);
    for (int axis = 1; axis < rank; axis++)
        offset *= shape[axis];
    if (length)
        *length = shape[1];
    return values + offset;
}

const char *pdw_shot_file(pdw_pool *pool, const pdw_problem *problem, int shot, const char *name) {
    return name && problem->has_shots ? pdw_pool_format(pool, "shots/%s/%s", problem->shots[shot].name, name)
                                      : name;
}

const char *pdw_shot_title(const pdw_file *file, const char *what) {
    return what && file->problem->has_shots
               ? pdw_pool_format(file->scratch, "%s, %s", file->problem->shots[file->shot].name, what)
               : what;
}
