#include "run/accuracy/cost.h"

#include "acoustics/part.h"
#include "base/machine.h"
#include "linalg/estimate.h"

#include <math.h>
#include <string.h>

/* Rates of one core, fitted to runs of the decks of validation/bench and examples/. */
static const double STREAMED_BYTES = 14e9, CACHED_FLOPS = 45e9, FACTOR_FLOPS = 25e9, REDUCTION_FLOPS = 7e9;
static const double SECONDS_PER_NODE = 2.5e-9, SECONDS_PER_ENTRY = 12e-9, SECONDS_PER_SAMPLE = 40e-9,
                    SECONDS_PER_SOLVE = 2e-6;
static const double EXPLICIT_SECONDS_PER_NODE = 4e-9, PROGRAM_BYTES = 40e6;
/* On ranks, fitted by validation/bench/mpi.sh: for each element of the whole mesh, and of a pole in 1D; what
 * MUMPS works in on every rank, for each node and real pole; and the largest rank's share of the rest over
 * the mean. */
static const double MESH_BYTES = 150, MUMPS_BYTES_IN_1D = 400, FRONT_BYTES = 24, IMBALANCE = 1.05;

bool pdw_deck_watches_fields(const pdw_deck *deck) {
    const pdw_deck_output *output = &deck->output;
    return output->snapshot_every > 0 || output->snapshot_count || output->frequency_count ||
           output->peak_map || output->rms_map || output->animation;
}

static int full_factors(const pdw_deck *deck) {
    return strcmp(deck->solver, "umfpack") == 0
               ? 3
               : strcmp(deck->solver, "mumps") == 0 || strcmp(deck->solver, "cholmod") == 0;
}

/* What the deck says of a workload, before there is a space. */
static pdw_workload outline(const pdw_deck *deck, const pdw_team *team, int dimension, double elements) {
    return (pdw_workload){.dimension = dimension,
                          .order = deck->mesh.order,
                          .shots = deck->shot_count,
                          .elements = elements,
                          .keeps_fields = pdw_deck_watches_fields(deck),
                          .full_factors = full_factors(deck),
                          .is_box = deck->mesh.kind == PDW_DECK_MESH_BOX,
                          .team = team};
}

static pdw_workload own_workload(const pdw_deck *deck, const pdw_team *team, const pdw_space *space) {
    pdw_workload work = outline(deck, team, space->reference.dimension, space->mesh->element_count);
    work.mechanisms = space->relaxation.count;
    work.shapes = space->shape_count;
    work.signals = space->signal_count;
    for (const pdw_shape *shape = space->shapes; shape < space->shapes + space->shape_count; shape++)
        if (!pdw_shape_is_plain(space, shape)) {
            work.direct_elements += shape->users;
            work.direct_shapes++;
        }
    for (size_t k = 0; k < space->loads.count; k++) {
        const pdw_entry *load = &space->loads.items[k];
        work.load_blocks += load->node >= space->skeleton_count && (k == 0 || load->row != load[-1].row);
    }
    return work;
}

pdw_status pdw_workload_on(const pdw_deck *deck, const pdw_team *team, const pdw_space *space,
                           pdw_workload *work, pdw_error *error) {
    *work = own_workload(deck, team, space);
    if (pdw_ranks_count(space->ranks) == 1)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    size_t *places, signals;
    double shapes[2];
    PDW_NEW(&scratch, places, space->signal_count);
    PDW_TRY(pdw_space_place_signals(space, places, &signals, error));
    PDW_TRY(pdw_space_count_shapes(space, shapes, error));
    work->elements = pdw_space_whole(space)->mesh->element_count;
    work->signals = (double)signals;
    work->shapes = shapes[0];
    work->direct_shapes = shapes[1];
    work->direct_elements = pdw_ranks_sum(space->ranks, work->direct_elements);
    work->load_blocks = pdw_ranks_sum(space->ranks, work->load_blocks);
    return PDW_OK;
}

typedef struct {
    double size, rim, inner, nodes;
} counts;

static counts count_nodes(const pdw_workload *work) {
    const double size = pow(work->order + 1, work->dimension),
                 rim = work->dimension == 1 ? 2 : 4 * work->order;
    return (counts){size, rim, size - rim, work->elements * pow(work->order, work->dimension)};
}

