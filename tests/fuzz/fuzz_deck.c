/* Decks and overrides. A first line that starts with "--set " is the override. */
#include "input/deck.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = (const char *)data, *end = size > 6 ? memchr(text, '\n', size) : NULL;
    if (size > 0 && memmem(text, size, "file", 4) && memchr(text, '/', size))
        return 0; /* it could name files outside the folder */
    char override[256] = "";
    if (end && !memcmp(text, "--set ", 6) && end - text < (long)sizeof override) {
        memcpy(override, text + 6, (size_t)(end - text - 6));
        size -= (size_t)(end - text);
        text = end;
    }
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *deck = NULL;
    pdw_error error = {""};
    pdw_warnings warnings = {0};
    if (pdw_deck_parse("tests/fuzz/seeds/table/deck.yaml", text, size,
                       &(pdw_deck_options){*override != '\0', (const char *[]){override}}, &warnings, &deck,
                       &error) != PDW_OK) {
        if (!*error.message)
            abort();
        return 0;
    }
    if (deck->shot_count < 1 ||
        (deck->time.steps > 0) + (deck->time.dt > 0) + (deck->time.tolerance > 0) != 1)
        abort();
    const pdw_shot *shot = &deck->shots[deck->shot_count - 1];
    for (int i = 0; i < shot->source_count; i++)
        pdw_function_at(&shot->sources[i].wavelet, 0, 0, 0.5);
    for (int i = 0; i < deck->wall_count; i++)
        pdw_function_at(&shot->wall_data[i], 1, 2, 0.5);
    return 0;
}
