#include "acoustics/implicit/basis.h"

#include "acoustics/element.h"
#include "acoustics/implicit/kernels.h"
#include "base/machine.h"
#include "linalg/blas.h"

#include <lapacke.h>
#include <math.h>
#include <omp.h>

/* One thread's work space. Matrices are by columns. */
typedef struct {
    double *stiffness; /* [size][size], by slots */
    double *reflectors, *diagonal, *off_diagonal, *tau, *lapack;
    int lapack_size;
} workspace;

static pdw_status make_workspaces(pdw_pool *pool, const pdw_reference *reference, workspace **workspaces,
                                  pdw_error *error) {
    PDW_NEW(pool, *workspaces, omp_get_max_threads());
    for (workspace *b = *workspaces; b < *workspaces + omp_get_max_threads(); b++) {
        b->lapack_size = 64 * (reference->size + 65);
        PDW_NEW(pool, b->stiffness, reference->size * reference->size);
        PDW_NEW(pool, b->reflectors, pdw_reflector_count(reference));
        PDW_NEW(pool, b->diagonal, reference->inner);
        PDW_NEW(pool, b->off_diagonal, reference->inner + 1);
        PDW_NEW(pool, b->tau, reference->inner);
        PDW_NEW(pool, b->lapack, b->lapack_size);
    }
    return PDW_OK;
}

/* Leaves K_bb and M^(-1/2) K_ib in b->stiffness, T in the diagonals, and Q as a product of reflections I - w
 * w^T. Returns whether LAPACK succeeded. */
static bool reduce(const pdw_reference *reference, const pdw_coefficients *coefficients, workspace *b,
                   double *reflectors) {
    const int size = reference->size, inner = reference->inner;
    pdw_stiffness_matrix(reference, coefficients->metric, coefficients->mass, b->stiffness);
    if (!inner)
        return true;
    double *block = b->stiffness + reference->rim * (size + 1);
    if (LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', inner, block, size, b->diagonal, b->off_diagonal + 1,
                            b->tau, b->lapack, b->lapack_size))
        return false;
    for (int k = 0; k + 1 < inner; k++) {
        const double scale = sqrt(b->tau[k]);
        *reflectors++ = scale;
        for (int i = k + 2; i < inner; i++)
            *reflectors++ = scale * block[k * size + i];
    }
    return true;
}

typedef enum { FROM_NODAL, TO_NODAL, FROM_DUAL } direction;

/* One element's change of basis. */
typedef struct {
    const pdw_layout *layout;
    const double *mass, *reflectors; /* the last is NULL for Q = I */
} basis;

/* On inner values that are `stride` apart. */
static void change_basis(const basis *q, direction way, size_t stride, double *values) {
    const pdw_reference *reference = &q->layout->space->reference;
    double z[PDW_MAX_ELEMENT_NODES], roots[PDW_MAX_ELEMENT_NODES];
    for (int i = 0; i < reference->inner; i++) {
        const double root = roots[i] = sqrt(q->mass[reference->point_of_slot[reference->rim + i]]),
                     x = values[i * stride];
        z[i] = way == TO_NODAL ? x : way == FROM_NODAL ? x * root : x / root;
    }
    if (q->reflectors)
        q->layout->kernels->reflect(reference->inner, q->reflectors, way != TO_NODAL, z);
    for (int i = 0; i < reference->inner; i++)
        values[i * stride] = way == TO_NODAL ? z[i] / roots[i] : z[i];
}

static void fill_terms(const pdw_layout *layout, const pdw_matrix_set *set, int lane) {
    const pdw_reference *reference = &layout->space->reference;
    const int count = 2 + set->mechanisms;
    for (int i = 0; i < (set->direct ? reference->inner : 1); i++) {
        const int point = set->direct ? reference->point_of_slot[reference->rim + i] : 0;
        const pdw_diagonal diagonal = pdw_coefficients_diagonal(layout->space, set->distinct[lane], point);
        double terms[2 + PDW_MAX_MECHANISMS] = {diagonal.friction / diagonal.mass,
                                                diagonal.spring / diagonal.mass};
        for (int l = 0; l < set->mechanisms; l++)
            terms[2 + l] = diagonal.memory[l] / diagonal.mass;
        pdw_fill_lane(set, lane, layout->batching.lanes, count, terms, 1,
                      set->terms + (size_t)i * count * layout->batching.lanes);
    }
}

static bool fill_plain(const pdw_layout *layout, const pdw_matrix_set *set, int lane, workspace *b,
                       double *reflectors) {
    const pdw_reference *reference = &layout->space->reference;
    const int size = reference->size, rim = reference->rim, inner = reference->inner,
              lanes = layout->batching.lanes, width = set->width;
    if (!reduce(reference, set->distinct[lane], b, reflectors))
        return false;
    if (inner &&
        LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'T', inner, rim, b->stiffness + rim * (size + 1),
                            size, b->tau, b->stiffness + rim, size, b->lapack, b->lapack_size))
        return false;
    for (int i = 0; i < inner; i++) {
        pdw_fill_lane(set, lane, lanes, 2, (double[]){b->diagonal[i], b->off_diagonal[i]}, 1,
                      set->tridiagonal + 2 * i * lanes);
        pdw_fill_lane(set, lane, width, rim, b->stiffness + rim + i, size, set->coupling + i * rim * width);
    }
    for (int i = 0; i < rim; i++)
        pdw_fill_lane(set, lane, width, i + 1, b->stiffness + i, size,
                      set->rim_stiffness + i * (i + 1) / 2 * width);
    return true;
}

