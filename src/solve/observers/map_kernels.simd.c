#include "solve/observers/map_kernels.h"

#include "base/lobatto.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Reading gauges, with a field in each lane */

static void read_gauges(const pdw_gauge_layout *layout, size_t count, const pdw_gauge *gauges,
                        const double *fields, double *values) {
    const int side = layout->side, rows = layout->rows;
    for (int first = 0; count && first < layout->field_count; first += PDW_LANES) {
        const int width = layout->field_count - first < PDW_LANES ? layout->field_count - first : PDW_LANES;
        pdw_lanes nodes[PDW_MAX_POINTS * PDW_MAX_POINTS], line[PDW_MAX_POINTS];
        memset(nodes, 0, (size_t)side * rows * sizeof *nodes);
        for (int lane = 0; lane < width; lane++)
            for (int node = 0; node < side * rows; node++)
                nodes[node][lane] = fields[(first + lane) * layout->field_stride + node];
        for (size_t g = 0; g < count; g++) {
            const bool is_new_line = g == 0 || gauges[g].across != gauges[g - 1].across;
            for (int i = 0; is_new_line && i < side; i++) {
                pdw_lanes sum = {0};
                for (int j = 0; j < rows; j++)
                    sum += gauges[g].across[j] * nodes[j * side + i];
                line[i] = sum;
            }
            pdw_lanes sum = {0};
            for (int i = 0; i < side; i++)
                sum += gauges[g].along[i] * line[i];
            for (int lane = 0; lane < width; lane++)
                values[(first + lane) * layout->value_stride + g] = sum[lane];
        }
    }
}

/* The peak, with a point in each lane */

/* No crest is higher than this many times its nearest sample: 1 / cos(pi / (2 PDW_CREST_SAMPLES)). */
static const double HEADROOM = 1.155;

/* From that sample, so many rounds of Newton's method find its height to round-off. */
enum { NEWTON_ROUNDS = 5 };

typedef int64_t mask __attribute__((vector_size(PDW_LANES * 8), aligned(8), may_alias));

PDW_INLINE pdw_lanes choose(mask where, pdw_lanes yes, pdw_lanes no) {
    return (pdw_lanes)((where & (mask)yes) | (~where & (mask)no));
}

PDW_INLINE pdw_lanes larger(pdw_lanes a, pdw_lanes b) {
    return choose((mask)(a > b), a, b);
}

PDW_INLINE pdw_lanes magnitude(pdw_lanes a) {
    return (pdw_lanes)((mask)a & INT64_MAX);
}

PDW_INLINE bool any(mask where) {
    int64_t all = 0;
    for (int lane = 0; lane < PDW_LANES; lane++)
        all |= where[lane];
    return all != 0;
}

PDW_INLINE pdw_lanes load(const double *values, int width) {
    if (width == PDW_LANES)
        return *(const pdw_lanes *)values;
    pdw_lanes some = {0};
    memcpy(&some, values, width * sizeof *values);
    return some;
}

PDW_INLINE pdw_lanes combine(int count, const double *weights, const pdw_lanes *terms) {
    pdw_lanes sum = {0};
    for (int k = 0; k < count; k++)
        sum += weights[k] * terms[k];
    return sum;
}

/* The largest |f| that is met on the way from x to the crest between `low` and `high`, for f = sum c_k T_k.
 * Clenshaw's recurrence gives f, f' and f''. Where Newton's step would leave the bracket, that is halved. */
PDW_INLINE pdw_lanes climb(int count, const pdw_lanes *c, pdw_lanes x, pdw_lanes low, pdw_lanes high) {
    pdw_lanes top = {0};
    for (int round = 0; round < NEWTON_ROUNDS; round++) {
        pdw_lanes b[2] = {0}, d[2] = {0}, e[2] = {0};
        for (int k = count - 1; k > 0; k--) {
            const pdw_lanes next[3] = {c[k] - b[1] + 2 * x * b[0], 2 * b[0] - d[1] + 2 * x * d[0],
                                       4 * d[0] - e[1] + 2 * x * e[0]};
            b[1] = b[0], d[1] = d[0], e[1] = e[0];
            b[0] = next[0], d[0] = next[1], e[0] = next[2];
        }
        const pdw_lanes f = c[0] - b[1] + x * b[0], slope = b[0] - d[1] + x * d[0],
                        next = x - slope / (2 * d[0] - e[1] + x * e[0]);
        const mask rises = (mask)(f > 0) ^ (mask)(slope < 0);
        top = larger(magnitude(f), top);
        low = choose(rises, x, low);
        high = choose(rises, high, x);
        x = choose((mask)(next >= low) & (mask)(next <= high), next, (low + high) / 2);
    }
    return top;
}

/* Climbs from each sample that is above its neighbours, highest first, while one could still beat the peak.
 */
PDW_INLINE pdw_lanes search(const pdw_crest_tables *t, int count, const pdw_lanes *c, pdw_lanes peak) {
    pdw_lanes heights[PDW_MOST_CREST_SAMPLES + 2], ceiling = pdw_splat(INFINITY);
    heights[0] = heights[t->count + 1] = pdw_splat(0);
    for (int s = 0; s < t->count; s++)
        heights[s + 1] = magnitude(combine(count, t->chebyshev[s], c));
    for (;;) {
        pdw_lanes best = {0}, place = {0}, x, low, high;
        for (int s = 0; s < t->count; s++) {
            const pdw_lanes h = heights[s + 1];
            const mask is_best =
                (mask)(h >= larger(heights[s], heights[s + 2])) & (mask)(h < ceiling) & (mask)(h > best);
            best = choose(is_best, h, best);
            place = choose(is_best, pdw_splat(s), place);
        }
        const mask may_win = (mask)(HEADROOM * best > peak);
        if (!any(may_win))
            return peak;
        for (int lane = 0; lane < PDW_LANES; lane++) {
            const int s = (int)place[lane];
            x[lane] = t->places[s];
            low[lane] = t->places[s - (s > 0)];
            high[lane] = t->places[s + (s + 1 < t->count)];
        }
        peak = choose(may_win, larger(climb(count, c, x, low, high), peak), peak);
        ceiling = best;
    }
}

/* The sum of |c_k| bounds |f|, and is the largest |f| of a straight line. */
static void raise_peaks(const pdw_crest_tables *t, const pdw_step_field *field, size_t first, double *peaks) {
    const int count = field->rule.count, size = pdw_step_field_block(field, first);
    for (int i = 0; i < size; i += PDW_LANES) {
        const int width = size - i < PDW_LANES ? size - i : PDW_LANES;
        pdw_lanes u[PDW_MAX_BASIS], c[PDW_MAX_BASIS], bound = {0}, peak = load(peaks + i, width);
        for (int k = 0; k < count; k++)
            u[k] = load(field->u + k * field->size + first + i, width);
        for (int k = 0; k < count; k++) {
            c[k] = combine(count, t->coefficients[k], u);
            bound += magnitude(c[k]);
        }
        if (!any((mask)(bound > peak)))
            continue;
        peak = count > 2 ? search(t, count, c, peak) : larger(bound, peak);
        for (int lane = 0; lane < width; lane++)
            peaks[i + lane] = peak[lane];
    }
}

const pdw_map_kernels PDW_SIMD_NAME(pdw_map_kernel_table) = {read_gauges, raise_peaks};
