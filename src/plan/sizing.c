#include "acoustics/explicit/explicit.h"
#include "mesh/element.h"
#include "plan/bounds.h"
#include "plan/parts.h"
#include "schemes/explicit.h"

#include <limits.h>
#include <math.h>

/* The elements get this share of the tolerance. */
static const double SPACE_SHARE = 0.5;
static const double MOST_YIELD = 1.5, STEADY_MARGIN = 1.5;
enum { SURE_WAVELENGTHS = 12, MOST_MARGIN = 4 };

/* An order that the deck gives means plain polynomials. The estimates near an axis were made for those. */
pdw_basis pdw_plan_basis(const pdw_plan *plan, int order) {
    const pdw_mesh_request *mesh = &plan->problem->mesh;
    return mesh->order_given || mesh->axisymmetric ? (pdw_basis){order}
                                                   : pdw_basis_for(order, SPACE_SHARE * plan->aim);
}

double pdw_longest_crossing(const pdw_plan *plan, const pdw_drive *drive, pdw_basis basis, double slack) {
    const pdw_spectrum smooth = pdw_drive_smooth_part(drive), *spectrum = &smooth;
    const double duration = plan->problem->time.end - drive->onset;
    if (!(spectrum->typical > 0))
        return INFINITY;
    pdw_basis_errors waves;
    pdw_basis_errors_init(basis, &waves);
    double fine = 1e-9 / spectrum->typical, coarse = 2 * basis.order / spectrum->typical;
    while (coarse > 1.01 * fine) {
        const double middle = sqrt(fine * coarse);
        if (pdw_space_error(spectrum, &waves, middle, duration) > slack * SPACE_SHARE * plan->aim)
            coarse = middle;
        else
            fine = middle;
    }
    return fine;
}

double pdw_wavelengths_across(const pdw_plan *plan, const pdw_drive *drive) {
    return pdw_distance(plan->domain.low, plan->domain.high) * drive->spectrum.typical /
           (2 * M_PI * plan->domain.slowest);
}

double pdw_longest_element(const pdw_plan *plan, const pdw_drive *drive, double speed) {
    return speed * pdw_longest_crossing(plan, drive, pdw_sizing_basis(&plan->sizing), 1);
}

double pdw_least_element(const pdw_plan *plan, double speed) {
    const pdw_time_request *time = &plan->problem->time;
    pdw_scheme scheme;
    if (time->tolerance || !time->scheme || pdw_scheme_find(time->scheme, &scheme, NULL) != PDW_OK ||
        scheme.family != PDW_EXPLICIT)
        return 0;
    const double dt = time->steps ? time->end / (double)time->steps : time->dt;
    return 1.02 * speed * dt * 2 / pdw_explicit_stability(&scheme).imaginary /
           pdw_leapfrog_uniform_step(plan->domain.dimension, pdw_sizing_basis(&plan->sizing), 1);
}

/* They give way a little to the problem's explicit step. One that is far too long is refused later. */
static void equal_cells(const pdw_plan *plan, const pdw_drive *drive, int cells[2]) {
    const pdw_domain *domain = &plan->domain;
    const double size = fmin(pdw_longest_element(plan, drive, domain->slowest), pdw_largest_cell(domain)),
                 least = pdw_least_element(plan, domain->fastest);
    for (int d = 0; d < domain->dimension; d++) {
        const double wanted = ceil(pdw_extent(domain, d) / size * (1 - 1e-12)),
                     stable = fmax(floor(pdw_extent(domain, d) / least), 1);
        cells[d] = (int)fmin(least < MOST_YIELD * size ? fmin(wanted, stable) : wanted, INT_MAX);
    }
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

/* An absorption holds for every drive, however far apart their frequencies are. */
static void widen_band(const pdw_problem *problem, const pdw_spectrum *spectrum, pdw_band *band) {
    band->high = fmax(band->high, pdw_spectrum_edge(spectrum, 1e-4) / (2 * M_PI));
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (int k = 0; k <= shot->source_count; k++) {
            const double frequency = k < shot->source_count ? shot->sources[k].wavelet.frequency
                                     : shot->incident       ? shot->incident->wavelet.frequency
                                                            : 0;
            band->low = frequency > 0 ? fmin(band->low, frequency / 20) : band->low;
        }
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
        bool absorbs = false;
        for (int k = 0; k < problem->material_count; k++)
            absorbs |= problem->materials[k].absorption.is_given;
        if (absorbs)
            widen_band(problem, &spectrum, &band);
    }
    return band;
}

