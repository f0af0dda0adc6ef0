/* Between a layout's coordinates and nodal values. */
#ifndef PDW_ACOUSTICS_IMPLICIT_TRANSFER_H
#define PDW_ACOUSTICS_IMPLICIT_TRANSFER_H

#include "acoustics/implicit/layout.h"

/* `count` fields, one after the other in both forms. */
pdw_status pdw_fields_to_nodal(const pdw_layout *layout, int count, const double *fields, double *nodal,
                               pdw_error *error);

/* One shot's whole state. */
pdw_status pdw_state_to_nodal(const pdw_layout *layout, const double *state, double *nodal, pdw_error *error);
pdw_status pdw_state_from_nodal(const pdw_layout *layout, const double *nodal, double *state,
                                pdw_error *error);

#endif
