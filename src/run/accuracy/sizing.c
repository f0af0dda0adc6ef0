#include "run/accuracy/sizing.h"

#include "run/accuracy/resolution.h"
#include "run/problem/parts.h"

#include <limits.h>
#include <math.h>

/* The elements and the layers each get this share of the tolerance. */
static const double SPACE_SHARE = 0.5, LAYER_SHARE = 0.25;
enum { FEWEST_CELLS = 4, FIRST_TRIAL_CELLS = 8, MOST_TRIALS = 12, MOST_LAYERS = 12 };

static double extent(const pdw_survey *survey, int axis) {
    return survey->high[axis] - survey->low[axis];
}

/* The longest crossing time of an element that keeps the space error within its share. */
static double longest_crossing(const pdw_problem *problem, const pdw_spectrum *spectrum, double duration) {
    const int order = problem->deck->mesh.order;
    if (!(spectrum->typical > 0))
        return INFINITY;
    double fine = 1e-9 / spectrum->typical, coarse = 2 * order / spectrum->typical;
    while (coarse > 1.01 * fine) {
        const double middle = sqrt(fine * coarse);
        if (pdw_space_error(spectrum, order, middle, duration) > SPACE_SHARE * problem->tolerance)
            coarse = middle;
        else
            fine = middle;
    }
    return fine;
}

static double longest_element(const pdw_problem *problem, const pdw_drive *drive, double speed) {
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    return speed * longest_crossing(problem, &spectrum, problem->deck->time.end - drive->onset);
}

static void cells_of_size(const pdw_survey *survey, double size, int cells[2]) {
    size = fmin(size, fmax(extent(survey, 0), extent(survey, 1)) / FEWEST_CELLS);
    for (int d = 0; d < 2; d++)
        cells[d] =
            d < survey->dimension ? (int)fmin(ceil(extent(survey, d) / size * (1 - 1e-12)), INT_MAX) : 0;
}

/* The deck's media, walls and initial fields alone on a mesh. A shaped source counts as an initial field of
 * `shapes`. */
static pdw_status try_fields(const pdw_problem *problem, const pdw_mesh *mesh, pdw_drive *drive,
                             pdw_drive *shapes, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    PDW_SCRATCH(scratch);
    pdw_shot shot = {0};
    pdw_model model = {.mesh = mesh, .order = deck->mesh.order, .shot_count = 1, .shots = &shot};
    PDW_TRY(pdw_bind_media(&scratch, deck, &model, error));
    PDW_TRY(pdw_bind_walls(&scratch, deck, NULL, &model, error));
    pdw_medium *lossless;
    PDW_NEW(&scratch, lossless, deck->material_count);
    for (int k = 0; k < deck->material_count; k++) {
        lossless[k] = model.media[k];
        lossless[k].quality = (pdw_function){0};
    }
    model.media = lossless;
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_TRY(pdw_space_create(&model, NULL, &space, error));
    for (const pdw_deck_shot *given = deck->shots; given < deck->shots + deck->shot_count; given++) {
        shot = (pdw_shot){.initial_u = given->initial_u,
                          .initial_v = {given->initial_v[0], given->initial_v[1]}};
        PDW_TRY(pdw_drive_add_initial_fields(space, drive, error));
        for (int k = 0; shapes && k < given->source_count; k++) {
            shot = (pdw_shot){.initial_u = given->sources[k].shape};
            if (given->sources[k].kind == PDW_DECK_SOURCE_SHAPED)
                PDW_TRY(pdw_drive_add_initial_fields(space, shapes, error));
        }
    }
    return PDW_OK;
}

static bool has_fields(const pdw_deck *deck, bool with_shapes) {
    bool any = false;
    for (const pdw_deck_shot *shot = deck->shots; shot < deck->shots + deck->shot_count; shot++) {
        any |= pdw_shot_has_initial_field(
            &(pdw_shot){.initial_u = shot->initial_u, .initial_v = {shot->initial_v[0], shot->initial_v[1]}});
        for (int k = 0; with_shapes && k < shot->source_count; k++)
            any |= shot->sources[k].kind == PDW_DECK_SOURCE_SHAPED;
    }
    return any;
}

