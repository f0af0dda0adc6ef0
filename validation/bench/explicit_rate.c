/* Prints the millions of node updates that an explicit scheme makes in a second, for each order, on elements
 * that are all alike and on elements that all differ.
 *
 *     explicit_rate [scheme [nodes [dimension]]]
 *
 * On one thread it counts processor time, so that other work on the machine matters little. */
#include "acoustics/explicit/explicit.h"
#include "base/machine.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 5, UPDATES_PER_ROUND = 5000000 };

static double now(void) {
    return omp_get_max_threads() > 1 ? pdw_seconds() : (double)clock() / CLOCKS_PER_SEC;
}

static double ripple(void *context, double x, double y, double t) {
    (void)context, (void)t;
    return cos(7 * x) * cos(5 * y);
}

/* Moves the vertices so that no element is like another, and none is a rectangle. */
static void warp(pdw_mesh *mesh) {
    for (size_t k = 0; k < (size_t)mesh->element_count << mesh->dimension; k++) {
        double *point = mesh->points + 2 * k;
        const double x = point[0], y = point[1];
        point[0] += 0.1 * sin(2 * x + y);
        point[1] += mesh->dimension == 2 ? 0.1 * x * x * (1 + y) : 0;
    }
}

static pdw_status time_steps(const pdw_space *space, const pdw_scheme *scheme, double *rate,
                             pdw_error *error) {
    PDW_SCRATCH(scratch);
    const pdw_shot shot = {.initial_u = {.evaluate = ripple, .varies_in_space = true}};
    PDW_SCOPED(pdw_survey_destroy) pdw_survey *survey = NULL;
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    double dt, *state;
    PDW_NEW(&scratch, state, pdw_space_state_size(space));
    PDW_TRY(pdw_explicit_stable_step(space, scheme, &dt, error));
    PDW_TRY(pdw_explicit_create(space, scheme, dt, &stepper, error));
    PDW_TRY(pdw_survey_create(space, 1, &shot, 0, NULL, NULL, &survey, error));
    PDW_TRY(stepper->start(stepper, survey, &marcher, error));
    PDW_TRY(pdw_survey_initial_state(survey, 0, state, error));
    PDW_TRY(marcher->methods->import_state(marcher, 0, state, error));
    PDW_TRY(marcher->methods->settle(marcher, 0, error));
    const long steps = 1 + UPDATES_PER_ROUND / space->node_count;
    *rate = 0;
    for (long round = 0; round < ROUNDS; round++) {
        const double start = now();
        for (long step = round * steps; step < (round + 1) * steps; step++)
            PDW_TRY(marcher->methods->step(marcher, step, 0, error));
        *rate = fmax(*rate, (double)steps * space->node_count / (now() - start));
    }
    return PDW_OK;
}

static pdw_status measure(const pdw_scheme *scheme, double nodes, int dimension, int order, bool distinct,
                          double *rate, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    const int cells = (int)ceil(pow(nodes, 1.0 / dimension) / order);
    PDW_TRY(pdw_mesh_box(dimension, (double[]){0, 0}, (double[]){1, 1}, (int[]){cells, cells}, &mesh, error));
    if (distinct)
        warp(mesh);
    int *zeros;
    PDW_NEW(&scratch, zeros, mesh->face_count + mesh->label_count);
    const pdw_model model = {.mesh = mesh,
                             .order = order,
                             .media = &(pdw_material){.compressibility.constant = 1, .mu.constant = 1},
                             .medium_of_label = zeros,
                             .wall_count = 1,
                             .walls = &(pdw_wall){.kind = PDW_WALL_ABSORBING},
                             .wall_of_face = zeros};
    PDW_TRY(pdw_space_create(&model, NULL, &space, error));
    return time_steps(space, scheme, rate, error);
}

static pdw_status print_table(const char *name, double nodes, int dimension, pdw_error *error) {
    static const int ORDERS[] = {1, 2, 4, 5, 6, 8, 10, 16, 20};
    pdw_scheme scheme;
    PDW_TRY(pdw_scheme_find(name, &scheme, error));
    if (scheme.family != PDW_EXPLICIT || !(nodes >= 1 && nodes <= 1e9) || dimension < 1 || dimension > 2)
        return PDW_RAISE(PDW_BAD_INPUT, "usage: explicit_rate [leapfrog|rk4|gark4 [nodes [1|2]]]");
    printf("%s, %dD, %.0f nodes, %d threads: million node updates a second\norder  shared  distinct\n", name,
           dimension, nodes, omp_get_max_threads());
    for (size_t k = 0; k < sizeof ORDERS / sizeof *ORDERS; k++) {
        double shared, distinct;
        PDW_TRY(measure(&scheme, nodes, dimension, ORDERS[k], false, &shared, error));
        PDW_TRY(measure(&scheme, nodes, dimension, ORDERS[k], true, &distinct, error));
        printf("%5d  %6.0f  %8.0f\n", ORDERS[k], shared / 1e6, distinct / 1e6);
    }
    return PDW_OK;
}

int main(int argc, char **argv) {
    pdw_error error;
    if (print_table(argc > 1 ? argv[1] : "leapfrog", argc > 2 ? strtod(argv[2], NULL) : 250000,
                    argc > 3 ? (int)strtol(argv[3], NULL, 10) : 2, &error) == PDW_OK)
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
