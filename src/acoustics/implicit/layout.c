#include "acoustics/implicit/layout.h"

#include "acoustics/implicit/kernels.h"

#include <stdlib.h>

/* Elements with equal keys can be in one batch. */
typedef struct {
    int kind;   /* of the bits below */
    int shared; /* the shape, if it has users enough for batches of its own; else -1 */
    int element;
} key;

enum { LOSSY = 1, DIRECT = 2, DAMPED = 4 };

static int kind_of(const pdw_space *space, const pdw_shape *shape) {
    return (shape->strengths ? LOSSY : 0) | (shape->damping ? DAMPED : 0) |
           (pdw_shape_is_plain(space, shape) ? 0 : DIRECT);
}

static int compare_keys(const void *one, const void *other) {
    const key *a = one, *b = other;
    return a->kind != b->kind       ? a->kind - b->kind
           : a->shared != b->shared ? a->shared - b->shared
                                    : a->element - b->element;
}

/* How many of the sorted keys, from the first on, one panel serves. */
static int panel_run(const key *keys, int available, int lanes) {
    const int most = keys->shared < 0 && lanes < available ? lanes : available;
    int count = 1;
    while (count < most && keys[count].kind == keys->kind && keys[count].shared == keys->shared)
        count++;
    return count;
}

static pdw_status allocate_panel(pdw_layout *layout, pdw_panel *panel, const pdw_cascade *cascade,
                                 bool keep_bases, pdw_error *error) {
    const pdw_reference *reference = &layout->space->reference;
    const size_t inner = reference->inner, rim = reference->rim, lanes = layout->lanes, width = panel->width;
    pdw_pool *pool = &layout->pool;
    PDW_NEW(pool, panel->unit, inner * lanes);
    PDW_NEW(pool, panel->terms, (panel->direct ? inner : 1) * (2 + panel->mechanisms) * lanes);
    if (panel->direct) {
        for (int pole = 0; pole < cascade->pole_count; pole++)
            PDW_NEW(pool, panel->inverse[pole],
                    (cimag(cascade->poles[pole]) != 0 ? 2 : 1) * inner * (inner + rim) * width);
        PDW_NEW(pool, panel->metric, 3 * lanes * reference->size);
        if (panel->damped)
            PDW_NEW(pool, panel->damping, 2 * lanes * reference->size);
        const size_t parts = cimag(cascade->poles[0]) != 0 || cascade->pole_count > 1 ? 2 : 1;
        layout->traffic += parts * inner * (inner + 2 * rim) * width * sizeof(double);
        return PDW_OK;
    }
    PDW_NEW(pool, panel->tridiagonal, 2 * inner * lanes);
    PDW_NEW(pool, panel->coupling, inner * rim * width);
    PDW_NEW(pool, panel->rim_stiffness, rim * (rim + 1) / 2 * width);
    if (keep_bases || width == 1)
        PDW_NEW(pool, panel->reflectors, panel->shape_count * pdw_reflector_count(reference));
    layout->traffic += inner * (rim * width + 2 * lanes) * sizeof(double);
    return PDW_OK;
}

static void describe_panel(const pdw_layout *layout, const key *keys, int count, pdw_panel *panel) {
    const pdw_space *space = layout->space;
    *panel = (pdw_panel){.direct = keys->kind & DIRECT,
                         .damped = keys->kind & DAMPED,
                         .width = keys->shared < 0 ? layout->lanes : 1,
                         .mechanisms = keys->kind & LOSSY ? space->relaxation.count : 0,
                         .first_batch = layout->batch_count,
                         .batch_count = (count + layout->lanes - 1) / layout->lanes,
                         .shape_count = keys->shared < 0 ? count : 1};
    for (int lane = 0; lane < layout->lanes; lane++)
        panel->shapes[lane] = pdw_space_shape(space, keys[lane < panel->shape_count ? lane : 0].element);
}

static void add_batch(pdw_layout *layout, const pdw_panel *panel, const key *keys, int available) {
    const pdw_reference *reference = &layout->space->reference;
    const int index = layout->batch_count++, lanes = layout->lanes;
    pdw_batch *batch = &layout->batches[index];
    batch->panel = panel;
    batch->count = available < lanes ? available : lanes;
    for (int lane = 0; lane < lanes; lane++)
        batch->elements[lane] = keys[lane < batch->count ? lane : 0].element;
    for (int lane = 0; lane < batch->count; lane++)
        layout->place_of[batch->elements[lane]] = index * lanes + lane;
    /* Matrices that come from memory cost about four times as much as shared ones. */
    const double products = panel->direct ? reference->inner + 2 * reference->rim : reference->rim;
    batch[1].cost_before = batch->cost_before + products * (panel->width > 1 ? 4 : 1) + 20;
}

static void place_state(pdw_layout *layout) {
    const pdw_space *space = layout->space;
    layout->inner_offset =
        ((size_t)space->skeleton_count + PDW_MAX_LANES - 1) / PDW_MAX_LANES * PDW_MAX_LANES;
    layout->field_size =
        layout->inner_offset + (size_t)layout->batch_count * space->reference.inner * layout->lanes;
    layout->state_size = (PDW_FIELD_Z + space->relaxation.count) * layout->field_size;
    for (int b = 0; b < layout->batch_count; b++)
        if (layout->batches[b].panel->damped) {
            layout->batches[b].layer_offset = layout->state_size;
            layout->state_size += (size_t)space->reference.dimension * space->reference.size * layout->lanes;
        }
}

pdw_status pdw_layout_create(const pdw_space *space, const pdw_cascade *cascade, bool keep_bases,
                             pdw_layout **created, pdw_error *error) {
    const int element_count = space->mesh->element_count;
    PDW_SCOPED(pdw_layout_destroy) pdw_layout *layout = NULL;
    PDW_NEW_OBJECT(layout);
    layout->space = space;
    layout->kernels = PDW_SIMD_PICK(pdw_kernels);
    layout->threaded = (double)space->node_count * space->model->shot_count > 20000;
    const int lanes = layout->lanes = layout->kernels->lanes;

    PDW_SCRATCH(scratch);
    key *keys;
    PDW_NEW(&scratch, keys, element_count);
    for (int element = 0; element < element_count; element++) {
        const pdw_shape *shape = pdw_space_shape(space, element);
        keys[element] =
            (key){kind_of(space, shape),
                  2 * shape->users >= lanes && shape->users > 1 ? space->shape_of[element] : -1, element};
    }
    qsort(keys, element_count, sizeof *keys, compare_keys);

    int panel_count = 0;
    for (int first = 0; first < element_count; first += panel_run(keys + first, element_count - first, lanes))
        panel_count++;
    PDW_NEW(&layout->pool, layout->panels, panel_count);
    PDW_NEW(&layout->pool, layout->batches, element_count / lanes + panel_count + 1);
    PDW_NEW(&layout->pool, layout->place_of, element_count);
    for (int first = 0, count; first < element_count; first += count) {
        count = panel_run(keys + first, element_count - first, lanes);
        pdw_panel *panel = &layout->panels[layout->panel_count++];
        describe_panel(layout, keys + first, count, panel);
        PDW_TRY(allocate_panel(layout, panel, cascade, keep_bases, error));
        for (int k = 0; k < count; k += lanes)
            add_batch(layout, panel, keys + first + k, count - k);
    }
    place_state(layout);
    *created = PDW_TAKE(layout);
    return PDW_OK;
}

void pdw_layout_destroy(pdw_layout **layout) {
    if (*layout)
        pdw_pool_clear(&(*layout)->pool);
    *layout = NULL;
}
