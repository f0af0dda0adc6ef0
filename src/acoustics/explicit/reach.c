#include "acoustics/explicit/reach.h"

#include "acoustics/arrival.h"
#include "acoustics/explicit/items.h"
#include "acoustics/explicit/structured/structure.h"

#include <limits.h>
#include <math.h>

/* Towards the probes, waves count as this much quicker: the travel times are only estimates. */
static const double HASTE = 1.1;

/* A fade lasts FADE_LENGTH decay / band steps, and is cut off within exp(-FADE_CUT decay) of 1 and 0. In open
 * and closed domains, at the orders 3 to 16, traces then changed by less than 0.004 of the tolerance. */
static const double FADE_LENGTH = 1.5, FADE_CUT = 0.7;

static void wake(pdw_reach *reach, int index) {
    const pdw_batching *batching = &reach->packing->batching;
    reach->is_awake[index] = true;
    if (reach->packing->structure)
        return;
    const pdw_batch *batch = &batching->batches[index];
    const size_t rim = batching->space->reference.rim;
    for (int lane = 0; lane < batch->count; lane++)
        for (size_t slot = 0; slot < rim; slot++)
            reach->is_awake[batching->batch_count +
                            batching->space->rims[batch->elements[lane] * rim + slot] / PDW_SKELETON_BLOCK] =
                true;
}

/* The least time of the elements that have nodes in a lane. */
static double time_of(const pdw_packing *packing, const double *times, int batch, int lane) {
    if (!packing->structure)
        return times[packing->batching.batches[batch].elements[lane]];
    double time = INFINITY;
    for (int k = 0; k < 4; k++) {
        const int element = pdw_structure_element(packing, batch, lane, k % 2, k / 2);
        time = element < 0 ? time : fmin(time, times[element]);
    }
    return time;
}

pdw_status pdw_reach_init(pdw_pool *pool, const pdw_packing *packing, const pdw_survey *survey, int shot,
                          double dt, double share, unsigned char *is_awake, pdw_reach *reach,
                          pdw_error *error) {
    const pdw_batching *batching = &packing->batching;
    *reach = (pdw_reach){packing, share};
    reach->is_awake = is_awake;
    PDW_NEW(pool, reach->due, batching->batch_count);
    PDW_NEW(pool, reach->levels, batching->batch_count);
    PDW_NEW(pool, reach->awake.blocks, packing->block_count);
    PDW_SCRATCH(scratch);
    double *times;
    PDW_NEW(&scratch, times, packing->space->mesh->element_count);
    PDW_TRY(share > 0 ? pdw_arrival_times(survey, shot, times, error) : PDW_OK);
    for (int batch = 0; batch < batching->batch_count; batch++) {
        reach->due[batch] = INFINITY;
        for (int lane = 0; lane < batching->lanes; lane++)
            reach->due[batch] = fmin(reach->due[batch], time_of(packing, times, batch, lane) / dt);
        if (reach->due[batch] == 0 || share == 0)
            wake(reach, batch);
    }
    return PDW_OK;
}

pdw_status pdw_fade_init(pdw_pool *pool, pdw_warp warp, long most_steps, pdw_fade *fade, pdw_error *error) {
    fade->steps = (long)fmin(ceil(FADE_LENGTH * warp.decay / warp.band), (double)most_steps);
    PDW_NEW(pool, fade->shares, fade->steps);
    for (long k = 0; k < fade->steps; k++)
        fade->shares[k] =
            erfc(sqrt(FADE_CUT * warp.decay) * ((2 * (double)k + 1) / (double)fade->steps - 1)) / 2;
    return PDW_OK;
}

void pdw_reach_fade(const pdw_reach *reach, int block, long step, void *state) {
    if (!reach->last || step < reach->last[block])
        return;
    const pdw_batching *batching = &reach->packing->batching;
    const long age = step - reach->last[block];
    const double share = age < reach->fade->steps ? reach->fade->shares[age] : 0;
    const int count = reach->packing->blocks[block].count;
    void *potential = pdw_batching_at(batching, state, reach->packing->blocks[block].first),
         *field = pdw_batching_at(batching, potential, batching->field_size);
    pdw_add_scaled(batching, count, 2 * reach->packing->lag * (share - 1), field, potential);
    pdw_add_scaled(batching, count, share - 1, field, field);
}

