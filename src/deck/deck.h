/* A deck, read and checked: a plain description of a problem and of the outputs wanted. docs/deck.md gives
 * the keys. The deck owns all that it points to.
 *
 * A `place` reads "deck.yaml:12" (or "--set time.end"), to be put before a message about its item.
 * An optional number that was left out is 0, and an optional pointer is NULL, unless a comment says
 * otherwise. Points have y = 0 in 1D. Paths are ready to open. Names are UTF-8. */
#ifndef PDW_DECK_DECK_H
#define PDW_DECK_DECK_H

#include "base/function.h"
#include "base/pool.h"
#include "base/warnings.h"

#include <stdint.h>

/* Mesh */

typedef enum { PDW_DECK_MESH_FILE, PDW_DECK_MESH_INTERVAL, PDW_DECK_MESH_BOX } pdw_deck_mesh_kind;

typedef struct {
    bool corners; /* every re-entrant corner, instead of the vertex nearest to `at` */
    double at[2];
    int levels;   /* optional */
    double ratio; /* optional; above 1 */
    const char *place;
} pdw_deck_refinement;

typedef struct {
    pdw_deck_mesh_kind kind;
    const char *file;
    double from[2], to[2]; /* from < to */
    int cells[2];          /* optional; cells[1] is 0 for an interval */
    int order;             /* 8 unless order_given */
    bool order_given;
    int refinement_count;
    pdw_deck_refinement *refinements;
    const char *place;
} pdw_deck_mesh;

typedef struct {
    bool enabled;
    int side_count; /* 0: all sides */
    const char **sides;
    double thickness, strength; /* optional */
    int layers;                 /* optional */
    const char *place;
} pdw_deck_pml;

/* Materials */

/* Where a property's samples lie. Beyond them, its function takes the nearest value. */
typedef struct {
    const char *file;
    int count[2]; /* samples along x and y; count[1] is 1 for a profile in x, which holds for all y */
    double low[2], high[2]; /* the extent; infinite along an axis with one sample */
    double spacing[2];      /* positive; infinite along an axis with one sample */
    double minimum, maximum;
    /* The finest significant variation: sampling the grid this far apart, and interpolating linearly, misses
     * 1% of its values in the root mean square. At least the spacing; infinite if no distance misses so much.
     */
    double detail;
} pdw_deck_grid;

/* Numbers and grids are known to be positive and finite. Whoever evaluates an expression must check it. */
typedef struct {
    pdw_function function;     /* of x and y */
    const pdw_deck_grid *grid; /* NULL unless it comes from one */
} pdw_deck_property;

typedef struct {
    const char *group; /* a name or number as typed, or "default" */
    bool physical;     /* density and speed are set, and rho and mu are not; or the reverse */
    pdw_deck_property rho, mu, density, speed;
    bool attenuates; /* q is set */
    pdw_deck_property q;
    const char *place;
} pdw_deck_material;

typedef struct {
    double band[2], reference; /* optional frequencies, in cycles per unit of time */
    int mechanisms;            /* optional */
    const char *place;         /* NULL without the key */
} pdw_deck_attenuation;

/* Boundaries */

typedef enum {
    PDW_DECK_DIRICHLET,
    PDW_DECK_NEUMANN,
    PDW_DECK_FLUX,
    PDW_DECK_ABSORBING,
    PDW_DECK_IMPEDANCE,
    PDW_DECK_PERIODIC
} pdw_deck_boundary_type;

/* Its value belongs to each shot. A periodic pair is listed once, whichever sides the deck names. */
typedef struct {
    const char *group; /* a name or number as typed, or "default" */
    pdw_deck_boundary_type type;
    pdw_function impedance; /* of x and y: pressure over normal velocity */
    const char *with;       /* the other side of a periodic pair */
    const char *place;
} pdw_deck_boundary;

/* What drives the field */

typedef struct {
    pdw_function function; /* of t */
    double frequency;      /* nominal, in cycles per unit of time; 0 for an expression or a table */
} pdw_deck_wavelet;

typedef enum { PDW_DECK_SOURCE_POINT, PDW_DECK_SOURCE_SHAPED, PDW_DECK_SOURCE_GENERAL } pdw_deck_source_kind;

typedef struct {
    pdw_deck_source_kind kind;
    double at[2];             /* point */
    pdw_function shape;       /* shaped: of x and y */
    pdw_deck_wavelet wavelet; /* point and shaped */
    pdw_function value;       /* general: of x, y and t */
    const char *name;         /* for messages, such as "sources.0" */
    const char *place;
} pdw_deck_source;

typedef struct {
    double direction[2]; /* of length 1 */
    bool origin_given;
    double origin[2];
    pdw_deck_wavelet wavelet;
    const char *place;
} pdw_deck_incident;

