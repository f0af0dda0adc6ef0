/* The splitting methods on the scalar test equation. */
#include "schemes/splitting/stability.h"
#include "validation/tables/tables.h"

typedef enum { IMPLICIT, EXPLICIT } side;

/* What is measured along a ray: the modulus at a point, its greatest value, or the ends of the unstable
 * stretch. */
typedef enum { VALUE, PEAK, FIRST_UNSTABLE, LAST_UNSTABLE } quantity;

typedef struct {
    const char *scheme;
    double delta;
    side part;
    quantity what;
    double complex z; /* the point, or the ray's direction */
    double expected, tolerance;
} feature;

static double modulus(const pdw_splitting *method, side part, double complex z) {
    return cabs(part == IMPLICIT ? pdw_splitting_implicit_factor(method, z)
                                 : pdw_splitting_explicit_factor(method, z));
}

/* Rays are scanned from 0.001 to 1000, in steps of 0.1%. */
static double measure(const feature *row) {
    const pdw_splitting method = method_named(row->scheme, row->delta);
    if (row->what == VALUE)
        return modulus(&method, row->part, row->z);
    double peak = 1, last_unstable = NAN;
    for (int k = -6900; k <= 6900; k++) {
        const double length = exp(k / 1000.0), value = modulus(&method, row->part, length * row->z);
        peak = worst(peak, value);
        if (value > 1 + 1e-12)
            last_unstable = length;
        if (value > 1 + 1e-12 && row->what == FIRST_UNSTABLE)
            break;
    }
    return row->what == PEAK ? peak : last_unstable;
}

void imaginary_axis(report *out) {
    static const feature rows[] = {
        {"airk-l", 1, IMPLICIT, VALUE, I, 1.0036, 5e-5},
        {"airk-l", 1, IMPLICIT, PEAK, I, 1.60, 5e-3},
        {"airk-l", 1, EXPLICIT, FIRST_UNSTABLE, I, 3.07, 1e-2},
        {"airk-l4", 1, EXPLICIT, VALUE, I, 1.0013, 5e-5},
        {"airk-a", 1, IMPLICIT, VALUE, I, 1.0043, 5e-5},
        {"airk-a", 1, IMPLICIT, PEAK, I, 1.67, 5e-3},
        {"airk-a", 1, EXPLICIT, FIRST_UNSTABLE, I, 3.93, 1e-2},
        {"scm-a1", 1, IMPLICIT, PEAK, I, 1, 1e-12},
        {"scm-a2", 1, IMPLICIT, PEAK, I, 1, 1e-12},
        {"scm-b1", 1, IMPLICIT, PEAK, I, 1, 1e-12},
        {"scm-b2", 1, IMPLICIT, PEAK, I, 1, 1e-12},
        {"scm-a1", 1, EXPLICIT, VALUE, I / 2, 1.0078, 5e-5},
        {"scm-a2", 1, EXPLICIT, VALUE, I / 2, 1.0078, 5e-5},
        {"scm-b1", 1, EXPLICIT, VALUE, I / 2, 1.0025, 5e-5},
        {"scm-b2", 1, EXPLICIT, FIRST_UNSTABLE, I, 1.732, 3e-3},
        {"imex1", 0.5, IMPLICIT, PEAK, I, 1, 1e-12},
        {"imex2", 0.1732, IMPLICIT, PEAK, I, 1, 1e-12},
        {"imex3", 1, IMPLICIT, PEAK, I, 1.046, 5e-4},
        {"imex4", 1, IMPLICIT, PEAK, I, 1.19, 5e-3},
        {"imex3", 1, EXPLICIT, FIRST_UNSTABLE, I, 0.63, 1e-2},
        {"imex4", 1, EXPLICIT, FIRST_UNSTABLE, I, 0.54, 1e-2},
        {"imex3", 0.1732, EXPLICIT, FIRST_UNSTABLE, I, 0.10, 1e-2},
        {"imex4", 0.1732, EXPLICIT, FIRST_UNSTABLE, I, 0.17, 1e-2},
        {"imex5", 1, IMPLICIT, FIRST_UNSTABLE, I, 0.71, 1e-2},
        {"imex5", 1, IMPLICIT, LAST_UNSTABLE, I, 9.3, 1e-1},
        {"imex5", 1, IMPLICIT, PEAK, I, 1.38, 5e-3},
        {"airk-l", 1, EXPLICIT, FIRST_UNSTABLE, -1, 4.43, 1e-2},
        {"airk-l4", 1, EXPLICIT, FIRST_UNSTABLE, -1, 3.82, 1e-2},
        {"airk-a", 1, EXPLICIT, FIRST_UNSTABLE, -1, 3.90, 1e-2},
    };
    static const char *const names[] = {"|R| at", "peak along", "limit along", "stable again along"};
    for (const feature *row = rows; row < rows + COUNT(rows); row++)
        compare(out, row->expected, measure(row), row->tolerance, "%s (%g), %s, %s %g%s", row->scheme,
                row->delta, row->part == IMPLICIT ? "implicit" : "explicit", names[row->what],
                creal(row->z) + cimag(row->z), cimag(row->z) != 0 ? "i" : "");
}

