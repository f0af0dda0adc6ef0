/* The spectra of initial fields. A field shows its spectrum only on a mesh that resolves it. */
#include "acoustics/modes.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>

enum { TRIAL_ORDER = 8, FIRST_CELLS = 4, MOST_TRIAL_CELLS = 16384, GAUSSIAN_BANDS = 64 };

static void add_rule(pdw_drive *drive, int count, const double *frequencies, const double *weights,
                     const char *origin) {
    pdw_spectrum spectrum;
    pdw_spectrum_init(&spectrum, count, frequencies, weights);
    pdw_drive_add_spectrum(drive, &spectrum, pdw_spectrum_edge(&spectrum, PDW_BULK_SHARE), origin);
    drive->onset = 0;
    drive->has_transient = true;
    drive->may_match = drive->has_rough_signal;
}

static pdw_status add_survey(const pdw_survey *survey, pdw_drive *drive, pdw_error *error) {
    for (int shot = 0; shot < survey->shot_count; shot++) {
        const pdw_shot *given = &survey->shots[shot];
        if (!pdw_shot_has_initial_field(given))
            continue;
        pdw_modes modes;
        PDW_TRY(pdw_initial_modes(survey, shot, &modes, error));
        add_rule(drive, modes.count, modes.frequencies, modes.weights,
                 given->initial_u.origin ? given->initial_u.origin : given->initial_v[0].origin);
    }
    return PDW_OK;
}

/* A feature that has slipped between the nodes counts as a Gaussian of its width, whose power goes as
 * k^(dimension - 1) exp(-(k feature)^2). */
static void add_missed_features(const pdw_plan *plan, pdw_drive *drive) {
    for (const pdw_drive_site *site = drive->sites; site < drive->sites + drive->site_count; site++) {
        const double frequency = plan->domain.slowest / site->feature;
        if (site->kind != PDW_SITE_INITIAL || site->feature == 0 || frequency <= drive->reach)
            continue;
        double frequencies[GAUSSIAN_BANDS], weights[GAUSSIAN_BANDS];
        for (int k = 0; k < GAUSSIAN_BANDS; k++) {
            const double ratio = (k + 0.5) / 8;
            frequencies[k] = ratio * frequency;
            weights[k] = pow(ratio, plan->domain.dimension + plan->problem->mesh.axisymmetric - 1) *
                         exp(-ratio * ratio);
        }
        add_rule(drive, GAUSSIAN_BANDS, frequencies, weights, site->function->origin);
    }
}

pdw_status pdw_drive_add_initial_fields(pdw_plan *plan, pdw_error *error) {
    PDW_TRY(add_survey(plan->survey, &plan->drive, error));
    add_missed_features(plan, &plan->drive);
    return PDW_OK;
}

/* The deck's media and walls, and the shot's initial field, alone on a mesh. */
static pdw_status try_mesh(const pdw_plan *plan, const pdw_mesh *mesh, int order, const pdw_shot *given,
                           pdw_drive *drive, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    PDW_SCRATCH(scratch);
    pdw_model model = {.mesh = mesh, .order = order};
    PDW_TRY(pdw_bind_media(&scratch, problem, &model, error));
    PDW_TRY(pdw_bind_walls(&scratch, problem, NULL, &model, error));
    pdw_material *lossless;
    PDW_NEW(&scratch, lossless, problem->material_count);
    for (int k = 0; k < problem->material_count; k++) {
        lossless[k] = model.media[k];
        lossless[k].quality = (pdw_function){0};
    }
    model.media = lossless;
    const pdw_shot fields = {.initial_u = given->initial_u,
                             .initial_v = {given->initial_v[0], given->initial_v[1]}};
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_SCOPED(pdw_survey_destroy) pdw_survey *survey = NULL;
    PDW_TRY(pdw_space_create(&model, NULL, &space, error));
    PDW_TRY(pdw_survey_create(space, 1, &fields, 0, NULL, NULL, &survey, error));
    return add_survey(survey, drive, error);
}

static bool touch(const pdw_drive_site *a, const pdw_drive_site *b) {
    return a->low[0] <= b->high[0] && b->low[0] <= a->high[0] && a->low[1] <= b->high[1] &&
           b->low[1] <= a->high[1];
}

/* Widens a site over those of the shot's initial fields that it touches, which are marked as done, and to the
 * opposite side where it may continue there. All is then negligible on its sides within the domain. */
