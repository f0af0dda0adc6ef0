/* The spatial dispersion and the interpolation error of each element order. */
#include "acoustics/dispersion.h"
#include "base/lobatto.h"
#include "cli/dispersion/report.h"
#include "output/csv.h"
#include "output/plot.h"

#include <math.h>
#include <stdio.h>

/* Points per wavelength run from 3.16 to 100. */
enum { PER_DECADE = 100, SAMPLES = 3 * PER_DECADE / 2 + 1 };
enum { DISPERSION, INTERPOLATION, KINDS };

typedef struct {
    double points[SAMPLES], errors[KINDS][PDW_MAX_ORDER][SAMPLES];
} sampled;

static pdw_status write_samples(pdw_folder *folder, const sampled *s, pdw_error *error) {
    static const char *const names[] = {"order", "points_per_wavelength", "dispersion", "interpolation"};
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_folder_stage(folder, "elements.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, 4, names, &csv, error));
    for (int order = 1; order <= PDW_MAX_ORDER; order++)
        for (int k = 0; k < SAMPLES; k++) {
            pdw_csv_number(csv, order);
            pdw_csv_number(csv, s->points[k]);
            for (int kind = 0; kind < KINDS; kind++)
                pdw_csv_number(csv, s->errors[kind][order - 1][k]);
        }
    return pdw_csv_finish(csv, error);
}

static pdw_status plot(const pdw_report *report, const sampled *s, pdw_error *error) {
    static const char *const titles[] = {"Spatial dispersion", "Interpolation"};
    static const char *const quantities[] = {"relative error of the wavenumber", "relative L2 error"};
    static const int orders[] = {1, 2, 4, 6, 8, 10, 14, 20};
    enum { CURVES = sizeof orders / sizeof *orders };
    char labels[CURVES][16];
    pdw_curve curves[KINDS][CURVES];
    pdw_plot *charts;
    PDW_NEW(report->pool, charts, KINDS);
    for (int kind = 0; kind < KINDS; kind++) {
        for (int i = 0; i < CURVES; i++) {
            snprintf(labels[i], sizeof labels[i], "order %d", orders[i]);
            curves[kind][i] = (pdw_curve){kind == INTERPOLATION ? labels[i] : NULL, SAMPLES, s->points,
                                          .y = s->errors[kind][orders[i] - 1], .colour = i + 1};
        }
        charts[kind] = (pdw_plot){.title = titles[kind],
                                  .x = {"points per wavelength", true, 3, 100},
                                  .y = {quantities[kind], true, 1e-15, 1},
                                  .curve_count = CURVES,
                                  .curves = curves[kind]};
    }
    const char *path;
    PDW_TRY(pdw_folder_stage(report->folder, "elements.png", &path, error));
    return pdw_plot_write(path, KINDS, KINDS, charts, error);
}

static void print_table(void) {
    static const double levels[] = {1e-3, 1e-6, 1e-9};
    enum { LEVELS = sizeof levels / sizeof *levels };
    printf("%-7s%33s%33s\n%-7s", "element", "points per wavelength for", "and for an", "");
    printf("%33s%33s\n%-7s", "a spatial dispersion of", "interpolation error of", "order");
    for (int k = 0; k < KINDS * LEVELS; k++)
        printf("%11.0e", levels[k % LEVELS]);
    for (int order = 1; order <= PDW_MAX_ORDER; order++) {
        printf("\n%-7d", order);
        for (int k = 0; k < KINDS * LEVELS; k++)
            printf("%11.1f", pdw_element_resolution(order, k < LEVELS, k >= LEVELS, levels[k % LEVELS]));
    }
    puts("\n");
}

pdw_status pdw_report_elements(const pdw_report *report, pdw_error *error) {
    sampled *s;
    PDW_NEW(report->pool, s, 1);
    for (int k = 0; k < SAMPLES; k++) {
        s->points[k] = pow(10, 0.5 + (double)k / PER_DECADE);
        for (int order = 1; order <= PDW_MAX_ORDER; order++) {
            s->errors[DISPERSION][order - 1][k] = pdw_element_dispersion(order, s->points[k]);
            s->errors[INTERPOLATION][order - 1][k] = pdw_element_interpolation(order, s->points[k]);
        }
    }
    print_table();
    PDW_TRY(write_samples(report->folder, s, error));
    return plot(report, s, error);
}
