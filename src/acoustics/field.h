/* Fields as outputs want them: values at each point of each physical element, [element][size]. */
#ifndef PDW_ACOUSTICS_FIELD_H
#define PDW_ACOUSTICS_FIELD_H

#include "acoustics/survey.h"

static inline size_t pdw_field_size(const pdw_space *space) {
    return (size_t)space->mesh->physical_count * space->reference.size;
}

void pdw_field_from_nodes(const pdw_space *space, const double *nodal, double *u);

/* v[element][size][dimension] = v(0) + mu grad P, from P at the nodes. */
void pdw_field_velocity(const pdw_survey *survey, int shot, const double *potential, double *v);

/* u and the two components of v of the shot's incident wave, or of its field in the strata; 0 without one. */
void pdw_incident_at(const pdw_survey *survey, int shot, const double position[2], double t, double field[3]);

/* Takes the shot's incident wave, if it has one, from u and from v (may be NULL). */
void pdw_field_subtract_incident(const pdw_survey *survey, int shot, double t, double *u, double *v);

/* points[element][size][dimension]. */
void pdw_field_points(const pdw_space *space, double *points);

/* values = function(x, y, t). */
void pdw_field_sample(const pdw_space *space, const pdw_function *function, double t, double *values);

/* The L2 norm of u - reference, over that of the reference unless that is 0. */
double pdw_field_distance(const pdw_space *space, const double *u, const double *reference);

#endif
