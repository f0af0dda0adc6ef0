/* The results "peak" and "rms": the largest |u| at each point, and the root of the mean of u^2. */
#include "base/lobatto.h"
#include "base/machine.h"
#include "solve/observers/integral.h"

#include <math.h>
#include <string.h>

static pdw_status publish(pdw_solution *solution, const char *name, const double *values, pdw_error *error) {
    const size_t shape[] = {solution->problem->shot_count, pdw_plan_field_size(solution->plan)};
    return pdw_arrays_put_array(solution->results, name, 2, shape, values, error);
}

/* The peak. With t = start + length (1 - cos a)/2, a polynomial of degree n in t is a sum of cos(k a), k <=
 * n. It is sampled ten times in a period of cos(n a), and a parabola is laid through each crest: that finds
 * the crest of cos(n a) itself to 0.4%, and those of smoother signals far better. */

enum { SAMPLES_PER_DEGREE = 5, MOST_SAMPLES = SAMPLES_PER_DEGREE * (PDW_MAX_BASIS - 1) + 1 };

typedef struct {
    int count;
    double weights[MOST_SAMPLES][PDW_MAX_BASIS];
} resampler;

static pdw_sums_size size_peak(const pdw_solution *solution) {
    return (pdw_sums_size){.rows = solution->problem->output.peak_map,
                           .start = solution->problem->output.start};
}

static pdw_status create_peak(pdw_solution *solution, void **self, pdw_error *error) {
    resampler *samples;
    PDW_NEW(&solution->pool, samples, 1);
    *self = samples;
    return PDW_OK;
}

static void prepare_samples(const pdw_gauss_rule *rule, resampler *samples) {
    samples->count = rule->count > 2 ? SAMPLES_PER_DEGREE * (rule->count - 1) + 1 : 2;
    for (int s = 0; s < samples->count; s++)
        pdw_lagrange(rule->count, rule->points, (1 - cos(M_PI * s / (samples->count - 1))) / 2,
                     samples->weights[s], NULL);
}

/* |middle|; or, if it is the extreme of the three, the magnitude at the vertex of their parabola. */
static double crest(double before, double middle, double after) {
    const double rise = middle - before, fall = middle - after;
    return fabs(rise * fall > 0 ? middle + (rise - fall) / (rise + fall) * (rise - fall) / 8 : middle);
}

static void raise_peaks(const resampler *samples, const pdw_step_field *field, size_t first, double *peaks) {
    const int count = pdw_step_field_block(field, first);
    double rows[3][PDW_FIELD_BLOCK];
    for (int s = 0; s < samples->count; s++) {
        double *after = memset(rows[s % 3], 0, sizeof *rows);
        const double *middle = rows[(s + 2) % 3], *before = rows[(s + 1) % 3];
        pdw_step_field_combine(field, samples->weights[s], first, after);
        for (int i = 0; i < count; i++) {
            const double inner = s >= 2 ? crest(before[i], middle[i], after[i]) : 0, last = fabs(after[i]),
                         larger = inner > last ? inner : last;
            peaks[i] = larger > peaks[i] ? larger : peaks[i];
        }
    }
}

static pdw_status add_peak(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                           double *sums, pdw_error *error) {
    (void)solution, (void)shot, (void)error;
    resampler *samples = self;
    if (!samples->count)
        prepare_samples(&field->rule, samples);
#pragma omp parallel if (field->size >= PDW_FIELD_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (size_t first = 0; first < field->size; first += PDW_FIELD_BLOCK)
            raise_peaks(samples, field, first, sums + first);
    }
    return PDW_OK;
}

static pdw_status finish_peak(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    return publish(solution, "peak", sums, error);
}

const pdw_integral pdw_peak_integral = {"peak_map", size_peak, create_peak, add_peak, finish_peak};

/* The mean square, for which the Gauss rule is exact. A window that the plan chose holds whole periods of a
 * tone, so u^2 has no part that swings once in it unless the field is still changing. That part is an extra
 * sum. */

static pdw_sums_size size_rms(const pdw_solution *solution) {
    const double start = solution->plan->sizing.rms_start;
    return (pdw_sums_size){solution->problem->output.rms_map,
                           start > 0 && solution->problem->output.start == 0, start};
}

static pdw_status add_rms(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                          double *sums, pdw_error *error) {
    (void)self, (void)shot, (void)error;
    const pdw_sums_size size = size_rms(solution);
    PDW_FLUSH_SUBNORMALS();
    for (int k = 0; k < field->rule.count; k++) {
        const double *u = field->u + k * field->size, weight = field->length * field->rule.weights[k];
#pragma omp simd
        for (size_t i = 0; i < field->size; i++)
            sums[i] += weight * u[i] * u[i];
        if (size.extra)
            sums[field->size] += pdw_field_power(solution, field, k) *
                                 sin(2 * M_PI * (pdw_step_field_time(field, k) - size.start) /
                                     (solution->problem->time.end - size.start));
    }
    return PDW_OK;
}

static pdw_status finish_rms(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    const pdw_sums_size size = size_rms(solution);
    const size_t points = pdw_plan_field_size(solution->plan);
    double change = 0; /* a ramp by this share of the amplitude gives 1 / pi of it */
    for (int shot = 0; shot < solution->problem->shot_count; shot++) {
        const double *own = sums + shot * (points + size.extra), swing = size.extra ? own[points] : 0;
        double total = 0;
        for (size_t i = 0; i < points; i++) {
            total += own[i];
            sums[shot * points + i] = sqrt(own[i] / (solution->end - size.start));
        }
        change = fmax(change, M_PI * fabs(swing) / total);
    }
    pdw_check_steady(solution, size.start, change, "comes or goes while `rms` is taken");
    if (size.start == 0 && solution->plan->drive.endless)
        pdw_warn(solution->warnings,
                 "%s has not ended by time.end, and `rms` is the mean from t = 0; for that of a steady "
                 "field, give output.start",
                 solution->plan->drive.endless);
    return publish(solution, "rms", sums, error);
}

const pdw_integral pdw_rms_integral = {"square_map", size_rms, NULL, add_rms, finish_rms};
