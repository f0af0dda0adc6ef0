/* A wall whose admittance, the outward particle velocity over the pressure, depends on the rate p = i omega:
 *
 *     Y(p) = direct + sum_b gain_b p / (p^2 + damping_b p + square_b).
 *
 * Each branch is a mass on a spring with a resistance, so the wall is causal and passive. A spring with no
 * mass is the one case of a negative gain; it has no square, and gain / damping = -direct. */
#ifndef PDW_PROBLEM_LINING_H
#define PDW_PROBLEM_LINING_H

#include "base/error.h"
#include "problem/digest.h"

#include <complex.h>

enum { PDW_MAX_BRANCHES = 14 };

typedef struct {
    double gain, damping, square;
} pdw_branch;

typedef struct {
    pdw_digest digest; /* of what it was made from */
    bool is_relative;  /* Y is in units of the medium's 1 / (density speed) */
    double direct;
    int count;
    pdw_branch branches[PDW_MAX_BRANCHES];
    double low, high; /* the frequencies between which a table gave it; else 0 */
} pdw_lining;

/* A lined wall's `impedance` is a function that is 1 everywhere, and carries the lining; it borrows it. */
pdw_function pdw_lining_function(pdw_lining *lining);

/* NULL for any other function. */
const pdw_lining *pdw_lining_of(const pdw_function *impedance);

static inline double complex pdw_lining_admittance(const pdw_lining *lining, double complex p) {
    double complex sum = lining->direct;
    for (const pdw_branch *b = lining->branches; b < lining->branches + lining->count; b++)
        sum += b->gain * p / (p * (p + b->damping) + b->square);
    return sum;
}

/* The impedance resistance + mass p + stiffness / p. None is negative, and one of the first two is positive.
 */
pdw_lining pdw_lining_of_parts(double resistance, double mass, double stiffness);

/* What is known of a wall: its impedance, or the share of the power that it absorbs from waves that come
 * head-on, or from all directions in space alike. */
typedef enum { PDW_BY_IMPEDANCE, PDW_BY_NORMAL_ABSORPTION, PDW_BY_RANDOM_ABSORPTION } pdw_lining_measure;

/* The most that a locally reacting wall absorbs at random incidence, rounded down. */
static const double PDW_MOST_RANDOM_ABSORPTION = 0.95;

typedef struct {
    double frequency; /* in cycles; positive, and rising from one to the next */
    double complex value;
} pdw_lining_datum;

/* The worst relative error of the admittance or the absorption among the data. */
typedef struct {
    double error, frequency;
} pdw_lining_misfit;

pdw_status pdw_lining_fit(pdw_lining_measure measure, int count, const pdw_lining_datum *data,
                          pdw_lining *lining, pdw_lining_misfit *misfit, pdw_error *error);

#endif
