#include "linalg/supernodal/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, LARGEST_CHUNK = 64 << 20 };

static bool add_chunk(pdw_arena *arena, size_t least) {
    size_t size = arena->chunk < LARGEST_CHUNK ? arena->chunk : LARGEST_CHUNK;
    size = size > least ? size : least;
    const bool huge = size >= HUGE_PAGE / 2;
    if (huge)
        size += -size % HUGE_PAGE;
    char *chunk = pdw_pool_alloc(&arena->pool, size + (huge ? HUGE_PAGE : 0), 1);
    if (!chunk)
        return false;
    if (huge) {
        chunk += -(uintptr_t)chunk % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
        madvise(chunk, size, MADV_HUGEPAGE);
#endif
    }
    arena->next = chunk;
    arena->room = size;
    arena->chunk = 2 * size;
    return true;
}

void *pdw_arena_take(pdw_arena *arena, size_t bytes) {
    if ((!arena->next || bytes > arena->room) && !add_chunk(arena, bytes))
        return NULL;
    arena->next += bytes;
    arena->room -= bytes;
    return arena->next - bytes;
}
