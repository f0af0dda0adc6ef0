/* The largest stable step. Undamped waves give it through the highest frequency. So they do for any leapfrog
 * run, whose damping is implicit; but strong damping can bind the Runge-Kutta schemes first. */
#include "acoustics/element.h"
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/stiffest.h"
#include "acoustics/explicit/stiffness.h"
#include "acoustics/explicit/sweep.h"
#include "acoustics/space/walls.h"

#include <math.h>

/* The step is this share of the estimated limit. */
static const double MARGIN = 0.987;

/* The search takes in the elements that are not sure to allow this many times the likely step. */
static const double HOPE = 1.1;

/* The stability region of rk4 holds all |z| <= 2 sqrt(2) with -WEAK_DAMPING <= Re z <= 0, and no |z| >=
 * REACH.
 */
static const double WEAK_DAMPING = 0.5, REACH = 3;

/* Near the region's edge, d ln|R| / d ln dt lies between these. */
static const double LEAST_STEEPNESS = 4, MOST_STEEPNESS = 7.5;

enum { WINDOW = 12 };

/* From noise in n unknowns, k Lanczos steps miss the highest eigenvalue by more than the share e with a
 * chance below 1.648 sqrt(n) exp(-sqrt(e) (2 k - 1)) (Kuczynski and Wozniakowski, 1992). */
static int lanczos_steps(int unknowns) {
    const double chance = 1e-7, miss = 1 - MARGIN * MARGIN;
    return (int)ceil((log(1.648 * sqrt(unknowns) / chance) / sqrt(miss) + 1) / 2);
}

/* The largest eigenvalue of W^-1 D^T W D, by powers of a vector that alternates as its mode does. */
static double line_eigenvalue(const pdw_reference *reference) {
    const int n = reference->side;
    double matrix[PDW_MAX_ELEMENT_NODES], x[2][PDW_MAX_POINTS] = {0}, growth = 1;
    pdw_line_stiffness(reference, matrix);
    for (int i = 0; i < n; i++)
        x[0][i] = i % 2 ? -1 : 1;
    for (int round = 0; round < 40; round++) {
        const double *from = x[round % 2];
        double *to = x[1 - round % 2];
        for (int i = 0; i < n; i++) {
            to[i] = 0;
            for (int j = 0; j < n; j++)
                to[i] += matrix[i * n + j] * from[j] / (from[0] * reference->weights[i]);
        }
        growth = to[0];
    }
    return growth;
}

double pdw_leapfrog_uniform_step(int dimension, pdw_basis basis, double crossing) {
    pdw_reference reference;
    pdw_reference_init(dimension, basis, &reference);
    return MARGIN * crossing / sqrt(dimension * line_eigenvalue(&reference));
}

/* No mode is higher than the highest of a free element. There, with r = |cross| / sqrt(along across), the
 * metric is at most (1 + r) diag(along, across); so omega^2 <= (the line's eigenvalue) (the sum over the
 * directions of the largest of that) / (the least mass), all per unit of weight. The highest modes live at
 * the vertices, which gives the estimate. Unless NULL, steps[distinct] gets the step that is sure for each.
 */
static pdw_step_bounds bound_steps(const pdw_space *space, double *steps) {
    const pdw_reference *reference = &space->reference;
    const int size = reference->size, order = reference->order;
    const bool is_plane = reference->dimension == 2;
    const double scale = MARGIN * 2 / sqrt(line_eigenvalue(reference));
    double per_weight[PDW_MAX_ELEMENT_NODES], bound = 0, estimate = 0;
    for (int k = 0; k < size; k++)
        per_weight[k] = 1 / pdw_reference_weight(reference, k);
    for (const pdw_coefficients *c = space->distinct; c < space->distinct + space->distinct_count; c++) {
        double most[2] = {0}, least = INFINITY, corners[2] = {0};
        for (int k = 0; k < size; k++) {
            const double along = c->metric[k], across = is_plane ? c->metric[2 * size + k] : 0,
                         factor = per_weight[k] *
                                  (is_plane ? 1 + fabs(c->metric[size + k]) / sqrt(along * across) : 1),
                         mass = per_weight[k] * c->mass[k];
            most[0] = factor * along > most[0] ? factor * along : most[0];
            most[1] = factor * across > most[1] ? factor * across : most[1];
            least = mass < least ? mass : least;
            if (k == 0 || k == order || k == size - 1 - order || k == size - 1) {
                corners[0] += along + across;
                corners[1] += c->mass[k];
            }
        }
        if (steps)
            steps[c - space->distinct] = scale * sqrt(least / (most[0] + most[1])) * (1 - 1e-9);
        bound = fmax(bound, (most[0] + most[1]) / least);
        estimate = fmax(estimate, corners[0] / corners[1]);
    }
    return (pdw_step_bounds){scale / sqrt(pdw_ranks_max(space->ranks, bound)) * (1 - 1e-9),
                             scale / sqrt(pdw_ranks_max(space->ranks, estimate))};
}

