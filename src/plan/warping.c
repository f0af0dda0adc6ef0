/* Leapfrog takes each damping term as the mean of two steps, which multiplies it by cos(theta) = 1 - y^2 / 8,
 * with y = omega dt. No warp undoes that. A layer stays perfectly matched, and only a little weaker. */
#include "plan/warping.h"

#include "problem/lining.h"

#include <math.h>

/* The windows and the band may each drop this share of the tolerance, and never less than round-off. */
static const double WINDOW_SHARE = 0.01, LEAST_DROPPED = 1e-13;

/* A wall's echo changes by at most y^2 / 16, and the swing of a resonance that walls damp by y^2 / 8. This is
 * in units of the second, and has a margin for waves that meet walls again and again. */
static const double WALL_FACTOR = 1.5;

/* Layers on two sides or fewer may end a duct, whose modes graze them near their cut-off. An echo exp(-a)
 * then changes by a exp(-a) < 0.4 in those units. */
static const double DUCT_FACTOR = 0.5;

/* Waves that have lost more nepers than this are in too deep a shadow to count. */
static const double MOST_NEPERS = 10;

/* The energy changes fastest through the waves above the typical frequency, which are also the earliest. This
 * covers what that did with pulses and tones, in closed, open and lossy domains. */
static const double ENERGY_FACTOR = 2;

/* The misfit is a mean over the band, and its worst is about twice that. */
static const double MISFIT_FACTOR = 4;

static const double MOST_STEPS = 1e9;

static bool has_damping_walls(const pdw_plan *plan) {
    const pdw_wall *walls = plan->space ? plan->model.walls : plan->problem->walls;
    for (int k = 0; k < (plan->space ? plan->mesh->face_count : plan->problem->wall_count); k++) {
        const int wall = plan->space ? plan->model.wall_of_face[k] : k;
        if (wall >= 0 && (walls[wall].kind == PDW_WALL_ABSORBING || walls[wall].kind == PDW_WALL_IMPEDANCE))
            return true;
    }
    return false;
}

static bool has_loss(const pdw_problem *problem) {
    for (int k = 0; k < problem->material_count; k++)
        if (pdw_material_attenuates(&problem->materials[k]))
            return true;
    return false;
}

bool pdw_plan_is_damped(const pdw_plan *plan) {
    return has_loss(plan->problem) || plan->problem->pml.enabled || has_damping_walls(plan);
}

/* The formulas of warp.h hold for a response that starts smoothly from rest, or is even in time. */
const char *pdw_warping_drive_obstacle(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    const bool is_damped = pdw_plan_is_damped(plan);
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++) {
        if (!pdw_function_is_zero(&shot->initial_v[0]) || !pdw_function_is_zero(&shot->initial_v[1]))
            return "cannot start from initial.v";
        if (pdw_shot_has_initial_field(shot) && is_damped)
            return "cannot start from initial.u where walls, layers or media absorb";
    }
    return NULL;
}

const char *pdw_warping_obstacle(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    const pdw_output_request *output = &problem->output;
    for (int k = 0; k < problem->wall_count; k++)
        if (pdw_lining_of(&problem->walls[k].impedance) && pdw_lining_of(&problem->walls[k].impedance)->count)
            return "cannot take a wall whose impedance depends on frequency";
    bool scatters = false;
    for (int shot = 0; shot < problem->shot_count; shot++)
        scatters |= output->scattered && problem->shots[shot].incident;
    return plan->is_read_by_steps                                 ? "cannot be read step by step"
           : output->snapshot_every > 0 || output->snapshot_count ? "cannot give output.snapshots"
           : output->animation                                    ? "cannot give output.animation"
           : output->peak_map || output->rms_map                  ? "cannot give output.maps"
           : output->frequency_count && scatters ? "cannot give output.frequencies of a scattered field"
           : plan->sizing.steady_start > 0       ? "cannot give steady amplitudes at output.frequencies"
           : problem->time.until_decayed > 0     ? "cannot stop at time.until_decayed"
                                                 : pdw_warping_drive_obstacle(plan);
}

static double highest_output_frequency(const pdw_output_request *output) {
    double highest = 0;
    for (int k = 0; k < output->frequency_count; k++)
        highest = fmax(highest, 2 * M_PI * output->frequencies[k]);
    return highest;
}

/* The spectrum's bands have a width, and its drives are a sample; hence the tenth more. */
pdw_warp pdw_warping_for(const pdw_plan *plan, double dt, double tolerance) {
    const double dropped = fmax(WINDOW_SHARE * fmin(tolerance, 0.1), LEAST_DROPPED),
                 edge = fmax(pdw_spectrum_edge(&plan->drive.spectrum, dropped * dropped),
                             highest_output_frequency(&plan->problem->output));
    const double band = plan->drive.unseen ? INFINITY : asin(fmin(1.1 * edge * dt / 2, 1));
    return (pdw_warp){fmin(band, PDW_WARP_MOST_BAND), -log(dropped)};
}

