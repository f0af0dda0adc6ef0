/* A fit adds one branch at a time: the candidate that helps most if only the gains may change. Then all the
 * parameters move, by the method of Levenberg and Marquardt. They are logarithms, so the wall stays passive.
 * With x = omega / omega_b, a branch is here
 *
 *     peak / (1 + i (x - 1 / x) / width). */
#include "problem/lining.h"

#include "base/pool.h"
#include "linalg/nonnegative.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MOST_DATA = 200, MOST_SAMPLES = 400, MOST_ROWS = 2 * MOST_SAMPLES, CENTRES = 32, ROUNDS = 40 };
enum { PEAK, CENTRE, WIDTH, MOST_PARAMETERS = 1 + 3 * PDW_MAX_BRANCHES };

/* The relative errors at which a fit stops: of an admittance, and of an absorption. */
static const double AIMS[2] = {0.003, 0.015};

/* An absorption leaves the phase open. This weight on the susceptance picks the wall that has least of it. */
static const double SUSCEPTANCE_WEIGHT = 0.01;

typedef struct {
    int count;
    double direct, branches[PDW_MAX_BRANCHES][3];
} guess;

typedef struct {
    double omega, weight;
    double complex value; /* the admittance, or the absorption */
} sample;

typedef struct {
    pdw_lining_measure measure;
    int count;
    sample samples[MOST_SAMPLES];
    double lowest[3], highest[3]; /* of a branch's parameters */
    /* Of the guess at hand: two residuals to a sample, and their slopes by the two parts of Y. */
    double residuals[MOST_ROWS], slopes[MOST_ROWS][2];
    double matrix[MOST_PARAMETERS * MOST_ROWS];
} fitter;

static double one(void *context, double x, double y, double t) {
    (void)context, (void)x, (void)y, (void)t;
    return 1;
}

pdw_function pdw_lining_function(pdw_lining *lining) {
    return (pdw_function){one, lining};
}

const pdw_lining *pdw_lining_of(const pdw_function *impedance) {
    return impedance->evaluate == one ? impedance->context : NULL;
}

pdw_lining pdw_lining_of_parts(double resistance, double mass, double stiffness) {
    pdw_lining lining = {.direct = mass > 0 ? 0 : 1 / resistance, .count = mass > 0 || stiffness > 0};
    lining.branches[0] = mass > 0
                             ? (pdw_branch){1 / mass, resistance / mass, stiffness / mass}
                             : (pdw_branch){-stiffness / resistance / resistance, stiffness / resistance};
    PDW_DIGEST(&lining.digest, resistance, mass, stiffness);
    return lining;
}

/* 1 - |R|^2 head-on, or Paris's mean of that over a half space, for a relative admittance g + i b. */
static double absorption(pdw_lining_measure measure, double complex y) {
    const double g = creal(y), b = cimag(y), square = g * g + b * b;
    if (measure == PDW_BY_NORMAL_ABSORPTION)
        return 4 * g / (1 + 2 * g + square);
    const double turn = b == 0 ? 1 / (square + g) : atan(b / (square + g)) / b;
    return 8 * g * (1 - g * log1p((1 + 2 * g) / square) + (g * g - b * b) * turn);
}

/* The conductance of a nearly lossless wall counts for more than its size. */
static double complex residual(pdw_lining_measure measure, const sample *s, double complex y) {
    const double real = creal(s->value), size = cabs(s->value);
    if (measure == PDW_BY_IMPEDANCE)
        return s->weight * CMPLX(creal(y - s->value) / fmax(real, size / 4), cimag(y - s->value) / size);
    return s->weight * CMPLX(absorption(measure, y) / real - 1, SUSCEPTANCE_WEIGHT * 4 * cimag(y) / real);
}

static double complex branch_at(const double *branch, double omega) {
    const double x = omega * exp(-branch[CENTRE]), z = (x - 1 / x) * exp(-branch[WIDTH]);
    return exp(branch[PEAK]) / (1 + z * z) * CMPLX(1, -z);
}

/* The sum of the squared residuals. */
static double evaluate(fitter *f, const guess *g, bool with_slopes) {
    double sum = 0;
    for (int k = 0; k < f->count; k++) {
        const sample *s = &f->samples[k];
        double complex y = exp(g->direct);
        for (int b = 0; b < g->count; b++)
            y += branch_at(g->branches[b], s->omega);
        const double complex r = residual(f->measure, s, y);
        sum += creal(r * conj(r));
        for (int part = 0; with_slopes && part < 2; part++) {
            const double step = 1e-6 * cabs(y);
            const double complex slope = (residual(f->measure, s, y + (part ? I * step : step)) - r) / step;
            f->residuals[2 * k + part] = part ? cimag(r) : creal(r);
            f->slopes[2 * k][part] = creal(slope);
            f->slopes[2 * k + 1][part] = cimag(slope);
        }
    }
    return sum;
}

