/* Lets a plane wave in: through absorbing walls as wall data, and through layers by a change of unknown.
 *
 * Nodes of physical elements hold the total field (chi = 1), the other nodes of the layers the scattered one
 * (chi = 0). The diagonal matrices commute with chi, so the only force is F = (K chi - chi K) P_inc, which
 * lives in the undamped gap between the two. P_inc is the time integral of u_inc. */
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
    pdw_survey *survey = e->survey;
    const pdw_space *space = e->space;
    PDW_TRY(pdw_space_medium(space, element, &e->geometry, point, medium, error));
    const double speed = sqrt(medium->mu / medium->compressibility);
    if (survey->entry_speed == 0) {
        survey->entry_speed = speed;
        survey->entry_admittance = sqrt(medium->compressibility * medium->mu);
    }
    if (medium->quality > 0)
        pdw_warn(e->warnings, "the incident wave does not decay, but the medium that it enters through has a "
                              "q: expect spurious scattering");
    if (fabs(speed / survey->entry_speed - 1) > 1e-9)
        pdw_warn(e->warnings,
                 "the incident wave travels at %g, but the speed varies along the open boundaries: where it "
                 "differs, the wave that enters is not the plane wave",
                 survey->entry_speed);
    else if (fabs(sqrt(medium->compressibility * medium->mu) / survey->entry_admittance - 1) > 1e-9)
        pdw_warn(e->warnings,
                 "the density varies along the open boundaries, but the incident wave enters as if it "
                 "did not: expect spurious scattering where it changes");
    return PDW_OK;
}

/* The integral of the wavelet over the time by which a point in the gap meets the wave before the physical
 * box does. */
static double head_start(const entrance *e, double delay) {
    enum { INTERVALS = 4 };
    const double first = e->first_path / e->survey->entry_speed;
    if (delay >= first)
        return 0;
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], sum = 0;
    pdw_lobatto(PDW_MAX_ORDER, points, weights);
    const double half = (first - delay) / (2 * INTERVALS);
    for (int interval = 0; interval < INTERVALS; interval++)
        for (int k = 0; k < PDW_MAX_POINTS; k++)
            sum += half * weights[k] *
                   pdw_function_at(&e->wave->wavelet, 0, 0, half * (2 * interval + 1 + points[k]) - first);
    return sum;
}

static pdw_status add_signal(entrance *e, pdw_last_drive way, int item, int point, pdw_error *error) {
    const pdw_signal_kind kind = way == PDW_DRIVE_GAP ? PDW_SIGNAL_INTEGRATED : PDW_SIGNAL_FORCE;
    const double *at = e->geometry.position[point],
                 delay = pdw_plane_wave_path(e->wave, at[0], at[1]) / e->survey->entry_speed;
    const pdw_signal signal = {
        .kind = kind,
        .shot = e->shot,
        .function = e->wave->wavelet,
        .delay = delay,
        .integral = kind == PDW_SIGNAL_INTEGRATED ? head_start(e, delay) : 0,
        .origin = {pdw_survey_drive(e->survey, e->shot, way), .item = item, .point = point}};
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
        double normal[2];
        const double length = pdw_geometry_side(space, &e->geometry, face->side, k, normal);
        const double facing = 1 - e->wave->direction[0] * normal[0] - e->wave->direction[1] * normal[1];
        PDW_TRY(add_signal(e, PDW_DRIVE_OPEN_WALL, space->part ? space->part->faces[f] : f, point, error));
        const pdw_entry load = {survey->signal_count - 1, pdw_space_node(space, face->element, point),
                                length * facing * sqrt(medium.compressibility * medium.mu)};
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
        PDW_TRY(add_signal(e, PDW_DRIVE_GAP, pdw_space_whole_element(space, element), point, error));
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

static pdw_status enter(entrance *e, pdw_error *error) {
    const pdw_space *space = e->space;
    const pdw_mesh *mesh = space->mesh;
    for (int element = mesh->physical_count; element < mesh->element_count; element++) {
        if (space->damped_index[element] >= 0)
            continue;
        pdw_geometry_visit(space, element, &e->geometry);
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
        pdw_geometry_visit(space, face->element, &e->geometry);
        if (wall->kind == PDW_WALL_ABSORBING)
            PDW_TRY(enter_through_wall(e, f, error));
        else if (face->element >= mesh->physical_count)
            check_wall_in_layer(e, face, wall);
    }
    return PDW_OK;
}

/* The entry medium is that of the whole space's first signal. A rehearsal tells which rank has it. */
static pdw_status agree_on_entry(entrance *e, pdw_error *error) {
    pdw_survey *survey = e->survey;
    const pdw_space *space = e->space;
    const int signal_count = survey->signal_count;
    const size_t load_count = survey->loads.count;
    PDW_TRY(enter(e, error));
    const pdw_signal *first = survey->signal_count > signal_count ? &survey->signals[signal_count] : NULL;
    const double place = first ? ldexp(first->origin.drive, 31) + first->origin.item : INFINITY;
    const bool is_first = pdw_ranks_min(space->ranks, place) == place;
    survey->entry_speed = pdw_ranks_max(space->ranks, is_first * survey->entry_speed);
    survey->entry_admittance = pdw_ranks_max(space->ranks, is_first * survey->entry_admittance);
    survey->signal_count = signal_count;
    survey->loads.count = load_count;
    return PDW_OK;
}

pdw_status pdw_survey_add_plane_wave(pdw_survey *survey, int shot, pdw_warnings *warnings, pdw_error *error) {
    const pdw_space *space = survey->space;
    if (!survey->shots[shot].incident)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    entrance e = {.survey = survey, .space = space, .shot = shot, .wave = survey->shots[shot].incident};
    PDW_NEW(&scratch, e.is_total, space->skeleton_count);
    for (size_t k = 0; k < (size_t)space->mesh->physical_count * space->reference.rim; k++)
        e.is_total[space->rims[k]] = 1;
    PDW_TRY(pdw_sharing_sum(pdw_space_sharing(space), e.is_total, error));
    e.first_path = pdw_plane_wave_first_path(e.wave, pdw_space_whole(space)->mesh);
    pdw_geometry_init(space, &e.geometry);
    if (space->part && survey->entry_speed == 0)
        PDW_TRY(agree_on_entry(&e, error));
    e.warnings = warnings;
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
        if (!wave || pdw_shot_has_initial_field(given))
            continue;
        const double lead =
            -pdw_plane_wave_first_path(wave, pdw_space_whole(survey->space)->mesh) / survey->entry_speed;
        if (lead > 1e-12 * end &&
            largest_value(&wave->wavelet, 0, lead) > share * largest_value(&wave->wavelet, lead, end))
            pdw_warn(warnings,
                     "%s has already entered the domain at t = 0, where the field starts from rest, so that "
                     "part of "
                     "it is lost; leave out incident.origin, or delay the wavelet by %.3g more",
                     wave->wavelet.origin ? wave->wavelet.origin : "the incident wave", lead);
    }
}