static pdw_status try_box(const pdw_problem *problem, const int cells[2], pdw_drive *drive, pdw_drive *shapes,
                          pdw_error *error) {
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    PDW_TRY(pdw_problem_box(problem, cells, &mesh, error));
    PDW_TRY(pdw_problem_pair_sides(problem->deck, mesh, error));
    return try_fields(problem, mesh, drive, shapes, error);
}

static double size_for_grids(const pdw_deck *deck) {
    double size = INFINITY;
    for (int k = 0; k < deck->material_count; k++) {
        const pdw_deck_grid *grids[PDW_MATERIAL_GRIDS];
        pdw_material_grids(&deck->materials[k], grids);
        for (int g = 0; g < PDW_MATERIAL_GRIDS; g++)
            size = grids[g] ? fmin(size, deck->mesh.order * grids[g]->detail) : size;
    }
    return size;
}

/* A field in space shows its spectrum only on a mesh that resolves it, so meshes are tried until one does.
 * Rough fields are never resolved: the trials end when the bulk of the spectrum has settled. */
static pdw_status size_cells(pdw_problem *problem, pdw_drive *drive, pdw_error *error) {
    const pdw_survey *survey = &problem->survey;
    const double for_signals =
        fmin(longest_element(problem, drive, survey->slowest), size_for_grids(problem->deck));
    const pdw_drive signals = *drive;
    double size = for_signals,
           trial = fmin(size, fmax(extent(survey, 0), extent(survey, 1)) / FIRST_TRIAL_CELLS);
    for (int round = 0; round < MOST_TRIALS && has_fields(problem->deck, true); round++) {
        pdw_drive shapes = {.tolerance = problem->tolerance};
        *drive = signals;
        cells_of_size(survey, trial, problem->sizing.cells);
        PDW_TRY(try_box(problem, problem->sizing.cells, drive, &shapes, error));
        const pdw_spectrum of_shapes = pdw_drive_smooth_part(&shapes);
        size = fmin(fmin(for_signals, longest_element(problem, drive, survey->slowest)),
                    survey->slowest * longest_crossing(problem, &of_shapes, 0));
        if (size > 0.9 * trial)
            break;
        trial = fmax(size, trial / 2);
    }
    cells_of_size(survey, size, problem->sizing.cells);
    return PDW_OK;
}

/* Layers are added, each no longer than the waves and the mesh allow, until the predicted echo is within its
 * share. */
static pdw_status size_layers(pdw_problem *problem, const pdw_drive *drive, pdw_error *error) {
    const pdw_deck_pml *given = &problem->deck->pml;
    const pdw_survey *survey = &problem->survey;
    pdw_sizing *sizing = &problem->sizing;
    bool sides[4];
    PDW_TRY(pdw_problem_layer_sides(problem->deck, survey->dimension, sides, error));
    double cell = survey->longest_edge;
    for (int d = 0; d < survey->dimension && sizing->cells[d]; d++)
        cell = fmax(cell, extent(survey, d) / sizing->cells[d]);
    const double size = fmin(cell, fmax(longest_element(problem, drive, survey->slowest_edge), cell / 4));
    const double allowed = LAYER_SHARE * problem->tolerance;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);

    double previous = INFINITY;
    for (int count = given->layers ? given->layers : 2;; count++) {
        pdw_sizing trial = *sizing;
        trial.layer_count = count;
        trial.layer_thickness = given->thickness > 0 ? given->thickness : count * size;
        const double cosine = pdw_grazing_cosine(problem->deck, survey, sides, trial.layer_thickness);
        trial.layer_strength = given->strength > 0
                                   ? given->strength
                                   : fmax(2, log(2 / allowed) / (log(1000) * fmax(cosine, 0.05)));
        const double echo =
            given->layers ? 0 : pdw_layer_error(&spectrum, survey, problem->deck->mesh.order, &trial, cosine);
        if (echo > 0.9 * previous && echo < 0.1)
            return PDW_OK;
        *sizing = trial;
        if (echo <= allowed || count >= MOST_LAYERS * (problem->deck->mesh.order < 4 ? 4 : 1))
            return PDW_OK;
        previous = echo;
    }
}

