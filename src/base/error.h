/* Raising and passing on errors. A function that can fail returns pdw_status and takes `pdw_error *error`
 * last. */
#ifndef PDW_BASE_ERROR_H
#define PDW_BASE_ERROR_H

#include "padewave.h"

#define PDW_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Sets the message; `error` may be NULL. */
void pdw_error_set(pdw_error *error, const char *format, ...) PDW_PRINTF(2, 3);

/* Puts the place of a fault, such as "deck.yaml:12: ", before the message. */
void pdw_error_prefix(pdw_error *error, const char *format, ...) PDW_PRINTF(2, 3);

/* `return PDW_RAISE(PDW_BAD_INPUT, "order %d is above 20", order);` */
#define PDW_RAISE(status, ...) (pdw_error_set(error, __VA_ARGS__), (status))

/* Returns from the caller if the call fails. */
#define PDW_TRY(call)                                                                                        \
    do {                                                                                                     \
        const pdw_status pdw_tried = (call);                                                                 \
        if (pdw_tried != PDW_OK)                                                                             \
            return pdw_tried;                                                                                \
    } while (0)

/* The same, with a place such as "deck.yaml:12" before the message of bad input. */
#define PDW_TRY_AT(place, call)                                                                              \
    do {                                                                                                     \
        const pdw_status pdw_placed = (call);                                                                \
        if (pdw_placed == PDW_BAD_INPUT)                                                                     \
            pdw_error_prefix(error, "%s: ", (place));                                                        \
        if (pdw_placed != PDW_OK)                                                                            \
            return pdw_placed;                                                                               \
    } while (0)

/* States an invariant. Builds with CHECKS=1, which the sanitized tests are, stop where it does not hold. */
#ifdef PDW_CHECKS
#include <assert.h>
#define PDW_ASSERT(condition) assert(condition)
#else
#define PDW_ASSERT(condition) ((void)sizeof(condition))
#endif

/* Runs `destroy(&variable)` when the variable leaves scope, so that early returns do not leak. */
#define PDW_SCOPED(destroy) __attribute__((cleanup(destroy)))

/* Hands over a scoped pointer: `*out = PDW_TAKE(mesh);` leaves NULL in `mesh`. */
#define PDW_TAKE(pointer)                                                                                    \
    __extension__({                                                                                          \
        void *pdw_taken = (pointer);                                                                         \
        (pointer) = NULL;                                                                                    \
        pdw_taken;                                                                                           \
    })

#endif
