#include "acoustics/implicit/transfer.h"

#include "acoustics/implicit/basis.h"

#include <string.h>

typedef struct {
    const pdw_layout *layout;
    bool to_nodal;
    int field_count;
    bool with_layers;
    const double *from;
    double *to;
} transfer;

/* Copies `count` values that lie side by side in the nodal form, and a register apart in the layout. */
static void copy_lane(const transfer *t, int count, const double *from, double *to) {
    const size_t lanes = t->layout->lanes;
    for (size_t k = 0; k < (size_t)count; k++)
        to[t->to_nodal ? k : k * lanes] = from[t->to_nodal ? k * lanes : k];
}

static void transfer_element(void *context, int element, const pdw_basis *basis) {
    const transfer *t = context;
    const pdw_layout *layout = t->layout;
    const pdw_space *space = layout->space;
    const int inner = space->reference.inner, place = layout->place_of[element];
    for (int field = 0; field < t->field_count; field++) {
        const size_t held = field * layout->field_size + pdw_layout_inner(layout, place);
        const size_t nodal =
            (size_t)field * space->node_count + space->skeleton_count + (size_t)element * inner;
        if (t->to_nodal) {
            copy_lane(t, inner, t->from + held, t->to + nodal);
            pdw_basis_to_nodal(basis, t->to + nodal);
        } else {
            double values[PDW_MAX_ELEMENT_NODES];
            memcpy(values, t->from + nodal, inner * sizeof *values);
            pdw_basis_from_nodal(basis, values);
            copy_lane(t, inner, values, t->to + held);
        }
    }
    if (t->with_layers && space->damped_index[element] >= 0) {
        const int count = space->reference.dimension * space->reference.size;
        const size_t held = layout->batches[place / layout->lanes].layer_offset + place % layout->lanes;
        const size_t nodal =
            (size_t)t->field_count * space->node_count + (size_t)space->damped_index[element] * count;
        copy_lane(t, count, t->from + (t->to_nodal ? held : nodal), t->to + (t->to_nodal ? nodal : held));
    }
}

static pdw_status run(transfer t, pdw_error *error) {
    const size_t held = t.layout->field_size, nodal = t.layout->space->node_count;
    for (int field = 0; field < t.field_count; field++)
        memcpy(t.to + field * (t.to_nodal ? nodal : held), t.from + field * (t.to_nodal ? held : nodal),
               t.layout->space->skeleton_count * sizeof *t.to);
    return pdw_layout_visit(t.layout, NULL, transfer_element, &t, error);
}

pdw_status pdw_field_to_nodal(const pdw_layout *layout, const double *field, double *nodal,
                              pdw_error *error) {
    return run((transfer){layout, true, 1, false, field, nodal}, error);
}

pdw_status pdw_state_to_nodal(const pdw_layout *layout, const double *state, double *nodal,
                              pdw_error *error) {
    return run((transfer){layout, true, PDW_FIELD_Z + layout->space->relaxation.count, true, state, nodal},
               error);
}

pdw_status pdw_state_from_nodal(const pdw_layout *layout, const double *nodal, double *state,
                                pdw_error *error) {
    return run((transfer){layout, false, PDW_FIELD_Z + layout->space->relaxation.count, true, nodal, state},
               error);
}
