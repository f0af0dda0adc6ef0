#include "linalg/exclusive.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void pdw_exclusive_begin(void) {
    pthread_mutex_lock(&lock);
}

void pdw_exclusive_end(void) {
    pthread_mutex_unlock(&lock);
}
