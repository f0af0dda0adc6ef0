/* The Fourier transforms of the field and of the traces, over that of the wavelet: frequencies/,
 * frequencies.pvd and transfer.csv. A shot's sums are [frequency][real, imaginary][the field's points, then
 * the traces' columns]. */
#include "acoustics/field.h"
#include "base/machine.h"
#include "base/text.h"
#include "output/csv.h"
#include "output/vtk.h"
#include "run/recorders/integrals/integral.h"
#include "run/recorders/integrals/pattern.h"
#include "run/recorders/integrals/reference.h"

#include <math.h>

static const double MOST_PERIODS_PER_STEP = 1000;

typedef struct {
    double complex *references;               /* [shot][frequency] */
    double length;                            /* of the step that `weights` are for */
    double complex (*weights)[PDW_MAX_BASIS]; /* [frequency], for a step that starts at t = 0 */
    double (*shifted)[PDW_MAX_BASIS];         /* [frequency][real, imaginary], for this step */
    double *traces;                           /* [Gauss point][shot][column] of this step */
    pdw_pattern *pattern;                     /* NULL without a far field */
} spectra;

static pdw_sums_shape shape(const pdw_job *job) {
    return (pdw_sums_shape){2 * (size_t)job->deck->output.frequency_count, job->problem->column_count};
}

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    const size_t frequencies = deck->output.frequency_count;
    for (size_t f = 0; f < frequencies; f++)
        if (deck->output.frequencies[f] * job->plan.dt > MOST_PERIODS_PER_STEP)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "%s: the frequency %g is far above all that steps of %.4g can carry; frequencies are in "
                "cycles per unit of time",
                deck->output.place, deck->output.frequencies[f], job->plan.dt);
    spectra *s;
    PDW_NEW(&job->pool, s, 1);
    PDW_NEW(&job->pool, s->references, frequencies * deck->shot_count);
    PDW_NEW(&job->pool, s->weights, frequencies);
    PDW_NEW(&job->pool, s->shifted, 2 * frequencies);
    PDW_NEW(&job->pool, s->traces, (size_t)PDW_MAX_BASIS * deck->shot_count * job->problem->column_count);
    *self = s;
    PDW_TRY(deck->output.far_field ? pdw_pattern_create(job, &s->pattern, error) : PDW_OK);
    return pdw_reference_transforms(job, s->references, error);
}

enum { MAP, REAL_PICTURE, MODULUS_PICTURE, FILE_KINDS };

static const char *file_of(pdw_job *job, int frequency, int kind) {
    static const char *const endings[FILE_KINDS] = {".vtu", "_real.png", "_modulus.png"};
    return pdw_pool_format(&job->pool, "frequencies/%04d%s", frequency, endings[kind]);
}

static pdw_status check(pdw_job *job, pdw_error *error) {
    const pdw_deck_output *output = &job->deck->output;
    for (int f = 0; f < output->frequency_count; f++)
        for (int kind = MAP; kind < (output->pictures ? FILE_KINDS : REAL_PICTURE); kind++) {
            const char *name = file_of(job, f, kind);
            PDW_TRY(name ? pdw_shot_check(job, name, error) : PDW_NO_MEMORY());
        }
    PDW_TRY(job->problem->column_count ? pdw_shot_check(job, "transfer.csv", error) : PDW_OK);
    PDW_TRY(output->far_field ? pdw_pattern_check(job, error) : PDW_OK);
    return pdw_shot_check(job, "frequencies.pvd", error);
}

/* Gathering */

/* What all shots share: the weights of the step's Gauss points, and the traces there. */
static void begin_step(spectra *s, const pdw_job *job, const pdw_passage *passage) {
    for (int f = 0; f < job->deck->output.frequency_count; f++) {
        const double omega = 2 * M_PI * job->deck->output.frequencies[f];
        if (s->length != passage->length)
            pdw_fourier_weights(&passage->rule, omega * passage->length, s->weights[f]);
        const double complex shift = passage->length * cexp(-I * omega * passage->start);
        for (int k = 0; k < passage->rule.count; k++) {
            s->shifted[2 * f][k] = creal(shift * s->weights[f][k]);
            s->shifted[2 * f + 1][k] = cimag(shift * s->weights[f][k]);
        }
    }
    s->length = passage->length;
    const size_t width = (size_t)job->deck->shot_count * job->problem->column_count;
    for (int k = 0; width && k < passage->rule.count; k++)
        pdw_solution_traces(job->solution, pdw_passage_time(passage, k), s->traces + k * width);
}

static void add(void *self, const pdw_job *job, int shot, const pdw_passage *passage, double *sums) {
    spectra *s = self;
    const int rows = 2 * job->deck->output.frequency_count;
    const size_t columns = job->problem->column_count, size = passage->size + columns;
    if (shot == job->problem->team.first_shot)
        begin_step(s, job, passage);
#pragma omp parallel if (passage->size >= PDW_PASSAGE_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (size_t first = 0; first < passage->size; first += PDW_PASSAGE_BLOCK)
            for (int row = 0; row < rows; row++)
                pdw_passage_combine(passage, s->shifted[row], first, sums + row * size + first);
    }
    for (int row = 0; row < rows; row++)
        for (int k = 0; k < passage->rule.count; k++) {
            const double *traces = s->traces + ((size_t)k * job->deck->shot_count + shot) * columns;
            for (size_t column = 0; column < columns; column++)
                sums[row * size + passage->size + column] += s->shifted[row][k] * traces[column];
        }
}

