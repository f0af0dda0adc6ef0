#include "study/verify.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The second solution is planned for this share of a run's tolerance, and serves finer runs up to the next.
 */
static const double SECOND_SHARE = 0.01, REUSED_SHARE = 0.1;
/* A run is refined above this share of the tolerance; the rest is for the error of the second solution. */
static const double ACCEPTED_SHARE = 0.9;
/* This is asked of a deck that states no tolerance. */
static const double GROSS_ERROR = 1e-2;

void pdw_verifier_clear(pdw_verifier *verifier) {
    pdw_arrays_destroy(&verifier->second);
    pdw_arrays_destroy(&verifier->thinner);
}

pdw_status pdw_verify_check(const pdw_problem *problem, pdw_error *error) {
    if (problem->verify_place && problem->system)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: 'verify' needs a mesh; a system's steps are already doubled until two runs agree "
            "within the tolerance",
            problem->verify_place);
    if (problem->verify_place && !problem->probe_count)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: 'verify' measures the errors of traces; add receivers where the field matters",
                         problem->verify_place);
    return PDW_OK;
}

/* Measuring */

static void note_size(const pdw_solution *solution, double size[3]) {
    size[0] = solution->plan->sizing.order;
    size[1] = pdw_space_whole(solution->plan->space)->node_count;
    size[2] = (double)solution->step;
}

static pdw_status solve_second(pdw_verifier *verifier, const pdw_plan *plan, pdw_error *error) {
    pdw_warnings unheard = {0};
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_TRY(pdw_solution_create(plan, &plan->time, &unheard, &solution, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_traces_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_dwell_observer, NULL, error));
    PDW_TRY(pdw_solver_factor(plan, &plan->time, false, &unheard, &solver, error));
    PDW_TRY(pdw_solution_start(solution, solver, NULL, error));
    while (!pdw_solution_is_done(solution)) {
        PDW_TRY(pdw_solution_step(solution, 0, error));
        if (verifier->stepped)
            verifier->stepped(verifier->context, solution);
    }
    PDW_TRY(pdw_solution_finish(solution, error));
    if (pdw_burst_is_unsettled(solution))
        return PDW_RAISE(PDW_BAD_INPUT, "its factors do not fit in memory, and its burst does not settle");
    pdw_arrays_destroy(&verifier->second);
    verifier->second = PDW_TAKE(solution->results);
    verifier->second_tolerance = plan->tolerance;
    note_size(solution, verifier->second_size);
    return PDW_OK;
}

static pdw_status find_second(pdw_verifier *verifier, const pdw_solution *solution, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    if (verifier->second && verifier->second_tolerance <= REUSED_SHARE * plan->tolerance &&
        verifier->second_size[0] > plan->sizing.order + 1 && !solution->problem->time.until_decayed)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *second = NULL;
    PDW_TRY(pdw_verify_plan_second(plan, fmax(SECOND_SHARE * plan->tolerance, PDW_FINEST_TOLERANCE / 10),
                                   solution->end, &scratch, &second, error));
    return solve_second(verifier, second, error);
}

/* Each trace's L2 distance from the second solution's, over the norm of that. A trace that the wave does not
 * reach, or that vanishes by symmetry, is noise in both and has no relative error. It is known by being below
 * `goal` times the shot's strongest of its kind, with no digit in common. */
static pdw_status compare_traces(const pdw_verifier *verifier, const pdw_solution *solution, double goal,
                                 double *errors, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const size_t columns = problem->probe_count, *shape, *second_shape;
    const double *first = pdw_arrays_values(solution->results, "traces", NULL, &shape),
                 *second = pdw_arrays_values(verifier->second, "traces", NULL, &second_shape);
    PDW_SCRATCH(scratch);
    for (int shot = 0; shot < problem->shot_count; shot++, errors += columns) {
        double *norms, strongest[2] = {0};
        PDW_NEW(&scratch, norms, columns);
        for (size_t k = 0; k < shape[1] * columns && k < second_shape[1] * columns; k++) {
            const double value = second[shot * second_shape[1] * columns + k];
            errors[k % columns] = hypot(errors[k % columns], first[shot * shape[1] * columns + k] - value);
            norms[k % columns] = hypot(norms[k % columns], value);
        }
        for (size_t k = 0; k < columns; k++) {
            double *most = &strongest[problem->probes[k].kind != PDW_PROBE_U];
            *most = fmax(*most, norms[k]);
        }
        for (size_t k = 0; k < columns; k++) {
            const double faint = goal * strongest[problem->probes[k].kind != PDW_PROBE_U];
            errors[k] = errors[k] == 0                                             ? 0
                        : errors[k] > norms[k] / 2 && errors[k] + norms[k] < faint ? NAN
                                                                                   : errors[k] / norms[k];
        }
        pdw_pool_release(&scratch, norms);
    }
    return PDW_OK;
}

