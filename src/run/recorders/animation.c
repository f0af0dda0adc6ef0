/* field.gif. */
#include "acoustics/field.h"
#include "output/movie.h"
#include "run/recorders/recorder.h"

#include <math.h>

/* Unless the deck says, a typical period gets this many frames, within these bounds on their number. */
static const double FRAMES_PER_PERIOD = 8, FEWEST_FRAMES = 50, MOST_FRAMES = 200;
static const double FRAME_BYTES = 0.6e6;

typedef struct {
    int movie_count;           /* 0 on all ranks but the writer */
    pdw_movie **movies;        /* [shot], owned */
    pdw_picture_style *styles; /* [shot] */
    double spacing;
    long long frame_count; /* so far */
    double *u;
} animation;

/* An extended run keeps the spacing that it began with. */
static pdw_status choose_spacing(const pdw_job *job, double *spacing, pdw_error *error) {
    if (job->resumed)
        return pdw_checkpoint_get_real(job->resumed, "frame_spacing", spacing, error);
    const int given = job->deck->output.animation_frames;
    const double periods = job->end * job->resolution.usable.typical / (2 * M_PI);
    const double frames =
        given ? given : fmin(fmax(ceil(FRAMES_PER_PERIOD * periods), FEWEST_FRAMES), MOST_FRAMES);
    *spacing = pdw_ranks_min(job->world, job->end / (frames - 1));
    return PDW_OK;
}

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    if (!deck->output.animation)
        return PDW_OK;
    animation *a;
    PDW_NEW(&job->pool, a, 1);
    PDW_TRY(choose_spacing(job, &a->spacing, error));
    const double frames = deck->shot_count * (round(job->end / a->spacing) + 1);
    if (!pdw_cost_fits(job->plan.cost.bytes + frames * FRAME_BYTES * (deck->output.checkpoint ? 3 : 1)))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: %.0f frames do not fit in memory; lower output.animation.frames",
                         deck->output.place, frames);
    PDW_NEW(&job->pool, a->movies, deck->shot_count);
    PDW_NEW(&job->pool, a->styles, deck->shot_count);
    PDW_NEW(&job->pool, a->u, pdw_field_size(pdw_space_whole(job->problem->space)));
    a->movie_count = pdw_team_writes(&job->problem->team) ? deck->shot_count : 0;
    *self = a;
    for (int shot = 0; shot < a->movie_count; shot++) {
        PDW_TRY(pdw_shot_style(job, shot, &a->styles[shot], error));
        PDW_TRY(pdw_movie_create(job->problem->mesh, job->problem->model.order, &a->styles[shot],
                                 &a->movies[shot], error));
    }
    return PDW_OK;
}

static void destroy(void *self) {
    const animation *a = self;
    for (int shot = 0; shot < a->movie_count; shot++)
        pdw_movie_destroy(&a->movies[shot]);
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    return pdw_shot_check(job, "field.gif", error);
}

static double next_time(const animation *a) {
    return (double)a->frame_count * a->spacing;
}

static bool is_due(const animation *a, const pdw_job *job, long step) {
    return pdw_time_within(next_time(a), step, job->plan.dt) && pdw_time_within(next_time(a), 1, job->end);
}

static bool needs_fields(const void *self, const pdw_job *job) {
    return is_due(self, job, job->solution->step + 1);
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    for (animation *a = self; is_due(a, job, job->solution->step); a->frame_count++)
        for (int shot = 0; shot < job->deck->shot_count; shot++) {
            PDW_TRY(pdw_solution_whole_field(job->solution, next_time(a), shot, a->u, error));
            if (a->movie_count)
                PDW_TRY(pdw_movie_add(a->movies[shot], next_time(a), a->u, error));
        }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint, pdw_error *error) {
    (void)job;
    const animation *a = self;
    for (int shot = 0; shot < a->movie_count; shot++)
        PDW_TRY(pdw_movie_save(a->movies[shot], shot, checkpoint, error));
    PDW_TRY(pdw_checkpoint_put_real(checkpoint, "frame_spacing", a->spacing, error));
    return pdw_checkpoint_put_integer(checkpoint, "frame_count", a->frame_count, error);
}

static pdw_status restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    (void)job;
    animation *a = self;
    for (int shot = 0; shot < a->movie_count; shot++)
        PDW_TRY(pdw_movie_restore(a->movies[shot], shot, checkpoint, error));
    return pdw_checkpoint_get_integer(checkpoint, "frame_count", &a->frame_count, error);
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const animation *a = self;
    for (int shot = 0; shot < a->movie_count; shot++) {
        const char *path;
        PDW_TRY(pdw_shot_stage(job, shot, "field.gif", &path, error));
        PDW_TRY(pdw_movie_write(a->movies[shot], path, error));
    }
    return PDW_OK;
}

const pdw_recorder pdw_animation_recorder = {.create = create,
                                             .check = check,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = save,
                                             .restore = restore,
                                             .finish = finish,
                                             .destroy = destroy};
