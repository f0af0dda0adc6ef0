/* Any bytes are an MSH file or an error; a mesh that is accepted can be graded, extended and searched. */
#include "mesh/gmsh/msh.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static pdw_status open_and_use(const uint8_t *data, size_t size, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_msh_destroy) pdw_msh *msh = NULL;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    char *bytes;
    PDW_NEW(&scratch, bytes, size + 1);
    memcpy(bytes, data, size);
    pdw_warnings warnings = {0};
    PDW_TRY(pdw_msh_parse("fuzz.msh", bytes, size, &msh, error));
    PDW_TRY(pdw_msh_convert(msh, &warnings, &mesh, error));
    if (!(pdw_mesh_measure(mesh) > 0))
        abort();
    pdw_location location;
    int corners;
    PDW_TRY(pdw_mesh_locate(mesh, 1, mesh->high, &location, error));
    PDW_TRY(pdw_mesh_refine_corners(mesh, 1, 2, &corners, error));
    return pdw_mesh_grow_layers(mesh, (bool[]){true, false, true, false}, 1, 1, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pdw_error error = {0};
    if (open_and_use(data, size, &error) != PDW_OK && !error.message[0])
        abort();
    return 0;
}
