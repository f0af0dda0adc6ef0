/* Opening a mesh file of either kind. */
#include "base/text.h"
#include "mesh/gmsh/geo.h"
#include "mesh/gmsh/msh.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* *tangled says whether a failure was that of a curved element. */
static pdw_status mesh_script(const char *path, pdw_curving curving, pdw_warnings *warnings, bool *tangled,
                              pdw_mesh **mesh, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_msh_destroy) pdw_msh *msh = NULL;
    char *bytes;
    size_t size;
    PDW_TRY(pdw_geo_mesh(&scratch, path, curving, warnings, &bytes, &size, error));
    PDW_TRY(pdw_msh_parse(path, bytes, size, &msh, error));
    pdw_pool_clear(&scratch);
    pdw_status status = pdw_msh_convert(msh, warnings, mesh, error);
    int cuts = 0;
    if (msh->tangled)
        PDW_TRY(pdw_msh_cut_flat_corners(msh, &cuts, error));
    if (cuts > 0) {
        msh->tangled = false;
        status = pdw_msh_convert(msh, warnings, mesh, error);
    }
    if (cuts > 0 && status == PDW_OK)
        pdw_warn(warnings,
                 "%s: %d of gmsh's quadrilaterals had a corner of 180 degrees on a curve and were cut into "
                 "triangles, which halves the size of every element",
                 path, cuts);
    *tangled = msh->tangled;
    return status;
}

/* Tries gmsh's optimisers, each up to the degree that it can handle: beyond, gmsh 4.8 aborts or takes hours.
 */
static bool untangle(const char *path, int degree, pdw_warnings *warnings, pdw_mesh **mesh) {
    static const pdw_curving attempts[] = {
        {10, PDW_UNTANGLE_LAYERS}, {6, PDW_UNTANGLE_ELASTIC}, {4, PDW_UNTANGLE_FULLY}};
    for (size_t i = 0; i < sizeof attempts / sizeof *attempts; i++) {
        const pdw_curving curving = {degree < attempts[i].degree ? degree : attempts[i].degree,
                                     attempts[i].untangling};
        pdw_warnings found = {0};
        bool tangled;
        if (mesh_script(path, curving, &found, &tangled, mesh, NULL) != PDW_OK)
            continue;
        pdw_warn(warnings,
                 "%s: curving tangled some elements, which gmsh's optimiser mended with a geometry of degree "
                 "%d; smaller elements along the curves would be more accurate",
                 path, curving.degree);
        for (int k = 0; k < found.count; k++)
            pdw_warn(warnings, "%s", found.text[k]);
        return true;
    }
    return false;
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
    const pdw_status status =
        mesh_script(path, (pdw_curving){degree, PDW_UNTANGLE_NOT}, warnings, &tangled, mesh, error);
    /* If the optimiser fails too, the first message, which names the element, is the one to keep. */
    return tangled && untangle(path, degree, warnings, mesh) ? PDW_OK : status;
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
