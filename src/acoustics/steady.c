#include "acoustics/steady.h"

#include "schemes/response.h"

#include <math.h>
#include <string.h>

/* A small resonator hardly counts in the mean, but has the largest values. */
double pdw_steady_share(pdw_steady_marcher *s, int shot, const double complex *part) {
    const pdw_space *space = s->survey->space;
    const double complex *u = s->z + shot * s->nodes;
    double sums[3] = {0}, peaks[2] = {0};
    for (int element = 0; element < space->mesh->physical_count; element++)
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            const double mass = pdw_space_coefficients(space, element)->mass[point],
                         squares[3] = {pdw_squared_modulus(u[node]), pdw_squared_modulus(part[node]), 1};
            for (int k = 0; k < 3; k++)
                sums[k] += mass * squares[k];
            for (int k = 0; k < 2; k++)
                peaks[k] = squares[k] > peaks[k] ? squares[k] : peaks[k];
        }
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, 3, sums);
    pdw_ranks_reduce(space->ranks, PDW_RANKS_MAX, 2, peaks);
    s->marcher.energy[shot] = sums[0] / 2;
    s->measures[shot].amplitude = sqrt(sums[0] / sums[2]);
    return sums[0] > 0 ? sqrt(fmax(sums[1] / sums[0], peaks[1] / peaks[0])) : 0;
}

/* The amplitude of P or U, over that of U. */
static double complex factor_of(const pdw_steady_marcher *s, bool is_u) {
    return is_u ? 1 : -I / (2 * M_PI * s->stepper->frequency);
}

static pdw_status settle(pdw_marcher *self, long index, pdw_error *error) {
    (void)index;
    pdw_steady_marcher *s = (pdw_steady_marcher *)self;
    const pdw_survey *survey = s->survey;
    const size_t count = (size_t)survey->shot_count * survey->probe_count;
    PDW_TRY(s->stepper->find(s, error));
    for (size_t shot = 0; shot < (size_t)survey->shot_count; shot++)
        for (const pdw_entry *e = survey->readings.items; e < survey->readings.items + survey->readings.count;
             e++) {
            const double complex value = e->weight * s->z[shot * s->nodes + e->node] *
                                         factor_of(s, survey->probes[e->row].kind == PDW_PROBE_U);
            self->probes[shot * survey->probe_count + e->row] += creal(value);
            self->probes[count + shot * survey->probe_count + e->row] += cimag(value);
        }
    pdw_ranks_reduce(survey->space->ranks, PDW_RANKS_SUM, 2 * count, self->probes);
    return PDW_OK;
}

static pdw_status step(pdw_marcher *self, long index, unsigned flags, pdw_error *error) {
    (void)self, (void)index, (void)flags, (void)error;
    return PDW_OK;
}

/* The basis is Re z, Im z, and zeros: a period takes a polynomial of the full degree. */
static void dense_weights(const pdw_marcher *self, double theta, double *weights) {
    memset(weights, 0, self->basis_count * sizeof *weights);
    weights[0] = cos(2 * M_PI * theta);
    weights[1] = -sin(2 * M_PI * theta);
}

static pdw_status nodal_field(pdw_marcher *self, const double *weights, int shot, int field, double *nodal,
                              pdw_error *error) {
    (void)error;
    const pdw_steady_marcher *s = (pdw_steady_marcher *)self;
    const double complex *z = s->z + shot * s->nodes, turn = (weights ? CMPLX(weights[0], -weights[1]) : 1) *
                                                             factor_of(s, field == PDW_FIELD_U);
    for (size_t i = 0; i < s->nodes; i++)
        nodal[i] = creal(turn) * creal(z[i]) - cimag(turn) * cimag(z[i]);
    return PDW_OK;
}

static void destroy(pdw_marcher *self) {
    pdw_pool_clear(&((pdw_steady_marcher *)self)->pool);
}

/* It has no state to export or import. */
static const pdw_marcher_methods METHODS = {
    .step = step, .weights = dense_weights, .field = nodal_field, .settle = settle, .destroy = destroy};

pdw_status pdw_steady_start(pdw_stepper *self, const pdw_survey *survey, pdw_marcher **created,
                            pdw_error *error) {
    pdw_steady_marcher *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &s->marcher;
    *marcher = (pdw_marcher){.methods = &METHODS, .basis_count = PDW_MAX_BASIS};
    const size_t shots = survey->shot_count;
    s->stepper = (pdw_steady_stepper *)self;
    s->survey = survey;
    s->nodes = survey->space->node_count;
    PDW_NEW(&s->pool, marcher->probes, PDW_MAX_BASIS * shots * survey->probe_count);
    PDW_NEW(&s->pool, marcher->energy, shots);
    PDW_NEW(&s->pool, s->measures, shots);
    PDW_NEW(&s->pool, s->z, shots * s->nodes);
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}
