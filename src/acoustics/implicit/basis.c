#include "acoustics/implicit/basis.h"

#include "acoustics/element.h"
#include "acoustics/implicit/kernels.h"
#include "base/machine.h"
#include "linalg/blas.h"

#include <lapacke.h>
#include <math.h>
#include <omp.h>

/* One thread's room. Matrices are by columns. */
typedef struct {
    double *stiffness; /* [size][size], by slots */
    double *reflectors, *diagonal, *off_diagonal, *tau, *lapack;
    int lapack_size;
} bench;

static pdw_status make_benches(pdw_pool *pool, const pdw_reference *reference, bench **benches,
                               pdw_error *error) {
    PDW_NEW(pool, *benches, omp_get_max_threads());
    for (bench *b = *benches; b < *benches + omp_get_max_threads(); b++) {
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
 * w^T. */
static void reduce(const pdw_reference *reference, const pdw_shape *shape, bench *b, double *reflectors) {
    const int size = reference->size, inner = reference->inner;
    pdw_stiffness_matrix(reference, shape->metric, shape->mass, b->stiffness);
    if (!inner)
        return;
    double *block = b->stiffness + reference->rim * (size + 1);
    LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', inner, block, size, b->diagonal, b->off_diagonal + 1, b->tau,
                        b->lapack, b->lapack_size);
    for (int k = 0; k + 1 < inner; k++) {
        const double scale = sqrt(b->tau[k]);
        *reflectors++ = scale;
        for (int i = k + 2; i < inner; i++)
            *reflectors++ = scale * block[k * size + i];
    }
}

static void scale_by_mass(const pdw_basis *basis, bool divide, double *values) {
    const pdw_reference *reference = basis->reference;
    for (int i = 0; i < reference->inner; i++) {
        const double root = sqrt(basis->shape->mass[reference->point_of_slot[reference->rim + i]]);
        values[i] = divide ? values[i] / root : values[i] * root;
    }
}

static void rotate(const pdw_basis *basis, bool transposed, double *values) {
    if (basis->reflectors)
        basis->reflect(basis->reference->inner, basis->reflectors, transposed, values);
}

void pdw_basis_from_nodal(const pdw_basis *basis, double *values) {
    scale_by_mass(basis, false, values);
    rotate(basis, true, values);
}

void pdw_basis_to_nodal(const pdw_basis *basis, double *values) {
    rotate(basis, false, values);
    scale_by_mass(basis, true, values);
}

void pdw_basis_from_dual(const pdw_basis *basis, double *values) {
    scale_by_mass(basis, true, values);
    rotate(basis, true, values);
}

static void fill_terms(const pdw_layout *layout, const pdw_panel *panel, int lane) {
    const pdw_reference *reference = &layout->space->reference;
    const int count = 2 + panel->mechanisms;
    for (int i = 0; i < (panel->direct ? reference->inner : 1); i++) {
        const int point = panel->direct ? reference->point_of_slot[reference->rim + i] : 0;
        const pdw_diagonal diagonal = pdw_shape_diagonal(layout->space, panel->shapes[lane], point);
        double terms[2 + PDW_MAX_MECHANISMS] = {diagonal.friction / diagonal.mass,
                                                diagonal.spring / diagonal.mass};
        for (int l = 0; l < panel->mechanisms; l++)
            terms[2 + l] = diagonal.memory[l] / diagonal.mass;
        pdw_panel_deal(panel, lane, layout->lanes, count, terms, 1,
                       panel->terms + (size_t)i * count * layout->lanes);
    }
}

static void fill_plain(const pdw_layout *layout, const pdw_panel *panel, int lane, bench *b,
                       double *reflectors) {
    const pdw_reference *reference = &layout->space->reference;
    const int size = reference->size, rim = reference->rim, inner = reference->inner, lanes = layout->lanes,
              width = panel->width;
    reduce(reference, panel->shapes[lane], b, reflectors);
    if (inner)
        LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'T', inner, rim, b->stiffness + rim * (size + 1),
                            size, b->tau, b->stiffness + rim, size, b->lapack, b->lapack_size);
    for (int i = 0; i < inner; i++) {
        pdw_panel_deal(panel, lane, lanes, 2, (double[]){b->diagonal[i], b->off_diagonal[i]}, 1,
                       panel->tridiagonal + 2 * i * lanes);
        pdw_panel_deal(panel, lane, width, rim, b->stiffness + rim + i, size,
                       panel->coupling + i * rim * width);
    }
    for (int i = 0; i < rim; i++)
        pdw_panel_deal(panel, lane, width, i + 1, b->stiffness + i, size,
                       panel->rim_stiffness + i * (i + 1) / 2 * width);
}

