/* Samples of a field on the elements of one material, rounded to the sampling's level.
 *
 * Each element's values become Legendre coefficients, which are rounded to whole multiples of a step of its
 * own. A mesh that carries the waves leaves the high ones small, so most take few bits, or none.
 *
 * What is rounded off is carried into the next sample. The noise then has no low frequencies, at which the
 * filters of correlation.h magnify the adjoint field. */
#ifndef PDW_GRADIENT_FIELDS_H
#define PDW_GRADIENT_FIELDS_H

#include "acoustics/batching.h"
#include "acoustics/space/sensitivity.h"
#include "gradient/kernels.h"
#include "gradient/sampling.h"

/* Elements of one kind, one to each lane of a register. */
typedef struct {
    int count, elements[PDW_MAX_BATCH]; /* the spare lanes repeat the first */
    bool is_damped, is_layer;           /* the first: by a layer, loss or an absorbing wall */
    long first_heard;                   /* the first sample that was not zero there, in this shot */
} pdw_element_group;

/* A group's bytes are its steps, the width in bits of each coefficient, and then those bits, lane by lane.
 * It has none where the field is zero. */
typedef struct {
    double scale;    /* of all steps */
    size_t starts[]; /* [group + 1], from the start of this struct */
} pdw_packed_field;

typedef double pdw_line_matrix[PDW_MAX_POINTS * PDW_MAX_POINTS];

struct pdw_fields {
    const pdw_space *space;
    const pdw_sampling *sampling;
    const pdw_gradient_kernels *kernels;
    bool has_stiffness; /* the field's gradient must keep the level too */
    pdw_line_matrix to_modes, to_points;
    double slopes[PDW_MAX_ELEMENT_NODES]; /* each mode's mean square gradient, over that of all modes */
    int group_count;
    pdw_element_group *groups;
    long count;
    pdw_packed_field **samples; /* [count]: NULL unless it is held */
    /* The last sample's scale, then what was rounded off it, as [group][size][lane] in the kernels'
     * precision. */
    double *carry;
    size_t carry_count;
    size_t room, *used; /* work space: the bytes that a group may have, and those that each has */
    unsigned char *work;
};

/* For `count` samples, none of which is held yet. */
pdw_status pdw_fields_init(pdw_pool *pool, const pdw_space *space, const pdw_sampling *sampling,
                           const pdw_unknowns *unknowns, long count, pdw_fields *fields, pdw_error *error);

/* Comes before each shot. It does not free the samples. */
void pdw_fields_forget(const pdw_fields *fields);

/* Holds a nodal field as that sample, in one block of the pool. The carry must be that of the sample before.
 */
pdw_status pdw_fields_keep(pdw_pool *pool, const pdw_fields *fields, long sample, const double *nodal,
                           pdw_error *error);

#endif
