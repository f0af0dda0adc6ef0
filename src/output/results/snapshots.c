/* The files under snapshots/, and field.pvd. A snapshot of a partitioned mesh is a .pvtu file, with a piece
 * from each rank that has physical elements. One on the regular grid is gathered to the writer. */
#include "acoustics/field.h"
#include "output/npy.h"
#include "output/results/writer.h"
#include "output/vtk.h"
#include "solve/observers/grid.h"
#include "solve/observers/series.h"

#include <math.h>

enum { MOST_SNAPSHOTS = 100000, GRID = -2, WHOLE = -1 };

typedef struct pdw_snapshot_files {
    pdw_writer *writer;
    /* A row for each snapshot so far. One in a single file has no pieces. */
    pdw_series times, pieces;
    int piece_count, own_piece; /* of those that this run writes */
    size_t kept;                /* how many the folder knows of */
    pdw_lattice lattice;        /* the writer's, if there is a grid */
} snapshot_files;

/* The name of a piece of the k-th, of the WHOLE, or of its GRID, with `folder` before it. NULL without
 * memory. */
static const char *name_of(pdw_pool *pool, const char *folder, size_t k, int piece_count, int piece) {
    return piece < 0 ? pdw_pool_format(pool, "%s%04zu.%s", folder, k,
                                       piece == GRID ? "npy"
                                       : piece_count ? "pvtu"
                                                     : "vtu")
                     : pdw_pool_format(pool, "%s%04zu/%d.vtu", folder, k, piece);
}

static pdw_status count_pieces(const pdw_space *space, snapshot_files *s, pdw_error *error) {
    const int ranks = pdw_ranks_count(space->ranks), own = pdw_ranks_index(space->ranks);
    PDW_SCRATCH(scratch);
    double *has_piece;
    PDW_NEW(&scratch, has_piece, ranks);
    has_piece[own] = space->mesh->physical_count > 0;
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, ranks, has_piece);
    for (int rank = 0; rank < ranks; rank++) {
        s->own_piece = rank == own ? s->piece_count : s->own_piece;
        s->piece_count += has_piece[rank] > 0;
    }
    return PDW_OK;
}

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    pdw_writer *writer = PDW_TAKE(*self);
    if (isfinite(pdw_snapshot_time(solution->problem, MOST_SNAPSHOTS)))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: that is more than %d snapshots; raise output.snapshots.every",
                         solution->problem->output.place, MOST_SNAPSHOTS);
    if (isinf(pdw_snapshot_time(solution->problem, 0)))
        return PDW_OK;
    snapshot_files *s;
    PDW_NEW(&solution->pool, s, 1);
    *s = (snapshot_files){
        writer, {.name = "snapshot_times", .width = 1}, {.name = "snapshot_pieces", .width = 1}, 0, WHOLE};
    *self = writer->snapshots = s;
    if (solution->problem->output.grid.place && pdw_team_writes(&solution->plan->team))
        PDW_TRY(pdw_lattice_init(&solution->pool, solution, 1, &s->lattice, error));
    return solution->plan->space->part ? count_pieces(solution->plan->space, s, error) : PDW_OK;
}

/* Calls pdw_folder_check or pdw_folder_keep for each file of the k-th snapshot. */
static pdw_status visit_files(const pdw_writer *writer, size_t k, int piece_count, bool keeps,
                              pdw_error *error) {
    const pdw_problem *problem = writer->solution->problem;
    for (int shot = 0; shot < problem->shot_count; shot++)
        for (int piece = problem->output.grid.place ? GRID : WHOLE; piece < piece_count; piece++) {
            PDW_SCRATCH(scratch);
            const char *name = pdw_shot_file(&scratch, problem, shot,
                                             name_of(&scratch, "snapshots/", k, piece_count, piece));
            PDW_TRY(!name   ? PDW_NO_MEMORY()
                    : keeps ? pdw_folder_keep(writer->folder, name, error)
                            : pdw_folder_check(writer->folder, name, error));
        }
    return PDW_OK;
}

pdw_status pdw_snapshot_files_check(pdw_writer *writer, pdw_error *error) {
    for (size_t k = 0; isfinite(pdw_snapshot_time(writer->solution->problem, k)); k++)
        PDW_TRY(visit_files(writer, k, writer->snapshots->piece_count, false, error));
    return PDW_OK;
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    return pdw_snapshot_is_inside_step(solution, ((const snapshot_files *)self)->times.count);
}

/* Where to write a file of the next snapshot. Ranks write theirs without a word to the writer. */
static pdw_status path_of(pdw_pool *pool, const snapshot_files *s, pdw_solution *solution, int shot,
                          int piece, const char **path, pdw_error *error) {
    const char *name = name_of(pool, "snapshots/", s->times.count, s->piece_count, piece),
               *file = pdw_shot_file(pool, solution->problem, shot, name);
    if (!file)
        return PDW_NO_MEMORY();
    return s->writer->staging ? pdw_folder_guest_path(pool, s->writer->staging, file, path, error)
                              : pdw_folder_stage(s->writer->folder, file, path, error);
}

static pdw_status join_pieces(const snapshot_files *s, pdw_solution *solution, int shot,
                              const pdw_vtk_array arrays[2], pdw_error *error) {
    PDW_SCRATCH(scratch);
    const char **names, *path;
    PDW_NEW(&scratch, names, s->piece_count);
    for (int piece = 0; piece < s->piece_count; piece++)
        if (!(names[piece] = name_of(&scratch, "", s->times.count, s->piece_count, piece)))
            return PDW_NO_MEMORY();
    PDW_TRY(path_of(&scratch, s, solution, shot, WHOLE, &path, error));
    return pdw_vtk_write_pieces(path, s->piece_count, names, 2, arrays, error);
}

