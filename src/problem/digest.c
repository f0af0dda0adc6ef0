#include "problem/digest.h"

#include <endian.h>
#include <stdio.h>
#include <string.h>

/* One round of SplitMix64 (Steele, Lea and Flood, 2014): a bijection, so changing one word always shows. */
void pdw_digest_word(pdw_digest *digest, uint64_t word) {
    uint64_t z = (*digest ^ word) + 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    *digest = z ^ z >> 31;
}

static void add_bytes(pdw_digest *digest, const char *bytes, size_t size) {
    pdw_digest_word(digest, size);
    for (size_t i = 0; i < size; i += 8) {
        uint64_t word = 0;
        memcpy(&word, bytes + i, size - i < 8 ? size - i : 8);
        pdw_digest_word(digest, le64toh(word));
    }
}

void pdw_digest_numbers(pdw_digest *digest, size_t count, const double *numbers) {
    pdw_digest_word(digest, count);
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        if (numbers[i] != 0) /* -0 counts as 0 */
            memcpy(&word, &numbers[i], sizeof word);
        pdw_digest_word(digest, word);
    }
}

void pdw_digest_function(pdw_digest *digest, const pdw_function *function) {
    if (function->evaluate)
        pdw_digest_word(digest, *(const pdw_digest *)function->context);
    else
        pdw_digest_numbers(digest, 1, &function->constant);
}

void pdw_digest_text(pdw_digest *digest, const char *text) {
    add_bytes(digest, text, text ? strlen(text) : 0);
}

void pdw_digest_file(pdw_digest *digest, const char *path) {
    FILE *file = path ? fopen(path, "rbe") : NULL;
    pdw_digest_word(digest, file != NULL);
    if (!file)
        return;
    char block[16384];
    for (size_t size = sizeof block; size == sizeof block;) {
        size = fread(block, 1, sizeof block, file);
        add_bytes(digest, block, size);
    }
    fclose(file);
}
