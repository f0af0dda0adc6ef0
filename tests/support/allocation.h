/* Failing each of the project's allocations in turn. Under ASan this also finds leaks on the error paths. */
#ifndef TESTS_SUPPORT_ALLOCATION_H
#define TESTS_SUPPORT_ALLOCATION_H

#include "base/error.h"

/* Runs `attempt` with its first allocation failing, then its second, and so on: it must report a want of
 * memory each time, and succeed once nothing fails. */
void fail_each_allocation(pdw_status (*attempt)(void *context, pdw_error *error), void *context);

/* How many allocations the project's code has made so far. */
long allocation_count(void);

#endif
