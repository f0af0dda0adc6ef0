#include "plan/plan.h"

#include <math.h>

/* The basis functions at a point sum to 1, so a source whose loads sum to less than this has lost them all.
 */
static const double NO_LOAD = 1e-9;

/* On ranks, the one that has the source warns. */
static pdw_status check_soft_walls(const pdw_survey *survey, pdw_warnings *warnings, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *loads;
    PDW_NEW(&scratch, loads, survey->signal_count);
    for (size_t k = 0; k < survey->loads.count; k++)
        loads[survey->loads.items[k].row] += fabs(survey->loads.items[k].weight);
    for (int k = 0; k < survey->signal_count; k++) {
        const pdw_shot *shot = &survey->shots[survey->signals[k].shot];
        const int drive = survey->signals[k].origin.drive;
        if (drive < shot->source_count && shot->sources[drive].kind == PDW_SOURCE_POINT && loads[k] < NO_LOAD)
            pdw_warn(
                warnings,
                "%s: the source '%s' lies on a wall that prescribes u, such as a soft one, where it does "
                "nothing; move it inward",
                shot->sources[drive].place, shot->sources[drive].name);
    }
    return PDW_OK;
}

static void check_receivers(const pdw_plan *plan, const pdw_source *source, pdw_warnings *warnings) {
    const pdw_problem *problem = plan->problem;
    const pdw_domain *domain = &plan->domain;
    const double near = 1e-9 * hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]);
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++)
        if (fabs(r->at[0] - source->at[0]) <= near && fabs(r->at[1] - source->at[1]) <= near &&
            (domain->dimension == 2 || r->velocity))
            pdw_warn(
                warnings,
                "%s: the receiver '%s' lies on the point source '%s', where the %s, so its trace depends on "
                "the mesh while the source acts; move it, or give the source a shape",
                r->place, r->name, source->name,
                domain->dimension == 2 ? "field is infinite" : "velocity jumps");
}

pdw_status pdw_drive_check(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].kind == PDW_SOURCE_POINT)
                check_receivers(plan, &shot->sources[k], warnings);
    return check_soft_walls(plan->survey, warnings, error);
}
