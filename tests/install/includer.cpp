// x' + x = 0 from C++, with a lambda as the resolvent.
#include <padewave.h>

#include <cmath>
#include <complex>
#include <cstring>

int main() {
    pdw_system system{};
    system.size = 1;
    system.solve = [](void *, const pdw_shift *shift, double *x, pdw_error *) {
        if (shift->imag == 0)
            *x /= shift->real + 1;
        else
            *reinterpret_cast<std::complex<double> *>(x) /= std::complex<double>(shift->real + 1, shift->imag);
        return PDW_OK;
    };
    pdw_stepping stepping{};
    stepping.scheme = "pade10";
    stepping.dt = 0.25;

    pdw_integrator *integrator = nullptr;
    double x = 1;
    const bool failed = pdw_integrator_create(&system, &stepping, &integrator, nullptr) ||
                        pdw_integrator_start(integrator, 0, &x, nullptr, nullptr) ||
                        pdw_integrator_evaluate(integrator, 1, &x, nullptr, nullptr);
    pdw_integrator_destroy(&integrator);
    return failed || std::abs(x - std::exp(-1)) > 1e-13 || std::strcmp(pdw_version(), PDW_VERSION) != 0;
}
