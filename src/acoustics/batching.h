/* How the elements and their state lie in memory: in batches, one element to each lane of a vector register.
 *
 * A field is [skeleton], padding, then [batch][inner][lanes]. A shot's state is its fields P, U, Z_l, then
 * [damped batch][layer rows][size][lanes]. Checkpoints hold states in this form. */
#ifndef PDW_ACOUSTICS_BATCHING_H
#define PDW_ACOUSTICS_BATCHING_H

#include "acoustics/space.h"
#include "base/simd.h"

/* The most lanes: floats in the widest register. */
enum { PDW_MAX_BATCH = 2 * PDW_MAX_LANES };

typedef struct {
    int count;                   /* lanes in use */
    int elements[PDW_MAX_BATCH]; /* the spare lanes repeat the first */
    size_t layer_offset;         /* where its X starts within a state; 0 if no element is damped */
} pdw_batch;

typedef struct {
    const pdw_space *space;
    int lanes, batch_count;
    bool is_single; /* packed fields hold floats, not doubles */
    pdw_batch *batches;
    int *place_of; /* [element]: batch * lanes + lane */
    size_t inner_offset, field_size, state_size;
    size_t lining_offset, lining_size; /* the values of lined walls, which come last */
    /* NULL, unless the state is laid out for a structured mesh (explicit/structured/structure.h). These then
     * stand for `batches` and `place_of`. They are the place of each node in a field, and that of each X of
     * the nodal form in a state, or -1 if it does not act. */
    int *node_places, *layer_places;
} pdw_batching;

/* Elements are sorted by kind. Within one, those whose coefficients are rare come first, in their own order;
 * then those of each common set of coefficients, so that their batches can share tables. */
typedef struct {
    int lanes;
    int (*kind_of)(const pdw_space *space, const pdw_coefficients *coefficients);
    int common; /* the fewest users of coefficients that count as common */
    bool mixes; /* a batch may span kinds and sets; if not, each of those starts a new one */
    bool is_single;
} pdw_batching_rule;

pdw_status pdw_batching_init(pdw_pool *pool, const pdw_space *space, pdw_batching_rule rule,
                             pdw_batching *batching, pdw_error *error);

/* Where, within a field, the first inner value of the element at a place is; the others are `lanes` apart. */
static inline size_t pdw_batching_inner(const pdw_batching *batching, int place) {
    const int lane = place % batching->lanes;
    return batching->inner_offset + (size_t)(place - lane) * batching->space->reference.inner + lane;
}

/* Where, within a field, a node of the skeleton is; or any node of a structured mesh. */
static inline int pdw_batching_place(const pdw_batching *batching, int node) {
    return batching->node_places ? batching->node_places[node] : node;
}

/* The address and the value of an item of a packed array. */
static inline void *pdw_batching_at(const pdw_batching *batching, const void *packed, size_t index) {
    return (char *)packed + index * (batching->is_single ? sizeof(float) : sizeof(double));
}

static inline double pdw_batching_get(const pdw_batching *batching, const void *packed, size_t index) {
    return batching->is_single ? ((const float *)packed)[index] : ((const double *)packed)[index];
}

static inline void pdw_batching_set(const pdw_batching *batching, void *packed, size_t index, double value) {
    if (batching->is_single)
        ((float *)packed)[index] = (float)value;
    else
        ((double *)packed)[index] = value;
}

/* One field: packed = nodal, leaving the padding alone; and nodal = sum_k weights[k] packed[k], whose
 * pointers are to floats if the batching says so. */
void pdw_batching_pack(const pdw_batching *batching, const double *nodal, void *packed);
void pdw_batching_unpack(const pdw_batching *batching, int count, const double *weights,
                         const double *const *packed, double *nodal);

/* One shot's state, from and to the nodal form of space.h. The padding becomes 0. */
void pdw_batching_import(const pdw_batching *batching, const double *nodal, void *state);
void pdw_batching_export(const pdw_batching *batching, const void *state, double *nodal);

#endif
