/* A deck made concrete: its mesh built, its names bound, what it left open decided, and its space
 * discretized. */
#ifndef PDW_RUN_PROBLEM_H
#define PDW_RUN_PROBLEM_H

#include "acoustics/part.h"
#include "deck/deck.h"
#include "run/accuracy/cost.h"
#include "run/accuracy/drive.h"
#include "run/team.h"
#include "system/files.h"

/* What a deck may leave to the program. A checkpoint stores it, so that a resumed run decides nothing anew.
 */
typedef struct {
    int cells[2];
    int corner_levels;
    int layer_count;
    double layer_thickness, layer_strength;
    pdw_band band;
    double sample;
} pdw_sizing;

typedef struct {
    pdw_pool pool; /* owns the problem, and the arrays of its model */
    const pdw_deck *deck;
    pdw_team team;
    double
        tolerance; /* the deck's; or, if it gives the step, the default, which then only sizes what is open */
    pdw_sizing sizing;
    pdw_survey survey;
    pdw_drive drive;
    pdw_mesh *mesh; /* owned */
    pdw_model model;
    pdw_space *space; /* owned; on ranks it is a part, while the mesh and the model above are whole */
    pdw_workload workload;
    pdw_stored_system *system; /* owned; a deck with `system` has this, and no mesh or space */

    /* The columns of the traces, one for each probe: a receiver's u, then its particle velocity if it asks.
     */
    int column_count;
    const char **column_names;
    int *column_receivers;
} pdw_problem;

typedef struct {
    bool allow_geo_commands;
    const pdw_sizing *sizing; /* NULL: decide it from the tolerance */
    pdw_ranks *world;         /* NULL: this process works alone */
    int shot_groups;          /* 0 means 1 */
} pdw_problem_options;

/* The deck must outlive the problem. */
pdw_status pdw_problem_create(const pdw_deck *deck, const pdw_problem_options *options,
                              pdw_warnings *warnings, pdw_problem **created, pdw_error *error);
void pdw_problem_destroy(pdw_problem **handle);

/* The length of a field: that of acoustics/field.h, or the size of the system. */
size_t pdw_problem_field_size(const pdw_problem *problem);

/* The Euclidean norm of values - reference, over that of the reference unless that is 0. */
double pdw_relative_distance(size_t count, const double *values, const double *reference);

/* The norm of u - reference, over that of the reference unless that is 0: L2, or Euclidean for a system. */
double pdw_problem_distance(const pdw_problem *problem, const double *u, const double *reference);

/* Passes on a failure, with the deck's place before the message of bad input. */
#define PDW_TRY_AT(place, call)                                                                              \
    do {                                                                                                     \
        const pdw_status pdw_placed = (call);                                                                \
        if (pdw_placed == PDW_BAD_INPUT)                                                                     \
            pdw_error_prefix(error, "%s: ", (place));                                                        \
        if (pdw_placed != PDW_OK)                                                                            \
            return pdw_placed;                                                                               \
    } while (0)

#endif
