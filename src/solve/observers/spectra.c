/* The results "frequencies", "spectra" and "transfer": the Fourier transforms of the field and of the traces,
 * over that of the wavelet. A shot's sums are [frequency][real, imaginary][the field's points, then the
 * probes]. Of a steady field they are amplitudes, and the first two rows end in the integral of u^2 and in
 * its swing. */
#include "base/machine.h"
#include "solve/observers/integral.h"
#include "solve/observers/unwarping.h"

#include <math.h>
#include <string.h>

static const double MOST_PERIODS_PER_STEP = 1000;

typedef struct {
    double complex *divisors;                 /* [shot][frequency] */
    double length;                            /* of the step that `weights` are for */
    double complex (*weights)[PDW_MAX_BASIS]; /* [frequency], for a step that starts at t = 0 */
    double (*shifted)[PDW_MAX_BASIS];         /* [frequency][real, imaginary], for this step */
    double *traces;                           /* [Gauss point][shot][column] of this step */
    double complex *cut;                      /* [frequency][window]: warped leapfrog's weights at the end */
    pdw_ring ring;                            /* for a far field */
    const double *tones;                      /* the factor of the fit of a steady field; else NULL */
} spectra;

static pdw_sums_size size_of_sums(const pdw_solution *solution) {
    const double start = solution->plan->sizing.steady_start;
    return (pdw_sums_size){2 * (size_t)solution->problem->output.frequency_count,
                           solution->problem->probe_count + (start > 0), start};
}

/* The frequency in radians per half step. */
static double kappa_of(const pdw_solution *solution, int f) {
    return M_PI * solution->problem->output.frequencies[f] * solution->time.dt;
}

static pdw_status prepare_cut(spectra *s, pdw_solution *solution, pdw_error *error) {
    const pdw_unwarping *u = solution->unwarping;
    const size_t length = u->window.last - u->window.first + 1;
    PDW_NEW(&solution->pool, s->cut, solution->problem->output.frequency_count * length);
    for (int f = 0; f < solution->problem->output.frequency_count; f++) {
        if (kappa_of(solution, f) > sin(solution->time.warp.band))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: the frequency %g is above all that steps of %.4g can carry",
                             solution->problem->output.place, solution->problem->output.frequencies[f],
                             solution->time.dt);
        pdw_warp_fourier_weights(u->window, u->end_weights, 2 * solution->end / solution->time.dt,
                                 kappa_of(solution, f), s->cut + f * length);
    }
    return PDW_OK;
}

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const size_t frequencies = problem->output.frequency_count;
    for (size_t f = 0; f < frequencies; f++)
        if (problem->output.frequencies[f] * solution->time.dt > MOST_PERIODS_PER_STEP)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "%s: the frequency %g is far above all that steps of %.4g can carry; frequencies are in "
                "cycles per unit of time",
                problem->output.place, problem->output.frequencies[f], solution->time.dt);
    spectra *s;
    PDW_NEW(&solution->pool, s, 1);
    PDW_NEW(&solution->pool, s->divisors, frequencies * problem->shot_count);
    PDW_NEW(&solution->pool, s->weights, frequencies);
    PDW_NEW(&solution->pool, s->shifted, 2 * frequencies);
    PDW_NEW(&solution->pool, s->traces,
            (size_t)PDW_MAX_BASIS * problem->shot_count * solution->problem->probe_count);
    *self = s;
    PDW_TRY(solution->unwarping ? prepare_cut(s, solution, error) : PDW_OK);
    PDW_TRY(problem->output.far_field ? pdw_far_field_check(solution, &s->ring, error) : PDW_OK);
    PDW_TRY(solution->plan->sizing.steady_start > 0 ? pdw_tones_factor(solution, &s->tones, error) : PDW_OK);
    return pdw_wavelet_transforms(solution,
                                  &(pdw_transforms){"output.frequencies", problem->output.frequency_count,
                                                    problem->output.frequencies, s->tones},
                                  s->divisors, error);
}

/* What all shots share: the weights of the step's Gauss points, and the traces there. */
static pdw_status begin_step(spectra *s, const pdw_solution *solution, const pdw_step_field *field,
                             pdw_error *error) {
    for (int f = 0; f < solution->problem->output.frequency_count; f++) {
        const double omega = 2 * M_PI * solution->problem->output.frequencies[f];
        if (s->length != field->length)
            pdw_fourier_weights(&field->rule, omega * field->length, s->weights[f]);
        const double complex shift = field->length * cexp(-I * omega * field->start);
        for (int k = 0; k < field->rule.count; k++) {
            s->shifted[2 * f][k] = creal(shift * s->weights[f][k]);
            s->shifted[2 * f + 1][k] = cimag(shift * s->weights[f][k]);
        }
    }
    s->length = field->length;
    const size_t width = (size_t)solution->problem->shot_count * solution->problem->probe_count;
    for (int k = 0; width && k < field->rule.count; k++)
        PDW_TRY(pdw_solution_traces(solution, pdw_step_field_time(field, k), s->traces + k * width, error));
    return PDW_OK;
}