static bool fill_matrices(const pdw_layout *layout, const pdw_matrix_set *set, int lane, workspace *b) {
    const pdw_reference *reference = &layout->space->reference;
    double *reflectors = NULL, unit[PDW_MAX_ELEMENT_NODES];
    fill_terms(layout, set, lane);
    if (set->direct) {
        pdw_fill_lane(set, lane, layout->batching.lanes, 3 * reference->size, set->distinct[lane]->metric, 1,
                      set->metric);
        if (set->damped)
            pdw_fill_lane(set, lane, layout->batching.lanes,
                          pdw_space_damping_rows(layout->space) * reference->size,
                          set->distinct[lane]->damping, 1, set->damping);
    } else {
        reflectors =
            set->reflectors ? set->reflectors + lane * pdw_reflector_count(reference) : b->reflectors;
        if (!fill_plain(layout, set, lane, b, reflectors))
            return false;
    }
    for (int i = 0; i < reference->inner; i++)
        unit[i] = 1;
    change_basis(&(basis){layout, set->distinct[lane]->mass, reflectors}, FROM_NODAL, 1, unit);
    pdw_fill_lane(set, lane, layout->batching.lanes, reference->inner, unit, 1, set->unit);
    return true;
}

/* The vectors to change: `count` fields, or for FROM_DUAL the rows. */
typedef struct {
    direction way;
    int count;
    double *fields;
    pdw_projection *rows;
} change;

/* A basis that was not kept is computed again, by the same operations and so to the same bits. */
static bool change_element(const pdw_layout *layout, const change *job, int place, workspace *b) {
    const pdw_space *space = layout->space;
    const size_t *starts = job->rows ? job->rows->starts + place : (size_t[]){0, job->count},
                 lanes = layout->batching.lanes;
    const pdw_matrix_set *set = &layout->sets[layout->set_of[place / lanes]];
    const int own = set->width > 1 ? place % layout->batching.lanes : 0;
    basis q = {layout, set->distinct[own]->mass, set->direct ? NULL : b->reflectors};
    if (set->reflectors)
        q.reflectors = set->reflectors + own * pdw_reflector_count(&space->reference);
    else if (!set->direct && starts[1] > starts[0] &&
             !reduce(&space->reference, set->distinct[own], b, b->reflectors))
        return false;
    const size_t nodal =
        space->skeleton_count +
        (size_t)layout->batching.batches[place / lanes].elements[place % lanes] * space->reference.inner;
    for (size_t k = starts[0]; k < starts[1]; k++)
        if (job->rows)
            change_basis(&q, FROM_DUAL, 1, job->rows->blocks[k].weights);
        else if (job->way == TO_NODAL)
            change_basis(&q, TO_NODAL, 1, job->fields + k * space->node_count + nodal);
        else
            change_basis(&q, FROM_NODAL, lanes,
                         job->fields + k * layout->batching.field_size +
                             pdw_batching_inner(&layout->batching, place));
    return true;
}

/* Changes the vectors of every element or, with no job, fills the matrices. */
static pdw_status run(const pdw_layout *layout, const change *job, pdw_error *error) {
    PDW_SCRATCH(scratch);
    workspace *workspaces;
    PDW_TRY(make_workspaces(&scratch, &layout->space->reference, &workspaces, error));
    bool is_done = true;
    PDW_SERIAL_BLAS();
#pragma omp parallel reduction(& : is_done) if (job ? pdw_layout_is_threaded(layout, 1) : layout->set_count > 1)
    {
        PDW_FLUSH_SUBNORMALS();
        workspace *own = &workspaces[omp_get_thread_num()];
#pragma omp for schedule(dynamic, job ? 2 : 1)
        for (int k = 0; k < (job ? layout->batching.batch_count : layout->set_count); k++)
            for (int lane = 0;
                 lane < (job ? layout->batching.batches[k].count : layout->sets[k].distinct_count); lane++)
                is_done &= job ? change_element(layout, job, k * layout->batching.lanes + lane, own)
                               : fill_matrices(layout, &layout->sets[k], lane, own);
    }
    return is_done ? PDW_OK : PDW_RAISE(PDW_FAILED, "LAPACK could not reduce an element's stiffness matrix");
}

pdw_status pdw_layout_fill(pdw_layout *layout, pdw_error *error) {
    return run(layout, NULL, error);
}

pdw_status pdw_basis_from_nodal(const pdw_layout *layout, double *state, pdw_error *error) {
    return run(layout, &(change){FROM_NODAL, PDW_FIELD_Z + layout->space->relaxation.count, state}, error);
}

pdw_status pdw_basis_to_nodal(const pdw_layout *layout, int count, double *nodal, pdw_error *error) {
    return run(layout, &(change){TO_NODAL, count, nodal}, error);
}

pdw_status pdw_basis_from_dual(const pdw_layout *layout, pdw_projection *projection, pdw_error *error) {
    return projection->block_count ? run(layout, &(change){FROM_DUAL, .rows = projection}, error) : PDW_OK;
}
