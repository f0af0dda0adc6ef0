#include "linalg/blas.h"

#include <cblas.h>
#include <pthread.h>

/* A shared lock on OpenBLAS's thread count, which is global and so cannot be guarded by anything less. */
static struct {
    pthread_mutex_t mutex;
    int holders, threads_before;
} lock = {.mutex = PTHREAD_MUTEX_INITIALIZER};

int pdw_blas_hold(void) {
    pthread_mutex_lock(&lock.mutex);
    if (lock.holders++ == 0) {
        /* The OpenMP build is serial in our parallel regions anyway, and setting its count would set ours. */
        lock.threads_before = openblas_get_parallel() == OPENBLAS_OPENMP ? 1 : openblas_get_num_threads();
        if (lock.threads_before > 1)
            openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&lock.mutex);
    return 1;
}

void pdw_blas_release(const int *hold) {
    pthread_mutex_lock(&lock.mutex);
    lock.holders -= *hold;
    if (lock.holders == 0 && lock.threads_before > 1)
        openblas_set_num_threads(lock.threads_before);
    pthread_mutex_unlock(&lock.mutex);
}