pdw_step_bounds pdw_leapfrog_step_bounds(const pdw_space *space) {
    return bound_steps(space, NULL);
}

/* The search for the step, on one packing: first Lanczos steps, then perhaps undriven Runge-Kutta steps. */
typedef struct {
    const pdw_space *space;
    pdw_packing packing;
    pdw_lanczos_operator stiffness;
    pdw_rk4 method;
    double dt, *stages[PDW_TABLEAU_STAGES];
    uint64_t seed;
} search;

/* The start is M^(-1/2) noise, which holds all modes alike. */
static pdw_status highest_frequency(const search *t, double *frequency, pdw_error *error) {
    const pdw_lanczos_operator *a = &t->stiffness;
    uint64_t seed = t->seed;
    for (size_t k = 0; k < a->length; k++)
        a->product[k] = a->gains[k] > 0 ? sqrt(a->gains[k]) * pdw_noise(&seed) : 0;
    PDW_TRY(pdw_sharing_copy(pdw_space_sharing(t->space), a->product, error));
    pdw_lanczos lanczos;
    PDW_TRY(pdw_lanczos_run(a, lanczos_steps(pdw_space_whole(t->space)->node_count), &lanczos, error));
    PDW_TRY(pdw_lanczos_diagonalize(&lanczos, NULL, error));
    *frequency = lanczos.count > 0 ? sqrt(fmax(lanczos.diagonal[lanczos.count - 1], 0)) : 0;
    return PDW_OK;
}

/* The largest rates of decay: of memory variables that do not act on U (Z at fixed nodes, the jumps of X
 * between elements side by side), and of U through friction. */
typedef struct {
    double memory, friction;
} decay_rates;

static decay_rates fastest_decay(const pdw_space *space, const pdw_skeleton_terms *skeleton) {
    const int size = space->reference.size;
    decay_rates fastest = {0};
    for (int l = 0; l < space->relaxation.count; l++)
        fastest.memory = fmax(fastest.memory, space->relaxation.rates[l]);
    for (int node = 0; node < space->free_count; node++)
        fastest.friction = fmax(fastest.friction, skeleton->friction[node] / skeleton->mass[node]);
    for (const pdw_coefficients *coefficients = space->distinct;
         coefficients < space->distinct + space->distinct_count; coefficients++) {
        for (int k = 0; coefficients->damping && space->reference.dimension == 2 && k < 2 * size; k++)
            fastest.memory = fmax(fastest.memory, coefficients->damping[k]);
        for (int point = 0; (coefficients->damping || coefficients->strengths) && point < size; point++) {
            const pdw_diagonal terms = pdw_coefficients_diagonal(space, coefficients, point);
            fastest.friction = fmax(fastest.friction, terms.friction / terms.mass);
        }
    }
    fastest.memory = pdw_ranks_max(space->ranks, fastest.memory);
    fastest.friction = pdw_ranks_max(space->ranks, fastest.friction);
    return fastest;
}

/* x = keep x + noise in U, whose norm is about 1. */
static void add_noise(search *t, double keep) {
    double *x = t->stages[0], *field = x + t->stiffness.length;
    const double size = sqrt(3.0 / pdw_space_whole(t->space)->node_count);
    for (size_t k = 0; k < t->packing.batching.state_size; k++)
        x[k] *= keep;
    for (size_t k = 0; k < t->stiffness.length; k++)
        field[k] += size * sqrt(t->stiffness.gains[k]) * pdw_noise(&t->seed);
    pdw_sharing_copy(pdw_space_sharing(t->space), field, NULL);
}

