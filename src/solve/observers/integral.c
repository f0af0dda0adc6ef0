#include "solve/observers/integral.h"

#include "acoustics/field.h"
#include "solve/observers/gauges.h"

#include <math.h>

static const pdw_integral *const INTEGRALS[] = {&pdw_spectra_integral, &pdw_peak_integral,
                                                &pdw_gauged_peak_integral, &pdw_rms_integral,
                                                &pdw_gauged_rms_integral};
enum { INTEGRAL_COUNT = sizeof INTEGRALS / sizeof(const pdw_integral *) };

/* A checkpoint holds the sums twice more while it is written or read. */
enum { COPIES_WITH_CHECKPOINT = 3 };

typedef struct {
    const pdw_integral *kind;
    void *self;
    pdw_sums_size size;
    size_t count, whole_count; /* for one shot: on this rank, and on the whole mesh */
    double *sums, *whole; /* [shot][either count]; the second is the writer's, and the first if it is alone */
} accumulator;

typedef struct {
    int count;
    accumulator items[INTEGRAL_COUNT];
    pdw_step_field field, gauged; /* at the nodes, and at the gauges */
} accumulators;

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    if (problem->system)
        return PDW_OK;
    const pdw_team *team = &solution->plan->team;
    accumulators *all;
    PDW_NEW(&solution->pool, all, 1);
    all->field.size = pdw_field_size(solution->plan->space);
    size_t whole_sizes[2] = {pdw_field_size(pdw_space_whole(solution->plan->space))};
    if (problem->output.peak_map || problem->output.rms_map) {
        PDW_TRY(pdw_gauges_create(solution, &solution->gauges, error));
        all->gauged.size = solution->gauges->count;
        whole_sizes[1] = solution->gauges->whole_count;
    }
    double numbers = (double)(all->field.size + all->gauged.size) * PDW_MAX_BASIS;
    for (int k = 0; k < INTEGRAL_COUNT; k++) {
        const pdw_sums_size size = INTEGRALS[k]->size(solution);
        const bool is_gauged = INTEGRALS[k]->is_gauged;
        const size_t count = size.rows * (whole_sizes[is_gauged] + size.extra),
                     points = is_gauged ? all->gauged.size : all->field.size;
        if (count)
            all->items[all->count++] = (accumulator){.kind = INTEGRALS[k],
                                                     .size = size,
                                                     .count = size.rows * (points + size.extra),
                                                     .whole_count = count};
        numbers +=
            (double)count * problem->shot_count * (problem->output.checkpoint ? COPIES_WITH_CHECKPOINT : 1);
    }
    if (!all->count)
        return PDW_OK;
    if (!pdw_cost_fits(solution->time.cost.bytes + numbers * sizeof(double)))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the maps of output.frequencies and output.maps need %.3g GB, which do not fit in "
            "memory; ask for fewer of them, or for fewer shots",
            problem->output.place, 1e-9 * numbers * sizeof(double));
    PDW_NEW(&solution->pool, all->field.u, all->field.size * PDW_MAX_BASIS);
    PDW_NEW(&solution->pool, all->gauged.u, all->gauged.size * PDW_MAX_BASIS);
    for (accumulator *g = all->items; g < all->items + all->count; g++) {
        PDW_NEW(&solution->results->pool, g->sums, g->count * problem->shot_count);
        g->whole = g->sums;
        if (!pdw_team_is_one(team))
            PDW_NEW(&solution->results->pool, g->whole,
                    pdw_team_writes(team) ? g->whole_count * problem->shot_count : 0);
        PDW_TRY(g->kind->create ? g->kind->create(solution, &g->self, error) : PDW_OK);
    }
    *self = all;
    return PDW_OK;
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    (void)self, (void)solution;
    return true;
}

/* Warped leapfrog has only spectra. They take its own U at each step, as a rule of one point. */
static pdw_status observe_warped(accumulators *all, pdw_solution *solution, pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    const accumulator *g = all->items;
    all->field.rule.count = 1;
    for (int shot = team->first_shot; shot < team->end_shot; shot++) {
        PDW_TRY(solution->marcher->methods->field(solution->marcher, NULL, shot - team->first_shot,
                                                  PDW_FIELD_U, solution->nodal, error));
        pdw_field_from_nodes(solution->plan->space, solution->nodal, all->field.u);
        PDW_TRY(g->kind->add(g->self, solution, shot, &all->field, g->sums + shot * g->count, error));
    }
    return PDW_OK;
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    accumulators *all = self;
    pdw_step_field *field = &all->field;
    if (solution->unwarping)
        return observe_warped(all, solution, error);
    if (!solution->step)
        return PDW_OK;
    if (!field->rule.count)
        all->gauged.rule = field->rule = pdw_gauss_rule_of(
            solution->time.scheme.family == PDW_FITTED ? PDW_MAX_BASIS : solution->marcher->basis_count);
    const double dt = solution->time.dt;
    const bool is_cut = pdw_solution_is_past_end(solution, solution->step);
    const double start = (double)(solution->step - 1) * dt, length = is_cut ? solution->end - start : dt;
    for (int shot = solution->plan->team.first_shot; shot < solution->plan->team.end_shot; shot++) {
        double evaluated = -1, read = -1;
        for (const accumulator *g = all->items; g < all->items + all->count; g++) {
            const double skipped = fmax(g->size.start - start, 0);
            if (skipped >= length)
                continue;
            all->gauged.start = field->start = start + skipped;
            all->gauged.length = field->length = length - skipped;
            for (int k = 0; skipped != evaluated && k < field->rule.count; k++)
                PDW_TRY(pdw_solution_field(solution, pdw_step_field_time(field, k), shot,
                                           field->u + k * field->size, NULL, error));
            evaluated = skipped;
            if (g->kind->is_gauged && skipped != read) {
                pdw_gauges_read(solution->gauges, field->rule.count, field->u, all->gauged.u);
                read = skipped;
            }
            PDW_TRY(g->kind->add(g->self, solution, shot, g->kind->is_gauged ? &all->gauged : field,
                                 g->sums + shot * g->count, error));
        }
    }
    return PDW_OK;
}

