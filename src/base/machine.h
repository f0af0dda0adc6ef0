/* The clock, the memory and the floating-point mode of the machine. */
#ifndef PDW_BASE_MACHINE_H
#define PDW_BASE_MACHINE_H

#include <stddef.h>

/* Wall-clock seconds from an arbitrary origin. */
double pdw_seconds(void);

/* The processor time of this thread, and of the programs that the process has run to their end. */
double pdw_processor_seconds(void);

/* The most resident memory that this process has had. */
size_t pdw_peak_memory(void);

/* The resident memory that is not backed by files, once the allocator has given back what is free. */
size_t pdw_resident_memory(void);

/* The memory this process may use: the least of the RAM, its control group's limit and its resource limits.
 */
size_t pdw_memory_limit(void);

/* The least memory limit of a process's control groups, of either version, and of all the groups above them;
 * SIZE_MAX if there is none. `memberships` is a file like /proc/self/cgroup. */
size_t pdw_group_memory_limit(const char *memberships, const char *mount);

/* The lesser of `ulimit -v` and `ulimit -d` in bytes, or 0 if neither is set. */
size_t pdw_address_cap(void);

/* Makes the calling thread flush subnormal numbers to zero, and returns the mode to restore. Subnormals arise
 * ahead of every wavefront and in the decaying factors, and cost a hundred cycles each. */
unsigned long pdw_flush_subnormals(void);
void pdw_restore_float_mode(const unsigned long *mode);

/* Flushes subnormals until the end of the scope; it belongs at the top of each parallel region. */
#define PDW_FLUSH_SUBNORMALS()                                                                               \
    __attribute__((cleanup(pdw_restore_float_mode), unused)) const unsigned long pdw_float_mode =            \
        pdw_flush_subnormals()

#endif
