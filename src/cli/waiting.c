/* How long the program's OpenMP threads spin at a barrier before they sleep. libgomp's 300,000 turns last
 * milliseconds, which on a busy machine are taken from the very thread that is awaited. OpenBLAS's threads
 * spin longer still, from the moment that it is loaded.
 *
 * Neither has a call to set that. Each asks getenv as it is loaded, before setenv can have an effect, and
 * starting the program again would load every library twice. So the program has its own getenv, which
 * supplies a default. This file is no part of the library. */
#include <stdlib.h>
#include <string.h>

__attribute__((visibility("default"))) char *getenv(const char *name) {
    static char turns[] = "300", cycles[] = "20"; /* some microseconds; and 2^20 cycles in place of 2^26 */
    char *value = secure_getenv(name);
    return value                                                                      ? value
           : strcmp(name, "OPENBLAS_THREAD_TIMEOUT") == 0                             ? cycles
           : strcmp(name, "GOMP_SPINCOUNT") == 0 && !secure_getenv("OMP_WAIT_POLICY") ? turns
                                                                                      : NULL;
}
