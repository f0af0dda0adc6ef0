/* Results on the regular grid, as NumPy files. */
#include "output/npy.h"
#include "output/results/writer.h"

static pdw_status write_axis(const pdw_file *file, const char *name, pdw_error *error) {
    const size_t *shape;
    const double *values = pdw_arrays_values(file->writer->solution->results, name, NULL, &shape);
    return pdw_npy_write(file->path, 1, shape, values, error);
}

pdw_status pdw_write_grid_x(const pdw_file *file, pdw_error *error) {
    return write_axis(file, "grid_x", error);
}

pdw_status pdw_write_grid_y(const pdw_file *file, pdw_error *error) {
    return write_axis(file, "grid_y", error);
}

static pdw_status write_map(const pdw_file *file, const char *name, pdw_error *error) {
    const size_t *shape;
    pdw_arrays_values(file->writer->solution->results, name, NULL, &shape);
    return pdw_npy_write(file->path, file->plan->mesh->dimension, shape + 1,
                         pdw_file_shot_result(file, name, NULL), error);
}

pdw_status pdw_write_field_npy(const pdw_file *file, pdw_error *error) {
    return write_map(file, "grid_field", error);
}

pdw_status pdw_write_peak_npy(const pdw_file *file, pdw_error *error) {
    return write_map(file, "grid_peak", error);
}

pdw_status pdw_write_rms_npy(const pdw_file *file, pdw_error *error) {
    return write_map(file, "grid_rms", error);
}

pdw_status pdw_write_spectrum_npy(const pdw_file *file, pdw_error *error) {
    const int dimension = file->plan->mesh->dimension;
    const size_t *shape;
    pdw_arrays_values(file->writer->solution->results, "grid_spectra", NULL, &shape);
    const size_t size = 2 * shape[2] * (dimension == 2 ? shape[3] : 1);
    return pdw_npy_write_complex(file->path, dimension, shape + 2,
                                 pdw_file_shot_result(file, "grid_spectra", NULL) + file->index * size,
                                 error);
}
