/* Throughout, x = k h / 2 is the wavenumber on the reference element, and j_n, y_n are the spherical Bessel
 * functions. */
#include "acoustics/dispersion.h"

#include <math.h>

/* Finer meshes than this are beyond any machine, and y_20 would overflow. */
static const double MOST_POINTS = 1e9;

static double reference_wavenumber(int order, double points_per_wavelength) {
    return M_PI * order / fmin(points_per_wavelength, MOST_POINTS);
}

/* By its series, which for x <= n + 1 <= 30 loses at most four digits. */
static double bessel_j(int n, double x) {
    double term = 1;
    for (int k = 1; k <= n; k++)
        term *= x / (2 * k + 1);
    double sum = term;
    for (int k = 1; fabs(term) > 1e-17 * fabs(sum); k++) {
        term *= -x * x / (2 * k * (2 * (n + k) + 1));
        sum += term;
    }
    return sum;
}

static double bessel_y(int n, double x) {
    double previous = sin(x) / x, value = -cos(x) / x;
    for (int k = 0; k < n; k++) {
        const double next = (2 * k + 1) / x * value - previous;
        previous = value;
        value = next;
    }
    return value;
}

/* Inside an element of order r, u'' + x^2 u is a linear function times P_r'. Its even and odd solutions then
 * meet the element's ends as exact waves would at the phases x + a and x + b, where tan a = j_r / y_r and
 * tan b = (x j_r)' / (x y_r)'. Joining elements gives cos(k_h h) = cos(2x + a + b) / cos(a - b), which is
 * solved here for the small difference k_h h - 2x itself, so that nothing cancels. */
double pdw_element_dispersion(int order, double points_per_wavelength) {
    if (!(points_per_wavelength >= M_PI))
        return 1;
    const double x = reference_wavenumber(order, points_per_wavelength);
    const double j = bessel_j(order, x), y = bessel_y(order, x);
    const double a = atan(j / y);
    const double b = atan2(x * bessel_j(order - 1, x) - order * j, x * bessel_y(order - 1, x) - order * y);
    const double phase = 2 * x + a + b;
    if (phase >= M_PI / 2) /* From here on the divisor only opens the stop bands, at each multiple of pi. */
        return fabs(a + b) / (2 * x);
    const double s = sin(phase), gap = cos(phase) * tan(a - b);
    return fabs(a + b - 2 * atan(gap * tan((a - b) / 2) / (s + sqrt((s - gap) * (s + gap))))) / (2 * x);
}

/* exp(ixs) = sum (2n + 1) i^n j_n(x) P_n(s). At the nodes, P_(r+m) for small m is nearly P_(r-m), so each
 * such term is both missed and mistaken for another. */
double pdw_element_interpolation(int order, double points_per_wavelength) {
    if (!(points_per_wavelength >= M_PI))
        return 1;
    const double x = reference_wavenumber(order, points_per_wavelength);
    double sum = 0;
    for (int m = 1; m <= 6; m++) {
        const double amplitude = (2 * (order + m) + 1) * bessel_j(order + m, x);
        sum += amplitude * amplitude * (1.0 / (2 * (order + m) + 1) + 1.0 / fabs(2.0 * (order - m) + 1));
    }
    return sqrt(sum);
}

static double space_error(int order, double dispersion_factor, double interpolation_factor, double points) {
    return dispersion_factor * pdw_element_dispersion(order, points) +
           interpolation_factor * pdw_element_interpolation(order, points);
}

double pdw_element_resolution(int order, double dispersion_factor, double interpolation_factor,
                              double tolerance) {
    /* Coming from the fine side keeps clear of the hump that the dispersion has near pi points. */
    double enough = MOST_POINTS, too_few = enough;
    while (space_error(order, dispersion_factor, interpolation_factor, too_few) <= tolerance) {
        if (too_few == M_PI)
            return M_PI;
        enough = too_few;
        too_few = fmax(M_PI, too_few / (too_few > 40 ? 4 : too_few > 8 ? 1.25 : 1.03));
    }
    while (enough > too_few * (1 + 1e-7)) {
        const double middle = sqrt(enough * too_few);
        *(space_error(order, dispersion_factor, interpolation_factor, middle) <= tolerance ? &enough
                                                                                           : &too_few) =
            middle;
    }
    return enough;
}
