#include "acoustics/implicit/pattern.h"

#include <string.h>

pdw_status pdw_incidence_init(pdw_pool *pool, const pdw_space *space, pdw_incidence *incidence,
                              pdw_error *error) {
    const int count = space->mesh->element_count * space->reference.rim;
    PDW_NEW(pool, incidence->starts, space->skeleton_count + 2);
    PDW_NEW(pool, incidence->holders, count);
    int *starts = incidence->starts;
    for (int k = 0; k < count; k++)
        starts[space->rims[k] + 2]++;
    for (int node = 0; node < space->skeleton_count; node++)
        starts[node + 2] += starts[node + 1];
    for (int k = 0; k < count; k++)
        incidence->holders[starts[space->rims[k] + 1]++] = k;
    return PDW_OK;
}

void pdw_rim_order(const pdw_space *space, int element, int *slots) {
    const int *nodes = space->rims + (size_t)element * space->reference.rim;
    for (int slot = 0; slot < space->reference.rim; slot++) {
        int k = slot;
        for (; k > 0 && nodes[slots[k - 1]] > nodes[slot]; k--)
            slots[k] = slots[k - 1];
        slots[k] = slot;
    }
}

/* Whether a node lies in just the elements of the node before it; its column is then the rest of that one's.
 */
static bool follows(const pdw_space *space, const pdw_incidence *incidence, int node) {
    const int *starts = incidence->starts + node, count = starts[1] - starts[0], rim = space->reference.rim;
    bool same = node > 0 && starts[0] - starts[-1] == count;
    for (int k = 0; same && k < count; k++)
        same = incidence->holders[starts[0] + k] / rim == incidence->holders[starts[-1] + k] / rim;
    return same;
}

/* The rows of a column, ascending; returns their number. */
static int gather_column(const pdw_space *space, const pdw_incidence *incidence, int node, int *seen_in,
                         int *rows) {
    const int rim = space->reference.rim;
    int count = 0;
    for (int h = incidence->starts[node]; h < incidence->starts[node + 1]; h++) {
        const int *nodes = space->rims + incidence->holders[h] - incidence->holders[h] % rim;
        for (int slot = 0; slot < rim; slot++) {
            const int row = nodes[slot];
            if (row < node || row >= space->free_count || seen_in[row] == node + 1)
                continue;
            seen_in[row] = node + 1;
            int k = count++;
            for (; k > 0 && rows[k - 1] > row; k--)
                rows[k] = rows[k - 1];
            rows[k] = row;
        }
    }
    return count;
}

pdw_status pdw_skeleton_pattern(pdw_pool *pool, const pdw_space *space, pdw_pattern *pattern,
                                pdw_error *error) {
    const size_t rim = space->reference.rim;
    PDW_SCRATCH(scratch);
    pdw_incidence incidence;
    PDW_TRY(pdw_incidence_init(&scratch, space, &incidence, error));
    int64_t *starts;
    int *rows, *seen_in;
    PDW_NEW(pool, starts, space->free_count + 1);
    PDW_NEW(pool, rows, space->mesh->element_count * rim * (rim + 1) / 2);
    PDW_NEW(&scratch, seen_in, space->free_count);
    for (int node = 0; node < space->free_count; node++) {
        int64_t count;
        if (follows(space, &incidence, node)) {
            count = starts[node] - starts[node - 1] - 1;
            memcpy(rows + starts[node], rows + starts[node - 1] + 1, count * sizeof *rows);
        } else {
            count = gather_column(space, &incidence, node, seen_in, rows + starts[node]);
        }
        starts[node + 1] = starts[node] + count;
    }
    *pattern = (pdw_pattern){space->free_count, true, starts, rows, space->coordinates};
    return PDW_OK;
}
