/* Throughout, x = k h / 2 is the wavenumber on the reference element, and j_n, y_n are the spherical Bessel
 * functions. */
#include "acoustics/dispersion.h"

#include "acoustics/element.h"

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

/* An element's even and odd solutions meet its ends as exact waves would at the phases x + a and x + b.
 * Joining elements gives cos(k_h h) = cos(2x + a + b) / cos(a - b), which is solved here for the small
 * difference k_h h - 2x itself, so that nothing cancels. */
static double dispersion_of(double x, double a, double b) {
    const double phase = 2 * x + a + b;
    if (phase >= M_PI / 2) /* From here on the divisor only opens the stop bands, at each multiple of pi. */
        return fabs(a + b) / (2 * x);
    const double s = sin(phase), gap = cos(phase) * tan(a - b);
    return fabs(a + b - 2 * atan(gap * tan((a - b) / 2) / (s + sqrt((s - gap) * (s + gap))))) / (2 * x);
}

/* Inside an element of order r, u'' + x^2 u is a linear function times P_r'. Then tan a = j_r / y_r, and
 * tan b = (x j_r)' / (x y_r)'. */
double pdw_element_dispersion(int order, double points_per_wavelength) {
    if (!(points_per_wavelength >= M_PI))
        return 1;
    const double x = reference_wavenumber(order, points_per_wavelength);
    const double j = bessel_j(order, x), y = bessel_y(order, x);
    return dispersion_of(
        x, atan(j / y),
        atan2(x * bessel_j(order - 1, x) - order * j, x * bessel_y(order - 1, x) - order * y));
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

/* Spread nodes */

/* u' / u at the end of the element, for its even (parity 1) or odd (-1) solution. The nodes are paired with
 * their mirror images, and eliminated from the middle outward. */
static double end_slope(const pdw_reference *reference, const double *stiffness, double x, int parity) {
    const int side = reference->side, order = reference->order, count = (side + (parity > 0)) / 2;
    double a[PDW_MAX_POINTS][PDW_MAX_POINTS] = {{0}};
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++)
            a[i][j] =
                stiffness[i * side + j] + (2 * j < order ? parity * stiffness[i * side + order - j] : 0);
        a[i][i] -= x * x * reference->weights[i];
    }
    for (int k = count - 1; k > 0; k--)
        for (int i = 0; i < k; i++) {
            const double factor = a[i][k] / a[k][k];
            for (int j = 0; j < k; j++)
                a[i][j] -= factor * a[k][j];
        }
    return a[0][0];
}

/* Where the widest gap between nodes is what it is at pi points per wavelength without spread. */
static double finest_wavenumber(pdw_basis basis) {
    return basis.order / pdw_basis_slope(basis, 0);
}

void pdw_basis_errors_init(pdw_basis basis, pdw_basis_errors *errors) {
    errors->basis = basis;
    if (basis.spread == 0)
        return;
    pdw_reference reference;
    pdw_reference_init(1, basis, &reference);
    const int side = reference.side, order = basis.order;
    double metric[3 * PDW_MAX_POINTS] = {0}, stiffness[PDW_MAX_POINTS * PDW_MAX_POINTS] = {0};
    double largest[2] = {1e-300, 1e-300};
    for (int i = 0; i < side; i++)
        metric[i] = reference.weights[i];
    for (int i = 0; i < side; i++)
        pdw_stiffness_column(&reference, metric, i, stiffness + i * side);
    /* The interpolant errs most at the Gauss points, between the nodes, and half as much in the mean square.
     */
    double between[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], values[PDW_MAX_POINTS][PDW_MAX_POINTS];
    pdw_gauss(order, between, weights);
    for (int q = 0; q < order; q++)
        pdw_lagrange(side, reference.lobatto, between[q], values[q], NULL);
    for (int k = 0; k < PDW_WAVE_STEPS; k++) {
        const double x = finest_wavenumber(basis) * (k + 1) / PDW_WAVE_STEPS;
        double waves[PDW_MAX_POINTS][2], square = 0;
        for (int i = 0; i < side; i++) {
            waves[i][0] = cos(x * reference.points[i]);
            waves[i][1] = sin(x * reference.points[i]);
        }
        for (int q = 0; q < order; q++) {
            const double phase = x * pdw_basis_place(basis, between[q]);
            double miss[2] = {cos(phase), sin(phase)};
            for (int i = 0; i < side; i++)
                for (int part = 0; part < 2; part++)
                    miss[part] -= values[q][i] * waves[i][part];
            square +=
                weights[q] * pdw_basis_slope(basis, between[q]) * (miss[0] * miss[0] + miss[1] * miss[1]) / 4;
        }
        const double a = remainder(atan(-end_slope(&reference, stiffness, x, 1) / x) - x, M_PI),
                     b = remainder(atan(x / end_slope(&reference, stiffness, x, -1)) - x, M_PI);
        errors->logs[0][k] = log(largest[0] = fmax(largest[0], dispersion_of(x, a, b)));
        errors->logs[1][k] = log(largest[1] = fmax(largest[1], sqrt(square)));
    }
}

double pdw_basis_error(const pdw_basis_errors *errors, double points_per_wavelength, double dispersion_factor,
                       double interpolation_factor) {
    const int order = errors->basis.order;
    if (errors->basis.spread == 0)
        return space_error(order, dispersion_factor, interpolation_factor, points_per_wavelength);
    const double steps =
        PDW_WAVE_STEPS * M_PI * order / (points_per_wavelength * finest_wavenumber(errors->basis));
    if (!(steps < PDW_WAVE_STEPS))
        return dispersion_factor + interpolation_factor;
    const int k = (int)fmax(steps - 1, 0);
    const double share = fmax(steps - 1 - k, 0), *d = errors->logs[0] + k, *i = errors->logs[1] + k;
    return fmin(steps * steps, 1) * (dispersion_factor * exp(d[0] + share * (d[1] - d[0])) +
                                     interpolation_factor * exp(i[0] + share * (i[1] - i[0])));
}
