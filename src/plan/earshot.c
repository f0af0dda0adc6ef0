#include "plan/earshot.h"

#include "mesh/eikonal.h"
#include "mesh/element.h"
#include "plan/parts.h"
#include "plan/regions.h"

/* A place is partly unheard if the way by it takes the first of these times the run, since a true way may be
 * quicker than the raster's; and wholly from the second on. */
static const double DETOURS[2] = {1.02, 1.17};

/* Whether only a few places send and listen, for a known time, in a medium that varies within its regions. */
static bool has_limits(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    bool has = pdw_some_material_varies(problem) && plan->domain.dimension == 2 && plan->domain.speeds &&
               plan->drive.site_count && problem->receiver_count && !plan->is_open_ended &&
               !pdw_output_wants_fields(&problem->output) && !pdw_has_plane_wave(problem) &&
               problem->time.steady == 0 && problem->inversion.slowest == NULL;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        has &= !shot->has_exact;
    for (int k = 0; k < problem->wall_count; k++)
        has &= problem->walls[k].kind != PDW_WALL_PERIODIC;
    return has;
}

/* Sets the time 0 at the corners of the raster's cells that a box meets. */
static void start_in(const pdw_domain *domain, const double low[2], const double high[2], double *at) {
    for (int j = pdw_raster_place(domain, 1, low[1]); j <= pdw_raster_place(domain, 1, high[1]) + 1; j++)
        for (int i = pdw_raster_place(domain, 0, low[0]); i <= pdw_raster_place(domain, 0, high[0]) + 1; i++)
            at[j * (domain->counts[0] + 1) + i] = 0;
}

/* times[cell] = the time from the nearest source, or from the nearest receiver. */
static pdw_status find_times(const pdw_plan *plan, bool from_sources, pdw_time_cell *cells, double *times,
                             pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    const pdw_problem *problem = plan->problem;
    const int count = domain->counts[0] * domain->counts[1],
              corners = (domain->counts[0] + 1) * (domain->counts[1] + 1);
    PDW_SCRATCH(scratch);
    double *at, low[2], high[2];
    PDW_NEW(&scratch, at, corners);
    for (int k = 0; k < corners; k++)
        at[k] = 2 * problem->time.end;
    for (int k = 0; k < count; k++)
        times[k] = INFINITY;
    for (int k = 0; from_sources && k < plan->drive.site_count; k++)
        start_in(domain, plan->drive.sites[k].low, plan->drive.sites[k].high, at);
    for (const pdw_receiver *r = problem->receivers;
         !from_sources && r < problem->receivers + problem->receiver_count; r++)
        for (int k = 0, parts = pdw_aperture_parts(&r->aperture, pdw_longest_part(domain)); k < parts; k++) {
            pdw_aperture_box(&r->aperture, r->at, k, parts, low, high);
            start_in(domain, low, high, at);
        }
    pdw_eikonal_solve(count, cells, at, times);
    return PDW_OK;
}

pdw_status pdw_earshot_find(pdw_plan *plan, pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    const double duration = plan->problem->time.end - plan->drive.onset;
    if (!has_limits(plan) || !(duration > 0) ||
        domain->slowest * duration > 2 * pdw_distance(domain->low, domain->high))
        return PDW_OK;
    const int width = domain->counts[0], count = width * domain->counts[1];
    PDW_SCRATCH(scratch);
    pdw_time_cell *cells;
    double *times, *unheard;
    PDW_NEW(&scratch, cells, count);
    PDW_NEW(&scratch, times, count);
    PDW_NEW(&plan->pool, unheard, count);
    for (int k = 0; k < count; k++) {
        const int first = k + k / width;
        cells[k] = (pdw_time_cell){{first, first + 1, first + width + 1, first + width + 2}};
        for (int d = 0; d < 2; d++)
            cells[k].sides[d] = pdw_extent(domain, d) / domain->counts[d] / domain->speeds[k];
    }
    PDW_TRY(find_times(plan, true, cells, times, error));
    PDW_TRY(find_times(plan, false, cells, unheard, error));
    for (int k = 0; k < count; k++)
        unheard[k] =
            fmin(fmax(((times[k] + unheard[k]) / duration - DETOURS[0]) / (DETOURS[1] - DETOURS[0]), 0), 1);
    plan->drive.unheard = unheard;
    return PDW_OK;
}

double pdw_unheard_at(const pdw_plan *plan, const double at[2]) {
    return plan->drive.unheard ? plan->drive.unheard[pdw_raster_cell(&plan->domain, at)] : 0;
}

double pdw_unheard_share(const pdw_plan *plan) {
    const int count = plan->drive.unheard ? plan->domain.counts[0] * plan->domain.counts[1] : 0;
    double share = 0;
    for (int k = 0; k < count; k++)
        share += plan->drive.unheard[k] / count;
    return share;
}

double pdw_slowest_heard_edge(const pdw_plan *plan) {
    const pdw_domain *domain = &plan->domain;
    double least[2] = {INFINITY, INFINITY}; /* of all, and of the heard part */
    for (int side = 0; plan->drive.unheard && side < 4; side++)
        for (int k = 0, along = 1 - side / 2; domain->has_layer[side] && k < domain->counts[along]; k++) {
            const int across = side % 2 * (domain->counts[!along] - 1),
                      cell = along ? k * domain->counts[0] + across : across * domain->counts[0] + k;
            least[0] = fmin(least[0], domain->speeds[cell]);
            least[1] = plan->drive.unheard[cell] < 1 ? fmin(least[1], domain->speeds[cell]) : least[1];
        }
    return isfinite(least[1]) && least[1] > least[0] ? least[1] : domain->slowest_edge;
}
