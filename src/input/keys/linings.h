/* Walls whose impedance depends on frequency. */
#ifndef PDW_INPUT_KEYS_LININGS_H
#define PDW_INPUT_KEYS_LININGS_H

#include "input/keys/reader.h"

/* From a wall's `absorption`, or from its `impedance` if that is a mapping. */
pdw_status pdw_read_lining(pdw_reader *reader, const pdw_node *wall, pdw_function *impedance,
                           pdw_error *error);

#endif
