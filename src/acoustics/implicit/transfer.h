/* Between a layout's coordinates and nodal values. */
#ifndef PDW_ACOUSTICS_IMPLICIT_TRANSFER_H
#define PDW_ACOUSTICS_IMPLICIT_TRANSFER_H

#include "acoustics/implicit/layout.h"

/* One field, such as P or U. */
pdw_status pdw_field_to_nodal(const pdw_layout *layout, const double *field, double *nodal, pdw_error *error);

/* One shot's whole state. */
pdw_status pdw_state_to_nodal(const pdw_layout *layout, const double *state, double *nodal, pdw_error *error);
pdw_status pdw_state_from_nodal(const pdw_layout *layout, const double *nodal, double *state,
                                pdw_error *error);

#endif
