#include "acoustics/explicit/observe.h"

#include "acoustics/element.h"
#include "acoustics/explicit/sweep.h"
#include "base/machine.h"

#include <string.h>

pdw_status pdw_observer_init(pdw_pool *pool, const pdw_packing *packing, pdw_observer *observer,
                             pdw_error *error) {
    const pdw_space *space = packing->space;
    observer->packing = packing;
    PDW_NEW(pool, observer->probes, space->probes.count);
    PDW_NEW(pool, observer->energies, space->mesh->physical_count);
    for (size_t k = 0; k < space->probes.count; k++) {
        observer->probes[k] = space->probes.items[k];
        observer->probes[k].node = pdw_packing_position(packing, observer->probes[k].node);
    }
    return PDW_OK;
}

static double potential_at(const pdw_packing *packing, const double *state, int position) {
    return state[position] - packing->lag * state[packing->length + position];
}

void pdw_observe_probes(const pdw_observer *observer, const double *state, double *values) {
    const pdw_packing *packing = observer->packing;
    const pdw_model *model = packing->space->model;
    const double *field = state + packing->length;
    const pdw_entry *entry = observer->probes, *end = entry + packing->space->probes.count;
    memset(values, 0, model->probe_count * sizeof *values);
    while (entry < end) {
        const int probe = entry->row;
        const bool of_field = model->probes[probe].kind == PDW_PROBE_U;
        double sum = 0;
        for (; entry < end && entry->row == probe; entry++)
            sum +=
                entry->weight * (of_field ? field[entry->node] : potential_at(packing, state, entry->node));
        values[probe] += sum;
    }
}

static double element_energy(const pdw_packing *packing, const double *state, int element) {
    const pdw_space *space = packing->space;
    const pdw_reference *reference = &space->reference;
    const pdw_shape *shape = pdw_space_shape(space, element);
    const int size = reference->size;
    double potential[PDW_MAX_ELEMENT_NODES] = {0}, gradient[2 * PDW_MAX_ELEMENT_NODES], twice = 0;
    for (int slot = 0; slot < size; slot++) {
        const int point = reference->point_of_slot[slot];
        const int at = slot < reference->rim ? pdw_space_node(space, element, point)
                                             : pdw_packing_inner(packing, element, slot - reference->rim);
        const double field = state[packing->length + at];
        potential[point] = potential_at(packing, state, at);
        twice += shape->mass[point] * field * field;
        if (!shape->strengths)
            continue;
        const pdw_diagonal terms = pdw_shape_diagonal(space, shape, point);
        for (int l = 0; l < space->relaxation.count; l++) {
            const double memory = state[(size_t)(PDW_FIELD_Z + l) * packing->length + at];
            twice -= terms.memory[l] * memory * memory;
        }
    }
    pdw_reference_gradient(reference, potential, gradient);
    for (int point = 0; point < size; point++) {
        const double along = gradient[point], across = gradient[size + point],
                     *metric = shape->metric + point;
        twice += along * (metric[0] * along + 2 * metric[size] * across) + metric[2 * size] * across * across;
    }
    return twice / 2;
}

double pdw_observe_energy(const pdw_observer *observer, int shot, const double *state) {
    const pdw_packing *packing = observer->packing;
    const pdw_space *space = packing->space;
#pragma omp parallel num_threads(pdw_sweep_threads(packing))
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (int element = 0; element < space->mesh->physical_count; element++)
            observer->energies[element] = element_energy(packing, state, element);
    }
    double energy = space->energy_offset[shot];
    for (int element = 0; element < space->mesh->physical_count; element++)
        energy += observer->energies[element];
    for (size_t k = 0; k < space->energy_slope.count; k++) {
        const pdw_entry entry = space->energy_slope.items[k];
        if (entry.row == shot)
            energy += entry.weight * potential_at(packing, state, pdw_packing_position(packing, entry.node));
    }
    return energy;
}
