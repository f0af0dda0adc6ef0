/* Stability regions: a chart for each scheme, and one for each part of a splitting method. */
#include "schemes/splitting/stability.h"
#include "cli/dispersion/report.h"
#include "output/plot.h"
#include "schemes/explicit.h"
#include "schemes/response.h"

#include <math.h>

/* An odd number of rows puts one on the real axis, about which every region is symmetric. */
enum { COLUMNS = 200, ROWS = 161, MOST_CHARTS = 3 };

typedef enum { WHOLE, IMPLICIT_PART, EXPLICIT_PART, ANY_STEP } view;

/* A function on the complex plane that is at most 1 where the scheme is stable. */
typedef struct {
    view view;
    pdw_response response;
    pdw_splitting method;
} diagram;

static double growth(const diagram *d, double complex z) {
    const double stiff = 1e8;
    switch (d->view) {
    case WHOLE:
        return pdw_response_modulus(&d->response, z);
    case IMPLICIT_PART:
        return cabs(pdw_splitting_implicit_factor(&d->method, z));
    case EXPLICIT_PART:
        return cabs(pdw_splitting_explicit_factor(&d->method, z));
    default: /* the explicit part is -z times the implicit one, and the step is without bound */
        return cabs(pdw_splitting_factor(&d->method, (const double complex[]){stiff * z, -stiff}, 1));
    }
}

typedef struct {
    double left, right, top;
} window;

/* Frames the origin and the boundary of the region, found along rays. A boundary that runs on past `reach`,
 * as the imaginary axis does for Pade, gets a window about the origin instead. */
static window frame(const diagram *d, double reach) {
    enum { RAYS = 24, RADII = 120 };
    window w = {0};
    int stable_rays = 0;
    for (int ray = 0; ray < RAYS; ray++) {
        const double complex far = reach * cexp(I * M_PI * ray / (RAYS - 1));
        const bool stable = growth(d, far) <= 1;
        stable_rays += stable;
        int k = 1;
        while (k < RADII && (growth(d, far * pow(0.94, k)) <= 1) == stable)
            k++;
        const double complex edge = far * pow(0.94, k);
        w = (window){fmin(w.left, creal(edge)), fmax(w.right, creal(edge)), fmax(w.top, cimag(edge))};
    }
    if (stable_rays % RAYS != 0)
        w = (window){-reach / 5, reach / 5, reach / 8};
    const double aspect = (COLUMNS - 1.0) / (ROWS - 1), middle = (w.left + w.right) / 2;
    const double top = 1.3 * fmax(w.top, (w.right - w.left) / (2 * aspect));
    return (window){middle - aspect * top, middle + aspect * top, top};
}

static pdw_status sample(pdw_pool *pool, const diagram *d, window w, pdw_region *region, pdw_error *error) {
    double *values;
    PDW_NEW(pool, values, ROWS * COLUMNS);
    for (int row = 0; row <= ROWS / 2; row++)
        for (int column = 0; column < COLUMNS; column++) {
            const double complex z = w.left + (w.right - w.left) * column / (COLUMNS - 1) +
                                     I * w.top * (2.0 * row / (ROWS - 1) - 1);
            values[row * COLUMNS + column] = values[(ROWS - 1 - row) * COLUMNS + column] = growth(d, z);
        }
    *region = (pdw_region){NULL, COLUMNS, ROWS, values, {w.left, -w.top}, {w.right, w.top}, .level = 1};
    return PDW_OK;
}

static pdw_plot panel_for(const char *title, window w) {
    return (pdw_plot){
        title, {"Re z", false, w.left, w.right}, {"Im z", false, -w.top, w.top}, .equal_scales = true};
}

