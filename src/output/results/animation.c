/* field.gif. */

#include "output/movie.h"
#include "output/results/writer.h"

#include <math.h>

typedef struct pdw_animation {
    int movie_count;           /* 0 on all ranks but the writer */
    pdw_movie **movies;        /* [shot], owned */
    pdw_picture_style *styles; /* [shot] */
    double spacing;
    long long frame_count; /* so far */
    double *u;
} animation;

static pdw_status check_memory(const animation *a, const pdw_solution *solution, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const double frames = problem->shot_count * (round(solution->end / a->spacing) + 1);
    if (pdw_cost_fits(solution->time.cost.bytes +
                      frames * PDW_FRAME_BYTES * (problem->output.checkpoint ? 3 : 1)))
        return PDW_OK;
    return PDW_RAISE(PDW_BAD_INPUT, "%s: %.0f frames do not fit in memory; lower output.animation.frames",
                     problem->output.place, frames);
}

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const pdw_plan *plan = solution->plan;
    pdw_writer *writer = PDW_TAKE(*self);
    if (!problem->output.animation)
        return PDW_OK;
    animation *a;
    PDW_NEW(&writer->pool, a, 1);
    const double periods = solution->end * plan->resolution.usable.typical / (2 * M_PI),
                 frames = pdw_animation_frames(&problem->output, periods);
    a->spacing = pdw_ranks_min(plan->team.world, solution->end / (frames - 1));
    PDW_TRY(check_memory(a, solution, error));
    PDW_NEW(&writer->pool, a->movies, problem->shot_count);
    PDW_NEW(&writer->pool, a->styles, problem->shot_count);
    PDW_NEW(&writer->pool, a->u, pdw_plan_field_size(plan));
    a->movie_count = pdw_team_writes(&plan->team) ? problem->shot_count : 0;
    *self = writer->animation = a;
    for (int shot = 0; shot < a->movie_count; shot++) {
        PDW_TRY(pdw_shot_style(&writer->pool, writer, shot, &a->styles[shot], error));
        PDW_TRY(pdw_movie_create(plan->mesh, pdw_model_basis(&plan->model), &a->styles[shot],
                                 &a->movies[shot], error));
    }
    return PDW_OK;
}

void pdw_animation_clear(struct pdw_animation *a) {
    for (int shot = 0; a && shot < a->movie_count; shot++)
        pdw_movie_destroy(&a->movies[shot]);
}

static double next_time(const animation *a) {
    return (double)a->frame_count * a->spacing;
}

static bool is_due(const animation *a, const pdw_solution *solution, long step) {
    return pdw_time_within(next_time(a), step, solution->time.dt) &&
           pdw_time_within(next_time(a), 1, solution->end);
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    return is_due(self, solution, solution->step + 1);
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    for (animation *a = self; is_due(a, solution, solution->step); a->frame_count++)
        for (int shot = 0; shot < solution->problem->shot_count; shot++) {
            PDW_TRY(pdw_solution_whole_field(solution, next_time(a), shot, a->u, error));
            if (a->movie_count)
                PDW_TRY(pdw_movie_add(a->movies[shot], next_time(a), a->u, error));
        }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error) {
    (void)solution;
    const animation *a = self;
    for (int shot = 0; shot < a->movie_count; shot++)
        PDW_TRY(pdw_movie_save(a->movies[shot], shot, checkpoint, error));
    PDW_TRY(pdw_arrays_put_real(checkpoint, "frame_spacing", a->spacing, error));
    return pdw_arrays_put_integer(checkpoint, "frame_count", a->frame_count, error);
}

/* An extended run keeps the spacing that it began with. */
static pdw_status restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                          pdw_error *error) {
    animation *a = self;
    PDW_TRY(pdw_arrays_get_real(checkpoint, "frame_spacing", &a->spacing, error));
    PDW_TRY(check_memory(a, solution, error));
    for (int shot = 0; shot < a->movie_count; shot++)
        PDW_TRY(pdw_movie_restore(a->movies[shot], shot, checkpoint, error));
    return pdw_arrays_get_integer(checkpoint, "frame_count", &a->frame_count, error);
}

pdw_status pdw_write_animation(const pdw_file *file, pdw_error *error) {
    return pdw_movie_write(file->writer->animation->movies[file->shot], file->path, error);
}

const pdw_observer pdw_animation_observer = {
    .create = create, .needs_fields = needs_fields, .observe = observe, .save = save, .restore = restore};
