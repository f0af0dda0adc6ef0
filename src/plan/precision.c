/* Rounding the coefficients shifts every frequency, which adds up with the phase. Rounding the state adds up
 * as a random walk. Most of that noise is in the mesh's own modes, above the band, so a filter can take it
 * out of the traces. */
#include "plan/precision.h"

#include "acoustics/explicit/explicit.h"

#include <float.h>

/* Less precision may change a result by this share of the tolerance, and the filter by a tenth of that. */
static const double SINGLE_SHARE = 0.01, FILTER_SHARE = 0.1;

/* These cover what it did at the orders 4 to 16, in uniform and varying media and behind an obstacle. */
static const double PHASE_FACTOR = 0.2, WALK_FACTOR = 3.5, FILTERED_WALK_FACTOR = 0.6;

/* A step of fewer radians comes from small elements, whose stiffness magnifies the rounding of P. */
static const double SHORT_STEP = 0.05;

/* That holds for a cut-off of at most so many times the band's edge, and samples at so many times the
 * cut-off; fewer would fold the noise into the band. */
static const double WIDEST_FILTER = 1.5, LEAST_SAMPLING = 4;

/* The drives of a longer run are not worth reading through. */
static const double MOST_STEPS = 2e5;

static double round_off(const pdw_plan *plan, double dt, double walk_factor) {
    const double end = plan->problem->time.end, omega = plan->drive.spectrum.typical,
                 walk = walk_factor * sqrt(end / dt * fmax(SHORT_STEP / (omega * dt), 1));
    return FLT_EPSILON * hypot(PHASE_FACTOR * omega * end, walk);
}

/* The filter looks past the end, where only a named pulse is sure to keep its band. */
static bool may_filter(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    bool may = !plan->drive.unseen && !plan->drive.has_rough_signal &&
               plan->drive.quiet < problem->time.end && !problem->output.frequency_count;
    for (int k = 0; plan->survey && k < plan->survey->signal_count; k++)
        may &= plan->survey->signals[k].function.frequency > 0;
    return may;
}

static double loss_of(const pdw_spectrum *spectrum, pdw_low_pass filter) {
    double square = 0;
    for (int k = 0; k < spectrum->count; k++)
        square += spectrum->weight[k] * pow(pdw_low_pass_loss(filter, spectrum->frequency[k]), 2);
    return sqrt(square);
}

/* The shortest that spares the waves, if one is needed and will do. */
static pdw_low_pass filter_for(const pdw_plan *plan, double dt, double allowed) {
    const pdw_spectrum *spectrum = &plan->drive.spectrum;
    if (round_off(plan, dt, WALK_FACTOR) < allowed || round_off(plan, dt, FILTERED_WALK_FACTOR) > allowed ||
        !may_filter(plan))
        return (pdw_low_pass){0};
    const double edge = pdw_spectrum_edge(spectrum, allowed * allowed), harmless = FILTER_SHARE * allowed;
    for (int quarters = 1; quarters <= 4; quarters++)
        for (int tenths = 10; tenths <= 10 * WIDEST_FILTER; tenths++) {
            const pdw_low_pass filter = {edge * tenths / 10,
                                         PDW_LOW_PASS_REACH * plan->problem->time.end * quarters / 4,
                                         -log(allowed)};
            if (LEAST_SAMPLING * filter.cut_off * plan->sizing.sample < 2 * M_PI &&
                loss_of(spectrum, filter) < harmless)
                return filter;
        }
    return (pdw_low_pass){0};
}

bool pdw_precision_may_be_single(const pdw_plan *plan, double dt, double tolerance) {
    const double steps = ceil(plan->problem->time.end / dt), allowed = SINGLE_SHARE * tolerance,
                 left = allowed - round_off(plan, dt,
                                            filter_for(plan, dt, allowed).reach > 0 ? FILTERED_WALK_FACTOR
                                                                                    : WALK_FACTOR);
    return left > 0 && !plan->team.group &&
           (!plan->survey ||
            (steps < MOST_STEPS && pdw_explicit_single_drift(plan->survey, dt, (long)steps) < left));
}

/* The solves' errors add up at worst. The trial runs of a study are not the plan's own, and aim lower. A
 * plan that does not integrate its medium is from a checkpoint of format 1, and goes on as it began. */
double pdw_precision_of_solves(const pdw_plan *plan, const pdw_time_plan *time) {
    return time == &plan->time && plan->sizing.integrates && pdw_cost_rounds_factors(&plan->workload)
               ? SINGLE_SHARE * plan->tolerance / ((double)time->steps * time->scheme.solves)
               : 0;
}

pdw_low_pass pdw_precision_filter(const pdw_plan *plan, const pdw_time_plan *time) {
    return time->is_single ? filter_for(plan, time->dt, SINGLE_SHARE * plan->problem->tolerance)
                           : (pdw_low_pass){0};
}
