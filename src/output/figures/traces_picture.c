#include "output/traces.h"

#include "output/draw/image.h"
#include "output/plot.h"

enum { MOST_CURVES = 8, GATHER_WIDTH = 800, GATHER_HEIGHT = 700, OCTAVES = 12 };

static pdw_status write_curves(const char *path, const pdw_traces *traces, const char *title,
                               const char *quantity, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const size_t count = traces->sample_count;
    double *times, *values;
    PDW_NEW(&scratch, times, count);
    PDW_NEW(&scratch, values, count * traces->receiver_count);
    for (size_t k = 0; k < count; k++)
        times[k] = (double)k * traces->spacing;
    pdw_curve curves[MOST_CURVES];
    for (int receiver = 0; receiver < traces->receiver_count; receiver++, values += count) {
        for (size_t k = 0; k < count; k++)
            values[k] = traces->values[k * traces->receiver_count + receiver];
        curves[receiver] =
            (pdw_curve){.label = traces->names[receiver], .count = count, .x = times, .y = values};
    }
    const pdw_plot plot = {.title = title,
                           .x.label = "t",
                           .y.label = quantity,
                           .curve_count = traces->receiver_count,
                           .curves = curves};
    return pdw_plot_write(path, 1, 1, &plot, error);
}

/* What stands for a trace between two times, in samples: the extreme of the samples there, so that no arrival
 * is lost, or if they are few the value in the middle. */
static double summarise(const pdw_traces *traces, int receiver, double from, double to) {
    const double *trace = traces->values + receiver;
    const size_t stride = (size_t)traces->receiver_count, last = traces->sample_count - 1;
    if (to - from < 2) {
        const double middle = (from + to) / 2;
        const size_t k = (size_t)middle, next = k < last ? k + 1 : last;
        return trace[k * stride] + (middle - (double)k) * (trace[next * stride] - trace[k * stride]);
    }
    double extreme = 0;
    for (size_t k = (size_t)ceil(from); (double)k <= to && k <= last; k++)
        extreme = fabs(trace[k * stride]) > fabs(extreme) ? trace[k * stride] : extreme;
    return extreme;
}

/* The traces next to a source dwarf every reflection, so the colours end where up to 2% of the disturbed
 * pixels lie beyond them. */
static double clip_level(size_t count, const double *values) {
    double peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = isfinite(values[i]) ? fmax(peak, fabs(values[i])) : peak;
    size_t in_octave[OCTAVES] = {0}, disturbed = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > ldexp(peak, -OCTAVES) && fabs(values[i]) <= peak) {
            in_octave[(int)fmin(logb(peak / fabs(values[i])), OCTAVES - 1)]++;
            disturbed++;
        }
    int octave = 0;
    for (size_t beyond = in_octave[0]; 50 * beyond < disturbed;)
        beyond += in_octave[++octave];
    return ldexp(peak, -octave);
}

/* Receivers run across and time runs down, as in seismic sections. */
static pdw_status write_gather(const char *path, const pdw_traces *traces, const char *title,
                               const char *quantity, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const int count = traces->receiver_count;
    const double last = (double)(traces->sample_count - 1);
    const char *label =
        pdw_pool_format(&scratch, "receiver (%s to %s)", traces->names[0], traces->names[count - 1]);
    if (!label)
        return PDW_NO_MEMORY();
    const pdw_scale across = {.label = label, .low = -0.5, .high = count - 0.5, .whole = true};
    const pdw_scale down = {.label = "t", .low = last * traces->spacing, .high = 0};
    const pdw_image image = pdw_image_lay_out(across, down, GATHER_WIDTH, GATHER_HEIGHT, PDW_BAR_WIDTH, 1);

    const size_t pixel_count = (size_t)image.columns * image.rows;
    double *values;
    PDW_NEW(&scratch, values, pixel_count);
    for (int row = 0; row < image.rows; row++) {
        double *line = values + row * image.columns;
        for (int column = 0, before = -1; column < image.columns; column++) {
            const int receiver = (int)((column + 0.5) * count / image.columns);
            line[column] = receiver == before ? line[column - 1]
                                              : summarise(traces, receiver, last * row / image.rows,
                                                          last * (row + 1) / image.rows);
            before = receiver;
        }
    }
    const double limit = clip_level(pixel_count, values);
    pdw_raster *raster;
    PDW_TRY(pdw_raster_create(&scratch, pixel_count, values, limit, &raster, error));
    const pdw_colour_bar bar = pdw_colour_bar_fit(1, &raster, pixel_count, false, limit, quantity);
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_canvas_open(&canvas, image.width, image.height, 1, error));
    pdw_image_draw(&image, &canvas, raster, &bar);
    pdw_axes_draw_frame(canvas.cairo, &image.axes, title);
    return pdw_canvas_write_png(&canvas, path, error);
}

pdw_status pdw_traces_write_png(const char *path, const pdw_traces *traces, const char *title,
                                const char *quantity, pdw_error *error) {
    if (traces->receiver_count <= MOST_CURVES)
        return write_curves(path, traces, title, quantity, error);
    if (traces->sample_count == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the traces have no samples", path);
    return write_gather(path, traces, title, quantity, error);
}
