/* The results "t" and "traces". */
#include "base/text.h"
#include "solve/observers/unwarping.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const size_t width = (size_t)problem->shot_count * problem->probe_count,
                 count = pdw_samples_until(solution->end, solution->plan->sizing.sample);
    if (!pdw_cost_fits(solution->time.cost.bytes + 4.0 * sizeof(double) * (double)width * (double)count))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: %zu samples of %zu traces do not fit in memory; raise output.sample",
                         problem->output.place, count, width);
    return width ? pdw_series_create(solution, "traces", width, self, error) : PDW_OK;
}

static pdw_status take_samples(pdw_series *rows, pdw_solution *solution, double until, pdw_error *error) {
    for (;;) {
        const double t = (double)rows->count * solution->plan->sizing.sample;
        if (!pdw_time_within(t, 1, until))
            return PDW_OK;
        double *row;
        PDW_TRY(pdw_series_append(solution, rows, &row, error));
        PDW_TRY(pdw_solution_traces(solution, t, row, error));
    }
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    return solution->step && !solution->unwarping
               ? take_samples(self, solution, pdw_solution_time(solution), error)
               : PDW_OK;
}

static pdw_status collect(void *self, pdw_solution *solution, pdw_error *error) {
    return pdw_series_collect(self, solution, solution->problem->probe_count, error);
}

/* k spacing, without the last-bit noise that would turn 3 * 0.1 into 0.30000000000000004. */
double pdw_sample_time(size_t k, double spacing) {
    const double product = (double)k * spacing;
    double tidy;
    const bool parsed = pdw_number_parse(pdw_number_round(product, 14).text, &tidy);
    return parsed && fabs(tidy - product) <= DBL_EPSILON * product ? tidy : product;
}

/* Takes warped leapfrog's samples. Those before the start count as 0 in the filter. */
static pdw_status unwarp(pdw_series *rows, pdw_solution *solution, pdw_error *error) {
    const pdw_low_pass filter = solution->unwarping->filter;
    const double spacing = solution->plan->sizing.sample;
    PDW_TRY(take_samples(rows, solution, solution->end + filter.reach, error));
    if (!(filter.reach > 0))
        return PDW_OK;
    const long reach = (long)(filter.reach / spacing), width = (long)rows->width,
               size = (long)rows->count * width;
    double *filtered;
    PDW_NEW(&solution->pool, filtered, size);
    for (long lag = -reach; lag <= reach; lag++) {
        const double weight = spacing * pdw_low_pass_at(filter, (double)lag * spacing),
                     *from = rows->values + (lag > 0 ? lag * width : 0);
        double *to = filtered + (lag < 0 ? -lag * width : 0);
        const long count = size - labs(lag) * width;
#pragma omp simd
        for (long k = 0; k < count; k++)
            to[k] += weight * from[k];
    }
    pdw_pool_release(&solution->pool, rows->values);
    rows->values = filtered;
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const pdw_series *rows = self;
    PDW_TRY(solution->unwarping ? unwarp(self, solution, error) : PDW_OK);
    const double spacing = solution->plan->sizing.sample;
    const size_t wanted = pdw_samples_until(solution->end, spacing),
                 count = wanted < rows->count ? wanted : rows->count;
    double *times;
    PDW_NEW_ARRAY(solution->results, "t", times, count);
    for (size_t k = 0; k < count; k++)
        times[k] = pdw_sample_time(k, spacing);
    return pdw_series_publish(rows, solution, "traces", count, solution->problem->probe_count, error);
}

const pdw_observer pdw_traces_observer = {.create = create,
                                          .observe = observe,
                                          .collect = collect,
                                          .save = pdw_series_save,
                                          .restore = pdw_series_restore,
                                          .finish = finish};
