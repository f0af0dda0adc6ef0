/* Finds the rows and columns of a mesh, and gives its nodes their places. */
#include "acoustics/explicit/structured/structure.h"

#include <limits.h>

/* With more lanes than this for each element, the sweeps for any mesh are as quick. */
static const double MOST_LANES = 3;

/* Keeps the same node of two fields out of the same set of the cache. */
enum { STAGGER_BYTES = 20 * 64 };

typedef struct {
    int (*cells)[2]; /* [element]: its column and row */
    int size[2];     /* of all cells, those of the right and the top side included */
} grid;

static int corner_node(const pdw_space *space, int element, int corner) {
    const pdw_reference *reference = &space->reference;
    return pdw_space_node(space, element, (corner % 2 + corner / 2 * reference->side) * reference->order);
}

/* Walks from the first element to those that lie beside it the same way up. Leaves the size 0 unless that
 * reaches all. */
static pdw_status find_cells(const pdw_space *space, grid *g, pdw_error *error) {
    static const struct {
        int own, other, step[2]; /* the corners that meet */
    } MOVES[] = {{1, 0, {1, 0}}, {0, 1, {-1, 0}}, {2, 0, {0, 1}}, {0, 2, {0, -1}}};
    const int count = space->mesh->element_count;
    PDW_SCRATCH(scratch);
    int(*at_corner)[3]; /* [node][corner]: the element, plus one */
    int *queue, found = 1, low[2] = {0}, high[2] = {0};
    bool *is_found;
    PDW_NEW(&scratch, at_corner, space->skeleton_count);
    PDW_NEW(&scratch, queue, count);
    PDW_NEW(&scratch, is_found, count);
    for (int k = 0; k < 3 * count; k++)
        at_corner[corner_node(space, k / 3, k % 3)][k % 3] = k / 3 + 1;
    is_found[0] = true;
    for (int k = 0; k < 4 * found; k++) {
        const int from = queue[k / 4],
                  to = at_corner[corner_node(space, from, MOVES[k % 4].own)][MOVES[k % 4].other] - 1;
        if (to < 0 || is_found[to])
            continue;
        is_found[queue[found++] = to] = true;
        for (int d = 0; d < 2; d++) {
            const int at = g->cells[to][d] = g->cells[from][d] + MOVES[k % 4].step[d];
            low[d] = at < low[d] ? at : low[d];
            high[d] = at > high[d] ? at : high[d];
        }
    }
    for (int d = 0; d < 2 && found == count; d++) {
        g->size[d] = high[d] - low[d] + 2;
        for (int element = 0; element < count; element++)
            g->cells[element][d] -= low[d];
    }
    return PDW_OK;
}

/* The lane at which rows start. A batch with any damped lane costs as much as one with all, so the right
 * layer of one row should share a batch with the left layer of the next. */
static pdw_status choose_start(const pdw_space *space, const grid *g, int lanes, int width, int *start,
                               pdw_error *error) {
    PDW_SCRATCH(scratch);
    int *marks, least = INT_MAX; /* [batch]: the last trial, plus one, in which it was damped */
    PDW_NEW(&scratch, marks, (size_t)width * g->size[1] + 1);
    for (int trial = 0; trial < lanes; trial++) {
        int damped = 0;
        for (int element = space->mesh->physical_count; element < space->mesh->element_count; element++)
            for (int side = 0; side < 2; side++) {
                int *mark =
                    &marks[g->cells[element][1] * width + (trial + g->cells[element][0] + side) / lanes];
                damped += *mark != trial + 1;
                *mark = trial + 1;
            }
        if (damped < least)
            least = damped, *start = trial;
    }
    return PDW_OK;
}

