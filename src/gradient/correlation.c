#include "gradient/correlation.h"

#include <math.h>
#include <string.h>

enum { KEPT_FILTERS = 1024, COMPARED_GROUPS = 64 };

static size_t block_states(const pdw_correlation *c, int block) {
    return (size_t)(c->sampling->taps + 2 * (c->is_damped[block] ? c->filter_count : 1)) * PDW_BLOCK;
}

static size_t group_states(const pdw_correlation *c) {
    return (size_t)2 * c->space->reference.size * (c->sampling->taps + PDW_MOST_POLES) * PDW_GROUP;
}

/* Over p^2, the friction has 1 / p, the spring 1 / p^2, a memory 1 / (p (p + w_l)), and K has 1 / p^2. */
static void design_filters(pdw_correlation *c) {
    const pdw_relaxation *relaxation = &c->space->relaxation;
    pdw_filter *filter = c->filters;
    *filter++ = pdw_sampling_filter(c->sampling, (pdw_transfer){.pole_count = 1});
    *filter++ = pdw_sampling_filter(c->sampling, (pdw_transfer){.pole_count = 2});
    for (int l = 0; l < relaxation->count; l++)
        *filter++ = pdw_sampling_filter(c->sampling,
                                        (pdw_transfer){.pole_count = 2, .poles = {relaxation->rates[l]}});
    if (c->has_stiffness)
        *filter++ = pdw_sampling_filter(c->sampling, (pdw_transfer){.integrals = 2});
    c->filter_count = (int)(filter - c->filters);
}

/* A layer has few distinct dampings, so the filters last made are kept, by a hash of theirs. */
typedef struct {
    double key[3];
    pdw_filter filter;
} kept_filter;

/* The flux along d has (p + s_o) (p + m_d) / ((p + s_d) p), as in space.h. */
static const pdw_filter *layer_filter(const pdw_correlation *c, const double *damping, int d,
                                      kept_filter *kept) {
    const int size = c->space->reference.size;
    const double key[3] = {damping[d * size], damping[!d * size],
                           c->space->model->axisymmetric ? damping[(2 + d) * size] : 0};
    const float mixed = (float)(key[0] + M_E * key[1] + M_PI * key[2]);
    uint32_t bits;
    memcpy(&bits, &mixed, sizeof bits);
    kept += bits % (KEPT_FILTERS - 3);
    bool is_known = kept->filter.pole_count;
    for (int k = 0; k < 3; k++)
        is_known &= fabs(key[k] - kept->key[k]) <= 1e-11 * key[k];
    const int count = key[2] > 0 ? 2 : 1;
    if (!is_known)
        *kept = (kept_filter){
            {key[0], key[1], key[2]},
            pdw_sampling_filter(c->sampling, (pdw_transfer){2, count, count, {key[1], key[2]}, {key[0]}})};
    return &kept->filter;
}

static void fill_lane(const pdw_correlation *c, const double *damping, kept_filter *kept, double *lane) {
    const int taps = c->sampling->taps;
    for (int d = 0; d < 2; d++)
        for (int point = 0; point < c->space->reference.size; point++) {
            const pdw_filter *filter = layer_filter(c, damping + point, d, kept);
            for (int j = 0; j < taps + filter->pole_count; j++)
                lane[j * PDW_GROUP] = j < taps ? filter->weights[j] : filter->poles[j - taps];
            lane += (taps + PDW_MOST_POLES) * PDW_GROUP;
        }
}

/* Along a layer the dampings repeat, so a full group may use the filters of an earlier one. */
static void share_filters(pdw_pool *pool, const pdw_correlation *c, pdw_element_group *group) {
    for (int k = 1; k <= COMPARED_GROUPS && k <= group - c->groups && group[-k].filters; k++)
        if (!memcmp(group[-k].filters, group->filters, group_states(c) * sizeof(double))) {
            pdw_pool_release(pool, group->filters);
            group->filters = group[-k].filters;
            return;
        }
}

