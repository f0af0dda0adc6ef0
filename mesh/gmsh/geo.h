/* Gmsh's geometry scripts: vetting them, and meshing them with the gmsh program. */
#ifndef PDW_MESH_GMSH_GEO_H
#define PDW_MESH_GMSH_GEO_H

#include "base/pool.h"
#include "base/warnings.h"

#include <stdbool.h>

/* A file that a script names in Include or Merge. */
typedef struct {
    const char *name;
    int line;
    bool merged;
} pdw_geo_import;

/* Refuses a script that could run a command or write a file, and lists its imports, which `pool` owns. It
 * opens nothing; text[size] must be a NUL. */
pdw_status pdw_geo_scan(pdw_pool *pool, const char *name, const char *text, size_t size,
                        pdw_geo_import **imports, int *import_count, pdw_error *error);

enum { PDW_GEO_MAX_BYTES = 256 << 20 };

/* Gmsh 4.13 can abort while it measures curved triangles, if it has measured others before. It does so after
 * `Mesh`, and without this after `SetOrder` too. */
#define PDW_GEO_SKIP_QUALITY_CHECK                                                                           \
    "If (100 * GMSH_MAJOR_VERSION + GMSH_MINOR_VERSION >= 413)\n Mesh.HighOrderSkipQualityCheck = 1;\n "     \
    "EndIf\n"

/* The start of the first token after the one at `at` that is neither space nor comment; *end must be a NUL.
 */
const char *pdw_geo_next_token(const char *at, const char *end);

/* The path of a file that the script at `parent` names, or NULL for want of memory. */
const char *pdw_geo_import_path(pdw_pool *pool, const char *parent, const char *name, size_t length);

/* Whether the script, with those that it includes, changes its mesh after it last makes one. */
pdw_status pdw_geo_edits_mesh(const char *path, bool *edits, pdw_error *error);

/* Scans the script at `path` and all that gmsh would read along with it. */
pdw_status pdw_geo_vet(const char *path, pdw_error *error);

/* How a refusal ends. */
#define PDW_GEO_ADVICE "; if you trust the file, pass --allow-geo-commands"

/* The values of gmsh's Mesh.HighOrderOptimize: ways to move the nodes of curved elements that are tangled. */
typedef enum {
    PDW_UNTANGLE_NOT = 0,
    PDW_UNTANGLE_FULLY = 2,
    PDW_UNTANGLE_ELASTIC = 3,
    PDW_UNTANGLE_LAYERS = 4
} pdw_untangling;

typedef struct {
    int degree;
    pdw_untangling untangling;
} pdw_curving;

/* Meshes a script, and returns the bytes of an MSH file with a NUL after them. */
pdw_status pdw_geo_mesh(pdw_pool *pool, const char *path, pdw_curving curving, pdw_warnings *warnings,
                        char **bytes, size_t *size, pdw_error *error);

#endif
