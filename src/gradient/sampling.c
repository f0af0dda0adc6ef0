/* The kernel is sin(pi t / spacing) / (pi t) times a Gaussian. Its edge is odd about pi / spacing, so what it
 * takes from a field and what sampling aliases into it are the same share.
 *
 * A filter's recursions have the exact poles. What they leave has a short memory, and is fitted by least
 * squares, which weigh each frequency by how much the fields have of it. */
#include "gradient/sampling.h"

#include "linalg/blas.h"
#include "schemes/explicit.h"

#include <lapacke.h>
#include <math.h>

/* Of the tolerance. */
static const double SHARE = 0.1, LEAST_LEVEL = 1e-12;

double pdw_sampling_kernel(const pdw_sampling *sampling, double t) {
    const double x = M_PI * t / sampling->spacing;
    return (x == 0 ? 1 : sin(x) / x) * exp(-pow(sampling->blur * t, 2) / 2) / sampling->spacing;
}

double pdw_sampling_slope(const pdw_sampling *sampling, double t) {
    const double h = sampling->leap, edge = M_PI / sampling->spacing, x = edge * t;
    if (h > 0)
        return (pdw_sampling_kernel(sampling, t + h / 2) - pdw_sampling_kernel(sampling, t - h / 2)) / h;
    const double of_sinc = fabs(x) < 1e-2 ? x * (x * x / 30 - 1.0 / 3) : (cos(x) - sin(x) / x) / x;
    return edge * of_sinc * exp(-pow(sampling->blur * t, 2) / 2) / sampling->spacing -
           pow(sampling->blur, 2) * t * pdw_sampling_kernel(sampling, t);
}

double pdw_sampling_gain(const pdw_sampling *sampling, double omega) {
    return erfc((omega - M_PI / sampling->spacing) / (M_SQRT2 * sampling->blur)) / 2;
}

/* The drives' spectrum as a change of the medium scatters it, which favours high frequencies. */
static pdw_spectrum scattered_spectrum(const pdw_plan *plan) {
    pdw_spectrum spectrum = plan->resolution.usable;
    const double dt = plan->time.dt;
    for (int k = 0; k < spectrum.count; k++) {
        spectrum.weight[k] *= pow(spectrum.frequency[k] / spectrum.typical, 2);
        if (pdw_explicit_is_warped(&plan->time.scheme))
            spectrum.frequency[k] = 2 / dt * asin(fmin(spectrum.frequency[k] * dt / 2, 1));
    }
    return spectrum;
}

/* The edge fades to the level at half its frequency. */
static void set_spacing(pdw_sampling *sampling, double spacing) {
    const double deviations = sqrt(-2 * log(sampling->level));
    sampling->spacing = spacing;
    sampling->blur = M_PI / spacing / (2 * deviations);
    sampling->reach = (int)ceil(deviations / sampling->blur / spacing);
}

static double lost_share(const pdw_sampling *sampling, const pdw_spectrum *spectrum) {
    double sum = 0;
    for (int k = 0; k < spectrum->count; k++)
        sum += spectrum->weight[k] * pow(1 - pdw_sampling_gain(sampling, spectrum->frequency[k]), 2);
    return sqrt(sum);
}

/* The amplitude from that frequency up. A filter that integrates magnifies its errors at low ones. */
static double importance(const pdw_sampling *sampling, const pdw_spectrum *spectrum, double omega) {
    double sum = 0;
    for (int k = 0; k < spectrum->count; k++)
        sum += spectrum->frequency[k] >= omega ? spectrum->weight[k] : 0;
    return (sqrt(sum) + sampling->level / 10) * (1 + spectrum->typical / omega);
}

