/* The time and memory that a run will take. The model has fixed constants and ignores the thread count, so
 * that a deck gets the same scheme and step everywhere, unless memory forbids. */
#ifndef PDW_PLAN_COST_H
#define PDW_PLAN_COST_H

#include "acoustics/survey.h"
#include "plan/team.h"
#include "schemes/scheme.h"

typedef struct {
    int dimension, order, shots, mechanisms;
    double elements, distinct;               /* all elements, and the distinct ones among them */
    double direct_elements, direct_distinct; /* the same for those that need matrices for each pole */
    double damped_elements,
        uneven_elements;         /* in the layers; outside them, but no rectangle of one density */
    double signals, load_blocks; /* the forcing's samples and its dense rows */
    bool keeps_fields;           /* outputs need whole fields between steps */
    int initial_fields;          /* the shots that have one */
    bool is_box, is_structured;  /* the second, if it has only rectangles in rows and columns */
    double geometry_bytes;       /* of each element's points, in all copies of the mesh */
    int full_factors; /* 0 for the default solver; else about how many times the excess of MUMPS it needs */
    const pdw_team *team;       /* NULL for one process; all the above is of the whole problem */
    const pdw_problem *problem; /* for its outputs */
    double samples, periods;    /* of a trace; and the drive's typical periods in it */
    double grid_points;         /* of output.grid */
    /* Of warped leapfrog: its steps, those in which a drive acts, and those in the window of the end. */
    double steps, driven_steps, window;
    bool is_single;
    double unreached; /* the share of its updates that it leaves out, before the waves arrive */
} pdw_workload;

/* What the problem says of a workload, before there is a space. */
pdw_workload pdw_workload_outline(const pdw_problem *problem, const pdw_team *team, int dimension, int order,
                                  double elements);

/* Collective: the workload of the whole problem, of which the space may be a part. */
pdw_status pdw_workload_on(const pdw_problem *problem, const pdw_team *team, const pdw_survey *survey,
                           pdw_workload *workload, pdw_error *error);

/* Whether the factors' digits follow the tolerance. They do where the choice of scheme is left open. */
bool pdw_cost_rounds_factors(const pdw_workload *workload);

/* The kinds of work, whose rates are in rates.h under the names of this table. */
enum {
    PDW_STREAMED_BYTES,
    PDW_CACHED_FLOPS,
    PDW_FACTOR_FLOPS,
    PDW_REDUCTION_FLOPS,
    PDW_NODES,
    PDW_RIM_NODES,
    PDW_ENTRIES,
    PDW_SAMPLES,
    PDW_SOLVES,
    PDW_EXPLICIT_NODES,
    PDW_SUMS,
    PDW_WRITTEN_VALUES,
    PDW_PICTURES,
    PDW_WORK_KINDS
};
extern const char *const pdw_work_names[PDW_WORK_KINDS];

typedef struct {
    double setup[PDW_WORK_KINDS], step[PDW_WORK_KINDS];
    double watch[PDW_WORK_KINDS], finish[PDW_WORK_KINDS]; /* the outputs' work: in each step, and all else */
    double setup_seconds,
        step_seconds;        /* on one core, with the outputs: what is done once, and in each step */
    double planning_seconds; /* a rough part of the first, which is over once there is a plan */
    double bytes;            /* of all the ranks on the fullest machine, */
    double output_bytes;     /* and what the outputs add, which check that for themselves */
} pdw_cost;

pdw_cost pdw_cost_estimate(const pdw_workload *workload, const pdw_scheme *scheme);

/* output_cost.c: the part of that which sets `watch`, `finish` and `output_bytes`. */
void pdw_cost_add_outputs(const pdw_workload *workload, const pdw_scheme *scheme, pdw_cost *cost);

/* A frame of an animation, as it is held. */
#define PDW_FRAME_BYTES 0.6e6

/* output_cost.c: the frames of an animation that lasts so many typical periods. */
double pdw_animation_frames(const pdw_output_request *output, double periods);

/* Whether the machine has that much memory. */
bool pdw_cost_fits(double bytes);

/* Bad input, naming the keys to change, if that is more memory than the machine has. */
pdw_status pdw_cost_check_memory(const pdw_problem *problem, double bytes, pdw_error *error);

/* The same for the least that so many elements can need; it is cheap, and comes before anything large is
 * built. */
pdw_status pdw_cost_check_size(const pdw_problem *problem, const pdw_team *team, int dimension, int order,
                               double elements, pdw_error *error);

#endif