/* Finding the cause */

typedef struct {
    char text[PDW_WARNING_LENGTH];
} cause;

/* Lists the parts that the deck fixes and whose predicted error is at least `least`; "" if there are none. */
static cause fixed_parts(const pdw_plan *plan, double least) {
    const pdw_problem *p = plan->problem;
    double in_space = 0;
    for (int k = 0; k < plan->resolution.region_count; k++)
        in_space = fmax(in_space, plan->resolution.regions[k].error);
    for (int k = 0; k < PDW_LOCAL_ERRORS; k++)
        in_space = fmax(in_space, plan->resolution.local_errors[k]);
    const bool is_stuck = least == 0 || !pdw_verify_can_refine_space(plan);
    const struct {
        bool is_fixed;
        double predicted;
        const char *keys;
    } parts[] = {
        {p->mesh.file && is_stuck, in_space, "the elements (mesh.file, mesh.order, mesh.refine)"},
        {p->mesh.cells[0] && is_stuck, in_space, "the elements (cells, mesh.order)"},
        {p->pml.enabled && (p->pml.thickness > 0 || p->pml.layers || p->pml.strength > 0),
         plan->resolution.layer_error, "the layers (pml.thickness, pml.layers, pml.strength)"},
        {p->time.tolerance == 0, plan->time.predicted_error,
         p->time.steps ? "the step (time.steps)" : "the step (time.dt)"},
    };
    cause found = {""};
    size_t length = 0;
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        if (parts[k].is_fixed && !(parts[k].predicted < least))
            length += snprintf(found.text + length, sizeof found.text - length, "%s %s",
                               length ? " and" : "the deck fixes", parts[k].keys);
    if (length)
        snprintf(found.text + length, sizeof found.text - length, ", which must be finer or left out");
    return found;
}

static bool leaves_anything_open(const pdw_plan *plan) {
    const pdw_pml_request *pml = &plan->problem->pml;
    return pdw_verify_can_refine_space(plan) || plan->problem->time.tolerance > 0 ||
           (pml->enabled && !(pml->thickness > 0 && pml->layers && pml->strength > 0));
}

/* Why refining would not help; "" if it may. A fixed part is blamed at once if its predicted error explains
 * the measured one, and otherwise when refining all else has failed to halve the error. */
static cause obstacle(const pdw_verifier *verifier, const pdw_plan *plan, double worst, double goal) {
    const int count = verifier->round_count;
    const bool has_stalled = count > 1 && worst > verifier->rounds[count - 2][PDW_ROUND_ERROR] / 2;
    const cause explained = fixed_parts(plan, fmax(worst / 3, goal)), fixed = fixed_parts(plan, 0);
    if (*explained.text && (worst > 3 * goal || has_stalled))
        return explained;
    if (plan->tolerance <= PDW_FINEST_TOLERANCE || worst < 10 * plan->time.round_off)
        return (cause){"round-off allows no less in this run"};
    if (has_stalled && plan->drive.has_rough_signal)
        return (cause){"refining does not lower it, as the data are rough; smooth their jumps and kinks"};
    if (*fixed.text && (has_stalled || !leaves_anything_open(plan)))
        return fixed;
    if (count < PDW_VERIFY_MOST_ROUNDS)
        return (cause){""};
    return has_stalled
               ? (cause){"refining does not lower it; look for a receiver that lies on a source or that "
                         "the wave hardly reaches, and for data or a medium that are rough"}
               : (cause){"it is still falling, but no more rounds of refining are allowed; ask for a "
                         "lower tolerance, and run again"};
}

/* Concluding */

/* A plan that is refused, for its memory or its stable step, is a cause and no failure. But ranks cannot go
 * on once some have failed. */
