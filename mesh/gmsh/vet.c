/* Following a .geo script to every file that gmsh would read with it. */
#include "base/text.h"
#include "mesh/gmsh/geo.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_DEPTH = 32, MOST_FILES = 1000 };

static pdw_status vet_script(const char *path, bool merged, int depth, int *files, pdw_error *error);

static bool has_extension(const char *path, const char *const *extensions) {
    const char *dot = strrchr(path, '.');
    while (dot && *extensions && strcmp(dot + 1, *extensions) != 0)
        extensions++;
    return dot && *extensions;
}

/* Gmsh picks its reader by the extension, runs some kinds as solvers, and then merges NAME.opt if there is
 * one. */
static pdw_status vet_merged(const char *path, bool as_script, int depth, int *files, pdw_error *error) {
    if (as_script)
        PDW_TRY(vet_script(path, true, depth, files, error));
    PDW_SCRATCH(scratch);
    const char *options = pdw_pool_format(&scratch, "%s.opt", path);
    if (!options)
        return PDW_NO_MEMORY();
    return access(options, F_OK) ? PDW_OK : vet_merged(options, true, depth + 1, files, error);
}

const char *pdw_geo_import_path(pdw_pool *pool, const char *parent, const char *name, size_t length) {
    const char *slash = strrchr(parent, '/');
    const int folder_length = slash && name[0] != '/' ? (int)(slash + 1 - parent) : 0;
    return pdw_pool_format(pool, "%.*s%.*s", folder_length, parent, (int)length, name);
}

static pdw_status vet_import(const char *parent, const pdw_geo_import *import, int depth, int *files,
                             pdw_error *error) {
    static const char *const scripts[] = {"geo", "geo_unrolled", "opt", "pos", "msh", NULL};
    static const char *const data[] = {"step", "STEP", "stp",  "STP", "iges", "IGES",
                                       "igs",  "IGS",  "brep", "stl", "STL",  NULL};
    const char *name = import->name;
    const bool is_script = has_extension(name, scripts);
    /* Gmsh treats backslashes and drive letters as parts of a path even here, and would open another file. */
    if (strpbrk(name, "\\:") || (name[0] != '/' && strchr(parent, '\\')) ||
        (import->merged && !is_script && !has_extension(name, data)))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: what gmsh does with '%s' cannot be checked for commands" PDW_GEO_ADVICE,
                         parent, import->line, name);
    if (depth >= MOST_DEPTH || *files >= MOST_FILES)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: files are included more than %d deep or %d times" PDW_GEO_ADVICE, parent,
                         import->line, MOST_DEPTH, MOST_FILES);
    PDW_SCRATCH(scratch);
    const char *path = pdw_geo_import_path(&scratch, parent, name, strlen(name));
    if (!path)
        return PDW_NO_MEMORY();
    if (access(path, R_OK))
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: cannot read '%s'", parent, import->line, path);
    return import->merged ? vet_merged(path, is_script, depth + 1, files, error)
                          : vet_script(path, false, depth + 1, files, error);
}

static pdw_status vet_script(const char *path, bool merged, int depth, int *files, pdw_error *error) {
    struct stat facts;
    if (!stat(path, &facts) && !S_ISREG(facts.st_mode))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: this is not an ordinary file", path);
    PDW_SCRATCH(scratch);
    char *text;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_GEO_MAX_BYTES, &text, &size, error));
    ++*files;
    if (merged && (!strncmp(text, "$MeshFormat", 11) || !strncmp(text, "$PostFormat", 11)))
        return PDW_OK;
    pdw_geo_import *imports;
    int count;
    PDW_TRY(pdw_geo_scan(&scratch, path, text, size, &imports, &count, error));
    for (int i = 0; i < count; i++)
        PDW_TRY(vet_import(path, &imports[i], depth, files, error));
    return PDW_OK;
}

pdw_status pdw_geo_vet(const char *path, pdw_error *error) {
    int files = 0;
    return vet_merged(path, true, 0, &files, error);
}