/* Returns whether each node has one place, and each place at most one node. Periodic sides and slits fail. */
static bool place_nodes(const pdw_packing *packing, int *places, int *nodes) {
    const pdw_space *space = packing->space;
    const int order = space->reference.order, lanes = packing->batching.lanes,
              row = packing->structure->width * lanes;
    for (size_t place = 0; place < packing->batching.field_size; place++)
        nodes[place] = -1;
    for (int node = 0; node < space->node_count; node++)
        places[node] = -1;
    for (int cell = 0; cell < packing->batching.batch_count * lanes; cell++) {
        const int element = packing->structure->elements[cell];
        for (int j = 0; element >= 0 && j <= order; j++)
            for (int i = 0; i <= order; i++) {
                const int owner = cell + (i == order) + (j == order) * row,
                          slot = (i < order) * i * order + (j < order) * j,
                          place = (owner & -lanes) * order * order + slot * lanes + (owner & (lanes - 1)),
                          node = pdw_space_node(space, element, j * (order + 1) + i);
                if (nodes[place] != node && (nodes[place] >= 0 || places[node] >= 0))
                    return false;
                nodes[places[node] = place] = node;
            }
    }
    return true;
}

static bool may_be_structured(const pdw_space *space) {
    bool may = space->reference.dimension == 2 && !space->part && !space->model->axisymmetric;
    for (int k = 0; may && k < space->distinct_count; k++)
        may = pdw_metric_shape_of(&space->reference, &space->distinct[k]) != PDW_METRIC_SKEW;
    return may;
}

/* Sets the sizes, and which element is in each lane. Returns whether no two are in the same. */
static bool place_elements(pdw_packing *packing, pdw_structure *structure, const grid *g, int start) {
    pdw_batching *batching = &packing->batching;
    const int order = packing->space->reference.order, lanes = batching->lanes,
              row = structure->width * lanes;
    packing->block_count = batching->batch_count =
        ((g->size[1] - 1) * row + start + g->size[0] - 1) / lanes + 1;
    const size_t reached = (size_t)(batching->batch_count + structure->width) * lanes * order;
    batching->field_size = reached * order + STAGGER_BYTES / PDW_BATCH_BYTES * lanes;
    batching->state_size = (PDW_FIELD_Z + packing->space->relaxation.count) * batching->field_size;
    packing->force_count = 2 * reached;
    for (int cell = -row - 1; cell < batching->batch_count * lanes; cell++)
        structure->elements[cell] = -1;
    bool is_apart = true;
    for (int element = 0; element < packing->space->mesh->element_count; element++) {
        int *cell = &structure->elements[g->cells[element][1] * row + start + g->cells[element][0]];
        is_apart &= *cell < 0;
        *cell = element;
    }
    return is_apart;
}

pdw_status pdw_structure_init(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const pdw_space *space = packing->space;
    pdw_batching *batching = &packing->batching;
    if (!may_be_structured(space))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    grid g = {0};
    PDW_NEW(&scratch, g.cells, space->mesh->element_count);
    PDW_TRY(find_cells(space, &g, error));
    const int lanes = batching->lanes, width = (g.size[0] + lanes - 1) / lanes;
    const double row = (double)width * lanes,
                 most_state = row * (g.size[1] + 3) * space->reference.size * (4 + space->relaxation.count);
    if (!width || row * (g.size[1] - 1) > MOST_LANES * space->mesh->element_count || most_state > INT_MAX)
        return PDW_OK;
    int start = 0, *nodes;
    PDW_TRY(choose_start(space, &g, lanes, width, &start, error));
    pdw_structure *structure;
    PDW_NEW(pool, structure, 1);
    PDW_NEW(pool, structure->elements, (size_t)row * (g.size[1] + 2) + 1);
    structure->elements += (size_t)row + 1;
    structure->width = width;
    structure->kernels =
        batching->is_single ? PDW_SIMD_PICK(pdw_single_structure) : PDW_SIMD_PICK(pdw_double_structure);
    if (!place_elements(packing, structure, &g, start))
        return PDW_OK;
    PDW_NEW(&scratch, nodes, batching->field_size);
    PDW_NEW(pool, batching->node_places, space->node_count);
    packing->structure = structure;
    if (place_nodes(packing, batching->node_places, nodes))
        return pdw_structure_fill_tables(pool, packing, structure, nodes, error);
    pdw_pool_release(pool, batching->node_places);
    packing->structure = NULL;
    return PDW_OK;
}
