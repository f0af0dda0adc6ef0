#include "solve/observers/strength.h"

#include <math.h>

typedef struct {
    double impedance, speed; /* NaN outside the mesh */
    double depth;            /* the distance from a soft wall */
} fluid;

static pdw_status find_fluids(const pdw_plan *plan, int count, const double *points, fluid *fluids,
                              pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_location *locations;
    PDW_NEW(&scratch, locations, count);
    PDW_TRY(pdw_mesh_locate(plan->mesh, count, points, locations, error));
    for (int k = 0; k < count; k++) {
        const double depth = pdw_drive_soft_distance(&plan->drive, points + 2 * k);
        fluids[k] = (fluid){NAN, NAN, depth};
        if (locations[k].element < 0)
            continue;
        const pdw_material *m =
            &plan->model.media[plan->model.medium_of_label[plan->mesh->labels[locations[k].element]]];
        const double x = points[2 * k], y = points[2 * k + 1];
        const double density = m->as_fluid ? pdw_function_at(&m->density, x, y, 0)
                                           : 1 / pdw_function_at(&m->mu, x, y, 0),
                     speed = m->as_fluid ? pdw_function_at(&m->speed, x, y, 0)
                                         : 1 / sqrt(density * pdw_function_at(&m->compressibility, x, y, 0));
        fluids[k] = (fluid){density * speed, speed, depth};
    }
    return PDW_OK;
}

/* The way from a shot's drives to a receiver. Each figure is that of the drive which favours it least. */
typedef struct {
    double length, transmission, depth;
} way;

static void add_site(const pdw_drive_site *site, fluid there, const double at[2], fluid here, way *w) {
    const double sum = there.impedance + here.impedance;
    w->length = fmax(w->length, pdw_box_distance(site->low, site->high, at));
    w->depth = fmin(w->depth, there.depth);
    w->transmission = fmin(w->transmission, 4 * there.impedance / sum * here.impedance / sum);
}

/* The energy E crosses a front of some width, so that u^2 / Z integrates to E / width; about an axis the
 * front has a girth too, which is that of a sphere or of a torus. A soft wall at the distance d weakens u,
 * and its errors too, by 2 k d. A wave that grazes it is weaker still, by about the sine of its angle, and
 * its errors by about the root of that. */
static pdw_passing pass(const pdw_solution *solution, int shot, const double at[2], fluid here, way w) {
    const pdw_plan *plan = solution->plan;
    const pdw_domain *domain = &plan->domain;
    const pdw_plane_wave *wave = plan->survey->shots[shot].incident;
    const double wavenumber = plan->resolution.usable.typical / here.speed,
                 diagonal = hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]),
                 width = domain->dimension == 1
                             ? 2
                             : fmax(2 * M_PI * (w.length + 1 / wavenumber), wave ? diagonal : 0),
                 girth = !plan->model.axisymmetric ? 1
                         : wave                    ? M_PI * domain->high[0]
                                : 2 * (w.length + 1 / wavenumber) + 2 * M_PI * fmax(at[0] - w.length, 0),
                 grazing =
                     fmin(fmax(w.depth + here.depth, 2 * wavenumber * w.depth * here.depth) / w.length, 1),
                 flux = solution->peak_energy[shot] * w.transmission * grazing / (width * girth);
    double path = 0; /* from the corner that a plane wave meets first */
    for (int d = 0; wave && d < 2; d++)
        path += wave->direction[d] * (at[d] - (wave->direction[d] > 0 ? domain->low[d] : domain->high[d]));
    return (pdw_passing){flux * here.impedance * pow(fmin(2 * wavenumber * here.depth, 1), 2),
                         flux / here.impedance, plan->drive.onset + fmax(w.length, path) / domain->slowest};
}

pdw_status pdw_find_passing(const pdw_solution *solution, pdw_passing *passing, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const pdw_drive *drive = &solution->plan->drive;
    const int receivers = problem->receiver_count, count = receivers + drive->site_count;
    PDW_SCRATCH(scratch);
    double(*points)[2];
    fluid *fluids;
    PDW_NEW(&scratch, points, count);
    PDW_NEW(&scratch, fluids, count);
    for (int k = 0; k < count; k++)
        for (int d = 0; d < 2; d++)
            points[k][d] =
                k < receivers
                    ? problem->receivers[k].at[d]
                    : (drive->sites[k - receivers].low[d] + drive->sites[k - receivers].high[d]) / 2;
    PDW_TRY(find_fluids(solution->plan, count, points[0], fluids, error));
    for (int r = 0; r < receivers; r++) {

        for (int shot = 0, k = 0; shot < problem->shot_count; shot++) {
            way w = {0, 1, INFINITY};
            for (; k < drive->site_count && drive->sites[k].shot == shot; k++)
                add_site(&drive->sites[k], fluids[receivers + k], points[r], fluids[r], &w);
            passing[(size_t)shot * receivers + r] = pass(solution, shot, points[r], fluids[r], w);
        }
    }
    return PDW_OK;
}
