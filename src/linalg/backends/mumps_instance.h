/* One MUMPS instance, real or complex: silent, locked, and with its errors put into words. Nothing here
 * depends on whether the sequential or the MPI build is linked. */
#ifndef PDW_LINALG_BACKENDS_MUMPS_INSTANCE_H
#define PDW_LINALG_BACKENDS_MUMPS_INSTANCE_H

#include "base/error.h"

#include <dmumps_c.h>
#include <stdbool.h>
#include <stddef.h>
#include <zmumps_c.h>

/* The two structures differ only in the types that their pointers point to, so `id` serves for both: its
 * arrays of values hold (real, imaginary) pairs when the instance is complex. Zero-initialise before use. */
typedef struct {
    union {
        DMUMPS_STRUC_C id;
        ZMUMPS_STRUC_C complex_id;
    };
    bool is_complex, started;
} pdw_mumps;

/* Numbered from 1, as in the MUMPS manual. */
#define PDW_ICNTL(mumps, number) ((mumps)->id.icntl[(number)-1])
#define PDW_INFO(mumps, number) ((mumps)->id.info[(number)-1])
#define PDW_INFOG(mumps, number) ((mumps)->id.infog[(number)-1])

typedef enum { PDW_MUMPS_ANALYSE = 1, PDW_MUMPS_FACTOR = 2, PDW_MUMPS_SOLVE = 3 } pdw_mumps_job;

/* `communicator` is from pdw_ranks_handle. */
pdw_status pdw_mumps_start(pdw_mumps *mumps, bool is_complex, bool symmetric, int communicator,
                           pdw_error *error);

/* A factorization that runs out of work space is repeated with more. */
pdw_status pdw_mumps_run(pdw_mumps *mumps, pdw_mumps_job job, pdw_error *error);

/* The bytes of the factors' entries, over all processes. */
size_t pdw_mumps_factor_bytes(const pdw_mumps *mumps);

/* Accepts an instance that never started. */
void pdw_mumps_stop(pdw_mumps *mumps);

#endif
