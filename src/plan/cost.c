#include "plan/cost.h"

#include "acoustics/arrival.h"
#include "acoustics/explicit/packing.h"
#include "base/machine.h"
#include "linalg/estimate.h"
#include "mesh/element.h"
#include "plan/grid_size.h"
#include "plan/parts.h"
#include "plan/rates.h"
#include "schemes/explicit.h"

#include <math.h>
#include <string.h>

/* The resident size of the program and its libraries; and the same with MPI, or another sparse solver. */
static const double PROGRAM_BYTES = 25e6, LARGER_PROGRAM_BYTES = 40e6;
/* On ranks, fitted by validation/bench/mpi.sh: for each element of the whole mesh, and of a pole in 1D; what
 * MUMPS works in on every rank, for each node and real pole; and the largest rank's share of the rest over
 * the mean. */
static const double MESH_BYTES = 150, MUMPS_BYTES_IN_1D = 400, FRONT_BYTES = 24, IMBALANCE = 1.05;

/* An explicit run's set-up, in sweeps: its tables, and perhaps the search for its stable step. */
static const double EXPLICIT_SETUP = 200;

/* Planning and the medium's integrals, which all schemes need, for each point of a distinct element. */
static const double PLANNING_SECONDS = 1e-6;

/* Ordering the skeleton takes as long as this many solves spend at its nodes; and readying a factor. */
static const double ORDERING = 20, READYING = 5;

/* An initial field takes as long as this many samples of a signal, for an element and for a point. */
static const double INITIAL_SAMPLES[2] = {150, 3};

/* The system takes as long to supply fresh memory as a solve to stream it this many times. */
static const double FRESH_MEMORY = 14;

/* A solve whose data are not much larger than this finds a part of them in the cache. */
static const double CACHE_BYTES = 20e6;

/* A mesh file of few distinct elements stores about this share of its factors, times their number. Only its
 * small parts are often equal, and the longer steps of more poles fill the large ones. */
static const double STORED_OF_LATTICE = 0.25;

/* A batch wakes with its first element, and with the wave's forerunners: at about this share of the time. */
static const double WAKING = 0.8;

const char *const pdw_work_names[PDW_WORK_KINDS] = {"streamed_bytes",     "cached_flops",
                                                    "factor_flops",       "reduction_flops",
                                                    "seconds_per_node",   "seconds_per_rim_node",
                                                    "seconds_per_entry",  "seconds_per_sample",
                                                    "seconds_per_solve",  "explicit_seconds_per_node",
                                                    "seconds_per_sum",    "seconds_per_written_value",
                                                    "seconds_per_picture"};

static double seconds_of(const double work[PDW_WORK_KINDS]) {
    return work[PDW_STREAMED_BYTES] / STREAMED_BYTES + work[PDW_CACHED_FLOPS] / CACHED_FLOPS +
           work[PDW_FACTOR_FLOPS] / FACTOR_FLOPS + work[PDW_REDUCTION_FLOPS] / REDUCTION_FLOPS +
           work[PDW_NODES] * SECONDS_PER_NODE + work[PDW_RIM_NODES] * SECONDS_PER_RIM_NODE +
           work[PDW_ENTRIES] * SECONDS_PER_ENTRY + work[PDW_SAMPLES] * SECONDS_PER_SAMPLE +
           work[PDW_SOLVES] * SECONDS_PER_SOLVE + work[PDW_EXPLICIT_NODES] * EXPLICIT_SECONDS_PER_NODE +
           work[PDW_SUMS] * SECONDS_PER_SUM + work[PDW_WRITTEN_VALUES] * SECONDS_PER_WRITTEN_VALUE +
           work[PDW_PICTURES] * SECONDS_PER_PICTURE;
}

static int full_factors(const pdw_problem *problem) {
    return strcmp(problem->solver, "umfpack") == 0
               ? 3
               : strcmp(problem->solver, "mumps") == 0 || strcmp(problem->solver, "cholmod") == 0;
}

