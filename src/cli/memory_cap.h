/* Living under `ulimit -v` or `ulimit -d`. OpenBLAS maps a large buffer for each thread that enters it, and
 * if the system refuses one, it asks again for ever. */
#ifndef PDW_CLI_MEMORY_CAP_H
#define PDW_CLI_MEMORY_CAP_H

#include "base/error.h"

/* Without a cap, these two do nothing. */

/* Has OpenBLAS map the buffers of that many threads now, while a refusal can still be reported. */
pdw_status pdw_cap_reserve(int threads, pdw_error *error);

/* The same for OpenMP's threads, after lowering their number, with a warning, if they would take most of the
 * cap. */
pdw_status pdw_cap_fit_threads(pdw_error *error);

#endif
