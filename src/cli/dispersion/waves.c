/* Dispersion, dissipation and error constants of the time schemes. */
#include "cli/dispersion/report.h"
#include "output/csv.h"
#include "output/plot.h"
#include "schemes/explicit.h"
#include "schemes/response.h"

#include <math.h>
#include <stdio.h>

/* z per solve runs from 0.001 to about pi, past which no scheme can follow the phase. */
enum { PER_DECADE = 80, SAMPLES = 7 * PER_DECADE / 2 + 1 };

static const double levels[] = {1e-3, 1e-6, 1e-9, 1e-12};
enum { LEVEL_COUNT = sizeof levels / sizeof *levels };

typedef struct {
    const pdw_scheme *scheme;
    pdw_response response;
    int count; /* an explicit scheme's samples end at its stability limit */
    double z[SAMPLES], z_per_solve[SAMPLES], dispersion[SAMPLES], dissipation[SAMPLES];
} sampled;

static void sample(const pdw_scheme *scheme, sampled *s) {
    const double limit = scheme->family == PDW_EXPLICIT ? pdw_explicit_stability(scheme).imaginary : INFINITY;
    s->scheme = scheme;
    s->response = pdw_response_of(scheme);
    for (int k = 0; k < SAMPLES; k++) {
        s->z_per_solve[k] = pow(10, (double)k / PER_DECADE - 3);
        s->z[k] = s->z_per_solve[k] * scheme->degree;
        if (s->z[k] > limit)
            return;
        s->dispersion[k] = pdw_response_dispersion(&s->response, s->z[k]);
        s->dissipation[k] = pdw_response_dissipation(&s->response, s->z[k]);
        s->count++;
    }
}

static pdw_status write_samples(pdw_folder *folder, int count, const sampled *all, pdw_error *error) {
    static const char *const names[] = {"scheme", "z", "z_per_solve", "dispersion", "dissipation"};
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_folder_stage(folder, "dispersion.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, 5, names, &csv, error));
    for (const sampled *s = all; s < all + count; s++)
        for (int k = 0; k < s->count; k++) {
            pdw_csv_text(csv, s->scheme->name);
            pdw_csv_number(csv, s->z[k]);
            pdw_csv_number(csv, s->z_per_solve[k]);
            pdw_csv_number(csv, s->dispersion[k]);
            pdw_csv_number(csv, s->dissipation[k]);
        }
    return pdw_csv_finish(csv, error);
}

/* The constant of the error per radian, in powers of z per solve. */
static double constant_per_solve(const sampled *s) {
    return s->response.error_constant * pow(s->scheme->degree, s->scheme->order);
}

static pdw_status write_constants(pdw_folder *folder, int count, const sampled *all, pdw_error *error) {
    static const char *const names[] = {"scheme", "order", "degree", "error_constant",
                                        "error_constant_per_solve"};
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_folder_stage(folder, "constants.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, 5, names, &csv, error));
    for (const sampled *s = all; s < all + count; s++) {
        pdw_csv_text(csv, s->scheme->name);
        pdw_csv_number(csv, s->scheme->order);
        pdw_csv_number(csv, s->scheme->degree);
        pdw_csv_number(csv, s->response.error_constant);
        pdw_csv_number(csv, constant_per_solve(s));
    }
    return pdw_csv_finish(csv, error);
}

static double error_per_radian(const pdw_response *response, double z) {
    const pdw_wave_error wave = pdw_response_wave(response, z);
    return hypot(wave.growth, wave.lag) / z;
}

/* For the longest step up to which the error per radian stays within `level`. */
static double solves_per_period(const sampled *s, double level) {
    double within = 1e-8, beyond = within;
    while (error_per_radian(&s->response, beyond) <= level) {
        within = beyond;
        beyond *= 1.1;
    }
    while (beyond > within * (1 + 1e-7)) {
        const double middle = (within + beyond) / 2;
        *(error_per_radian(&s->response, middle) <= level ? &within : &beyond) = middle;
    }
    return 2 * M_PI * s->scheme->degree / within;
}

static void print_table(int count, const sampled *all) {
    printf("%45s%s\n", "", "solves per period for an error per radian of");
    printf("%-14s %5s %6s %15s  ", "scheme", "order", "degree", "error constant");
    for (int k = 0; k < LEVEL_COUNT; k++)
        printf("%11.0e", levels[k]);
    for (const sampled *s = all; s < all + count; s++) {
        printf("\n%-14s %5d %6d %15.4e  ", s->scheme->name, s->scheme->order, s->scheme->degree,
               s->response.error_constant);
        for (int k = 0; k < LEVEL_COUNT; k++)
            printf("%11.1f", solves_per_period(s, levels[k]));
    }
    puts("\nA step counts as `degree` solves: a complex one as two, and an explicit stage as one.\n");
}

/* One of the four charts: the modulus of dispersion or dissipation, against z or z per solve. */
static pdw_status add_panel(pdw_pool *pool, int count, const sampled *all, bool dissipation, bool per_solve,
                            pdw_plot *chart, pdw_error *error) {
    pdw_curve *curves;
    PDW_NEW(pool, curves, count);
    *chart = (pdw_plot){.title = dissipation ? (per_solve ? "Dissipation at equal cost" : "Dissipation")
                                             : (per_solve ? "Dispersion at equal cost" : "Dispersion"),
                        .x = {per_solve ? "z per solve" : "z = ω Δt", true, 0.01, 0.01},
                        .y = {dissipation ? "1 − |R(iz)|" : "|z − arg R(iz)| / z", true, 1e-15, 1},
                        .curves = curves};
    for (int i = 0; i < count; i++) {
        const sampled *s = &all[i];
        const double *x = per_solve ? s->z_per_solve : s->z;
        chart->x.high = fmax(chart->x.high, x[s->count - 1]);
        if (dissipation && s->response.conservative)
            continue;
        double *moduli;
        PDW_NEW(pool, moduli, s->count);
        for (int k = 0; k < s->count; k++)
            moduli[k] = fabs((dissipation ? s->dissipation : s->dispersion)[k]);
        curves[chart->curve_count++] = (pdw_curve){s->scheme->name, s->count, x, moduli, .colour = i + 1};
    }
    return PDW_OK;
}

static pdw_status plot(const pdw_report *report, int count, const sampled *all, pdw_error *error) {
    pdw_plot *charts;
    PDW_NEW(report->pool, charts, 4);
    for (int k = 0; k < 4; k++)
        PDW_TRY(add_panel(report->pool, count, all, k / 2, k % 2, &charts[k], error));
    const char *path;
    PDW_TRY(pdw_folder_stage(report->folder, "dispersion.png", &path, error));
    return pdw_plot_write(path, charts[2].curve_count > 0 ? 4 : 2, 2, charts, error);
}

pdw_status pdw_report_waves(const pdw_report *report, pdw_error *error) {
    sampled *all;
    int count = 0;
    PDW_NEW(report->pool, all, report->scheme_count);
    for (int i = 0; i < report->scheme_count; i++)
        if (report->schemes[i].family == PDW_SPLITTING)
            printf("%s is a method for diffusion: it gets stability diagrams only.\n",
                   report->schemes[i].name);
        else
            sample(&report->schemes[i], &all[count++]);
    if (count < report->scheme_count)
        putchar('\n');
    PDW_TRY(write_samples(report->folder, count, all, error));
    PDW_TRY(write_constants(report->folder, count, all, error));
    if (count == 0)
        return PDW_OK;
    print_table(count, all);
    return plot(report, count, all, error);
}