/* The damping terms of a problem. */
typedef struct {
    double walls;                         /* their factor */
    double strengths[PDW_MAX_MECHANISMS]; /* the largest a_l */
} damping;

static damping damping_of(const pdw_plan *plan) {
    const pdw_space *space = plan->space;
    const int sides = plan->problem->pml.side_count;
    const bool is_duct = plan->domain.dimension == 2 && sides > 0 && sides <= 2;
    damping d = {has_damping_walls(plan) ? WALL_FACTOR : is_duct ? DUCT_FACTOR : 0};
    for (int l = 0; space && l < space->relaxation.count; l++) {
        for (const pdw_coefficients *c = space->distinct; c < space->distinct + space->distinct_count; c++)
            for (int point = 0; c->strengths && point < space->reference.size; point++)
                d.strengths[l] = fmax(d.strengths[l], c->strengths[l * space->reference.size + point]);
        d.strengths[l] = pdw_ranks_max(plan->team.world, d.strengths[l]);
    }
    return d;
}

/* The change of a wave with the logarithm of all rates of relaxation, after the whole run. It is about its
 * loss in nepers. */
static double sensitivity_to_loss(const pdw_plan *plan, const damping *d, double omega) {
    if (!plan->space)
        return has_loss(plan->problem) * MOST_NEPERS;
    double sum = 0;
    for (int l = 0; l < plan->space->relaxation.count; l++) {
        const double rate = plan->space->relaxation.rates[l];
        sum += d->strengths[l] * rate * omega / (rate * rate + omega * omega);
    }
    return fmin(sum * omega * plan->problem->time.end / 2, MOST_NEPERS);
}

/* What lies above the band is lost. The tail of a jump or a kink stands for an error of first order, which
 * sampling it makes at all frequencies. The echo of a layer, 1000^-strength, comes mostly from the top of the
 * band. */
static double error_with(const pdw_plan *plan, const damping *d, pdw_warp warp, double dt) {
    const pdw_drive *drive = &plan->drive;
    const double top = 2 * sin(warp.band);
    if (highest_output_frequency(&plan->problem->output) * dt > top)
        return 1;
    double square = 0;
    for (int k = 0; k < drive->spectrum.count; k++) {
        const double omega = drive->spectrum.frequency[k], y = omega * dt;
        const double damped = y * y / 8 * (d->walls + sensitivity_to_loss(plan, d, omega)),
                     rough = drive->has_rough_signal && omega > drive->smooth_limit ? y : 0,
                     error = y > top ? 1 : fmin(damped + rough, 1);
        square += drive->spectrum.weight[k] * error * error;
    }
    const double y = fmin(drive->reach * dt, top),
                 echo = plan->resolution.layer_error * log(1000) * plan->sizing.layer_strength * y * y / 8;
    return sqrt(square) + echo + exp(-warp.decay);
}

double pdw_warping_error(const pdw_plan *plan, pdw_warp warp, double dt) {
    const damping d = damping_of(plan);
    return error_with(plan, &d, warp, dt);
}

/* A square has twice the error. That of the steps has a margin of its own, which makes up for some of that.
 */
double pdw_warping_true_energy_error(double time_error, double misfit) {
    return hypot(2 / WALL_FACTOR * time_error, MISFIT_FACTOR * misfit);
}

/* If the energy E is not mapped back, a change at the time t comes early by t y^2 / 8, and is itself off by
 * about the share y^2 / 8. One between rows that are far apart may have taken as little as 1 / omega. */
double pdw_warping_energy_error(const pdw_plan *plan, double dt, size_t count, const double *times,
                                const double *energy) {
    const double omega = plan->resolution.usable.typical, y = omega * dt;
    double peak = 0, steepest = 0; /* of E, and of t |dE/dt| */
    for (size_t k = 0; k < count; k++)
        peak = fmax(peak, energy[k]);
    for (size_t k = 1; k < count; k++)
        steepest = fmax(steepest, times[k] * fabs(energy[k] - energy[k - 1]) *
                                      fmax(1 / (times[k] - times[k - 1]), omega));
    return peak > 0 ? fmin(ENERGY_FACTOR * y * y / 8 * (1 + steepest / peak), 1) : 0;
}

long pdw_warping_steps(const pdw_plan *plan, double tolerance, double level) {
    const damping d = damping_of(plan);
    double too_few = 0, enough = MOST_STEPS + 1;
    while (enough - too_few > 1) {
        const double steps = fmin(fmax(round(sqrt(too_few * enough)), too_few + 1), enough - 1),
                     dt = plan->problem->time.end / steps;
        *(error_with(plan, &d, pdw_warping_for(plan, dt, tolerance), dt) <= level ? &enough : &too_few) =
            steps;
    }
    return enough > MOST_STEPS ? 0 : (long)enough;
}
