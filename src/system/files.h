/* A linear system from Matrix Market files, read once for any number of integrators. */
#ifndef PDW_SYSTEM_FILES_H
#define PDW_SYSTEM_FILES_H

#include "base/function.h"
#include "base/pool.h"

typedef struct {
    const char *vector;
    pdw_function wavelet; /* of t; its context must outlive the integrators */
} pdw_load_file;

/* Paths; all but `stiffness` may be NULL. */
typedef struct {
    int order; /* 1: M x' + K x = F; 2: M x'' + C x' + K x = F */
    const char *stiffness, *mass, *damping, *initial_x, *initial_v;
    int load_count;
    pdw_load_file *loads;
    const char *place;
} pdw_system_files;

/* Create an integrator from `system`, start it from the initial values, and destroy it before this. */
typedef struct {
    pdw_pool pool; /* owns this, the vectors and the loads */
    pdw_system system;
    double *initial_x, *initial_v;                 /* NULL if no file is named */
    pdw_sparse_matrix *stiffness, *mass, *damping; /* owned, and named in `system` */
} pdw_stored_system;

pdw_status pdw_stored_system_read(const pdw_system_files *files, pdw_stored_system **stored,
                                  pdw_error *error);
void pdw_stored_system_destroy(pdw_stored_system **stored);

#endif