/* On a mesh that the problem gives: the lowest order from the default up that carries the waves, if one does.
 */
static pdw_status raise_order(pdw_plan *plan, const pdw_drive *drive, pdw_error *error) {
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *box = NULL;
    PDW_TRY(plan->mesh ? PDW_OK : pdw_plan_box(plan, plan->sizing.cells, &box, error));
    const pdw_mesh *mesh = plan->mesh ? plan->mesh : box;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    pdw_mesh_errors errors;
    PDW_TRY(pdw_estimator_create(plan, &spectrum, pdw_sizing_basis(&plan->sizing), &plan->estimator, error));
    PDW_TRY(pdw_estimate(plan->estimator, mesh, &errors, error));
    double crossing = 0;
    for (int k = 0; k < mesh->element_count; k++)
        crossing = fmax(crossing, errors.elements[k].longest);
    for (int order = plan->sizing.order;
         order <= PDW_HIGHEST_CHOSEN_ORDER &&
         pdw_plan_check_size(plan, order, 2.0 * mesh->element_count, NULL) == PDW_OK;
         order++)
        if (crossing <= pdw_longest_crossing(plan, drive, (pdw_basis){order},
                                             plan->tolerance / plan->aim / SPACE_SHARE)) {
            if (order > plan->sizing.order)
                pdw_estimator_destroy(&plan->estimator);
            plan->sizing.order = order;
            break;
        }
    return PDW_OK;
}

/* The estimates think in rays, and are least sure in a domain of few wavelengths, where a margin costs least.
 * A velocity errs most on an element's edge, and one component may be much weaker than the wave. A steady
 * amplitude is one number, which waves that interfere may make small. */
static double margin(const pdw_plan *plan, const pdw_drive *drive) {
    const double factor = fmin(fmax(SURE_WAVELENGTHS / pdw_wavelengths_across(plan, drive), 1), MOST_MARGIN) *
                          (plan->problem->time.steady > 0 ? STEADY_MARGIN : 1);
    return pdw_hears_velocity(plan->problem) ? 3 * factor : factor;
}

static pdw_status find_sizes(pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_pml_request *pml = &problem->pml;
    pdw_sizing *sizing = &plan->sizing;
    pdw_drive drive = plan->drive;
    double crossing = 0;

    /* The field near a corner is like r^(1/2) at worst, so its error falls with the size of the smallest
     * element. */
    sizing->corner_levels = (int)fmin(fmax(ceil(log(0.01 / plan->tolerance) / log(4)) + 1, 2), 14);
    sizing->order = problem->mesh.order;
    sizing->integrates = 1;
    sizing->cells[0] = problem->mesh.cells[0];
    sizing->cells[1] = problem->mesh.cells[1];

    PDW_TRY(pdw_drive_add_initial_spectra(plan, &drive, error));
    plan->aim /= problem->tolerance > 0 ? margin(plan, &drive) : 1;
    if (plan->mesh || sizing->cells[0]) {
        const bool is_open = !problem->mesh.order_given && problem->time.tolerance > 0 && !drive.may_match;
        PDW_TRY(is_open ? raise_order(plan, &drive, error) : PDW_OK);
    } else if (!problem->mesh.shape_count && pdw_least_element(plan, 1) > 0) {
        equal_cells(plan, &drive, sizing->cells);
    } else {
        PDW_TRY(pdw_plan_adapt_mesh(plan, &drive, &crossing, error));
    }
    sizing->band = size_band(problem, &drive);
    return pml->enabled ? pdw_size_layers(plan, &drive, crossing, error) : PDW_OK;
}

pdw_status pdw_plan_sizes(pdw_plan *plan, pdw_error *error) {
    return pdw_bounds_apply(plan, plan->problem->inversion.slowest, find_sizes, error);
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
