#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#endif

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

/* Lies just before the bytes handed out. */
struct pdw_block {
    struct pdw_block *older, *newer;
    void *allocation;
    size_t bytes;
};

static struct pdw_block *header_of(void *block) {
    return (struct pdw_block *)block - 1;
}

/* Small pages cost a fault for every 4 KB, which is a third of a short implicit run. This is only advice. */
static void ask_for_huge_pages(char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise(block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

void *pdw_pool_alloc(pdw_pool *pool, size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size)
        return NULL;
    const size_t bytes = count * size;
    char *allocation = calloc(1, sizeof(struct pdw_block) + ALIGNMENT + bytes);
    if (!allocation)
        return NULL;
    char *block = allocation + sizeof(struct pdw_block);
    const size_t padding = -(uintptr_t)block % ALIGNMENT;
    block += padding;
    ask_for_huge_pages(block, bytes);
    ASAN_POISON_MEMORY_REGION(block + bytes, ALIGNMENT - padding);

    struct pdw_block *header = header_of(block);
    *header = (struct pdw_block){.older = pool->newest, .allocation = allocation, .bytes = bytes};
    if (pool->newest)
        pool->newest->newer = header;
    pool->newest = header;
    pool->bytes += bytes;
    return block;
}

void pdw_pool_release(pdw_pool *pool, void *block) {
    if (!block)
        return;
    struct pdw_block *header = header_of(block);
    if (header->older)
        header->older->newer = header->newer;
    if (header->newer)
        header->newer->older = header->older;
    else
        pool->newest = header->older;
    pool->bytes -= header->bytes;
    free(header->allocation);
}

void *pdw_pool_resize(pdw_pool *pool, void *block, size_t count, size_t size) {
    void *moved = pdw_pool_alloc(pool, count, size);
    if (moved && block) {
        const size_t old_bytes = header_of(block)->bytes;
        memcpy(moved, block, old_bytes < count * size ? old_bytes : count * size);
        pdw_pool_release(pool, block);
    }
    return moved;
}

void *pdw_pool_reserve(pdw_pool *pool, void *block, size_t count, size_t size) {
    const size_t capacity = block ? header_of(block)->bytes / size : 0;
    if (block && count <= capacity)
        return block;
    return pdw_pool_resize(pool, block, count > 2 * capacity ? count : 2 * capacity, size);
}

void pdw_pool_clear(pdw_pool *pool) {
    struct pdw_block *header = pool->newest;
    *pool = (pdw_pool){0};
    while (header) {
        struct pdw_block *older = header->older;
        free(header->allocation);
        header = older;
    }
}

char *pdw_pool_format(pdw_pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : pdw_pool_alloc(pool, (size_t)length + 1, 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}
