/* What drives the field, and where it is recorded. */
#ifndef PDW_PROBLEM_SHOT_H
#define PDW_PROBLEM_SHOT_H

#include "base/function.h"
#include "problem/aperture.h"

typedef enum {
    PDW_SOURCE_POINT,  /* s = wavelet(t) delta(x - at), or that spread over an aperture about `at` */
    PDW_SOURCE_SHAPED, /* s = shape(x, y) wavelet(t) */
    PDW_SOURCE_GENERAL /* s = wavelet(x, y, t); the shape is 1 */
} pdw_source_kind;

/* What a wavelet gives: the rate of volume, the velocity of a face, or the pressure of the plane wave that
 * such a face sends out. */
typedef enum { PDW_BY_VOLUME, PDW_BY_VELOCITY, PDW_BY_PRESSURE } pdw_drive_kind;

/* One element of a transducer: its drive is gain wavelet(t - delay). */
typedef struct {
    pdw_drive_kind drive;
    double gain, delay;
    double speed; /* optional: what the delays have assumed of the medium here */
} pdw_transducer;

typedef struct {
    pdw_source_kind kind;
    double at[2];
    pdw_aperture aperture;
    const pdw_transducer *element; /* optional, unless there is an aperture */
    pdw_function shape, wavelet;
    const char *name; /* for messages, such as "sources.0" */
    const char *place;
} pdw_source;

/* u_inc = wavelet(t - direction.(x - origin) / c), c being the speed where it enters. */
typedef struct {
    double direction[2]; /* of length 1 */
    double origin[2];
    pdw_function wavelet;
    bool origin_given; /* if not, the origin is where the wave first meets the mesh */
    double end;        /* of the run */
    bool is_steady;    /* the wavelet is a tone that has always sounded, and `end` is its period */
    /* Only in a survey's copy: c and Z where it enters; and any field in strata, which then stands for u_inc.
     */
    double speed, admittance;
    struct pdw_background *background;
    const char *place;
} pdw_plane_wave;

static inline double pdw_plane_wave_path(const pdw_plane_wave *wave, double x, double y) {
    return wave->direction[0] * (x - wave->origin[0]) + wave->direction[1] * (y - wave->origin[1]);
}

/* One right-hand side. It is complete in itself: it includes all that a deck gives to every shot. */
typedef struct {
    int source_count;
    const pdw_source *sources;
    const pdw_function *wall_data;  /* g(x, y, t) of each wall; NULL if all are 0 */
    const pdw_plane_wave *incident; /* may be NULL */
    pdw_function initial_u, initial_v[2];
    bool has_exact;
    pdw_function exact;
    const char *name; /* unique in any letter case, and safe as a file name and in a table */
    const char *place;
} pdw_shot;

static inline bool pdw_shot_has_initial_field(const pdw_shot *shot) {
    return !pdw_function_is_zero(&shot->initial_u) || !pdw_function_is_zero(&shot->initial_v[0]) ||
           !pdw_function_is_zero(&shot->initial_v[1]);
}

typedef struct {
    double at[2];
    pdw_aperture aperture; /* about `at`: it records the mean over this */
    int index;             /* instead of `at`, for a system: the unknown, counted from 1 */
    bool velocity;         /* it records the particle velocity too */
    const char *name;      /* unique, never "t", and safe as a file name and in a table */
    const char *place;
} pdw_receiver;

typedef enum { PDW_PROBE_U, PDW_PROBE_VX, PDW_PROBE_VY } pdw_probe_kind;

/* One quantity at one receiver: a column of the traces. */
typedef struct {
    const pdw_receiver *receiver;
    pdw_probe_kind kind;
    const char *name;
} pdw_probe;

#endif
