#include "run/recorders/integrals/pattern.h"

#include "acoustics/far_field.h"
#include "base/text.h"
#include "output/csv.h"
#include "output/plot.h"
#include "run/recorders/integrals/integral.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CURVES = 4 };

typedef struct {
    double frequency, scattering, extinction;
    double complex *amplitudes; /* [angle] */
} radiation;

struct pdw_pattern {
    pdw_ring ring;
    radiation *spectrum; /* [frequency], of one shot */
};

static double degrees(const pdw_job *job, int angle) {
    return 360.0 * angle / job->deck->output.far_field_angles;
}

pdw_status pdw_pattern_create(pdw_job *job, pdw_pattern **created, pdw_error *error) {
    const pdw_deck_output *output = &job->deck->output;
    if (!pdw_cost_fits(job->plan.cost.bytes +
                       (double)sizeof(double complex) * output->frequency_count * output->far_field_angles))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the far field does not fit in memory; lower output.far_field.angles",
                         output->place);
    pdw_pattern *pattern;
    PDW_NEW(&job->pool, pattern, 1);
    PDW_TRY_AT(output->place,
               pdw_ring_find(&job->pool, pdw_space_whole(job->problem->space), &pattern->ring, error));
    for (int shot = 0; shot < job->deck->shot_count; shot++)
        PDW_TRY_AT(output->place, pdw_ring_check_shot(&pattern->ring, shot, job->deck->time.end,
                                                      job->problem->tolerance, error));
    PDW_NEW(&job->pool, pattern->spectrum, output->frequency_count);
    for (int f = 0; f < output->frequency_count; f++)
        PDW_NEW(&job->pool, pattern->spectrum[f].amplitudes, output->far_field_angles);
    *created = pattern;
    return PDW_OK;
}

pdw_status pdw_pattern_check(pdw_job *job, pdw_error *error) {
    const pdw_deck_output *output = &job->deck->output;
    bool any_incident = false;
    for (int shot = 0; shot < job->deck->shot_count; shot++)
        any_incident |= job->deck->shots[shot].incident != NULL;
    PDW_TRY(any_incident ? pdw_shot_check(job, "cross_section.csv", error) : PDW_OK);
    if (any_incident && output->pictures && output->frequency_count > 1)
        PDW_TRY(pdw_shot_check(job, "cross_section.png", error));
    PDW_TRY(output->pictures ? pdw_shot_check(job, "far_field.png", error) : PDW_OK);
    return pdw_shot_check(job, "far_field.csv", error);
}

pdw_status pdw_pattern_find(pdw_pattern *pattern, const pdw_job *job, int shot, int f, const double *real,
                            const double *imaginary, pdw_error *error) {
    const pdw_plane_wave *wave = job->problem->model.shots[shot].incident;
    radiation *r = &pattern->spectrum[f];
    r->frequency = job->deck->output.frequencies[f];
    PDW_SCRATCH(scratch);
    pdw_far_field far;
    PDW_TRY(pdw_far_field_init(&scratch, &pattern->ring, r->frequency, real, imaginary, &far, error));
    /* The pattern is that of an incident wave whose phase is 0 at (0, 0), wherever its origin is. */
    const double complex shift = wave ? cexp(I * far.wavenumber * pdw_plane_wave_path(wave, 0, 0)) : 1;
    for (int angle = 0; angle < job->deck->output.far_field_angles; angle++)
        r->amplitudes[angle] = shift * pdw_far_field_at(&far, degrees(job, angle) * M_PI / 180);
    if (!wave)
        return PDW_OK;
    const double complex forward =
        shift * pdw_far_field_at(&far, atan2(wave->direction[1], wave->direction[0]));
    r->scattering = pdw_far_field_power(&far);
    r->extinction = -sqrt(8 * M_PI / far.wavenumber) * creal(cexp(-I * M_PI / 4) * forward);
    return PDW_OK;
}

/* Tables, in the deck's order of frequencies */

