#include "acoustics/dispersion.h"
#include "acoustics/element.h"
#include "tests/support/check.h"

#include <complex.h>

/* k_h h from the assembled element: condensing K - x^2 M onto its ends gives cos(k_h h) = -S_00 / S_0r. */
static double assembled_dispersion(pdw_basis basis, double points_per_wavelength) {
    const int r = basis.order;
    const double x = M_PI * r / points_per_wavelength;
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], values[PDW_MAX_POINTS], slopes[PDW_MAX_POINTS];
    long double s[PDW_MAX_POINTS][PDW_MAX_POINTS] = {0};
    pdw_lobatto(r, points, weights);
    for (int q = 0; q <= r; q++) {
        pdw_lagrange(r + 1, points, points[q], values, slopes);
        const double length = pdw_basis_slope(basis, points[q]);
        for (int i = 0; i <= r; i++)
            for (int j = 0; j <= r; j++)
                s[i][j] +=
                    weights[q] * (slopes[i] * slopes[j] / length - x * x * values[i] * values[j] * length);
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
            assert_near(pdw_element_dispersion(r, resolution),
                        assembled_dispersion((pdw_basis){r}, resolution), 1e-12);
        for (int band = 1; band + 0.5 <= r / 2.0; band++) { /* midway between stop bands, from 4 points up */
            double resolution = 2 * r / (band + 0.5);
            for (int k = 0; k < 30; k++) /* it is the discrete phase that must be midway */
                resolution = 2 * r / (band + 0.5) * (1 + pdw_element_dispersion(r, resolution));
            assert_near(pdw_element_dispersion(r, resolution),
                        assembled_dispersion((pdw_basis){r}, resolution), 1e-12);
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

static double sampled_interpolation(pdw_basis basis, double points_per_wavelength) {
    const double x = M_PI * basis.order / points_per_wavelength;
    double values[PDW_MAX_POINTS], sum = 0;
    pdw_reference reference;
    pdw_reference_init(1, basis, &reference);
    for (int k = 0; k < 400; k++) {
        const double at = (k + 0.5) / 200 - 1;
        double complex miss = -cexp(I * x * at);
        pdw_reference_line(&reference, at, values);
        for (int j = 0; j <= basis.order; j++)
            miss += values[j] * cexp(I * x * reference.points[j]);
        sum += pow(cabs(miss), 2) / 400;
    }
    return sqrt(sum);
}

TEST(the_interpolation_error_is_that_of_a_sampled_wave) {
    for (int r = 1; r <= PDW_MAX_ORDER; r++)
        for (int resolution = 4; resolution <= 12; resolution += 4) {
            const double sampled = sampled_interpolation((pdw_basis){r}, resolution);
            assert_below(sampled, pdw_element_interpolation(r, resolution));
            assert_below(pdw_element_interpolation(r, resolution) / sampled,
                         1 + 1.1 / (resolution * resolution));
        }
}

TEST(spread_nodes_still_hold_and_integrate_a_line) {
    for (int r = 6; r <= 16; r++) {
        pdw_reference reference;
        pdw_reference_init(1, (pdw_basis){r, 1}, &reference);
        double gradient[2 * PDW_MAX_POINTS], inverses[PDW_MAX_POINTS], length = 0;
        pdw_reference_gradient(&reference, reference.points, gradient);
        pdw_basis_coordinates(reference.basis, r + 1, reference.points, inverses);
        for (int i = 0; i <= r; i++) {
            assert_near(gradient[i], 1, 1e-13);
            assert_near(inverses[i], reference.lobatto[i], 1e-15);
            length += reference.weights[i];
        }
        assert_near(length, 2, 1e-14);
        assert_true(reference.points[0] == -1 && reference.points[r] == 1);
    }
}

/* Each table holds the largest error so far. Dispersion is compared midway between the stop bands. */
TEST(the_tables_of_spread_nodes_bound_their_errors_closely) {
    for (int r = 6; r <= 16; r++)
        for (int digits = 2; digits <= 5; digits++) {
            const pdw_basis basis = pdw_basis_for(r, pow(10, -digits));
            pdw_basis_errors errors;
            pdw_basis_errors_init(basis, &errors);
            double largest[2] = {0};
            for (int tenths = 5; tenths <= 10 * r / 1.8; tenths++) {
                const double points = 20.0 * r / tenths, found[2] = {assembled_dispersion(basis, points),
                                                                     sampled_interpolation(basis, points)};
                for (int k = 0; k < 2; k++) {
                    largest[k] = k || tenths % 10 ? fmax(largest[k], found[k]) : largest[k];
                    if (tenths % 10 != 5 || tenths == 5)
                        continue;
                    const double tabulated = pdw_basis_error(&errors, points, !k, k);
                    assert_below(found[k], 1.3 * tabulated + 1e-13);
                    assert_below(tabulated, 2 * largest[k] + 1e-12);
                }
            }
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
        cmocka_unit_test(spread_nodes_still_hold_and_integrate_a_line),
        cmocka_unit_test(the_tables_of_spread_nodes_bound_their_errors_closely),
        cmocka_unit_test(the_resolution_for_a_tolerance_just_meets_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