/* Batches with loads stay awake, so that the energy shows whether the shot is driven. */
pdw_status pdw_reach_limit(pdw_pool *pool, const double *times, double dt, long last_step,
                           const pdw_fade *fade, pdw_reach *reach, pdw_error *error) {
    const pdw_packing *packing = reach->packing;
    const pdw_batching *batching = &packing->batching;
    const size_t rim = packing->space->reference.rim;
    reach->fade = fade;
    PDW_NEW(pool, reach->last, packing->block_count);
    for (int batch = 0; batch < batching->batch_count; batch++) {
        double time = reach->due[batch] == 0 ? 0 : INFINITY;
        for (int lane = 0; lane < batching->lanes; lane++)
            time = fmin(time, time_of(packing, times, batch, lane));
        reach->last[batch] = (long)fmax((double)last_step - time / (HASTE * dt), 0);
        for (size_t k = 0; !packing->structure && k < batching->lanes * rim; k++) {
            const int node = packing->space->rims[batching->batches[batch].elements[k / rim] * rim + k % rim];
            long *last = &reach->last[batching->batch_count + node / PDW_SKELETON_BLOCK];
            *last = *last > reach->last[batch] ? *last : reach->last[batch];
        }
    }
    return PDW_OK;
}

void pdw_reach_list(pdw_reach *reach) {
    pdw_block_list *list = &reach->awake;
    list->batch_count = list->count = 0;
    for (int block = 0; block < reach->packing->block_count; block++)
        if (reach->is_awake[block]) {
            list->blocks[list->count++] = block;
            list->batch_count += block < reach->packing->batching.batch_count;
        }
}

/* The largest |U| at one node of some lanes of a structured mesh's batch. */
static double level_at(const pdw_packing *packing, const void *field, int batch, int slot, int first,
                       int end) {
    const pdw_batching *batching = &packing->batching;
    double level = 0;
    for (int lane = first; lane < end; lane++) {
        const double value = fabs(
            pdw_batching_get(batching, field, packing->blocks[batch].first + slot * batching->lanes + lane));
        level = value > level ? value : level;
    }
    return level;
}

/* As below. A sleeping batch holds zeros, so it looks at the nearest nodes of the four around it. */
static double structured_level(const pdw_reach *reach, const void *field, int index) {
    const pdw_packing *packing = reach->packing;
    const int order = packing->space->reference.order, lanes = packing->batching.lanes,
              width = packing->structure->width;
    if (reach->is_awake[index])
        return level_at(packing, field, index, 0, 0, lanes);
    const struct {
        int batch, slot, along, first, end;
    } sides[] = {{index - width, order - 1, order, 0, lanes},
                 {index + width, 0, order, 0, lanes},
                 {index - 1, (order - 1) * order, 1, lanes - 1, lanes},
                 {index + 1, 0, 1, 0, 1}};
    double level = 0;
    for (int k = 0; k < 8; k++) {
        const int side = k / 2, batch = sides[side].batch;
        if (batch >= 0 && batch < packing->batching.batch_count && reach->is_awake[batch])
            level = fmax(level, level_at(packing, field, batch,
                                         sides[side].slot + k % 2 * (order / 2) * sides[side].along,
                                         sides[side].first, sides[side].end));
    }
    return level;
}

/* The largest |U| at one corner of each element if the batch is awake; else at them all, and in the middle of
 * the edges. */
static double level_of(const pdw_reach *reach, const void *field, int index) {
    const pdw_packing *packing = reach->packing;
    if (packing->structure)
        return structured_level(reach, field, index);
    const pdw_batching *batching = &packing->batching;
    const pdw_links *links = &packing->links[index];
    const int corners = packing->corner_count, middle = (packing->space->reference.order - 1) / 2,
              rows = reach->is_awake[index] ? 1 : corners + packing->edge_count;
    double level = 0;
    for (int row = 0; row < rows; row++)
        for (int lane = 0; lane < batching->batches[index].count; lane++) {
            const double value = fabs(pdw_batching_get(
                batching, field,
                row < corners ? links->corners[row][lane] : links->edges[row - corners][lane] + middle));
            level = value > level ? value : level;
        }
    return level;
}

static bool is_unheard(const pdw_reach *reach, int block, long step) {
    return reach->last && step >= reach->last[block] + reach->fade->steps;
}

/* At a stable step, a wave takes at least about order^2 / 2 of them across an element. */
long pdw_reach_widen(pdw_reach *reach, long step, const void *state) {
    const pdw_batching *batching = &reach->packing->batching;
    const int order = batching->space->reference.order, interval = 1 + order * order / 4;
    if (reach->awake.batch_count == batching->batch_count && !reach->last)
        return LONG_MAX;
    if (step % interval)
        return interval - step % interval;
    const void *field = pdw_batching_at(batching, state, PDW_FIELD_U * batching->field_size);
    double most = 0;
    for (int batch = 0; batch < batching->batch_count; batch++)
        most = fmax(most, reach->levels[batch] =
                              is_unheard(reach, batch, step) ? 0 : level_of(reach, field, batch));
    for (int batch = 0; batch < batching->batch_count; batch++)
        if (!reach->is_awake[batch] && !is_unheard(reach, batch, step) &&
            (reach->due[batch] < (double)(step + interval) || reach->levels[batch] > reach->share * most))
            wake(reach, batch);
    for (int block = 0; block < reach->packing->block_count; block++)
        reach->is_awake[block] &= !is_unheard(reach, block, step);
    pdw_reach_list(reach);
    return interval;
}
