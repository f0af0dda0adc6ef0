/* What waves travel through and meet. The equations are
 *
 *     compressibility du/dt - div v = s        (1/mu) dv/dt - grad u = 0
 *
 * For a fluid u is pressure, -v is particle velocity, compressibility = 1/(density speed^2) and mu =
 * 1/density. Decks and docs write rho for the compressibility. */
#ifndef PDW_PROBLEM_MEDIUM_H
#define PDW_PROBLEM_MEDIUM_H

#include "base/function.h"

#include <math.h>

/* A wave loses decibels (f / frequency)^power per unit of length; or the decibels in each wavelength. */
typedef struct {
    bool is_given, per_wavelength;
    double frequency, power; /* both 1 if it is per wavelength */
} pdw_absorption;

/* Functions of x and y. Numbers and grids are known to be positive and finite; whoever evaluates an
 * expression must check it. */
typedef struct {
    const char *group; /* a name or number as typed, or "default" */
    bool as_fluid;     /* density and speed are set, and compressibility and mu are not; or the reverse */
    pdw_function compressibility, mu, density, speed;
    pdw_function quality; /* Q, or the decibels of an absorption; the constant 0 means no loss */
    pdw_absorption absorption;
    const char *place;
} pdw_material;

static inline bool pdw_material_attenuates(const pdw_material *material) {
    return !pdw_function_is_zero(&material->quality);
}

/* Q, from the value of `quality` and the speed there. An absorption has pi over the nepers in a wavelength at
 * its frequency. */
static inline double pdw_material_quality(const pdw_material *material, double value, double speed) {
    const pdw_absorption *law = &material->absorption;
    return !law->is_given ? value
                          : M_PI * 20 / (M_LN10 * value) * (law->per_wavelength ? 1 : law->frequency / speed);
}

/* The compressibility and mu, from the values of the two properties that are set. Values that are not
 * positive and finite are left for the space to report, and count as 1 here. */
static inline void pdw_material_from(const pdw_material *material, double first, double second,
                                     double values[2]) {
    const bool is_valid = first > 0 && second > 0 && isfinite(first + second);
    values[0] = !is_valid ? 1 : material->as_fluid ? 1 / (first * second * second) : first;
    values[1] = !is_valid ? 1 : material->as_fluid ? 1 / first : second;
}

static inline void pdw_material_at(const pdw_material *material, const double at[2], double values[2]) {
    const bool is_fluid = material->as_fluid;
    pdw_material_from(
        material,
        pdw_function_at(is_fluid ? &material->density : &material->compressibility, at[0], at[1], 0),
        pdw_function_at(is_fluid ? &material->speed : &material->mu, at[0], at[1], 0), values);
}

enum { PDW_PROPERTY_COUNT = 5 };

/* The five functions above, in their order. */
static inline const pdw_function *pdw_material_property(const pdw_material *material, int k) {
    return (const pdw_function *[]){&material->compressibility, &material->mu, &material->density,
                                    &material->speed, &material->quality}[k];
}

static inline bool pdw_material_varies(const pdw_material *material) {
    bool varies = false;
    for (int k = 0; k < PDW_PROPERTY_COUNT; k++)
        varies |= pdw_material_property(material, k)->varies_in_space;
    return varies;
}

static inline bool pdw_material_quality_varies(const pdw_material *material) {
    const bool follows_speed = material->absorption.is_given && !material->absorption.per_wavelength;
    return material->quality.varies_in_space ||
           (follows_speed && (material->speed.varies_in_space || material->compressibility.varies_in_space ||
                              material->mu.varies_in_space));
}

/* Where the loss is to hold and where the speed is the given one, in cycles per unit of time. */
typedef struct {
    double low, high, reference;
    int mechanisms; /* 0: the fewest that hold Q within 1%, and an absorption within 2% */
} pdw_band;

/* The value g belongs to each shot. */
typedef enum {
    PDW_WALL_NEUMANN,   /* mu du/dn = g */
    PDW_WALL_FLUX,      /* v.n = g */
    PDW_WALL_DIRICHLET, /* u = g */
    PDW_WALL_ABSORBING, /* v.n + Z u = (1 - d.n) Z u_inc + g, Z = sqrt(compressibility mu) */
    PDW_WALL_IMPEDANCE, /* v.n + u / impedance = g */
    PDW_WALL_PERIODIC   /* joined to another side, so that no face has it; a pair is listed once */
} pdw_wall_kind;

typedef struct {
    pdw_wall_kind kind;
    pdw_function impedance; /* of x and y: pressure over normal velocity */
    const char *group;      /* a name or number as typed, or "default" */
    const char *with;       /* the other side of a periodic pair */
    const char *place;
} pdw_wall;

#endif
