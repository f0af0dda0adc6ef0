/* Whether a script works on its own mesh, which meshing again would undo. */
#include "base/text.h"
#include "mesh/gmsh/geo.h"

#include <string.h>
#include <sys/stat.h>

static bool is_word(const char *at, const char *word) {
    const size_t length = strlen(word);
    return !strncmp(at, word, length) && strchr(" \t\r\n;{\"'/", at[length]);
}

static pdw_status follow(const char *path, int *files_left, bool *edits, pdw_error *error) {
    static const char *const editors[] = {"RefineMesh", "RecombineMesh", "OptimizeMesh", "TransformMesh",
                                          "RelocateMesh"};
    struct stat facts;
    if (--*files_left < 0 || stat(path, &facts) || !S_ISREG(facts.st_mode))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    char *text;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_GEO_MAX_BYTES, &text, &size, error));
    for (const char *at = text, *next; at < text + size; at = next) {
        next = pdw_geo_next_token(at, text + size);
        if (is_word(at, "Mesh") && (*next == '2' || *next == '3'))
            *edits = false;
        for (size_t i = 0; i < sizeof editors / sizeof *editors; i++)
            *edits |= is_word(at, editors[i]);
        if ((is_word(at, "Include") || is_word(at, "Merge")) && *next == '"') {
            const char *name = pdw_geo_import_path(&scratch, path, next + 1, strcspn(next + 1, "\"\n"));
            if (!name)
                return PDW_NO_MEMORY();
            if (*at == 'I' || strstr(name, ".geo"))
                PDW_TRY(follow(name, files_left, edits, error));
        }
    }
    return PDW_OK;
}

pdw_status pdw_geo_edits_mesh(const char *path, bool *edits, pdw_error *error) {
    *edits = false;
    return follow(path, &(int){1000}, edits, error);
}
