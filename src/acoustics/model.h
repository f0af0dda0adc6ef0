/* An acoustic problem on a mesh:
 *
 *     rho du/dt - div v = s        (1/mu) dv/dt - grad u = 0
 *
 * For a fluid u is pressure, -v is particle velocity, rho = 1/(density speed^2) and mu = 1/density. Every
 * pointer here is borrowed, and must outlive the space that is built from the model. */
#ifndef PDW_ACOUSTICS_MODEL_H
#define PDW_ACOUSTICS_MODEL_H

#include "base/function.h"
#include "mesh/mesh.h"

typedef struct {
    bool as_fluid; /* given by density and speed, not by rho and mu */
    pdw_function rho, mu, density, speed;
    pdw_function quality; /* Q; the constant 0 means no loss */
} pdw_medium;

typedef enum {
    PDW_WALL_NEUMANN,   /* mu du/dn = g */
    PDW_WALL_FLUX,      /* v.n = g */
    PDW_WALL_DIRICHLET, /* u = g */
    PDW_WALL_ABSORBING, /* v.n + Z u = (1 - d.n) Z u_inc + g, Z = sqrt(rho mu) */
    PDW_WALL_IMPEDANCE  /* v.n + u / impedance = g */
} pdw_wall_kind;

typedef struct {
    pdw_wall_kind kind;
    pdw_function impedance;
} pdw_wall;

/* s = wavelet(t) delta(x - where) if where.element >= 0, else shape(x, y) wavelet(x, y, t). */
typedef struct {
    pdw_location where;
    pdw_function shape, wavelet;
} pdw_source;

/* u_inc = wavelet(t - direction.(x - origin) / c), c being the speed where it enters. */
typedef struct {
    double direction[2], origin[2];
    pdw_function wavelet;
} pdw_plane_wave;

static inline double pdw_plane_wave_path(const pdw_plane_wave *wave, double x, double y) {
    return wave->direction[0] * (x - wave->origin[0]) + wave->direction[1] * (y - wave->origin[1]);
}

/* The least such path to a physical element. */
double pdw_plane_wave_first_path(const pdw_plane_wave *wave, const pdw_mesh *mesh);

/* One right-hand side. */
typedef struct {
    int source_count;
    const pdw_source *sources;
    const pdw_function *wall_data;  /* g of each wall; NULL if all are 0 */
    const pdw_plane_wave *incident; /* may be NULL */
    pdw_function initial_u, initial_v[2];
} pdw_shot;

static inline bool pdw_shot_has_initial_field(const pdw_shot *shot) {
    return !pdw_function_is_zero(&shot->initial_u) || !pdw_function_is_zero(&shot->initial_v[0]) ||
           !pdw_function_is_zero(&shot->initial_v[1]);
}

typedef enum { PDW_PROBE_U, PDW_PROBE_VX, PDW_PROBE_VY } pdw_probe_kind;

typedef struct {
    pdw_location where;
    pdw_probe_kind kind;
} pdw_probe;

/* The mesh's layers: an undamped `gap` (one element, needed to let a plane wave in, or 0), then `thickness`
 * of PML. */
typedef struct {
    double gap, thickness, strength;
} pdw_layers;

/* Where Q is to hold and where the speed is the given one, in cycles per unit time. */
typedef struct {
    double low, high, reference;
    int mechanisms; /* 0: the fewest that hold Q within 1% */
} pdw_band;

typedef struct {
    const pdw_mesh *mesh;
    int order;
    const pdw_medium *media;
    const int *medium_of_label; /* [mesh->label_count] */
    int wall_count;
    const pdw_wall *walls;
    const int
        *wall_of_face; /* [mesh->face_count]; -1 for a line that is no wall, and for the end of a layer */
    pdw_layers layers;
    pdw_band band;
    int shot_count, probe_count;
    const pdw_shot *shots;
    const pdw_probe *probes;
} pdw_model;

#endif
