/* peak.vtu and rms.vtu, with their pictures: the largest |u| at each point, and the root of the mean of u^2.
 */
#include "acoustics/field.h"
#include "base/lobatto.h"
#include "base/machine.h"
#include "base/text.h"
#include "output/vtk.h"
#include "run/recorders/integrals/integral.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *array, *vtu, *png, *words;
} map_names;

static const map_names PEAK = {"peak", "peak.vtu", "peak.png", "peak of"},
                       RMS = {"rms", "rms.vtu", "rms.png", "RMS of"};

static pdw_status check_map(const map_names *names, pdw_job *job, pdw_error *error) {
    PDW_TRY(job->deck->output.pictures ? pdw_shot_check(job, names->png, error) : PDW_OK);
    return pdw_shot_check(job, names->vtu, error);
}

static pdw_status write_map(const map_names *names, pdw_job *job, int shot, const double *values,
                            pdw_error *error) {
    const char *path;
    PDW_TRY(pdw_shot_stage(job, shot, names->vtu, &path, error));
    PDW_TRY(pdw_vtk_write(path, job->problem->mesh, job->problem->model.order, job->end, 1,
                          &(pdw_vtk_array){names->array, false, values}, error));
    if (!job->deck->output.pictures)
        return PDW_OK;
    return pdw_shot_draw_map(
        job, shot, names->png, pdw_pool_format(&job->pool, "t = 0 to %s", pdw_number_round(job->end, 6).text),
        pdw_pool_format(&job->pool, "%s %s", names->words, pdw_job_quantity(job)), true, values, error);
}

/* The peak. With t = start + length (1 - cos a)/2, a polynomial of degree n in t is a sum of cos(k a), k <=
 * n. It is sampled ten times in a period of cos(n a), and a parabola is laid through each crest: that finds
 * the crest of cos(n a) itself to 0.4%, and those of smoother signals far better. */

enum { SAMPLES_PER_DEGREE = 5, MOST_SAMPLES = SAMPLES_PER_DEGREE * (PDW_MAX_BASIS - 1) + 1 };

typedef struct {
    int count;
    double weights[MOST_SAMPLES][PDW_MAX_BASIS];
} resampler;

static pdw_sums_shape shape_peak(const pdw_job *job) {
    return (pdw_sums_shape){.rows = job->deck->output.peak_map};
}

static pdw_status create_peak(pdw_job *job, void **self, pdw_error *error) {
    resampler *samples;
    PDW_NEW(&job->pool, samples, 1);
    *self = samples;
    return PDW_OK;
}

static pdw_status check_peak(pdw_job *job, pdw_error *error) {
    return check_map(&PEAK, job, error);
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

static void raise_peaks(const resampler *samples, const pdw_passage *passage, size_t first, double *peaks) {
    const int count = pdw_passage_block(passage, first);
    double rows[3][PDW_PASSAGE_BLOCK];
    for (int s = 0; s < samples->count; s++) {
        double *after = memset(rows[s % 3], 0, sizeof *rows);
        const double *middle = rows[(s + 2) % 3], *before = rows[(s + 1) % 3];
        pdw_passage_combine(passage, samples->weights[s], first, after);
        for (int i = 0; i < count; i++) {
            const double inner = s >= 2 ? crest(before[i], middle[i], after[i]) : 0, last = fabs(after[i]),
                         larger = inner > last ? inner : last;
            peaks[i] = larger > peaks[i] ? larger : peaks[i];
        }
    }
}

static void add_peak(void *self, const pdw_job *job, int shot, const pdw_passage *passage, double *sums) {
    (void)job;
    (void)shot;
    resampler *samples = self;
    if (!samples->count)
        prepare_samples(&passage->rule, samples);
#pragma omp parallel if (passage->size >= PDW_PASSAGE_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (size_t first = 0; first < passage->size; first += PDW_PASSAGE_BLOCK)
            raise_peaks(samples, passage, first, sums + first);
    }
}

static pdw_status write_peak(void *self, pdw_job *job, int shot, const double *sums, pdw_error *error) {
    (void)self;
    return write_map(&PEAK, job, shot, sums, error);
}

const pdw_integral pdw_peak_integral = {"peak_map", shape_peak, create_peak,
                                        check_peak, add_peak,   write_peak};

/* The mean square, for which the Gauss rule is exact. */

static pdw_sums_shape shape_rms(const pdw_job *job) {
    return (pdw_sums_shape){.rows = job->deck->output.rms_map};
}

static pdw_status check_rms(pdw_job *job, pdw_error *error) {
    return check_map(&RMS, job, error);
}

static void add_rms(void *self, const pdw_job *job, int shot, const pdw_passage *passage, double *sums) {
    (void)self;
    (void)job;
    (void)shot;
    PDW_FLUSH_SUBNORMALS();
    for (int k = 0; k < passage->rule.count; k++) {
        const double *u = passage->u + k * passage->size, weight = passage->length * passage->rule.weights[k];
#pragma omp simd
        for (size_t i = 0; i < passage->size; i++)
            sums[i] += weight * u[i] * u[i];
    }
}

static pdw_status write_rms(void *self, pdw_job *job, int shot, const double *sums, pdw_error *error) {
    (void)self;
    const size_t size = pdw_field_size(pdw_space_whole(job->problem->space));
    PDW_SCRATCH(scratch);
    double *rms;
    PDW_NEW(&scratch, rms, size);
    for (size_t i = 0; i < size; i++)
        rms[i] = sqrt(sums[i] / job->end);
    return write_map(&RMS, job, shot, rms, error);
}

const pdw_integral pdw_rms_integral = {"square_map", shape_rms, NULL, check_rms, add_rms, write_rms};
