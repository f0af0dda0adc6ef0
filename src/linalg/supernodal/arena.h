/* Memory handed out in order from a few chunks of growing size, for data whose total is not known ahead. */
#ifndef PDW_LINALG_SUPERNODAL_ARENA_H
#define PDW_LINALG_SUPERNODAL_ARENA_H

#include "base/pool.h"

/* Zero-initialise before use, and free by clearing the pool. */
typedef struct pdw_arena {
    pdw_pool pool;
    char *next;
    size_t bytes_left; /* at `next` */

} pdw_arena;

/* The next bytes, or NULL for want of memory. Chunks are aligned to 64. */
void *pdw_arena_take(pdw_arena *arena, size_t bytes);

#endif
