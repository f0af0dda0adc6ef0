/* Pade sections fitted to a band. A Pade scheme spends all its freedom at the frequency 0. Here the poles,
 * the source weights and the weights of the output between steps each make the least mean square error over
 * the drive's spectrum. A step is still a product of all-pass sections, so it is A-stable and keeps the
 * energy. Nothing here allocates or fails. */
#ifndef PDW_SCHEMES_FIT_H
#define PDW_SCHEMES_FIT_H

#include "schemes/cascade.h"

enum { PDW_FIT_PAIRS = 6, PDW_FIT_BASIS = 2 * PDW_FIT_PAIRS + 1, PDW_FIT_POINTS = 96 };

/* The largest omega dt that the polynomials of the output and the samples of the source can follow. */
#define PDW_FIT_REACH 32.0

/* A power spectrum, in terms of y = omega dt. */
typedef struct {
    double y[PDW_FIT_POINTS], weight[PDW_FIT_POINTS]; /* y ascends */
    double outside;                                   /* the share of the power that is at none of those */
} pdw_fit_band;

/* Doubles only, so that a checkpoint can hold it as one array. The rows are the vectors of a step's basis. */
typedef struct {
    double complex poles[PDW_FIT_PAIRS];
    double dropped;    /* the amplitude that its band leaves out, for whoever makes that again */
    double node_count; /* Chebyshev points on [0, 2] */
    double sources[PDW_FIT_BASIS - 1][PDW_MAX_SOURCE_NODES]; /* without x_n */
    double dense[PDW_FIT_BASIS][PDW_MAX_BASIS];              /* as in pdw_cascade */
} pdw_fit;

/* Moves the poles from where they are, for which those of Pade are a good start. Returns the root mean square
 * error of a step's phase. */
double pdw_fit_poles(int pairs, const pdw_fit_band *band, pdw_fit *fit);

/* The rest, from the poles. */
void pdw_fit_weights(int pairs, const pdw_fit_band *band, pdw_fit *fit);

/* The relative error on any band, of waves that travel through that many steps. */
double pdw_fit_error(int pairs, const pdw_fit *fit, const pdw_fit_band *band, double steps);

/* Whether one that was read from a file is stable and within its arrays. */
bool pdw_fit_is_valid(int pairs, const pdw_fit *fit);

void pdw_fit_cascade(int pairs, const pdw_fit *fit, pdw_cascade *cascade);

#endif
