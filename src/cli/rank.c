#include "cli/rank.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void pdw_rank_settle_in(const pdw_ranks *world) {
    if (!world)
        return;
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / pdw_ranks_per_machine(world);
    if (!getenv("OMP_NUM_THREADS") && share < omp_get_max_threads())
        omp_set_num_threads(share > 1 ? (int)share : 1);
    /* The descriptors stay open, for what the libraries say when they crash. */
    FILE *nowhere = pdw_ranks_is_first(world) ? NULL : fopen("/dev/null", "we");
    if (nowhere)
        stdout = stderr = nowhere;
}
