/* cmocka, and the assertions that every test uses. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include "base/error.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))

/* fail_msg does not return, but only abort() tells the static analyser so. */
#define require(condition, ...)                                                                              \
    do {                                                                                                     \
        if (!(condition)) {                                                                                  \
            fail_msg(__VA_ARGS__);                                                                           \
            abort();                                                                                         \
        }                                                                                                    \
    } while (0)

/* These two need a `pdw_error error` in scope, whose address the call takes. */
#define assert_ok(call) require((call) == PDW_OK, "%s", error.message)
#define assert_raises(status, text, call)                                                                    \
    do {                                                                                                     \
        assert_int_equal((call), (status));                                                                  \
        require(strstr(error.message, (text)), "'%s' is not in: %s", (text), error.message);                 \
    } while (0)

#define assert_below(value, bound)                                                                           \
    do {                                                                                                     \
        const double checked = (value);                                                                      \
        require(checked <= (bound), "%s = %.6g is above %.6g", #value, checked, (double)(bound));            \
    } while (0)

#define assert_near(value, expected, tolerance)                                                              \
    do {                                                                                                     \
        const double checked = (value);                                                                      \
        require(fabs(checked - (expected)) <= (tolerance), "%s = %.17g, not %.17g", #value, checked,         \
                (double)(expected));                                                                         \
    } while (0)

#endif
