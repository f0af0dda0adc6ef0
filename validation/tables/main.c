/* usage: tables [--quick] [TABLE]. The status is 1 if a value misses its tolerance. */
#include "validation/tables/tables.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name, *title;
    void (*run)(report *out);
} tables[] = {
    {"companion-weights", "published companions: response of a step to each sample of the force",
     companion_weights},
    {"companion-constants", "leading coefficients of the local error", companion_error_constants},
    {"companion-stability", "stability of the base methods", companion_stability},
    {"companion-prothero", "Prothero-Robinson problem: error at t = 1", prothero_robinson},
    {"companion-advection", "advection with inflow data: error at t = 1", advection_with_inflow},
    {"companion-wave", "wave with boundary data: error of v at t = 1", wave_with_boundary_data},
    {"companion-heat", "heat equation with a mass matrix: error at t = 1", heat_with_mass},
    {"splitting-waves", "amplification on the imaginary axis", imaginary_axis},
    {"splitting-units", "one step on the scalar test equation", unit_values},
    {"airk-conditions", "order and stability conditions", airk_conditions},
    {"airk-systems", "systems of two equations: errors", airk_small_systems},
    {"airk-heat", "direction-split heat equation: relative error at t = 1/2", airk_heat},
    {"scm-schnakenberg", "Schnakenberg patterns: error of u at t = 1/2", schnakenberg},
    {"imex-coefficients", "coefficients for delta = 1/2", imex_coefficients},
    {"imex-parameters", "delta and sigma from bounds, and the scalar threshold", imex_parameters},
    {"imex-diffusion", "variable diffusion: error at t = 5, and the start-up", imex_diffusion},
    {"imex-channel", "channel flow with explicit pressure: the numerical range", imex_channel},
};

void compare(report *out, double expected, double measured, double tolerance, const char *format, ...) {
    char label[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(label, sizeof label, format, arguments);
    va_end(arguments);
    const bool met = fabs(measured - expected) <= tolerance;
    printf("  %-48s %18.11g %18.11g %9.2g  %s\n", label, expected, measured, tolerance, met ? "ok" : "MISS");
    out->checked++;
    out->missed += !met;
}

double companion_tolerance(double expected) {
    return 1e-3 * expected + 1e-13;
}

double splitting_tolerance(double expected) {
    return 5e-3 * expected + 1e-12;
}

double worst(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

pdw_splitting method_named(const char *name, double delta) {
    pdw_error error;
    pdw_scheme scheme;
    MUST(pdw_scheme_find(name, &scheme, &error));
    return pdw_splitting_of(&scheme, delta);
}

const char *imex_name(int order) {
    static const char *const names[] = {"imex1", "imex2", "imex3", "imex4", "imex5"};
    return names[order - 1];
}

void run_linear(const pdw_system *system, pdw_stepping stepping, double end, double *x, double *v) {
    pdw_error error;
    INTEGRATOR(integrator);
    MUST(pdw_integrator_create(system, &stepping, &integrator, &error));
    MUST(pdw_integrator_start(integrator, 0, x, v, &error));
    MUST(pdw_integrator_evaluate(integrator, end, x, v, &error));
}

void run_split(const pdw_split_system *system, pdw_stepping stepping, double end, double *u) {
    pdw_error error;
    INTEGRATOR(integrator);
    MUST(pdw_integrator_create_split(system, &stepping, &integrator, &error));
    MUST(pdw_integrator_start(integrator, 0, u, NULL, &error));
    MUST(pdw_integrator_evaluate(integrator, end, u, NULL, &error));
}

int main(int count, char **arguments) {
    report out = {.quick = count > 1 && strcmp(arguments[1], "--quick") == 0};
    const char *prefix = count > 1 + out.quick ? arguments[1 + out.quick] : "";
    for (int k = 0; k < COUNT(tables); k++)
        if (strncmp(tables[k].name, prefix, strlen(prefix)) == 0) {
            printf("\n%s: %s\n  %-48s %18s %18s %9s\n", tables[k].name, tables[k].title, "", "expected",
                   "measured", "tolerance");
            tables[k].run(&out);
        }
    printf("\n%d values checked, %d missed\n", out.checked, out.missed);
    return out.missed > 0 || out.checked == 0;
}