/* What one pole adds: to the set-up, to the memory, and to each of its solves. */
static pdw_cost pole_cost(const pdw_workload *work, bool is_complex) {
    const counts n = count_nodes(work);
    const double parts = is_complex ? 2 : 1, plain_shapes = work->shapes - work->direct_shapes;
    const pdw_sparse_cost skeleton = work->dimension == 2
                                         ? pdw_sparse_estimate(work->elements, work->order, is_complex)
                                         : (pdw_sparse_cost){.factor_bytes = 16 * parts * work->elements,
                                                             .solve_flops = 300 * work->elements};
    /* The default solver shares the factors of equal parts of a box, and then finds them in the cache. */
    const double unshared = work->is_box && !work->full_factors && !(work->team && work->team->world)
                                ? fmin(4 * work->shapes / work->elements, 1)
                                : 1;
    const double inverse_bytes = 8 * parts * n.inner * n.size * work->direct_shapes;
    const double condensing_flops =
        plain_shapes * 8 * n.inner * n.rim * n.rim + work->direct_shapes * 12 * n.inner * n.inner * n.size;
    const double element_flops = 2 * parts * n.inner *
                                 (2 * n.rim * work->elements + parts * n.size * work->direct_elements +
                                  work->load_blocks / work->shots);
    const double streamed = unshared * skeleton.solve_traffic +
                            8 * n.inner * (n.rim * plain_shapes + work->load_blocks) + inverse_bytes;
    return (pdw_cost){.setup_seconds = (unshared * skeleton.factor_flops + condensing_flops) / FACTOR_FLOPS +
                                       work->elements * n.rim * n.rim * SECONDS_PER_ENTRY,
                      .step_seconds =
                          SECONDS_PER_SOLVE + streamed / STREAMED_BYTES +
                          work->shots *
                              ((element_flops + (work->shots > 1 || work->dimension == 1 ? 1 : 1 - unshared) *
                                                    skeleton.solve_flops) /
                                   CACHED_FLOPS +
                               n.nodes * (2 + work->mechanisms) * parts / 2 * SECONDS_PER_NODE),
                      .bytes = fmax(unshared, 0.25) * skeleton.factor_bytes + inverse_bytes};
}

static pdw_cost process_cost(const pdw_workload *work, const pdw_scheme *scheme) {
    const counts n = count_nodes(work);
    const double points = work->elements * n.size, fields = 2 + work->mechanisms,
                 plain_shapes = work->shapes - work->direct_shapes;
    /* The mesh and the space; the state with its copies for a checkpoint; a field or two for the outputs. */
    pdw_cost cost = {.step_seconds = work->signals * (scheme->order + 1) * SECONDS_PER_SAMPLE,
                     .bytes = PROGRAM_BYTES + work->elements * (200 + 50 * n.rim) +
                              8 * (4 * work->shapes * n.size + points * (4 * fields * work->shots + 2))};
    if (scheme->family == PDW_EXPLICIT) {
        cost.step_seconds += n.nodes * work->shots * scheme->degree * EXPLICIT_SECONDS_PER_NODE;
        cost.bytes += 8 * points * (4 + fields * work->shots * scheme->degree);
        return cost;
    }
    const int poles[2] = {scheme->real_poles, scheme->complex_poles};
    for (int is_complex = 0; is_complex < 2; is_complex++) {
        const pdw_cost pole = pole_cost(work, is_complex);
        cost.setup_seconds += poles[is_complex] * pole.setup_seconds;
        cost.step_seconds +=
            (is_complex ? scheme->complex_poles : scheme->solves - scheme->complex_poles) * pole.step_seconds;
        cost.bytes += poles[is_complex] * pole.bytes;
    }
    cost.setup_seconds += plain_shapes * 2 * n.inner * n.inner * n.size / REDUCTION_FLOPS;
    cost.bytes += 8 * (plain_shapes * (n.rim * n.size + work->keeps_fields * n.inner * n.inner / 2) +
                       work->load_blocks * n.inner + work->signals * (scheme->order + 16) +
                       points * work->shots * 2 * (1 + work->keeps_fields * (scheme->degree + 1)));
    if (work->dimension == 2)
        cost.bytes += pdw_sparse_estimate(work->elements, work->order, true).matrix_bytes;
    return cost;
}

