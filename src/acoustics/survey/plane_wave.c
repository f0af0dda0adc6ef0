/* Lets a plane wave in: through absorbing walls as wall data, and through layers by a change of unknown.
 *
 * Nodes of physical elements hold the total field (chi = 1), the other nodes of the layers the scattered one
 * (chi = 0). The diagonal matrices commute with chi, so the only force is F = (K chi - chi K) P_inc, which
 * lives in the undamped gap between the two. P_inc is the time integral of u_inc. That need solve the
 * equations only in the gap, or meet them at the walls. Where strata or a wall run into those, it is the
 * background of background.h. In a duct, it is 0 at the far end. */
#include "acoustics/background.h"
#include "acoustics/survey/build.h"

#include <math.h>
#include <string.h>

typedef struct {
    pdw_survey *survey;
    const pdw_space *space;
    int shot;
    const pdw_plane_wave *wave;
    pdw_warnings *warnings;
    double *is_total; /* [skeleton]: positive if so; a number, so that ranks can sum it */
    double first_path;
    pdw_strata *strata;
    bool is_exit; /* the element or the face at hand is at the far end of a duct */
    pdw_geometry geometry;
} entrance;

static bool is_total(const entrance *e, int element, int point) {
    const int node = pdw_space_node(e->space, element, point);
    return node < e->space->skeleton_count ? e->is_total[node] > 0 : element < e->space->mesh->physical_count;
}

double pdw_plane_wave_first_path(const pdw_plane_wave *wave, const pdw_mesh *mesh) {
    const size_t side = mesh->degree + 1,
                 count = mesh->physical_count * (mesh->dimension == 1 ? side : side * side);
    double least = INFINITY;
    for (size_t k = 0; k < count; k++)
        least = fmin(least, pdw_plane_wave_path(wave, mesh->points[2 * k], mesh->points[2 * k + 1]));
    return least;
}

/* The medium where the wave enters, which must have one speed for u_inc to solve the equations there. */
static pdw_status entry_medium(entrance *e, int element, int point, pdw_medium_values *medium,
                               pdw_error *error) {
    PDW_TRY(pdw_space_medium(e->space, element, &e->geometry, point, medium, error));
    if (e->is_exit || e->wave->background)
        return PDW_OK;
    const double speed = sqrt(medium->mu / medium->compressibility);
    if (medium->quality > 0)
        pdw_warn(e->warnings, "the incident wave does not decay, but the medium that it enters through has a "
                              "q: expect spurious scattering");
    if (fabs(speed / e->wave->speed - 1) > 1e-9)
        pdw_warn(e->warnings,
                 "the incident wave travels at %g, but the speed varies along the open boundaries: where it "
                 "differs, the wave that enters is not the plane wave",
                 e->wave->speed);
    else if (fabs(sqrt(medium->compressibility * medium->mu) / e->wave->admittance - 1) > 1e-9)
        pdw_warn(e->warnings,
                 "the density varies along the open boundaries, but the incident wave enters as if it "
                 "did not: expect spurious scattering where it changes");
    return PDW_OK;
}

/* The integral of a signal over the time by which a point in the gap meets the wave before the physical box
 * does. */
static double head_start(const entrance *e, const pdw_signal *signal, double path) {
    enum { INTERVALS = 4 };
    const double lead = (e->first_path - path) / e->wave->speed, half = lead / (2 * INTERVALS);
    if (!(lead > 0))
        return 0;
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], sum = 0;
    pdw_lobatto(PDW_MAX_ORDER, points, weights);
    for (int interval = 0; interval < INTERVALS; interval++)
        for (int k = 0; k < PDW_MAX_POINTS; k++)
            sum += half * weights[k] *
                   pdw_function_at(&signal->function, 0, 0,
                                   half * (2 * interval + 1 + points[k]) - lead - signal->delay);
    return sum;
}

/* The signal is the plane wave; or, of a background, that blend. */
static pdw_status add_signal(entrance *e, pdw_last_drive way, int item, int point, pdw_background_blend blend,
                             pdw_error *error) {
    const double *at = e->geometry.position[point], path = pdw_plane_wave_path(e->wave, at[0], at[1]);
    pdw_signal signal = {.kind = way == PDW_DRIVE_GAP ? PDW_SIGNAL_INTEGRATED : PDW_SIGNAL_FORCE,
                         .shot = e->shot,
                         .function = e->is_exit ? (pdw_function){0} : e->wave->wavelet,
                         .delay = e->is_exit ? 0 : path / e->wave->speed,
                         .origin = {pdw_survey_drive(e->survey, e->shot, way), .item = item, .point = point}};
    if (e->wave->background)
        PDW_TRY(pdw_background_signal(&e->survey->pool, e->wave->background, at, blend, &signal.function,
                                      &signal.delay, error));
    signal.integral = way == PDW_DRIVE_GAP && !e->is_exit ? head_start(e, &signal, path) : 0;
    return pdw_survey_add_signal(e->survey, signal, error);
}

