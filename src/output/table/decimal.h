/* Doubles as decimal text, many times faster than printf and strtod can find the digits. */
#ifndef PDW_OUTPUT_TABLE_DECIMAL_H
#define PDW_OUTPUT_TABLE_DECIMAL_H

#include "base/text.h"

/* At most 17 digits that read back exactly; fewer where 15 or 16 safely do. */
pdw_number_text pdw_decimal(double value);

#endif
