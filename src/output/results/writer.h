/* From a solution's results to the files of a folder, which docs/outputs.md lists. A new file is a function,
 * and a line in the table of writer.c. */
#ifndef PDW_OUTPUT_RESULTS_WRITER_H
#define PDW_OUTPUT_RESULTS_WRITER_H

#include "output/folder.h"
#include "output/medium.h"
#include "solve/solution.h"

typedef struct {
    pdw_pool pool;
    const pdw_solution *solution;
    pdw_folder *folder;      /* owned; NULL on all ranks but the first */
    const char *staging;     /* on ranks: where any of them may write into the folder */
    pdw_medium_view *medium; /* on the first rank, if there are pictures of fields */
    struct pdw_snapshot_files *snapshots;
    struct pdw_animation *animation;
} pdw_writer;

/* Adds the observers that stream to files, and refuses what a format cannot hold. The folder is not needed
 * yet. */
pdw_status pdw_writer_watch(pdw_writer *writer, pdw_solution *solution, pdw_error *error);
void pdw_writer_clear(pdw_writer *writer);

/* The first makes sure that no file of the user's is in the way; the second stages the files of a finished
 * run. */
pdw_status pdw_writer_check(pdw_writer *writer, pdw_error *error);
pdw_status pdw_writer_write(pdw_writer *writer, pdw_error *error);

/* In place of both: stages the pictures of the mesh and the medium. */
pdw_status pdw_writer_write_setup(pdw_writer *writer, pdw_error *error);

/* For the files' own functions */

/* One file to write. */
typedef struct {
    const pdw_writer *writer;
    const pdw_plan *plan;
    const pdw_problem *problem;
    int shot, index; /* among the files of its kind */
    const char *path;
    pdw_pool *scratch;
} pdw_file;

typedef pdw_status pdw_file_function(const pdw_file *file, pdw_error *error);
pdw_file_function pdw_write_traces_csv, pdw_write_traces_npy, pdw_write_traces_png, pdw_write_traces_segy,
    pdw_write_energy, pdw_write_state, pdw_write_transfer, pdw_write_field_png, pdw_write_mesh_png,
    pdw_write_medium_png, pdw_write_peak_db_png, pdw_write_rms_db_png, pdw_write_modulus_db_png,
    pdw_write_peak, pdw_write_peak_png, pdw_write_rms, pdw_write_rms_png, pdw_write_spectrum,
    pdw_write_real_png, pdw_write_modulus_png, pdw_write_spectra_list, pdw_write_far_field,
    pdw_write_far_field_png, pdw_write_cross_sections, pdw_write_cross_sections_png, pdw_write_snapshot_list,
    pdw_write_levels, pdw_write_levels_png, pdw_write_loss, pdw_write_loss_png, pdw_write_animation,
    pdw_write_traces_wav, pdw_write_grid_x, pdw_write_grid_y, pdw_write_field_npy, pdw_write_peak_npy,
    pdw_write_rms_npy, pdw_write_spectrum_npy, pdw_write_snapshot_times;

/* Each takes the writer as its context. */
extern const pdw_observer pdw_snapshot_files_observer, pdw_animation_observer;
pdw_status pdw_snapshot_files_check(pdw_writer *writer, pdw_error *error);
void pdw_animation_clear(struct pdw_animation *a);

/* The result of that name; and its part for the file's shot, with the length of its second axis unless NULL.
 */
const double *pdw_file_result(const pdw_file *file, const char *name);
const double *pdw_file_shot_result(const pdw_file *file, const char *name, size_t *length);

/* A shot's file is `name` itself, or shots/SHOT/name if the problem has `shots`. NULL without memory or
 * `name`. */
const char *pdw_shot_file(pdw_pool *pool, const pdw_problem *problem, int shot, const char *name);

/* "SHOT, what", or `what` if the problem has no `shots`. NULL without memory or `what`. */
const char *pdw_shot_title(const pdw_file *file, const char *what);

/* style.c: a picture's style, with the shot's sources, the receivers and the medium's outlines. That of
 * PDW_ALL_SHOTS also has signs for the drives that are spread out. */
enum { PDW_ALL_SHOTS = -1 };
pdw_status pdw_shot_style(pdw_pool *pool, const pdw_writer *writer, int shot, pdw_picture_style *style,
                          pdw_error *error);

/* Whether all materials are given by density and speed, so that u is the pressure; and a label for u. */
bool pdw_is_fluid(const pdw_problem *problem);
const char *pdw_quantity_name(const pdw_problem *problem);

#endif