/* The same for warped leapfrog, whose two points are the half steps 2 n, with U, and 2 n + 1, with P. */
static void begin_warped_step(spectra *s, const pdw_solution *solution) {
    const pdw_problem *problem = solution->problem;
    const pdw_series *record = &solution->unwarping->record;
    const pdw_warp_window window = solution->unwarping->window;
    for (int k = 0; k < 2; k++) {
        const long m = 2 * solution->step + k;
        for (int f = 0; f < problem->output.frequency_count; f++) {
            const double complex *cut = s->cut + f * (window.last - window.first + 1),
                                 weight = m < window.first ? pdw_warp_fourier_weight(m, kappa_of(solution, f))
                                          : m <= window.last ? cut[m - window.first]
                                                             : 0;
            s->shifted[2 * f][k] = (m ? 1 : 0.5) * solution->time.dt * creal(weight);
            s->shifted[2 * f + 1][k] = (m ? 1 : 0.5) * solution->time.dt * cimag(weight);
        }
        for (size_t i = 0; i < record->width; i++) {
            const double value = record->values[solution->step * record->width + i];
            const int parity = pdw_probe_parity(&problem->probes[i % problem->probe_count]);
            s->traces[k * record->width + i] = parity != k ? 0 : parity ? -value : value;
        }
    }
}

static pdw_status add(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                      double *sums, pdw_error *error) {
    spectra *s = self;
    const int rows = 2 * solution->problem->output.frequency_count;
    const size_t columns = solution->problem->probe_count, size = field->size + size_of_sums(solution).extra;
    const int points = solution->unwarping ? 2 : field->rule.count;
    if (shot == solution->plan->team.first_shot && solution->unwarping)
        begin_warped_step(s, solution);
    else if (shot == solution->plan->team.first_shot)
        PDW_TRY(begin_step(s, solution, field, error));
#pragma omp parallel if (field->size >= PDW_FIELD_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (size_t first = 0; first < field->size; first += PDW_FIELD_BLOCK)
            for (int row = 0; row < rows; row++)
                pdw_step_field_combine(field, s->shifted[row], first, sums + row * size + first);
    }
    for (int k = 0; s->tones && k < points; k++) {
        const double power = pdw_field_power(solution, field, k);
        sums[size - 1] += power;
        sums[2 * size - 1] +=
            power * pdw_swing_weight(solution, field, k, solution->plan->sizing.steady_start);
    }
    for (int row = 0; row < rows; row++)
        for (int k = 0; k < points; k++) {
            const double *traces = s->traces + ((size_t)k * solution->problem->shot_count + shot) * columns;
            for (size_t column = 0; column < columns; column++)
                sums[row * size + field->size + column] += s->shifted[row][k] * traces[column];
        }
    return PDW_OK;
}

static void fit_tones(const spectra *s, pdw_solution *solution, size_t points, size_t length, double *sums) {
    const int count = solution->problem->output.frequency_count;
    double unfitted = 0, drift = 0;
    for (int shot = 0; shot < solution->problem->shot_count; shot++, sums += 2 * count * length) {
        double fitted = 0;
        for (size_t i = 0; i + 1 < length; i++)
            fitted += pdw_tones_fit(s->tones, count, length, sums + i) * (i < points);
        unfitted = fmax(unfitted, 1 - fitted / sums[length - 1]);
        drift = fmax(drift, fabs(sums[2 * length - 1]) / sums[length - 1]);
    }
    /* A window that the deck gives need not hold whole periods, and `rms` reports the same drift. The
     * difference of two such sums is good to about 1e-12. */
    const pdw_output_request *output = &solution->problem->output;
    pdw_check_steady(solution, solution->plan->sizing.steady_start,
                     output->start > 0 || output->rms_map ? 0 : drift, sqrt(fmax(unfitted - 1e-12, 0)));
}

/* Each pair of rows is copied aside and written back as complex numbers, no later in the array than it was.
 */
static pdw_status finish(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    const spectra *s = self;
    const pdw_output_request *output = &solution->problem->output;
    const size_t shots = solution->problem->shot_count, count = output->frequency_count,
                 columns = solution->problem->probe_count, points = pdw_plan_field_size(solution->plan),
                 length = points + size_of_sums(solution).extra;
    PDW_SCRATCH(scratch);
    double *rows, *transfer;
    PDW_NEW(&scratch, rows, 2 * length);
    PDW_NEW_ARRAY(solution->results, "transfer", transfer, shots, count, columns, 2);
    if (s->tones)
        fit_tones(s, solution, points, length, sums);
    else
        pdw_check_transforms(
            solution, &(pdw_transforms){"output.frequencies", output->frequency_count, output->frequencies},
            "give output.start for steady amplitudes, or raise time.end if it is a pulse");
    for (size_t k = 0; k < shots * count; k++) {
        const double complex factor = 1 / s->divisors[k];
        memcpy(rows, sums + 2 * length * k, 2 * length * sizeof *rows);
        for (size_t i = 0; i < points + columns; i++) {
            const double complex value = factor * (rows[i] + I * rows[length + i]);
            memcpy(i < points ? sums + 2 * (k * points + i) : transfer + 2 * (k * columns + i - points),
                   &value, sizeof value);
        }
    }

    PDW_TRY(pdw_arrays_add(solution->results, "frequencies", 1, &count, output->frequencies, error));
    PDW_TRY(pdw_arrays_put_array(solution->results, "spectra", 4, (size_t[]){shots, count, points, 2}, sums,
                                 error));
    return output->far_field ? pdw_far_field_publish(solution, &s->ring, (double complex *)sums, error)
                             : PDW_OK;
}

const pdw_integral pdw_spectra_integral = {"spectra", size_of_sums, create, add, finish};
