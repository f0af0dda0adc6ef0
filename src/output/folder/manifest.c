#include "output/folder/manifest.h"

#include "base/text.h"
#include "output/folder/files.h"
#include "output/sink.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define FIRST_LINE "padewave manifest 1"

/* The index of the first item that is not before `name`. */
static size_t place_of(const pdw_names *names, const char *name) {
    size_t low = 0, high = names->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (strcmp(names->items[middle], name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool pdw_names_have(const pdw_names *names, const char *name) {
    const size_t place = place_of(names, name);
    return place < names->count && strcmp(names->items[place], name) == 0;
}

pdw_status pdw_names_add(pdw_pool *pool, pdw_names *names, const char *name, pdw_error *error) {
    if (pdw_names_have(names, name))
        return PDW_OK;
    const size_t place = place_of(names, name);
    const char *copy = pdw_pool_format(pool, "%s", name);
    if (!copy)
        return PDW_NO_MEMORY();
    PDW_RESERVE(pool, names->items, names->count + 1);
    memmove(names->items + place + 1, names->items + place, (names->count++ - place) * sizeof(char *));
    names->items[place] = copy;
    return PDW_OK;
}

void pdw_names_drop(pdw_names *names, const char *name) {
    if (!pdw_names_have(names, name))
        return;
    const size_t place = place_of(names, name);
    memmove(names->items + place, names->items + place + 1, (--names->count - place) * sizeof(char *));
}

static bool parse_state(const char *line, pdw_manifest *manifest) {
    char phase, slot;
    if (!line || sscanf(line, "state %c %c %31s", &phase, &slot, manifest->command) != 3)
        return false;
    manifest->phase = (pdw_commit_phase)phase;
    manifest->slot = slot - '0';
    return strchr("12", slot) ? strchr("drm", phase) != NULL : slot == '0' && phase == PDW_COMMIT_DONE;
}

pdw_status pdw_manifest_read(pdw_pool *pool, const char *path, pdw_manifest *manifest, pdw_error *error) {
    *manifest = (pdw_manifest){.phase = PDW_COMMIT_DONE};
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    char *text, *rest;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, (size_t)1 << 30, &text, &size, error));
    const char *line = strtok_r(text, "\r\n", &rest);
    if (!line || strcmp(line, FIRST_LINE) != 0 || !parse_state(strtok_r(NULL, "\r\n", &rest), manifest))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is damaged or from a newer padewave: choose another output folder", path);
    while ((line = strtok_r(NULL, "\r\n", &rest)))
        if ((line[0] == '+' || line[0] == '-') && pdw_files_name_is_valid(line + 1))
            PDW_TRY(
                pdw_names_add(pool, line[0] == '+' ? &manifest->files : &manifest->stale, line + 1, error));
    return PDW_OK;
}

pdw_status pdw_manifest_write(const pdw_manifest *manifest, const char *path, bool durable,
                              pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open_beside(&sink, &scratch, path, error));
    pdw_sink_format(&sink, FIRST_LINE "\nstate %c %d %s\n", manifest->phase, manifest->slot,
                    manifest->command);
    for (size_t i = 0; i < manifest->files.count; i++)
        pdw_sink_format(&sink, "+%s\n", manifest->files.items[i]);
    for (size_t i = 0; i < manifest->stale.count; i++)
        pdw_sink_format(&sink, "-%s\n", manifest->stale.items[i]);
    if (durable)
        pdw_sink_sync(&sink);
    return pdw_sink_replace(&sink, path, error);
}
