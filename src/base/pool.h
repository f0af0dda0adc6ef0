/* All allocation. A pool owns its blocks and frees them together: an object keeps one for its arrays, and a
 * function declares a scratch one. A pool serves one thread at a time. */
#ifndef PDW_BASE_POOL_H
#define PDW_BASE_POOL_H

#include "base/error.h"

#include <stddef.h>

/* Zero-initialise before use. It may be copied to a new home, and may lie in one of its own blocks. */
typedef struct {
    struct pdw_block *newest;
    size_t bytes; /* in live blocks */
} pdw_pool;

/* count * size zeroed bytes aligned to 64, or NULL on overflow or want of memory. Untouched pages cost
 * nothing. */
void *pdw_pool_alloc(pdw_pool *pool, size_t count, size_t size);

/* Moves `block` (or NULL) to one of the new size, zeroing what is added. On failure: NULL, and `block` stays.
 */
void *pdw_pool_resize(pdw_pool *pool, void *block, size_t count, size_t size);

/* Frees one block of this pool early; accepts NULL. */
void pdw_pool_release(pdw_pool *pool, void *block);

/* Frees every block. */
void pdw_pool_clear(pdw_pool *pool);

/* A formatted string owned by the pool, or NULL. */
char *pdw_pool_format(pdw_pool *pool, const char *format, ...) PDW_PRINTF(2, 3);

#define PDW_NO_MEMORY() PDW_RAISE(PDW_FAILED, "out of memory")

/* Declares a pool that is cleared when it leaves scope. */
#define PDW_SCRATCH(name) PDW_SCOPED(pdw_pool_clear) pdw_pool name = {0}

/* Points `pointer` at `count` zeroed items, or returns "out of memory" from the caller. */
#define PDW_NEW(pool, pointer, count)                                                                        \
    do {                                                                                                     \
        (pointer) = pdw_pool_alloc((pool), (size_t)(count), sizeof(__typeof__(*(pointer))));                 \
        if (!(pointer))                                                                                      \
            return PDW_NO_MEMORY();                                                                          \
    } while (0)

/* Makes room for `count` items in a growing array, which starts as NULL, or returns from the caller. */
#define PDW_RESERVE(pool, pointer, count)                                                                    \
    do {                                                                                                     \
        void *pdw_grown =                                                                                    \
            pdw_pool_reserve((pool), (pointer), (size_t)(count), sizeof(__typeof__(*(pointer))));            \
        if (!pdw_grown)                                                                                      \
            return PDW_NO_MEMORY();                                                                          \
        (pointer) = pdw_grown;                                                                               \
    } while (0)
void *pdw_pool_reserve(pdw_pool *pool, void *block, size_t count, size_t size);

/* Allocates a struct inside its own member `pool`; pdw_pool_clear(&object->pool) then frees all of it. */
#define PDW_NEW_OBJECT(object)                                                                               \
    do {                                                                                                     \
        pdw_pool pdw_own = {0};                                                                              \
        PDW_NEW(&pdw_own, object, 1);                                                                        \
        (object)->pool = pdw_own;                                                                            \
    } while (0)

#endif
