#include "schemes/scheme.h"

#include "base/text.h"
#include "schemes/coefficients/recipe.h"
#include "schemes/fit.h"

#include <stdio.h>
#include <string.h>

#define SDIRK2_GAMMA 0.292893218813452476 /* 1 - 1 / sqrt(2) */
#define SDIRK3_GAMMA 0.788675134594812882 /* (3 + sqrt(3)) / 6 */

#define LINEAR_SDIRK(s, l, ...)                                                                              \
    {                                                                                                        \
        "ls" #s "-" #l, PDW_LINEAR_SDIRK, {                                                                  \
            (s) + 1, (s) + (l), (s) + (l), __VA_ARGS__                                                       \
        }                                                                                                    \
    }
#define SDIRK2 2, 1, 2, SDIRK2_GAMMA
#define SDIRK3 3, 2, 2, SDIRK3_GAMMA
#define RADAU_IA 3, 1, 2
#define RK4 4, 4, 0
#define NODES(...) .nodes = {__VA_ARGS__}, .node_count = sizeof((double[]){__VA_ARGS__}) / sizeof(double)

static const struct {
    const char *name;
    pdw_family family;
    pdw_recipe recipe;
} named[] = {
    /* Barucq, Durufle and N'Diaye (2017). For l = 0, gamma is the root that gives order s + 1. */
    LINEAR_SDIRK(1, 0, .gamma = 0.5),
    LINEAR_SDIRK(2, 0, .gamma = SDIRK3_GAMMA),
    LINEAR_SDIRK(3, 0, .gamma = 1.068579021301628806),
    LINEAR_SDIRK(5, 0, .gamma = 0.473268391258295324),
    LINEAR_SDIRK(3, 1, .gamma = 0.394337567297407),
    LINEAR_SDIRK(5, 1, .gamma = 0.284064638011799),
    LINEAR_SDIRK(7, 1, .gamma = 0.217049743094304),
    LINEAR_SDIRK(5, 2, .gamma = 0.204071, .alpha = {1.9839430662e-4}),
    LINEAR_SDIRK(7, 2, .gamma = 0.16689, .alpha = {2.9259251764e-6}),
    /* The published pair (0.141940, 2.2982637210e-8) has R(infinity) = 1.00047; this one is A-stable. */
    LINEAR_SDIRK(9, 2, .gamma = 0.141941, .alpha = {2.2982582734e-8}),
    LINEAR_SDIRK(7, 3, .gamma = 0.136339, .alpha = {2.767416226e-6, -3.464398093e-6}),
    LINEAR_SDIRK(9, 3, .gamma = 0.151706, .alpha = {2.459114959e-8, -4.3140917546e-8}),
    LINEAR_SDIRK(11, 3, .gamma = 0.132572, .alpha = {1.644515143e-10, -2.89891484131e-10}),
    /* Roberts and Sandu (2022). A two-stage method is its own companion, on the nodes of its stages. */
    {"sdirk2", PDW_RUNGE_KUTTA, {SDIRK2, NODES(SDIRK2_GAMMA, 1)}},
    {"sdigark2", PDW_RUNGE_KUTTA, {SDIRK2, NODES(0, 0.5, 1)}},
    {"sdirk3", PDW_RUNGE_KUTTA, {SDIRK3, NODES(1 - SDIRK3_GAMMA, SDIRK3_GAMMA)}},
    {"sdigark3a", PDW_RUNGE_KUTTA, {SDIRK3, NODES(-2, -1, 0, 1)}},
    {"sdigark3b", PDW_RUNGE_KUTTA, {SDIRK3, NODES(-3, -2, -1, 0, 1)}},
    {"radau-ia", PDW_RUNGE_KUTTA, {RADAU_IA, NODES(0, 2.0 / 3)}},
    {"gark-radau-ia", PDW_RUNGE_KUTTA, {RADAU_IA, NODES(-3, -2, -1, 0, 1)}},
    {"leapfrog", PDW_EXPLICIT, {2, 1, 0, NODES(0, 1)}},
    {"leapfrog-warped", PDW_EXPLICIT, {2, 1, 0, NODES(0, 1)}},
    {"rk4", PDW_EXPLICIT, {RK4, NODES(0, 0.5, 1)}},
    {"gark4", PDW_EXPLICIT, {RK4, NODES(-3, -2, -1, 0, 1)}},
};

/* Solves and factorizations are those of a problem with two implicit parts, or one if it takes no more. */
static const struct {
    const char *name;
    int order, solves, factorizations;
} splitting[] = {
    {"airk-l", 3, 6, 2}, {"airk-l4", 3, 6, 2}, {"airk-a", 3, 6, 2}, {"scm-a1", 2, 4, 2},
    {"scm-a2", 2, 4, 2}, {"scm-b1", 2, 2, 1},  {"scm-b2", 2, 2, 1}, {"imex1", 1, 1, 1},
    {"imex2", 2, 1, 1},  {"imex3", 3, 1, 1},   {"imex4", 4, 1, 1},  {"imex5", 5, 1, 1},
};

