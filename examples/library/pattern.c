/* Spots grow from a small bump in Schnakenberg's reaction and diffusion. The diffusion is a matrix, which the
 * library factors; the reaction is a callback, and explicit.
 *
 *     cc pattern.c $(pkg-config --cflags --libs padewave) -lm -o pattern */
#include <padewave.h>

#include <math.h>
#include <stdio.h>

/* The state is u on N by N cells of the unit square, and then v. */
enum { N = 40, CELLS = N * N, SIZE = 2 * CELLS };

static pdw_status react(void *context, double t, const double *state, double *f, pdw_error *error) {
    (void)context, (void)t, (void)error;
    const double *u = state, *v = state + CELLS;
    for (int k = 0; k < CELLS; k++) {
        f[k] = 100 * (0.1305 - u[k] + u[k] * u[k] * v[k]);
        f[CELLS + k] = 100 * (0.7695 - u[k] * u[k] * v[k]);
    }
    return PDW_OK;
}

/* Each cell exchanges with its neighbours, and nothing passes the walls. Repeated entries add up. */
static pdw_status assemble_diffusion(pdw_sparse_matrix **matrix, pdw_error *error) {
    static int rows[8 * SIZE], columns[8 * SIZE];
    static double values[8 * SIZE];
    size_t count = 0;
    for (int k = 0; k < SIZE; k++) {
        const int i = k % N, j = k / N % N;
        const int neighbours[] = {k - (i > 0), k + (i < N - 1), k - N * (j > 0), k + N * (j < N - 1)};
        for (int side = 0; side < 4; side++, count += 2) {
            rows[count] = rows[count + 1] = columns[count] = k;
            columns[count + 1] = neighbours[side];
            values[count + 1] = (k < CELLS ? 0.05 : 1) * N * N;
            values[count] = -values[count + 1];
        }
    }
    return pdw_sparse_matrix_create(SIZE, count, rows, columns, values, matrix, error);
}

static void draw(const double *u) {
    double least = u[0], most = u[0];
    for (int k = 0; k < CELLS; k++) {
        least = fmin(least, u[k]);
        most = fmax(most, u[k]);
    }
    for (int j = N - 1; j >= 0; j -= 2) {
        for (int i = 0; i < N; i++)
            putchar(" .:-=+*#%@"[(int)(9.99 * (u[j * N + i] - least) / (most - least))]);
        putchar('\n');
    }
    printf("u runs from %.2f to %.2f\n", least, most);
}

int main(void) {
    static double state[SIZE];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            const double x = (i + 0.5) / N - 1.0 / 4, y = (j + 0.5) / N - 1.0 / 6;
            state[j * N + i] = 0.9 + 0.001 * exp(-100 * (x * x + y * y));
            state[CELLS + j * N + i] = 0.95;
        }

    pdw_error error;
    pdw_sparse_matrix *diffusion = NULL;
    pdw_integrator *integrator = NULL;
    bool failed = assemble_diffusion(&diffusion, &error);
    const pdw_split_system system = {.size = SIZE,
                                     .explicit_part.evaluate = react,
                                     .implicit_parts = &(pdw_split_part){.matrix = diffusion},
                                     .implicit_count = 1};
    const pdw_stepping stepping = {.scheme = "scm-b2", .dt = 1.0 / 1600};
    failed = failed || pdw_integrator_create_split(&system, &stepping, &integrator, &error) ||
             pdw_integrator_start(integrator, 0, state, NULL, &error) ||
             pdw_integrator_evaluate(integrator, 0.5, state, NULL, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        draw(state);
    pdw_integrator_destroy(&integrator);
    pdw_sparse_matrix_destroy(&diffusion);
    return failed;
}
