#include "acoustics/readout.h"

#include <string.h>

pdw_status pdw_readout_init(pdw_pool *pool, pdw_readout *readout, pdw_marcher *marcher, pdw_error *error) {
    const pdw_survey *survey = readout->survey;
    PDW_ASSERT(survey->space == readout->batching->space);
    PDW_NEW(pool, marcher->probes, (size_t)marcher->basis_count * survey->shot_count * survey->probe_count);
    PDW_NEW(pool, marcher->energy, survey->shot_count);
    PDW_NEW(pool, marcher->integrals, survey->signal_count);
    for (int k = 0; k < survey->signal_count; k++)
        marcher->integrals[k] = survey->signals[k].integral;
    PDW_TRY(pdw_projection_init(pool, readout->batching, &survey->readings, &readout->probes, error));
    return pdw_projection_init(pool, readout->batching, &survey->energy_slope, &readout->energy_slope, error);
}

/* Where the field starts that a row acts on: U or P for a probe, its shot's P for the energy. */
PDW_INLINE size_t offset_of(const pdw_readout *readout, bool are_probes, int row) {
    return are_probes ? (readout->survey->probes[row].kind == PDW_PROBE_U) * readout->batching->field_size
                      : row * readout->batching->state_size;
}

/* The value at a place of the field that starts at `offset`. */
PDW_INLINE double value_at(const pdw_readout *readout, const void *state, size_t offset, size_t place) {
    const pdw_batching *batching = readout->batching;
    const double value = pdw_batching_get(batching, state, offset + place);
    return readout->lag == 0 || offset == batching->field_size
               ? value
               : value -
                     readout->lag * pdw_batching_get(batching, state, offset + batching->field_size + place);
}

/* sums[row] += that row applied to its field. */
PDW_INLINE void apply(const pdw_readout *readout, bool are_probes, const void *state, double *sums) {
    const pdw_projection *rows = are_probes ? &readout->probes : &readout->energy_slope;
    const size_t lanes = readout->batching->lanes, inner = readout->batching->space->reference.inner;
    for (const pdw_entry *e = rows->skeleton.items, *end = e + rows->skeleton.count; e < end;) {
        const int row = e->row;
        const size_t offset = offset_of(readout, are_probes, row);
        double sum = 0;
        for (; e < end && e->row == row; e++)
            sum += e->weight * value_at(readout, state, offset, e->node);
        sums[row] += sum;
    }
    for (const pdw_block_row *block = rows->blocks; block < rows->blocks + rows->block_count; block++) {
        const size_t offset = offset_of(readout, are_probes, block->row),
                     first = pdw_batching_inner(readout->batching, block->place);
        double sum = 0;
        for (size_t i = 0; i < inner; i++)
            sum += block->weights[i] * value_at(readout, state, offset, first + i * lanes);
        sums[block->row] += sum;
    }
}

void pdw_readout_state(const pdw_readout *readout, const void *state, double *values) {
    memset(values, 0, readout->survey->probe_count * sizeof *values);
    apply(readout, true, state, values);
}

void pdw_readout_probes(const pdw_readout *readout, int first, double *const *basis, size_t stride,
                        pdw_marcher *marcher) {
    const pdw_survey *survey = readout->survey;
    const size_t count = (size_t)survey->shot_count * survey->probe_count,
                 all = (marcher->basis_count - first) * count;
    double *values = marcher->probes + first * count;
    for (int k = first; count && k < marcher->basis_count; k++)
        for (int shot = 0; shot < survey->shot_count; shot++, values += survey->probe_count)
            pdw_readout_state(readout, pdw_batching_at(readout->batching, basis[k], shot * stride), values);
    pdw_ranks_reduce(survey->space->ranks, PDW_RANKS_SUM, all, marcher->probes + first * count);
}

void pdw_readout_energy(const pdw_readout *readout, pdw_marcher *marcher) {
    const pdw_survey *survey = readout->survey;
    for (int shot = 0; shot < survey->shot_count; shot++)
        marcher->energy[shot] += survey->energy_offset[shot];
    apply(readout, false, marcher->raw, marcher->energy);
    pdw_ranks_reduce(survey->space->ranks, PDW_RANKS_SUM, survey->shot_count, marcher->energy);
}
