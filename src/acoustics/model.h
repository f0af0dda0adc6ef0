/* The media and walls of problem/medium.h, bound to a mesh. Every pointer here is borrowed, and must outlive
 * the space that is built from the model. */
#ifndef PDW_ACOUSTICS_MODEL_H
#define PDW_ACOUSTICS_MODEL_H

#include "base/basis.h"
#include "mesh/mesh.h"
#include "problem/medium.h"

/* The mesh's layers: an undamped `gap` (one element, needed to let a plane wave in, or 0), then `thickness`
 * of PML. */
typedef struct {
    double gap, thickness, strength;
} pdw_layers;

typedef struct {
    const pdw_mesh *mesh;
    int order;
    double spread;     /* of the nodes, as in pdw_basis */
    bool axisymmetric; /* about x = 0, as in axis.h */
    bool integrates;   /* what varies inside an element is integrated, and not sampled at its nodes */
    const pdw_material *media;
    /* Optional: the layers' damping and the rates of relaxation are made for these in their place. */
    const pdw_material *fastest_media;
    const int *medium_of_label; /* [mesh->label_count] */
    int wall_count;
    const pdw_wall *walls;
    const int
        *wall_of_face; /* [mesh->face_count]; -1 for a line that is no wall, and for the end of a layer */
    pdw_layers layers;
    pdw_band band;
} pdw_model;

static inline pdw_basis pdw_model_basis(const pdw_model *model) {
    return (pdw_basis){model->order, model->spread};
}

#endif
