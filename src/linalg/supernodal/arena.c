#include "linalg/supernodal/arena.h"

enum { FIRST_CHUNK = 64 << 10, LARGEST_CHUNK = 64 << 20 };

void *pdw_arena_take(pdw_arena *arena, size_t bytes) {
    if (!arena->next || bytes > arena->bytes_left) {
        size_t size = FIRST_CHUNK + arena->pool.bytes;
        size = size < LARGEST_CHUNK ? size : LARGEST_CHUNK;
        size = size > 4 * bytes ? size : 4 * bytes;
        char *chunk = pdw_pool_alloc(&arena->pool, size, 1);
        if (!chunk)
            return NULL;
        arena->next = chunk;
        arena->bytes_left = size;
    }
    arena->next += bytes;
    arena->bytes_left -= bytes;
    return arena->next - bytes;
}
