/* A problem, as plain data: geometry, media, walls, shots, receivers and the results wanted. It is checked,
 * and owns all that it points to. docs/deck.md gives the keys that it is read from.
 *
 * A `place` reads "deck.yaml:12" (or "--set time.end"), to be put before a message about its item.
 * An optional number that was left out is 0, and an optional pointer is NULL, unless a comment says
 * otherwise. Points have y = 0 in 1D. Names are UTF-8. */
#ifndef PDW_PROBLEM_PROBLEM_H
#define PDW_PROBLEM_PROBLEM_H

#include "mesh/mesh.h"
#include "problem/grid.h"
#include "problem/medium.h"
#include "problem/shot.h"
#include "system/files.h"

#include <stdint.h>

typedef enum { PDW_MESH_FILE, PDW_MESH_INTERVAL, PDW_MESH_BOX } pdw_mesh_kind;

typedef struct {
    bool corners; /* every re-entrant corner, instead of the vertex nearest to `at` */
    double at[2];
    int levels;   /* optional */
    double ratio; /* optional; above 1 */
    const char *place;
} pdw_refinement;

typedef struct pdw_mesh_request {
    pdw_mesh_kind kind;
    const char *file;
    bool allows_commands; /* the file may run shell commands */
    bool axisymmetric;    /* x is the radius, and y runs along the axis */
    /* Gives the file's mesh, curved to that degree if the file leaves it open. */
    pdw_status (*load)(const struct pdw_mesh_request *request, int degree, pdw_warnings *warnings,
                       pdw_mesh **mesh, pdw_error *error);
    double from[2], to[2]; /* from < to */
    int cells[2];          /* optional; cells[1] is 0 for an interval */
    int order;             /* 8 unless order_given */
    bool order_given;
    int shape_count; /* only in a box without `cells` */
    struct pdw_shape *shapes;
    int refinement_count;
    pdw_refinement *refinements;
    const char *place;
} pdw_mesh_request;

typedef struct {
    bool enabled;
    int side_count; /* 0: all sides */
    const char **sides;
    double thickness, strength; /* optional */
    int layers;                 /* optional */
    const char *place;
} pdw_pml_request;

/* Exactly one of steps, dt and tolerance is positive. */
typedef struct {
    double end;
    const char *scheme; /* optional; folded to lower-case ASCII, and not checked */
    long steps;
    double dt, tolerance;
    bool tolerance_given; /* false when the tolerance is the default, 1e-4 */
    bool gauss_nodes;     /* source_nodes: gauss */
    double until_decayed; /* optional; below 1: the run may end when the energy is this part of its peak */
    /* Optional: all drives are tones of this frequency, and have always been. `end` is then one period. */
    double steady;
    double
        dwell; /* optional: how long a solve has found those waves to stay, which the plan must allow for */
    const char *place, *scheme_place, *step_place; /* never NULL */
} pdw_time_request;

/* Spectra at the receivers alone. A transmission loss is relative to one of the two references. */
typedef struct {
    int count;                    /* 0 if none is wanted */
    double *frequencies;          /* positive, distinct and ascending */
    double reference;             /* optional */
    const pdw_receiver *receiver; /* optional */
    const char *place;
} pdw_spectrum_request;

static inline bool pdw_spectrum_has_reference(const pdw_spectrum_request *request) {
    return request->reference > 0 || request->receiver;
}

/* A regular grid. It has at most one of a spacing and a size. */
typedef struct {
    bool has_corners; /* else it covers the mesh */
    double from[2], to[2];
    double spacing[2]; /* optional */
    int size[2];       /* optional */
    const char *place; /* NULL if none is wanted */
} pdw_grid_request;

typedef struct {
    double sample;          /* optional */
    double snapshot_every;  /* optional */
    double *snapshot_times; /* ascending, distinct, from 0 to time.end */
    double gain;            /* of gathers, as a power of t; negative if unsaid */
    double decibel_range;   /* optional: of the pictures in dB */
    pdw_grid_request grid;
    bool pictures;
    bool scattered; /* field: scattered */
    bool npy, segy, wav;
    bool undivided; /* divide: false */
    bool far_field, peak_map, rms_map, animation;
    bool checkpoint;   /* true if unsaid */
    bool omits_energy; /* energy: false */
    int snapshot_count, frequency_count;
    double *frequencies; /* positive and distinct, in the deck's order */
    double start;        /* optional; before time.end: of the maps, and of steady amplitudes */
    pdw_spectrum_request spectrum;
    int far_field_angles;      /* 360 if unsaid */
    int animation_frames;      /* optional */
    double checkpoint_seconds; /* optional; never with checkpoint_steps */
    long checkpoint_steps;     /* optional */
    const char *place;         /* never NULL */
} pdw_output_request;

/* Whether these outputs read whole fields while the run goes on. */
static inline bool pdw_output_watches_fields(const pdw_output_request *output) {
    return output->snapshot_every > 0 || output->snapshot_count || output->frequency_count ||
           output->peak_map || output->rms_map || output->animation;
}

/* Whether it writes a field as numbers at all, if only at the end. */
static inline bool pdw_output_wants_fields(const pdw_output_request *output) {
    return pdw_output_watches_fields(output) || output->grid.place;
}

/* With `speeds`, the plan is made for two copies of the materials, in which the default one has those bounds
 * for its speed and a constant for any grid of density. It then does not depend on the grids' values. */
typedef struct {
    pdw_material *slowest, *fastest; /* optional; [material_count] */
    double memory;                   /* optional: the bytes for a gradient's forward field */
    const char *place;
} pdw_inversion_request;

struct pdw_problem {
    pdw_pool pool;
    const char *path; /* names it in messages */
    const pdw_problem
        *base; /* optional: all but its shots, receivers and outputs is borrowed from this one */

    /* 1 or 2, as its points and expressions imply; 0 if none does. It must be the mesh file's too. */
    int dimension;
    const char *dimension_place; /* of the first item that implies it */

    const pdw_system_files *system; /* optional; with it there is no mesh, material or wall */
    pdw_stored_system *matrices;    /* owned: what those files hold */
    pdw_mesh_request mesh;
    pdw_pml_request pml;
    int material_count; /* a deck without `materials` has "default", with a speed and an impedance of 1 */
    pdw_material *materials;
    pdw_band attenuation; /* all optional */
    int wall_count;
    pdw_wall *walls; /* one more, like any wall_data: the last is rigid, for faces that none names */
    const pdw_function *wall_data; /* of the shots that give none of their own */

    bool has_shots; /* the deck has the key `shots` */
    int shot_count; /* at least 1 */
    pdw_shot *shots;
    int receiver_count, probe_count;
    pdw_receiver *receivers;
    pdw_probe *probes; /* each receiver's u, then its velocity if it asks */

    /* Of the whole error. It is time.tolerance unless the step is given, and then 0 unless it is given too.
     */
    double tolerance;
    const char *verify_place; /* of `verify: true`; optional */
    pdw_time_request time;
    const char *solver, *solver_place; /* "auto", "supernodal", "mumps", "cholmod" or "umfpack" */
    pdw_output_request output;
    pdw_inversion_request inversion;

    /* Of the problem and its outputs, with the contents of the files that it names. It leaves out a system,
     * which has no checkpoints, and time.end, time.steps, output.checkpoint, verify, the solver, and how the
     * deck is written. */
    uint64_t fingerprint;

    pdw_progress_function *progress; /* optional */
    void *progress_context;

    const pdw_warnings *warnings;        /* of reading it, if pdw_problem_create did */
    struct pdw_expressions *expressions; /* owned: the constants, and the functions that are formulas */
};

#endif
