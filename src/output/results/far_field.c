/* far_field.csv and cross_section.csv, in the problem's order of frequencies; and their plots, by rising
 * frequency. */
#include "base/text.h"
#include "output/csv.h"
#include "output/plot.h"
#include "output/results/writer.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CURVES = 4 };

pdw_status pdw_write_far_field(const pdw_file *file, pdw_error *error) {
    static const char *const names[] = {"frequency", "angle",   "real",
                                        "imaginary", "modulus", "cross_section"};
    const pdw_output_request *output = &file->problem->output;
    const int columns = file->problem->shots[file->shot].incident ? 6 : 5;
    const double *value = pdw_file_shot_result(file, "far_field", NULL),
                 *angles = pdw_file_result(file, "angles");
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_csv_create(file->path, columns, names, &csv, error));
    for (int f = 0; f < output->frequency_count; f++)
        for (int angle = 0; angle < output->far_field_angles; angle++, value += 2) {
            const double modulus = hypot(value[0], value[1]),
                         row[] = {output->frequencies[f], angles[angle], value[0], value[1], modulus,
                                  modulus * modulus};
            for (int column = 0; column < columns; column++)
                pdw_csv_number(csv, row[column]);
        }
    return pdw_csv_finish(csv, error);
}

pdw_status pdw_write_cross_sections(const pdw_file *file, pdw_error *error) {
    const pdw_output_request *output = &file->problem->output;
    return pdw_csv_write(file->path, 3, (const char *[]){"frequency", "scattering", "extinction"},
                         output->frequency_count, output->frequencies,
                         pdw_file_shot_result(file, "cross_sections", NULL), error);
}

static int ascending(const void *one, const void *other) {
    const double a = **(const double *const *)one, b = **(const double *const *)other;
    return (a > b) - (a < b);
}

/* Pointers into the problem's frequencies, from the lowest up. */
static pdw_status sort(const pdw_file *file, const double ***sorted, pdw_error *error) {
    const pdw_output_request *output = &file->problem->output;
    PDW_NEW(file->scratch, *sorted, output->frequency_count);
    for (int f = 0; f < output->frequency_count; f++)
        (*sorted)[f] = &output->frequencies[f];
    qsort(*sorted, output->frequency_count, sizeof **sorted, ascending);
    return PDW_OK;
}

static pdw_status draw(const pdw_file *file, pdw_plot plot, pdw_error *error) {
    plot.title = pdw_shot_title(file, plot.title);
    return plot.title ? pdw_plot_write(file->path, 1, 1, &plot, error) : PDW_NO_MEMORY();
}

/* Of many frequencies, a few evenly chosen ones are drawn. */
pdw_status pdw_write_far_field_png(const pdw_file *file, pdw_error *error) {
    const pdw_output_request *output = &file->problem->output;
    const int angles = output->far_field_angles,
              count = output->frequency_count < MOST_CURVES ? output->frequency_count : MOST_CURVES;
    pdw_curve curves[MOST_CURVES];
    const double **sorted;
    PDW_TRY(sort(file, &sorted, error));
    for (int c = 0; c < count; c++) {
        const size_t f =
            sorted[c ? c * (output->frequency_count - 1) / (count - 1) : 0] - output->frequencies;
        const double *values = pdw_file_shot_result(file, "far_field", NULL) + 2 * f * angles;
        double *x, *y;
        PDW_NEW(file->scratch, x, angles + 1);
        PDW_NEW(file->scratch, y, angles + 1);
        for (int angle = 0; angle <= angles; angle++) {
            x[angle] = 360.0 * angle / angles;
            y[angle] = angle < angles ? hypot(values[2 * angle], values[2 * angle + 1]) : y[0];
        }
        curves[c] = (pdw_curve){
            pdw_pool_format(file->scratch, "frequency %s", pdw_number_round(output->frequencies[f], 4).text),
            angles + 1, x, y};
        if (!curves[c].label)
            return PDW_NO_MEMORY();
    }
    return draw(
        file,
        (pdw_plot){
            .title = "modulus of the far field", .curve_count = count, .curves = curves, .polar = true},
        error);
}

pdw_status pdw_write_cross_sections_png(const pdw_file *file, pdw_error *error) {
    size_t count;
    const double *sections = pdw_file_shot_result(file, "cross_sections", &count);
    double *table;
    const double **sorted;
    PDW_TRY(sort(file, &sorted, error));
    PDW_NEW(file->scratch, table, 3 * count);
    for (size_t k = 0; k < count; k++) {
        const size_t f = sorted[k] - file->problem->output.frequencies;
        table[k] = file->problem->output.frequencies[f];
        table[count + k] = sections[2 * f];
        table[2 * count + k] = sections[2 * f + 1];
    }
    const pdw_curve curves[] = {{"scattering", count, table, table + count, .markers = count <= 50},
                                {"extinction", count, table, table + 2 * count, .dashed = true}};
    return draw(
        file,
        (pdw_plot){
            "total cross-sections", {"frequency"}, {"cross-section"}, .curve_count = 2, .curves = curves},
        error);
}
