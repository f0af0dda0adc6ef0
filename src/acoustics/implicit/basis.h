/* The part of condensation that no pole affects: each element's basis Q, and its matrices in that basis. */
#ifndef PDW_ACOUSTICS_IMPLICIT_BASIS_H
#define PDW_ACOUSTICS_IMPLICIT_BASIS_H

#include "acoustics/implicit/layout.h"

/* Fills the panels, but for their inverses. */
pdw_status pdw_layout_fill(pdw_layout *layout, pdw_error *error);

/* Between the nodal values of one element's inner nodes and their coordinates z. */
typedef struct {
    const pdw_reference *reference;
    const pdw_shape *shape;
    const double *reflectors; /* NULL for Q = I */
    void (*reflect)(int size, const double *reflectors, bool transposed, double *values);
} pdw_basis;

void pdw_basis_from_nodal(const pdw_basis *basis, double *values); /* Q^T M^(1/2) */
void pdw_basis_to_nodal(const pdw_basis *basis, double *values);   /* M^(-1/2) Q */
void pdw_basis_from_dual(const pdw_basis *basis,
                         double *values); /* Q^T M^(-1/2), for forces and functionals */

/* Calls `visit` from several threads, once for each element that `wanted` marks (NULL: for all). */
typedef void pdw_basis_visitor(void *context, int element, const pdw_basis *basis);
pdw_status pdw_layout_visit(const pdw_layout *layout, const bool *wanted, pdw_basis_visitor *visit,
                            void *context, pdw_error *error);

#endif
