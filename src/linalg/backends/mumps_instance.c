#include "linalg/backends/mumps_instance.h"

#include "base/pool.h"
#include "linalg/exclusive.h"

_Static_assert(sizeof(DMUMPS_STRUC_C) == sizeof(ZMUMPS_STRUC_C), "the two MUMPS structures share a layout");

enum { START = -1, STOP = -2, MOST_RETRIES = 8 };

/* Returns INFOG(1), which is negative on failure. */
static int call(pdw_mumps *mumps, int job) {
    mumps->id.job = job;
    pdw_exclusive_begin();
    if (mumps->is_complex)
        zmumps_c(&mumps->complex_id);
    else
        dmumps_c(&mumps->id);
    pdw_exclusive_end();
    return PDW_INFOG(mumps, 1);
}

static pdw_status explain(const pdw_mumps *mumps, pdw_error *error) {
    const int code = PDW_INFOG(mumps, 1);
    if (code >= 0)
        return PDW_OK;
    if (code == -5 || code == -7 || code == -13)
        return PDW_NO_MEMORY();
    if (code == -6 || code == -10)
        return PDW_RAISE(PDW_FAILED, "the matrix is singular (MUMPS error %d)", code);
    return PDW_RAISE(PDW_FAILED, "MUMPS failed with INFOG(1) = %d, INFOG(2) = %d", code, PDW_INFOG(mumps, 2));
}

pdw_status pdw_mumps_start(pdw_mumps *mumps, bool is_complex, bool symmetric, int communicator,
                           pdw_error *error) {
    mumps->is_complex = is_complex;
    mumps->id.sym = symmetric ? 2 : 0;
    mumps->id.par = 1;
    mumps->id.comm_fortran = communicator;
    mumps->started = call(mumps, START) >= 0;
    /* No output streams, and no messages. */
    PDW_ICNTL(mumps, 1) = PDW_ICNTL(mumps, 2) = PDW_ICNTL(mumps, 3) = -1;
    PDW_ICNTL(mumps, 4) = 0;
    return explain(mumps, error);
}

pdw_status pdw_mumps_run(pdw_mumps *mumps, pdw_mumps_job job, pdw_error *error) {
    for (int retries = 0;; retries++) {
        const int code = call(mumps, job);
        const bool cramped = code == -8 || code == -9 || code == -17 || code == -20;
        if (job != PDW_MUMPS_FACTOR || !cramped || retries == MOST_RETRIES)
            return explain(mumps, error);
        PDW_ICNTL(mumps, 14) = 2 * PDW_ICNTL(mumps, 14) + 20; /* per cent of extra work space */
    }
}

size_t pdw_mumps_factor_bytes(const pdw_mumps *mumps) {
    const int count = PDW_INFOG(mumps, 29); /* a negative one counts millions */
    return (count < 0 ? (size_t)-count * 1000000 : (size_t)count) * (mumps->is_complex ? 16 : 8);
}

void pdw_mumps_stop(pdw_mumps *mumps) {
    if (mumps->started)
        call(mumps, STOP);
    mumps->started = false;
}