/* Where this rank's sums lie in the whole. Of a group's copies of the extra numbers, one is enough to
 * collect. */
static pdw_status place(const pdw_solution *solution, const accumulator *g, bool with_extra, pdw_pool *pool,
                        pdw_stretches *places, pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    const size_t rows = g->size.rows, extra = g->size.extra, size = g->count / rows,
                 whole_size = g->whole_count / rows;
    for (size_t row = team->first_shot * rows; row < team->end_shot * rows; row++) {
        const pdw_stretch tail = {(row + 1) * size - extra, (row + 1) * whole_size - extra, extra};
        PDW_TRY(g->kind->is_gauged
                    ? pdw_gauges_place(solution->gauges, row * size, row * whole_size, pool, places, error)
                    : pdw_space_place_field(solution->plan->space, row * size, row * whole_size, pool, places,
                                            error));
        PDW_TRY(with_extra ? pdw_stretches_add(pool, places, tail, error) : PDW_OK);
    }
    return PDW_OK;
}

static pdw_status collect(void *self, pdw_solution *solution, pdw_error *error) {
    const accumulators *all = self;
    for (const accumulator *g = all->items; g < all->items + all->count && g->whole != g->sums; g++) {
        PDW_SCRATCH(scratch);
        pdw_stretches places = {0};
        PDW_TRY(place(solution, g, pdw_ranks_is_first(solution->plan->team.group), &scratch, &places, error));
        PDW_TRY(pdw_stretches_collect(solution->plan->team.world, &places, g->sums, g->whole, error));
    }
    return PDW_OK;
}

static pdw_status save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error) {
    const accumulators *all = self;
    for (const accumulator *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(pdw_arrays_put_array(checkpoint, g->kind->name, 2,
                                     (size_t[]){solution->problem->shot_count, g->whole_count}, g->whole,
                                     error));
    return PDW_OK;
}

/* A checkpoint of format 1 has the maps only at the nodes. Returns whether that is so. */
static bool interpolate_sums(pdw_solution *solution, const accumulator *g, const pdw_arrays *checkpoint) {
    const pdw_team *team = &solution->plan->team;
    if (!g->kind->is_gauged ||
        pdw_ranks_max(team->world, pdw_team_writes(team) && pdw_arrays_has(checkpoint, g->kind->name)) > 0)
        return false;
    for (int shot = team->first_shot; shot < team->end_shot; shot++)
        pdw_gauges_read(solution->gauges, 1, g[-1].sums + shot * g[-1].count, g->sums + shot * g->count);
    for (size_t i = 0; i < g->count * solution->problem->shot_count; i++)
        g->sums[i] = fmax(g->sums[i], 0);
    return true;
}

/* A window that has not begun has no sums, though one that an extension has moved had some. */
static pdw_status restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                          pdw_error *error) {
    const accumulators *all = self;
    bool is_rough = false;
    for (const accumulator *g = all->items; g < all->items + all->count; g++) {
        PDW_SCRATCH(scratch);
        pdw_stretches places = {0};
        const double *whole = NULL;
        if (g->size.start >= pdw_solution_time(solution))
            continue;
        if (interpolate_sums(solution, g, checkpoint)) {
            is_rough = true;
            continue;
        }
        if (pdw_team_writes(&solution->plan->team))
            PDW_TRY(pdw_arrays_view(checkpoint, g->kind->name, solution->problem->shot_count * g->whole_count,
                                    &whole, error));
        PDW_TRY(place(solution, g, true, &scratch, &places, error));
        PDW_TRY(pdw_stretches_scatter(solution->plan->team.world, &places, whole, g->sums, error));
    }
    if (is_rough)
        pdw_warn(solution->warnings,
                 "the checkpoint has output.maps only at the nodes, so between them they may be off by some "
                 "per cent; run without --resume to mend that");
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const accumulators *all = self;
    for (const accumulator *g = all->items; g < all->items + all->count; g++)
        PDW_TRY(g->kind->finish(g->self, solution, g->whole, error));
    return PDW_OK;
}

const pdw_observer pdw_integrals_observer = {.create = create,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = save,
                                             .restore = restore,
                                             .finish = finish,
                                             .collect = collect};
