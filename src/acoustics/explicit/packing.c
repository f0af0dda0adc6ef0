#include "acoustics/explicit/packing.h"

#include "acoustics/element.h"
#include "acoustics/explicit/structured/structure.h"
#include "acoustics/explicit/sweep.h"
#include "acoustics/space/walls.h"

static int kind_of(const pdw_space *space, const pdw_coefficients *coefficients) {
    return (coefficients->damping ? PDW_METRIC_SKEW + 1 : 0) +
           (int)pdw_metric_shape_of(&space->reference, coefficients);
}

/* A sweep treats all lanes alike, so its batches can be full, and only coefficients that fill four are worth
 * taking their elements out of order. With the implicit rule's spare lanes, a step on a graded mesh with
 * layers takes 1.7% more instructions. */
static pdw_batching_rule rule_for(bool is_single) {
    const int lanes = is_single ? PDW_MAX_BATCH : PDW_MAX_LANES;
    return (pdw_batching_rule){lanes, kind_of, .common = 4 * lanes, .mixes = true, .is_single = is_single};
}

static pdw_status form_blocks(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const int inner = packing->space->reference.inner * packing->batching.lanes,
              skeleton = (int)packing->batching.inner_offset;
    packing->block_count =
        packing->batching.batch_count + (skeleton + PDW_SKELETON_BLOCK - 1) / PDW_SKELETON_BLOCK;
    PDW_NEW(pool, packing->blocks, packing->block_count);
    pdw_block *block = packing->blocks;
    for (int batch = 0; batch < packing->batching.batch_count; batch++)
        *block++ = (pdw_block){.first = skeleton + batch * inner, .count = inner};
    for (int first = 0; first < skeleton; first += PDW_SKELETON_BLOCK) {
        const int left = skeleton - first;
        *block++ =
            (pdw_block){.first = first, .count = left < PDW_SKELETON_BLOCK ? left : PDW_SKELETON_BLOCK};
    }
    return PDW_OK;
}

pdw_status pdw_packing_keep(pdw_pool *pool, const pdw_packing *packing, size_t count, const double *values,
                            const void **kept, pdw_error *error) {
    void *copy = pdw_packing_alloc(pool, packing, count);
    if (!copy)
        return PDW_NO_MEMORY();
    for (size_t k = 0; k < count; k++)
        pdw_batching_set(&packing->batching, copy, k, values[k]);
    *kept = copy;
    return PDW_OK;
}

/* Folds the matrix with entries a[i * row_distance + j * column_distance]; for the differences of lines.h, if
 * it annihilates constants. */
static pdw_status fold(pdw_pool *pool, const pdw_packing *packing, const double *a, int row_distance,
                       int column_distance, bool takes_differences, const void **folded, pdw_error *error) {
    const int n = packing->space->reference.side;
    double halves[2 * PDW_HALF_POINTS * PDW_HALF_POINTS] = {0};
    for (int i = 0; 2 * i < n; i++)
        for (int j = 0; 2 * j < n; j++) {
            const double near = a[i * row_distance + j * column_distance],
                         far = a[i * row_distance + (n - 1 - j) * column_distance];
            halves[i * PDW_HALF_POINTS + j] = (near + far) / 2;
            halves[(PDW_HALF_POINTS + i) * PDW_HALF_POINTS + j] = (near - far) / 2;
        }
    for (int i = 0; takes_differences && 2 * i < n; i++) {
        double *even = halves + i * PDW_HALF_POINTS, *odd = even + PDW_HALF_POINTS * PDW_HALF_POINTS;
        for (int j = (n - 1) / 2; j > 1; j--)
            even[j - 1] += (2 * j == n - 1 ? 0.5 : 1) * even[j];
        for (int j = 1; j < n / 2; j++)
            odd[j] += odd[j - 1];
    }
    return pdw_packing_keep(pool, packing, sizeof halves / sizeof *halves, halves, folded, error);
}

void pdw_line_stiffness(const pdw_reference *reference, double *matrix) {
    const int n = reference->side;
    for (int k = 0; k < n * n; k++) {
        matrix[k] = 0;
        for (int q = 0; q < n; q++)
            matrix[k] += reference->weights[q] * reference->derivative[q * n + k / n] *
                         reference->derivative[q * n + k % n];
    }
}

