#include "plan/parts.h"
#include "problem/lining.h"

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

/* A table says nothing of the wall beyond its frequencies. */
static void check_tables(const pdw_plan *plan, pdw_warnings *warnings) {
    const pdw_spectrum *above = &plan->drive.spectrum, *below = &plan->drive.lower;
    for (const pdw_wall *wall = plan->problem->walls; wall < plan->problem->walls + plan->problem->wall_count;
         wall++) {
        const pdw_lining *lining = pdw_lining_of(&wall->impedance);
        double outside = 0;
        for (int k = 0; lining && lining->high > 0 && k < PDW_SPECTRUM_BANDS; k++)
            outside +=
                (k < above->count && above->frequency[k] > 2 * M_PI * lining->high ? above->weight[k] : 0) +
                (k < below->count && below->frequency[k] < 2 * M_PI * lining->low ? below->weight[k] : 0);
        if (lining && outside > 0.01)
            pdw_warn(
                warnings,
                "%s: the table of '%s' goes from the frequency %g to %g, but up to %.0f%% of a drive's power "
                "lies beyond, where the wall is a guess",
                wall->place, wall->group, lining->low, lining->high, 100 * fmin(outside, 1));
    }
}

/* Where its relative admittance y is that of a spring, a wall guides a wave of the wavenumber k sqrt(1 -
 * y^2). This is the share of the power at which that is short, and lasts a wavelength. */
static double guided_share(const pdw_spectrum *spectrum, const pdw_lining *lining, double unit) {
    const double shortening = 1.2, loss = 0.2;
    double share = 0;
    for (int k = 0; k < spectrum->count; k++) {
        const double complex y = unit * pdw_lining_admittance(lining, I * spectrum->frequency[k]),
                             ratio = csqrt(1 - y * y);
        if (cimag(y) > 0 && creal(ratio) > shortening && fabs(cimag(ratio)) < loss * creal(ratio))
            share += spectrum->weight[k];
    }
    return share;
}

static void check_guided_waves(const pdw_plan *plan, double tolerance, pdw_warnings *warnings) {
    const pdw_model *model = &plan->model;
    const pdw_mesh *mesh = model->mesh;
    for (int f = 0; f < mesh->face_count && mesh->dimension == 2 && !plan->problem->verify_place; f++) {
        const pdw_wall *wall = model->wall_of_face[f] < 0 ? NULL : &model->walls[model->wall_of_face[f]];
        const pdw_lining *lining = wall ? pdw_lining_of(&wall->impedance) : NULL;
        const size_t element = mesh->faces[f].element, side = mesh->degree + 1;
        if (!lining || element >= (size_t)mesh->physical_count)
            continue;
        double medium[2];
        pdw_material_at(&model->media[model->medium_of_label[mesh->labels[element]]],
                        mesh->points + 2 * element * side * side, medium);
        if (guided_share(&plan->drive.spectrum, lining,
                         lining->is_relative ? 1 : 1 / sqrt(medium[0] * medium[1])) > tolerance * tolerance) {
            pdw_warn(warnings,
                     "%s: the wall '%s' is a soft spring, and guides waves shorter than the mesh was chosen "
                     "for; sources and corners near it may make those. `verify: true` measures the error",
                     wall->place, wall->group);
            return;
        }
    }
}

pdw_status pdw_drive_check(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].kind == PDW_SOURCE_POINT && shot->sources[k].aperture.length == 0)
                check_receivers(plan, &shot->sources[k], warnings);
    for (int k = 0; k < problem->receiver_count && problem->output.scattered; k++)
        if (problem->receivers[k].aperture.length > 0)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: the receiver '%s' averages over a width, but output.field: scattered is "
                             "only for receivers at points",
                             problem->receivers[k].place, problem->receivers[k].name);
    check_apertures(plan, warnings);
    check_tables(plan, warnings);
    const double share = problem->tolerance > 0 ? problem->tolerance : PDW_GROSS_ERROR;
    check_guided_waves(plan, share, warnings);
    PDW_TRY(pdw_check_drive_jumps(&plan->drive, problem->time.end, share, warnings, error));
    return pdw_survey_check_wall_values(plan->survey, share, warnings, error);
}
