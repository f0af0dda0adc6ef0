#include "input/grids/array.h"

#include <hdf5.h>
#include <stdio.h>
#include <string.h>

static void release(const hid_t *id) {
    if (*id >= 0)
        H5Idec_ref(*id);
}

typedef struct {
    int count;
    char names[400]; /* as many as fit */
} catalogue;

static herr_t note_dataset(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    PDW_SCOPED(release)
    const hid_t set = link->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : -1;
    catalogue *found = context;
    const size_t used = strlen(found->names);
    if (set >= 0)
        snprintf(found->names + used, sizeof found->names - used, "%s%s", found->count++ ? ", " : "", name);
    return found->count > 100;
}

static pdw_status read_dataset(pdw_pool *pool, hid_t set, pdw_array *array, pdw_error *error) {
    PDW_SCOPED(release) const hid_t space = H5Dget_space(set);
    PDW_SCOPED(release) const hid_t type = H5Dget_type(set);
    if (H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER)
        return PDW_RAISE(PDW_BAD_INPUT, "the dataset does not hold real numbers");
    if (H5Aexists(set, "scale_factor") > 0 || H5Aexists(set, "add_offset") > 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the dataset is packed with scale_factor or add_offset; save it unpacked");
    hsize_t extent[H5S_MAX_RANK];
    uint64_t shape[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(space, extent, NULL);
    for (int i = 0; i < rank; i++)
        shape[i] = extent[i];
    PDW_TRY(pdw_array_allocate(pool, rank, shape, false, array, error));
    if (H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->values) < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the dataset is damaged, or compressed by a filter other than gzip");
    return PDW_OK;
}

static pdw_status read_file(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                            pdw_error *error) {
    PDW_SCOPED(release) const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the HDF5 file is cut off, damaged, or still open for writing");
    catalogue found = {0};
    H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_dataset, &found);
    if (!dataset && found.count > 1)
        return PDW_RAISE(PDW_BAD_INPUT, "say which 'dataset' to read: %s", found.names);
    PDW_SCOPED(release) const hid_t set = H5Dopen2(file, dataset ? dataset : found.names, H5P_DEFAULT);
    if (set < 0 && (!dataset || !found.count))
        return PDW_RAISE(PDW_BAD_INPUT, "the file has no dataset");
    if (set < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "there is no dataset '%.100s'; the file has: %s", dataset,
                         found.names);
    return read_dataset(pool, set, array, error);
}

pdw_status pdw_array_read_hdf5(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                               pdw_error *error) {
    H5E_auto2_t printer = NULL;
    void *printer_data = NULL;
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const pdw_status status = read_file(pool, path, dataset, array, error);
    H5Eset_auto2(H5E_DEFAULT, printer, printer_data);
    return status;
}
