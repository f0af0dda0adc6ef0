#include "run/recorders/integrals/integral.h"

#include "acoustics/field.h"

static const pdw_integral *const INTEGRALS[] = {&pdw_spectra_integral, &pdw_peak_integral, &pdw_rms_integral};
enum { INTEGRAL_COUNT = sizeof INTEGRALS / sizeof(const pdw_integral *) };

/* A checkpoint holds the sums twice more while it is written or read. */
enum { COPIES_WITH_CHECKPOINT = 3 };

typedef struct {
    const pdw_integral *kind;
    void *self;
    size_t count;
    double *sums; /* [shot][count] */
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
    gathering *all;
    PDW_NEW(&job->pool, all, 1);
    all->passage.size = pdw_problem_field_size(job->problem);
    double numbers = (double)all->passage.size * PDW_MAX_BASIS;
    for (int k = 0; k < INTEGRAL_COUNT; k++) {
        const size_t count = INTEGRALS[k]->count(job);
        if (count)
            all->items[all->count++] = (gatherer){.kind = INTEGRALS[k], .count = count};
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
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        for (int k = 0; k < passage->rule.count; k++)
            PDW_TRY(pdw_solution_field(solution, pdw_passage_time(passage, k), shot,
                                       passage->u + k * passage->size, NULL, error));
        for (const gatherer *g = all->items; g < all->items + all->count; g++)
            g->kind->add(g->self, job, shot, passage, g->sums + shot * g->count);
    }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(pdw_checkpoint_put_array(checkpoint, g->kind->name, 2,
                                         (size_t[]){job->deck->shot_count, g->count}, g->sums, error));
    return PDW_OK;
}

static pdw_status restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(pdw_checkpoint_copy_array(checkpoint, g->kind->name, job->deck->shot_count * g->count,
                                          g->sums, error));
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const gathering *all = self;
    for (const gatherer *g = all->items; g < all->items + all->count; g++)
        for (int shot = 0; shot < job->deck->shot_count; shot++)
            PDW_TRY(g->kind->write(g->self, job, shot, g->sums + shot * g->count, error));
    return PDW_OK;
}

const pdw_recorder pdw_integrals_recorder = {.create = create,
                                             .check = check,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = save,
                                             .restore = restore,
                                             .finish = finish};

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
