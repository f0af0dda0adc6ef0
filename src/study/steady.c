/* A steady plan is sized for waves that cross the domain once, and two things can defeat that.
 *
 * Near a resonance they stay far longer, and meet each error of the mesh and the layers as many times more.
 * The solve measures how long. And a guided wave near its cutoff hardly decays in the layers, however weakly
 * it is excited. So those are deepened until the field no longer changes. Either keeps a burst from settling.
 */
#include "acoustics/implicit/steady.h"
#include "problem/limits.h"
#include "study/verify.h"

#include <math.h>
#include <stdio.h>

/* A finer plan allows for this multiple of the time that was measured; there are at most so many. */
static const double MARGIN = 1.5;
enum { MOST_ROUNDS = 5 };

static const double DEEPENING = 3;

/* The round-off that each period of the stay adds. */
static const double ROUNDING = 1e-14;

/* Errors have had time to spread: this share of the predicted one reaches even a receiver in a null. Without
 * layers the waves stand, and their errors peak in the nulls, at the root of 2 times their mean. */
static const double STRAY_SHARE = 0.7;

double pdw_steady_dwell(const pdw_solution *solution) {
    return pdw_solution_largest(solution, "dwell");
}

/* The plan has counted the dispersion over its own dwell, and the errors of places once. Layers that were
 * deepened are judged by their effect. */
double pdw_solution_predicted_error(const pdw_solution *solution) {
    const pdw_plan *plan = solution->plan;
    const double dwell = pdw_steady_dwell(solution);
    if (isnan(dwell))
        return pdw_plan_predicted_error(plan);
    double waves = 0, places = plan->allowance.thickness > 0 ? 0 : plan->resolution.layer_error;
    for (int k = 0; k < plan->resolution.region_count; k++)
        waves = fmax(waves, plan->resolution.regions[k].error);
    for (int k = 0; k < PDW_LOCAL_ERRORS; k++)
        places = hypot(places, plan->resolution.local_errors[k]);
    const double series =
        fmax(plan->time.predicted_error, plan->time.burst.dt > 0
                                             ? pdw_solution_largest(solution, "unsettled")
                                             : pow(pdw_plan_shift(plan) * dwell, PDW_STEADY_MOST_TERMS));
    return hypot(hypot(waves * fmax(dwell / plan->allowance.dwell, 1),
                       places * fmax(dwell / pdw_plan_passage(plan), 1)),
                 series + ROUNDING * dwell * plan->problem->time.steady);
}

static void check_receivers(pdw_solution *solution, double predicted) {
    const pdw_problem *problem = solution->problem;
    const size_t *shape;
    const double *traces = pdw_arrays_values(solution->results, "traces", NULL, &shape),
                 *amplitudes = pdw_arrays_values(solution->results, "mean_amplitude", NULL, NULL);
    double least = STRAY_SHARE * (problem->pml.enabled ? 1 : M_SQRT2) * predicted /
                   fmax(problem->tolerance, predicted),
           faintest = least;
    int count = 0, where[2] = {0};
    for (int shot = 0; traces && shot < problem->shot_count; shot++)
        for (int column = 0; column < problem->probe_count; column++) {
            double peak = 0;
            for (size_t k = 0; k < shape[1]; k++)
                peak = fmax(peak, fabs(traces[(shot * shape[1] + k) * shape[2] + column]));
            const double share = problem->probes[column].kind == PDW_PROBE_U ? peak / amplitudes[shot] : 1;
            count += share < least;
            if (share < faintest) {
                faintest = share;
                where[0] = shot;
                where[1] = column;
            }
        }
    if (count)
        pdw_warn(
            solution->warnings,
            "the tolerance %g cannot be vouched for at %d receiver%s in a null or a shadow: '%.40s' has %.0e "
            "of the field's mean amplitude. `verify: true` measures the errors",
            problem->tolerance, count, count > 1 ? "s" : "", pdw_trace_name(problem, where[0], where[1]).text,
            faintest);
}

/* One process can go on without a plan that does not fit in memory. */
static pdw_status try_finer(const pdw_plan *base, double tolerance, pdw_allowance allowance, pdw_plan **finer,
                            pdw_error *error) {
    pdw_error refusal;
    const pdw_status status = pdw_verify_plan_finer(base, tolerance, allowance, finer, &refusal);
    return status == PDW_OK || (status == PDW_BAD_INPUT && !base->team.world)
               ? PDW_OK
               : PDW_RAISE(status, "a finer solve cannot be had: %s", refusal.message);
}

/* The worst shot's relative L2 distance between the fields of two results; infinite if their meshes differ.
 */
static double change_between(const pdw_arrays *one, const pdw_arrays *other) {
    const size_t *shape, *other_shape;
    const double *a = pdw_arrays_values(one, "spectra", NULL, &shape),
                 *b = pdw_arrays_values(other, "spectra", NULL, &other_shape);
    if (shape[2] != other_shape[2])
        return INFINITY;
    double worst = 0;
    for (size_t shot = 0; shot < shape[0]; shot++) {
        double sums[2] = {0};
        for (size_t i = 0; i < 2 * shape[2]; i++, a++, b++) {
            sums[0] += (*a - *b) * (*a - *b);
            sums[1] += *a * *a;
        }
        worst = fmax(worst, sqrt(sums[0] / sums[1]));
    }
    return worst;
}

/* Of the last change, this share may be left in the deeper layers. */
static const double LEFT_SHARE = 0.4;