static pdw_drive_site gather(const pdw_plan *plan, const pdw_drive *drive, int first, bool *is_done) {
    const pdw_domain *domain = &plan->domain;
    pdw_drive_site all = drive->sites[first];
    bool is_periodic = false;
    for (int k = 0; k < plan->problem->wall_count; k++)
        is_periodic |= plan->problem->walls[k].kind == PDW_WALL_PERIODIC;
    for (int k = first; k < drive->site_count && drive->sites[k].shot == all.shot; k++) {
        const pdw_drive_site *site = &drive->sites[k];
        if (is_done[k] || site->kind != PDW_SITE_INITIAL || !touch(&all, site))
            continue;
        for (int d = 0; d < 2; d++) {
            const bool wraps =
                is_periodic && (site->low[d] <= domain->low[d] || site->high[d] >= domain->high[d]);
            all.low[d] = wraps ? domain->low[d] : fmin(all.low[d], site->low[d]);
            all.high[d] = wraps ? domain->high[d] : fmax(all.high[d], site->high[d]);
        }
        all.feature = site->feature > 0 ? fmin(all.feature, site->feature) : all.feature;
        is_done[k] = true;
        k = first;
    }
    return all;
}

/* Ever finer meshes of the site are tried until one carries what it shows. Rough fields are never resolved:
 * the trials end when the bulk of the spectrum has settled. The last spectrum's smooth part is added. */
static pdw_status try_site(const pdw_plan *plan, const pdw_drive_site *site, pdw_drive *drive,
                           pdw_error *error) {
    const double sides[] = {site->high[0] - site->low[0], site->high[1] - site->low[1]};
    pdw_drive seen = {0};
    double size = fmin(fmax(sides[0], sides[1]) / FIRST_CELLS, TRIAL_ORDER * site->feature);
    for (bool is_resolved = false; !is_resolved; size /= 2) {
        const double cells[] = {ceil(sides[0] / size), fmax(ceil(sides[1] / size), 1)};
        if (!(cells[0] * cells[1] <= MOST_TRIAL_CELLS))
            break;
        PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
        PDW_TRY(pdw_sketch_box(plan->problem, site->low, site->high, (int[]){(int)cells[0], (int)cells[1]},
                               &mesh, error));
        PDW_TRY(pdw_pair_sides(plan->problem, mesh, error));
        seen = (pdw_drive){.tolerance = plan->tolerance};
        PDW_TRY(try_mesh(plan, mesh, TRIAL_ORDER, &plan->problem->shots[site->shot], &seen, error));
        seen.spectrum = pdw_drive_smooth_part(&seen);
        is_resolved =
            !seen.spectrum.count || pdw_space_error(&seen.spectrum, &(pdw_basis_errors){{TRIAL_ORDER}},
                                                    size / plan->domain.slowest, 0) <= plan->tolerance;
    }
    if (seen.spectrum.count)
        add_rule(drive, seen.spectrum.count, seen.spectrum.frequency, seen.spectrum.weight,
                 site->function->origin);
    return PDW_OK;
}

/* The waves from a narrow field are as narrow wherever they go, so no local refinement can help. */
static pdw_status check_width(const pdw_plan *plan, const pdw_drive *drive, const pdw_drive_site *site,
                              pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    const double size = pdw_longest_element(plan, drive, domain->fastest);
    double elements = 1;
    for (int d = 0; d < domain->dimension; d++)
        elements *= ceil((domain->high[d] - domain->low[d]) / size);
    if (!isfinite(site->feature) || drive->widest != site->function->origin ||
        pdw_plan_check_size(plan, plan->problem->mesh.order, elements, NULL) == PDW_OK)
        return PDW_OK;
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s has detail of length %.2g, and its waves would need over %.2g elements to cross the "
                     "domain, which the memory cannot hold; widen the field, raise the tolerance, or shrink "
                     "the domain to what the "
                     "waves reach by time.end",
                     site->function->origin ? site->function->origin : "the initial field", site->feature,
                     elements);
}

/* What the elements miss of an initial field rings on near an axis, and is loudest on it. The factors are
 * from Gaussians of u and of v, against their exact waves. */
