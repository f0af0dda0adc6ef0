/* The files under snapshots/, and field.pvd. A snapshot of a partitioned mesh is a .pvtu file, with a piece
 * from each rank that has physical elements. */
#include "acoustics/field.h"
#include "output/vtk.h"
#include "run/recorders/recorder.h"
#include "run/recorders/series.h"

#include <math.h>

enum { MOST_SNAPSHOTS = 100000, WHOLE = -1 };

typedef struct {
    /* A row for each snapshot so far. One in a single file has no pieces. */
    pdw_series times, pieces;
    int piece_count, own_piece; /* of those that this run writes */
    size_t kept;                /* how many the folder knows of */
} album;

/* The time of the k-th; infinite past the last. */
static double time_of(const pdw_job *job, size_t k) {
    const pdw_deck_output *output = &job->deck->output;
    if (output->snapshot_every <= 0)
        return k < (size_t)output->snapshot_count ? output->snapshot_times[k] : INFINITY;
    const double t = (double)k * output->snapshot_every;
    return pdw_time_within(t, 1, job->deck->time.end) ? t : INFINITY;
}

/* The name of a piece of the k-th, or of the WHOLE, with `folder` before it. NULL without memory. */
static const char *name_of(pdw_pool *pool, const char *folder, size_t k, int piece_count, int piece) {
    return piece == WHOLE ? pdw_pool_format(pool, "%s%04zu.%s", folder, k, piece_count ? "pvtu" : "vtu")
                          : pdw_pool_format(pool, "%s%04zu/%d.vtu", folder, k, piece);
}

static pdw_status count_pieces(const pdw_space *space, album *a, pdw_error *error) {
    const int ranks = pdw_ranks_count(space->ranks), own = pdw_ranks_index(space->ranks);
    PDW_SCRATCH(scratch);
    double *has_piece;
    PDW_NEW(&scratch, has_piece, ranks);
    has_piece[own] = space->mesh->physical_count > 0;
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, ranks, has_piece);
    for (int rank = 0; rank < ranks; rank++) {
        a->own_piece = rank == own ? a->piece_count : a->own_piece;
        a->piece_count += has_piece[rank] > 0;
    }
    return PDW_OK;
}

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    if (isfinite(time_of(job, MOST_SNAPSHOTS)))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: that is more than %d snapshots; raise output.snapshots.every",
                         job->deck->output.place, MOST_SNAPSHOTS);
    if (isinf(time_of(job, 0)))
        return PDW_OK;
    album *a;
    PDW_NEW(&job->pool, a, 1);
    *a = (album){{.name = "snapshot_times", .width = 1}, {.name = "snapshot_pieces", .width = 1}, 0, WHOLE};
    *self = a;
    return job->problem->space->part ? count_pieces(job->problem->space, a, error) : PDW_OK;
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    const album *a = self;
    for (size_t k = 0; isfinite(time_of(job, k)); k++)
        for (int piece = WHOLE; piece < a->piece_count; piece++) {
            PDW_SCRATCH(scratch);
            const char *name = name_of(&scratch, "snapshots/", k, a->piece_count, piece);
            PDW_TRY(name ? pdw_shot_check(job, name, error) : PDW_NO_MEMORY());
        }
    return pdw_shot_check(job, "field.pvd", error);
}

static bool needs_fields(const void *self, const pdw_job *job) {
    const double t = time_of(job, ((const album *)self)->times.count);
    const long next = job->solution->step + 1;
    return pdw_time_within(t, next, job->plan.dt) && !pdw_time_at(t, next, job->plan.dt);
}

/* Where to write a file of the next snapshot. Ranks write theirs without a word to the writer. */
static pdw_status path_of(pdw_pool *pool, const album *a, pdw_job *job, int shot, int piece,
                          const char **path, pdw_error *error) {
    const char *name = name_of(pool, "snapshots/", a->times.count, a->piece_count, piece),
               *file = name ? pdw_shot_file(job, shot, name) : NULL;
    if (!file)
        return PDW_NO_MEMORY();
    return job->staging ? pdw_folder_guest_path(pool, job->staging, file, path, error)
                        : pdw_folder_stage(job->folder, file, path, error);
}

