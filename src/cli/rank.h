/* The manners of a process that is one rank of several. */
#ifndef PDW_CLI_RANK_H
#define PDW_CLI_RANK_H

#include "ranks/ranks.h"

/* Only the first rank prints, and each takes only its share of the machine's cores. */
void pdw_rank_settle_in(const pdw_ranks *world);

#endif
