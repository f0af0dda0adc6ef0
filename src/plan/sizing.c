
#include "plan/parts.h"

#include <limits.h>
#include <math.h>

/* The elements get this share of the tolerance. */
static const double SPACE_SHARE = 0.5;
enum { FEWEST_CELLS = 4, FIRST_CELLS = 8, MOST_ROUNDS = 12 };

static double extent(const pdw_domain *domain, int axis) {
    return domain->high[axis] - domain->low[axis];
}

/* The longest crossing time of an element that keeps the space error within its share. */
static double longest_crossing(const pdw_plan *plan, const pdw_spectrum *spectrum, double duration) {
    const int order = plan->sizing.order;
    if (!(spectrum->typical > 0))
        return INFINITY;
    double fine = 1e-9 / spectrum->typical, coarse = 2 * order / spectrum->typical;
    while (coarse > 1.01 * fine) {
        const double middle = sqrt(fine * coarse);
        if (pdw_space_error(spectrum, order, middle, duration) > SPACE_SHARE * plan->tolerance)
            coarse = middle;
        else
            fine = middle;
    }
    return fine;
}

double pdw_longest_element(const pdw_plan *plan, const pdw_drive *drive, double speed) {
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    return speed * longest_crossing(plan, &spectrum, plan->problem->time.end - drive->onset);
}

static void cells_of_size(const pdw_domain *domain, double size, int cells[2]) {
    size = fmin(size, fmax(extent(domain, 0), extent(domain, 1)) / FEWEST_CELLS);
    for (int d = 0; d < 2; d++)
        cells[d] =
            d < domain->dimension ? (int)fmin(ceil(extent(domain, d) / size * (1 - 1e-12)), INT_MAX) : 0;
}

static pdw_status add_fields(const pdw_space *space, pdw_shot shot, pdw_drive *drive, pdw_error *error) {
    PDW_SCOPED(pdw_survey_destroy) pdw_survey *survey = NULL;
    PDW_TRY(pdw_survey_create(space, 1, &shot, 0, NULL, NULL, &survey, error));
    return pdw_drive_add_initial_fields(survey, drive, error);
}

/* The deck's media, walls and initial fields alone on a mesh. A shaped source counts as an initial field of
 * `shapes`. */
static pdw_status try_fields(const pdw_plan *plan, const pdw_mesh *mesh, pdw_drive *drive, pdw_drive *shapes,
                             pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    PDW_SCRATCH(scratch);
    pdw_model model = {.mesh = mesh, .order = plan->sizing.order, .integrates = true};
    PDW_TRY(pdw_bind_media(&scratch, problem, &model, error));
    PDW_TRY(pdw_bind_walls(&scratch, problem, NULL, &model, error));
    pdw_material *lossless;
    PDW_NEW(&scratch, lossless, problem->material_count);
    for (int k = 0; k < problem->material_count; k++) {
        lossless[k] = model.media[k];
        lossless[k].quality = (pdw_function){0};
    }
    model.media = lossless;
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_TRY(pdw_space_create(&model, NULL, &space, error));
    for (const pdw_shot *given = problem->shots; given < problem->shots + problem->shot_count; given++) {
        const pdw_shot fields = {.initial_u = given->initial_u,
                                 .initial_v = {given->initial_v[0], given->initial_v[1]}};
        PDW_TRY(add_fields(space, fields, drive, error));
        for (int k = 0; shapes && k < given->source_count; k++)
            if (given->sources[k].kind == PDW_SOURCE_SHAPED)
                PDW_TRY(add_fields(space, (pdw_shot){.initial_u = given->sources[k].shape}, shapes, error));
    }
    return PDW_OK;
}

static bool has_fields(const pdw_problem *problem, bool with_shapes) {
    bool any = false;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++) {
        any |= pdw_shot_has_initial_field(shot);
        for (int k = 0; with_shapes && k < shot->source_count; k++)
            any |= shot->sources[k].kind == PDW_SOURCE_SHAPED;
    }
    return any;
}

static pdw_status try_box(const pdw_plan *plan, const int cells[2], pdw_drive *drive, pdw_drive *shapes,
                          pdw_error *error) {
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    PDW_TRY(pdw_plan_box(plan, cells, &mesh, error));
    PDW_TRY(pdw_pair_sides(plan->problem, mesh, error));
    return try_fields(plan, mesh, drive, shapes, error);
}

static double size_for_grids(const pdw_problem *problem) {
    double size = INFINITY;
    for (int k = 0; k < problem->material_count; k++)
        for (int g = 0; g < PDW_PROPERTY_COUNT; g++) {
            const pdw_grid *grid = pdw_material_property(&problem->materials[k], g)->grid;
            size = grid ? fmin(size, problem->mesh.order * grid->detail) : size;
        }
    return size;
}

