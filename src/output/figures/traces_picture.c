#include "output/traces.h"

#include "base/sort.h"
#include "base/text.h"
#include "output/draw/image.h"
#include "output/plot.h"

#include <stdlib.h>

enum { MOST_CURVES = 8, GATHER_WIDTH = 800, GATHER_HEIGHT = 700, OCTAVES = 12 };

static pdw_status write_curves(const char *path, const pdw_traces *traces, const pdw_traces_style *style,
                               pdw_error *error) {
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
    const pdw_plot plot = {.title = style->title,
                           .x.label = style->time,
                           .y.label = style->quantity,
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

/* Whether the places rise or fall throughout, and none is so far from the next that it would fill the
 * picture.
 */
static bool is_in_order(int count, const double *places) {
    const double span = places[count - 1] - places[0];
    for (int k = 1; k < count; k++) {
        const double share = (places[k] - places[k - 1]) / span;
        if (!(share > 0 && share < 0.3))
            return false;
    }
    return true;
}

/* The angles about the centre of the circle through three of the points; false unless all lie on it. */
static bool find_angles(int count, const double (*at)[2], double *degrees) {
    const double *o = at[0], a[2] = {at[count / 3][0] - o[0], at[count / 3][1] - o[1]},
                 b[2] = {at[2 * count / 3][0] - o[0], at[2 * count / 3][1] - o[1]},
                 aa = a[0] * a[0] + a[1] * a[1], bb = b[0] * b[0] + b[1] * b[1],
                 cross = 2 * (a[0] * b[1] - a[1] * b[0]),
                 centre[2] = {(b[1] * aa - a[1] * bb) / cross, (a[0] * bb - b[0] * aa) / cross};
    for (int k = 0; k < count; k++) {
        const double x = at[k][0] - o[0] - centre[0], y = at[k][1] - o[1] - centre[1],
                     angle = atan2(y, x) * 180 / M_PI;
        if (!(fabs(hypot(x, y) / hypot(centre[0], centre[1]) - 1) < 1e-4))
            return false;
        degrees[k] = k ? degrees[k - 1] + remainder(angle - degrees[k - 1], 360) : angle;
    }
    return fabs(degrees[count - 1] - degrees[0]) > 10 && is_in_order(count, degrees);
}

/* Sets each receiver's place across the picture, and returns the name of that axis; NULL if they are merely
 * counted. */
static const char *find_places(const pdw_traces *traces, bool axisymmetric, double *places) {
    const int count = traces->receiver_count;
    const double(*at)[2] = (const double(*)[2])traces->positions;
    if (at && find_angles(count, at, places))
        return "angle of the receiver, in degrees";
    const int longer = at && fabs(at[count - 1][1] - at[0][1]) > fabs(at[count - 1][0] - at[0][0]);
    for (int k = 0; at && k < count; k++)
        places[k] = at[k][longer];
    static const char *const names[2][2] = {
        {"x of the receiver", "y of the receiver"},
        {"radius of the receiver", "place of the receiver along the axis"}};
    if (at && is_in_order(count, places))
        return names[axisymmetric][longer];
    for (int k = 0; k < count; k++)
        places[k] = k;
    return NULL;
}

/* The power of t, in halves up to 2, that lifts the later rows of pixels toward the strongest, and hardly any
 * beyond it; 0 if few come later. */
static pdw_status fit_gain(int columns, int rows, const double *values, double *gain, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *peaks, *powers;
    PDW_NEW(&scratch, peaks, rows);
    PDW_NEW(&scratch, powers, rows);
    int strongest = 0, count = 0;
    for (int row = 0; row < rows; row++) {
        for (const double *value = values + row * columns; value < values + (row + 1) * columns; value++)
            peaks[row] = fabs(*value) > peaks[row] ? fabs(*value) : peaks[row];
        strongest = peaks[row] > peaks[strongest] ? row : strongest;
    }
    for (int row = 3 * (strongest + 1) / 2; row < rows; row++)
        if (peaks[row] > 1e-3 * peaks[strongest])
            powers[count++] = log(peaks[strongest] / peaks[row]) / log((row + 0.5) / (strongest + 0.5));
    qsort(powers, count, sizeof *powers, pdw_ascending);
    *gain = count > rows / 4 ? fmin(floor(2 * powers[count / 10]) / 2, 2) : 0;
    return PDW_OK;
}

/* Receivers run across and time runs down, as in seismic sections. */
static pdw_status write_gather(const char *path, const pdw_traces *traces, const pdw_traces_style *style,
                               pdw_error *error) {
    PDW_SCRATCH(scratch);
    const int count = traces->receiver_count;
    const double last = (double)(traces->sample_count - 1), end = last * traces->spacing;
    double *places;
    PDW_NEW(&scratch, places, count);
    const char *axis = find_places(traces, style->axisymmetric, places);
    const double margin = fabs(places[count - 1] - places[0]) / (2 * (count - 1));
    const pdw_scale across = {.label = axis ? axis
                                            : pdw_pool_format(&scratch, "receiver (%s to %s)",
                                                              traces->names[0], traces->names[count - 1]),
                              .low = fmin(places[0], places[count - 1]) - margin,
                              .high = fmax(places[0], places[count - 1]) + margin,
                              .whole = !axis};
    const pdw_image image =
        pdw_image_lay_out(across, (pdw_scale){.label = style->time, .low = end, .high = 0}, GATHER_WIDTH,
                          GATHER_HEIGHT, PDW_BAR_WIDTH, 1);

    const size_t pixel_count = (size_t)image.columns * image.rows;
    double *values;
    PDW_NEW(&scratch, values, pixel_count);
    int nearest[GATHER_WIDTH];
    const int way = places[1] > places[0] ? 1 : -1;
    for (int column = 0, k = way > 0 ? 0 : count - 1; column < image.columns; nearest[column++] = k)
        while (k + way >= 0 && k + way < count &&
               (places[k] + places[k + way]) / 2 <
                   across.low + (across.high - across.low) * (column + 0.5) / image.columns)
            k += way;
    for (int row = 0; row < image.rows; row++) {
        double *line = values + row * image.columns;
        for (int column = 0; column < image.columns; column++)
            line[column] = column && nearest[column] == nearest[column - 1]
                               ? line[column - 1]
                               : summarise(traces, nearest[column], last * row / image.rows,
                                           last * (row + 1) / image.rows);
    }

    double gain = style->gain;
    PDW_TRY(gain < 0 ? fit_gain(image.columns, image.rows, values, &gain, error) : PDW_OK);
    for (int row = 0; gain > 0 && row < image.rows; row++) {
        const double factor = pow((row + 0.5) / image.rows, gain);
        for (int column = 0; column < image.columns; column++)
            values[row * image.columns + column] *= factor;
    }
    const char *quantity =
        gain > 0 ? pdw_pool_format(&scratch, "%s × (%s / %s)^%s", style->quantity, style->time,
                                   pdw_number_round(end, 3).text, pdw_number_round(gain, 3).text)
                 : style->quantity;
    if (!across.label || !quantity)
        return PDW_NO_MEMORY();
    const double limit = clip_level(pixel_count, values);
    pdw_raster *raster;
    PDW_TRY(pdw_raster_create(&scratch, pixel_count, values, limit, &raster, error));
    const pdw_colour_bar bar = pdw_colour_bar_fit(1, &raster, pixel_count, false, limit, quantity);
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_canvas_open(&canvas, image.width, image.height, 1, error));
    pdw_image_draw(&image, &canvas, raster, &bar);
    pdw_axes_draw_frame(canvas.cairo, &image.axes, style->title);
    return pdw_canvas_write_png(&canvas, path, error);
}

pdw_status pdw_traces_write_png(const char *path, const pdw_traces *traces, const pdw_traces_style *style,
                                pdw_error *error) {
    if (traces->receiver_count <= MOST_CURVES)
        return write_curves(path, traces, style, error);
    if (traces->sample_count == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the traces have no samples", path);
    return write_gather(path, traces, style, error);
}