/* The residuals' slopes by one parameter of a branch; or, without a branch, by the direct term's. */
static void fill_column(fitter *f, int column, const guess *g, const double *branch, int parameter) {
    double *values = f->matrix + (size_t)column * 2 * f->count;
    for (int k = 0; k < f->count; k++) {
        const double omega = f->samples[k].omega;
        double complex change = branch ? branch_at(branch, omega) : exp(g->direct);
        if (branch && parameter != PEAK) {
            const double x = omega * exp(-branch[CENTRE]);
            change *= change * I * (parameter == CENTRE ? x + 1 / x : x - 1 / x) *
                      exp(-branch[PEAK] - branch[WIDTH]);
        }
        for (int row = 2 * k; row < 2 * k + 2; row++)
            values[row] = f->slopes[row][0] * creal(change) + f->slopes[row][1] * cimag(change);
    }
}

static double dot(const fitter *f, int column, const double *other) {
    double sum = 0;
    for (int row = 0; row < 2 * f->count; row++)
        sum += f->matrix[(size_t)column * 2 * f->count + row] * other[row];
    return sum;
}

static guess moved(const fitter *f, guess g, const double *step) {
    g.direct = fmax(g.direct - fmin(fmax(*step++, -2), 2), f->lowest[PEAK]);
    for (int b = 0; b < g.count; b++)
        for (int k = 0; k < 3; k++)
            g.branches[b][k] =
                fmin(fmax(g.branches[b][k] - fmin(fmax(*step++, -2), 2), f->lowest[k]), f->highest[k]);
    return g;
}

static double polish(fitter *f, guess *g) {
    const int size = 1 + 3 * g->count;
    double least = evaluate(f, g, false), restraint = 0.1 * least;
    for (int round = 0, stalls = 0; round < ROUNDS && stalls < 3; round++) {
        double gram[MOST_PARAMETERS * MOST_PARAMETERS] = {0}, gradient[MOST_PARAMETERS];
        const double before = evaluate(f, g, true);
        for (int j = 0; j < size; j++) {
            fill_column(f, j, g, j ? g->branches[(j - 1) / 3] : NULL, (j + 2) % 3);
            gradient[j] = dot(f, j, f->residuals);
            for (int i = 0; i <= j; i++)
                gram[j * size + i] = dot(f, i, f->matrix + (size_t)j * 2 * f->count);
        }
        for (int attempt = 0; attempt < 8 && least == before; attempt++) {
            double matrix[MOST_PARAMETERS * MOST_PARAMETERS], step[MOST_PARAMETERS];
            memcpy(matrix, gram, sizeof matrix);
            memcpy(step, gradient, size * sizeof *step);
            for (int j = 0; j < size; j++)
                matrix[j * size + j] += restraint;
            const bool fails = LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', size, 1, matrix, size, step, size);
            const guess trial = fails ? *g : moved(f, *g, step);
            const double squares = evaluate(f, &trial, false);
            restraint *= squares < least ? 0.3 : 4;
            if (squares < least) {
                least = squares;
                *g = trial;
            }
        }
        stalls = least < 0.995 * before ? 0 : stalls + 1;
    }
    return least;
}

/* The guess with the best of the candidates, and new gains. One that would vanish keeps a little, from which
 * it can grow again. */
static guess widened(fitter *f, const guess *g) {
    static const double WIDTHS[] = {0.04, 0.2, 0.8, 3, 12};
    const int rows = 2 * f->count, size = g->count + 2;
    double target[MOST_ROWS], least = INFINITY;
    evaluate(f, g, true);
    for (int row = 0; row < rows; row++)
        target[row] = -f->residuals[row];
    for (int j = 0; j < size - 1; j++) {
        fill_column(f, j, g, j ? g->branches[j - 1] : NULL, PEAK);
        for (int row = 0; row < rows; row++)
            target[row] += f->matrix[j * rows + row];
    }
    const double low = log(f->samples[0].omega) - 2, high = log(f->samples[f->count - 1].omega) + 2;
    guess best = *g;
    for (int k = 0; k < CENTRES * (int)(sizeof WIDTHS / sizeof *WIDTHS); k++) {
        guess trial = *g;
        double *branch = trial.branches[trial.count++], factors[PDW_MAX_BRANCHES + 1];
        branch[PEAK] = (f->lowest[PEAK] + f->highest[PEAK]) / 2;
        branch[CENTRE] = low + (high - low) * (k % CENTRES) / (CENTRES - 1);
        branch[WIDTH] = log(WIDTHS[k / CENTRES]);
        if (branch[WIDTH] < f->lowest[WIDTH])
            continue;
        fill_column(f, size - 1, g, branch, PEAK);
        pdw_fit_nonnegative(rows, size, f->matrix, target, factors);
        trial.direct += log(fmax(factors[0], 0.05));
        for (int b = 0; b < trial.count; b++)
            trial.branches[b][PEAK] += log(fmax(factors[b + 1], b < g->count ? 0.05 : 1e-9));
        const double squares = factors[size - 1] > 0 ? evaluate(f, &trial, false) : INFINITY;
        if (squares < least) {
            least = squares;
            best = trial;
        }
    }
    return best;
}

