/* Recursive bisection by METIS (Karypis and Kumar, 1998). */
#include "base/pool.h"
#include "ranks/ranks.h"

#include <metis.h>

_Static_assert(sizeof(idx_t) == sizeof(int), "METIS is built with 32-bit indices");

/* With fewer cells to a rank, METIS may be left with nothing to cut, and prints a complaint. */
enum { FEWEST_CELLS = 4 };

static void release(idx_t **array) {
    METIS_Free(*array);
}

static pdw_status explain(int code, pdw_error *error) {
    if (code == METIS_OK)
        return PDW_OK;
    return code == METIS_ERROR_MEMORY ? PDW_NO_MEMORY()
                                      : PDW_RAISE(PDW_FAILED, "METIS failed with the code %d", code);
}

pdw_status pdw_ranks_partition(const pdw_ranks *ranks, const pdw_cells *cells, int *rank_of,
                               pdw_error *error) {
    idx_t parts = pdw_ranks_count(ranks), count = cells->count;
    if (parts == 1 || count < FEWEST_CELLS * parts) {
        for (int cell = 0; cell < count; cell++)
            rank_of[cell] = (int)((long long)cell * parts / count);
        return PDW_OK;
    }
    PDW_SCRATCH(scratch);
    idx_t *first_corners, vertices = cells->vertex_count, common = cells->dimension, from_zero = 0;
    PDW_NEW(&scratch, first_corners, count + 1);
    for (int cell = 0; cell <= count; cell++)
        first_corners[cell] = cell << cells->dimension;
    PDW_SCOPED(release) idx_t *starts = NULL;
    PDW_SCOPED(release) idx_t *neighbours = NULL;
    PDW_TRY(explain(METIS_MeshToDual(&count, &vertices, first_corners, (idx_t *)cells->corners, &common,
                                     &from_zero, &starts, &neighbours),
                    error));
    idx_t options[METIS_NOPTIONS], constraints = 1, cut;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_NCUTS] = 4; /* the cuts become the factor's largest fronts */
    return explain(METIS_PartGraphRecursive(&count, &constraints, starts, neighbours, (idx_t *)cells->weights,
                                            NULL, NULL, &parts, NULL, NULL, options, &cut, rank_of),
                   error);
}