pdw_workload pdw_workload_outline(const pdw_problem *problem, const pdw_team *team, int dimension, int order,
                                  double elements) {
    int initial_fields = 0;
    for (int shot = 0; shot < problem->shot_count; shot++)
        initial_fields += pdw_shot_has_initial_field(&problem->shots[shot]);
    return (pdw_workload){.initial_fields = initial_fields,
                          .dimension = dimension,
                          .order = order,
                          .shots = problem->shot_count,
                          .elements = elements,
                          .keeps_fields = pdw_output_watches_fields(&problem->output),
                          .full_factors = full_factors(problem),
                          .is_box = problem->mesh.kind == PDW_MESH_BOX,
                          .is_structured = problem->mesh.kind == PDW_MESH_BOX && !problem->mesh.shape_count &&
                                           !problem->mesh.axisymmetric,
                          .team = team,
                          .problem = problem};
}

static pdw_workload own_workload(const pdw_problem *problem, const pdw_team *team, const pdw_survey *survey) {
    const pdw_space *space = survey->space;
    pdw_workload work = pdw_workload_outline(problem, team, space->reference.dimension,
                                             space->reference.order, space->mesh->element_count);
    work.mechanisms = space->relaxation.count;
    work.distinct = space->distinct_count;
    work.signals = survey->signal_count;
    if (problem->output.grid.place) {
        const pdw_grid_size grid =
            pdw_grid_size_of(&problem->output.grid, pdw_space_whole(space)->mesh, work.order);
        work.grid_points = grid.counts[0] * grid.counts[1];
    }
    work.is_structured = work.dimension == 2 && !space->part && !problem->mesh.axisymmetric;
    /* An automatic mesh is stored too, and its search leaves about one more. */
    work.geometry_bytes =
        16.0 * pdw_element_size(space->mesh) * (work.is_box && !problem->mesh.cells[0] ? 3 : 1);
    for (const pdw_coefficients *coefficients = space->distinct;
         coefficients < space->distinct + space->distinct_count; coefficients++) {
        if (!pdw_coefficients_are_plain(space, coefficients)) {
            work.direct_elements += coefficients->users;
            work.direct_distinct++;
        }
        const pdw_metric_shape shape = pdw_metric_shape_of(&space->reference, coefficients);
        work.is_structured &= shape != PDW_METRIC_SKEW;
        if (coefficients->damping)
            work.damped_elements += coefficients->users;
        else if (shape != PDW_METRIC_EVEN)
            work.uneven_elements += coefficients->users;
    }
    for (size_t k = 0; k < survey->loads.count; k++) {
        const pdw_entry *load = &survey->loads.items[k];
        work.load_blocks += load->node >= space->skeleton_count && (k == 0 || load->row != load[-1].row);
    }
    return work;
}

/* The middle shot stands for all. */
static pdw_status count_unreached(const pdw_survey *survey, pdw_workload *work, pdw_error *error) {
    const int count = survey->space->mesh->element_count;
    PDW_SCRATCH(scratch);
    double *times;
    PDW_NEW(&scratch, times, count);
    PDW_TRY(pdw_arrival_times(survey, survey->shot_count / 2, times, error));
    for (int element = 0; element < count; element++)
        work->unreached += WAKING * fmin(times[element] / work->problem->time.end, 1) / count;
    return PDW_OK;
}

pdw_status pdw_workload_on(const pdw_problem *problem, const pdw_team *team, const pdw_survey *survey,
                           pdw_workload *work, pdw_error *error) {
    const pdw_space *space = survey->space;
    *work = own_workload(problem, team, survey);
    if (pdw_ranks_count(space->ranks) == 1)
        return count_unreached(survey, work, error);
    PDW_SCRATCH(scratch);
    size_t *places, signals;
    double distinct[2];
    PDW_NEW(&scratch, places, survey->signal_count);
    PDW_TRY(pdw_survey_place_signals(survey, places, &signals, error));
    PDW_TRY(pdw_space_count_distinct(space, distinct, error));
    work->elements = pdw_space_whole(space)->mesh->element_count;
    work->signals = (double)signals;
    work->distinct = distinct[0];
    work->direct_distinct = distinct[1];
    work->direct_elements = pdw_ranks_sum(space->ranks, work->direct_elements);
    work->damped_elements = pdw_ranks_sum(space->ranks, work->damped_elements);
    work->uneven_elements = pdw_ranks_sum(space->ranks, work->uneven_elements);
    work->load_blocks = pdw_ranks_sum(space->ranks, work->load_blocks);
    return PDW_OK;
}

