/* M x'' + C x' + K x = F(t) from a finite element code's matrices: a weight is lowered onto the tip of a
 * cantilever, which swings and settles at the deflection 1/3.
 *
 *     cc beam.c $(pkg-config --cflags --libs padewave) -lm -o beam
 *     ./beam beam_mass.mtx beam_stiffness.mtx */
#include <padewave.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static pdw_error error;

static void check(pdw_status status) {
    if (status != PDW_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(status);
    }
}

static double lowering(void *context, double t) {
    (void)context;
    return 1 - exp(-4 * t * t);
}

int main(int count, char **arguments) {
    if (count != 3) {
        fprintf(stderr, "usage: beam MASS.mtx STIFFNESS.mtx\n");
        return 2;
    }
    pdw_sparse_matrix *mass, *stiffness;
    check(pdw_sparse_matrix_read(arguments[1], &mass, &error));
    check(pdw_sparse_matrix_read(arguments[2], &stiffness, &error));
    const int size = pdw_sparse_matrix_size(stiffness), tip = size > 1 ? size - 2 : 0;
    double *x = calloc((size_t)size, sizeof *x);
    if (!x)
        return 1;

    /* The shape of a load is copied, so x can hold it for now. The damping is C = M. */
    x[tip] = 1;
    const pdw_load weight = {.shape = x, .wavelet = lowering};
    const pdw_system beam = {.size = size,
                             .second_order = true,
                             .mass.matrix = mass,
                             .damping.matrix = mass,
                             .stiffness.matrix = stiffness,
                             .loads = &weight,
                             .load_count = 1};
    pdw_integrator *integrator;
    check(pdw_integrator_create(&beam, &(pdw_stepping){.scheme = "pade10", .dt = 0.3}, &integrator, &error));

    /* The times of the output are free of the step. */
    for (int sample = 0; sample <= 120; sample++) {
        check(pdw_integrator_evaluate(integrator, sample / 4.0, x, NULL, &error));
        printf("%5.2f %.6f\n", sample / 4.0, x[tip]);
    }

    pdw_integrator_destroy(&integrator);
    pdw_sparse_matrix_destroy(&mass);
    pdw_sparse_matrix_destroy(&stiffness);
    free(x);
    return 0;
}
