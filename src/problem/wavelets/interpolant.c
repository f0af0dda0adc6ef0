/* Each interval between samples gets a polynomial through up to 12 samples near it, leaving out those that
 * would magnify noise. Around each sample, the polynomials on its two sides are blended into each other. */
#include "problem/digest.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>
#include <string.h>

enum { POINTS = 12, MOST_SKIPS = 3 };

/* Bounds on the Lebesgue function, by which errors in the samples grow, in the middle of the interval. Even
 * sampling stays below the first; the ends of the table and its gaps need more. */
static const double safe_growth = 2.5, most_growth = 16;

typedef struct {
    pdw_digest digest;
    int intervals;
    double density; /* intervals per unit of time */
    double *times;
    double (*powers)[POINTS]; /* of s, which runs from 0 to 1 over the interval */
} curve;

/* Newton's form of a polynomial, and Lagrange's weights at s = 1/2. */
typedef struct {
    int count;
    double nodes[POINTS], differences[POINTS], weights[POINTS];
} stencil;

/* Adds the sample unless it magnifies noise too much. Across a gap it must also make only a modest
 * correction, so that a coarse table does not swing. */
static bool extend(stencil *fit, double s, double value, double peak) {
    double weights[POINTS], basis = 1, weight = 1, growth = 0;
    for (int j = 0; j < fit->count; j++) {
        const double reciprocal = 1 / (s - fit->nodes[j]);
        weights[j] = fit->weights[j] * (s - 0.5) * reciprocal;
        growth += fabs(weights[j]);
        value = (value - fit->differences[j]) * reciprocal;
        basis *= 0.5 - fit->nodes[j];
        weight *= (0.5 - fit->nodes[j]) * reciprocal;
    }
    growth += fabs(weight);
    if (fabs(s) > 1e6 || !(growth <= (fabs(value * basis) > peak / 4 ? safe_growth : most_growth)))
        return false;
    memcpy(fit->weights, weights, (size_t)fit->count * sizeof *weights);
    fit->weights[fit->count] = weight;
    fit->nodes[fit->count] = s;
    fit->differences[fit->count++] = value;
    return true;
}

static void fit_interval(curve *self, int i, const double *values, double peak) {
    const double *t = self->times, width = t[i + 1] - t[i];
    stencil fit = {2, {0, 1}, {values[i], values[i + 1] - values[i]}, {0.5, 0.5}};
    int next[2] = {i - 1, i + 2}, skips[2] = {0, 0};
    while (fit.count < POINTS) {
        const bool before = next[0] >= 0 && skips[0] < MOST_SKIPS;
        const bool after = next[1] <= self->intervals && skips[1] < MOST_SKIPS;
        if (!before && !after)
            break;
        const int side = !before || (after && t[next[1]] - t[i + 1] < t[i] - t[next[0]]);
        const int j = next[side];
        skips[side] = extend(&fit, (t[j] - t[i]) / width, values[j], peak) ? 0 : skips[side] + 1;
        next[side] += side ? 1 : -1;
    }
    double *powers = self->powers[i];
    for (int j = fit.count - 1; j >= 0; j--) {
        for (int k = fit.count - 1; k > 0; k--)
            powers[k] = powers[k - 1] - fit.nodes[j] * powers[k];
        powers[0] = fit.differences[j] - fit.nodes[j] * powers[0];
    }
}

static double piece_at(const curve *self, int i, double t) {
    const double s = (t - self->times[i]) / (self->times[i + 1] - self->times[i]);
    double sum = 0;
    for (int k = POINTS - 1; k >= 0; k--)
        sum = sum * s + self->powers[i][k];
    return sum;
}

/* The first guess is right for even sampling. */
static int find_interval(const curve *self, double t) {
    const int guess = (int)fmin((t - self->times[0]) * self->density, self->intervals - 1);
    if (self->times[guess] <= t && t < self->times[guess + 1])
        return guess;
    int low = 0;
    for (int high = self->intervals; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(self->times[middle] <= t ? &low : &high) = middle;
    }
    return low;
}

static double evaluate(void *context, double x, double y, double t) {
    (void)x, (void)y;
    const curve *self = context;
    const double *times = self->times;
    if (!(t >= times[0] && t <= times[self->intervals]))
        return 0;
    const int i = find_interval(self, t), near = i + (times[i + 1] - t < t - times[i]);
    if (near == 0 || near == self->intervals)
        return piece_at(self, i, t);
    const double span = fmin(times[near] - times[near - 1], times[near + 1] - times[near]) / 2;
    const double u = 0.5 + (t - times[near]) / span;
    if (!(u > 0 && u < 1))
        return piece_at(self, i, t);
    const double left = piece_at(self, near - 1, t), right = piece_at(self, near, t);
    return left + (right - left) * u * u * u * u * (35 + u * (-84 + u * (70 - 20 * u)));
}

pdw_status pdw_interpolant_function(pdw_pool *pool, int count, const double *times, const double *values,
                                    pdw_function *function, pdw_error *error) {
    curve *self;
    PDW_NEW(pool, self, 1);
    PDW_NEW(pool, self->times, count);
    PDW_NEW(pool, self->powers, count - 1);
    memcpy(self->times, times, (size_t)count * sizeof *times);
    self->intervals = count - 1;
    self->density = self->intervals / (times[count - 1] - times[0]);
    pdw_digest_numbers(&self->digest, (size_t)count, times);
    pdw_digest_numbers(&self->digest, (size_t)count, values);
    double peak = 0;
    for (int i = 0; i < count; i++)
        peak = fmax(peak, fabs(values[i]));
    for (int i = 0; i < self->intervals; i++)
        fit_interval(self, i, values, peak);
    *function = (pdw_function){.evaluate = evaluate, .context = self, .varies_in_time = true};
    return PDW_OK;
}
