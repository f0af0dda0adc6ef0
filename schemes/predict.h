/* The time error that a scheme will make, from the spectrum of what drives the problem. Nothing here
 * allocates or fails. */
#ifndef PDW_SCHEMES_PREDICT_H
#define PDW_SCHEMES_PREDICT_H

#include "schemes/response.h"

#include <stddef.h>

enum { PDW_SPECTRUM_BANDS = 512, PDW_FRACTIONS = 16 };

/* A power spectrum gathered into bands 3% wide, so that a prediction costs the same however finely it was
 * sampled. */
typedef struct {
    int count;                            /* 0 if there is no power */
    double frequency[PDW_SPECTRUM_BANDS]; /* angular, ascending */
    double weight[PDW_SPECTRUM_BANDS];    /* they sum to 1 */
    double typical;                       /* the root mean square frequency */
} pdw_spectrum;

/* From angular frequencies in any order, and their finite weights |g(omega)|^2 d omega at any scale. */
void pdw_spectrum_init(pdw_spectrum *spectrum, size_t count, const double *frequencies,
                       const double *weights);

/* A scheme made ready for predictions; its members are private. */
typedef struct {
    pdw_response response;
    bool is_explicit;
    double between[PDW_MAX_BASIS][PDW_FRACTIONS]; /* [power][theta]: Q times the output between steps */
    int node_count;
    double node_error, node_spread;
} pdw_predictor;

/* For any scheme and nodes that pdw_scheme_check accepts. */
void pdw_predictor_init(pdw_predictor *predictor, const pdw_scheme *scheme, pdw_source_nodes nodes);

/* Relative L2 errors over the spectrum. No frequency counts for more than twice its amplitude in any of them.
 */
typedef struct {
    double propagation; /* of a wave that has travelled through all the steps */
    /* Of the output between steps, which does not accumulate: its root mean square over a step, as in a
     * trace, and its largest value, as in a snapshot. Cubic Hermite interpolation is assumed for explicit
     * schemes. */
    double between_rms, between_worst;
    /* Of the polynomial through the samples of the forcing, which stiff modes and Dirichlet values follow. It
     * does not accumulate either. With Gauss nodes it overstates the error of the waves that travel. */
    double source;
} pdw_time_error;

/* After `steps` steps of dt. The stability limit that a mesh sets on an explicit scheme plays no part. */
pdw_time_error pdw_predict_error(const pdw_predictor *predictor, const pdw_spectrum *spectrum, double dt,
                                 double steps);

/* The sum of the terms, each times its factor. Factors of 0 leave terms out. */
double pdw_time_error_total(pdw_time_error terms, pdw_time_error factors);

/* The fewest steps over `duration` whose total error is within `tolerance`, or 0 if 10^9 steps are too few.
 */
long pdw_predict_steps(const pdw_predictor *predictor, const pdw_spectrum *spectrum, double duration,
                       pdw_time_error factors, double tolerance);

#endif
