/* Shots and receivers placed on a space: the right-hand sides F(t) of space.h, and the functionals that give
 * the traces. Any number of surveys may share a space, and the steppers that were factored on it. */
#ifndef PDW_ACOUSTICS_SURVEY_H
#define PDW_ACOUSTICS_SURVEY_H

#include "acoustics/space.h"
#include "problem/shot.h"

typedef enum {
    PDW_SIGNAL_FORCE,      /* F gains weight g(t) */
    PDW_SIGNAL_INTEGRATED, /* F gains weight N, where N' = g is part of the state */
    PDW_SIGNAL_VALUE       /* U = g(t) at fixed nodes; their weights are 1, one entry to a node and shot */
} pdw_signal_kind;

/* What a signal comes from, the same on all ranks. A shot's signals are in this order. */
typedef struct {
    int drive;   /* counts through the shot's sources, its walls, v(0), and the plane wave's two ways in */
    int product; /* of a formula that is a sum of them */
    int item,
        point; /* of one that varies in space: the whole mesh's element or face, and the point of that */
} pdw_signal_origin;

/* g(t) = function(x, y, t - delay). */
typedef struct {
    pdw_signal_kind kind;
    int shot;
    pdw_function function;
    const double *shapes; /* if not NULL, numbers that stand for the shapes of the function's products */
    double x, y, delay;
    double integral;          /* N at t = 0 */
    bool is_initial_velocity; /* the constant force that stands for v(0) */
    pdw_signal_origin origin;
    bool is_in_run_time; /* a force that warped leapfrog is to take as it is */
} pdw_signal;

typedef struct {
    pdw_pool pool; /* owns the survey and its arrays */
    const pdw_space *space;
    int shot_count, probe_count;
    const pdw_shot *shots; /* copies of those given, in which each plane wave has its origin and its medium */
    const pdw_probe *probes; /* borrowed */

    int signal_count;
    pdw_signal *signals;  /* in the order of the shots */
    pdw_entries loads;    /* row: signal. Forces on fixed nodes are left out. */
    pdw_entries readings; /* row: probe; they act on U for PDW_PROBE_U, else on P */
    double *probe_offset; /* [shot][probe]: the part that v(0) gives */
    /* What v(0) adds to the energy: a functional of P, whose row is the shot, and a constant for each shot.
     */
    pdw_entries energy_slope;
    double *energy_offset;
    const double **initial_v; /* [shot]: NULL if it is 0, else as the nodes see it, [element][2][size] */
    /* The largest share of a source's shape that lies in the layers, and so is lost; and whose it is. */
    double lost_share;
    const pdw_source *lost_source;
} pdw_survey;

/* Collective. Bad input if a point is outside the mesh, or a plane wave has no way in. All that it is given
 * must outlive it. */
pdw_status pdw_survey_create(const pdw_space *space, int shot_count, const pdw_shot *shots, int probe_count,
                             const pdw_probe *probes, pdw_warnings *warnings, pdw_survey **created,
                             pdw_error *error);
void pdw_survey_destroy(pdw_survey **survey);

/* A view with only `count` of the shots, for a marcher. Its own arrays are the pool's. The first of its
 * signals is *first_signal of the survey. */
pdw_status pdw_survey_select_shots(const pdw_survey *survey, int first, int count, pdw_pool *pool,
                                   const pdw_survey **view, int *first_signal, pdw_error *error);

/* Collective: the place of each signal among those of the whole space, and the number of those. */
pdw_status pdw_survey_place_signals(const pdw_survey *survey, size_t *places, size_t *total,
                                    pdw_error *error);

/* Sets U of a zeroed state from the shot's initial field, but for the fixed nodes. */
pdw_status pdw_survey_initial_state(const pdw_survey *survey, int shot, double *state, pdw_error *error);

/* Warns if more than that share of an incident wave's peak has passed into the domain before the run. */
void pdw_survey_check_arrivals(const pdw_survey *survey, double end, double share, pdw_warnings *warnings);

/* Warns if more than that share of a source is cut off at the layers. */
void pdw_survey_check_shapes(const pdw_survey *survey, double share, pdw_warnings *warnings);

/* Warns if reading a Dirichlet value at the nodes misses more than that share of it. */
pdw_status pdw_survey_check_wall_values(const pdw_survey *survey, double share, pdw_warnings *warnings,
                                        pdw_error *error);

/* The least path of a plane wave to a physical element. */
double pdw_plane_wave_first_path(const pdw_plane_wave *wave, const pdw_mesh *mesh);

/* g(t), or an error that says where it is not finite. */
pdw_status pdw_signal_at(const pdw_signal *signal, double t, double *value, pdw_error *error);

#endif