static void add_sample(fitter *f, double frequency, double weight, double complex value) {
    f->samples[f->count++] =
        (sample){2 * M_PI * frequency, weight, f->measure == PDW_BY_IMPEDANCE ? 1 / value : value};
}

/* Lighter samples fill the gaps, so that the wall does nothing wild there. An absorption goes on unchanged
 * for two octaves beyond the data. */
static void take_samples(fitter *f, int count, const pdw_lining_datum *data) {
    const bool absorbs = f->measure != PDW_BY_IMPEDANCE;
    const int used = count < MOST_DATA ? count : MOST_DATA;
    const double spacing = fmax(log2(data[count - 1].frequency / data->frequency) / 150, 0.25);
    for (int k = 4; absorbs && k > 0; k--)
        add_sample(f, data->frequency * exp2(-k / 2.0), 0.1, data->value);
    const pdw_lining_datum *last = data;
    for (int k = 0; k < used; k++) {
        const pdw_lining_datum *next = data + (used > 1 ? (long)k * (count - 1) / (used - 1) : 0);
        const double ratio = next->frequency / last->frequency, parts = round(log2(ratio) / spacing);
        for (int j = 1; j < parts; j++)
            add_sample(f, last->frequency * pow(ratio, j / parts), absorbs ? 0.2 : 0.02,
                       last->value * cpow(next->value / last->value, j / parts));
        add_sample(f, next->frequency, 1, next->value);
        last = next;
    }
    for (int k = 1; absorbs && k <= 4; k++)
        add_sample(f, last->frequency * exp2(k / 2.0), 0.1, last->value);
}

/* The real admittance that absorbs so much. Of the two, this is the harder wall. */
static double conductance(pdw_lining_measure measure, double wanted) {
    double ends[2] = {0, measure == PDW_BY_NORMAL_ABSORPTION ? 1 : 0.638};
    for (int round = 0; round < 70; round++)
        ends[absorption(measure, (ends[0] + ends[1]) / 2) >= wanted] = (ends[0] + ends[1]) / 2;
    return ends[1];
}

static pdw_lining_misfit misfit_of(pdw_lining_measure measure, int count, const pdw_lining_datum *data,
                                   const pdw_lining *lining) {
    pdw_lining_misfit worst = {0};
    for (const pdw_lining_datum *d = data; d < data + count; d++) {
        const double complex y = pdw_lining_admittance(lining, 2 * M_PI * I * d->frequency);
        const double error =
            cabs((measure == PDW_BY_IMPEDANCE ? y * d->value : absorption(measure, y) / d->value) - 1);
        if (!(error <= worst.error))
            worst = (pdw_lining_misfit){error, d->frequency};
    }
    return worst;
}

pdw_status pdw_lining_fit(pdw_lining_measure measure, int count, const pdw_lining_datum *data,
                          pdw_lining *lining, pdw_lining_misfit *misfit, pdw_error *error) {
    const bool absorbs = measure != PDW_BY_IMPEDANCE;
    PDW_SCRATCH(scratch);
    fitter *f;
    PDW_NEW(&scratch, f, 1);
    f->measure = measure;
    take_samples(f, count, data);
    pdw_lining trial = {.is_relative = absorbs,
                        .low = absorbs ? 0 : data->frequency,
                        .high = absorbs ? 0 : data[count - 1].frequency};
    double smallest = INFINITY, largest = 0;
    for (const pdw_lining_datum *d = data; d < data + count; d++) {
        const double size = absorbs ? conductance(measure, creal(d->value)) : 1 / cabs(d->value);
        smallest = fmin(smallest, size);
        largest = fmax(largest, size);
        PDW_DIGEST(&trial.digest, measure, d->frequency, creal(d->value), cimag(d->value));
    }
    memcpy(f->lowest,
           (double[]){log(smallest / 1e6), log(f->samples->omega / 100), log(absorbs ? 0.15 : 1e-4)},
           sizeof f->lowest);
    memcpy(f->highest, (double[]){log(largest * 1e6), log(f->samples[f->count - 1].omega * 100), log(1e4)},
           sizeof f->highest);

    guess g = {.direct = log(smallest)};
    for (int size = 0, best = 0; size <= PDW_MAX_BRANCHES && size <= best + 3; size++) {
        if (size) {
            g = widened(f, &g);
            polish(f, &g);
        }
        trial.direct = exp(g.direct);
        trial.count = g.count;
        for (int b = 0; b < g.count; b++) {
            const double *branch = g.branches[b], damping = exp(branch[CENTRE] + branch[WIDTH]);
            trial.branches[b] = (pdw_branch){exp(branch[PEAK]) * damping, damping, exp(2 * branch[CENTRE])};
        }
        const pdw_lining_misfit found = misfit_of(measure, count, data, &trial);
        if (!size || found.error < fmax(0.95 * misfit->error, AIMS[absorbs])) {
            *lining = trial;
            *misfit = found;
            best = size;
        }
        if (misfit->error <= AIMS[absorbs])
            break;
    }
    return PDW_OK;
}
