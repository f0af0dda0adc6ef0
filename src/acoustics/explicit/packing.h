/* The space, laid out for vector units: elements go in batches, one to a lane.
 *
 * A packed field holds the skeleton, then [batch][inner node][lane]. A packed state is [P, U, Z_1, ...] of
 * those, then X as [damped batch][dimension][point][lane]. Padding has no stiffness and no gain. The layout
 * depends on neither the instruction set nor the threads. */
#ifndef PDW_ACOUSTICS_EXPLICIT_PACKING_H
#define PDW_ACOUSTICS_EXPLICIT_PACKING_H

#include "acoustics/explicit/derivative.h"
#include "acoustics/part.h"

enum { PDW_SKELETON_BLOCK = 256 };

/* A shape with fewer users than this is not worth taking its elements out of their order. */
enum { PDW_COMMON_SHAPE = 4 * PDW_BATCH };

/* Rows of diagonal coefficients, in U' = gain (F - K P - friction U - spring P - sum_l memory_l Z_l). */
enum { PDW_ROW_GAIN, PDW_ROW_FRICTION, PDW_ROW_SPRING, PDW_ROW_MEMORY };

/* A run of a packed field that is updated at once: a batch's inner nodes, or part of the skeleton. */
typedef struct {
    int first, count;
    bool lossy;             /* if not, there is only the row of gains */
    const double *diagonal; /* [row][count] */
} pdw_block;

/* Rows of a layer's coefficients in one direction d: s_d, 1 / (1 + lag s_d), metric_dd (s_o - s_d). */
enum { PDW_ROW_DAMPING, PDW_ROW_SHRINK, PDW_ROW_COUPLING, PDW_LAYER_ROWS };

/* Its arrays are [row][point][lane]; batches of the same shapes share them. */
typedef struct {
    int elements[PDW_BATCH]; /* -1 for padding */
    bool skew;               /* some cross term does not vanish */
    const double *metric;    /* a row for each direction, then the cross term if skew */
    const double *layer;     /* PDW_LAYER_ROWS for each direction; NULL if no element is damped */
    size_t memory;           /* where its X starts in a state */
} pdw_packed_batch;

/* A sparse matrix into packed fields, by blocks: an entry's node counts from the start of its block. */
typedef struct {
    size_t *first; /* [block + 1] */
    pdw_entry *entries;
} pdw_scatter;

typedef struct {
    const pdw_space *space;
    /* The diagonal terms are taken this long after the state's time, implicitly: dt / 2 for leapfrog, else 0.
     */
    double lag;
    double shrink[PDW_MAX_MECHANISMS]; /* 1 / (1 + lag w_l) */
    int skeleton_length, length;       /* of a packed field */
    size_t state_size;
    int batch_count, block_count; /* block k < batch_count belongs to batch k */
    pdw_packed_batch *batches;
    pdw_block *blocks;
    int *place;         /* [element]: batch * PDW_BATCH + lane */
    int *rims;          /* [batch][rim slot][lane]: skeleton nodes */
    double *rim_forces; /* the same way: each element's part of K P, then one zero */
    int (*parts)[2];    /* [skeleton node]: its first two rim forces */
    pdw_scatter further_parts;
    double *whole_forces; /* [skeleton_length], summed over the ranks; NULL unless the space is a part */
    pdw_folded_matrix gradient, divergence;
    const struct pdw_sweep_kernels *kernels;
    const pdw_derivative_kernels *derivatives;
} pdw_packing;

/* Its arrays belong to `pool`. */
pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, pdw_packing *packing,
                            pdw_error *error);

/* The part of that which gives batches and their blocks, and the skeleton's blocks, their coefficients. */
pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error);

/* Groups entries on the space's nodes by block, keeping their order. */
pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error);

/* Where an element's k-th inner node is in a packed field. */
static inline int pdw_packing_inner(const pdw_packing *packing, int element, int k) {
    const int place = packing->place[element];
    return packing->skeleton_length + (place / PDW_BATCH * packing->space->reference.inner + k) * PDW_BATCH +
           place % PDW_BATCH;
}

/* Where any node is. */
int pdw_packing_position(const pdw_packing *packing, int node);

/* packed = nodal, leaving the padding alone; and nodal += weight packed. */
void pdw_packing_pack(const pdw_packing *packing, const double *nodal, double *packed);
void pdw_packing_add_unpacked(const pdw_packing *packing, double weight, const double *packed, double *nodal);

/* Where X of a damped element starts in a packed state; its values are PDW_BATCH apart. */
static inline size_t pdw_packing_memory(const pdw_packing *packing, int element) {
    const int place = packing->place[element];
    return packing->batches[place / PDW_BATCH].memory + place % PDW_BATCH;
}

/* Collective: turns this rank's sum of weights[k] a[k] b[k] over packed fields into that of the whole space,
 * in which a shared node counts once. `weights` may be NULL for ones. */
double pdw_packing_whole_sum(const pdw_packing *packing, double sum, const double *weights, const double *a,
                             const double *b);

/* Collective: gives a packed field the same value on all the ranks of a node. */
static inline void pdw_packing_agree(const pdw_packing *packing, double *field) {
    pdw_sharing_copy(pdw_space_sharing(packing->space), field, NULL);
}

/* A packed field of M^(-1/2), for a lag of 0; it is 0 at fixed nodes and in the padding. */
void pdw_packing_mass_scale(const pdw_packing *packing, double *scale);

#endif
