/* 64-bit digests, which tell problems apart. They guard against accidents, not against forgery. */
#ifndef PDW_PROBLEM_DIGEST_H
#define PDW_PROBLEM_DIGEST_H

#include "base/function.h"
#include "padewave.h"

#include <stddef.h>
#include <stdint.h>

/* Starts at 0. The context of every function that a deck makes begins with its digest. */
typedef uint64_t pdw_digest;

void pdw_digest_word(pdw_digest *digest, uint64_t word);
void pdw_digest_numbers(pdw_digest *digest, size_t count, const double *numbers);
void pdw_digest_function(pdw_digest *digest, const pdw_function *function);

/* These two accept NULL. A file counts by its contents, not by its path. */
void pdw_digest_text(pdw_digest *digest, const char *text);
void pdw_digest_file(pdw_digest *digest, const char *path);

/* Adds each argument as a number. */
#define PDW_DIGEST(digest, ...)                                                                              \
    pdw_digest_numbers(digest, sizeof((double[]){__VA_ARGS__}) / sizeof(double), (double[]){__VA_ARGS__})

pdw_digest pdw_problem_fingerprint(const pdw_problem *problem);

#endif
