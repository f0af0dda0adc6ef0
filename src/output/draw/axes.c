#include "output/draw/axes.h"

#include <stdio.h>

enum { GRID = 0xE2E2E2, LABEL_WIDTH = 95, LABEL_HEIGHT = 62, TICK = 7, SPOKE_DEGREES = 30 };

static pdw_spot on_disc(pdw_box box, double degrees, double radius) {
    const double angle = degrees * M_PI / 180;
    return (pdw_spot){box.x + box.width / 2 + radius * cos(angle),
                      box.y + box.height / 2 - radius * sin(angle)};
}

pdw_spot pdw_axes_project(const pdw_axes *axes, double x, double y) {
    const pdw_box box = axes->box;
    const double up = pdw_scale_place(&axes->y, y);
    if (axes->polar)
        return on_disc(box, x, (up < 0 && isfinite(up) ? 0 : up) * box.width / 2);
    return (pdw_spot){box.x + box.width * pdw_scale_place(&axes->x, x), box.y + box.height * (1 - up)};
}

static void add_ring(cairo_t *cairo, pdw_box box, double share) {
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, box.x + box.width / 2, box.y + box.height / 2, share * box.width / 2, 0, 2 * M_PI);
}

void pdw_axes_outline(cairo_t *cairo, const pdw_axes *axes) {
    if (axes->polar)
        add_ring(cairo, axes->box, 1);
    else
        cairo_rectangle(cairo, axes->box.x, axes->box.y, axes->box.width, axes->box.height);
}

static void add_line(cairo_t *cairo, double x, double y, double across, double down) {
    cairo_move_to(cairo, x, y);
    cairo_rel_line_to(cairo, across, down);
}

