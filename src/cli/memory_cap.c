#include "cli/memory_cap.h"

#include "base/machine.h"
#include "base/pool.h"

#include <malloc.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* OpenBLAS exports these without declaring them. A freed buffer stays mapped, for the next thread to ask. */
void *blas_memory_alloc(int position) __attribute__((weak));
void blas_memory_free(void *buffer) __attribute__((weak));

static const size_t BUFFER_BYTES = 129 << 20;

static pdw_status check_room(int buffers, pdw_error *error) {
    /* Some libraries abort if their first small allocations fail. */
    const size_t spare = 32 << 20, bytes = (size_t)buffers * BUFFER_BYTES + spare;
    void *trial =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial != MAP_FAILED && munmap(trial, bytes) == 0)
        return PDW_OK;
    return PDW_RAISE(PDW_FAILED,
                     "the memory cap of %.0f MB leaves no room for OpenBLAS, which maps %.0f MB for each "
                     "thread; raise ulimit -v or ulimit -d",
                     (double)pdw_address_cap() / 1e6, (double)BUFFER_BYTES / 1e6);
}

/* OpenBLAS's own threads take their buffers as it is loaded, and only the environment can prevent that. So
 * this runs before any library's constructor, where setenv has no effect yet, and starts the program again.
 */
static void restart_without_blas_threads(int argc, char **argv, char **environment) {
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    (void)argc;
    pdw_error error;
    if (pdw_address_cap() && check_room(1, &error) != PDW_OK) { /* version 0.3.29 takes one regardless */
        dprintf(STDERR_FILENO, "%s\n", error.message);
        _exit(PDW_FAILED);
    }
    if (!pdw_address_cap() || (*environment && strcmp(*environment, setting) == 0))
        return;
    size_t count = 0;
    while (environment[count])
        count++;
    char *changed[count + 2];
    changed[0] = setting;
    memcpy(changed + 1, environment, (count + 1) * sizeof *changed);
    execve("/proc/self/exe", argv, changed);
}

static void (*const before_libraries)(int, char **, char **)
    __attribute__((section(".preinit_array"), used)) = restart_without_blas_threads;

pdw_status pdw_cap_reserve(int threads, pdw_error *error) {
    static int reserved;
    if (!pdw_address_cap() || !blas_memory_alloc || threads <= reserved)
        return PDW_OK;
    PDW_TRY(check_room(threads - reserved, error));
    PDW_SCRATCH(scratch);
    void **buffers;
    PDW_NEW(&scratch, buffers, threads);
    for (int k = 0; k < threads; k++)
        buffers[k] = blas_memory_alloc(0);
    for (int k = 0; k < threads; k++)
        blas_memory_free(buffers[k]);
    reserved = threads;
    return PDW_OK;
}

pdw_status pdw_cap_fit_threads(pdw_error *error) {
    if (!pdw_address_cap())
        return PDW_OK;
    mallopt(M_ARENA_MAX, 1); /* each further arena would map 64 MB */
    const size_t fitting = pdw_address_cap() / 2 / BUFFER_BYTES, most = fitting ? fitting : 1;
    if ((size_t)omp_get_max_threads() > most) {
        fprintf(stderr, "warning: the memory cap of %.0f MB has room for only %zu of %d threads\n",
                (double)pdw_address_cap() / 1e6, most, omp_get_max_threads());
        omp_set_num_threads((int)most);
    }
    return pdw_cap_reserve(omp_get_max_threads(), error);
}
