/* Between the items of a checkpoint and HDF5. */
#include "output/checkpoint.h"
#include "output/checkpoint/checksum.h"

#include <hdf5.h>
#include <string.h>

#define VERSION_NAME "format_version"

static void release(const hid_t *handle) {
    if (*handle >= 0)
        H5Idec_ref(*handle);
}
#define HANDLE PDW_SCOPED(release) const hid_t

/* HDF5 prints its errors unless told not to; a program that links us gets its own setting back. */
typedef struct {
    H5E_auto2_t report;
    void *context;
} reporter;

static reporter silence(void) {
    reporter before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.report, &before.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

static void restore(const reporter *before) {
    H5Eset_auto2(H5E_DEFAULT, before->report, before->context);
}
#define SILENCE() PDW_SCOPED(restore) __attribute__((unused)) const reporter hdf5_reporter = silence()

/* A new handle to the type of an item in memory. */
static hid_t type_of(const pdw_item *item) {
    const hid_t types[] = {H5T_NATIVE_LLONG, H5T_NATIVE_DOUBLE, H5T_C_S1, H5T_NATIVE_DOUBLE,
                           H5T_NATIVE_UCHAR};
    const hid_t type = H5Tcopy(types[item->kind]);
    if (item->kind == PDW_ITEM_TEXT) {
        H5Tset_size(type, item->size);
        H5Tset_cset(type, H5T_CSET_UTF8);
    }
    return type;
}

/* Writing: HDF5's core driver builds the file in a block of ours, which is large enough from the start. */

enum { INCREMENT = 1 << 16, ITEM_OVERHEAD = 4096 };

typedef struct {
    unsigned char *bytes;
    size_t capacity;
} image;

static void *image_resize(void *old, size_t size, H5FD_file_image_op_t operation, void *context) {
    (void)old, (void)operation;
    const image *memory = context;
    return size <= memory->capacity ? memory->bytes : NULL;
}

static herr_t image_keep(void *bytes, H5FD_file_image_op_t operation, void *context) {
    (void)bytes, (void)operation, (void)context;
    return 0;
}

static void *context_share(void *context) {
    return context;
}

static herr_t context_keep(void *context) {
    (void)context;
    return 0;
}

static bool write_item(hid_t file, const pdw_item *item) {
    hsize_t shape[PDW_MAX_RANK] = {0};
    for (int axis = 0; axis < item->rank; axis++)
        shape[axis] = item->shape[axis];
    HANDLE type = type_of(item);
    HANDLE space = H5Screate_simple(item->rank, shape, NULL);
    if (item->kind < PDW_ITEM_ARRAY) {
        HANDLE attribute = H5Acreate2(file, item->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
        return H5Awrite(attribute, type, item->data) >= 0;
    }
    HANDLE creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(creation, false);
    HANDLE dataset = H5Dcreate2(file, item->name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    return dataset >= 0 &&
           (item->size == 0 || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, item->data) >= 0);
}

/* No times are recorded, so equal checkpoints are equal files. */
static bool build_image(const pdw_arrays *checkpoint, const char *name, image *memory) {
    SILENCE();
    H5FD_file_image_callbacks_t callbacks = {.image_realloc = image_resize,
                                             .image_free = image_keep,
                                             .udata_copy = context_share,
                                             .udata_free = context_keep,
                                             .udata = memory};
    HANDLE creation = H5Pcreate(H5P_FILE_CREATE);
    HANDLE access = H5Pcreate(H5P_FILE_ACCESS);
    if (H5Pset_obj_track_times(creation, false) < 0 || H5Pset_fapl_core(access, INCREMENT, false) < 0 ||
        H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) < 0 ||
        H5Pset_file_image_callbacks(access, &callbacks) < 0)
        return false;
    const hid_t file = H5Fcreate(name, H5F_ACC_TRUNC, creation, access);
    const long long number = PDW_CHECKPOINT_VERSION;
    const pdw_item version = {.name = VERSION_NAME, .kind = PDW_ITEM_INTEGER, .data = &number};
    bool written = write_item(file, &version);
    for (int i = 0; written && i < checkpoint->count; i++)
        written = write_item(file, &checkpoint->items[i]);
    return H5Fclose(file) >= 0 && written;
}

pdw_status pdw_checkpoint_write(const pdw_arrays *checkpoint, const char *path, pdw_error *error) {
    if (pdw_arrays_has(checkpoint, VERSION_NAME))
        return PDW_RAISE(PDW_BAD_INPUT, "%s cannot take the name '" VERSION_NAME "'", checkpoint->origin);
    PDW_SCRATCH(scratch);
    image memory = {.capacity = 4 * INCREMENT};
    for (int i = 0; i < checkpoint->count; i++)
        memory.capacity += checkpoint->items[i].size + 2 * strlen(checkpoint->items[i].name) + ITEM_OVERHEAD;
    PDW_NEW(&scratch, memory.bytes, memory.capacity);
    /* The core driver would first load a file of this name; the slash makes sure that there is none. */
    const char *name = pdw_pool_format(&scratch, "%s/image", path);
    if (!name || !build_image(checkpoint, name, &memory))
        return PDW_RAISE(PDW_FAILED, "cannot write %s: HDF5 failed to lay it out in memory", path);
    return pdw_checksum_write(memory.bytes, path, error);
}

/* Reading */

typedef struct {
    pdw_arrays *checkpoint;
    pdw_error *error;
    pdw_status status;
} reader;

static pdw_status unreadable(const pdw_arrays *checkpoint, const char *name, pdw_error *error) {
    return PDW_RAISE(PDW_BAD_INPUT, "%s: HDF5 cannot read '%s'", checkpoint->origin, name);
}

static pdw_status read_attribute(pdw_arrays *checkpoint, hid_t file, const char *name, pdw_error *error) {
    HANDLE attribute = H5Aopen(file, name, H5P_DEFAULT);
    HANDLE stored = H5Aget_type(attribute);
    HANDLE space = H5Aget_space(attribute);
    const H5T_class_t class = H5Tget_class(stored);
    pdw_item item = {.name = name, .size = class == H5T_STRING ? H5Tget_size(stored) : sizeof(double)};
    item.kind = class == H5T_STRING ? PDW_ITEM_TEXT : class == H5T_FLOAT ? PDW_ITEM_REAL : PDW_ITEM_INTEGER;
    PDW_SCRATCH(scratch);
    char *data;
    PDW_NEW(&scratch, data, item.size);
    item.data = data;
    HANDLE type = type_of(&item);
    if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, type, data) < 0 ||
        (item.kind == PDW_ITEM_TEXT && data[item.size - 1] != '\0'))
        return unreadable(checkpoint, name, error);
    return pdw_arrays_put(checkpoint, item, error);
}

