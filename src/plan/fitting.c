/* A fitted scheme is accurate only where it is told that there is power, so the band errs on the wide side.
 */
#include "plan/fitting.h"

#include "plan/warping.h"
#include "schemes/coefficients/sections.h"

#include <math.h>

/* The weights' band drops this share of the tolerance, and never less than round-off. The poles' band drops
 * more, since least squares does not know that the phase can do no worse than lose a wave. */
static const double DROPPED_SHARE = 0.003, LEAST_DROPPED = 1e-14, POLES_DROP = 20;

/* Each line of a spectrum stands for a band 3% wide, in which it need not be central. */
static const double HALF_WIDTH = 0.02;

/* A receiver may hear the lower flank better than the band: by this much in power, as a resonance does; and
 * by the inverse of the frequency, as in a shadow, down to that share of the typical one. */
static const double LOW_GAIN = 50, LOWEST_SHARE = 0.03;

/* Each trial has at least this many times the steps of the last. */
static const double LEAST_GROWTH = 1.02, MOST_STEPS = 1e9;

/* The error is spread over the band, with none of the slack that a Pade scheme has at low frequencies. */
static const double MARGIN = 1.5;

/* A step cannot tell the frequency 2 pi / dt from 0, so the error there leaves a constant in the integral of
 * Neumann data. With no way out, that would pump the pressure up for ever. */
static bool pumps(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    bool has_data = false, is_open = problem->pml.enabled;
    for (int k = 0; k < problem->wall_count; k++) {
        const pdw_wall_kind kind = problem->walls[k].kind;
        is_open |= kind == PDW_WALL_ABSORBING || kind == PDW_WALL_DIRICHLET;
        for (int shot = 0; shot < problem->shot_count; shot++)
            has_data |= kind == PDW_WALL_NEUMANN && !pdw_function_is_zero(&problem->shots[shot].wall_data[k]);
    }
    return has_data && !is_open;
}

/* An initial field that is absorbed has complex frequencies, which are on no band. */
const char *pdw_fitting_drive_obstacle(const pdw_plan *plan) {
    return !plan->space         ? "cannot step a system"
           : plan->drive.unseen ? "needs the spectrum of every drive"
           : pumps(plan)        ? "cannot take neumann data in a closed domain"
                                : pdw_warping_drive_obstacle(plan);
}

/* The error is even over the band, so a frequency at which the drive is weak would have more than its share.
 */
const char *pdw_fitting_obstacle(const pdw_plan *plan) {
    return plan->problem->output.frequency_count ? "cannot give output.frequencies"
                                                 : pdw_fitting_drive_obstacle(plan);
}

static bool has_initial_field(const pdw_problem *problem) {
    for (int shot = 0; shot < problem->shot_count; shot++)
        if (pdw_shot_has_initial_field(&problem->shots[shot]))
            return true;
    return false;
}

/* A jump or a kink has no band, and that of an initial field is known only roughly. Maps would need the most
 * fields that a step can have. */
bool pdw_fitting_is_advisable(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    return !pdw_fitting_obstacle(plan) && !plan->drive.has_rough_signal && !has_initial_field(problem) &&
           !problem->output.peak_map && !problem->output.rms_map;
}

/* The share of the power above a frequency, if `side` is 1; or below it, if -1. */
static double share_beyond(const pdw_spectrum *spectrum, double omega, int side) {
    double share = 0;
    for (int k = 0; k < spectrum->count; k++) {
        const double at = spectrum->frequency[k], scale = at > spectrum->typical ? at : spectrum->typical,
                     part = 0.5 + side * (at - omega) / (2 * HALF_WIDTH * scale),
                     gain =
                         side > 0 ? 1 : LOW_GAIN / (at * at / (scale * scale) + LOWEST_SHARE * LOWEST_SHARE);
        share += part > 0 ? spectrum->weight[k] * gain * (part < 1 ? part : 1) : 0;
    }
    return fmin(share, 1);
}

/* The frequency beyond which lies that share, between 0 and `top`. */
static double edge_of(const pdw_spectrum *spectrum, double share, int side, double top) {
    double ends[2] = {0, top};
    for (int round = 0; round < 24; round++) {
        const double middle = (ends[0] + ends[1]) / 2;
        ends[(share_beyond(spectrum, middle, side) > share) != (side > 0)] = middle;
    }
    return ends[side > 0];
}

/* The envelopes of the drives give the band's two flanks. Between those, any frequency may be some drive's,
 * so half the weight is spread over all. Shares near 1 differ by round-off. The points thin out along a long
 * tail. */
