/* The coefficients of a structured mesh's batches, lane by lane. */
#include "acoustics/explicit/structured/structure.h"

#include <string.h>

/* A batch's tables in double precision. The second metric is that of the physical elements. */
typedef struct {
    double *metrics[2], *profiles, *diagonal, *masses;
    bool is_physical, is_damped; /* in any lane */
} draft;

/* Adds one line of an element to a line of a cell. The damping depends only on the position, so all elements
 * that touch a cell agree on its profiles. */
static void add_line(const pdw_packing *packing, int element, int direction, int from, int line, int lane,
                     draft *t) {
    const pdw_space *space = packing->space;
    const pdw_coefficients *c = pdw_space_coefficients(space, element);
    const int n = space->reference.side, size = space->reference.size, lanes = packing->batching.lanes,
              first = direction ? from : from * n, along = direction ? n : 1;
    const bool is_physical = element < space->mesh->physical_count;
    for (int k = 0; k < n; k++) {
        const int at = ((direction * (n - 1) + line) * n + k) * lanes + lane, point = first + k * along;
        t->metrics[0][at] += c->metric[2 * direction * size + point];
        t->metrics[1][at] += is_physical * c->metric[2 * direction * size + point];
        if (c->damping)
            t->profiles[(2 * direction * n + k) * lanes + lane] = c->damping[direction * size + point];
    }
    if (c->damping)
        t->profiles[(2 * !direction * n + line) * lanes + lane] = c->damping[!direction * size + first];
    t->is_physical |= is_physical;
}

static void add_lines(const pdw_packing *packing, int batch, int lane, draft *t) {
    const pdw_space *space = packing->space;
    const int order = space->reference.order, own = pdw_structure_element(packing, batch, lane, 0, 0);
    for (int d = 0; d < 2; d++) {
        const int before = pdw_structure_element(packing, batch, lane, d, !d);
        if (before >= 0)
            add_line(packing, before, d, order, 0, lane, t);
        for (int line = 0; own >= 0 && line < order; line++)
            add_line(packing, own, d, line, line, lane, t);
    }
}

static pdw_status keep_metric(pdw_pool *pool, const pdw_packing *packing, bool is_even, double *metric,
                              const void **kept, pdw_error *error) {
    const pdw_reference *reference = &packing->space->reference;
    const int n = reference->side, lanes = packing->batching.lanes, count = 2 * (n - 1) * lanes;
    for (int row = 0; row < 2 * (n - 1) * (is_even ? 1 : n); row++) {
        const int from = is_even ? row * n + n / 2 : row;
        for (int lane = 0; lane < lanes; lane++)
            metric[row * lanes + lane] = metric[from * lanes + lane] / reference->weights[from % n];
    }
    return pdw_packing_keep(pool, packing, (size_t)count * (is_even ? 1 : n), metric, kept, error);
}

static pdw_status keep_profiles(pdw_pool *pool, const pdw_packing *packing, draft *t, const void **kept,
                                pdw_error *error) {
    const int row = packing->space->reference.side * packing->batching.lanes;
    for (int d = 0; d < 2; d++)
        for (int k = 2 * d * row; k < (2 * d + 1) * row; k++) {
            t->is_damped |= t->profiles[k] > 0;
            t->profiles[row + k] = 1 / (1 + packing->lag * t->profiles[k]);
        }
    return t->is_damped ? pdw_packing_keep(pool, packing, 4 * (size_t)row, t->profiles, kept, error) : PDW_OK;
}

/* Fills a node's column of the diagonal and of the masses. `element` is that of its cell. */
static void add_node(const pdw_packing *packing, const pdw_block *block, int node, int element, int column,
                     draft *t) {
    const pdw_space *space = packing->space;
    const pdw_reference *reference = &space->reference;
    const size_t skeleton = space->skeleton_count;
    pdw_diagonal terms;
    if (node < space->skeleton_count) {
        terms =
            (pdw_diagonal){space->terms.mass[node], space->terms.friction[node], space->terms.spring[node]};
        for (int l = 0; l < space->relaxation.count; l++)
            terms.memory[l] = space->terms.memory[l * skeleton + node];
        for (int row = 0; row <= space->relaxation.count; row++)
            t->masses[row * block->count + column] = space->terms.energy[row * skeleton + node];
        if (node >= space->free_count)
            return;
    } else {
        const int slot = reference->rim + node - space->skeleton_count - element * reference->inner;
        terms = pdw_coefficients_diagonal(space, pdw_space_coefficients(space, element),
                                          reference->point_of_slot[slot]);
        for (int row = 0; element < space->mesh->physical_count && row <= space->relaxation.count; row++)
            t->masses[row * block->count + column] = row ? -terms.memory[row - 1] : terms.mass;
    }
    pdw_packing_set_diagonal(packing, block, &terms, t->diagonal + column);
    const double step = 2 * packing->lag;
    t->diagonal[column] *= packing->batching.is_single ? (float)step : step;
}