enum {
    PADE_COUNT = PDW_MAX_DEGREE,
    NAMED_COUNT = sizeof named / sizeof *named,
    SCHEME_COUNT = PADE_COUNT + NAMED_COUNT + PDW_FIT_PAIRS + sizeof splitting / sizeof *splitting
};

static pdw_scheme pade_scheme(int m) {
    pdw_scheme scheme = {.family = PDW_PADE,
                         .order = 2 * m,
                         .degree = m,
                         .solves = (m + 1) / 2,
                         .real_poles = m % 2,
                         .complex_poles = m / 2};
    snprintf(scheme.name, sizeof scheme.name, "pade%d", 2 * m);
    return scheme;
}

static pdw_scheme fitted_scheme(int pairs) {
    pdw_scheme scheme = pade_scheme(2 * pairs);
    scheme.family = PDW_FITTED;
    snprintf(scheme.name, sizeof scheme.name, "pade%d-fitted", 4 * pairs);
    return scheme;
}

static pdw_scheme named_scheme(int variant) {
    const pdw_recipe *recipe = &named[variant].recipe;
    pdw_scheme scheme = {.family = named[variant].family,
                         .order = recipe->order,
                         .degree = recipe->degree,
                         .variant = variant};
    snprintf(scheme.name, sizeof scheme.name, "%s", named[variant].name);
    if (scheme.family == PDW_EXPLICIT) {
        scheme.degree = recipe->numerator_degree;
    } else if (recipe->gamma > 0) {
        scheme.solves = recipe->degree;
        scheme.real_poles = 1;
    } else {
        scheme.solves = scheme.complex_poles = 1;
    }
    return scheme;
}

static pdw_scheme splitting_scheme(int variant) {
    pdw_scheme scheme = {.family = PDW_SPLITTING,
                         .order = splitting[variant].order,
                         .degree = splitting[variant].solves,
                         .solves = splitting[variant].solves,
                         .real_poles = splitting[variant].factorizations,
                         .variant = variant};
    snprintf(scheme.name, sizeof scheme.name, "%s", splitting[variant].name);
    return scheme;
}

int pdw_scheme_count(void) {
    return SCHEME_COUNT;
}

pdw_scheme pdw_scheme_at(int index) {
    if (index < PADE_COUNT)
        return pade_scheme(index + 1);
    index -= PADE_COUNT;
    if (index < NAMED_COUNT)
        return named_scheme(index);
    index -= NAMED_COUNT;
    return index < PDW_FIT_PAIRS ? fitted_scheme(index + 1) : splitting_scheme(index - PDW_FIT_PAIRS);
}

pdw_status pdw_scheme_find(const char *name, pdw_scheme *scheme, pdw_error *error) {
    pdw_scheme all[SCHEME_COUNT];
    const char *names[SCHEME_COUNT];
    for (int i = 0; i < SCHEME_COUNT; i++) {
        all[i] = pdw_scheme_at(i);
        names[i] = all[i].name;
        if (strcmp(name, names[i]) == 0) {
            *scheme = all[i];
            return PDW_OK;
        }
    }
    const bool pade = strncmp(name, "pade", 4) == 0;
    return PDW_RAISE(
        PDW_BAD_INPUT, "unknown scheme '%.100s'%s; %s", name, pdw_name_hint(name, SCHEME_COUNT, names).text,
        pade ? "Pade schemes have even orders, from pade2 to pade40" : "'padewave schemes' lists them all");
}

pdw_recipe pdw_scheme_recipe(const pdw_scheme *scheme) {
    if (scheme->family != PDW_PADE && scheme->family != PDW_FITTED)
        return named[scheme->variant].recipe;
    return (pdw_recipe){.order = scheme->order, .numerator_degree = scheme->degree, .degree = scheme->degree};
}

pdw_status pdw_scheme_check(const pdw_scheme *scheme, pdw_source_nodes nodes, pdw_error *error) {
    if (scheme->family == PDW_SPLITTING)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is a splitting method: these are methods for diffusion, and amplify undamped "
                         "waves; choose a scheme such as pade10",
                         scheme->name);
    if (nodes == PDW_NODES_GAUSS && scheme->family != PDW_PADE)
        return PDW_RAISE(PDW_BAD_INPUT, "Gauss source nodes are for plain Pade schemes only, not for %s",
                         scheme->name);
    return PDW_OK;
}