/* Writing */

/* What is left of the field at the end is missing from its transform. */
static void check_decay(pdw_job *job, int shot) {
    const double left = job->solution->energy[shot] / job->peak_energy[shot],
                 allowed = job->has_decayed ? 0.01 : fmin(10 * job->problem->tolerance, 0.01);
    if (left > allowed * allowed)
        pdw_warn(&job->warnings,
                 "the field has not died away by the end (up to 1e%.0f of its peak energy is left), so the "
                 "results "
                 "at output.frequencies are those of a signal cut short; %s",
                 ceil(log10(left)), job->has_decayed ? "ask more of time.until_decayed" : "raise time.end");
}

/* One frequency's results, each as long as a row of the sums. */
typedef struct {
    double *real, *imaginary, *modulus;
} response;

static void normalise(const double *sums, size_t size, double complex reference, const response *r) {
    const double complex factor = 1 / reference;
    for (size_t i = 0; i < size; i++) {
        const double complex value = factor * (sums[i] + I * sums[size + i]);
        r->real[i] = creal(value);
        r->imaginary[i] = cimag(value);
        r->modulus[i] = cabs(value);
    }
}

static pdw_status write_maps(pdw_job *job, int shot, int f, const char *name, const response *r,
                             pdw_error *error) {
    const double frequency = job->deck->output.frequencies[f];
    const pdw_vtk_array arrays[] = {
        {"real", false, r->real}, {"imaginary", false, r->imaginary}, {"modulus", false, r->modulus}};
    const char *path;
    PDW_TRY(name ? pdw_shot_stage(job, shot, name, &path, error) : PDW_NO_MEMORY());
    PDW_TRY(pdw_vtk_write(path, job->problem->mesh, job->problem->model.order, frequency, 3, arrays, error));
    if (!job->deck->output.pictures)
        return PDW_OK;
    const char *title = pdw_pool_format(&job->pool, "frequency %s", pdw_number_round(frequency, 6).text),
               *quantity = pdw_job_quantity(job);
    PDW_TRY(pdw_shot_draw_map(job, shot, file_of(job, f, REAL_PICTURE), title,
                              pdw_pool_format(&job->pool, "real part of %s", quantity), false, r->real,
                              error));
    return pdw_shot_draw_map(job, shot, file_of(job, f, MODULUS_PICTURE), title,
                             pdw_pool_format(&job->pool, "modulus of %s", quantity), true, r->modulus, error);
}

/* values[frequency][column][real, imaginary] */
static pdw_status write_transfer(pdw_job *job, int shot, const double *values, pdw_error *error) {
    const int width = 2 * job->problem->column_count;
    PDW_SCRATCH(scratch);
    const char **names, *path;
    PDW_NEW(&scratch, names, 1 + width);
    names[0] = "frequency";
    for (int k = 0; k < width; k++) {
        names[1 + k] = pdw_pool_format(&scratch, "%s_%s", job->problem->column_names[k / 2],
                                       k % 2 ? "imaginary" : "real");
        if (!names[1 + k])
            return PDW_NO_MEMORY();
    }
    PDW_TRY(pdw_shot_stage(job, shot, "transfer.csv", &path, error));
    return pdw_csv_write(path, 1 + width, names, job->deck->output.frequency_count,
                         job->deck->output.frequencies, values, error);
}

static pdw_status write_shot(void *self, pdw_job *job, int shot, const double *sums, pdw_error *error) {
    const spectra *s = self;
    const int frequencies = job->deck->output.frequency_count;
    const size_t columns = job->problem->column_count,
                 size = pdw_field_size(pdw_space_whole(job->problem->space)) + columns;
    PDW_SCRATCH(scratch);
    double *room, *transfer;
    const char **names, *path;
    PDW_NEW(&scratch, room, 3 * size);
    PDW_NEW(&scratch, transfer, 2 * columns * frequencies);
    PDW_NEW(&scratch, names, frequencies);
    const response r = {room, room + size, room + 2 * size};
    check_decay(job, shot);
    for (int f = 0; f < frequencies; f++) {
        normalise(sums + 2 * size * f, size, s->references[(size_t)shot * frequencies + f], &r);
        for (size_t column = 0; column < columns; column++) {
            transfer[2 * (f * columns + column)] = r.real[size - columns + column];
            transfer[2 * (f * columns + column) + 1] = r.imaginary[size - columns + column];
        }
        names[f] = file_of(job, f, MAP);
        PDW_TRY(write_maps(job, shot, f, names[f], &r, error));
        PDW_TRY(s->pattern ? pdw_pattern_find(s->pattern, job, shot, f, r.real, r.imaginary, error) : PDW_OK);
    }
    PDW_TRY(columns ? write_transfer(job, shot, transfer, error) : PDW_OK);
    PDW_TRY(s->pattern ? pdw_pattern_write(s->pattern, job, shot, error) : PDW_OK);
    PDW_TRY(pdw_shot_stage(job, shot, "frequencies.pvd", &path, error));
    return pdw_vtk_write_collection(path, frequencies, names, job->deck->output.frequencies, error);
}

const pdw_integral pdw_spectra_integral = {"spectra", shape, create, check, add, write_shot};
