/* The part of condensation that no pole affects: each element's basis Q, and its matrices in that basis. */
#ifndef PDW_ACOUSTICS_IMPLICIT_BASIS_H
#define PDW_ACOUSTICS_IMPLICIT_BASIS_H

#include "acoustics/implicit/layout.h"
#include "acoustics/projection.h"

/* Fills the matrices, but for their inverses. */
pdw_status pdw_layout_fill(pdw_layout *layout, pdw_error *error);

/* These change the inner values in place, and leave the skeleton's alone. */

/* Q^T M^(1/2) on the fields of a state that has just been packed. */
pdw_status pdw_basis_from_nodal(const pdw_layout *layout, double *state, pdw_error *error);

/* M^(-1/2) Q on `count` fields that have just been unpacked. */
pdw_status pdw_basis_to_nodal(const pdw_layout *layout, int count, double *nodal, pdw_error *error);

/* Q^T M^(-1/2) on the weights of forces or functionals. */
pdw_status pdw_basis_from_dual(const pdw_layout *layout, pdw_projection *projection, pdw_error *error);

#endif
