/* The multistep ImEx family: coefficients, and the choice of delta and sigma. */
#include "schemes/splitting/parameters.h"
#include "schemes/splitting/stability.h"
#include "system/range.h"
#include "validation/tables/tables.h"

/* The coefficient of x^j in sum_(m<=degree) shifted[m] (x - 1)^m. */
static double unshifted(const double *shifted, int degree, int j) {
    double value = 0;
    for (int m = j; m <= degree; m++)
        value += shifted[m] * pdw_binomial(m, j) * pow(-1, m - j);
    return value;
}

void imex_coefficients(report *out) {
    static const double expected[][3][PDW_MAX_IMEX_ORDER + 1] = {
        {{-1. / 2, 1. / 2}, {1. / 2}, {-1. / 2, 1}},
        {{5. / 8, -3. / 2, 7. / 8}, {-3. / 4, 1}, {1. / 4, -1, 1}},
        {{-29. / 48, 9. / 4, -45. / 16, 7. / 6}, {7. / 8, -9. / 4, 3. / 2}, {-1. / 8, 3. / 4, -3. / 2, 1}},
        {{103. / 192, -8. / 3, 81. / 16, -13. / 3, 269. / 192},
         {-15. / 16, 7. / 2, -9. / 2, 2},
         {1. / 16, -1. / 2, 3. / 2, -2, 1}},
        {{-887. / 1920, 545. / 192, -685. / 96, 55. / 6, -2305. / 384, 1531. / 960},
         {31. / 32, -75. / 16, 35. / 4, -15. / 2, 5. / 2},
         {-1. / 32, 5. / 16, -5. / 4, 5. / 2, -5. / 2, 1}},
    };
    for (int r = 1; r <= COUNT(expected); r++) {
        const pdw_imex imex = method_named(imex_name(r), 0.5).imex;
        for (int j = 0; j <= r; j++) {
            const double measured[] = {unshifted(imex.p, r, j), unshifted(imex.g, r - 1, j),
                                       unshifted(imex.g, r, j)};
            for (int k = 0; k < 3; k++)
                compare(out, expected[r - 1][k][j], measured[k], 1e-14, "order %d, %c_%d", r, "abc"[k], j);
        }
    }
}

void imex_parameters(report *out) {
    const double e = exp(5.0 / 3);
    /* Order, bounds, delta and sigma; the first three or four digits are published. */
    const double rows[][5] = {{5, 1, 7, 0.1732891025, 2.6923463995},
                              {5, e, pow(3, 5.0 / 3) * e, 0.1916606501, 13.7999596310},
                              {3, 1, pow(2, 5.0 / 3), 0.7939890187, 2.6163928446},
                              {5, 0.07, 1, 0.0907166069, 0.2186372002}};
    for (int k = 0; k < COUNT(rows); k++) {
        const double *row = rows[k];
        double delta = 0, sigma = 0;
        pdw_error error;
        MUST(pdw_imex_from_bounds((int)row[0], row[1], row[2], &delta, &sigma, &error));
        compare(out, row[3], delta, 1e-10, "order %g, bounds %.4g and %.4g, delta", row[0], row[1], row[2]);
        compare(out, row[4], sigma, 1e-10, "  sigma");
    }

    /* u' = -u - 9 u, with the first term implicit. */
    const double limit = pdw_imex_largest_delta(3, 1, 10), moduli[] = {0.966633, 1.1};
    compare(out, 0.0690212308, limit, 1e-10, "order 3, A = -1, B = -9, largest delta");
    for (int k = 0; k < 2; k++) {
        const pdw_splitting method = method_named("imex3", (0.95 + 0.1 * k) * limit);
        compare(out, moduli[k], cabs(pdw_splitting_factor(&method, (double complex[]){-9e8, -1e8}, 1)), 5e-7,
                "  largest root at %g times that, dt = 1e8", 0.95 + 0.1 * k);
    }
}

/* A_0 = d^2/dy^2 - 1 on n points; the pressure adds two full columns. */
static pdw_sparse_matrix *channel_matrix(int n, bool with_pressure) {
    const double dy = 1.0 / (n + 1);
    assembly parts = {0};
    for (int j = 0; j < n; j++) {
        assembly_add(&parts, j, j, -1 - ((j == 0) + (j == n - 1)) / (dy * dy));
        if (j > 0)
            assembly_connect(&parts, j, j - 1, 1 / (dy * dy));
        assembly_add(&parts, j, 0, with_pressure * cosh((j + 1) * dy - 1) / (dy * sinh(1)));
        assembly_add(&parts, j, n - 1, with_pressure * cosh((j + 1) * dy) / (dy * sinh(1)));
    }
    return assembly_finish(&parts, n);
}

/* With power 2 the range is that of I - Q (-A_0)^-1, Q being the pressure term. */
void imex_channel(report *out) {
    static const double rows[][2] = {{32, 0.892830}, {64, 0.908854}, {256, 0.921252}};
    for (int row = 0; row < (out->quick ? 2 : COUNT(rows)); row++) {
        const int n = (int)rows[row][0];
        MATRIX(whole) = channel_matrix(n, true);
        MATRIX(stabilizer) = channel_matrix(n, false);
        double complex corners[PDW_RANGE_CORNERS];
        pdw_error error;
        MUST(pdw_numerical_range(whole, stabilizer, 2, corners, &error));
        compare(out, rows[row][1], 1 - creal(corners[PDW_RANGE_CORNERS / 2]), 5e-7,
                "%d points, top of the pressure's range", n);
        compare(out, 0, 1 - creal(corners[0]), 5e-7, "  bottom");
    }
}