static pdw_status keep_nodes(pdw_pool *pool, pdw_packing *packing, pdw_structure *structure, int batch,
                             const int *nodes, draft *t, pdw_error *error) {
    const int order = packing->space->reference.order, lanes = packing->batching.lanes,
              count = order * order * lanes, mechanisms = packing->space->relaxation.count;
    pdw_block *block = &packing->blocks[batch];
    *block = (pdw_block){batch * count, count, .lossy = true};
    for (int lane = 0; lane < lanes; lane++)
        for (int k = lane; k < count; k += lanes)
            if (nodes[block->first + k] >= 0)
                add_node(packing, block, nodes[block->first + k], structure->elements[batch * lanes + lane],
                         k, t);
    bool is_free = false, has_mass = false;
    block->lossy = mechanisms > 0;
    for (int k = 0; k < count; k++) {
        is_free |= t->diagonal[k] != 0;
        has_mass |= t->masses[k] != 0;
        block->lossy |= t->diagonal[PDW_ROW_FRICTION * count + k] != 0;
    }
    structure->free_count = is_free ? batch + 1 : structure->free_count;
    PDW_TRY(has_mass ? pdw_packing_keep(pool, packing, (size_t)(1 + mechanisms) * count, t->masses,
                                        &structure->batches[batch].masses, error)
                     : PDW_OK);
    return pdw_packing_keep(pool, packing, (size_t)(block->lossy ? PDW_ROW_MEMORY + mechanisms : 1) * count,
                            t->diagonal, &block->diagonal, error);
}

/* is_uneven is by distinct coefficients. */
static pdw_status keep_lines(pdw_pool *pool, pdw_packing *packing, pdw_structure *structure, int batch,
                             const bool *is_uneven, draft *t, pdw_error *error) {
    const pdw_reference *reference = &packing->space->reference;
    const int lanes = packing->batching.lanes;
    pdw_batch_tables *tables = &packing->tables[batch];
    pdw_structure_batch *own = &structure->batches[batch];
    bool is_even = true, is_physical = true;
    for (int lane = 0; lane < lanes; lane++) {
        add_lines(packing, batch, lane, t);
        for (int k = 0; k < 3; k++) {
            const int element = pdw_structure_element(packing, batch, lane, k % 2, k / 2);
            is_even &= element < 0 || !is_uneven[packing->space->distinct_of[element]];
            is_physical &= element < packing->space->mesh->physical_count;
        }
    }
    tables->shape = is_even ? PDW_METRIC_EVEN : PDW_METRIC_ALIGNED;
    PDW_TRY(keep_metric(pool, packing, is_even, t->metrics[0], &tables->metric, error));
    if (t->is_physical && is_physical)
        own->metric = tables->metric;
    else if (t->is_physical)
        PDW_TRY(keep_metric(pool, packing, is_even, t->metrics[1], &own->metric, error));
    PDW_TRY(keep_profiles(pool, packing, t, &tables->profiles, error));
    if (tables->profiles) {
        own->layer_offset = packing->batching.state_size;
        packing->batching.state_size += 2 * (size_t)reference->order * reference->side * lanes;
    }
    return PDW_OK;
}

/* Two elements have the same X on a line that they share. */
static void place_layer(const pdw_packing *packing, int cell, int *places) {
    const int n = packing->space->reference.side, lanes = packing->batching.lanes;
    for (int d = 0; d < 2; d++)
        for (int line = 0; line < n; line++) {
            const int owner = cell + (line == n - 1) * (d ? 1 : packing->structure->width * lanes),
                      offset = (int)packing->structure->batches[owner / lanes].layer_offset,
                      first = offset + (d * (n - 1) + (line < n - 1) * line) * n * lanes + owner % lanes;
            for (int k = 0; k < n; k++)
                places[d * n * n + (d ? k * n + line : line * n + k)] = offset ? first + k * lanes : -1;
        }
}

pdw_status pdw_structure_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_structure *structure,
                                     const int *nodes, pdw_error *error) {
    const pdw_space *space = packing->space;
    pdw_batching *batching = &packing->batching;
    const size_t size = space->reference.size, row = size * batching->lanes,
                 mechanisms = space->relaxation.count, all = (7 + PDW_ROW_MEMORY + 2 * mechanisms) * row;
    PDW_NEW(pool, packing->blocks, batching->batch_count);
    PDW_NEW(pool, packing->tables, batching->batch_count);
    PDW_NEW(pool, structure->batches, batching->batch_count);
    PDW_SCRATCH(scratch);
    double *rows;
    bool *is_uneven;
    PDW_NEW(&scratch, rows, all);
    PDW_NEW(&scratch, is_uneven, space->distinct_count);
    for (int k = 0; k < space->distinct_count; k++)
        is_uneven[k] = pdw_metric_shape_of(&space->reference, &space->distinct[k]) != PDW_METRIC_EVEN;
    for (int batch = 0; batch < batching->batch_count; batch++) {
        memset(rows, 0, all * sizeof *rows);
        draft t = {{rows, rows + 2 * row},
                   rows + 4 * row,
                   .masses = rows + 6 * row,
                   .diagonal = rows + (7 + mechanisms) * row};
        PDW_TRY(keep_lines(pool, packing, structure, batch, is_uneven, &t, error));
        PDW_TRY(keep_nodes(pool, packing, structure, batch, nodes, &t, error));
    }
    PDW_NEW(pool, batching->layer_places, 2 * size * space->damped_count);
    for (int cell = 0; cell < batching->batch_count * batching->lanes; cell++)
        if (structure->elements[cell] >= 0 && space->damped_index[structure->elements[cell]] >= 0)
            place_layer(packing, cell,
                        batching->layer_places + 2 * size * space->damped_index[structure->elements[cell]]);
    return PDW_OK;
}
