/* What a skeleton will cost the default solver, known before any mesh or analysis exists. */
#ifndef PDW_LINALG_ESTIMATE_H
#define PDW_LINALG_ESTIMATE_H

#include <stdbool.h>
#include <stddef.h>

/* For one pole. Doubles, so that absurd sizes do not overflow. */
typedef struct {
    double unknowns;
    double matrix_bytes; /* pattern and values, needed only while factoring */
    double factor_bytes;
    double factor_flops;  /* with assembly and checks counted as their equivalent */
    double solve_traffic; /* bytes streamed by one solve */
    double solve_flops;   /* per column */
} pdw_sparse_cost;

/* For a mesh of distinct quadrilaterals and a step of about a period. A uniform mesh needs far fewer bytes;
 * elements much smaller than a wavelength can double them. */
pdw_sparse_cost pdw_sparse_estimate(double elements, int order, bool is_complex);

/* What MUMPS holds for the same pole, over all ranks. It leaves nothing out, and shares nothing. */
double pdw_sparse_estimate_mumps_bytes(double elements, int order, bool is_complex);

#endif
