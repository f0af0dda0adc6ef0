/* Results over the mesh, as pictures and as ParaView files. */
#include "base/text.h"
#include "output/results/writer.h"
#include "output/vtk.h"
#include "solve/observers/gauges.h"

#include <math.h>

/* The share of the tolerance that interpolating `peak` or `rms` may cost. */
static const double INTERPOLATION_SHARE = 0.1;

typedef enum { SIGNED, MAGNITUDE, DECIBELS } scale_kind;

/* `words` come before the quantity. A NULL title stands for a want of memory. */
static pdw_status draw(const pdw_file *file, const char *title, const char *words, scale_kind scale,
                       const double *values, const double *imaginary, pdw_error *error) {
    pdw_picture_style style;
    PDW_TRY(pdw_shot_style(file->scratch, file->writer, file->shot, &style, error));
    style.title = pdw_shot_title(file, title);
    style.quantity = pdw_pool_format(file->scratch, "%s%s", words, style.quantity);
    style.sequential = scale != SIGNED;
    style.in_decibels = scale == DECIBELS;
    style.imaginary = imaginary;
    if (!style.title || !style.quantity)
        return PDW_NO_MEMORY();
    return pdw_picture_field(file->path, file->plan->mesh, pdw_model_basis(&file->plan->model), values,
                             &style, error);
}

static const char *title_with(const pdw_file *file, const char *words, double number) {
    return pdw_pool_format(file->scratch, "%s %s", words, pdw_number_round(number, 6).text);
}

pdw_status pdw_write_mesh_png(const pdw_file *file, pdw_error *error) {
    pdw_picture_style style;
    PDW_TRY(pdw_shot_style(file->scratch, file->writer, PDW_ALL_SHOTS, &style, error));
    return pdw_picture_mesh(file->path, file->plan->mesh, &style, error);
}

pdw_status pdw_write_medium_png(const pdw_file *file, pdw_error *error) {
    pdw_picture_style style;
    PDW_TRY(pdw_shot_style(file->scratch, file->writer, PDW_ALL_SHOTS, &style, error));
    return pdw_picture_medium(file->path, file->writer->medium, &style, error);
}

pdw_status pdw_write_field_png(const pdw_file *file, pdw_error *error) {
    return draw(file, title_with(file, "t =", file->writer->solution->end), "", SIGNED,
                pdw_file_shot_result(file, "field", NULL), NULL, error);
}

static pdw_status write_map(const pdw_file *file, const char *name, const double *cells, pdw_error *error) {
    const pdw_solution *solution = file->writer->solution;
    const pdw_plan *plan = file->plan;
    const pdw_vtk_array array = {name, false, pdw_file_shot_result(file, name, NULL)};
    return pdw_vtk_write_map(file->path, plan->mesh, pdw_model_basis(&plan->model), solution->end, &array,
                             cells + solution->gauges->cell_size * plan->mesh->physical_count * file->shot,
                             INTERPOLATION_SHARE * plan->tolerance, error);
}

static pdw_status draw_map(const pdw_file *file, bool is_peak, scale_kind scale, pdw_error *error) {
    const double start = is_peak ? file->problem->output.start : file->plan->sizing.rms_start;
    const char *title = pdw_pool_format(file->scratch, "t = %s to %s", pdw_number_round(start, 6).text,
                                        pdw_number_round(file->writer->solution->end, 6).text);
    return draw(file, title, is_peak ? "peak of " : "RMS of ", scale,
                pdw_file_shot_result(file, is_peak ? "peak" : "rms", NULL), NULL, error);
}

pdw_status pdw_write_peak(const pdw_file *file, pdw_error *error) {
    return write_map(file, "peak", file->writer->solution->cell_peak, error);
}

pdw_status pdw_write_rms(const pdw_file *file, pdw_error *error) {
    return write_map(file, "rms", file->writer->solution->cell_rms, error);
}

pdw_status pdw_write_peak_png(const pdw_file *file, pdw_error *error) {
    return draw_map(file, true, MAGNITUDE, error);
}

pdw_status pdw_write_peak_db_png(const pdw_file *file, pdw_error *error) {
    return draw_map(file, true, DECIBELS, error);
}

pdw_status pdw_write_rms_png(const pdw_file *file, pdw_error *error) {
    return draw_map(file, false, MAGNITUDE, error);
}

pdw_status pdw_write_rms_db_png(const pdw_file *file, pdw_error *error) {
    return draw_map(file, false, DECIBELS, error);
}

/* The real part, the imaginary part and the modulus of the file's spectrum. */
static pdw_status split(const pdw_file *file, pdw_vtk_array parts[3], pdw_error *error) {
    const size_t size = pdw_plan_field_size(file->plan);
    const double *pairs = pdw_file_shot_result(file, "spectra", NULL) + 2 * size * file->index;
    double *values;
    PDW_NEW(file->scratch, values, 3 * size);
    for (size_t i = 0; i < size; i++) {
        values[i] = pairs[2 * i];
        values[size + i] = pairs[2 * i + 1];
        values[2 * size + i] = hypot(pairs[2 * i], pairs[2 * i + 1]);
    }
    for (int k = 0; k < 3; k++)
        parts[k] =
            (pdw_vtk_array){(const char *[]){"real", "imaginary", "modulus"}[k], false, values + k * size};
    return PDW_OK;
}

pdw_status pdw_write_spectrum(const pdw_file *file, pdw_error *error) {
    pdw_vtk_array parts[3];
    PDW_TRY(split(file, parts, error));
    return pdw_vtk_write(file->path, file->plan->mesh, pdw_model_basis(&file->plan->model),
                         file->problem->output.frequencies[file->index], 3, parts, error);
}

static pdw_status draw_spectrum(const pdw_file *file, scale_kind scale, pdw_error *error) {
    pdw_vtk_array parts[3];
    PDW_TRY(split(file, parts, error));
    return draw(file, title_with(file, "frequency", file->problem->output.frequencies[file->index]),
                scale == SIGNED ? "real part of " : "modulus of ", scale, parts[0].values,
                scale == SIGNED ? NULL : parts[1].values, error);
}

pdw_status pdw_write_real_png(const pdw_file *file, pdw_error *error) {
    return draw_spectrum(file, SIGNED, error);
}

pdw_status pdw_write_modulus_png(const pdw_file *file, pdw_error *error) {
    return draw_spectrum(file, MAGNITUDE, error);
}

pdw_status pdw_write_modulus_db_png(const pdw_file *file, pdw_error *error) {
    return draw_spectrum(file, DECIBELS, error);
}

pdw_status pdw_write_spectra_list(const pdw_file *file, pdw_error *error) {
    const pdw_output_request *output = &file->problem->output;
    const char **names;
    PDW_NEW(file->scratch, names, output->frequency_count);
    for (int f = 0; f < output->frequency_count; f++)
        if (!(names[f] = pdw_pool_format(file->scratch, "frequencies/%04d.vtu", f)))
            return PDW_NO_MEMORY();
    return pdw_vtk_write_collection(file->path, output->frequency_count, names, output->frequencies, error);
}