/* Rounding is relative to the whole field, and an initial one may have a level that dwarfs its waves. A
 * velocity is then judged without that level. */
bool pdw_cost_rounds_factors(const pdw_workload *work) {
    const pdw_time_request *time = &work->problem->time;
    if (work->initial_fields && pdw_hears_velocity(work->problem))
        return false;
    return work->dimension == 2 && !work->full_factors && !(work->team && work->team->group) &&
           time->tolerance > 0 && !time->scheme && !(time->steady > 0) && !work->problem->inversion.slowest;
}

typedef struct {
    double size, rim, inner, nodes;
} counts;

static counts count_nodes(const pdw_workload *work) {
    const double size = pow(work->order + 1, work->dimension),
                 rim = work->dimension == 1 ? 2 : 4 * work->order;
    return (counts){size, rim, size - rim, work->elements * pow(work->order, work->dimension)};
}

/* A rounded factor's bytes over a full one's. They fall with the digits that are kept, until most tiles are
 * of 32 bits. */
static double rounded_share(const pdw_workload *work) {
    return pdw_cost_rounds_factors(work)
               ? fmin(fmax(0.35 - 0.09 * log10(work->problem->time.tolerance), 0.55), 1)
               : 1;
}

/* Adds `poles` factorizations, and `solves` solves with them to a step. */
static void add_poles(const pdw_workload *work, bool is_complex, double poles, double solves,
                      pdw_cost *cost) {
    const counts n = count_nodes(work);
    const double parts = is_complex ? 2 : 1, plain_distinct = work->distinct - work->direct_distinct,
                 kept = rounded_share(work), rims = work->dimension == 2 ? work->elements * n.rim : 0;
    const pdw_sparse_cost skeleton = work->dimension == 2
                                         ? pdw_sparse_estimate(work->elements, work->order, is_complex)
                                         : (pdw_sparse_cost){.factor_bytes = 16 * parts * work->elements,
                                                             .solve_flops = 300 * work->elements};
    /* The default solver shares the factors of equal parts. Those of a box are then found in the cache. */
    const double unequal = work->dimension == 2 && !work->full_factors && !(work->team && work->team->world)
                               ? fmin(4 * work->distinct / work->elements, 1)
                               : 1,
                 unshared = work->is_box ? unequal : 1;
    /* The top of the tree is never shared. */
    const double least = fmax(0.1 + 3 / sqrt(work->elements), work->is_box ? 0 : STORED_OF_LATTICE * poles),
                 stored = fmax(unequal, fmin(least, 1));
    /* The other solvers keep whole factors, and have slower sweeps. */
    const double slower = work->full_factors && work->dimension == 2 ? 5 : 1;
    /* A direct element stores A_ii^-1 (I, A_ib); its inversion and products are complex for any pole.
     */
    const double inverse_bytes = 8 * parts * n.inner * n.size * work->direct_distinct;
    const double condensing_flops = plain_distinct * 4 * n.inner * n.rim * n.rim +
                                    work->direct_distinct * n.size * (18 * n.inner * n.inner + 400 * n.size);
    /* A solve applies the coupling H and its transpose to each element, and a direct one's inverse. */
    const double element_flops = 2 * parts * n.inner *
                                 (2 * n.rim * work->elements + parts * n.size * work->direct_elements +
                                  work->load_blocks / work->shots);
    const double streamed = slower * unshared * kept * skeleton.solve_traffic +
                            8 * n.inner * (n.rim * plain_distinct + work->load_blocks) + inverse_bytes;
    /* The skeleton's flops hide behind its streaming, unless it is cached, on a line, or serves several
     * shots. */
    const double exposed = work->shots > 1 || work->dimension == 1 ? 1 : 1 - unshared;
    cost->setup[PDW_FACTOR_FLOPS] +=
        poles * (slower * stored * (1 + kept) / 2 * skeleton.factor_flops + condensing_flops);
    cost->setup[PDW_RIM_NODES] += poles * READYING * rims;
    cost->setup[PDW_ENTRIES] += poles * work->elements * n.rim * n.rim;
    cost->step[PDW_SOLVES] += solves;
    cost->step[PDW_STREAMED_BYTES] += solves * streamed;
    cost->step[PDW_CACHED_FLOPS] +=
        solves * work->shots * (element_flops + exposed * (1 + kept) / 2 * skeleton.solve_flops);
    cost->step[PDW_NODES] += solves * work->shots * n.nodes * (2 + work->mechanisms) * parts / 2;
    cost->step[PDW_RIM_NODES] += solves * rims * (1 + work->shots) / 2;
    cost->bytes += poles * (stored * kept * skeleton.factor_bytes + inverse_bytes);
}