static pdw_status check_layers(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base,
                               double *left, pdw_plan **finer, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const pdw_pml_request *pml = &solution->problem->pml;
    bool has_guide;
    PDW_TRY(pdw_plan_find_guide(plan, &has_guide, error));
    if (!has_guide)
        return PDW_OK;
    double change = INFINITY;
    if (verifier->thinner && pdw_team_writes(&plan->team))
        change = change_between(solution->results, verifier->thinner);
    pdw_arrays_destroy(&verifier->thinner);
    change = pdw_ranks_min(plan->team.world, change);
    *left = change <= solution->problem->tolerance ? LEFT_SHARE * change : 0;
    pdw_allowance deeper = plan->allowance;
    deeper.thickness = DEEPENING * plan->sizing.layer_thickness;
    if (change > solution->problem->tolerance && base && plan->sizing.layer_count < PDW_DECK_MAX_LAYERS &&
        !(pml->thickness > 0 || pml->layers || pml->strength > 0))
        PDW_TRY(try_finer(base, base->tolerance, deeper, finer, error));
    verifier->has_deep_layers = !*finer;
    if (*finer) {
        verifier->thinner = PDW_TAKE(solution->results);
        snprintf(verifier->cause, sizeof verifier->cause,
                 isinf(change) ? "with deeper layers, since waves are guided into them"
                               : "with still deeper layers, since the last changed the field by %.1e",
                 change);
    } else if (isinf(change)) {
        pdw_warn(
            solution->warnings,
            "%s: waves are guided into layers that could not be deepened as a check, and one near its cutoff "
            "would echo; leave out their thickness, layers and strength, or try others",
            pml->place);
    } else if (change > solution->problem->tolerance) {
        pdw_warn(solution->warnings,
                 "%s: a guided wave is so near its cutoff that the deepest layers still changed the field by "
                 "%.0e; move the frequency, or add some loss",
                 pml->place, change);
    }
    return PDW_OK;
}

bool pdw_burst_is_unsettled(const pdw_solution *solution) {
    return pdw_solution_largest(solution, "unsettled") > solution->time.burst.accuracy;
}

/* Factors take over from a burst that has not settled, if they can. */
static pdw_status give_way(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base,
                           pdw_plan **finer, pdw_error *error) {
    const pdw_time_request *time = &solution->problem->time;
    const double periods = pdw_solution_largest(solution, "burst_periods"),
                 unsettled = pdw_solution_largest(solution, "unsettled");
    const char *advice = time->scheme ? "leave out time.scheme" : "allow the memory for a factorization";
    if (base && solution->time.has_fallback) {
        pdw_allowance allowance = base->allowance;
        allowance.why_factors = "a burst did not settle";
        PDW_TRY(try_finer(base, base->tolerance, allowance, finer, error));
    }
    if (*finer) {
        pdw_arrays_destroy(&verifier->thinner);
        snprintf(verifier->cause, sizeof verifier->cause,
                 "since the burst had not settled after %.0f periods", periods);
    } else if (isinf(unsettled)) {
        return PDW_RAISE(PDW_FAILED, "%s: the burst has grown without bound; %s", time->place, advice);
    } else {
        pdw_warn(solution->warnings,
                 "%s: the burst has not settled after %.0f periods, as near a resonance or a cutoff, so the "
                 "field may be off by %.0e or more; %s, or add some loss",
                 time->place, periods, fmin(unsettled, 1), advice);
    }
    return PDW_OK;
}

pdw_status pdw_verify_steady(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base,
                             pdw_plan **finer, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const pdw_problem *problem = solution->problem;
    const double dwell = pdw_steady_dwell(solution), passes = dwell / pdw_plan_passage(plan),
                 predicted = pdw_ranks_max(plan->team.world, pdw_solution_predicted_error(solution)),
                 periods = dwell * problem->time.steady;
    const bool is_unsummed = plan->time.burst.dt == 0 && pdw_plan_shift(plan) * dwell >= PDW_STEADY_SLOWEST,
               is_spoilt = is_unsummed || (passes > MARGIN && predicted > problem->tolerance);
    double left = 0;
    *verifier->cause = '\0';
    if (pdw_burst_is_unsettled(solution))
        return give_way(verifier, solution, base, finer, error);
    if (is_spoilt && dwell > plan->allowance.dwell && base && verifier->resonance_rounds++ < MOST_ROUNDS &&
        ROUNDING * periods < problem->tolerance / 1000) {
        /* Where the series was too slow, the time that was measured is only a lower bound. */
        const double factor = is_unsummed ? 1 / PDW_STEADY_SLOWEST : MARGIN;
        PDW_TRY(try_finer(
            base, fmin(base->tolerance, fmax(problem->tolerance / (factor * passes), PDW_FINEST_TOLERANCE)),
            (pdw_allowance){factor * dwell, plan->allowance.thickness, plan->allowance.why_factors}, finer,
            error));
        pdw_arrays_destroy(&verifier->thinner);
        if (*finer)
            snprintf(verifier->cause, sizeof verifier->cause,
                     "on a finer mesh, since the waves stay for %.3g periods", periods);
    }
    if (!*finer && !is_unsummed && !verifier->has_deep_layers)
        PDW_TRY(check_layers(verifier, solution, base, &left, finer, error));
    if (*finer)
        return PDW_OK;
    if (is_unsummed)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the frequency %.10g is a resonance, in which waves stay for over %.0e periods, so "
            "no steady field can be found; move the frequency, or add some loss",
            problem->time.place, problem->time.steady, periods);
    if (is_spoilt && !problem->verify_place)
        pdw_warn(
            solution->warnings,
            "%s: the waves stay for %.3g periods, as near a resonance, which may put the field off by %.0e; "
            "refine what the deck fixes, add some loss, or measure the error with 'verify: true'",
            problem->time.place, periods, predicted);
    if (!problem->verify_place)
        check_receivers(solution, hypot(predicted, left));
    return PDW_OK;
}