/* What MUMPS holds for a scheme, beyond what the default solver would. */
static double mumps_excess(const pdw_workload *work, const pdw_scheme *scheme) {
    if (work->dimension == 1)
        return (scheme->real_poles + scheme->complex_poles) * MUMPS_BYTES_IN_1D * work->elements;
    const double excess = pdw_sparse_estimate_mumps_bytes(work->elements, work->order, false) -
                          pdw_sparse_estimate(work->elements, work->order, false).factor_bytes;
    return (scheme->real_poles + 2 * scheme->complex_poles) * excess;
}

/* Each rank has the program, the whole mesh, room for fronts and a share of the rest; the writer collects a
 * checkpoint too. That room was measured on up to 32 ranks. Lest a run that fits be refused, it is taken to
 * shrink beyond. */
static double team_bytes(const pdw_workload *work, const pdw_scheme *scheme) {
    const pdw_team *team = work->team;
    const double ranks = pdw_ranks_count(team->group), nodes = count_nodes(work).nodes;
    pdw_workload group = *work;
    group.shots = (work->shots + team->group_count - 1) / team->group_count;
    double shared = process_cost(&group, scheme).bytes - PROGRAM_BYTES, each = PROGRAM_BYTES;
    if (team->group)
        shared += mumps_excess(work, scheme);
    if (ranks > 1) {
        shared *= IMBALANCE / ranks;
        each += MESH_BYTES * work->elements + FRONT_BYTES * nodes *
                                                  (scheme->real_poles + 2 * scheme->complex_poles) *
                                                  fmin(sqrt(32 / ranks), 1);
    }
    const double state = 8 * nodes * (2 + work->mechanisms) * work->shots;
    return pdw_ranks_per_machine(team->world) * (each + shared) + (pdw_team_is_one(team) ? 0 : 2 * state);
}

pdw_cost pdw_cost_estimate(const pdw_workload *work, const pdw_scheme *scheme) {
    pdw_cost cost = process_cost(work, scheme);
    if (work->team && work->team->world)
        cost.bytes = team_bytes(work, scheme);
    else if (work->full_factors)
        cost.bytes += work->full_factors * mumps_excess(work, scheme);
    return cost;
}

bool pdw_cost_fits(double bytes) {
    return bytes <= (double)pdw_memory_limit();
}

pdw_status pdw_cost_check_memory(const pdw_deck *deck, double bytes, pdw_error *error) {
    if (pdw_cost_fits(bytes))
        return PDW_OK;
    const pdw_deck_mesh *mesh = &deck->mesh;
    const char *mesh_key = mesh->kind == PDW_DECK_MESH_FILE  ? "coarsen mesh.file"
                           : !mesh->cells[0]                 ? "raise time.tolerance (which sizes the cells)"
                           : mesh->kind == PDW_DECK_MESH_BOX ? "lower mesh.box.cells"
                                                             : "lower mesh.interval.cells";
    return PDW_RAISE(
        PDW_BAD_INPUT,
        "%s: this needs about %.3g GB of memory, and %.3g GB are allowed here; %s or lower mesh.order%s%s",
        mesh->place, bytes / 1e9, (double)pdw_memory_limit() / 1e9, mesh_key,
        deck->shot_count > 1 ? ", or run fewer shots at a time" : "",
        deck->time.scheme ? ", or give time.scheme fewer factorizations (see 'padewave schemes')" : "");
}

static bool varies(const pdw_deck_material *m) {
    return m->rho.function.evaluate || m->mu.function.evaluate || m->density.function.evaluate ||
           m->speed.function.evaluate;
}

pdw_status pdw_cost_check_size(const pdw_deck *deck, const pdw_team *team, int dimension, double elements,
                               pdw_error *error) {
    pdw_scheme scheme;
    PDW_TRY(pdw_scheme_find(deck->time.scheme ? deck->time.scheme : "ls3-1", &scheme, error));
    pdw_workload work = outline(deck, team, dimension, elements);
    work.shapes = deck->material_count == 1 && varies(deck->materials) ? elements : 1;
    return pdw_cost_check_memory(deck, pdw_cost_estimate(&work, &scheme).bytes, error);
}