/* Those of the material that are damped, or those that are not. Spare lanes repeat the first element. */
static pdw_status add_groups(pdw_pool *pool, pdw_correlation *c, int material, bool are_damped,
                             pdw_error *error) {
    const pdw_space *space = c->space;
    PDW_SCRATCH(scratch);
    kept_filter *kept;
    PDW_NEW(&scratch, kept, KEPT_FILTERS);
    pdw_element_group *group = NULL;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const double *damping = pdw_space_coefficients(space, element)->damping;
        if (pdw_space_material(space, element) != material || are_damped != (damping != NULL))
            continue;
        if (!group || group->count == PDW_GROUP) {
            group = &c->groups[c->group_count++];
            for (int lane = 0; lane < PDW_GROUP; lane++)
                group->elements[lane] = element;
            PDW_NEW(pool, group->sums, 3 * space->reference.size * PDW_GROUP);
            if (damping) {
                PDW_NEW(pool, group->filters, group_states(c));
                PDW_NEW(pool, group->states, group_states(c));
            }
        }
        if (damping)
            fill_lane(c, damping, kept, group->filters + group->count);
        c->metrics[element] = group->sums + group->count;
        group->elements[group->count++] = element;
        if (damping && group->count == PDW_GROUP)
            share_filters(pool, c, group);
    }
    return PDW_OK;
}

static void mark_damped_blocks(const pdw_correlation *c, int material) {
    const pdw_space *space = c->space;
    for (int node = 0; node < space->skeleton_count; node++)
        c->is_damped[node / PDW_BLOCK] |= space->terms.friction[node] != 0;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const pdw_coefficients *own = pdw_space_coefficients(space, element);
        if (pdw_space_material(space, element) == material && (own->damping || own->strengths))
            for (int point = 0; point < space->reference.size; point++)
                c->is_damped[pdw_space_node(space, element, point) / PDW_BLOCK] = true;
    }
}

pdw_status pdw_correlation_init(pdw_pool *pool, const pdw_space *space, const pdw_sampling *sampling,
                                int material, bool has_stiffness, pdw_correlation *c, pdw_error *error) {
    *c = (pdw_correlation){space, sampling, (space->node_count + PDW_BLOCK - 1) / PDW_BLOCK,
                           .has_stiffness = has_stiffness};
    const size_t nodes = (size_t)c->blocks * PDW_BLOCK;
    design_filters(c);
    for (int f = 0; f <= c->filter_count - has_stiffness; f++)
        PDW_NEW(pool, c->sums[f], nodes);
    PDW_NEW(pool, c->is_damped, c->blocks);
    PDW_NEW(pool, c->states, c->blocks);
    mark_damped_blocks(c, material);
    for (int block = 0; block < c->blocks; block++)
        if (has_stiffness || c->is_damped[block])
            PDW_NEW(pool, c->states[block], block_states(c, block));
    if (!has_stiffness)
        return PDW_OK;
    PDW_NEW(pool, c->filtered, nodes);
    PDW_NEW(pool, c->delayed, nodes);
    PDW_NEW(pool, c->metrics, space->mesh->element_count);
    PDW_NEW(pool, c->groups, space->mesh->element_count / PDW_GROUP + 2);
    PDW_TRY(add_groups(pool, c, material, false, error));
    return add_groups(pool, c, material, true, error);
}

void pdw_correlation_restart(const pdw_correlation *c) {
    for (int block = 0; block < c->blocks; block++)
        if (c->states[block])
            memset(c->states[block], 0, block_states(c, block) * sizeof(double));
    for (int g = 0; g < c->group_count; g++)
        if (c->groups[g].states)
            memset(c->groups[g].states, 0, group_states(c) * sizeof(double));
}

void pdw_correlation_add(const pdw_correlation *c, const pdw_packed_fields *forward, long sample, long tick,
                         double weight, const double *adjoint) {
    PDW_SIMD_PICK(pdw_gradient_kernels)->correlate(c, forward, sample, tick, weight, adjoint);
}

pdw_sensitivity pdw_correlation_result(const pdw_correlation *c) {
    return (pdw_sensitivity){c->sums[0], c->sums[1], c->sums[2], (const double *const *)c->sums + 3,
                             c->metrics, PDW_GROUP};
}
