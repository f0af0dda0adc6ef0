#include "acoustics/reflection.h"

#include "acoustics/element.h"

#include <complex.h>

/* On 0 <= x <= 1, (u' / e)' + k^2 e u = 0 with the stretch e = 1 + s / (i k) and u(1) = 0. Eliminating every
 * node from the far end on leaves the admittance at x = 0, which is i k where nothing comes back. */
double pdw_layer_reflection(int order, int layers, double strength, double phase) {
    pdw_reference reference;
    pdw_reference_init(1, order, &reference);
    const int side = reference.side;
    const double half = 0.5 / layers, *d = reference.derivative;
    double complex admittance = 0;
    for (int layer = layers - 1; layer >= 0; layer--) {
        double complex a[PDW_MAX_POINTS][PDW_MAX_POINTS] = {0};
        for (int m = 0; m < side; m++) {
            const double complex stretch =
                CMPLX(1, -pdw_layer_profile(strength, half * (2 * layer + 1 + reference.points[m])) / phase);
            const double complex weight = reference.weights[m] / (half * stretch);
            a[m][m] -= phase * phase * stretch * reference.weights[m] * half;
            for (int i = 0; i < side; i++)
                for (int j = 0; j < side; j++)
                    a[i][j] += weight * (d[m * side + i] * d[m * side + j]);
        }
        a[order][order] += admittance;
        for (int k = layer == layers - 1 ? order - 1 : order; k > 0; k--)
            for (int i = 0; i < k; i++) {
                const double complex factor = a[i][k] / a[k][k];
                for (int j = 0; j < k; j++)
                    a[i][j] -= factor * a[k][j];
            }
        admittance = a[0][0];
    }
    return cabs((admittance - I * phase) / (admittance + I * phase));
}