/* The stable region, with the contours along which a step keeps a half and a tenth. */
static pdw_status region_chart(pdw_pool *pool, const pdw_scheme *scheme, const diagram *d, bool legend,
                               pdw_plot *chart, pdw_error *error) {
    static const char *const suffixes[] = {"", ", implicit part alone", ", explicit part alone"};
    static const char *const labels[] = {"stable", "|R| = 0.5", "|R| = 0.1"};
    static const double levels[] = {1, 0.5, 0.1};
    const window w = frame(d, 12.0 * (scheme->degree + 2));
    pdw_region *regions;
    PDW_NEW(pool, regions, 3);
    PDW_TRY(sample(pool, d, w, &regions[0], error));
    for (int k = 0; k < 3; k++) {
        regions[k] = regions[0];
        regions[k].label = legend ? labels[k] : NULL;
        regions[k].level = levels[k];
        regions[k].outline_only = k > 0;
        regions[k].colour = k + 1;
    }
    *chart = panel_for(pdw_pool_format(pool, "%s%s", scheme->name, suffixes[d->view]), w);
    chart->region_count = 3;
    chart->regions = regions;
    return chart->title ? PDW_OK : PDW_NO_MEMORY();
}

/* Leapfrog is stable on a segment only. */
static pdw_plot leapfrog_chart(void) {
    static const double re[] = {0, 0}, im[] = {-2, 2};
    static const pdw_curve segment = {"stable", 2, re, im, .markers = true, .colour = 1};
    pdw_plot chart = panel_for("leapfrog", (window){-3.25, 3.25, 2.6});
    chart.curve_count = 1;
    chart.curves = &segment;
    return chart;
}

/* The eigenvalues mu of B v = -mu A v for which an ImEx method is stable at every step. */
static pdw_status any_step_chart(pdw_pool *pool, const pdw_scheme *scheme, pdw_plot *chart,
                                 pdw_error *error) {
    static const double deltas[] = {0.25, 0.5, 1};
    static const char *const labels[] = {"δ = 0.25", "δ = 0.5", "δ = 1"};
    pdw_region *regions;
    PDW_NEW(pool, regions, 3);
    diagram d = {ANY_STEP, .method = pdw_splitting_of(scheme, deltas[0])};
    const window w = frame(&d, 16);
    for (int k = 0; k < 3; k++) {
        d.method = pdw_splitting_of(scheme, deltas[k]);
        PDW_TRY(sample(pool, &d, w, &regions[k], error));
        regions[k].label = labels[k];
        regions[k].colour = k + 1;
    }
    *chart = panel_for(pdw_pool_format(pool, "%s, stable at any step", scheme->name), w);
    chart->x.label = "Re μ";
    chart->y.label = "Im μ";
    chart->region_count = 3;
    chart->regions = regions;
    return chart->title ? PDW_OK : PDW_NO_MEMORY();
}

static pdw_status add_panels(pdw_pool *pool, const pdw_scheme *scheme, pdw_plot *charts, int *count,
                             pdw_error *error) {
    if (pdw_explicit_is_leapfrog(scheme)) {
        charts[(*count)++] = leapfrog_chart();
        return PDW_OK;
    }
    /* The first chart with contours has the legend for all. */
    const bool first = *count == 0 || (*count == 1 && charts[0].region_count == 0);
    if (scheme->family != PDW_SPLITTING)
        return region_chart(pool, scheme, &(diagram){WHOLE, .response = pdw_response_of(scheme)}, first,
                            &charts[(*count)++], error);
    const pdw_splitting method = pdw_splitting_of(scheme, 1);
    for (view part = IMPLICIT_PART; part <= EXPLICIT_PART; part++)
        PDW_TRY(region_chart(pool, scheme, &(diagram){part, .method = method}, first && part == IMPLICIT_PART,
                             &charts[(*count)++], error));
    return method.kind == PDW_IMEX ? any_step_chart(pool, scheme, &charts[(*count)++], error) : PDW_OK;
}

pdw_status pdw_report_stability(const pdw_report *report, pdw_error *error) {
    pdw_plot *charts;
    int count = 0;
    PDW_NEW(report->pool, charts, MOST_CHARTS * report->scheme_count);
    for (int i = 0; i < report->scheme_count; i++)
        PDW_TRY(add_panels(report->pool, &report->schemes[i], charts, &count, error));
    const char *path;
    PDW_TRY(pdw_folder_stage(report->folder, "stability.png", &path, error));
    return pdw_plot_write(path, count, count <= 3 ? count : (int)ceil(sqrt(count)), charts, error);
}
