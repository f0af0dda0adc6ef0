/* The results "peak" and "rms": the largest |u| at each point, and the root of the mean of u^2. Each is
 * gathered at the nodes, and at the gauges. */
#include "base/lobatto.h"
#include "base/machine.h"
#include "solve/observers/gauges.h"
#include "solve/observers/integral.h"

#include <math.h>

static pdw_status publish(pdw_solution *solution, const char *name, const double *values, pdw_error *error) {
    const size_t shape[] = {solution->problem->shot_count, pdw_plan_field_size(solution->plan)};
    return pdw_arrays_put_array(solution->results, name, 2, shape, values, error);
}

/* The peak, which is that of the polynomial in time itself. */

static pdw_sums_size size_peak(const pdw_solution *solution) {
    return (pdw_sums_size){.rows = solution->problem->output.peak_map,
                           .start = solution->problem->output.start};
}

static pdw_status create_peak(pdw_solution *solution, void **self, pdw_error *error) {
    pdw_crest_tables *tables;
    PDW_NEW(&solution->pool, tables, 1);
    *self = tables;
    return PDW_OK;
}

/* The Chebyshev coefficients are a cosine transform of the values at the zeros of T_n. */
static void prepare_tables(const pdw_gauss_rule *rule, pdw_crest_tables *tables) {
    const int n = rule->count;
    for (int q = 0; q < n; q++) {
        const double angle = M_PI * (q + 0.5) / n;
        double values[PDW_MAX_BASIS];
        pdw_lagrange(n, rule->points, (1 + cos(angle)) / 2, values, NULL);
        for (int k = 0; k < n; k++)
            for (int point = 0; point < n; point++)
                tables->coefficients[k][point] += (k ? 2.0 : 1.0) / n * cos(k * angle) * values[point];
    }
    tables->count = PDW_CREST_SAMPLES * (n - 1) + 1;
    for (int s = 0; s < tables->count; s++) {
        const double angle = M_PI * (1 - (double)s / (tables->count - 1));
        tables->places[s] = cos(angle);
        for (int k = 0; k < n; k++)
            tables->chebyshev[s][k] = cos(k * angle);
    }
}

static pdw_status add_peak(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                           double *sums, pdw_error *error) {
    (void)shot, (void)error;
    pdw_crest_tables *tables = self;
    if (!tables->count)
        prepare_tables(&field->rule, tables);
#pragma omp parallel if (field->size >= PDW_FIELD_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (size_t first = 0; first < field->size; first += PDW_FIELD_BLOCK)
            solution->gauges->kernels->raise(tables, field, first, sums + first);
    }
    return PDW_OK;
}

static pdw_status finish_peak(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    return publish(solution, "peak", sums, error);
}

static pdw_status finish_gauged_peak(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    return pdw_gauges_publish(solution, "grid_peak", sums, &solution->cell_peak, error);
}

const pdw_integral pdw_peak_integral = {"peak_map", size_peak, create_peak, add_peak, finish_peak};
const pdw_integral pdw_gauged_peak_integral = {"gauged_peak_map", size_peak,          create_peak,
                                               add_peak,          finish_gauged_peak, true};

/* The mean square, for which the Gauss rule is exact. In a window that the plan chose, its swing is an extra
 * sum. */

static pdw_sums_size size_rms(const pdw_solution *solution) {
    const double start = solution->plan->sizing.rms_start;
    return (pdw_sums_size){solution->problem->output.rms_map,
                           start > 0 && solution->problem->output.start == 0, start};
}

static pdw_sums_size size_gauged_rms(const pdw_solution *solution) {
    return (pdw_sums_size){.rows = solution->problem->output.rms_map,
                           .start = solution->plan->sizing.rms_start};
}

static pdw_status add_squares(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                              double *sums, pdw_error *error) {
    (void)self, (void)solution, (void)shot, (void)error;
    PDW_FLUSH_SUBNORMALS();
    for (int k = 0; k < field->rule.count; k++) {
        const double *u = field->u + k * field->size, weight = field->length * field->rule.weights[k];
#pragma omp simd
        for (size_t i = 0; i < field->size; i++)
            sums[i] += weight * u[i] * u[i];
    }
    return PDW_OK;
}

static pdw_status add_rms(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                          double *sums, pdw_error *error) {
    const pdw_sums_size size = size_rms(solution);
    PDW_FLUSH_SUBNORMALS();
    for (int k = 0; size.extra && k < field->rule.count; k++)
        sums[field->size] +=
            pdw_field_power(solution, field, k) * pdw_swing_weight(solution, field, k, size.start);
    return add_squares(self, solution, shot, field, sums, error);
}

static pdw_status finish_rms(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    const pdw_sums_size size = size_rms(solution);
    const size_t points = pdw_plan_field_size(solution->plan);
    double change = 0;
    for (int shot = 0; shot < solution->problem->shot_count; shot++) {
        const double *own = sums + shot * (points + size.extra), swing = size.extra ? own[points] : 0;
        double total = 0;
        for (size_t i = 0; i < points; i++) {
            total += own[i];
            sums[shot * points + i] = sqrt(own[i] / (solution->end - size.start));
        }
        change = fmax(change, fabs(swing) / total);
    }
    pdw_check_steady(solution, size.start, change, 0);
    if (size.start == 0 && solution->plan->drive.endless)
        pdw_warn(solution->warnings,
                 "%s has not ended by time.end, and `rms` is the mean from t = 0; for that of a steady "
                 "field, give output.start",
                 solution->plan->drive.endless);
    return publish(solution, "rms", sums, error);
}

static pdw_status finish_gauged_rms(void *self, pdw_solution *solution, double *sums, pdw_error *error) {
    (void)self;
    for (size_t i = 0; i < solution->problem->shot_count * solution->gauges->whole_count; i++)
        sums[i] = sqrt(sums[i] / (solution->end - solution->plan->sizing.rms_start));
    return pdw_gauges_publish(solution, "grid_rms", sums, &solution->cell_rms, error);
}

const pdw_integral pdw_rms_integral = {"square_map", size_rms, NULL, add_rms, finish_rms};
const pdw_integral pdw_gauged_rms_integral = {"gauged_square_map", size_gauged_rms,   NULL,
                                              add_squares,         finish_gauged_rms, true};
