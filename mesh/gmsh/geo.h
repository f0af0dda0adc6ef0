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

/* Scans the script at `path` and all that gmsh would read along with it. */
pdw_status pdw_geo_vet(const char *path, pdw_error *error);

/* How a refusal ends. */
#define PDW_GEO_ADVICE "; if you trust the file, pass --allow-geo-commands"

/* Meshes a script to the given degree, and returns the bytes of an MSH file, with a NUL after them. With
 * `untangle`, gmsh's optimiser moves the nodes of invalid curved elements. */
pdw_status pdw_geo_mesh(pdw_pool *pool, const char *path, int degree, bool untangle, pdw_warnings *warnings,
                        char **bytes, size_t *size, pdw_error *error);

#endif
