#include "base/machine.h"

#include <limits.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

double pdw_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double pdw_processor_seconds(void) {
    struct timespec own;
    struct rusage others;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &own);
    getrusage(RUSAGE_CHILDREN, &others);
    return (double)(own.tv_sec + others.ru_utime.tv_sec + others.ru_stime.tv_sec) +
           1e-9 * (double)own.tv_nsec + 1e-6 * (double)(others.ru_utime.tv_usec + others.ru_stime.tv_usec);
}

/* The number after `label` at the start of a line of the file, or 0. */
static size_t number_in_file(const char *path, const char *label) {
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    size_t number = 0;
    char line[256];
    while (!number && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            number = strtoull(line + strlen(label), NULL, 10);
    fclose(file);
    return number;
}

size_t pdw_peak_memory(void) {
    /* ru_maxrss survives exec, so it can report the peak of the parent process. */
    size_t kilobytes = number_in_file("/proc/self/status", "VmHWM:");
    struct rusage usage;
    if (!kilobytes && getrusage(RUSAGE_SELF, &usage) == 0)
        kilobytes = (size_t)usage.ru_maxrss;
    return kilobytes * 1024;
}

size_t pdw_resident_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return number_in_file("/proc/self/status", "RssAnon:") * 1024;
}

static size_t resource_limit(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (size_t)limit.rlim_cur : 0;
}

size_t pdw_address_cap(void) {
    const size_t whole = resource_limit(RLIMIT_AS), data = resource_limit(RLIMIT_DATA);
    return whole && (!data || whole < data) ? whole : data;
}

/* Such a limit also counts what is mapped and never touched: libraries, stacks and OpenBLAS's buffers. */
static size_t usable_part(int resource, const char *counted) {
    const size_t cap = resource_limit(resource);
    if (!cap)
        return 0;
    const size_t mapped = 1024 * number_in_file("/proc/self/status", counted),
                 resident = 1024 * number_in_file("/proc/self/status", "VmRSS:"),
                 idle = mapped > resident ? mapped - resident : 0;
    return cap > idle ? cap - idle : 1;
}

/* The least limit of a group and those above it, or SIZE_MAX. */
static size_t limit_along(const char *mount, const char *folder, const char *group, const char *file) {
    size_t least = SIZE_MAX;
    for (int length = (int)strlen(group); length >= 0; length--) {
        char path[2 * PATH_MAX];
        if (group[length] && group[length] != '/')
            continue;
        snprintf(path, sizeof path, "%s%s%.*s/%s", mount, folder, length, group, file);
        const size_t limit = number_in_file(path, "");
        least = limit && limit < least ? limit : least;
    }
    return least;
}

size_t pdw_group_memory_limit(const char *memberships, const char *mount) {
    char line[PATH_MAX], unified[PATH_MAX] = "", legacy[PATH_MAX] = "";
    FILE *file = fopen(memberships, "re");
    while (file && fgets(line, sizeof line, file)) { /* number:controllers:group */
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && (!*controllers || strstr(controllers, "memory")))
            memcpy(*controllers ? legacy : unified, group, strlen(group) + 1);
    }
    if (file)
        fclose(file);
    const size_t first = limit_along(mount, "/memory", legacy, "memory.limit_in_bytes"),
                 second = limit_along(mount, "", unified, "memory.max");
    return first < second ? first : second;
}

size_t pdw_memory_limit(void) {
    const size_t caps[] = {pdw_group_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup"),
                           usable_part(RLIMIT_AS, "VmSize:"), usable_part(RLIMIT_DATA, "VmData:")};
    size_t least = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < sizeof caps / sizeof *caps; i++)
        if (caps[i] && caps[i] < least)
            least = caps[i];
    return least;
}

unsigned long pdw_flush_subnormals(void) {
    unsigned long mode = 0;
#if defined(__x86_64__)
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    mode = _mm_getcsr();
    _mm_setcsr((unsigned)mode | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    __asm__ volatile("msr fpcr, %0" : : "r"(mode | 1UL << 24));
#endif
    return mode;
}

void pdw_restore_float_mode(const unsigned long *mode) {
#if defined(__x86_64__)
    _mm_setcsr((unsigned)*mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(*mode));
#else
    (void)mode;
#endif
}