static pdw_status read_dataset(pdw_arrays *checkpoint, hid_t file, const char *name, pdw_error *error) {
    HANDLE dataset = H5Dopen2(file, name, H5P_DEFAULT);
    HANDLE stored = H5Dget_type(dataset);
    HANDLE space = H5Dget_space(dataset);
    pdw_item item = {.name = name, .rank = H5Sget_simple_extent_ndims(space)};
    item.kind = H5Tget_class(stored) == H5T_FLOAT ? PDW_ITEM_ARRAY : PDW_ITEM_BYTES;
    hsize_t shape[PDW_MAX_RANK];
    if (item.rank < 1 || item.rank > PDW_MAX_RANK || H5Sget_simple_extent_dims(space, shape, NULL) < 0)
        return unreadable(checkpoint, name, error);
    for (int axis = 0; axis < item.rank; axis++)
        item.shape[axis] = shape[axis];
    HANDLE type = type_of(&item);
    const size_t count = (size_t)H5Sget_simple_extent_npoints(space), unit = H5Tget_size(type);
    void *data = pdw_pool_alloc(&checkpoint->pool, count, unit);
    if (!data)
        return PDW_NO_MEMORY();
    item.data = data;
    item.size = count * unit;
    if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0)
        return unreadable(checkpoint, name, error);
    return pdw_arrays_put(checkpoint, item, error);
}

/* A positive result ends the iteration. */
static herr_t on_attribute(hid_t file, const char *name, const H5A_info_t *info, void *context) {
    (void)info;
    reader *state = context;
    if (strcmp(name, VERSION_NAME) != 0)
        state->status = read_attribute(state->checkpoint, file, name, state->error);
    return state->status != PDW_OK;
}

static herr_t on_link(hid_t file, const char *name, const H5L_info_t *info, void *context) {
    (void)info;
    reader *state = context;
    state->status = read_dataset(state->checkpoint, file, name, state->error);
    return state->status != PDW_OK;
}

static pdw_status read_file(const char *path, bool with_arrays, pdw_arrays **checkpoint, pdw_error *error) {
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *loaded = NULL;
    PDW_TRY(pdw_arrays_create(&loaded, error));
    loaded->origin = pdw_pool_format(&loaded->pool, "%s", path);
    if (!loaded->origin)
        return PDW_NO_MEMORY();

    SILENCE();
    HANDLE access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); /* many cluster file systems have no locks */
    HANDLE file = H5Fopen(path, H5F_ACC_RDONLY, access);
    reader state = {loaded, error, PDW_OK};
    if (H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, on_attribute, &state) != 0 ||
        (with_arrays && H5Literate(file, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, on_link, &state) != 0))
        return state.status != PDW_OK ? state.status : unreadable(loaded, "/", error);
    *checkpoint = PDW_TAKE(loaded);
    return PDW_OK;
}

pdw_status pdw_checkpoint_read(const char *path, pdw_arrays **checkpoint, pdw_error *error) {
    PDW_TRY(pdw_checksum_verify(path, error));
    return read_file(path, true, checkpoint, error);
}

pdw_status pdw_checkpoint_read_scalars(const char *path, pdw_arrays **checkpoint, pdw_error *error) {
    return read_file(path, false, checkpoint, error);
}