static pdw_status keep_reference(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const pdw_reference *reference = &packing->space->reference;
    const int n = reference->side;
    double values[PDW_MAX_ELEMENT_NODES] = {0};
    pdw_line_stiffness(reference, values);
    PDW_TRY(fold(pool, packing, reference->derivative, n, 1, true, &packing->matrices[0], error));
    PDW_TRY(fold(pool, packing, values, n, 1, true, &packing->matrices[2], error));
    for (int k = 0; k < n * n; k++)
        values[k] = reference->derivative[k] * (packing->structure ? reference->weights[k / n] : 1);
    PDW_TRY(fold(pool, packing, values, 1, n, false, &packing->matrices[1], error));
    for (int point = 0; point < reference->size; point++)
        values[point] = pdw_reference_weight(reference, point);
    PDW_TRY(pdw_packing_keep(pool, packing, reference->size, values, &packing->point_weights, error));
    return reference->dimension == 2
               ? pdw_packing_keep(pool, packing, n, reference->weights, &packing->line_weights, error)
               : pdw_packing_keep(pool, packing, 1, (double[]){1}, &packing->line_weights, error);
}

static pdw_status begin(const pdw_space *space, double lag, bool is_single, pdw_packing *packing,
                        pdw_error *error) {
    PDW_ASSERT(!is_single || !space->part);
    *packing = (pdw_packing){.space = space,
                             .lag = lag,
                             .kernels = is_single ? PDW_SIMD_PICK(pdw_single_sweeps)
                                                  : PDW_SIMD_PICK(pdw_double_sweeps)};
    for (int l = 0; l < space->relaxation.count; l++)
        packing->shrink[l] = 1 / (1 + lag * space->relaxation.rates[l]);
    return lag > 0 ? pdw_space_refuse_linings(space, error) : PDW_OK;
}

pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, bool is_single,
                            pdw_packing *packing, pdw_error *error) {
    PDW_TRY(begin(space, lag, is_single, packing, error));
    PDW_TRY(pdw_batching_init(pool, space, rule_for(is_single), &packing->batching, error));
    PDW_TRY(keep_reference(pool, packing, error));
    PDW_TRY(form_blocks(pool, packing, error));
    PDW_TRY(pdw_packing_link(pool, packing, error));
    if (!(packing->forces = pdw_packing_alloc(pool, packing, packing->force_count)))
        return PDW_NO_MEMORY();
    if (space->part)
        PDW_NEW(pool, packing->whole_forces, packing->batching.inner_offset);
    return pdw_packing_fill_tables(pool, packing, error);
}

pdw_status pdw_packing_init_for_leaps(pdw_pool *pool, const pdw_space *space, double dt, bool is_single,
                                      pdw_packing *packing, pdw_error *error) {
    PDW_TRY(begin(space, dt / 2, is_single, packing, error));
    packing->batching =
        (pdw_batching){.space = space, .lanes = rule_for(is_single).lanes, .is_single = is_single};
    PDW_TRY(pdw_structure_init(pool, packing, error));
    return packing->structure ? keep_reference(pool, packing, error)
                              : pdw_packing_init(pool, space, dt / 2, is_single, packing, error);
}

/* The block that holds a node, and its place in that. */
static int block_of(const pdw_packing *packing, int node, int *within) {
    if (packing->structure) {
        *within = packing->batching.node_places[node] % packing->blocks->count;
        return packing->batching.node_places[node] / packing->blocks->count;
    }
    const int inside = node - packing->space->skeleton_count, inner = packing->space->reference.inner;
    if (inside < 0) {
        *within = node % PDW_SKELETON_BLOCK;
        return packing->batching.batch_count + node / PDW_SKELETON_BLOCK;
    }
    const int place = packing->batching.place_of[inside / inner], lanes = packing->batching.lanes;
    *within = inside % inner * lanes + place % lanes;
    return place / lanes;
}

pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error) {
    PDW_NEW(pool, scatter->first, packing->block_count + 1);
    PDW_NEW(pool, scatter->entries, entries->count);
    for (size_t k = 0; k < entries->count; k++)
        scatter->first[block_of(packing, entries->items[k].node, &(int){0})]++;
    for (int block = 0; block < packing->block_count; block++)
        scatter->first[block + 1] += scatter->first[block];
    for (size_t k = entries->count; k-- > 0;) {
        pdw_entry entry = entries->items[k];
        const int block = block_of(packing, entry.node, &entry.node);
        scatter->entries[--scatter->first[block]] = entry;
    }
    return PDW_OK;
}
