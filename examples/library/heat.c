/* u_t = u_xx + u_yy on the unit square, split by direction, through callbacks: every solve is a set of
 * tridiagonal ones. It prints the error of the time stepping, which falls as the cube of the step.
 *
 *     cc heat.c $(pkg-config --cflags --libs padewave) -lm -o heat */
#include <padewave.h>

#include <math.h>
#include <stdio.h>

/* u[j * N + i] is at ((i + 1) h, (j + 1) h), and u is 0 on the edges. */
enum { N = 99 };
static const double h = 1.0 / (N + 1), pi = 3.14159265358979323846;

/* Neighbours on a line are `along` apart in memory, and lines are `across` apart. */
static void differentiate(int along, int across, const double *u, double *f) {
    for (int line = 0; line < N; line++)
        for (int i = 0, k = line * across; i < N; i++, k += along)
            f[k] = ((i > 0 ? u[k - along] : 0) - 2 * u[k] + (i < N - 1 ? u[k + along] : 0)) / (h * h);
}

/* Solves u - tau u_ss = b on each line. */
static void solve_lines(int along, int across, double tau, double *u) {
    const double r = tau / (h * h);
    double inverse_pivots[N];
    for (int i = 0; i < N; i++)
        inverse_pivots[i] = 1 / (1 + 2 * r - (i > 0 ? r * r * inverse_pivots[i - 1] : 0));
    for (double *line = u; line < u + N * across; line += across) {
        for (int i = 0; i < N; i++)
            line[i * along] = (line[i * along] + (i > 0 ? r * line[(i - 1) * along] : 0)) * inverse_pivots[i];
        for (int i = N - 2; i >= 0; i--)
            line[i * along] += r * inverse_pivots[i] * line[(i + 1) * along];
    }
}

static pdw_status evaluate_x(void *context, double t, const double *u, double *f, pdw_error *error) {
    (void)context, (void)t, (void)error;
    differentiate(1, N, u, f);
    return PDW_OK;
}

static pdw_status evaluate_y(void *context, double t, const double *u, double *f, pdw_error *error) {
    (void)context, (void)t, (void)error;
    differentiate(N, 1, u, f);
    return PDW_OK;
}

static pdw_status solve_x(void *context, double t, double tau, double *u, pdw_error *error) {
    (void)context, (void)t, (void)error;
    solve_lines(1, N, tau, u);
    return PDW_OK;
}

static pdw_status solve_y(void *context, double t, double tau, double *u, pdw_error *error) {
    (void)context, (void)t, (void)error;
    solve_lines(N, 1, tau, u);
    return PDW_OK;
}

int main(void) {
    static double start[N * N], u[N * N];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            start[j * N + i] = sin(pi * (i + 1) * h) * sin(2 * pi * (j + 1) * h);
    /* On the grid, this mode decays at exactly this rate. */
    const double end = 0.05, rate = (4 - 2 * cos(pi * h) - 2 * cos(2 * pi * h)) / (h * h);

    const pdw_split_part directions[] = {{.evaluate = evaluate_x, .solve = solve_x},
                                         {.evaluate = evaluate_y, .solve = solve_y}};
    const pdw_split_system heat = {.size = N * N, .implicit_parts = directions, .implicit_count = 2};
    for (int steps = 5; steps <= 40; steps *= 2) {
        const pdw_stepping stepping = {.scheme = "airk-l", .dt = end / steps};
        pdw_integrator *integrator;
        pdw_error error;
        const bool failed = pdw_integrator_create_split(&heat, &stepping, &integrator, &error) ||
                            pdw_integrator_start(integrator, 0, start, NULL, &error) ||
                            pdw_integrator_evaluate(integrator, end, u, NULL, &error);
        pdw_integrator_destroy(&integrator);
        if (failed) {
            fprintf(stderr, "%s\n", error.message);
            return 1;
        }
        double largest = 0;
        for (int k = 0; k < N * N; k++)
            largest = fmax(largest, fabs(u[k] - exp(-rate * end) * start[k]));
        printf("%2d steps: error %.3e\n", steps, largest);
    }
    return 0;
}