/* Sets the frequencies and the inverse for that many taps. *misfit is that of an integral. */
static pdw_status prepare_fits(pdw_sampling *sampling, const pdw_spectrum *spectrum, int taps, double *misfit,
                               pdw_error *error) {
    const int count = 2 * taps, rows = 2 * count;
    sampling->taps = taps;
    sampling->delay = taps / 2 - 1;
    PDW_SCRATCH(scratch);
    double *matrix, *sides, *work, weights[PDW_FIT_FREQUENCIES];
    PDW_NEW(&scratch, matrix, taps * rows);
    PDW_NEW(&scratch, sides, rows * rows);
    PDW_NEW(&scratch, work, 2 * rows);
    for (int k = 0; k < count; k++) {
        const double angle = M_PI * (k + 0.5) / count, omega = angle / sampling->spacing, h = sampling->leap;
        sampling->rate[k] = I * (h > 0 ? 2 / h * sin(omega * h / 2) : omega);
        sampling->mean[k] = cos(omega * h / 2);
        sampling->shift[k] = cexp(-I * angle);
        sides[2 * k * (rows + 1)] = sides[(2 * k + 1) * (rows + 1)] = weights[k] =
            importance(sampling, spectrum, omega);
        for (int j = 0; j < taps; j++) {
            matrix[j * rows + 2 * k] = weights[k] * cos(angle * (sampling->delay - j));
            matrix[j * rows + 2 * k + 1] = weights[k] * sin(angle * (sampling->delay - j));
        }
    }
    PDW_SERIAL_BLAS();
    if (LAPACKE_dgels_work(LAPACK_COL_MAJOR, 'N', rows, taps, rows, matrix, rows, sides, rows, work,
                           2 * rows))
        return PDW_RAISE(PDW_FAILED, "the filters of the gradient cannot be fitted");
    for (int j = 0; j < taps; j++)
        for (int k = 0; k < count; k++)
            sampling->inverse[j][k] = CMPLX(sides[2 * k * rows + j], sides[(2 * k + 1) * rows + j]);

    const pdw_filter filter = pdw_sampling_filter(sampling, (pdw_transfer){.integrals = 1});
    *misfit = 0;
    for (int k = 0; k < count; k++) {
        double complex response = 0;
        for (int j = taps - 1; j >= 0; j--)
            response = response * sampling->shift[k] + filter.weights[j];
        response *= cpow(sampling->shift[k], -sampling->delay) / (1 - sampling->shift[k]);
        *misfit += pow(weights[k] * cabs(response * sampling->rate[k] - 1), 2) / count;
    }
    *misfit = sqrt(*misfit);
    return PDW_OK;
}

pdw_status pdw_sampling_init(const pdw_plan *plan, pdw_sampling *sampling, pdw_error *error) {
    const pdw_time_plan *time = &plan->time;
    const pdw_spectrum spectrum = scattered_spectrum(plan);
    const bool is_explicit = time->scheme.family == PDW_EXPLICIT;
    sampling->level = fmax(SHARE * fmin(plan->tolerance, 1e-2), LEAST_LEVEL);
    sampling->leap = is_explicit && pdw_explicit_is_leapfrog(&time->scheme) ? time->dt : 0;
    set_spacing(sampling, M_PI / spectrum.typical);
    while (lost_share(sampling, &spectrum) > sampling->level)
        set_spacing(sampling, sampling->spacing / 1.02);
    sampling->stride = is_explicit ? (long)fmax(sampling->spacing / time->dt, 1) : 0;
    if (is_explicit)
        set_spacing(sampling, (double)sampling->stride * time->dt);
    /* Below about 1e-9, round-off makes longer filters worse. */
    double misfit = INFINITY, least = INFINITY;
    int best = 0;
    for (int taps = 6; taps <= PDW_MOST_TAPS && misfit > sampling->level; taps += 2 + taps / 16 * 2) {
        PDW_TRY(prepare_fits(sampling, &spectrum, taps, &misfit, error));
        best = !best || misfit < least ? taps : best;
        least = fmin(least, misfit);
    }
    return best == sampling->taps ? PDW_OK : prepare_fits(sampling, &spectrum, best, &misfit, error);
}

/* The pole of 1 / (r + b), over one sample. */
static double pole_of(const pdw_sampling *sampling, double b) {
    const double lag = sampling->leap / 2;
    return lag > 0 ? pow((1 - lag * b) / (1 + lag * b), (double)sampling->stride)
                   : exp(-b * sampling->spacing);
}

pdw_filter pdw_sampling_filter(const pdw_sampling *sampling, pdw_transfer transfer) {
    pdw_filter filter = {transfer.integrals + transfer.pole_count, {1, 1, 1, 1}};
    for (int p = 0; p < transfer.pole_count; p++)
        filter.poles[p] = pole_of(sampling, transfer.poles[p]);
    for (int k = 0; k < 2 * sampling->taps; k++) {
        const double complex r = sampling->rate[k] / sampling->mean[k];
        double complex above = 1, below = 1;
        for (int z = 0; z < transfer.zero_count; z++)
            above *= r + transfer.zeros[z];
        for (int p = 0; p < filter.pole_count; p++) {
            above *= 1 - filter.poles[p] * sampling->shift[k];
            below *= p < transfer.pole_count ? r + transfer.poles[p] : sampling->rate[k];
        }
        above /= below;
        for (int j = 0; j < sampling->taps; j++)
            filter.weights[j] +=
                creal(sampling->inverse[j][k]) * creal(above) + cimag(sampling->inverse[j][k]) * cimag(above);
    }
    return filter;
}