static void stroke(cairo_t *cairo, uint32_t colour, double width) {
    pdw_set_colour(cairo, colour, 1);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

static void radial_ticks(const pdw_axes *axes, pdw_ticks *ticks) {
    pdw_scale_ticks(&axes->y, axes->box.width / 2 / LABEL_HEIGHT, ticks);
}

static void draw_polar_grid(cairo_t *cairo, const pdw_axes *axes) {
    pdw_ticks ticks;
    radial_ticks(axes, &ticks);
    for (const pdw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++) {
        if (*tick->text)
            add_ring(cairo, axes->box, tick->place);
        stroke(cairo, GRID, 1.3);
    }
    for (int degrees = 0; degrees < 180; degrees += SPOKE_DEGREES) {
        const pdw_spot from = on_disc(axes->box, degrees, -axes->box.width / 2);
        const pdw_spot to = on_disc(axes->box, degrees, axes->box.width / 2);
        add_line(cairo, from.x, from.y, to.x - from.x, to.y - from.y);
        stroke(cairo, GRID, 1.3);
    }
}

void pdw_axes_draw_grid(cairo_t *cairo, const pdw_axes *axes) {
    if (axes->polar) {
        draw_polar_grid(cairo, axes);
        return;
    }
    const pdw_box box = axes->box;
    pdw_ticks ticks;
    pdw_scale_ticks(&axes->x, box.width / LABEL_WIDTH, &ticks);
    for (const pdw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++)
        if (*tick->text)
            add_line(cairo, box.x + tick->place * box.width, box.y, 0, box.height);
    pdw_scale_ticks(&axes->y, box.height / LABEL_HEIGHT, &ticks);
    for (const pdw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++)
        if (*tick->text)
            add_line(cairo, box.x, box.y + (1 - tick->place) * box.height, box.width, 0);
    stroke(cairo, GRID, 1.3);
}

/* A label of one letter is not turned, since a turned u reads as n. */
static void draw_upright_label(cairo_t *cairo, double x, pdw_box box, const char *label) {
    const pdw_lettering lettering = {PDW_FONT_LABEL, 0.5, box.height + 2 * PDW_MARGIN_TOP,
                                     label && label[0] && !label[1] ? 0 : -M_PI / 2};
    pdw_draw_text(cairo, x, box.y + box.height / 2, lettering, label);
}

void pdw_axes_draw_upright(cairo_t *cairo, pdw_box box, const pdw_scale *scale, int side) {
    const double edge = side < 0 ? box.x : box.x + box.width;
    pdw_ticks ticks;
    pdw_scale_ticks(scale, box.height / LABEL_HEIGHT, &ticks);
    double widest = 0;
    for (const pdw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++) {
        const double y = box.y + (1 - tick->place) * box.height;
        add_line(cairo, edge, y, side * (*tick->text ? TICK : TICK / 2.0), 0);
        stroke(cairo, PDW_INK, 1.4);
        pdw_draw_text(cairo, edge + side * (TICK + 5), y,
                      (pdw_lettering){.size = PDW_FONT_TICK, .anchor = side < 0}, tick->text);
        widest = fmax(widest, pdw_text_width(cairo, PDW_FONT_TICK, tick->text));
    }
    draw_upright_label(cairo, edge + side * fmin(widest + 35, PDW_MARGIN_LEFT - 14), box, ticks.label);
}

static void draw_level(cairo_t *cairo, pdw_box box, const pdw_scale *scale) {
    const double edge = box.y + box.height;
    pdw_ticks ticks;
    pdw_scale_ticks(scale, box.width / LABEL_WIDTH, &ticks);
    double free_from = -INFINITY; /* on a narrow box, labels that would touch are left out */
    for (const pdw_tick *tick = ticks.ticks; tick < ticks.ticks + ticks.count; tick++) {
        const double x = box.x + tick->place * box.width, along = scale->low < scale->high ? x : -x;
        add_line(cairo, x, edge, 0, *tick->text ? TICK : TICK / 2.0);
        stroke(cairo, PDW_INK, 1.4);
        const double width = pdw_text_width(cairo, PDW_FONT_TICK, tick->text);
        if (*tick->text && along - width / 2 >= free_from) {
            pdw_draw_text(cairo, x, edge + 22, (pdw_lettering){.size = PDW_FONT_TICK, .anchor = 0.5},
                          tick->text);
            free_from = along + width / 2 + 10;
        }
    }
    const pdw_lettering lettering = {PDW_FONT_LABEL, 0.5, box.width + 2 * PDW_MARGIN_RIGHT, 0};
    pdw_draw_text(cairo, box.x + box.width / 2, edge + 55, lettering, ticks.label);
}

/* The radius is read from a ruler to the left of the disc, where its labels cover no data. */
static void draw_polar_scales(cairo_t *cairo, const pdw_axes *axes) {
    const pdw_box box = axes->box, ruler = {box.x - 70, box.y, 0, box.height / 2};
    for (int degrees = 0; degrees < 360; degrees += SPOKE_DEGREES) {
        char text[16];
        snprintf(text, sizeof text, "%d°", degrees);
        const pdw_spot at = on_disc(box, degrees, box.width / 2 + 17);
        const double side = cos(degrees * M_PI / 180);
        const pdw_lettering lettering = {.size = PDW_FONT_TICK, .anchor = (1 - side) / 2};
        pdw_draw_text(cairo, at.x - 9 * side, at.y, lettering, text);
    }
    add_line(cairo, ruler.x, ruler.y, 0, ruler.height);
    stroke(cairo, PDW_INK, 1.4);
    pdw_axes_draw_upright(cairo, ruler, &axes->y, -1);
    pdw_draw_text(cairo, box.x + box.width / 2, box.y + box.height + 55,
                  (pdw_lettering){PDW_FONT_LABEL, 0.5, box.width, 0}, axes->x.label);
}

void pdw_axes_draw_frame(cairo_t *cairo, const pdw_axes *axes, const char *title) {
    const pdw_box box = axes->box;
    pdw_axes_outline(cairo, axes);
    stroke(cairo, PDW_INK, 1.4);
    if (axes->polar) {
        draw_polar_scales(cairo, axes);
    } else {
        draw_level(cairo, box, &axes->x);
        pdw_axes_draw_upright(cairo, box, &axes->y, -1);
    }
    const pdw_lettering lettering = {PDW_FONT_TITLE, 0.5, fmax(box.width + PDW_MARGIN_RIGHT, 400), 0};
    pdw_draw_text(cairo, box.x + box.width / 2, box.y - (axes->polar ? 55 : 27), lettering, title);
}
