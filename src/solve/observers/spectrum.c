/* The results "spectrum_frequencies", "spectrum" and "transmission_loss": the Fourier transforms of the
 * receivers' pressures, over that of the wavelet. They come from the samples by the trapezoidal rule, which
 * is exact for a signal that has died away and is not aliased; so no field is gathered. */
#include "solve/observers/integral.h"

#include <math.h>

/* A transform is doubtful where it is below this times the tolerance times the trace's largest. */
static const double FAINT = 3;

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const pdw_spectrum_request *request = &problem->output.spectrum;
    if (!request->count)
        return PDW_OK;
    const double rate = 1 / solution->plan->sizing.sample;
    double highest = 0;
    for (int f = 0; f < request->count; f++)
        highest = fmax(highest, request->frequencies[f]);
    if (highest >= rate / 2)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: samples that are %g apart hold frequencies below %g, and not %g; lower that, or "
            "output.sample",
            request->place, 1 / rate, rate / 2, highest);
    if (problem->output.sample > 0 && solution->plan->drive.reach / (2 * M_PI) > rate - highest)
        pdw_warn(solution->warnings,
                 "%s: the samples are too far apart for the drive, so the spectrum is aliased; "
                 "lower output.sample, or leave it out",
                 request->place);
    if (!pdw_cost_fits(solution->time.cost.bytes +
                       24.0 * problem->shot_count * problem->receiver_count * request->count))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the spectra do not fit in memory; ask for fewer frequencies",
                         request->place);
    double complex *divisors;
    PDW_NEW(&solution->pool, divisors, (size_t)problem->shot_count * request->count);
    *self = divisors;
    return pdw_wavelet_transforms(solution,
                                  &(pdw_transforms){"output.spectrum", request->count, request->frequencies},
                                  divisors, error);
}

/* sums[receiver] = the transform of traces[sample][probe]. */
static void transform(const pdw_solution *solution, size_t samples, const double *traces, double frequency,
                      double complex *sums) {
    const pdw_problem *problem = solution->problem;
    const double spacing = solution->plan->sizing.sample;
    for (size_t k = 0; k < samples; k++, traces += problem->probe_count) {
        const double complex weight = (k == 0 || k == samples - 1 ? 0.5 : 1) * spacing *
                                      cexp(-2 * M_PI * I * frequency * spacing * (double)k);
        for (int p = 0, r = 0; p < problem->probe_count; p++)
            if (problem->probes[p].kind == PDW_PROBE_U)
                sums[r++] += weight * traces[p];
    }
}

/* The rms over all frequencies of the transform of trace[sample][probe], by Parseval's theorem. */
static double rms_transform(const pdw_solution *solution, size_t samples, const double *trace) {
    double sum = 0;
    for (size_t k = 0; k < samples; k++, trace += solution->problem->probe_count)
        sum += *trace * *trace;
    return solution->plan->sizing.sample * sqrt(sum);
}

/* Warns of the first receiver whose transform sinks into its error, and returns whether there is one. Its
 * largest may lie at a frequency that was not asked for, but is no less than its rms. */
static bool check_depth(pdw_solution *solution, size_t samples, const double *traces,
                        const double complex *sums) {
    const pdw_problem *problem = solution->problem;
    const pdw_spectrum_request *request = &problem->output.spectrum;
    const size_t width = problem->receiver_count;
    for (int p = 0; p < problem->probe_count; p++) {
        if (problem->probes[p].kind != PDW_PROBE_U)
            continue;
        const size_t r = problem->probes[p].receiver - problem->receivers;
        double peak = rms_transform(solution, samples, traces + p);
        int faintest = 0;
        for (int f = 0; f < request->count; f++) {
            peak = fmax(peak, cabs(sums[f * width + r]));
            faintest = cabs(sums[f * width + r]) < cabs(sums[faintest * width + r]) ? f : faintest;
        }
        const double share = cabs(sums[faintest * width + r]) / peak;
        if (share < FAINT * solution->plan->tolerance) {
            pdw_warn(solution->warnings,
                     "%s: at the frequency %g the receiver '%s' hears only %.1e of its strongest, which is "
                     "no more than its error; lower the tolerance if such depths matter",
                     request->place, request->frequencies[faintest], problem->receivers[r].name, share);
            return true;
        }
    }
    return false;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const pdw_spectrum_request *request = &problem->output.spectrum;
    const double complex *divisors = self;
    const size_t shots = problem->shot_count, count = request->count, width = problem->receiver_count, *shape;
    const double *traces = pdw_arrays_values(solution->results, "traces", NULL, &shape);
    const size_t samples = shape[1];
    double *pairs, *loss = NULL;
    PDW_TRY(
        pdw_arrays_add(solution->results, "spectrum_frequencies", 1, &count, request->frequencies, error));
    PDW_NEW_ARRAY(solution->results, "spectrum", pairs, shots, count, width, 2);
    if (pdw_spectrum_has_reference(request))
        PDW_NEW_ARRAY(solution->results, "transmission_loss", loss, shots, count, width);
    pdw_check_transforms(solution, &(pdw_transforms){"output.spectrum", request->count, request->frequencies},
                         "it needs a pulse");
    double complex *sums = (double complex *)pairs;
    for (size_t k = 0; k < shots * count; k++)
        transform(solution, samples, traces + k / count * samples * problem->probe_count,
                  request->frequencies[k % count], sums + k * width);
    for (size_t shot = 0; shot < shots; shot++)
        if (check_depth(solution, samples, traces + shot * samples * problem->probe_count,
                        sums + shot * count * width))
            break;
    for (size_t k = 0; k < shots * count; k++, sums += width) {
        for (size_t r = 0; r < width; r++)
            sums[r] /= divisors[k];
        const double reference =
            request->receiver ? cabs(sums[request->receiver - problem->receivers]) : request->reference;
        for (size_t r = 0; loss && r < width; r++)
            loss[k * width + r] = 20 * log10(reference / cabs(sums[r]));
    }
    return PDW_OK;
}

const pdw_observer pdw_spectrum_observer = {.create = create, .finish = finish};