static pdw_status take_stage(void *self, const pdw_tableau *tableau, int stage, pdw_error *error) {
    (void)tableau, (void)error;
    search *t = self;
    const pdw_sweep sweep = pdw_sweep_rk4(t->stages, stage, t->dt);
    pdw_sweep_run(&t->packing, &sweep);
    return PDW_OK;
}

/* Takes WINDOW steps, which cannot fail, and returns the peak of sqrt(U^T M U). A stable step keeps it from
 * growing. */
static double peak_norm(search *t) {
    const double *field = t->stages[0] + t->stiffness.length, *mass = t->stiffness.weights;
    double peak = 0;
    for (int step = 0; step < WINDOW; step++) {
        pdw_rk4_step(&t->method, &(pdw_rk4_operator){t, NULL, take_stage}, step, NULL);
        double square = 0;
#pragma omp simd reduction(+ : square)
        for (size_t k = 0; k < t->stiffness.length; k++)
            square += mass[k] * field[k] * field[k];
        peak = fmax(peak, pdw_ranks_sum(t->space->ranks, square));
    }
    return sqrt(peak);
}

/* Shortens the step, by what the rate of growth calls for, until nothing grows for so long that a mode which
 * the margin would not cover must have shown, even from a hundredth of its fair share of the noise. */
static void shorten_until_quiet(search *t) {
    const double grown = 4, least_cut = 0.997;
    const double patience =
        log(100 * grown * sqrt(pdw_space_whole(t->space)->node_count)) / (LEAST_STEEPNESS * (1 - MARGIN));
    add_noise(t, 0);
    for (int quiet = 0; quiet < patience; quiet += WINDOW) {
        const double peak = peak_norm(t);
        if (peak < grown)
            continue;
        const double later = peak_norm(t);
        t->dt *= fmin(least_cut, pow(peak / later, 1 / (WINDOW * MOST_STEEPNESS)));
        add_noise(t, 1 / later);
        quiet = -WINDOW;
    }
}

static pdw_status search_step(const pdw_space *space, const pdw_scheme *scheme, double *dt,
                              pdw_error *error) {
    PDW_SCRATCH(scratch);
    search t = {.space = space, .seed = pdw_noise_seed(space->ranks)};
    PDW_TRY(pdw_stiffness_init(&scratch, space, &t.packing, &t.stiffness, error));
    double frequency;
    PDW_TRY(highest_frequency(&t, &frequency, error));
    const pdw_explicit_limits limits = pdw_explicit_stability(scheme);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(space, &scratch, &terms, error));
    const decay_rates decay =
        pdw_explicit_is_leapfrog(scheme) ? (decay_rates){0} : fastest_decay(space, &terms);
    t.dt = limits.imaginary / frequency;
    if (fmax(decay.memory, decay.friction) > WEAK_DAMPING / t.dt) {
        /* Steps from noise would miss those memory variables. And a damped oscillator
         * has a root of at least half its friction. */
        t.dt = fmin(t.dt, fmin(limits.real / decay.memory, 2 * REACH / decay.friction));
        t.method = pdw_rk4_of(scheme, true);
        for (int stage = 0; stage < PDW_TABLEAU_STAGES; stage++)
            PDW_NEW(&scratch, t.stages[stage], t.packing.batching.state_size);
        PDW_TRY(pdw_ranks_agree(space->ranks, error));
        shorten_until_quiet(&t);
    }
    *dt = MARGIN * t.dt;
    return PDW_OK;
}

/* K and M are sums over any two parts of the mesh, so a step that is stable on each is so on the whole.
 * Warped leapfrog searches only where the elements' own bounds fall short of what it hopes for. */
pdw_status pdw_explicit_stable_step(const pdw_space *space, const pdw_scheme *scheme, double *dt,
                                    pdw_error *error) {
    PDW_TRY(pdw_space_refuse_linings(space, error));
    if (!pdw_explicit_is_warped(scheme))
        return search_step(space, scheme, dt, error);
    PDW_SCRATCH(scratch);
    double *steps;
    PDW_NEW(&scratch, steps, space->distinct_count);
    for (double hoped = HOPE * bound_steps(space, steps).likely;; hoped = HOPE * *dt) {
        const pdw_space *part;
        PDW_TRY(pdw_stiffest_part(&scratch, space, steps, hoped, &part, error));
        PDW_TRY(search_step(part, scheme, dt, error));
        if (part == space || *dt <= hoped)
            return PDW_OK;
    }
}
