#include "acoustics/dispersion.h"
#include "base/lobatto.h"
#include "tests/support/check.h"

#include <complex.h>

/* k_h h from the assembled element: condensing K - x^2 M onto its ends gives cos(k_h h) = -S_00 / S_0r. */
static double assembled_dispersion(int r, double points_per_wavelength) {
    const double x = M_PI * r / points_per_wavelength;
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], values[PDW_MAX_POINTS], slopes[PDW_MAX_POINTS];
    long double s[PDW_MAX_POINTS][PDW_MAX_POINTS] = {0};
    pdw_lobatto(r, points, weights);
    for (int q = 0; q <= r; q++) {
        pdw_lagrange(r + 1, points, points[q], values, slopes);
        for (int i = 0; i <= r; i++)
            for (int j = 0; j <= r; j++)
                s[i][j] += weights[q] * (slopes[i] * slopes[j] - x * x * values[i] * values[j]);
    }
    for (int k = 1; k < r; k++)
        for (int i = 0; i <= r; i++) {
            const long double factor = i == k ? 0 : s[i][k] / s[k][k];
            for (int j = 0; j <= r; j++)
                s[i][j] -= factor * s[k][j];
        }
    const double complex phase = cacos((double)(-s[0][0] / s[0][r]));
    const double lag = fabs(creal(phase) - fabs(remainder(2 * x, 2 * M_PI)));
    return hypot(lag, cimag(phase)) / (2 * x);
}

TEST(dispersion_is_that_of_the_assembled_element) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++) {
        for (int resolution = 5 * r; resolution < 20 * r; resolution += 3 * r)
            assert_near(pdw_element_dispersion(r, resolution), assembled_dispersion(r, resolution), 1e-12);
        for (int band = 1; band + 0.5 <= r / 2.0; band++) { /* midway between stop bands, from 4 points up */
            double resolution = 2 * r / (band + 0.5);
            for (int k = 0; k < 30; k++) /* it is the discrete phase that must be midway */
                resolution = 2 * r / (band + 0.5) * (1 + pdw_element_dispersion(r, resolution));
            assert_near(pdw_element_dispersion(r, resolution), assembled_dispersion(r, resolution), 1e-12);
        }
    }
}

TEST(both_errors_fall_steadily_as_the_mesh_is_refined) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++)
        for (int k = 400; k < 1200; k++) {
            assert_below(pdw_element_dispersion(r, (k + 1) / 100.0), pdw_element_dispersion(r, k / 100.0));
            assert_below(pdw_element_interpolation(r, (k + 1) / 100.0),
                         pdw_element_interpolation(r, k / 100.0));
        }
}

/* The leading term is (r! / (2r)!)^2 (kh)^(2r) / (2r (2r + 1)). */
TEST(dispersion_on_fine_meshes_is_its_leading_term_without_noise) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++) {
        const double kh = 2 * M_PI * r / 1e6;
        const double leading = pow(tgamma(r + 1) / tgamma(2 * r + 1) * pow(kh, r), 2) / (2 * r * (2 * r + 1));
        assert_near(pdw_element_dispersion(r, 1e6) / leading, 1, 1e-8);
    }
}

TEST(the_interpolation_error_is_that_of_a_sampled_wave) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++)
        for (int resolution = 4; resolution <= 12; resolution += 4) {
            const double x = M_PI * r / resolution;
            double points[PDW_MAX_POINTS], values[PDW_MAX_POINTS], sum = 0;
            pdw_lobatto(r, points, NULL);
            for (int k = 0; k < 400; k++) {
                const double at = (k + 0.5) / 200 - 1;
                double complex miss = -cexp(I * x * at);
                pdw_lagrange(r + 1, points, at, values, NULL);
                for (int j = 0; j <= r; j++)
                    miss += values[j] * cexp(I * x * points[j]);
                sum += pow(cabs(miss), 2) / 400;
            }
            assert_below(sqrt(sum), pdw_element_interpolation(r, resolution));
            assert_below(pdw_element_interpolation(r, resolution) / sqrt(sum),
                         1 + 1.1 / (resolution * resolution));
        }
}

TEST(the_resolution_for_a_tolerance_just_meets_it) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++)
        for (int digits = 4; digits <= 13; digits += 3) {
            const double tolerance = pow(10, -digits), points = pdw_element_resolution(r, 1, 0, tolerance);
            assert_near(pdw_element_dispersion(r, points) / tolerance, 1 - 1e-3, 1e-3);
            const double more = pdw_element_resolution(r, 100, 1, tolerance);
            assert_near((100 * pdw_element_dispersion(r, more) + pdw_element_interpolation(r, more)) /
                            tolerance,
                        1 - 1e-3, 1e-3);
        }
    assert_true(pdw_element_resolution(20, 1, 0, 0.5) == M_PI);
    assert_true(pdw_element_dispersion(8, 2) == 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dispersion_is_that_of_the_assembled_element),
        cmocka_unit_test(both_errors_fall_steadily_as_the_mesh_is_refined),
        cmocka_unit_test(dispersion_on_fine_meshes_is_its_leading_term_without_noise),
        cmocka_unit_test(the_interpolation_error_is_that_of_a_sampled_wave),
        cmocka_unit_test(the_resolution_for_a_tolerance_just_meets_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