static double integrated_factor(const char *scheme, const double *z, int parts) {
    MATRIX(explicit_matrix) = dense_matrix(1, &z[0]);
    MATRIX(first) = dense_matrix(1, &z[1]);
    MATRIX(second) = dense_matrix(1, &z[2]);
    const pdw_split_part implicit[] = {{.matrix = first}, {.matrix = second}};
    const pdw_split_system system = {.size = 1,
                                     .explicit_part.matrix = explicit_matrix,
                                     .implicit_parts = implicit,
                                     .implicit_count = parts};
    double u = 1;
    run_split(&system, (pdw_stepping){.scheme = scheme, .dt = 1}, 1, &u);
    return u;
}

void unit_values(report *out) {
    static const struct {
        const char *scheme;
        double z[3], expected; /* the explicit part comes first */
    } rows[] = {
        {"airk-l", {0, -1, -1}, 0.13660284628016},      {"airk-l", {0, -10, -1}, 0.15644856096558},
        {"airk-l", {0, -100, -100}, -0.09057546393395}, {"airk-l", {-0.5, -1, -2}, -0.00497129827433},
        {"airk-l4", {-0.5, -1, -2}, 0.02013409109392},  {"airk-a", {0, -1, -1}, 0.13443330941814},
        {"airk-a", {0, -10, -1}, 0.15984289838191},     {"airk-a", {-0.5, -1, -2}, 0.05572131055920},
        {"scm-a1", {-0.5, -10}, -0.093678427715},       {"scm-a2", {-0.5, -10}, -0.532102246544},
        {"scm-b1", {-0.5, -10}, -0.108266532534},       {"scm-b2", {-0.5, -10}, -0.397096272115},
        {"scm-a1", {-0.5, -10, -20}, -0.581253382089},  {"scm-a2", {-0.5, -10, -20}, 0.613080058263},
        {"scm-b1", {-0.5, -10, -20}, -12.738201272591}, {"scm-b2", {-0.5, -10, -20}, -6.719099771199},
    };
    for (int k = 0; k < COUNT(rows); k++) {
        const double *z = rows[k].z;
        const int parts = z[2] != 0 ? 2 : 1;
        const pdw_splitting method = method_named(rows[k].scheme, 1);
        compare(out, rows[k].expected,
                creal(pdw_splitting_factor(&method, (double complex[]){z[0], z[1], z[2]}, parts)), 1e-12,
                "%s, R(%g; %g, %g)", rows[k].scheme, z[0], z[1], z[2]);
        if (!method.scm.type_b || parts == 1)
            compare(out, rows[k].expected, integrated_factor(rows[k].scheme, z, parts), 1e-12, "  by a step");
    }
}
