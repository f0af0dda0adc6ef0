/* Holding OpenBLAS to one thread. Its own threads would fight ours, and their number changes its rounding. */
#ifndef PDW_LINALG_BLAS_H
#define PDW_LINALG_BLAS_H

/* The setting belongs to the whole process, so holds are counted: they may nest, or overlap between threads,
 * and the last release restores what the first hold found. */
int pdw_blas_hold(void);
void pdw_blas_release(const int *hold);

/* Holds until the end of the scope; it belongs before a parallel region. */
#define PDW_SERIAL_BLAS()                                                                                    \
    __attribute__((cleanup(pdw_blas_release), unused)) const int pdw_blas_held = pdw_blas_hold()

#endif
