#include "output/plot.h"

#include "output/figures/chart.h"

#include <math.h>

pdw_status pdw_plot_write(const char *path, int panel_count, int columns, const pdw_plot *charts,
                          pdw_error *error) {
    if (panel_count < 1 || columns < 1)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: there is nothing to plot", path);
    if (columns > panel_count)
        columns = panel_count;
    const int rows = (panel_count + columns - 1) / columns;
    /* Charts in a grid are printed smaller, so they get less room beside lettering of the same size. */
    const double width = PDW_CHART_WIDTH * (columns > 1 ? 0.8 : 1);
    const double height = PDW_CHART_HEIGHT * (panel_count > 1 ? 0.85 : 1);
    const double zoom = fmin(1, 4000 / fmax(columns * width, rows * height));
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_canvas_open(&canvas, columns * width, rows * height, zoom, error));
    for (int chart = 0; chart < panel_count; chart++) {
        const int column = chart % columns, row = chart / columns;
        const pdw_box cell = {column * width, row * height, width, height};
        PDW_TRY(pdw_chart_draw(canvas.cairo, cell, &charts[chart], error));
    }
    return pdw_canvas_write_png(&canvas, path, error);
}
