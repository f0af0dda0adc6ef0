/* Order reduction, and its cure by forcing companions. */
#include "validation/tables/tables.h"

enum { MOST = 320 };

static const char *const implicit_schemes[] = {"sdirk2",    "sdigark2", "sdirk3",       "sdigark3a",
                                               "sdigark3b", "radau-ia", "gark-radau-ia"};

static pdw_stepping equal_steps(const char *scheme, int count) {
    return (pdw_stepping){.scheme = scheme, .dt = 1.0 / count, .look_back = true};
}

/* Three of the solutions are a function of time times w_i = 1 + (i + 1) / cells. */
static void fill_ramp(int size, int cells, double *w) {
    for (int i = 0; i < size; i++)
        w[i] = 1 + (i + 1.0) / cells;
}

static double distance_from_ramp(int size, int cells, double factor, const double *x) {
    double w[MOST], largest = 0;
    fill_ramp(size, cells, w);
    for (int i = 0; i < size; i++)
        largest = worst(largest, fabs(x[i] - factor * w[i]));
    return largest;
}

static double prothero_force(void *unused UNUSED, double t) {
    return 200 * cos(t) - sin(t);
}

void prothero_robinson(report *out) {
    static const double expected[][COUNT(implicit_schemes)] = {
        {6.7628e-05, 2.7926e-06, 4.3219e-04, 2.9800e-07, 3.7236e-06, 7.2966e-04, 9.4792e-07},
        {2.3362e-05, 6.2861e-07, 1.0418e-04, 3.2944e-08, 2.2946e-07, 1.4388e-04, 5.1563e-08},
        {7.3957e-06, 1.3954e-07, 2.3956e-05, 3.3910e-09, 1.5470e-08, 2.5820e-05, 3.0270e-09},
        {2.1503e-06, 3.1450e-08, 5.1733e-06, 2.9614e-10, 1.1710e-09, 4.1564e-06, 2.0272e-10},
        {5.8665e-07, 7.3046e-09, 1.0173e-06, 1.6137e-11, 1.0117e-10, 6.0823e-07, 1.6278e-11},
        {1.5378e-07, 1.7456e-09, 1.7831e-07, 8.2634e-13, 9.9494e-12, 8.3173e-08, 1.5558e-12},
    };
    MATRIX(stiffness) = dense_matrix(1, (double[]){200});
    const pdw_load load = {(double[]){1}, prothero_force, NULL};
    const pdw_system system = {.size = 1, .stiffness.matrix = stiffness, .loads = &load, .load_count = 1};
    for (int row = 0; row < COUNT(expected); row++)
        for (int k = 0; k < COUNT(implicit_schemes); k++) {
            double y = 1;
            run_linear(&system, equal_steps(implicit_schemes[k], 10 << row), 1, &y, NULL);
            compare(out, expected[row][k], fabs(y - cos(1)), companion_tolerance(expected[row][k]),
                    "%s, %d steps", implicit_schemes[k], 10 << row);
        }
}

static pdw_status inflow_force(void *cells, double t, double *f, pdw_error *error UNUSED) {
    const int n = *(int *)cells;
    for (int i = 0; i < n; i++)
        f[i] = (t - (i + 1.0) / n) / ((1 + t) * (1 + t));
    f[0] += n / (1 + t);
    return PDW_OK;
}

/* Upwind differences on n cells, with n steps. */
void advection_with_inflow(report *out) {
    static const double expected[][3] = {
        {1.6357e-05, 2.2070e-06, 1.8361e-06}, {3.9563e-06, 1.0357e-07, 1.0102e-07},
        {9.7200e-07, 5.7534e-09, 5.7816e-09}, {2.4086e-07, 3.4478e-10, 3.4666e-10},
        {5.9947e-08, 2.1346e-11, 2.1407e-11},
    };
    for (int row = 0; row < COUNT(expected); row++) {
        int n = 20 << row;
        MATRIX(stiffness) = tridiagonal_matrix(n, -n, n, 0);
        const pdw_system system = {
            .size = n, .stiffness.matrix = stiffness, .force = inflow_force, .context = &n};
        for (int k = 0; k < 3; k++) {
            double y[MOST];
            fill_ramp(n, n, y);
            pdw_stepping stepping = equal_steps(k ? "gark4" : "rk4", n);
            stepping.look_back = k < 2;
            run_linear(&system, stepping, 1, y, NULL);
            compare(out, expected[row][k], distance_from_ramp(n, n, 0.5, y),
                    companion_tolerance(expected[row][k]), "%s%s, %d steps", stepping.scheme,
                    stepping.look_back ? "" : " with shifted start", n);
        }
    }
}

