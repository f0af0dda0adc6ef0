#include "acoustics/implicit/assembly.h"

#include "acoustics/element.h"
#include "acoustics/implicit/linings.h"
#include "acoustics/implicit/schur.h"
#include "acoustics/part.h"
#include "base/machine.h"
#include "linalg/blas.h"

#include <omp.h>
#include <string.h>

typedef struct {
    const pdw_layout *layout;
    const pdw_pattern *pattern;
    pdw_skeleton_matrix *matrix;
    bool *is_on_wall; /* [skeleton] */
} assembler;

static void add_value(const pdw_skeleton_matrix *matrix, int64_t k, double complex value) {
    matrix->values[k * matrix->parts] += creal(value);
    if (matrix->parts == 2)
        matrix->values[2 * k + 1] += cimag(value);
}

/* Adds the off-diagonal entries and the row sums; the diagonal follows from those. */
static void add_element(const assembler *a, int element, const double complex *schur) {
    const pdw_space *space = a->layout->space;
    const int rim = space->reference.rim, *nodes = space->rims + (size_t)element * rim;
    pdw_skeleton_matrix *matrix = a->matrix;
    int slots[PDW_MAX_RIM];
    pdw_rim_order(space, element, slots);
    for (int j = 0; j < rim && nodes[slots[j]] < space->free_count; j++) {
        const int column = nodes[slots[j]];
        const double complex *entries = schur + slots[j] * (rim + 1);
        int64_t k = a->pattern->starts[column];
        matrix->row_sums[column] += entries[rim];
        for (int i = j + 1; i < rim; i++) {
            const int row = nodes[slots[i]];
            if (row >= space->free_count) {
                matrix->row_sums[column] -= entries[slots[i]];
                if (a->is_on_wall[row])
                    matrix->links[matrix->link_count++] = (pdw_wall_link){column, row, entries[slots[i]]};
            } else if (row != column) {
                while (a->pattern->rows[k] != row)
                    k++;
                PDW_ASSERT(k < a->pattern->starts[column + 1]);
                add_value(matrix, k, entries[slots[i]]);
            }
        }
    }
}

/* Threads condense the sets of matrices, and add them in a fixed order, so that the sums do not depend on
 * their number.
 */
static pdw_status add_elements(const assembler *a, int pole, double complex beta, pdw_error *error) {
    const pdw_layout *layout = a->layout;
    const pdw_reference *reference = &layout->space->reference;
    const size_t schur_size = (size_t)reference->rim * (reference->rim + 1);
    const int threads = layout->set_count > 1 ? omp_get_max_threads() : 1;
    PDW_SCRATCH(scratch);
    pdw_schur_work *workspaces;
    double complex *complements;
    PDW_NEW(&scratch, workspaces, threads);
    PDW_NEW(&scratch, complements, schur_size * layout->batching.lanes * threads);
    for (int thread = 0; thread < threads; thread++)
        PDW_TRY(pdw_schur_work_init(&scratch, reference, &workspaces[thread], error));

    bool is_regular = true;
    PDW_SERIAL_BLAS();
#pragma omp parallel num_threads(threads) reduction(& : is_regular)
    {
        PDW_FLUSH_SUBNORMALS();
        double complex *schur = complements + schur_size * layout->batching.lanes * omp_get_thread_num();
#pragma omp for ordered schedule(dynamic)
        for (int p = 0; p < layout->set_count; p++) {
            const pdw_matrix_set *set = &layout->sets[p];
            for (int lane = 0; lane < set->distinct_count; lane++)
                is_regular &= pdw_condense_lane(layout, set, lane, pole, beta,
                                                &workspaces[omp_get_thread_num()], schur + lane * schur_size);
#pragma omp ordered
            for (int b = set->first_batch; b < set->first_batch + set->batch_count; b++)
                for (int lane = 0; lane < layout->batching.batches[b].count; lane++)
                    add_element(a, layout->batching.batches[b].elements[lane],
                                schur + (set->width > 1 ? lane : 0) * schur_size);
        }
    }
    return is_regular ? PDW_OK : PDW_RAISE(PDW_FAILED, "the inner matrix of an element is singular");
}

static void set_diagonal(const assembler *a, double complex beta) {
    const pdw_space *space = a->layout->space;
    const pdw_skeleton_terms *terms = &space->terms;
    const pdw_skeleton_matrix *matrix = a->matrix;
    const int64_t *starts = a->pattern->starts;
    double complex relaxed[PDW_MAX_MECHANISMS];
    for (int l = 0; l < space->relaxation.count; l++)
        relaxed[l] = 1 / (beta + space->relaxation.rates[l]);
    for (int node = 0; node < space->free_count; node++) {
        double complex admittance = beta * terms->mass[node] + terms->friction[node], others = 0;
        for (int l = 0; l < space->relaxation.count; l++)
            admittance += terms->memory[(size_t)l * space->skeleton_count + node] * relaxed[l];
        matrix->row_sums[node] += beta * admittance + terms->spring[node];
        for (int64_t k = starts[node] + 1; k < starts[node + 1]; k++) {
            const double complex entry = pdw_skeleton_entry(matrix, k);
            others += entry;
            add_value(matrix, starts[a->pattern->rows[k]], -entry);
        }
        add_value(matrix, starts[node], matrix->row_sums[node] - others);
    }
}

pdw_status pdw_skeleton_assemble(pdw_pool *pool, const pdw_layout *layout, const pdw_pattern *pattern,
                                 int pole, double complex beta, pdw_skeleton_matrix *matrix,
                                 pdw_error *error) {
    const pdw_space *space = layout->space;
    PDW_SCRATCH(scratch);
    assembler a = {layout, pattern, matrix, NULL};
    PDW_NEW(&scratch, a.is_on_wall, space->skeleton_count);
    const pdw_model *whole = pdw_space_whole(space)->model;
    for (int f = 0; f < whole->mesh->face_count; f++) {
        const bool is_dirichlet =
            whole->wall_of_face[f] >= 0 && whole->walls[whole->wall_of_face[f]].kind == PDW_WALL_DIRICHLET;
        for (int k = 0; is_dirichlet && k < pdw_reference_side_size(&space->reference); k++)
            if (pdw_space_face_node(space, f, k) >= 0)
                a.is_on_wall[pdw_space_face_node(space, f, k)] = true;
    }
    size_t most_links = 0;
    for (size_t k = 0; k < (size_t)space->mesh->element_count * space->reference.rim; k++)
        most_links += a.is_on_wall[space->rims[k]] ? space->reference.rim : 0;
    PDW_NEW(pool, matrix->links, most_links);

    memset(matrix->values, 0, pattern->starts[pattern->size] * matrix->parts * sizeof *matrix->values);
    memset(matrix->row_sums, 0, pattern->size * sizeof *matrix->row_sums);
    PDW_TRY(add_elements(&a, pole, beta, error));
    pdw_linings_add_diagonal(layout, beta, matrix->row_sums);
    set_diagonal(&a, beta);
    return PDW_OK;
}