static pdw_status enter_through_wall(entrance *e, int f, pdw_error *error) {
    pdw_survey *survey = e->survey;
    const pdw_space *space = e->space;
    const pdw_face *face = &space->mesh->faces[f];
    for (int k = 0; k < pdw_reference_side_size(&space->reference); k++) {
        const int point = pdw_reference_side_point(&space->reference, face->side, k);
        if (!is_total(e, face->element, point))
            continue;
        pdw_medium_values medium;
        PDW_TRY(entry_medium(e, face->element, point, &medium, error));
        pdw_background_blend data = {.admittance = sqrt(medium.compressibility * medium.mu), .mu = medium.mu};
        const double length = pdw_geometry_side(space, &e->geometry, face->side, k, data.normal);
        const double facing =
            1 - e->wave->direction[0] * data.normal[0] - e->wave->direction[1] * data.normal[1];
        PDW_TRY(
            add_signal(e, PDW_DRIVE_OPEN_WALL, space->part ? space->part->faces[f] : f, point, data, error));
        const pdw_entry load = {survey->signal_count - 1, pdw_space_node(space, face->element, point),
                                e->wave->background ? length : length * facing * data.admittance};
        PDW_TRY(pdw_survey_add_entry(survey, &survey->loads, load, error));
    }
    return PDW_OK;
}

static pdw_status enter_through_gap(entrance *e, int element, pdw_error *error) {
    pdw_survey *survey = e->survey;
    const pdw_space *space = e->space;
    const int side = space->reference.side, size = space->reference.size;
    const double *metric = pdw_space_coefficients(space, element)->metric;
    bool total[PDW_MAX_ELEMENT_NODES];
    for (int point = 0; point < size; point++)
        total[point] = is_total(e, element, point);
    for (int point = 0; point < size; point++) {
        double column[PDW_MAX_ELEMENT_NODES];
        pdw_stiffness_column(&space->reference, metric, point, column);
        bool any = false;
        for (int other = 0; other < size; other++) {
            /* On a rectangle, K couples only the points of one row or column; the rest is round-off. */
            const bool in_line = other % side == point % side || other / side == point / side;
            column[other] *= in_line * (total[point] - total[other]);
            any |= column[other] != 0;
        }
        if (!any)
            continue;
        pdw_medium_values medium;
        PDW_TRY(entry_medium(e, element, point, &medium, error));
        PDW_TRY(add_signal(e, PDW_DRIVE_GAP, pdw_space_whole_element(space, element), point,
                           (pdw_background_blend){.admittance = 1}, error));
        PDW_TRY(pdw_survey_add_element(survey, &survey->loads, survey->signal_count - 1, element, column, 0,
                                       error));
    }
    return PDW_OK;
}

/* A reflecting wall that runs on into a layer would reflect the wave there too, unless the wave slides along
 * it. */
static void check_wall_in_layer(entrance *e, const pdw_face *face, const pdw_wall *wall) {
    double normal[2];
    pdw_geometry_side(e->space, &e->geometry, face->side, 0, normal);
    const bool slides = fabs(e->wave->direction[0] * normal[0] + e->wave->direction[1] * normal[1]) < 1e-9;
    if (!slides || (wall->kind != PDW_WALL_NEUMANN && wall->kind != PDW_WALL_FLUX))
        pdw_warn(e->warnings, "a wall that reflects the incident wave runs into the PML; it reflects only up "
                              "to there, like a wall of finite length");
}

/* Periodic sides hold the same values, which the wave does only if it reaches both at once. */
static void check_period(entrance *e, const pdw_face_pair *pair) {
    const pdw_reference *reference = &e->space->reference;
    double at[2][2];
    for (int k = 0; k < 2; k++) {
        const int end = k && pair->reversed ? pdw_reference_side_size(reference) - 1 : 0;
        pdw_geometry_visit(pdw_space_whole(e->space), pair->element[k], &e->geometry);
        memcpy(at[k], e->geometry.position[pdw_reference_side_point(reference, pair->side[k], end)],
               sizeof *at);
    }
    const double dx = at[1][0] - at[0][0], dy = at[1][1] - at[0][1];
    if (fabs(e->wave->direction[0] * dx + e->wave->direction[1] * dy) > 1e-6 * hypot(dx, dy))
        pdw_warn(e->warnings,
                 "the incident wave does not travel along the periodic sides, so it is not periodic: "
                 "what enters is one period's width of it, repeated, and not the plane wave");
}

/* Turns to an element, of which `point` lies on the open side or beyond it. */
static void visit(entrance *e, int element, int point) {
    const pdw_strata *strata = e->strata;
    const pdw_mesh *mesh = e->space->mesh;
    pdw_geometry_visit(e->space, element, &e->geometry);
    e->is_exit = strata->kind == PDW_STRATA_ONE_SIDED &&
                 strata->sign * e->geometry.position[point][strata->axis] - strata->top >
                     (mesh->high[strata->axis] - mesh->low[strata->axis]) / 2;
}

