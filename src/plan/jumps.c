/* Jumps in formulas that the discretization does not follow. */
#include "mesh/element.h"
#include "plan/parts.h"
#include "plan/search.h"

/* A break across which a property changes by this share is a jump. */
static const double LEAST_JUMP = 1e-3;
/* Smaller shares of a drive's peak cannot be told from its slope. */
static const double FAINTEST_JUMP = 1e-6;
enum { MOST_INSTANTS = 24 };

/* By more than `least` plus `share` of its value; on a segment, but for its very ends, which may lie on an
 * interface of the mesh. */
static bool jumps_between(const pdw_function *f, const double from[2], const double to[2], double least,
                          double share, double at[2]) {
    double shares[8];
    const int count = pdw_function_breaks(f, from, to, 8, shares);
    for (int k = 0; k < count; k++) {
        double values[3];
        for (int side = 0; side < 3; side++) {
            for (int d = 0; d < 2; d++)
                at[d] = from[d] + (shares[k] + (double[]){-1e-9, 1e-9, 0}[side]) * (to[d] - from[d]);
            values[side] = pdw_function_at(f, at[0], at[1], 0);
        }
        if (fabs(shares[k] - 0.5) < 0.5 - 1e-6 &&
            fabs(values[1] - values[0]) > least + share * fmin(values[0], values[1]))
            return true;
    }
    return false;
}

const pdw_function *pdw_find_jump(const pdw_model *model, double at[2]) {
    const pdw_mesh *mesh = model->mesh;
    for (int element = 0; element < mesh->physical_count; element++)
        for (int k = 0; k < PDW_PROPERTY_COUNT; k++) {
            const pdw_function *f =
                pdw_material_property(&model->media[model->medium_of_label[mesh->labels[element]]], k);
            for (int c = 0; f->evaluate && !f->grid && c < mesh->dimension; c++)
                if (jumps_between(f, pdw_corner_point(mesh, element, c),
                                  pdw_corner_point(mesh, element, (1 << mesh->dimension) - 1 - c), 0,
                                  LEAST_JUMP, at))
                    return f;
        }
    return NULL;
}

/* Drives */

/* A drive at one instant, with only those breaks that the rest of one of its products has. */
typedef struct {
    const pdw_function *whole, *rest;
    pdw_range box;
    double least;
    bool is_found;
} drive_search;

static double value_now(void *context, double x, double y, double t) {
    (void)t;
    const drive_search *s = context;
    return pdw_function_at(s->whole, x, y, s->box.low[2]);
}

static pdw_bounds breaks_now(void *context, const pdw_range *range) {
    const drive_search *s = context;
    pdw_range now = *range;
    now.low[2] = now.high[2] = s->box.low[2];
    return pdw_function_bounds(s->rest, &now);
}

/* Looks along the lines from the drive's strongest point to the box's corners. */
static pdw_status search_instant(drive_search *s, pdw_error *error) {
    if (!pdw_function_bounds(s->rest, &s->box).is_broken)
        return PDW_OK;
    pdw_scan scan;
    PDW_TRY(pdw_function_scan(s->whole, 1, &s->box, &scan, error));
    const pdw_function now = {.evaluate = value_now, .context = s, .bound = breaks_now};
    for (int c = 0; c < 4 && scan.peak > 0; c++) {
        double from[2], to[2], at[2];
        for (int d = 0; d < 2;
             d++) { /* the strongest point is often right on the jump, so they begin before it */
            to[d] = c >> d & 1 ? s->box.high[d] : s->box.low[d];
            from[d] = fmin(fmax(scan.at[d] - (to[d] - scan.at[d]) / 100, s->box.low[d]), s->box.high[d]);
        }
        s->is_found |= jumps_between(&now, from, to, s->least, 0, at);
    }
    return PDW_OK;
}

static bool may_break(drive_search *s, double from, double to) {
    s->box.low[2] = from;
    s->box.high[2] = to;
    return pdw_function_bounds(s->rest, &s->box).is_broken;
}

/* The budget of instants is shared among the halves of the time in which there may be a break. */
static pdw_status search_times(drive_search *s, double from, double to, int budget, pdw_error *error) {
    if (s->is_found || budget < 1)
        return PDW_OK;
    const double middle = from + 0.4812 * (to - from); /* out of step with anything periodic */
    const int before = may_break(s, from, middle), after = may_break(s, middle, to);
    s->box.low[2] = s->box.high[2] = middle;
    PDW_TRY(search_instant(s, error));
    PDW_TRY(before ? search_times(s, from, middle, (budget - 1) / (1 + after), error) : PDW_OK);
    return after ? search_times(s, middle, to, (budget - 1) / (1 + before), error) : PDW_OK;
}

pdw_status pdw_check_drive_jumps(const pdw_drive *drive, double end, double share, pdw_warnings *warnings,
                                 pdw_error *error) {
    for (const pdw_drive_site *site = drive->sites; site < drive->sites + drive->site_count; site++)
        for (int p = 0; site->feature > 0 && p < site->function->product_count; p++) {
            drive_search s = {site->function,
                              &site->function->products[p].rest,
                              {{site->low[0], site->low[1]}, {site->high[0], site->high[1]}}};
            if (!s.rest->varies_in_space || !may_break(&s, 0, end))
                continue;
            pdw_scan scan;
            PDW_TRY(pdw_function_scan(s.whole, 1, &s.box, &scan, error));
            s.least = fmax(share, FAINTEST_JUMP) * scan.peak;
            PDW_TRY(search_times(&s, 0, end, MOST_INSTANTS, error));
            if (s.is_found)
                pdw_warn(warnings,
                         "%s has a jump in space that moves or depends on t, which is not followed inside "
                         "the elements, so the error may be above the predicted one; smooth it, or write a "
                         "jump that stays in place as a factor without t",
                         s.whole->origin ? s.whole->origin : "a drive");
        }
    return PDW_OK;
}
