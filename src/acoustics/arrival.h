/* How soon the waves of a shot can reach each element. */
#ifndef PDW_ACOUSTICS_ARRIVAL_H
#define PDW_ACOUSTICS_ARRIVAL_H

#include "acoustics/survey.h"

/* times[element], as if the shot's loads acted from t = 0 on, and each element had its fastest speed
 * throughout. They are infinite where no wave goes; and all 0 after an initial field, or on a part. */
pdw_status pdw_arrival_times(const pdw_survey *survey, int shot, double *times, pdw_error *error);

/* The same from each element to the nearest probe. */
pdw_status pdw_listening_times(const pdw_survey *survey, double *times, pdw_error *error);

#endif
