/* How strong the waves are that pass by a receiver, whatever its own trace shows. */
#ifndef PDW_SOLVE_OBSERVERS_STRENGTH_H
#define PDW_SOLVE_OBSERVERS_STRENGTH_H

#include "solve/solution.h"

typedef struct {
    /* The integrals of u^2 and of |v|^2 over time, had the shot's energy spread freely to the receiver. */
    double pressure, velocity;
    double arrival; /* the time by which the slowest wave has begun to arrive along a straight line */
} pdw_passing;

/* passing[shot][receiver], from the solution's peak energies. */
pdw_status pdw_find_passing(const pdw_solution *solution, pdw_passing *passing, pdw_error *error);

#endif
