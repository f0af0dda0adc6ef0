/* HDF5, with the attributes that netCDF 4 and MATLAB 7.3 give their datasets. */
#include "input/grids/array.h"

#include <hdf5.h>
#include <math.h>
#include <string.h>

static void release(const hid_t *id) {
    if (*id >= 0)
        H5Idec_ref(*id);
}

/* Passes over single numbers, and the groups such as #refs# that MATLAB keeps for itself. */
static herr_t note_dataset(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    PDW_SCOPED(release)
    const hid_t set = link->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : -1;
    PDW_SCOPED(release) const hid_t space = H5Dget_space(set);
    pdw_array_names *found = context;
    if (H5Sget_simple_extent_npoints(space) > 1 && strncmp(name, "#refs#", 6) != 0 &&
        strncmp(name, "#subsystem#", 11) != 0)
        pdw_array_names_add(found, name);
    return found->count > 100;
}

/* Appends up to `room` numbers of an attribute, if there is one, at values[*count]. */
static pdw_status read_attribute(hid_t set, const char *name, int room, double *values, int *count,
                                 pdw_error *error) {
    if (H5Aexists(set, name) <= 0)
        return PDW_OK;
    PDW_SCOPED(release) const hid_t attribute = H5Aopen(set, name, H5P_DEFAULT);
    PDW_SCOPED(release) const hid_t space = H5Aget_space(attribute);
    const hssize_t found = H5Sget_simple_extent_npoints(space);
    if (found < 1 || found > room || H5Aread(attribute, H5T_NATIVE_DOUBLE, values + *count) < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the dataset's attribute %s is not a number", name);
    *count += (int)found;
    return PDW_OK;
}

/* By the CF conventions, holes are marked among the stored values, and value = stored * scale + offset. */
static pdw_status unpack(hid_t set, pdw_array *array, pdw_error *error) {
    double scale = 1, offset = 0, marks[10] = {9.969209968386869e36}; /* where netCDF has written nothing */
    int mark_count = 1;
    PDW_TRY(read_attribute(set, "scale_factor", 1, &scale, &(int){0}, error));
    PDW_TRY(read_attribute(set, "add_offset", 1, &offset, &(int){0}, error));
    PDW_TRY(read_attribute(set, "_FillValue", 1, marks, &mark_count, error));
    PDW_TRY(read_attribute(set, "missing_value", 8, marks, &mark_count, error));
    const bool retyped = H5Aexists(set, "_Unsigned") > 0;
    long holes = 0, first = 0;
    for (long i = (long)array->count[0] * array->count[1] - 1; i >= 0; i--) {
        const double stored = array->values[i];
        bool hole = false;
        for (int k = 0; k < mark_count; k++)
            hole |= stored == marks[k] || stored == (float)marks[k] || (isnan(stored) && isnan(marks[k]));
        if (retyped && stored < 0 && !hole)
            return PDW_RAISE(PDW_BAD_INPUT, "the dataset has the attribute _Unsigned; save it unpacked");
        holes += hole;
        first = hole ? i : first;
        array->values[i] = stored * scale + offset;
    }
    if (holes)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "the dataset has %ld hole%s, marked by its _FillValue or missing_value; the first is in "
            "row %ld and column %ld, counted from 0. Fill them in",
            holes, holes > 1 ? "s" : "", first / array->stride[1] % array->count[1],
            first / array->stride[0] % array->count[0]);
    return PDW_OK;
}

static pdw_status explain_failure(hid_t set, pdw_error *error) {
    PDW_SCOPED(release) const hid_t creation = H5Dget_create_plist(set);
    for (int i = 0; i < H5Pget_nfilters(creation); i++) {
        char name[64] = "";
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "the dataset is compressed by the filter '%s' (number %d), which HDF5 lacks here; "
                "save it with gzip, or name the filter's folder in HDF5_PLUGIN_PATH",
                name, filter);
    }
    return PDW_RAISE(PDW_BAD_INPUT, "the dataset is damaged");
}

static pdw_status read_dataset(pdw_pool *pool, hid_t set, pdw_array *array, pdw_error *error) {
    PDW_SCOPED(release) const hid_t space = H5Dget_space(set);
    PDW_SCOPED(release) const hid_t type = H5Dget_type(set);
    double decoding = 0; /* MATLAB's: 1 for logical values, and more for characters */
    PDW_TRY(read_attribute(set, "MATLAB_int_decode", 1, &decoding, &(int){0}, error));
    if ((H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER) || decoding > 1 ||
        H5Aexists(set, "MATLAB_empty") > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the dataset does not hold real numbers");
    /* MATLAB stores by columns, and so lists its axes backwards. */
    const bool matlab = H5Aexists(set, "MATLAB_class") > 0;
    hsize_t extent[H5S_MAX_RANK];
    uint64_t shape[H5S_MAX_RANK];
    const int rank = H5Sget_simple_extent_dims(space, extent, NULL);
    for (int i = 0; i < rank; i++)
        shape[i] = extent[matlab ? rank - 1 - i : i];
    PDW_TRY(pdw_array_allocate(pool, rank, shape, matlab, array, error));
    if (H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->values) < 0)
        return explain_failure(set, error);
    return unpack(set, array, error);
}

static pdw_status read_file(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                            pdw_error *error) {
    PDW_SCOPED(release) const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); /* many cluster file systems have no locks */
    PDW_SCOPED(release) const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    if (file < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the HDF5 file is cut off, damaged, or still open for writing");
    pdw_array_names found = {0};
    H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_dataset, &found);
    const char *name;
    PDW_TRY(pdw_array_names_choose(&found, dataset, &name, error));
    PDW_SCOPED(release) const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    return set < 0 ? pdw_array_names_lack(&found, name, error) : read_dataset(pool, set, array, error);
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
