/* The branches of problem/lining.h at the nodes of walls. Each holds two values,
 *
 *     Q' = V        V' + damping V + square Q = U,
 *
 * and adds weight gain (V + s Q) to the left side of the node's equation in space.h, where s is the damping
 * along the wall if that runs through a layer. They belong to a face, and so to one rank. A solve eliminates
 * them node by node. A shot's values are [point][branch][Q, V], at the end of its state in either form. */
#ifndef PDW_ACOUSTICS_IMPLICIT_LININGS_H
#define PDW_ACOUSTICS_IMPLICIT_LININGS_H

#include "acoustics/implicit/kernels.h"

/* Adds their part of beta^2 M + beta C + G to diagonal[free node]. */
void pdw_linings_add_diagonal(const pdw_layout *layout, double complex beta, double complex *diagonal);

/* In a pass: updates the branches, before the nodes' P is; and adds to the next right-hand sides. */
void pdw_linings_finish(const pdw_pass *pass);
void pdw_linings_start(const pdw_pass *pass);

/* Of one shot's state, outside the layers. */
double pdw_linings_energy(const pdw_layout *layout, const double *state);

#endif
