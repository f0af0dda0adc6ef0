#include "output/draw/legend.h"

#include <stdio.h>

enum { ROW = 27, PADDING = 10, SAMPLE = 38, FONT = 18, NARROWEST_COLUMN = 150 };

void pdw_look_use_line(cairo_t *cairo, const pdw_look *look) {
    static const double patterns[][4] = {{9, 7, 9, 7}, {0.5, 5, 0.5, 5}, {11, 6, 0.5, 6}};
    pdw_set_colour(cairo, look->colour, 1);
    cairo_set_line_width(cairo, 2.4);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_set_dash(cairo, look->dashes ? patterns[look->dashes - 1] : NULL, look->dashes ? 4 : 0, 0);
}

void pdw_look_draw_marker(cairo_t *cairo, const pdw_look *look, pdw_spot at) {
    cairo_set_dash(cairo, NULL, 0, 0);
    pdw_draw_marker(cairo, look->marker, at, look->marker == PDW_MARKER_STAR ? 8 : 6, look->colour,
                    look->line ? PDW_PAPER : PDW_INK);
}

static int count_labels(int count, const pdw_look *looks) {
    int labels = 0;
    for (int i = 0; i < count; i++)
        labels += looks[i].label != NULL;
    return labels;
}

pdw_legend pdw_legend_arrange(cairo_t *cairo, int count, const pdw_look *looks, double width, double height) {
    pdw_legend legend = {.count = count, .looks = looks};
    const int labels = count_labels(count, looks);
    if (labels == 0)
        return legend;
    double widest = 0;
    for (int i = 0; i < count; i++)
        widest = fmax(widest, pdw_text_width(cairo, FONT, looks[i].label));
    const double most_rows = fmax(floor((height - PADDING) / ROW), 1);
    legend.columns = (int)fmin(ceil(labels / most_rows), fmax(floor(width / NARROWEST_COLUMN), 1));
    legend.rows = (int)fmin(ceil((double)labels / legend.columns), most_rows);
    legend.width = fmin(legend.columns * (widest + SAMPLE + 3 * PADDING), width);
    legend.height = legend.rows * ROW + PADDING;
    return legend;
}

static void draw_sample(cairo_t *cairo, const pdw_look *look, double x, double y) {
    cairo_save(cairo);
    if (look->tint > 0) {
        cairo_rectangle(cairo, x, y - 8, SAMPLE, 16);
        pdw_set_colour(cairo, look->colour, look->tint);
        cairo_fill_preserve(cairo);
    } else if (look->line) {
        cairo_move_to(cairo, x, y);
        cairo_rel_line_to(cairo, SAMPLE, 0);
    }
    pdw_look_use_line(cairo, look);
    cairo_stroke(cairo);
    if (look->marked)
        pdw_look_draw_marker(cairo, look, (pdw_spot){x + SAMPLE / 2.0, y});
    cairo_restore(cairo);
}

void pdw_legend_draw(cairo_t *cairo, const pdw_legend *legend, double x, double y) {
    if (legend->rows == 0)
        return;
    cairo_rectangle(cairo, round(x) + 0.5, round(y) + 0.5, round(legend->width), legend->height);
    pdw_set_colour(cairo, PDW_PAPER, 1);
    cairo_fill_preserve(cairo);
    pdw_set_colour(cairo, 0xB8B8B8, 1);
    cairo_set_line_width(cairo, 1);
    cairo_stroke(cairo);

    const int labels = count_labels(legend->count, legend->looks), places = legend->rows * legend->columns;
    const double column_width = legend->width / legend->columns;
    const pdw_lettering lettering = {.size = FONT, .longest = column_width - SAMPLE - 2.5 * PADDING};
    for (int i = 0, place = 0; i < legend->count && place < places; i++) {
        const pdw_look *look = &legend->looks[i];
        if (!look->label)
            continue;
        const int column = place / legend->rows, row = place % legend->rows;
        const double left = x + PADDING + column * column_width,
                     middle = y + (PADDING + ROW) / 2.0 + row * ROW;
        char rest[32];
        snprintf(rest, sizeof rest, "%d more", labels - place);
        const bool overflows = ++place == places && labels > places;
        if (!overflows)
            draw_sample(cairo, look, left, middle);
        pdw_draw_text(cairo, left + SAMPLE + PADDING, middle, lettering, overflows ? rest : look->label);
    }
}
