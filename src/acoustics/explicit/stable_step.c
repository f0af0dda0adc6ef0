/* The largest stable step. Undamped waves give it through the highest frequency. So they do for any leapfrog
 * run, whose damping is implicit; but strong damping can bind the Runge-Kutta schemes first. */
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/stiffness.h"
#include "acoustics/explicit/sweep.h"
#include "schemes/explicit.h"

#include <lapacke.h>
#include <math.h>

/* The step is this share of the estimated limit. */
static const double MARGIN = 0.987;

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

static pdw_status highest_frequency(const pdw_space *space, double *frequency, pdw_error *error) {
    PDW_SCOPED(pdw_stiffness_destroy) pdw_stiffness *stiffness = NULL;
    PDW_TRY(pdw_stiffness_create(space, &stiffness, error));
    pdw_lanczos lanczos;
    pdw_stiffness_lanczos(stiffness, NULL, lanczos_steps(pdw_space_whole(space)->node_count), &lanczos);
    if (LAPACKE_dsterf_work(lanczos.count, lanczos.diagonal, lanczos.beside) != 0)
        return PDW_RAISE(PDW_FAILED, "the mesh's highest frequency could not be found");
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
    for (const pdw_shape *shape = space->shapes; shape < space->shapes + space->shape_count; shape++) {
        for (int k = 0; shape->damping && space->reference.dimension == 2 && k < 2 * size; k++)
            fastest.memory = fmax(fastest.memory, shape->damping[k]);
        for (int point = 0; (shape->damping || shape->strengths) && point < size; point++) {
            const pdw_diagonal terms = pdw_shape_diagonal(space, shape, point);
            fastest.friction = fmax(fastest.friction, terms.friction / terms.mass);
        }
    }
    fastest.memory = pdw_ranks_max(space->ranks, fastest.memory);
    fastest.friction = pdw_ranks_max(space->ranks, fastest.friction);
    return fastest;
}

/* Undriven Runge-Kutta steps from noise. */
typedef struct {
    pdw_packing packing;
    double *stages[PDW_RK4_STAGES], *scale, *mass;
    uint64_t seed;
} trial;

/* x = keep x + noise in U, whose norm is about 1. */
static void stir(trial *t, double keep) {
    double *x = t->stages[0], *field = x + t->packing.length;
    const double size = sqrt(3.0 / pdw_space_whole(t->packing.space)->node_count);
    for (size_t k = 0; k < t->packing.state_size; k++)
        x[k] *= keep;
    for (int k = 0; k < t->packing.length; k++)
        field[k] += size * t->scale[k] * pdw_noise(&t->seed);
    pdw_packing_agree(&t->packing, field);
}

/* Takes WINDOW steps and returns the peak of sqrt(U^T M U), which a stable step keeps from growing. */
static double peak_norm(const trial *t, double dt) {
    const double *field = t->stages[0] + t->packing.length;
    double peak = 0;
    for (int step = 0; step < WINDOW; step++) {
        for (int stage = 0; stage < PDW_RK4_STAGES; stage++) {
            const pdw_sweep sweep = pdw_sweep_rk4(t->stages, stage, dt);
            pdw_sweep_run(&t->packing, &sweep);
        }
        double square = 0;
#pragma omp simd reduction(+ : square)
        for (int k = 0; k < t->packing.length; k++)
            square += t->mass[k] * field[k] * field[k];
        peak = fmax(peak, pdw_packing_whole_sum(&t->packing, square, t->mass, field, field));
    }
    return sqrt(peak);
}

/* Shortens the step, by what the rate of growth calls for, until nothing grows for so long that a mode which
 * the margin would not cover must have shown, even from a hundredth of its fair share of the noise. */
static void shorten_until_quiet(trial *t, double *dt) {
    const double grown = 4, least_cut = 0.997;
    const double patience = log(100 * grown * sqrt(pdw_space_whole(t->packing.space)->node_count)) /
                            (LEAST_STEEPNESS * (1 - MARGIN));
    stir(t, 0);
    for (int quiet = 0; quiet < patience; quiet += WINDOW) {
        const double peak = peak_norm(t, *dt);
        if (peak < grown)
            continue;
        const double later = peak_norm(t, *dt);
        *dt *= fmin(least_cut, pow(peak / later, 1 / (WINDOW * MOST_STEEPNESS)));
        stir(t, 1 / later);
        quiet = -WINDOW;
    }
}

static pdw_status shorten_by_trial(const pdw_space *space, double *dt, pdw_error *error) {
    PDW_SCRATCH(scratch);
    trial t = {.seed = pdw_noise_seed(space->ranks)};
    PDW_TRY(pdw_packing_init(&scratch, space, 0, &t.packing, error));
    for (int stage = 0; stage < PDW_RK4_STAGES; stage++)
        PDW_NEW(&scratch, t.stages[stage], t.packing.state_size);
    PDW_NEW(&scratch, t.scale, t.packing.length);
    PDW_NEW(&scratch, t.mass, t.packing.length);
    pdw_packing_mass_scale(&t.packing, t.scale);
    for (int k = 0; k < t.packing.length; k++)
        t.mass[k] = t.scale[k] > 0 ? 1 / (t.scale[k] * t.scale[k]) : 0;
    PDW_TRY(pdw_ranks_agree(space->ranks, error));
    shorten_until_quiet(&t, dt);
    return PDW_OK;
}

pdw_status pdw_explicit_stable_step(const pdw_space *space, const pdw_scheme *scheme, double *dt,
                                    pdw_error *error) {
    double frequency;
    PDW_TRY(highest_frequency(space, &frequency, error));
    const pdw_explicit_limits limits = pdw_explicit_stability(scheme);
    PDW_SCRATCH(scratch);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(space, &scratch, &terms, error));
    const decay_rates decay =
        pdw_explicit_is_leapfrog(scheme) ? (decay_rates){0} : fastest_decay(space, &terms);
    double limit = limits.imaginary / frequency;
    if (fmax(decay.memory, decay.friction) > WEAK_DAMPING / limit) {
        /* The trial would miss those memory variables. And a damped oscillator
         * has a root of at least half its friction. */
        limit = fmin(limit, fmin(limits.real / decay.memory, 2 * REACH / decay.friction));
        PDW_TRY(shorten_by_trial(space, &limit, error));
    }
    *dt = MARGIN * limit;
    return PDW_OK;
}
