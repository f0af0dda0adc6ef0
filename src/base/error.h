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