static pdw_status enter(entrance *e, pdw_error *error) {
    const pdw_space *space = e->space;
    const pdw_mesh *mesh = space->mesh;
    for (int element = mesh->physical_count; element < mesh->element_count; element++) {
        if (space->damped_index[element] >= 0)
            continue;
        visit(e, element, 0);
        PDW_TRY(enter_through_gap(e, element, error));
    }
    const pdw_mesh *whole = pdw_space_whole(space)->mesh;
    for (int k = 0; k < whole->pair_count; k++)
        check_period(e, &whole->pairs[k]);
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (!wall || face->kind != PDW_FACE_BOUNDARY)
            continue;
        visit(e, face->element, pdw_reference_side_point(&space->reference, face->side, 0));
        if (wall->kind == PDW_WALL_ABSORBING)
            PDW_TRY(enter_through_wall(e, f, error));
        else if (face->element >= mesh->physical_count && !e->is_exit && !e->wave->background)
            check_wall_in_layer(e, face, wall);
    }
    return PDW_OK;
}

/* Gives a copy of a wave its origin, its medium and any background. */
static pdw_status complete(entrance *e, pdw_plane_wave *wave, pdw_error *error) {
    pdw_pool *pool = &e->survey->pool;
    const pdw_space *whole = pdw_space_whole(e->space);
    if (!wave->origin_given) {
        wave->origin[0] = wave->origin[1] = 0;
        const double first = pdw_plane_wave_first_path(wave, whole->mesh);
        for (int d = 0; d < 2; d++)
            wave->origin[d] = first * wave->direction[d];
    }
    e->first_path = pdw_plane_wave_first_path(wave, whole->mesh);
    PDW_NEW(pool, e->strata, 1);
    PDW_TRY(pdw_strata_find(pool, whole, wave, e->strata, error));
    wave->speed = sqrt(e->strata->entry.mu / e->strata->entry.compressibility);
    wave->admittance = sqrt(e->strata->entry.mu * e->strata->entry.compressibility);
    wave->background = NULL;
    return e->strata->kind == PDW_STRATA_FLAT
               ? pdw_background_create(pool, whole, e->strata, wave, e->first_path, &wave->background, error)
               : PDW_OK;
}

pdw_status pdw_survey_add_plane_wave(pdw_survey *survey, int shot, const pdw_plane_wave **incident,
                                     pdw_warnings *warnings, pdw_error *error) {
    const pdw_space *space = survey->space;
    if (!*incident)
        return PDW_OK;
    pdw_plane_wave *wave;
    PDW_NEW(&survey->pool, wave, 1);
    *wave = **incident;
    *incident = wave;
    PDW_SCRATCH(scratch);
    entrance e = {.survey = survey, .space = space, .shot = shot, .wave = wave, .warnings = warnings};
    PDW_TRY(complete(&e, wave, error));
    PDW_NEW(&scratch, e.is_total, space->skeleton_count);
    for (size_t k = 0; k < (size_t)space->mesh->physical_count * space->reference.rim; k++)
        e.is_total[space->rims[k]] = 1;
    PDW_TRY(pdw_sharing_sum(pdw_space_sharing(space), e.is_total, error));
    pdw_geometry_init(space, &e.geometry);
    return enter(&e, error);
}

/* The largest |wavelet| from `start` on. The samples crowd at the start, lest a long run step over a short
 * pulse. */
static double largest_value(const pdw_function *wavelet, double start, double duration) {
    enum { SAMPLES = 1024 };
    double largest = 0;
    for (int k = 0; k <= SAMPLES; k++) {
        const double share = (double)k / SAMPLES;
        largest = fmax(largest, fabs(pdw_function_at(wavelet, 0, 0, start + duration * share * share)));
    }
    return largest;
}

void pdw_survey_check_arrivals(const pdw_survey *survey, double end, double share, pdw_warnings *warnings) {
    for (int shot = 0; shot < survey->shot_count; shot++) {
        const pdw_shot *given = &survey->shots[shot];
        const pdw_plane_wave *wave = given->incident;
        const double precursor = wave && wave->background ? pdw_background_precursor(wave->background) : 0;
        if (wave && precursor > share)
            pdw_warn(warnings,
                     "%s: beyond the critical angle the field runs ahead of the incident wave, and %.1e of "
                     "it is already in the domain at t = 0; expect an error of that size, or delay the "
                     "wavelet more, or use a burst",
                     wave->place, precursor);
        if (!wave || pdw_shot_has_initial_field(given))
            continue;
        const double lead =
            -pdw_plane_wave_first_path(wave, pdw_space_whole(survey->space)->mesh) / wave->speed;
        if (lead > 1e-12 * end &&
            largest_value(&wave->wavelet, 0, lead) > share * largest_value(&wave->wavelet, lead, end))
            pdw_warn(warnings,
                     "%s has already entered the domain at t = 0, where the field starts from rest, so that "
                     "part of "
                     "it is lost; leave out incident.origin, or delay the wavelet by %.3g more",
                     wave->wavelet.origin ? wave->wavelet.origin : "the incident wave", lead);
    }
}
