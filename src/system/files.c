#include "system/files.h"

#include "system/coefficient.h"
#include "system/matrix_market.h"

static double wavelet_at(void *function, double t) {
    return pdw_function_at(function, 0, 0, t);
}

static pdw_status read_matrix(const char *path, int size, pdw_sparse_matrix **matrix, pdw_error *error) {
    if (!path)
        return PDW_OK;
    PDW_TRY(pdw_sparse_matrix_read(path, matrix, error));
    return pdw_check_matrix(path, *matrix, size, error);
}

static pdw_status read_vector(pdw_stored_system *stored, const char *path, double **vector,
                              pdw_error *error) {
    if (!path)
        return PDW_OK;
    PDW_NEW(&stored->pool, *vector, stored->system.size);
    return pdw_market_read_vector(path, stored->system.size, *vector, error);
}

static pdw_status read_loads(const pdw_system_files *files, pdw_stored_system *stored, pdw_error *error) {
    pdw_load *loads = NULL;
    pdw_function *wavelets = NULL;
    PDW_NEW(&stored->pool, loads, files->load_count);
    PDW_NEW(&stored->pool, wavelets, files->load_count);
    for (int k = 0; k < files->load_count; k++) {
        double *shape = NULL;
        PDW_TRY(read_vector(stored, files->loads[k].vector, &shape, error));
        wavelets[k] = files->loads[k].wavelet;
        loads[k] = (pdw_load){shape, wavelet_at, &wavelets[k]};
    }
    stored->system.loads = loads;
    stored->system.load_count = files->load_count;
    return PDW_OK;
}

pdw_status pdw_stored_system_read(const pdw_system_files *files, pdw_stored_system **stored,
                                  pdw_error *error) {
    PDW_SCOPED(pdw_stored_system_destroy) pdw_stored_system *made = NULL;
    PDW_NEW_OBJECT(made);
    PDW_TRY(pdw_sparse_matrix_read(files->stiffness, &made->stiffness, error));
    const int size = pdw_sparse_matrix_size(made->stiffness);
    PDW_TRY(read_matrix(files->mass, size, &made->mass, error));
    PDW_TRY(read_matrix(files->damping, size, &made->damping, error));
    made->system = (pdw_system){.size = size,
                                .second_order = files->order == 2,
                                .mass.matrix = made->mass,
                                .damping.matrix = made->damping,
                                .stiffness.matrix = made->stiffness};
    PDW_TRY(read_vector(made, files->initial_x, &made->initial_x, error));
    PDW_TRY(read_vector(made, files->initial_v, &made->initial_v, error));
    PDW_TRY(read_loads(files, made, error));
    *stored = PDW_TAKE(made);
    return PDW_OK;
}

void pdw_stored_system_destroy(pdw_stored_system **stored) {
    if (!*stored)
        return;
    pdw_sparse_matrix_destroy(&(*stored)->stiffness);
    pdw_sparse_matrix_destroy(&(*stored)->mass);
    pdw_sparse_matrix_destroy(&(*stored)->damping);
    pdw_pool_clear(&(*stored)->pool);
    *stored = NULL;
}
