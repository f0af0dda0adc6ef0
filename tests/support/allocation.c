#include "tests/support/allocation.h"

#include "tests/support/check.h"

#include <stdatomic.h>

/* The linker's --wrap fixes these symbols. */
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *wrapped_calloc(size_t count, size_t size) __asm__("__wrap_calloc");

static atomic_long made;
static long doomed = -1;

void *wrapped_calloc(size_t count, size_t size) {
    return made++ == doomed ? NULL : real_calloc(count, size);
}

long allocation_count(void) {
    return made;
}

void fail_each_allocation(pdw_status (*attempt)(void *context, pdw_error *error), void *context) {
    for (long nth = 0;; nth++) {
        pdw_error error = {{0}};
        const long target = made + nth;
        doomed = target;
        const pdw_status status = attempt(context, &error);
        doomed = -1;
        if (made <= target) {
            assert_ok(status);
            assert_true(nth > 0);
            return;
        }
        require(status == PDW_FAILED && strstr(error.message, "memory"),
                "allocation %ld failed: status %d, '%s'", nth, status, error.message);
    }
}