static double ringing(const pdw_plan *plan, const pdw_drive *drive) {
    const pdw_problem *problem = plan->problem;
    const double typical = drive->spectrum.typical;
    bool is_heard = !problem->receiver_count || pdw_output_wants_fields(&problem->output);
    for (int k = 0; k < problem->receiver_count; k++)
        is_heard |= problem->receivers[k].at[0] * typical < 2 * M_PI * plan->domain.slowest;
    double factor = 0;
    for (const pdw_drive_site *site = drive->sites; site < drive->sites + drive->site_count; site++)
        if (site->kind == PDW_SITE_INITIAL)
            factor = fmax(factor, site->function == &problem->shots[site->shot].initial_u ? 0.2 : 0.8);
    return problem->mesh.axisymmetric && is_heard ? fmax(factor * sqrt(typical * problem->time.end), 1) : 1;
}

pdw_status pdw_drive_add_initial_spectra(pdw_plan *plan, pdw_drive *drive, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const bool is_file = problem->mesh.kind == PDW_MESH_FILE, is_open = !is_file && !problem->mesh.cells[0];
    bool is_needed =
        is_open || (problem->pml.enabled && !(problem->pml.layers && problem->pml.thickness > 0));
    for (int k = 0; k < problem->material_count; k++)
        is_needed |= pdw_material_attenuates(&problem->materials[k]) && problem->attenuation.low == 0;
    if (!is_needed)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    bool *is_done;
    PDW_NEW(&scratch, is_done, drive->site_count);
    for (int k = 0; !is_file && k < drive->site_count; k++) {
        if (is_done[k] || drive->sites[k].kind != PDW_SITE_INITIAL)
            continue;
        const pdw_drive_site site = gather(plan, drive, k, is_done);
        PDW_TRY(try_site(plan, &site, drive, error));
        PDW_TRY(is_open ? check_width(plan, drive, &site, error) : PDW_OK);
    }
    for (const pdw_shot *shot = problem->shots; is_file && shot < problem->shots + problem->shot_count;
         shot++)
        if (pdw_shot_has_initial_field(shot))
            PDW_TRY(try_mesh(plan, plan->mesh, problem->mesh.order, shot, drive, error));
    add_missed_features(plan, drive);
    plan->aim /= problem->tolerance > 0 ? ringing(plan, drive) : 1;
    return PDW_OK;
}

/* The largest size of a site's field on a lattice over it, and on the part of that which borders a layer. */
static void scan_site(const pdw_domain *domain, const pdw_drive_site *site, double *peak, double *edge) {
    enum { CELLS = 32 };
    for (int k = 0; k < (CELLS + 1) * (domain->dimension == 2 ? CELLS + 1 : 1); k++) {
        const int place[2] = {k % (CELLS + 1), k / (CELLS + 1)};
        double at[2] = {0};
        bool borders = false;
        for (int d = 0; d < 2 && d < domain->dimension; d++) {
            const double hair = 1e-9 * pdw_extent(domain, d);
            at[d] = site->low[d] + (site->high[d] - site->low[d]) * place[d] / CELLS;
            borders |= (domain->has_layer[2 * d] && at[d] <= domain->low[d] + hair) ||
                       (domain->has_layer[2 * d + 1] && at[d] >= domain->high[d] - hair);
        }
        const double size = fabs(pdw_function_at(site->function, at[0], at[1], 0));
        *peak = fmax(*peak, size);
        *edge = borders ? fmax(*edge, size) : *edge;
    }
}

/* A layer's coordinates are complex, so a field that starts there is not the one of the open space. Traces
 * were off by up to a quarter of its share at the edge. */
void pdw_check_initial_fields(const pdw_plan *plan, pdw_warnings *warnings) {
    const pdw_drive_site *sites = plan->drive.sites, *end = sites + plan->drive.site_count;
    const double allowed = plan->problem->tolerance > 0 ? plan->problem->tolerance : PDW_GROSS_ERROR;
    for (const pdw_drive_site *first = sites, *s = sites; first < end && plan->problem->pml.enabled;
         first = s) {
        double peak = 0, edge = 0;
        for (; s < end && s->function == first->function; s++)
            if (s->kind == PDW_SITE_INITIAL)
                scan_site(&plan->domain, s, &peak, &edge);
        if (edge > 2 * allowed * peak)
            pdw_warn(
                warnings,
                "%s has %.1e of its peak where the PML begins, and what lies in the PML does not move as in "
                "open space; widen the domain",
                first->function->origin ? first->function->origin : "an initial field", edge / peak);
    }
}