static pdw_status write_snapshot(const snapshot_files *s, pdw_solution *solution, double t,
                                 pdw_error *error) {
    const pdw_space *space = solution->plan->space;
    const pdw_team *team = &solution->plan->team;
    PDW_SCRATCH(scratch);
    double *u, *v;
    PDW_NEW(&scratch, u, pdw_field_size(space));
    PDW_NEW(&scratch, v, pdw_field_size(space) * space->reference.dimension);
    const pdw_vtk_array arrays[] = {{"u", false, u}, {"v", true, v}};
    for (int shot = team->first_shot; space->mesh->physical_count && shot < team->end_shot; shot++) {
        const char *path;
        PDW_TRY(pdw_solution_field(solution, t, shot, u, v, error));
        PDW_TRY(path_of(&scratch, s, solution, shot, s->own_piece, &path, error));
        PDW_TRY(pdw_vtk_write(path, space->mesh, space->reference.basis, t, 2, arrays, error));
        PDW_TRY(s->own_piece == 0 ? join_pieces(s, solution, shot, arrays, error) : PDW_OK);
    }
    return PDW_OK;
}

static pdw_status write_on_grid(const snapshot_files *s, pdw_solution *solution, double t, pdw_error *error) {
    const pdw_lattice *lattice = &s->lattice;
    const int dimension = solution->plan->mesh->dimension;
    PDW_SCRATCH(scratch);
    double *u, *values;
    PDW_NEW(&scratch, u, lattice->size ? pdw_plan_field_size(solution->plan) : 0);
    PDW_NEW(&scratch, values, lattice->size);
    for (int shot = 0; shot < solution->problem->shot_count; shot++) {
        PDW_TRY(pdw_solution_whole_field(solution, t, shot, u, error));
        if (!lattice->size)
            continue;
        const char *path;
        pdw_lattice_sample(lattice, 1, 1, u, values);
        PDW_TRY(path_of(&scratch, s, solution, shot, GRID, &path, error));
        PDW_TRY(pdw_npy_write(path, dimension, (size_t[]){lattice->counts[dimension - 1], lattice->counts[0]},
                              values, error));
    }
    return PDW_OK;
}

static pdw_status append(pdw_solution *solution, pdw_series *series, double value, pdw_error *error) {
    double *row;
    PDW_TRY(pdw_series_append(solution, series, &row, error));
    *row = value;
    return PDW_OK;
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    for (snapshot_files *s = self; pdw_time_within(pdw_snapshot_time(solution->problem, s->times.count),
                                                   solution->step, solution->time.dt);) {
        const double t = pdw_snapshot_time(solution->problem, s->times.count);
        PDW_TRY(write_snapshot(s, solution, t, error));
        PDW_TRY(solution->problem->output.grid.place ? write_on_grid(s, solution, t, error) : PDW_OK);
        PDW_TRY(append(solution, &s->times, t, error));
        PDW_TRY(append(solution, &s->pieces, s->piece_count, error));
    }
    return PDW_OK;
}

/* Adds the files that other ranks or an earlier run wrote to the folder's results. */
static pdw_status keep_files(void *self, pdw_solution *solution, pdw_error *error) {
    (void)solution;
    for (snapshot_files *s = self; s->writer->folder && s->kept < s->times.count; s->kept++)
        PDW_TRY(visit_files(s->writer, s->kept, (int)s->pieces.values[s->kept], true, error));
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error) {
    const snapshot_files *s = self;
    PDW_TRY(pdw_series_save(&s->times, solution, checkpoint, error));
    for (size_t k = 0; k < s->pieces.count; k++)
        if (s->pieces.values[k] > 0)
            return pdw_series_save(&s->pieces, solution, checkpoint, error);
    return PDW_OK;
}

static pdw_status restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                          pdw_error *error) {
    snapshot_files *s = self;
    PDW_TRY(pdw_series_restore(&s->times, solution, checkpoint, error));
    if (pdw_ranks_max(solution->plan->team.world, pdw_arrays_has(checkpoint, s->pieces.name)) > 0)
        PDW_TRY(pdw_series_restore(&s->pieces, solution, checkpoint, error));
    while (s->pieces.count < s->times.count)
        PDW_TRY(append(solution, &s->pieces, 0, error));
    return keep_files(s, solution, error);
}

pdw_status pdw_write_snapshot_list(const pdw_file *file, pdw_error *error) {
    const snapshot_files *s = file->writer->snapshots;
    const char **names;
    PDW_NEW(file->scratch, names, s->times.count);
    for (size_t k = 0; k < s->times.count; k++)
        if (!(names[k] = name_of(file->scratch, "snapshots/", k, (int)s->pieces.values[k], WHOLE)))
            return PDW_NO_MEMORY();
    return pdw_vtk_write_collection(file->path, (int)s->times.count, names, s->times.values, error);
}

pdw_status pdw_write_snapshot_times(const pdw_file *file, pdw_error *error) {
    const pdw_series *times = &file->writer->snapshots->times;
    return pdw_npy_write(file->path, 1, &times->count, times->values, error);
}

const pdw_observer pdw_snapshot_files_observer = {.create = create,
                                                  .needs_fields = needs_fields,
                                                  .observe = observe,
                                                  .collect = keep_files,
                                                  .save = save,
                                                  .restore = restore};
