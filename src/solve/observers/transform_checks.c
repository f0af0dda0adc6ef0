/* What spoils a Fourier transform of the run, besides a weak wavelet. */
#include "mesh/element.h"
#include "solve/observers/audit.h"
#include "solve/observers/integral.h"

#include <math.h>

/* A field that has died away has fallen by about this many nepers, so its waves stay for one such part of the
 * run. */
static const double NEPERS = 8;

/* A trace's decay is measured between its last two parts of so many, and taken to be at least this fast. */
enum { PARTS = 16 };
static const double SLOWEST_DECAY = 0.9;

/* A part with more than this share of the trace is a pulse that passes, and no tail. */
static const double TAIL_SHARE = 0.01;

/* What is left of the field at the end is missing from its transform. Returns whether it has warned. */
static bool check_energy(pdw_solution *solution, const char *key, const char *remedy) {
    const double allowed = solution->has_decayed ? 0.01 : fmin(10 * solution->plan->tolerance, 0.01);
    const char *endless = solution->plan->drive.endless;
    double left = 0;
    for (int shot = 0; shot < solution->problem->shot_count; shot++)
        left = fmax(left, solution->energy[shot] / solution->peak_energy[shot]);
    if (left > allowed * allowed)
        pdw_warn(
            solution->warnings,
            "the field has not died away by the end (%.2g of its peak energy is left), so the results at "
            "%s are those of a signal cut short; %s%s%s",
            left, key, endless ? endless : "", endless ? " has not ended: " : "",
            endless                 ? remedy
            : solution->has_decayed ? "ask more of time.until_decayed"
                                    : "raise time.end");
    return left > allowed * allowed;
}

/* The norm of what would follow the trace if it went on decaying as it does, over its own. It is taken of the
 * differences between samples, which leaves out the slow tail that waves have in 2D. */
static double share_to_come(const double *trace, size_t samples, size_t stride) {
    const size_t part = samples / PARTS;
    double total = 0, parts[2] = {0};
    for (size_t k = 1; k < samples; k++) {
        const double change = trace[k * stride] - trace[(k - 1) * stride];
        total += change * change;
        if (k + 2 * part >= samples)
            parts[k + part >= samples] += change * change;
    }
    if (!(parts[1] < parts[0] && parts[0] < TAIL_SHARE * total))
        return 0;
    const double ratio = fmin(parts[1] / parts[0], SLOWEST_DECAY);
    return sqrt(parts[1] * ratio / (1 - ratio) / total);
}

/* A resonator with little of the energy may be all that a receiver hears. */
static void check_ringing(pdw_solution *solution, const char *key, double allowed) {
    const pdw_problem *problem = solution->problem;
    const size_t *shape;
    const double *traces = pdw_arrays_values(solution->results, "traces", NULL, &shape);
    double worst = allowed;
    pdw_trace_label name = {""};
    for (int shot = 0; traces && shot < problem->shot_count; shot++)
        for (int column = 0; column < problem->probe_count; column++) {
            const double share =
                problem->probes[column].kind == PDW_PROBE_U
                    ? share_to_come(traces + shot * shape[1] * shape[2] + column, shape[1], shape[2])
                    : 0;
            if (share > worst) {
                worst = share;
                name = pdw_trace_name(problem, shot, column);
            }
        }
    if (worst > allowed)
        pdw_warn(
            solution->warnings,
            "'%.40s' still rings at the end, which may put its results at %s off by %.0e; raise time.end",
            name.text, key, worst);
}

/* The plan allows larger errors where the drives are weak, and a transform shows each frequency by itself. */
static void check_frequencies(pdw_solution *solution, const pdw_error_model *model,
                              const pdw_transforms *wanted) {
    const pdw_domain *domain = &solution->plan->domain;
    const double passage = pdw_distance(domain->low, domain->high) / domain->slowest,
                 travel = fmin(model->travel, fmax(passage, model->travel / NEPERS));
    double worst = 0, at = 0;
    int count = 0;
    for (int f = 0; f < wanted->count; f++) {
        const double predicted = pdw_error_model_at(model, 2 * M_PI * wanted->frequencies[f], travel);
        count += predicted > model->allowed;
        at = predicted > worst ? wanted->frequencies[f] : at;
        worst = fmax(worst, predicted);
    }
    if (count)
        pdw_warn(
            solution->warnings,
            "the tolerance %g cannot be vouched for at %d of %s, which lie far out in the drive's band: at "
            "%g the error may be %.0e. Centre the wavelet nearer to them, or run with a tolerance of %.0e",
            solution->problem->tolerance, count, wanted->key, at, worst,
            solution->problem->tolerance * solution->problem->tolerance / worst);
}

void pdw_check_transforms(pdw_solution *solution, const pdw_transforms *wanted, const char *remedy) {
    if (solution->problem->time.steady > 0)
        return;
    const bool is_cut_short = check_energy(solution, wanted->key, remedy);
    pdw_error_model model;
    if (!pdw_error_model_init(solution, &model))
        return;
    if (!is_cut_short && !solution->has_decayed)
        check_ringing(solution, wanted->key, model.allowed);
    check_frequencies(solution, &model, wanted);
}