/* A field in space shows its spectrum only on a mesh that resolves it, so meshes are tried until one does.
 * Rough fields are never resolved: the trials end when the bulk of the spectrum has settled. */
static pdw_status size_cells(pdw_plan *plan, pdw_drive *drive, pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    const double for_signals =
        fmin(pdw_longest_element(plan, drive, domain->slowest), size_for_grids(plan->problem));
    const pdw_drive signals = *drive;
    double size = for_signals,
           candidate = fmin(size, fmax(extent(domain, 0), extent(domain, 1)) / FIRST_CELLS);
    for (int round = 0; round < MOST_ROUNDS && has_fields(plan->problem, true); round++) {
        pdw_drive shapes = {.tolerance = plan->tolerance};
        *drive = signals;
        cells_of_size(domain, candidate, plan->sizing.cells);
        PDW_TRY(try_box(plan, plan->sizing.cells, drive, &shapes, error));
        const pdw_spectrum of_shapes = pdw_drive_smooth_part(&shapes);
        size = fmin(fmin(for_signals, pdw_longest_element(plan, drive, domain->slowest)),
                    domain->slowest * longest_crossing(plan, &of_shapes, 0));
        if (size > 0.9 * candidate)
            break;
        candidate = fmax(size, candidate / 2);
    }
    cells_of_size(domain, size, plan->sizing.cells);
    return PDW_OK;
}

/* In cycles: that of the first wavelet that names one, else the spectrum's median. */
static double dominant_frequency(const pdw_problem *problem, const pdw_spectrum *spectrum) {
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++) {
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].wavelet.frequency > 0)
                return shot->sources[k].wavelet.frequency;
        if (shot->incident && shot->incident->wavelet.frequency > 0)
            return shot->incident->wavelet.frequency;
    }
    return fmax(pdw_spectrum_edge(spectrum, 0.5), 1 / problem->time.end) / (2 * M_PI);
}

/* Unless the deck says, Q holds over two decades around the dominant frequency, at which the speeds hold. */
static pdw_band size_band(const pdw_problem *problem, const pdw_drive *drive) {

    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    pdw_band band = problem->attenuation;
    if (band.reference == 0)
        band.reference = band.low > 0 ? sqrt(band.low * band.high) : dominant_frequency(problem, &spectrum);
    if (band.low == 0) {
        band.high = 5 * dominant_frequency(problem, &spectrum);
        band.low = band.high / 100;
    }
    return band;
}

pdw_status pdw_plan_sizes(pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_pml_request *pml = &problem->pml;
    pdw_sizing *sizing = &plan->sizing;
    pdw_drive drive = plan->drive;
    bool needs_spectrum = pml->enabled && !(pml->layers && pml->thickness > 0);
    for (int k = 0; k < problem->material_count; k++)
        needs_spectrum |= pdw_material_attenuates(&problem->materials[k]) && problem->attenuation.low == 0;

    /* The field near a corner is like r^(1/2) at worst, so its error falls with the size of the smallest
     * element. */
    sizing->corner_levels = (int)fmin(fmax(ceil(log(0.01 / plan->tolerance) / log(4)) + 1, 2), 14);
    sizing->order = problem->mesh.order;
    sizing->integrates = 1;
    sizing->cells[0] = problem->mesh.cells[0];
    sizing->cells[1] = problem->mesh.cells[1];
    if (!plan->mesh && !sizing->cells[0])
        PDW_TRY(size_cells(plan, &drive, error));
    else if (needs_spectrum && has_fields(problem, false))
        PDW_TRY(plan->mesh ? try_fields(plan, plan->mesh, &drive, NULL, error)
                           : try_box(plan, sizing->cells, &drive, NULL, error));
    sizing->band = size_band(problem, &drive);
    return pml->enabled ? pdw_size_layers(plan, &drive, error) : PDW_OK;
}

/* Eight samples to the shortest period that matters, and at least 200 in all, rounded down to 1, 2 or 5 in a
 * decade. */
double pdw_size_sample(const pdw_problem *problem, const pdw_drive *drive) {
    if (problem->output.sample > 0)
        return problem->output.sample;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    const double spacing =
        fmin(problem->time.end / 200, M_PI / (4 * fmax(pdw_spectrum_edge(&spectrum, 1e-4), 1e-300)));
    const double exponent = floor(log10(spacing) + 1e-9), leading = spacing / pow(10, exponent) * (1 + 1e-9);
    const double digit = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
    return exponent < 0 ? digit / pow(10, -exponent) : digit * pow(10, exponent);
}