static pdw_status excuse(pdw_status status, const pdw_solution *solution, const pdw_error *refusal,
                         const char *what, cause *why, pdw_error *error) {
    if (status == PDW_OK)
        return PDW_OK;
    snprintf(why->text, sizeof why->text, "%s: %.400s", what, refusal->message);
    return status == PDW_BAD_INPUT && !solution->plan->team.world ? PDW_OK
                                                                  : PDW_RAISE(status, "%s", why->text);
}

/* For an error of a third of the goal, if it falls in proportion; rounded down to one digit. */
static double next_tolerance(const pdw_plan *plan, double excess) {
    const double tolerance = plan->tolerance / fmin(fmax(3 * excess, 5), 1000),
                 unit = pow(10, floor(log10(tolerance)));
    return fmax(unit * floor(tolerance / unit + 1e-9), PDW_FINEST_TOLERANCE);
}

static pdw_status measure(pdw_verifier *verifier, const pdw_solution *solution, double goal, double *errors,
                          size_t *worst, pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    const size_t count = (size_t)solution->problem->shot_count * solution->problem->probe_count;
    PDW_TRY(pdw_team_writes(team) ? compare_traces(verifier, solution, goal, errors, error) : PDW_OK);
    PDW_TRY(pdw_ranks_broadcast(team->world, count * sizeof *errors, errors, error));
    for (size_t k = 0; k < count; k++)
        *worst = errors[k] > errors[*worst] || isnan(errors[*worst]) ? k : *worst;
    double *round = verifier->rounds[verifier->round_count++];
    round[PDW_ROUND_ERROR] = errors[*worst];
    note_size(solution, round + PDW_ROUND_ORDER);
    memcpy(round + PDW_ROUND_SECOND_ORDER, verifier->second_size, sizeof verifier->second_size);
    return PDW_OK;
}

pdw_status pdw_verify(pdw_verifier *verifier, pdw_solution *solution, const pdw_plan *base, pdw_plan **finer,
                      pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const double goal = problem->tolerance > 0 ? problem->tolerance : GROSS_ERROR;
    PDW_TRY(problem->time.steady > 0 ? pdw_verify_steady(verifier, solution, base, finer, error) : PDW_OK);
    if (*finer || !problem->verify_place)
        return PDW_OK;
    pdw_error refusal;
    cause why = {""};
    PDW_TRY(excuse(find_second(verifier, solution, &refusal), solution, &refusal,
                   "the second solution cannot be had", &why, error));
    if (*why.text) {
        pdw_warn(solution->warnings, "the error was not measured, as %s", why.text);
        return PDW_OK;
    }
    double *errors, *rounds;
    size_t at = 0;
    PDW_NEW_ARRAY(solution->results, "measured_errors", errors, problem->shot_count, problem->probe_count);
    PDW_TRY(measure(verifier, solution, goal, errors, &at, error));
    if (errors[at] > ACCEPTED_SHARE * goal) {
        why = obstacle(verifier, solution->plan, errors[at], goal);
        if (!base && !*why.text)
            why = (cause){"a simulation that is stepped by its caller is not refined; use pdw_run"};
        PDW_TRY(pdw_ranks_broadcast(solution->plan->team.world, sizeof why, &why, error));
        if (base && !*why.text) {
            PDW_TRY(excuse(pdw_verify_plan_finer(base, next_tolerance(base, errors[at] / goal),
                                                 base->allowance, finer, &refusal),
                           solution, &refusal, "a finer run cannot be had", &why, error));
        }
    }
    PDW_NEW_ARRAY(solution->results, "verify_rounds", rounds, verifier->round_count, PDW_ROUND_COLUMNS);
    memcpy(rounds, verifier->rounds, verifier->round_count * sizeof *verifier->rounds);
    if (errors[at] > goal && !*finer)
        pdw_warn(solution->warnings, "the measured error of '%s'%s%s is %.1e, above %s%g: %s",
                 problem->probes[at % problem->probe_count].name, problem->has_shots ? " in " : "",
                 problem->has_shots ? problem->shots[at / problem->probe_count].name : "", errors[at],
                 problem->tolerance > 0 ? "the tolerance " : "", goal, why.text);
    return PDW_OK;
}
