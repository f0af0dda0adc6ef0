/* The wavelet by whose Fourier transform a shot's spectra are divided. */
#ifndef PDW_RUN_RECORDERS_INTEGRALS_REFERENCE_H
#define PDW_RUN_RECORDERS_INTEGRALS_REFERENCE_H

#include "run/job.h"

#include <complex.h>

/* transforms[shot][frequency], of the incident wavelet, else of the first source's, else of the first
 * boundary value that is the same along its wall; 1 without any of them. Warns of frequencies that a wavelet
 * hardly excites. */
pdw_status pdw_reference_transforms(pdw_job *job, double complex *transforms, pdw_error *error);

#endif