/* The nodes of a sweep, each counted by its time. A node's share of the rims falls with the order, and that
 * of the products rises. Doubles take twice the bytes and registers. The state leaves the cache gradually;
 * warped leapfrog needs only one shot's there. Its structured kernels have no rims, and take several steps in
 * the cache, but each row wastes half a batch. */
static double swept_nodes(const pdw_workload *work, const pdw_scheme *scheme) {
    const bool is_warped = pdw_explicit_is_warped(scheme), has_rows = is_warped && work->is_structured;
    const double order = work->order, nodes = count_nodes(work).nodes,
                 plain = work->dimension == 1 ? 0.3 + 2.4 / order
                         : has_rows           ? (0.37 + pow(order / 22, 6)) *
                                          (1 + (work->is_single ? 8 : 4) / sqrt(work->elements))
                                    : 0.05 + 15.5 / (order * order) + order / 28,
                 dearer = 1 + (0.6 * work->uneven_elements + 1.2 * work->damped_elements) / work->elements,
                 lossy = work->mechanisms ? 0.1 + 0.15 * work->mechanisms : 0,
                 precision = work->is_single ? 1 : 1.8,
                 stages = scheme->degree == 1 ? 1 : 1.5 * scheme->degree,
                 held = nodes * (dearer + lossy) * precision * (is_warped ? 1 : work->shots * scheme->degree),
                 spill = 0.9 + (has_rows ? 0.2 : 0.9) * held / (held + 1.2e6),
                 awake = is_warped ? 1 - work->unreached : 1;
    return work->shots *
           (awake * nodes * (plain * dearer + lossy) * precision * stages * spill + 200.0 * scheme->degree);
}

