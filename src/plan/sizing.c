
#include "plan/parts.h"

#include <limits.h>
#include <math.h>

/* The elements get this share of the tolerance. */
static const double SPACE_SHARE = 0.5;
enum { FEWEST_CELLS = 4 };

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

static double size_for_grids(const pdw_problem *problem) {
    double size = INFINITY;
    for (int k = 0; k < problem->material_count; k++)
        for (int g = 0; g < PDW_PROPERTY_COUNT; g++) {
            const pdw_grid *grid = pdw_material_property(&problem->materials[k], g)->grid;
            size = grid ? fmin(size, problem->mesh.order * grid->detail) : size;
        }
    return size;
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

    /* The field near a corner is like r^(1/2) at worst, so its error falls with the size of the smallest
     * element. */
    sizing->corner_levels = (int)fmin(fmax(ceil(log(0.01 / plan->tolerance) / log(4)) + 1, 2), 14);
    sizing->order = problem->mesh.order;
    sizing->integrates = 1;
    sizing->cells[0] = problem->mesh.cells[0];
    sizing->cells[1] = problem->mesh.cells[1];
    PDW_TRY(pdw_drive_add_initial_spectra(plan, &drive, error));
    if (!plan->mesh && !sizing->cells[0])
        cells_of_size(&plan->domain,
                      fmin(pdw_longest_element(plan, &drive, plan->domain.slowest), size_for_grids(problem)),
                      sizing->cells);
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