static pdw_status write_amplitudes(const radiation *spectrum, pdw_job *job, int shot, pdw_error *error) {
    static const char *const names[] = {"frequency", "angle",   "real",
                                        "imaginary", "modulus", "cross_section"};
    const int columns = job->deck->shots[shot].incident ? 6 : 5;
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_shot_stage(job, shot, "far_field.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, columns, names, &csv, error));
    for (const radiation *r = spectrum; r < spectrum + job->deck->output.frequency_count; r++)
        for (int angle = 0; angle < job->deck->output.far_field_angles; angle++) {
            const double complex value = r->amplitudes[angle];
            const double row[] = {r->frequency, degrees(job, angle), creal(value),
                                  cimag(value), cabs(value),         cabs(value) * cabs(value)};
            for (int column = 0; column < columns; column++)
                pdw_csv_number(csv, row[column]);
        }
    return pdw_csv_finish(csv, error);
}

static pdw_status write_cross_sections(const radiation *spectrum, pdw_job *job, int shot, pdw_error *error) {
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_shot_stage(job, shot, "cross_section.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, 3, (const char *[]){"frequency", "scattering", "extinction"}, &csv, error));
    for (const radiation *r = spectrum; r < spectrum + job->deck->output.frequency_count; r++) {
        pdw_csv_number(csv, r->frequency);
        pdw_csv_number(csv, r->scattering);
        pdw_csv_number(csv, r->extinction);
    }
    return pdw_csv_finish(csv, error);
}

/* Plots, by rising frequency */

static pdw_status draw(pdw_job *job, int shot, const char *name, pdw_plot plot, pdw_error *error) {
    const char *path;
    plot.title = pdw_shot_title(job, shot, plot.title);
    PDW_TRY(plot.title ? pdw_shot_stage(job, shot, name, &path, error) : PDW_NO_MEMORY());
    return pdw_plot_write(path, 1, 1, &plot, error);
}

/* Of many frequencies, a few evenly chosen ones are drawn. */
static pdw_status draw_amplitudes(const radiation *sorted, pdw_job *job, int shot, pdw_error *error) {
    const int frequencies = job->deck->output.frequency_count, angles = job->deck->output.far_field_angles,
              count = frequencies < MOST_CURVES ? frequencies : MOST_CURVES;
    PDW_SCRATCH(scratch);
    pdw_curve curves[MOST_CURVES];
    for (int c = 0; c < count; c++) {
        const radiation *r = &sorted[c ? c * (frequencies - 1) / (count - 1) : 0];
        double *x, *y;
        PDW_NEW(&scratch, x, angles + 1);
        PDW_NEW(&scratch, y, angles + 1);
        for (int angle = 0; angle <= angles; angle++) {
            x[angle] = degrees(job, angle);
            y[angle] = cabs(r->amplitudes[angle < angles ? angle : 0]);
        }
        curves[c] =
            (pdw_curve){pdw_pool_format(&scratch, "frequency %s", pdw_number_round(r->frequency, 4).text),
                        angles + 1, x, y};
        if (!curves[c].label)
            return PDW_NO_MEMORY();
    }
    const pdw_plot plot = {
        .title = "modulus of the far field", .curve_count = count, .curves = curves, .polar = true};
    return draw(job, shot, "far_field.png", plot, error);
}

static pdw_status draw_cross_sections(const radiation *sorted, pdw_job *job, int shot, pdw_error *error) {
    const size_t count = job->deck->output.frequency_count;
    PDW_SCRATCH(scratch);
    double *table;
    PDW_NEW(&scratch, table, 3 * count);
    for (size_t f = 0; f < count; f++) {
        table[f] = sorted[f].frequency;
        table[count + f] = sorted[f].scattering;
        table[2 * count + f] = sorted[f].extinction;
    }
    const pdw_curve curves[] = {{"scattering", count, table, table + count, .markers = count <= 50},
                                {"extinction", count, table, table + 2 * count, .dashed = true}};
    const pdw_plot plot = {
        "total cross-sections", {"frequency"}, {"cross-section"}, .curve_count = 2, .curves = curves};
    return draw(job, shot, "cross_section.png", plot, error);
}

static int by_frequency(const void *a, const void *b) {
    const double first = ((const radiation *)a)->frequency, second = ((const radiation *)b)->frequency;
    return (first > second) - (first < second);
}

pdw_status pdw_pattern_write(const pdw_pattern *pattern, pdw_job *job, int shot, pdw_error *error) {
    const int count = job->deck->output.frequency_count;
    const bool scatters = job->deck->shots[shot].incident != NULL;
    PDW_TRY(write_amplitudes(pattern->spectrum, job, shot, error));
    PDW_TRY(scatters ? write_cross_sections(pattern->spectrum, job, shot, error) : PDW_OK);
    if (!job->deck->output.pictures)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    radiation *sorted;
    PDW_NEW(&scratch, sorted, count);
    for (int f = 0; f < count; f++)
        sorted[f] = pattern->spectrum[f];
    qsort(sorted, count, sizeof *sorted, by_frequency);
    PDW_TRY(draw_amplitudes(sorted, job, shot, error));
    return scatters && count > 1 ? draw_cross_sections(sorted, job, shot, error) : PDW_OK;
}