static pdw_fit_band band_of(const pdw_plan *plan, double dt, double dropped) {
    const pdw_spectrum *upper = &plan->resolution.usable, *lower = &plan->drive.lower;
    pdw_fit_band band = {.outside = dropped * dropped};
    if (!upper->count)
        return band;
    /* Loss may leave a receiver only the lowest frequencies. */
    const bool is_low = plan->space->relaxation.count > 0 || has_initial_field(plan->problem);
    const double top = fmin(1.1 * upper->frequency[upper->count - 1], PDW_FIT_REACH / dt),
                 high = edge_of(upper, band.outside / 2, 1, top),
                 low = is_low ? 0 : edge_of(lower, band.outside / 2, -1, 0.99 * high),
                 stretch = asinh((high - low) / upper->typical) / PDW_FIT_POINTS;
    double even[PDW_FIT_POINTS], sum = 0, from = low, above = 1, below = 0;
    for (int j = 0; j < PDW_FIT_POINTS; j++) {
        const double to = low + upper->typical * sinh((j + 1) * stretch),
                     next_above = share_beyond(upper, to, 1),
                     next_below = is_low ? 1 : share_beyond(lower, to, -1);
        band.y[j] = dt * (from + to) / 2;
        band.weight[j] =
            fmax(next_above < 0.99 ? above - next_above : 0, below < 0.99 ? next_below - below : 0);
        sum += even[j] = (to - from) * fmin(above, next_below);
        from = to, above = next_above, below = next_below;
    }
    for (int j = 0; j < PDW_FIT_POINTS && sum > 0; j++)
        band.weight[j] = fmax(band.weight[j], even[j] / sum / 2);
    band.outside = fmax(band.outside, above);
    return band;
}

/* No wave travels before the drive has begun, though a tenth of the run always counts. */
static double steps_travelled(const pdw_plan *plan, double dt) {
    const double end = plan->problem->time.end;
    return fmax(fmax(end - plan->drive.onset, 0.1 * end) / dt, 1);
}

/* The poles of the Pade scheme of the same degree. */
static void start_poles(const pdw_scheme *scheme, pdw_fit *fit) {
    const pdw_recipe recipe = pdw_scheme_recipe(scheme);
    pdw_cascade cascade = {0};
    *fit = (pdw_fit){0};
    pdw_sections_build(&recipe, &cascade, NULL);
    for (int s = 0; s < scheme->solves; s++)
        fit->poles[s] = cascade.poles[s];
}

/* Returns the error that the phase alone makes. */
static double fit_poles(const pdw_plan *plan, int pairs, double dt, double tolerance, pdw_fit *fit) {
    fit->dropped = fmax(DROPPED_SHARE * fmin(tolerance, 0.01), LEAST_DROPPED);
    const pdw_fit_band band = band_of(plan, dt, POLES_DROP * fit->dropped);
    return MARGIN * pdw_fit_poles(pairs, &band, fit) * steps_travelled(plan, dt);
}

static void fit_weights(const pdw_plan *plan, int pairs, double dt, pdw_fit *fit) {
    const pdw_fit_band band = band_of(plan, dt, fit->dropped);
    pdw_fit_weights(pairs, &band, fit);
}

/* Without a tolerance, the error that the poles can reach stands for one. */
void pdw_fitting_for(const pdw_plan *plan, const pdw_scheme *scheme, double dt, double tolerance,
                     pdw_fit *fit) {
    start_poles(scheme, fit);
    const double reached = fit_poles(plan, scheme->solves, dt, tolerance, fit);
    if (!(tolerance > 0))
        fit_poles(plan, scheme->solves, dt, reached, fit);
    fit_weights(plan, scheme->solves, dt, fit);
}

double pdw_fitting_error(const pdw_plan *plan, const pdw_scheme *scheme, double dt, const pdw_fit *fit) {
    const pdw_fit_band band = band_of(plan, dt, fit->dropped);
    return plan->resolution.usable.count
               ? MARGIN * pdw_fit_error(scheme->solves, fit, &band, steps_travelled(plan, dt))
               : 0;
}

double pdw_fitting_error_at(const pdw_plan *plan, const pdw_time_plan *time, double omega) {
    const pdw_fit_band line = {{omega * time->dt}, {1}};
    return pdw_fit_error(time->scheme.solves, &time->fit, &line, steps_travelled(plan, time->dt));
}

/* On a narrow band the error does not fall steadily, since the phase at its centre may or may not suit the
 * poles. So the search goes up from the longest step that the weights can follow, by less than the order
 * promises. */
long pdw_fitting_steps(const pdw_plan *plan, const pdw_scheme *scheme, double tolerance, double level,
                       double most) {
    const double end = plan->problem->time.end;
    pdw_fit start;
    start_poles(scheme, &start);
    double steps =
        ceil(fmax(pdw_spectrum_edge(&plan->resolution.usable, level * level) * end / PDW_FIT_REACH, 1));
    while (steps <= fmin(most, MOST_STEPS)) {
        const double dt = end / steps;
        pdw_fit fit = start;
        double error = fit_poles(plan, scheme->solves, dt, tolerance, &fit);
        if (error <= level) {
            fit_weights(plan, scheme->solves, dt, &fit);
            error = pdw_fitting_error(plan, scheme, dt, &fit);
        }
        if (error <= level)
            return (long)steps;
        steps = ceil(steps * fmin(fmax(pow(error / level, 0.25 / scheme->order), LEAST_GROWTH), 2));
    }
    return 0;
}