static double cosine(void *unused UNUSED, double t) {
    return cos(5 * t);
}

static double cosine_slope(void *unused UNUSED, double t) {
    return -5 * sin(5 * t);
}

/* x'' + K x = cos(5 t) (K w - 25 w). K w is zero but for the boundary values, 1 and 2. */
void wave_with_boundary_data(report *out) {
    static const double expected[][2] = {
        {1.6324e-02, 1.2383e-03}, {5.8459e-03, 6.6352e-05}, {2.4354e-03, 3.7777e-06},
        {1.1071e-03, 2.2354e-07}, {5.2752e-04, 1.3564e-08},
    };
    for (int row = 0; row < COUNT(expected); row++) {
        const int n = 20 << row, size = n - 1;
        MATRIX(stiffness) = tridiagonal_matrix(size, -n * n, 2 * n * n, -n * n);
        double shape[MOST];
        fill_ramp(size, n, shape);
        for (int i = 0; i < size; i++)
            shape[i] = -25 * shape[i] + n * n * ((i == 0) + 2 * (i == size - 1));
        const pdw_load load = {shape, cosine, NULL};
        const pdw_system system = {.size = size,
                                   .second_order = true,
                                   .stiffness.matrix = stiffness,
                                   .loads = &load,
                                   .load_count = 1};
        for (int k = 0; k < 2; k++) {
            double x[MOST], v[MOST] = {0};
            fill_ramp(size, n, x);
            run_linear(&system, equal_steps(k ? "gark4" : "rk4", n), 1, x, v);
            compare(out, expected[row][k], distance_from_ramp(size, n, -5 * sin(5), v),
                    companion_tolerance(expected[row][k]), "%s, %d steps", k ? "gark4" : "rk4", n);
        }
    }
}

/* M x' + K x = -5 sin(5 t) M w + cos(5 t) K w, on linear elements. */
void heat_with_mass(report *out) {
    static const double expected[][COUNT(implicit_schemes)] = {
        {3.4011e-04, 5.2968e-04, 6.9351e-04, 2.9958e-05, 2.1368e-05, 1.1179e-03, 5.1427e-06},
        {8.2029e-05, 1.3119e-04, 1.7352e-04, 3.7197e-06, 2.6127e-06, 3.0182e-04, 5.2791e-07},
        {2.0138e-05, 3.2647e-05, 4.2954e-05, 4.5596e-07, 3.6878e-07, 7.5891e-05, 6.5325e-08},
        {4.9885e-06, 8.1431e-06, 1.0524e-05, 5.6318e-08, 5.0332e-08, 1.8283e-05, 8.3237e-09},
    };
    enum { CELLS = 200, SIZE = CELLS - 1 };
    MATRIX(mass) = tridiagonal_matrix(SIZE, 1.0 / 6 / CELLS, 4.0 / 6 / CELLS, 1.0 / 6 / CELLS);
    MATRIX(stiffness) = tridiagonal_matrix(SIZE, -CELLS, 2 * CELLS, -CELLS);
    double y[SIZE], mass_w[SIZE], stiffness_w[SIZE];
    fill_ramp(SIZE, CELLS, y);
    pdw_sparse_matrix_multiply(mass, y, false, mass_w);
    pdw_sparse_matrix_multiply(stiffness, y, false, stiffness_w);
    const pdw_load loads[] = {{mass_w, cosine_slope, NULL}, {stiffness_w, cosine, NULL}};
    const pdw_system system = {
        .size = SIZE, .mass.matrix = mass, .stiffness.matrix = stiffness, .loads = loads, .load_count = 2};
    for (int row = 0; row < COUNT(expected); row++)
        for (int k = 0; k < COUNT(implicit_schemes); k++) {
            fill_ramp(SIZE, CELLS, y);
            run_linear(&system, equal_steps(implicit_schemes[k], 40 << row), 1, y, NULL);
            compare(out, expected[row][k], distance_from_ramp(SIZE, CELLS, cos(5), y),
                    companion_tolerance(expected[row][k]), "%s, %d steps", implicit_schemes[k], 40 << row);
        }
}
