#include "output/plot.h"

#include "output/figures/panel.h"

#include <math.h>

pdw_status pdw_plot_write(const char *path, int panel_count, int columns, const pdw_plot *panels,
                          pdw_error *error) {
    if (panel_count < 1 || columns < 1)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: there is nothing to plot", path);
    if (columns > panel_count)
        columns = panel_count;
    const int rows = (panel_count + columns - 1) / columns;
    /* Panels in a grid are printed smaller, so they get less room beside lettering of the same size. */
    const double width = PDW_PANEL_WIDTH * (columns > 1 ? 0.8 : 1);
    const double height = PDW_PANEL_HEIGHT * (panel_count > 1 ? 0.85 : 1);
    const double zoom = fmin(1, 4000 / fmax(columns * width, rows * height));
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_canvas_open(&canvas, columns * width, rows * height, zoom, error));
    for (int panel = 0; panel < panel_count; panel++) {
        const int column = panel % columns, row = panel / columns;
        const pdw_box cell = {column * width, row * height, width, height};
        PDW_TRY(pdw_panel_draw(canvas.cairo, cell, &panels[panel], error));
    }
    return pdw_canvas_write_png(&canvas, path, error);
}
