/* Small acoustic problems built without a deck, and comparisons with their exact solutions. */
#ifndef TESTS_SUPPORT_BOX_PROBLEM_H
#define TESTS_SUPPORT_BOX_PROBLEM_H

#include "acoustics/marcher.h"

typedef double formula(double x, double y, double t);

#define FORMULA(name, value)                                                                                 \
    static double name(double x, double y, double t) {                                                       \
        (void)x, (void)y, (void)t;                                                                           \
        return value;                                                                                        \
    }

pdw_function function_of(formula *f);

/* On the unit interval or square, with compressibility = mu = 1. */
typedef struct {
    int dimension, order, cells;
    pdw_wall_kind walls[4];
    int layer_count; /* all round */
    pdw_layers layers;
    double quality;
    bool warped, periodic, graded;
    int shot_count;
    pdw_shot shots[2];
    formula *data[4], *wavelet; /* of the first shot: at the walls, and at the point SOURCE */
} setting;

static const double PROBE[2] = {0.83, 0.31}, SOURCE[2] = {0.4, 0.45};

typedef struct {
    pdw_pool pool;
    setting given;
    pdw_mesh *mesh;
    pdw_material medium;
    pdw_wall walls[4];
    pdw_function data[4];
    pdw_source source;
    pdw_receiver receiver;
    pdw_probe probes[2]; /* u and vx at PROBE */
    pdw_model model;
    pdw_space *space;
    pdw_survey *survey;
} problem;

problem *open_problem(setting s);
void close_problem(problem **p);

#define PROBLEM(name, ...) PDW_SCOPED(close_problem) problem *name = open_problem(__VA_ARGS__)

/* A zeroed state in nodal form, which the problem owns. */
double *new_state(problem *p);

/* The first shot's probe within the last step. */
double probe_at(const problem *p, const pdw_marcher *marcher, int probe, double theta);

/* Errors in the maximum norm; a NaN makes them infinite. */
double worse(double error_so_far, double difference);
double largest_difference(size_t count, const double *one, const double *other);
double field_error(const problem *p, const double *field, formula *exact, double t);

#endif
