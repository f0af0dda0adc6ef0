/* Opening a mesh file of either kind. */
#include "base/text.h"
#include "mesh/gmsh/geo.h"
#include "mesh/gmsh/msh.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* *tangled says whether a failure was that of a curved element. */
static pdw_status mesh_script(const char *path, int degree, bool untangle, pdw_warnings *warnings,
                              bool *tangled, pdw_mesh **mesh, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_msh_destroy) pdw_msh *msh = NULL;
    char *bytes;
    size_t size;
    PDW_TRY(pdw_geo_mesh(&scratch, path, degree, untangle, warnings, &bytes, &size, error));
    PDW_TRY(pdw_msh_parse(path, bytes, size, &msh, error));
    pdw_pool_clear(&scratch);
    const pdw_status status = pdw_msh_convert(msh, warnings, mesh, error);
    *tangled = msh->tangled;
    return status;
}

static pdw_status read_script(const char *path, const pdw_mesh_read_options *options, pdw_warnings *warnings,
                              pdw_mesh **mesh, pdw_error *error) {
    if (access(path, R_OK))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: cannot be read: %s", path, strerror(errno));
    if (!options->allow_commands)
        PDW_TRY(pdw_geo_vet(path, error));
    const int degree =
        options->degree < 1 || options->degree > PDW_MESH_MAX_DEGREE ? PDW_MESH_MAX_DEGREE : options->degree;
    bool tangled = false;
    const pdw_status status = mesh_script(path, degree, false, warnings, &tangled, mesh, error);
    if (!tangled)
        return status;
    /* If the optimiser fails too, the first message, which names the element, is the one to keep. */
    if (mesh_script(path, degree, true, NULL, &tangled, mesh, NULL) != PDW_OK)
        return status;
    pdw_warn(warnings,
             "%s: curving tangled some elements, which gmsh's optimiser mended; smaller elements along "
             "the curves would be more accurate",
             path);
    return PDW_OK;
}

static bool is_script(const char *path) {
    const char *dot = strrchr(path, '.');
    char extension[16];
    pdw_name_fold(dot ? dot : "", extension, sizeof extension);
    return !strcmp(extension, ".geo") || !strcmp(extension, ".geo_unrolled");
}

pdw_status pdw_mesh_read(const char *path, const pdw_mesh_read_options *options, pdw_warnings *warnings,
                         pdw_mesh **mesh, pdw_error *error) {
    if (is_script(path))
        return read_script(path, options, warnings, mesh, error);
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_msh_destroy) pdw_msh *msh = NULL;
    char *bytes;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_MSH_MAX_BYTES, &bytes, &size, error));
    PDW_TRY(pdw_msh_parse(path, bytes, size, &msh, error));
    pdw_pool_clear(&scratch);
    return pdw_msh_convert(msh, warnings, mesh, error);
}
