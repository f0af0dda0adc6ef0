/* Outputs that gather the whole field over all of the run. They share one evaluation of each step. */
#ifndef PDW_SOLVE_OBSERVERS_INTEGRAL_H
#define PDW_SOLVE_OBSERVERS_INTEGRAL_H

#include "acoustics/far_field.h"
#include "solve/observers/step_field.h"
#include "solve/solution.h"

/* A shot's sums are [rows][the field's points, then `extra` numbers that all ranks of a group agree on]. */
typedef struct {
    size_t rows, extra;
    double start; /* the time from which they are gathered */
} pdw_sums_size;

typedef struct {
    const char *name; /* of its sums in a checkpoint */
    /* It has no rows if the deck does not want it. */
    pdw_sums_size (*size)(const pdw_solution *solution);
    /* As in an observer. It may be NULL, and `self` then is. */
    pdw_status (*create)(pdw_solution *solution, void **self, pdw_error *error);
    /* Adds a step of a shot to the shot's sums, which start at 0. */
    pdw_status (*add)(void *self, const pdw_solution *solution, int shot, const pdw_step_field *field,
                      double *sums, pdw_error *error);
    /* The writer's. The sums, of all shots on the whole mesh, are in the results' pool, and become results in
     * place. */
    pdw_status (*finish)(void *self, pdw_solution *solution, double *sums, pdw_error *error);
    /* Its points are the gauges. It then follows, in the table, the same integral at the nodes. */
    bool is_gauged;
} pdw_integral;

extern const pdw_integral pdw_spectra_integral, pdw_peak_integral, pdw_gauged_peak_integral, pdw_rms_integral,
    pdw_gauged_rms_integral;

/* tones.c: the Cholesky factor of the fit of steady tones at output.frequencies, in the solution's pool. */
pdw_status pdw_tones_factor(pdw_solution *solution, const double **factor, pdw_error *error);
/* Turns one signal's Fourier integrals, x[(2 frequency + part) stride], into its amplitudes. Returns the
 * integral of the fit's square. */
double pdw_tones_fit(const double *factor, int frequency_count, size_t stride, double *x);
/* Collective in a group: the k-th Gauss point's part in the integral of u^2, summed over the points. */
double pdw_field_power(const pdw_solution *solution, const pdw_step_field *field, int k);
/* Whole periods from `start` on give u^2 no part that swings once in them, unless the field is still
 * changing. Weighted by this, the integral of u^2 is the share by which the amplitude ramps, times the plain
 * integral. */
double pdw_swing_weight(const pdw_solution *solution, const pdw_step_field *field, int k, double start);
/* Warns if that share, or the share of the amplitude that no tone fits, spoils a steady result. */
void pdw_check_steady(pdw_solution *solution, double start, double drift, double unfitted);

/* The transforms that a key of the deck asks for. */
typedef struct {
    const char *key;
    int count;
    const double *frequencies;
    const double *tones; /* the factor of the fit, for steady amplitudes; else NULL */
} pdw_transforms;

/* transform_checks.c: warns of a field that has not died away, and of frequencies that the plan serves badly.
 * The remedy is for a drive that has not ended. */
void pdw_check_transforms(pdw_solution *solution, const pdw_transforms *wanted, const char *remedy);

/* divisor.c: transforms[shot][frequency], by which spectra are divided: of the incident wavelet, else of the
 * first source's, else of the first boundary value that is the same along its wall; 1 without any of them.
 * Warns of frequencies that a wavelet hardly excites. */
pdw_status pdw_wavelet_transforms(pdw_solution *solution, const pdw_transforms *wanted,
                                  double complex *transforms, pdw_error *error);

/* far_field.c: the first refuses a problem that has none. The second makes the results "angles", "far_field"
 * and "cross_sections" from the result "spectra". */
pdw_status pdw_far_field_check(pdw_solution *solution, pdw_ring *ring, pdw_error *error);
pdw_status pdw_far_field_publish(pdw_solution *solution, const pdw_ring *ring, const double complex *spectra,
                                 pdw_error *error);

#endif
