/* Reading decks from text, in the scratch folder. */
#ifndef TESTS_INPUT_DECKS_H
#define TESTS_INPUT_DECKS_H

#include "input/deck.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

/* Two lines, so that what follows starts on line 3. */
#define BOX "mesh: {box: {from: [0, 0], to: [4, 3]}}\ntime: {end: 10}\n"
#define LINE "mesh: {interval: {from: 0, to: 4}}\ntime: {end: 10}\n"
#define RICKER "{type: ricker, frequency: 2}"

/* Of the latest deck. */
static pdw_warnings warnings;
static pdw_error error;

/* The deck lasts until the next one is read. `overrides` ends with NULL. */
static inline pdw_status try_deck(const char *yaml, size_t size, const char *const *overrides,
                                  pdw_problem **out) {
    static pdw_problem *deck;
    pdw_problem_destroy(&deck);
    int count = 0;
    while (overrides && overrides[count])
        count++;
    warnings.count = 0;
    const pdw_status status = pdw_deck_parse(scratch_path("deck.yaml"), yaml, size,
                                             &(pdw_deck_options){count, overrides}, &warnings, &deck, &error);
    *out = deck;
    return status;
}

static inline const pdw_problem *accept_with(const char *yaml, const char *const *overrides) {
    pdw_problem *deck;
    assert_ok(try_deck(yaml, strlen(yaml), overrides, &deck));
    return deck;
}

static inline void refuse_with(const char *yaml, const char *const *overrides, const char *message) {
    pdw_problem *deck;
    require(try_deck(yaml, strlen(yaml), overrides, &deck) == PDW_BAD_INPUT, "accepted: %.300s", yaml);
    require(strstr(error.message, message), "'%s' is not in: %s", message, error.message);
    assert_null(deck);
}

#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})
#define accept_deck(yaml) accept_with(yaml, NULL)
#define refuse_deck(yaml, message) refuse_with(yaml, NULL, message)

static inline void assert_warned(const char *message) {
    for (int i = 0; i < warnings.count; i++)
        if (strstr(warnings.text[i], message))
            return;
    fail_msg("no warning says '%s'", message);
}

#define assert_quiet() require(warnings.count == 0, "%s", warnings.text[0])

static inline const char *repeated(const char *piece, int count) {
    const size_t length = strlen(piece);
    char *all = (char *)text("%*s", (int)length * count, "");
    for (size_t i = 0; all[i]; i++)
        all[i] = piece[i % length];
    return all;
}

#endif
