/* One thread at a time in the libraries that keep global state: MUMPS, and METIS inside CHOLMOD. Two MUMPS
 * instances that run at once give wrong results without an error. */
#ifndef PDW_LINALG_EXCLUSIVE_H
#define PDW_LINALG_EXCLUSIVE_H

/* These do not nest. */
void pdw_exclusive_begin(void);
void pdw_exclusive_end(void);

#endif