/* In cycles: that of the first wavelet that names one, else the spectrum's median. */
static double dominant_frequency(const pdw_deck *deck, const pdw_spectrum *spectrum) {
    for (const pdw_deck_shot *shot = deck->shots; shot < deck->shots + deck->shot_count; shot++) {
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].wavelet.frequency > 0)
                return shot->sources[k].wavelet.frequency;
        if (shot->incident && shot->incident->wavelet.frequency > 0)
            return shot->incident->wavelet.frequency;
    }
    return fmax(pdw_spectrum_edge(spectrum, 0.5), 1 / deck->time.end) / (2 * M_PI);
}

/* Unless the deck says, Q holds over two decades around the dominant frequency, at which the speeds hold. */
static pdw_band size_band(const pdw_deck *deck, const pdw_drive *drive) {
    const pdw_deck_attenuation *given = &deck->attenuation;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    pdw_band band = {given->band[0], given->band[1], given->reference, given->mechanisms};
    if (band.reference == 0)
        band.reference = band.low > 0 ? sqrt(band.low * band.high) : dominant_frequency(deck, &spectrum);
    if (band.low == 0) {
        band.high = 5 * dominant_frequency(deck, &spectrum);
        band.low = band.high / 100;
    }
    return band;
}

pdw_status pdw_size_problem(pdw_problem *problem, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    const pdw_deck_pml *pml = &deck->pml;
    pdw_sizing *sizing = &problem->sizing;
    pdw_drive drive = problem->drive;
    bool needs_spectrum = pml->enabled && !(pml->layers && pml->thickness > 0);
    for (int k = 0; k < deck->material_count; k++)
        needs_spectrum |= deck->materials[k].attenuates && deck->attenuation.band[0] == 0;

    /* The field near a corner is like r^(1/2) at worst, so its error falls with the size of the smallest
     * element. */
    sizing->corner_levels = (int)fmin(fmax(ceil(log(0.01 / problem->tolerance) / log(4)) + 1, 2), 14);
    sizing->cells[0] = deck->mesh.cells[0];
    sizing->cells[1] = deck->mesh.cells[1];
    if (!problem->mesh && !sizing->cells[0])
        PDW_TRY(size_cells(problem, &drive, error));
    else if (needs_spectrum && has_fields(deck, false))
        PDW_TRY(problem->mesh ? try_fields(problem, problem->mesh, &drive, NULL, error)
                              : try_box(problem, sizing->cells, &drive, NULL, error));
    sizing->band = size_band(deck, &drive);
    return pml->enabled ? size_layers(problem, &drive, error) : PDW_OK;
}

/* Eight samples to the shortest period that matters, and at least 200 in all, rounded down to 1, 2 or 5 in a
 * decade. */
double pdw_size_sample(const pdw_deck *deck, const pdw_drive *drive) {
    if (deck->output.sample > 0)
        return deck->output.sample;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);
    const double spacing =
        fmin(deck->time.end / 200, M_PI / (4 * fmax(pdw_spectrum_edge(&spectrum, 1e-4), 1e-300)));
    const double exponent = floor(log10(spacing) + 1e-9), leading = spacing / pow(10, exponent) * (1 + 1e-9);
    const double digit = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
    return exponent < 0 ? digit / pow(10, -exponent) : digit * pow(10, exponent);
}
