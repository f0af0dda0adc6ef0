#include "system/forcing.h"

#include "base/text.h"
#include "system/coefficient.h"

#include <math.h>

static pdw_status copy_load(pdw_pool *pool, const pdw_load *given, int size, pdw_sampled_load *load,
                            pdw_error *error) {
    load->given = *given;
    int nonzero = 0;
    for (int i = 0; i < size; i++)
        nonzero += given->shape[i] != 0;
    PDW_NEW(pool, load->indices, nonzero);
    PDW_NEW(pool, load->values, nonzero);
    for (int i = 0; i < size; i++)
        if (given->shape[i] != 0) {
            load->indices[load->count] = i;
            load->values[load->count++] = given->shape[i];
        }
    return PDW_OK;
}

pdw_status pdw_forcing_init(pdw_pool *pool, const pdw_system *system, double dt, int node_count,
                            pdw_forcing *forcing, pdw_error *error) {
    *forcing = (pdw_forcing){.system = system, .dt = dt, .node_count = node_count};
    for (int i = 0; system->force && i < node_count; i++)
        PDW_NEW(pool, forcing->samples[i], system->size);
    pdw_forcing_forget(forcing);
    PDW_NEW(pool, forcing->loads, system->load_count);
    for (int k = 0; k < system->load_count; k++)
        PDW_TRY(copy_load(pool, &system->loads[k], system->size, &forcing->loads[k], error));
    return PDW_OK;
}

void pdw_forcing_forget(pdw_forcing *forcing) {
    for (int i = 0; i < forcing->node_count; i++)
        forcing->times[i] = NAN;
}

static pdw_status sample_force(pdw_forcing *forcing, const double *times, pdw_error *error) {
    for (int i = 0; i < forcing->node_count; i++)
        for (int j = 0; j < forcing->node_count; j++)
            if (forcing->times[j] == times[i] && forcing->times[i] != times[i]) {
                pdw_swap_vectors(&forcing->samples[i], &forcing->samples[j]);
                forcing->times[j] = forcing->times[i];
                forcing->times[i] = times[i];
            }
    for (int i = 0; i < forcing->node_count; i++)
        if (forcing->times[i] != times[i]) {
            forcing->times[i] = NAN;
            PDW_TRY(PDW_CALL("force", forcing->system->force, forcing->system->context, times[i],
                             forcing->samples[i]));
            forcing->times[i] = times[i];
        }
    return PDW_OK;
}

pdw_status pdw_forcing_sample(pdw_forcing *forcing, double t0, long step, const double *nodes,
                              pdw_error *error) {
    double times[PDW_MAX_SOURCE_NODES] = {0};
    for (int i = 0; i < forcing->node_count; i++) {
        times[i] = t0 + ((double)step + nodes[i]) * forcing->dt;
        for (int k = 0; k < forcing->system->load_count; k++) {
            pdw_sampled_load *load = &forcing->loads[k];
            load->samples[i] = load->given.wavelet ? load->given.wavelet(load->given.context, times[i]) : 1;
            if (!isfinite(load->samples[i]))
                return PDW_RAISE(PDW_BAD_INPUT, "the wavelet of load %d, from 0, is not finite at t = %s", k,
                                 pdw_number_round(times[i], 9).text);
        }
    }
    return forcing->system->force ? sample_force(forcing, times, error) : PDW_OK;
}

void pdw_forcing_weigh(pdw_forcing *forcing, const double complex *weights, pdw_right_side *right) {
    for (int i = 0; i < forcing->node_count; i++) {
        pdw_sum_add(&right->real, creal(weights[i]), forcing->samples[i]);
        pdw_sum_add(&right->imaginary, cimag(weights[i]), forcing->samples[i]);
    }
    for (int k = 0; k < forcing->system->load_count; k++) {
        pdw_sampled_load *load = &forcing->loads[k];
        load->amplitude = 0;
        load->cursor = 0;
        for (int i = 0; i < forcing->node_count; i++)
            load->amplitude += weights[i] * load->samples[i];
    }
}

static void add_load(pdw_sampled_load *load, bool is_complex, int end, double *out) {
    const double real = creal(load->amplitude), imaginary = cimag(load->amplitude);
    int k = load->cursor;
    for (; k < load->count && load->indices[k] < end; k++) {
        double *entry = out + (size_t)load->indices[k] * (1 + is_complex);
        const double value = load->values[k];
        entry[0] += real * value;
        if (is_complex)
            entry[1] += imaginary * value;
    }
    load->cursor = k;
}

void pdw_forcing_store_block(pdw_forcing *forcing, const pdw_right_side *right, int first, double *out) {
    const int length = pdw_block_length(forcing->system->size, first);
    if (right->is_complex) {
        double real[PDW_BLOCK], imaginary[PDW_BLOCK], *pairs = out + 2 * (size_t)first;
        pdw_sum_store(&right->real, first, length, real);
        pdw_sum_store(&right->imaginary, first, length, imaginary);
#pragma omp simd
        for (int i = 0; i < length; i++) {
            pairs[2 * i] = real[i];
            pairs[2 * i + 1] = imaginary[i];
        }
    } else {
        pdw_sum_store(&right->real, first, length, out + first);
    }
    for (int k = 0; k < forcing->system->load_count; k++)
        add_load(&forcing->loads[k], right->is_complex, first + length, out);
}