/* Complete in itself: it includes all that the deck gives to every shot. */
typedef struct {
    const char *name; /* unique in any letter case, and safe as a file name and in a table */
    int source_count;
    const pdw_deck_source *sources;
    const pdw_function *boundary_values; /* of x, y and t: one for each of the deck's boundaries */
    const pdw_deck_incident *incident;   /* optional */
    pdw_function initial_u, initial_v[2];
    bool has_exact;
    pdw_function exact;
    const char *place;
} pdw_deck_shot;

/* A user's own linear system, in Matrix Market files */

typedef struct {
    const char *vector;
    pdw_deck_wavelet wavelet;
    const char *place;
} pdw_deck_forcing;

typedef struct {
    int order;                  /* 1: M x' + K x = F; 2: M x'' + C x' + K x = F */
    const char *stiffness;      /* K */
    const char *mass, *damping; /* optional: M is then the identity, and C is zero */
    int forcing_count;
    pdw_deck_forcing *forcings;
    const char *initial_x, *initial_velocity; /* optional */
    const char *place;
} pdw_deck_system;

/* Time, receivers and outputs */

/* Exactly one of steps, dt and tolerance is positive. */
typedef struct {
    double end;
    const char *scheme; /* optional; folded to lower-case ASCII, and not checked */
    long steps;
    double dt, tolerance;
    bool tolerance_given; /* false when the tolerance is the default, 1e-4 */
    bool gauss_nodes;     /* source_nodes: gauss */
    double until_decayed; /* optional; below 1: the run may end when the energy is this part of its peak */
    const char *place, *scheme_place, *step_place; /* never NULL */
} pdw_deck_time;

typedef struct {
    const char *name; /* unique, never "t", and safe as a file name and in a table */
    double at[2];
    int index;     /* instead of `at`, for a system: the unknown, counted from 1 */
    bool velocity; /* the names NAME_vx and NAME_vy are then free for its columns */
    const char *place;
} pdw_deck_receiver;

typedef struct {
    double sample;          /* optional */
    double snapshot_every;  /* optional */
    int snapshot_count;     /* of snapshot_times */
    double *snapshot_times; /* ascending, distinct, from 0 to time.end */
    bool pictures;
    bool scattered; /* field: scattered */
    bool npy, segy;
    int frequency_count;
    double *frequencies; /* positive and distinct, in the deck's order */
    bool far_field;
    int far_field_angles; /* 360 if unsaid */
    bool peak_map, rms_map;
    bool animation;
    int animation_frames;      /* optional */
    bool checkpoint;           /* true if unsaid */
    double checkpoint_seconds; /* optional; never with checkpoint_steps */
    long checkpoint_steps;     /* optional */
    const char *place;         /* never NULL */
} pdw_deck_output;

typedef struct pdw_deck {
    pdw_pool pool;
    const char *path;

    /* 1 or 2, as the deck's points and expressions imply; 0 if none does. It must be the mesh file's too. */
    int dimension;
    const char *dimension_place; /* of the first item that implies it */

    const pdw_deck_system *system; /* optional; with it there is no mesh, material or boundary */
    pdw_deck_mesh mesh;
    pdw_deck_pml pml;
    int material_count; /* a deck without `materials` has "default", with rho = mu = 1 */
    pdw_deck_material *materials;
    pdw_deck_attenuation attenuation;
    int boundary_count;
    pdw_deck_boundary *boundaries;

    bool has_shots; /* the deck has the key `shots` */
    int shot_count; /* at least 1 */
    pdw_deck_shot *shots;

    pdw_deck_time time;
    const char *solver, *solver_place; /* "auto", "supernodal", "mumps", "cholmod" or "umfpack" */
    int receiver_count;
    pdw_deck_receiver *receivers;
    pdw_deck_output output;

    /* Of the problem and its outputs, with the contents of the files that it names. It leaves out time.end,
     * time.steps, output.checkpoint, the solver, and how the deck is written. */
    uint64_t fingerprint;

    struct pdw_expressions *expressions; /* private */
} pdw_deck;

/* Reads the deck at `path`, after applying each override, "KEY.PATH=YAML". `warnings` may be NULL. */
pdw_status pdw_deck_read(const char *path, int override_count, const char *const *overrides,
                         pdw_warnings *warnings, pdw_deck **deck, pdw_error *error);

/* The same for a deck in memory. `path` names it in messages, and gives the folder of the files it names. */
pdw_status pdw_deck_parse(const char *path, const char *bytes, size_t size, int override_count,
                          const char *const *overrides, pdw_warnings *warnings, pdw_deck **out,
                          pdw_error *error);

void pdw_deck_destroy(pdw_deck **deck);

#endif
