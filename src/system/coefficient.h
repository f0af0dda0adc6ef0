/* Calling the user back, and the coefficients that may be either a callback or a matrix. */
#ifndef PDW_SYSTEM_COEFFICIENT_H
#define PDW_SYSTEM_COEFFICIENT_H

#include "system/pencil.h"

/* The status of `callback(arguments..., an error of its own)`, whose message goes to the caller's `error`. */
#define PDW_CALL(name, callback, ...)                                                                        \
    __extension__({                                                                                          \
        pdw_error pdw_cause;                                                                                 \
        pdw_cause.message[0] = '\0';                                                                         \
        pdw_callback_result((name), (callback)(__VA_ARGS__, &pdw_cause), &pdw_cause, error);                 \
    })
pdw_status pdw_callback_result(const char *name, pdw_status status, const pdw_error *cause, pdw_error *error);

static inline bool pdw_coefficient_given(const pdw_coefficient *coefficient) {
    return coefficient->matrix || coefficient->multiply;
}

/* That a matrix, unless it is NULL, has the system's size. */
pdw_status pdw_check_matrix(const char *name, const pdw_sparse_matrix *matrix, int size, pdw_error *error);

pdw_status pdw_coefficient_check(const char *name, const pdw_coefficient *coefficient, int size,
                                 pdw_error *error);

/* y = coefficient x, for one that is given. */
pdw_status pdw_coefficient_multiply(const pdw_coefficient *coefficient, void *context, const double *x,
                                    double *y, pdw_error *error);

/* Solving with M. With neither member set, M is the identity. */
typedef struct {
    pdw_status (*callback)(void *context, double *x, pdw_error *error);
    pdw_pencil *pencil; /* owned */
} pdw_mass_solver;

/* Factors M, unless it is absent or `callback` has been set. */
pdw_status pdw_mass_solver_init(const pdw_coefficient *mass, const pdw_stepping *stepping,
                                pdw_warnings *warnings, pdw_mass_solver *solver, pdw_error *error);

pdw_status pdw_mass_solve(const pdw_mass_solver *solver, void *context, double *x, pdw_error *error);

#endif
