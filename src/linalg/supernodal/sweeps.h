/* The two sweeps of a solve, a task at a time. */
#ifndef PDW_LINALG_SUPERNODAL_SWEEPS_H
#define PDW_LINALG_SUPERNODAL_SWEEPS_H

#include "base/simd.h"
#include "linalg/supernodal/factor.h"

/* Vectors are laid out [row][part][padded], like x but for the padding. */
typedef struct {
    const pdw_tiled_factor *factor;
    int columns;
    int padded;      /* 1 for one column, or else whole registers */
    double *vectors; /* each front's, at its slot */
    double *middle;  /* D^-1 L^-1 S x, by pivot row */
    double *floors;  /* by column: values up to this are taken for zero */
    bool *quiet;     /* by front: all is zero in its subtree, as it is ahead of a wavefront */
} pdw_factor_sweep;

typedef struct {
    int lanes;
    /* Raises largest[column] to the largest part of S x among unknowns begin to end. */
    void (*measure)(const pdw_factor_sweep *sweep, const double *x, int begin, int end, double *largest);
    void (*forward)(const pdw_factor_sweep *sweep, pdw_task task, const double *x);
    void (*backward)(const pdw_factor_sweep *sweep, pdw_task task, double *x);
} pdw_factor_sweep_kernels;

PDW_SIMD_DECLARE(pdw_factor_sweep_kernels, pdw_factor_sweeps);

#endif
