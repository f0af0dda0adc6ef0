/* u_t = u_xx + u_yy + f on the unit square with zero boundary values, split by direction, on n by n quadratic
 * spectral elements. The solution is (2 + sin t) sin(2 pi x) sin(3 pi y) + 64 x (1 - x) y (1 - y) sin(x + y +
 * t). */
#include "validation/tables/tables.h"

/* The unknowns are the inner nodes, `side` in each direction, with x running fastest. */
typedef struct {
    int cells, side;
} grid;

static double line_mass(const grid *mesh, int node) {
    return (node % 2 ? 2.0 : 4.0) / (6 * mesh->cells);
}

static double node_mass(const grid *mesh, int k) {
    return line_mass(mesh, k % mesh->side) * line_mass(mesh, k / mesh->side);
}

/* Returns u, and sets f. */
static double solution(const grid *mesh, int k, double t, double *f) {
    const int i = k % mesh->side, j = k / mesh->side;
    const double x = (i + 1.0) / (2 * mesh->cells), y = (j + 1.0) / (2 * mesh->cells);
    const double mode = sin(2 * M_PI * x) * sin(3 * M_PI * y), p = x * (1 - x), q = y * (1 - y);
    const double s = sin(x + y + t), c = cos(x + y + t);
    const double laplacian = -2 * (p + q + p * q) * s + 2 * ((1 - 2 * x) * q + (1 - 2 * y) * p) * c;
    *f = (cos(t) + 13 * M_PI * M_PI * (2 + sin(t))) * mode + 64 * (p * q * c - laplacian);
    return (2 + sin(t)) * mode + 64 * p * q * s;
}

static pdw_status source(void *context, double t, double *f, pdw_error *error UNUSED) {
    const grid *mesh = context;
    for (int k = 0; k < mesh->side * mesh->side; k++) {
        solution(mesh, k, t, &f[k]);
        f[k] *= node_mass(mesh, k);
    }
    return PDW_OK;
}

/* Neighbours on a line are `along` apart, and lines are `across` apart. */
static pdw_sparse_matrix *diffusion(const grid *mesh, int along, int across) {
    static const double element[3][3] = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}};
    assembly parts = {0};
    for (int line = 0; line < mesh->side; line++)
        for (int cell = 0; cell < mesh->cells; cell++)
            for (int k = 0; k < 9; k++) {
                const int i = 2 * cell - 1 + k / 3, j = 2 * cell - 1 + k % 3;
                if (i >= 0 && j >= 0 && i < mesh->side && j < mesh->side)
                    assembly_add(&parts, line * across + i * along, line * across + j * along,
                                 -element[k / 3][k % 3] * mesh->cells / 3 * line_mass(mesh, line));
            }
    return assembly_finish(&parts, mesh->side * mesh->side);
}

/* The source goes into the x part (0), the y part (1) or the explicit one (2). */
static double heat_error(const char *scheme, int cells, int home) {
    grid mesh = {cells, 2 * cells - 1};
    const int size = mesh.side * mesh.side;
    PDW_SCRATCH(scratch);
    double *u = new_vector(&scratch, size), f = 0;
    assembly masses = {0};
    for (int k = 0; k < size; k++) {
        assembly_add(&masses, k, k, node_mass(&mesh, k));
        u[k] = solution(&mesh, k, 0, &f);
    }
    MATRIX(mass) = assembly_finish(&masses, size);
    MATRIX(along_x) = diffusion(&mesh, 1, mesh.side);
    MATRIX(along_y) = diffusion(&mesh, mesh.side, 1);
    pdw_split_part parts[] = {{.matrix = along_x}, {.matrix = along_y}, {0}};
    parts[home].source = source;
    const pdw_split_system system = {.size = size,
                                     .mass.matrix = mass,
                                     .explicit_part = parts[2],
                                     .implicit_parts = parts,
                                     .implicit_count = 2,
                                     .context = &mesh};
    run_split(&system, (pdw_stepping){.scheme = scheme, .dt = 0.5 / cells, .solver = "cholmod"}, 0.5, u);

    double difference = 0, norm = 0;
    for (int k = 0; k < size; k++) {
        const double exact = solution(&mesh, k, 0.5, &f);
        difference += node_mass(&mesh, k) * (u[k] - exact) * (u[k] - exact);
        norm += node_mass(&mesh, k) * exact * exact;
    }
    return sqrt(difference / norm);
}

void airk_heat(report *out) {
    static const double expected[][4] = {
        {1.140e-04, 3.123e-04, 1.527e-04, 1.706e-04},
        {1.310e-05, 7.011e-05, 3.282e-05, 2.054e-05},
        {1.533e-06, 1.524e-05, 7.029e-06, 2.437e-06},
    };
    static const char *const homes[] = {"x", "y", "explicit"};
    for (int row = 0; row < (out->quick ? 1 : COUNT(expected)); row++)
        for (int k = 0; k < 4; k++) {
            const char *scheme = k < 3 ? "airk-l" : "airk-a";
            compare(out, expected[row][k], heat_error(scheme, 20 << row, k % 3),
                    splitting_tolerance(expected[row][k]), "%s, source in the %s part, n = %d", scheme,
                    homes[k % 3], 20 << row);
        }
}
