/* From a deck, the YAML text that docs/deck.md describes, to a problem. */
#ifndef PDW_INPUT_DECK_H
#define PDW_INPUT_DECK_H

#include "problem/problem.h"

typedef struct {
    int override_count;
    const char *const *overrides; /* each "KEY.PATH=YAML", applied before the deck is checked */
    const pdw_arrays *arrays;     /* for the key `array`; may be NULL */
    bool allow_geo_commands;
    /* If set, the deck gives only shots, receivers and outputs; the rest is borrowed from this problem. */
    const pdw_problem *base;
} pdw_deck_options;

/* `path` names the deck in messages, and gives the folder of the files that it names. `warnings` may be NULL.
 */
pdw_status pdw_deck_parse(const char *path, const char *bytes, size_t size, const pdw_deck_options *options,
                          pdw_warnings *warnings, pdw_problem **out, pdw_error *error);

/* The same for a deck in a file.  */
pdw_status pdw_deck_read(const char *path, const pdw_deck_options *options, pdw_warnings *warnings,
                         pdw_problem **problem, pdw_error *error);

/* Reads the matrices of a problem that has `system`; it must come before planning. */
pdw_status pdw_deck_load_system(pdw_problem *problem, pdw_error *error);

#endif
