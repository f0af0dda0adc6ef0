/* spectrum.csv, transmission_loss.csv and their plots. */
#include "base/text.h"
#include "output/csv.h"
#include "output/plot.h"
#include "output/results/writer.h"

#include <math.h>

enum { MOST_CURVES = 8 };

/* [frequency][receiver][dB, degrees] */
static pdw_status find_levels(const pdw_file *file, double **levels, pdw_error *error) {
    const size_t count = (size_t)file->problem->output.spectrum.count * file->problem->receiver_count;
    const double *pairs = pdw_file_shot_result(file, "spectrum", NULL);
    PDW_NEW(file->scratch, *levels, 2 * count);
    for (size_t k = 0; k < 2 * count; k += 2) {
        (*levels)[k] = 20 * log10(hypot(pairs[k], pairs[k + 1]));
        (*levels)[k + 1] = atan2(pairs[k + 1], pairs[k]) * 180 / M_PI;
    }
    return PDW_OK;
}

/* values[frequency][receiver][ending] */
static pdw_status write_table(const pdw_file *file, int ending_count, const char *const *endings,
                              const double *values, pdw_error *error) {
    const pdw_problem *problem = file->problem;
    const int width = ending_count * problem->receiver_count;
    const char **names;
    PDW_NEW(file->scratch, names, 1 + width);
    names[0] = "frequency";
    for (int k = 0; k < width; k++)
        if (!(names[1 + k] = pdw_pool_format(file->scratch, "%s%s", problem->receivers[k / ending_count].name,
                                             endings[k % ending_count])))
            return PDW_NO_MEMORY();
    return pdw_csv_write(file->path, 1 + width, names, problem->output.spectrum.count,
                         problem->output.spectrum.frequencies, values, error);
}

pdw_status pdw_write_levels(const pdw_file *file, pdw_error *error) {
    double *levels;
    PDW_TRY(find_levels(file, &levels, error));
    return write_table(file, 2, (const char *[]){"_db", "_degrees"}, levels, error);
}

pdw_status pdw_write_loss(const pdw_file *file, pdw_error *error) {
    return write_table(file, 1, (const char *[]){"_db"},
                       pdw_file_shot_result(file, "transmission_loss", NULL), error);
}

/* Of values[frequency][receiver][stride]. The longer of the two axes runs across; of the other, a few evenly
 * chosen items are the curves. */
static pdw_status draw(const pdw_file *file, const char *title, size_t stride, const double *values,
                       pdw_error *error) {
    const pdw_problem *problem = file->problem;
    const pdw_receiver *receivers = problem->receivers;
    const double *frequencies = problem->output.spectrum.frequencies;
    const size_t width = problem->receiver_count, count = problem->output.spectrum.count;
    const bool by_place = width > count;
    const size_t points = by_place ? width : count, items = by_place ? count : width,
                 drawn = items < MOST_CURVES ? items : MOST_CURVES;
    pdw_curve curves[MOST_CURVES];
    double *x;
    PDW_NEW(file->scratch, x, (1 + drawn) * points);
    for (size_t k = 0; k < points; k++)
        x[k] = !by_place ? frequencies[k]
               : k       ? x[k - 1] + hypot(receivers[k].at[0] - receivers[k - 1].at[0],
                                            receivers[k].at[1] - receivers[k - 1].at[1])
                         : 0;
    for (size_t c = 0; c < drawn; c++) {
        const size_t item = c ? c * (items - 1) / (drawn - 1) : 0;
        double *y = x + (1 + c) * points;
        for (size_t k = 0; k < points; k++)
            y[k] = values[stride * (by_place ? item * width + k : k * width + item)];
        curves[c] = (pdw_curve){by_place ? pdw_pool_format(file->scratch, "frequency %s",
                                                           pdw_number_round(frequencies[item], 4).text)
                                         : receivers[item].name,
                                points, x, y, .markers = points <= 20};
        if (!curves[c].label)
            return PDW_NO_MEMORY();
    }
    const pdw_plot plot = {pdw_shot_title(file, title),
                           {by_place ? "distance along the receivers" : "frequency"},
                           {"dB"},
                           .curve_count = (int)drawn,
                           .curves = curves};
    return plot.title ? pdw_plot_write(file->path, 1, 1, &plot, error) : PDW_NO_MEMORY();
}

pdw_status pdw_write_levels_png(const pdw_file *file, pdw_error *error) {
    double *levels;
    PDW_TRY(find_levels(file, &levels, error));
    return draw(file, "spectrum", 2, levels, error);
}

pdw_status pdw_write_loss_png(const pdw_file *file, pdw_error *error) {
    return draw(file, "transmission loss", 1, pdw_file_shot_result(file, "transmission_loss", NULL), error);
}
