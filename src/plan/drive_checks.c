#include "plan/parts.h"

#include <math.h>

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
    const double share = problem->tolerance > 0 ? problem->tolerance : PDW_GROSS_ERROR;
    PDW_TRY(pdw_check_drive_jumps(&plan->drive, problem->time.end, share, warnings, error));
    return pdw_survey_check_wall_values(plan->survey, share, warnings, error);
}
