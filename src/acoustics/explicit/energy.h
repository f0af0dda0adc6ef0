/* The energy of a packed state. */
#ifndef PDW_ACOUSTICS_EXPLICIT_ENERGY_H
#define PDW_ACOUSTICS_EXPLICIT_ENERGY_H

#include "acoustics/explicit/packing.h"

/* Quadratic forms over the physical elements. The energy is (mass + memory + strain) / 2. */
typedef struct {
    double mass, memory;   /* U^T M U, and -sum_l Z_l^T E_l Z_l */
    double strain, change; /* P^T K P, with P at the time of U; and U^T K U */
} pdw_energy_forms;

/* On this rank; of the batches that are awake, if that is not NULL. `parts` is work space, one for each
 * batch, which keeps the sums free of the thread count. */
pdw_energy_forms pdw_energy_forms_of(const pdw_packing *packing, const void *state,
                                     const unsigned char *is_awake, pdw_energy_forms *parts);

#endif
