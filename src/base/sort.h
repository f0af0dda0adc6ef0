/* Comparisons for qsort. */
#ifndef PDW_BASE_SORT_H
#define PDW_BASE_SORT_H

#include <stdlib.h>

/* Of doubles. */
static inline int pdw_ascending(const void *one, const void *other) {
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

#endif