static pdw_cost process_cost(const pdw_workload *work, const pdw_scheme *scheme) {
    const counts n = count_nodes(work);
    const double points = work->elements * n.size, fields = 2 + work->mechanisms,
                 plain_distinct = work->distinct - work->direct_distinct;
    /* The mesh and the space; the state with its copies for a checkpoint; a field or two for the outputs. */
    pdw_cost cost = {.step[PDW_SAMPLES] = work->signals * (scheme->order + 1),
                     .bytes = PROGRAM_BYTES + work->elements * (140 + work->geometry_bytes + 50 * n.rim) +
                              8 * (4 * work->distinct * n.size + points * (4 * fields * work->shots + 2))};
    cost.setup[PDW_SAMPLES] = work->initial_fields * work->elements *
                              (INITIAL_SAMPLES[0] * (work->dimension == 2) + INITIAL_SAMPLES[1] * n.size);
    if (scheme->family == PDW_EXPLICIT) {
        const double spared_copies = (work->problem->output.checkpoint ? 0 : 3) + work->is_single;
        cost.setup[PDW_EXPLICIT_NODES] = EXPLICIT_SETUP * n.nodes;
        cost.step[PDW_EXPLICIT_NODES] = swept_nodes(work, scheme);
        cost.step[PDW_SAMPLES] = work->signals * (scheme->degree > 1 ? 2 : 1);
        cost.step[PDW_SUMS] = 3 * n.size * work->shots * work->problem->probe_count * scheme->degree;
        cost.bytes += 8 * points * (4 + fields * work->shots * (scheme->degree - spared_copies));
        return cost;
    }
    add_poles(work, false, scheme->real_poles, scheme->solves - scheme->complex_poles, &cost);
    add_poles(work, true, scheme->complex_poles, scheme->complex_poles, &cost);
    /* Small matrices are reduced far below the best rate. Bases that are not kept are made again for an
     * initial field, a checkpoint and the last picture. */
    const pdw_output_request *output = &work->problem->output;
    const bool keeps_bases = work->keeps_fields || work->shots > 1;
    const double reduction =
                     plain_distinct * (n.size * (2 * n.inner * n.inner + 450 * n.size) + (n.inner > 0) * 2e5),
                 again = keeps_bases ? 0 : reduction / 2;
    cost.setup[PDW_REDUCTION_FLOPS] = reduction + work->initial_fields * again;
    cost.finish[PDW_REDUCTION_FLOPS] = (output->checkpoint + output->pictures) * again;
    cost.setup[PDW_RIM_NODES] += (work->dimension == 2) * ORDERING * work->elements * n.rim;
    /* Couplings and kept bases; loads; samples; the pending solution, and the history of whole fields.
     * Without a checkpoint there is one copy less of the state. */
    cost.bytes -= 8 * points * fields * work->shots * !output->checkpoint;
    cost.bytes += 8 * (plain_distinct * (n.rim * n.size + keeps_bases * n.inner * n.inner / 2) +
                       work->load_blocks * n.inner + work->signals * (scheme->order + 16) +
                       points * work->shots * 2 * (1 + work->keeps_fields * (scheme->degree + 1)));
    if (work->dimension == 2)
        cost.bytes += pdw_sparse_estimate(work->elements, work->order, true).matrix_bytes;
    const double held = cost.bytes - PROGRAM_BYTES, spill = 0.4 + 0.65 * held / (held + CACHE_BYTES);
    cost.step[PDW_STREAMED_BYTES] *= spill;
    cost.step[PDW_RIM_NODES] *= spill;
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
    double shared = process_cost(&group, scheme).bytes - PROGRAM_BYTES, each = LARGER_PROGRAM_BYTES;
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
    cost.planning_seconds = PLANNING_SECONDS * work->distinct * count_nodes(work).size;
    cost.setup[PDW_STREAMED_BYTES] += FRESH_MEMORY * fmax(cost.bytes - PROGRAM_BYTES, 0);
    pdw_cost_add_outputs(work, scheme, &cost);
    cost.setup_seconds = cost.planning_seconds + seconds_of(cost.setup) + seconds_of(cost.finish);
    cost.step_seconds = seconds_of(cost.step) + seconds_of(cost.watch);
    if (work->team && work->team->world)
        cost.bytes = team_bytes(work, scheme);
    else if (work->full_factors)
        cost.bytes += LARGER_PROGRAM_BYTES - PROGRAM_BYTES + work->full_factors * mumps_excess(work, scheme);
    return cost;
}

bool pdw_cost_fits(double bytes) {
    return bytes <= (double)pdw_memory_limit();
}

pdw_status pdw_cost_check_memory(const pdw_problem *problem, double bytes, pdw_error *error) {
    if (pdw_cost_fits(bytes))
        return PDW_OK;
    const pdw_mesh_request *mesh = &problem->mesh;
    const char *mesh_key = mesh->kind == PDW_MESH_FILE  ? "coarsen mesh.file"
                           : !mesh->cells[0]            ? "raise time.tolerance (which sizes the cells)"
                           : mesh->kind == PDW_MESH_BOX ? "lower mesh.box.cells"
                                                        : "lower mesh.interval.cells";
    return PDW_RAISE(
        PDW_BAD_INPUT,
        "%s: this needs about %.3g GB of memory, and %.3g GB are allowed here; %s or lower mesh.order%s%s",
        mesh->place, bytes / 1e9, (double)pdw_memory_limit() / 1e9, mesh_key,
        problem->shot_count > 1 ? ", or run fewer shots at a time" : "",
        problem->time.scheme && !problem->time.steady
            ? ", or give time.scheme fewer factorizations (see 'padewave schemes')"
            : "");
}

pdw_status pdw_cost_check_size(const pdw_problem *problem, const pdw_team *team, int dimension, int order,
                               double elements, pdw_error *error) {
    pdw_scheme scheme;
    PDW_TRY(pdw_scheme_find(problem->time.scheme ? problem->time.scheme : "ls3-1", &scheme, error));
    pdw_workload work = pdw_workload_outline(problem, team, dimension, order, elements);
    work.distinct = problem->material_count == 1 && pdw_material_varies(problem->materials) ? elements : 1;
    return pdw_cost_check_memory(problem, pdw_cost_estimate(&work, &scheme).bytes, error);
}
