#include "plan/parts.h"

#include <math.h>

static void check_receivers(const pdw_plan *plan, const pdw_source *source, pdw_warnings *warnings) {
    const pdw_problem *problem = plan->problem;
    const pdw_domain *domain = &plan->domain;
    const double near = 1e-9 * hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]);
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++)
        if (r->aperture.length == 0 && fabs(r->at[0] - source->at[0]) <= near &&
            fabs(r->at[1] - source->at[1]) <= near && (domain->dimension == 2 || r->velocity))
            pdw_warn(
                warnings,
                "%s: the receiver '%s' lies on the point source '%s', where the %s, so its trace depends on "
                "the mesh while the source acts; move it, or give the source a shape",
                r->place, r->name, source->name,
                domain->dimension == 2 ? "field is infinite" : "velocity jumps");
}

bool pdw_drive_touches(const pdw_plan *plan, const pdw_receiver *receiver) {
    const double longest = pdw_longest_part(&plan->domain), near = 1e-7 * longest;
    const pdw_drive_site *sites = plan->drive.sites;
    for (int k = 0, parts = pdw_aperture_parts(&receiver->aperture, longest); k < parts; k++) {
        double low[2], high[2];
        pdw_aperture_box(&receiver->aperture, receiver->at, k, parts, low, high);
        for (const pdw_drive_site *s = sites; s < sites + plan->drive.site_count; s++)
            if ((s->kind == PDW_SITE_APERTURE ||
                 (s->kind == PDW_SITE_POINT && receiver->aperture.length > 0)) &&
                s->low[0] - near <= high[0] && low[0] <= s->high[0] + near && s->low[1] - near <= high[1] &&
                low[1] <= s->high[1] + near)
                return true;
    }
    return false;
}

static void check_apertures(const pdw_plan *plan, pdw_warnings *warnings) {
    const pdw_problem *problem = plan->problem;
    const pdw_receiver *first = NULL;
    int count = 0;
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++)
        if (pdw_drive_touches(plan, r) && !count++)
            first = r;
    if (first)
        pdw_warn(
            warnings,
            "%s: the receiver '%s'%s on or right beside a source, where the field is not smooth; while the "
            "source acts, the tolerance does not hold there",
            first->place, first->name, count > 1 ? " and others lie" : " lies");
}

pdw_status pdw_drive_check(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].kind == PDW_SOURCE_POINT && shot->sources[k].aperture.length == 0)
                check_receivers(plan, &shot->sources[k], warnings);
    check_apertures(plan, warnings);
    const double share = problem->tolerance > 0 ? problem->tolerance : PDW_GROSS_ERROR;
    PDW_TRY(pdw_check_drive_jumps(&plan->drive, problem->time.end, share, warnings, error));
    return pdw_survey_check_wall_values(plan->survey, share, warnings, error);
}
