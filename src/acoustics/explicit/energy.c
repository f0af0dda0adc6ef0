#include "acoustics/explicit/energy.h"

#include "acoustics/explicit/structured/structure.h"
#include "base/machine.h"

static double square_at(const pdw_packing *packing, const void *state, int field, size_t place) {
    const double value =
        pdw_batching_get(&packing->batching, state, field * packing->batching.field_size + place);
    return value * value;
}

static void add_inner_nodes(const pdw_packing *packing, const void *state, int element,
                            pdw_energy_forms *sum) {
    const pdw_space *space = packing->space;
    const pdw_coefficients *coefficients = pdw_space_coefficients(space, element);
    const int *points = space->reference.point_of_slot + space->reference.rim, inner = space->reference.inner;
    const size_t first = pdw_batching_inner(&packing->batching, packing->batching.place_of[element]),
                 lanes = packing->batching.lanes;
    double mass = 0;
    for (int k = 0; k < inner; k++)
        mass += coefficients->mass[points[k]] * square_at(packing, state, PDW_FIELD_U, first + k * lanes);
    sum->mass += mass;
    for (int k = 0; coefficients->strengths && k < inner; k++) {
        const pdw_diagonal terms = pdw_coefficients_diagonal(space, coefficients, points[k]);
        for (int l = 0; l < space->relaxation.count; l++)
            sum->memory -= terms.memory[l] * square_at(packing, state, PDW_FIELD_Z + l, first + k * lanes);
    }
}

static bool has_physical_element(const pdw_packing *packing, int index) {
    const pdw_batch *batch = &packing->batching.batches[index];
    bool has = false;
    for (int lane = 0; lane < batch->count; lane++)
        has |= batch->elements[lane] < packing->space->mesh->physical_count;
    return has;
}

static pdw_energy_forms of_batch(const pdw_packing *packing, const void *state, int index) {
    if (packing->structure)
        return packing->structure->kernels->forms(packing, state, index);
    const pdw_batch *batch = &packing->batching.batches[index];
    pdw_energy_forms sum = {0};
    if (!has_physical_element(packing, index))
        return sum;
    double forms[3][PDW_MAX_BATCH];
    packing->kernels->forms(packing, state, index, forms);
    for (int lane = 0; lane < batch->count; lane++)
        if (batch->elements[lane] < packing->space->mesh->physical_count) {
            sum.strain += forms[PDW_FIELD_P][lane];
            sum.change += forms[PDW_FIELD_U][lane];
            if (packing->blocks[index].lossy)
                add_inner_nodes(packing, state, batch->elements[lane], &sum);
            else
                sum.mass += forms[2][lane];
        }
    return sum;
}

pdw_energy_forms pdw_energy_forms_of(const pdw_packing *packing, const void *state,
                                     const unsigned char *is_awake, pdw_energy_forms *parts) {
    const pdw_space *space = packing->space;
    const size_t skeleton = space->skeleton_count;
#pragma omp parallel num_threads(pdw_sweep_threads(packing))
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(dynamic, 8) nowait
        for (int batch = 0; batch < packing->batching.batch_count; batch++)
            parts[batch] =
                !is_awake || is_awake[batch] ? of_batch(packing, state, batch) : (pdw_energy_forms){0};
    }
    pdw_energy_forms sum = {0};
    for (const pdw_energy_forms *part = parts; part < parts + packing->batching.batch_count; part++)
        sum = (pdw_energy_forms){sum.mass + part->mass, sum.memory + part->memory, sum.strain + part->strain,
                                 sum.change + part->change};
    for (int row = 0; !packing->structure && row <= space->relaxation.count; row++) {
        double form = 0;
        for (size_t node = 0; node < skeleton; node++)
            form += space->terms.energy[row * skeleton + node] *
                    square_at(packing, state, PDW_FIELD_U + row, node);
        *(row ? &sum.memory : &sum.mass) += form;
    }
    return sum;
}
