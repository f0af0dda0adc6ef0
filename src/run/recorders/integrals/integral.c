#include "run/recorders/integrals/integral.h"

#include "acoustics/field.h"

static const pdw_integral *const INTEGRALS[] = {&pdw_spectra_integral, &pdw_peak_integral, &pdw_rms_integral};
enum { INTEGRAL_COUNT = sizeof INTEGRALS / sizeof(const pdw_integral *) };

/* A checkpoint holds the sums twice more while it is written or read. */
enum { COPIES_WITH_CHECKPOINT = 3 };

typedef struct {
    const pdw_integral *kind;
    void *self;
    pdw_sums_shape shape;
    size_t count, whole_count; /* for one shot: on this rank, and on the whole mesh */
    double *sums, *whole; /* [shot][either count]; the second is the writer's, and the first if it is alone */
} gatherer;

typedef struct {
    int count;
    gatherer items[INTEGRAL_COUNT];
    pdw_passage passage;
} gathering;

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    if (deck->system)
        return PDW_OK;
    const pdw_team *team = &job->problem->team;
    gathering *all;
    PDW_NEW(&job->pool, all, 1);
    all->passage.size = pdw_field_size(job->problem->space);
    const size_t whole_size = pdw_field_size(pdw_space_whole(job->problem->space));
    double numbers = (double)all->passage.size * PDW_MAX_BASIS;
    for (int k = 0; k < INTEGRAL_COUNT; k++) {
        const pdw_sums_shape shape = INTEGRALS[k]->shape(job);
        const size_t count = shape.rows * (whole_size + shape.extra);
        if (count)
            all->items[all->count++] = (gatherer){.kind = INTEGRALS[k],
                                                  .shape = shape,
                                                  .count = shape.rows * (all->passage.size + shape.extra),
                                                  .whole_count = count};
        numbers += (double)count * deck->shot_count * (deck->output.checkpoint ? COPIES_WITH_CHECKPOINT : 1);
    }
    if (!all->count)
        return PDW_OK;
    if (!pdw_cost_fits(job->plan.cost.bytes + numbers * sizeof(double)))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the maps of output.frequencies and output.maps need %.3g GB, which do not fit in "
            "memory; ask for fewer of them, or for fewer shots",
            deck->output.place, 1e-9 * numbers * sizeof(double));
    PDW_NEW(&job->pool, all->passage.u, all->passage.size * PDW_MAX_BASIS);
    for (gatherer *g = all->items; g < all->items + all->count; g++) {
        PDW_NEW(&job->pool, g->sums, g->count * deck->shot_count);
        g->whole = g->sums;
        if (!pdw_team_is_one(team))
            PDW_NEW(&job->pool, g->whole, pdw_team_writes(team) ? g->whole_count * deck->shot_count : 0);
        PDW_TRY(g->kind->create ? g->kind->create(job, &g->self, error) : PDW_OK);
    }
    *self = all;
    return PDW_OK;
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(g->kind->check(job, error));
    return PDW_OK;
}

static bool needs_fields(const void *self, const pdw_job *job) {
    (void)self;
    (void)job;
    return true;
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    gathering *all = self;
    pdw_passage *passage = &all->passage;
    const pdw_solution *solution = job->solution;
    if (!solution->step)
        return PDW_OK;
    if (!passage->rule.count)
        passage->rule = pdw_gauss_rule_of(solution->marcher->basis_count);
    const double dt = job->plan.dt;
    const bool is_cut = solution->step == job->plan.steps && !pdw_time_at(job->end, solution->step, dt);
    passage->start = (double)(solution->step - 1) * dt;
    passage->length = is_cut ? job->end - passage->start : dt;
    for (int shot = job->problem->team.first_shot; shot < job->problem->team.end_shot; shot++) {
        for (int k = 0; k < passage->rule.count; k++)
            PDW_TRY(pdw_solution_field(solution, pdw_passage_time(passage, k), shot,
                                       passage->u + k * passage->size, NULL, error));
        for (const gatherer *g = all->items; g < all->items + all->count; g++)
            g->kind->add(g->self, job, shot, passage, g->sums + shot * g->count);
    }
    return PDW_OK;
}

/* Where this rank's sums lie in the whole. Of a group's copies of the extra numbers, one is enough to
 * collect. */
static pdw_status place(const pdw_job *job, const gatherer *g, bool with_extra, pdw_pool *pool,
                        pdw_stretches *places, pdw_error *error) {
    const pdw_team *team = &job->problem->team;
    const size_t rows = g->shape.rows, extra = g->shape.extra, size = g->count / rows,
                 whole_size = g->whole_count / rows;
    for (size_t row = team->first_shot * rows; row < team->end_shot * rows; row++) {
        const pdw_stretch tail = {(row + 1) * size - extra, (row + 1) * whole_size - extra, extra};
        PDW_TRY(
            pdw_space_place_field(job->problem->space, row * size, row * whole_size, pool, places, error));
        PDW_TRY(with_extra ? pdw_stretches_add(pool, places, tail, error) : PDW_OK);
    }
    return PDW_OK;
}

static pdw_status collect(void *self, pdw_job *job, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count && g->whole != g->sums; g++) {
        PDW_SCRATCH(scratch);
        pdw_stretches places = {0};
        PDW_TRY(place(job, g, pdw_ranks_is_first(job->problem->team.group), &scratch, &places, error));
        PDW_TRY(pdw_stretches_collect(job->world, &places, g->sums, g->whole, error));
    }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(pdw_checkpoint_put_array(checkpoint, g->kind->name, 2,
                                         (size_t[]){job->deck->shot_count, g->whole_count}, g->whole, error));
    return PDW_OK;
}

static pdw_status restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++) {
        PDW_SCRATCH(scratch);
        pdw_stretches places = {0};
        const double *whole = NULL;
        if (pdw_team_writes(&job->problem->team))
            PDW_TRY(pdw_checkpoint_view_array(checkpoint, g->kind->name,
                                              job->deck->shot_count * g->whole_count, &whole, error));
        PDW_TRY(place(job, g, true, &scratch, &places, error));
        PDW_TRY(pdw_stretches_deal(job->world, &places, whole, g->sums, error));
    }
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        for (int shot = 0; shot < job->deck->shot_count; shot++)
            PDW_TRY(g->kind->write(g->self, job, shot, g->whole + shot * g->whole_count, error));
    return PDW_OK;
}

const pdw_recorder pdw_integrals_recorder = {.create = create,
                                             .check = check,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = save,
                                             .restore = restore,
                                             .finish = finish,
                                             .collect = collect};

const char *pdw_shot_title(pdw_job *job, int shot, const char *what) {
    return what && job->deck->has_shots
               ? pdw_pool_format(&job->pool, "%s, %s", job->deck->shots[shot].name, what)
               : what;
}

pdw_status pdw_shot_draw_map(pdw_job *job, int shot, const char *name, const char *title,
                             const char *quantity, bool magnitude, const double *values, pdw_error *error) {
    pdw_picture_style style;
    const char *path;
    PDW_TRY(pdw_shot_style(job, shot, &style, error));
    style.title = pdw_shot_title(job, shot, title);
    style.quantity = quantity;
    style.sequential = magnitude;
    if (!name || !style.title || !quantity)
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_shot_stage(job, shot, name, &path, error));
    return pdw_picture_field(path, job->problem->mesh, job->problem->model.order, values, &style, error);
}