static pdw_status join_pieces(const album *a, pdw_job *job, int shot, const pdw_vtk_array arrays[2],
                              pdw_error *error) {
    PDW_SCRATCH(scratch);
    const char **names, *path;
    PDW_NEW(&scratch, names, a->piece_count);
    for (int piece = 0; piece < a->piece_count; piece++)
        if (!(names[piece] = name_of(&scratch, "", a->times.count, a->piece_count, piece)))
            return PDW_NO_MEMORY();
    PDW_TRY(path_of(&scratch, a, job, shot, WHOLE, &path, error));
    return pdw_vtk_write_pieces(path, a->piece_count, names, 2, arrays, error);
}

static pdw_status write_snapshot(const album *a, pdw_job *job, double t, pdw_error *error) {
    const pdw_space *space = job->problem->space;
    const pdw_team *team = &job->problem->team;
    PDW_SCRATCH(scratch);
    double *u, *v;
    PDW_NEW(&scratch, u, pdw_field_size(space));
    PDW_NEW(&scratch, v, pdw_field_size(space) * space->reference.dimension);
    const pdw_vtk_array arrays[] = {{"u", false, u}, {"v", true, v}};
    for (int shot = team->first_shot; space->mesh->physical_count && shot < team->end_shot; shot++) {
        const char *path;
        PDW_TRY(pdw_solution_field(job->solution, t, shot, u, v, error));
        PDW_TRY(path_of(&scratch, a, job, shot, a->own_piece, &path, error));
        PDW_TRY(pdw_vtk_write(path, space->mesh, space->reference.order, t, 2, arrays, error));
        PDW_TRY(a->own_piece == 0 ? join_pieces(a, job, shot, arrays, error) : PDW_OK);
    }
    return PDW_OK;
}

static pdw_status append(pdw_job *job, pdw_series *series, double value, pdw_error *error) {
    double *row;
    PDW_TRY(pdw_series_append(job, series, &row, error));
    *row = value;
    return PDW_OK;
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    for (album *a = self; pdw_time_within(time_of(job, a->times.count), job->solution->step, job->plan.dt);) {
        const double t = time_of(job, a->times.count);
        PDW_TRY(write_snapshot(a, job, t, error));
        PDW_TRY(append(job, &a->times, t, error));
        PDW_TRY(append(job, &a->pieces, a->piece_count, error));
    }
    return PDW_OK;
}

/* Adds the files that other ranks or an earlier run wrote to the folder's results. */
static pdw_status keep_files(void *self, pdw_job *job, pdw_error *error) {
    for (album *a = self; job->folder && a->kept < a->times.count; a->kept++) {
        const int piece_count = (int)a->pieces.values[a->kept];
        for (int piece = WHOLE; piece < piece_count; piece++) {
            PDW_SCRATCH(scratch);
            const char *name = name_of(&scratch, "snapshots/", a->kept, piece_count, piece);
            for (int shot = 0; shot < job->deck->shot_count; shot++) {
                const char *file = name ? pdw_shot_file(job, shot, name) : NULL;
                PDW_TRY(file ? pdw_folder_keep(job->folder, file, error) : PDW_NO_MEMORY());
            }
        }
    }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint, pdw_error *error) {
    const album *a = self;
    PDW_TRY(pdw_series_save(&a->times, job, checkpoint, error));
    for (size_t k = 0; k < a->pieces.count; k++)
        if (a->pieces.values[k] > 0)
            return pdw_series_save(&a->pieces, job, checkpoint, error);
    return PDW_OK;
}

static pdw_status restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    album *a = self;
    PDW_TRY(pdw_series_restore(&a->times, job, checkpoint, error));
    if (pdw_ranks_max(job->world, pdw_checkpoint_has(checkpoint, a->pieces.name)) > 0)
        PDW_TRY(pdw_series_restore(&a->pieces, job, checkpoint, error));
    while (a->pieces.count < a->times.count)
        PDW_TRY(append(job, &a->pieces, 0, error));
    return keep_files(a, job, error);
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const album *a = self;
    PDW_SCRATCH(scratch);
    const char **names, *path;
    PDW_NEW(&scratch, names, a->times.count);
    for (size_t k = 0; k < a->times.count; k++)
        if (!(names[k] = name_of(&scratch, "snapshots/", k, (int)a->pieces.values[k], WHOLE)))
            return PDW_NO_MEMORY();
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        PDW_TRY(pdw_shot_stage(job, shot, "field.pvd", &path, error));
        PDW_TRY(pdw_vtk_write_collection(path, (int)a->times.count, names, a->times.values, error));
    }
    return PDW_OK;
}

const pdw_recorder pdw_snapshots_recorder = {.create = create,
                                             .check = check,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = save,
                                             .restore = restore,
                                             .finish = finish,
                                             .collect = keep_files};
