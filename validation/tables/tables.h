/* Expected values beside measured ones. Those marked as published come from the papers that docs/equations.md
 * names; the rest come from an independent implementation of the methods. */
#ifndef VALIDATION_TABLES_TABLES_H
#define VALIDATION_TABLES_TABLES_H

#include "schemes/splitting/methods.h"
#include "system/matrix.h"
#include "tests/support/matrices.h"

#include <math.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Ends the program if the call fails; it needs a `pdw_error error` in scope. */
#define MUST(call) insist((call), &error)

typedef struct {
    bool quick; /* leave out the rows that take long */
    int checked, missed;
} report;

/* Prints one line of a table, and counts it as missed if the values differ by more than the tolerance. */
void compare(report *out, double expected, double measured, double tolerance, const char *format, ...)
    PDW_PRINTF(5, 6);

/* The tolerances for errors: 0.1% + 1e-13, and 0.5% + 1e-12. */
double companion_tolerance(double expected);
double splitting_tolerance(double expected);

/* These take x and v from t = 0 to `end`. */
void run_linear(const pdw_system *system, pdw_stepping stepping, double end, double *x, double *v);
void run_split(const pdw_split_system *system, pdw_stepping stepping, double end, double *u);

pdw_splitting method_named(const char *name, double delta);
const char *imex_name(int order);

/* The larger of the two, or NaN if either is. */
double worst(double a, double b);

/* The tables, which main.c describes. */
void companion_weights(report *out);
void companion_error_constants(report *out);
void companion_stability(report *out);
void prothero_robinson(report *out);
void advection_with_inflow(report *out);
void wave_with_boundary_data(report *out);
void heat_with_mass(report *out);

void imaginary_axis(report *out);
void unit_values(report *out);
void airk_conditions(report *out);
void airk_small_systems(report *out);
void airk_heat(report *out);

void schnakenberg(report *out);
void imex_coefficients(report *out);
void imex_parameters(report *out);
void imex_diffusion(report *out);
void imex_channel(report *out);

#endif
