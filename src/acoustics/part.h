/* One rank's part of a space. It is an ordinary space on some of the elements: its diagonal terms and forces
 * come from those alone, so the whole's are their sums, and a node has the same state on all its ranks. */
#ifndef PDW_ACOUSTICS_PART_H
#define PDW_ACOUSTICS_PART_H

#include "acoustics/space.h"
#include "ranks/route.h"

struct pdw_part {
    /* The whole model, its mesh, and the counts of its nodes and damped elements. While the part is being
     * built it has its rims too. */
    pdw_space whole;
    pdw_mesh *mesh; /* owned */
    pdw_model model;
    int *elements, *faces, *nodes, *damped; /* their numbers in the whole, ascending; nodes of the skeleton */
    int *own_elements, *own_nodes;          /* the inverses, or -1; only while it is being built */
    int *face_nodes;                        /* [face of the whole][point of a side]: its node here, or -1 */
    pdw_sharing sharing;                    /* a node is owned by the rank of its last element */
};

/* Collective: partitions the model's elements, and builds this rank's space. Without ranks it is
 * pdw_space_create. */
pdw_status pdw_space_create_part(const pdw_model *model, pdw_ranks *ranks, pdw_warnings *warnings,
                                 pdw_space **created, pdw_error *error);

/* These take a whole space too. */

static inline const pdw_space *pdw_space_whole(const pdw_space *space) {
    return space->part ? &space->part->whole : space;
}

static inline const pdw_sharing *pdw_space_sharing(const pdw_space *space) {
    return space->part ? &space->part->sharing : NULL;
}

static inline int pdw_space_whole_element(const pdw_space *space, int element) {
    return space->part ? space->part->elements[element] : element;
}

/* An element of the whole space as one of this space; -1 if another rank has it. */
int pdw_space_own_element(const pdw_space *space, int element);

/* This space's node at the k-th point of a face of the whole mesh; -1 if only other ranks have it. */
int pdw_space_face_node(const pdw_space *space, int face, int k);

/* Where this rank's values lie in the whole space's array: for one shot's state in nodal form, and for a
 * field as in field.h that starts at the offsets `here` and `whole`. */
pdw_status pdw_space_place_state(const pdw_space *space, pdw_pool *pool, pdw_stretches *stretches,
                                 pdw_error *error);
pdw_status pdw_space_place_field(const pdw_space *space, size_t here, size_t whole, pdw_pool *pool,
                                 pdw_stretches *stretches, pdw_error *error);

/* Collective: the whole space's diagonal terms at this one's skeleton, without those of the energy. Any new
 * arrays are the pool's. */
pdw_status pdw_space_whole_terms(const pdw_space *space, pdw_pool *pool, pdw_skeleton_terms *terms,
                                 pdw_error *error);

/* Collective: about how many distinct sets of coefficients the whole space would have, and how many of them
 * would not be plain. */
pdw_status pdw_space_count_distinct(const pdw_space *space, double counts[2], pdw_error *error);

#endif