static void fill_lane(const pdw_layout *layout, const pdw_panel *panel, int lane, bench *b) {
    const pdw_reference *reference = &layout->space->reference;
    pdw_basis basis = {reference, panel->shapes[lane], NULL, layout->kernels->reflect};
    fill_terms(layout, panel, lane);
    if (panel->direct) {
        pdw_panel_deal(panel, lane, layout->lanes, 3 * reference->size, basis.shape->metric, 1,
                       panel->metric);
        if (panel->damped)
            pdw_panel_deal(panel, lane, layout->lanes, 2 * reference->size, basis.shape->damping, 1,
                           panel->damping);
    } else {
        double *reflectors =
            panel->reflectors ? panel->reflectors + lane * pdw_reflector_count(reference) : b->reflectors;
        fill_plain(layout, panel, lane, b, reflectors);
        basis.reflectors = reflectors;
    }
    double unit[PDW_MAX_ELEMENT_NODES];
    for (int i = 0; i < reference->inner; i++)
        unit[i] = 1;
    pdw_basis_from_nodal(&basis, unit);
    pdw_panel_deal(panel, lane, layout->lanes, reference->inner, unit, 1, panel->unit);
}

pdw_status pdw_layout_fill(pdw_layout *layout, pdw_error *error) {
    PDW_SCRATCH(scratch);
    bench *benches;
    PDW_TRY(make_benches(&scratch, &layout->space->reference, &benches, error));
    PDW_SERIAL_BLAS();
#pragma omp parallel if (layout->panel_count > 1)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(dynamic)
        for (int p = 0; p < layout->panel_count; p++)
            for (int lane = 0; lane < layout->panels[p].shape_count; lane++)
                fill_lane(layout, &layout->panels[p], lane, &benches[omp_get_thread_num()]);
    }
    return PDW_OK;
}

/* A basis that was not kept is computed again, by the same operations and so to the same bits. */
static pdw_basis basis_of(const pdw_layout *layout, const pdw_panel *panel, int lane, bench *b) {
    const pdw_reference *reference = &layout->space->reference;
    pdw_basis basis = {reference, panel->shapes[lane], NULL, layout->kernels->reflect};
    if (panel->reflectors) {
        basis.reflectors = panel->reflectors + (panel->width > 1 ? lane : 0) * pdw_reflector_count(reference);
    } else if (!panel->direct) {
        reduce(reference, basis.shape, b, b->reflectors);
        basis.reflectors = b->reflectors;
    }
    return basis;
}

pdw_status pdw_layout_visit(const pdw_layout *layout, const bool *wanted, pdw_basis_visitor *visit,
                            void *context, pdw_error *error) {
    PDW_SCRATCH(scratch);
    bench *benches;
    PDW_TRY(make_benches(&scratch, &layout->space->reference, &benches, error));
    PDW_SERIAL_BLAS();
#pragma omp parallel if (layout->threaded)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(dynamic, 2)
        for (int b = 0; b < layout->batch_count; b++) {
            const pdw_batch *batch = &layout->batches[b];
            for (int lane = 0; lane < batch->count; lane++) {
                if (wanted && !wanted[batch->elements[lane]])
                    continue;
                const pdw_basis basis = basis_of(layout, batch->panel, lane, &benches[omp_get_thread_num()]);
                visit(context, batch->elements[lane], &basis);
            }
        }
    }
    return PDW_OK;
}
