/* The media are read along one open side. They are the strata if all else that is open agrees with them. */
#include "acoustics/strata.h"

#include "acoustics/space/build.h"
#include "base/sort.h"
#include "problem/lining.h"

#include <stdlib.h>

enum { MOST_BREAKS = 256 };

/* Lengths that differ by this share of the mesh's size are equal, and so are media that differ by this share.
 * A medium is read this share of a stratum inside it, since it may jump at the end. */
static const double SAME_PLACE = 1e-9, SAME_MEDIUM = 1e-6, INSIDE = 1e-5;

typedef struct {
    const pdw_space *space;
    const pdw_mesh *mesh;
    const pdw_plane_wave *wave;
    double hair;
    bool is_open[4], is_open_elsewhere; /* [pdw_side]; and off the sides of the bounding box */
    bool is_uniform;
    pdw_geometry geometry;
} outline;

static const pdw_material *material_of(const outline *o, int element) {
    return &o->space->model->media[pdw_space_material(o->space, element)];
}

static pdw_stratum_medium medium_at(const pdw_material *material, const double at[2]) {
    double values[2], quality = pdw_function_at(&material->quality, at[0], at[1], 0);
    pdw_material_at(material, at, values);
    if (material->quality.grid && material->quality.evaluate && !material->absorption.is_given) {
        pdw_grid_at_points(&material->quality, true, 1, &at[0], &at[1], &quality);
        quality = 1 / quality;
    }
    return (pdw_stratum_medium){
        values[0], values[1],
        quality > 0 ? pdw_material_quality(material, quality, sqrt(values[1] / values[0])) : 0, material};
}

static bool is_near(double a, double b) {
    return fabs(a - b) <= SAME_MEDIUM * fabs(a);
}

static bool are_alike(pdw_stratum_medium a, pdw_stratum_medium b) {
    const pdw_absorption *one = &a.material->absorption, *other = &b.material->absorption;
    return is_near(a.compressibility, b.compressibility) && is_near(a.mu, b.mu) &&
           is_near(a.quality, b.quality) && one->power == other->power && one->frequency == other->frequency;
}

static pdw_stratum_medium medium_down(const pdw_strata *strata, const pdw_stratum *stratum, double depth) {
    double at[2] = {strata->across, strata->across};
    at[strata->axis] = strata->sign * depth;
    return medium_at(stratum->material, at);
}

pdw_stratum_medium pdw_stratum_at(const pdw_strata *strata, const pdw_stratum *stratum, double depth) {
    const double margin = INSIDE * (stratum->to - stratum->from);
    const pdw_stratum_medium inside =
        medium_down(strata, stratum, fmin(fmax(depth, stratum->from + margin), stratum->to - margin));
    if (depth > stratum->from + margin && depth < stratum->to - margin)
        return inside;
    const pdw_stratum_medium edge =
        medium_down(strata, stratum, fmin(fmax(depth, stratum->from), stratum->to));
    const double change = fabs(edge.compressibility / inside.compressibility - 1) +
                          fabs(edge.mu / inside.mu - 1) +
                          (inside.quality > 0 ? fabs(edge.quality / inside.quality - 1) : 0);
    return change < 10 * INSIDE ? edge : inside;
}

int pdw_stratum_holding(int count, const pdw_stratum *items, double depth) {
    int low = 0;
    for (int high = count; high - low > 1;)
        *(items[(low + high) / 2].from <= depth ? &low : &high) = (low + high) / 2;
    return low;
}

/* The two ends of a side; in 1D they are one. */
static const double *end_of(const outline *o, int element, int side, int end) {
    const size_t count = o->mesh->degree + 1, across = side % 2 * (count - 1),
                 along = o->mesh->dimension == 2 ? end * (count - 1) : 0;
    return o->mesh->points + 2 * (element * count * (o->mesh->dimension == 2 ? count : 1) +
                                  (side < 2 ? along * count + across : across * count + along));
}

static bool lies_at(const outline *o, int element, int side, int axis, double coordinate) {
    return fabs(end_of(o, element, side, 0)[axis] - coordinate) <= o->hair &&
           fabs(end_of(o, element, side, 1)[axis] - coordinate) <= o->hair;
}

static double place_of(const outline *o, int box_side) {
    return (box_side % 2 ? o->mesh->high : o->mesh->low)[box_side / 2];
}

static const pdw_wall *outer_wall(const outline *o, int face) {
    return o->mesh->faces[face].kind == PDW_FACE_BOUNDARY ? pdw_space_wall(o->space, face) : NULL;
}

static bool absorbs(const outline *o, int face) {
    return outer_wall(o, face) && outer_wall(o, face)->kind == PDW_WALL_ABSORBING;
}

static void find_open_sides(outline *o) {
    const pdw_mesh *mesh = o->mesh;
    for (int element = mesh->physical_count; element < mesh->element_count; element++)
        for (int side = 0; side < 2 * mesh->dimension; side++) {
            const double middle =
                (end_of(o, element, 0, 0)[side / 2] + end_of(o, element, 1, 1)[side / 2]) / 2;
            o->is_open[side] |= (middle - place_of(o, side)) * (side % 2 ? 1 : -1) > 0;
        }
    for (int f = 0; f < mesh->face_count; f++) {
        bool is_placed = !absorbs(o, f) || mesh->faces[f].element >= mesh->physical_count;
        for (int side = 0; side < 2 * mesh->dimension && !is_placed; side++) {
            is_placed = lies_at(o, mesh->faces[f].element, mesh->faces[f].side, side / 2, place_of(o, side));
            o->is_open[side] |= is_placed;
        }
        o->is_open_elsewhere |= !is_placed;
    }
}

static bool is_rigid(const pdw_wall *wall) {
    return wall->kind == PDW_WALL_NEUMANN || wall->kind == PDW_WALL_FLUX;
}

static double impedance_at(const outline *o, const pdw_wall *wall, const double at[2]) {
    return pdw_function_at(&wall->impedance, at[0], o->mesh->dimension == 2 ? at[1] : 0, 0);
}

static pdw_digest lining_digest(const pdw_wall *wall) {
    return pdw_lining_of(&wall->impedance) ? pdw_lining_of(&wall->impedance)->digest : 0;
}

static bool is_their_wall(const outline *o, const pdw_strata *strata, int f) {
    const pdw_face *face = &o->mesh->faces[f];
    const pdw_wall *wall = outer_wall(o, f), *own = strata->wall;
    if (!own || !lies_at(o, face->element, face->side, strata->axis,
                         strata->sign * strata->items[strata->count - 1].to))
        return false;
    return (is_rigid(own) ? is_rigid(wall) : wall->kind == own->kind) &&
           lining_digest(wall) == lining_digest(own) &&
           is_near(strata->impedance, impedance_at(o, wall, end_of(o, face->element, face->side, 0))) &&
           is_near(strata->impedance, impedance_at(o, wall, end_of(o, face->element, face->side, 1)));
}

/* Whether the strata's field meets the condition of each wall that runs on through the layers. */
static bool walls_agree(const outline *o, const pdw_strata *strata) {
    for (int f = 0; f < o->mesh->face_count; f++) {
        const pdw_face *face = &o->mesh->faces[f];
        if (face->element < o->mesh->physical_count || !outer_wall(o, f) || absorbs(o, f))
            continue;
        const int normal = o->mesh->dimension == 2 && !lies_at(o, face->element, face->side, 0,
                                                               end_of(o, face->element, face->side, 0)[0]);
        const bool slides = is_rigid(outer_wall(o, f)) && fabs(o->wave->direction[normal]) < 1e-9;
        if (!slides && !is_their_wall(o, strata, f))
            return false;
    }
    return true;
}

/* At the points of an element or of its side, moved a little toward its middle depth. */
static bool points_agree(outline *o, const pdw_strata *strata, int element, int side) {
    const pdw_reference *reference = &o->space->reference;
    const int axis = strata->axis;
    const pdw_stratum *last = &strata->items[strata->count - 1];
    pdw_geometry_visit(o->space, element, &o->geometry);
    const double middle =
        (o->geometry.position[0][axis] + o->geometry.position[reference->size - 1][axis]) / 2;
    for (int k = 0; k < (side < 0 ? reference->size : pdw_reference_side_size(reference)); k++) {
        const double *point =
            o->geometry.position[side < 0 ? k : pdw_reference_side_point(reference, side, k)];
        double at[2];
        for (int d = 0; d < 2; d++)
            at[d] = fmin(fmax(point[d] + (d == axis) * 4 * INSIDE * (middle - point[d]), o->mesh->low[d]),
                         o->mesh->high[d]);
        const double depth = strata->sign * at[axis];
        const pdw_stratum *own = &strata->items[pdw_stratum_holding(strata->count, strata->items, depth)];
        if ((strata->wall && depth > last->to + o->hair) ||
            !are_alike(medium_at(material_of(o, element), at), pdw_stratum_at(strata, own, depth)))
            return false;
    }
    return true;
}

/* Counts through the elements of the layers and then the faces, to the next that lets the wave in: an element
 * of the gap, whose side is given as -1, or an absorbing wall. */
static bool next_opening(const outline *o, int *index, int *element, int *side, double middle[2]) {
    const pdw_mesh *mesh = o->mesh;
    const int layers = mesh->element_count - mesh->physical_count;
    while (*index < layers + mesh->face_count) {
        const int f = (*index)++ - layers;
        *element = f < 0 ? mesh->element_count + f : mesh->faces[f].element;
        *side = f < 0 ? -1 : mesh->faces[f].side;
        double outside = 0;
        for (int d = 0; d < 2; d++) {
            const double own = (end_of(o, *element, f < 0 ? 0 : *side, 0)[d] +
                                end_of(o, *element, f < 0 ? 1 : *side, 1)[d]) /
                               2;
            middle[d] = fmin(fmax(own, mesh->low[d]), mesh->high[d]);
            outside = fmax(outside, fabs(own - middle[d]));
        }
        if (f < 0 ? outside < o->space->model->layers.gap : absorbs(o, f) && *element < mesh->physical_count)
            return true;
    }
    return false;
}

static bool all_agree(outline *o, const pdw_strata *strata) {
    double middle[2];
    for (int index = 0, element, side; next_opening(o, &index, &element, &side, middle);)
        if (!points_agree(o, strata, element, side))
            return false;
    return walls_agree(o, strata);
}

/* Also tells whether that one medium, with no wall, will do for all. */
static pdw_stratum_medium find_entry(outline *o) {
    pdw_stratum point = {.material = material_of(o, 0)};
    pdw_strata one = {.sign = 1, .count = 1, .items = &point};
    double least = INFINITY, middle[2];
    for (int index = 0, element, side; next_opening(o, &index, &element, &side, middle);)
        if (pdw_plane_wave_path(o->wave, middle[0], middle[1]) < least) {
            least = pdw_plane_wave_path(o->wave, middle[0], middle[1]);
            point = (pdw_stratum){middle[0], middle[0], material_of(o, element)};
            one.across = middle[1];
        }
    o->is_uniform = all_agree(o, &one);
    return pdw_stratum_at(&one, &point, point.from);
}

static int compare_strata(const void *one, const void *other) {
    const double a = ((const pdw_stratum *)one)->from, b = ((const pdw_stratum *)other)->from;
    return (a > b) - (a < b);
}

/* Cuts a stratum at the jumps and kinks of its material, and appends the parts. */
static pdw_status add_cut(pdw_pool *pool, pdw_strata *strata, pdw_stratum whole, pdw_error *error) {
    double shares[PDW_PROPERTY_COUNT * MOST_BREAKS], from[2] = {strata->across, strata->across},
                                                     to[2] = {strata->across, strata->across};
    from[strata->axis] = strata->sign * whole.from;
    to[strata->axis] = strata->sign * whole.to;
    int count = 0;
    for (int k = 0; k < PDW_PROPERTY_COUNT; k++)
        count += pdw_function_breaks(pdw_material_property(whole.material, k), from, to, MOST_BREAKS,
                                     shares + count);
    qsort(shares, count, sizeof *shares, pdw_ascending);
    double last = 0;
    for (int k = 0; k <= count; k++) {
        const double share = k < count ? shares[k] : 1, length = whole.to - whole.from;
        if (k < count && (share < last + INSIDE / 2 || share > 1 - INSIDE / 2))
            continue;
        PDW_RESERVE(pool, strata->items, strata->count + 1);
        strata->items[strata->count++] = (pdw_stratum){
            whole.from + last * length, k < count ? whole.from + share * length : whole.to, whole.material};
        last = share;
    }
    return PDW_OK;
}

/* Reads the strata along a side of the box. Their count stays 0 unless they run unbroken from the top to a
 * flat wall or an open side. */
static pdw_status read_side(pdw_pool *pool, const outline *o, int box_side, pdw_strata *strata,
                            pdw_error *error) {
    const pdw_mesh *mesh = o->mesh;
    const int axis = strata->axis, exit = 2 * axis + (strata->sign > 0);
    strata->across = place_of(o, box_side);
    for (int k = 0; k < 4 * mesh->physical_count; k++) {
        if (!lies_at(o, k / 4, k % 4, !axis, strata->across))
            continue;
        const double a = strata->sign * end_of(o, k / 4, k % 4, 0)[axis],
                     b = strata->sign * end_of(o, k / 4, k % 4, 1)[axis];
        PDW_TRY(add_cut(pool, strata, (pdw_stratum){fmin(a, b), fmax(a, b), material_of(o, k / 4)}, error));
    }
    if (!strata->count)
        return PDW_OK;
    qsort(strata->items, strata->count, sizeof *strata->items, compare_strata);
    double bottom = strata->top;
    bool is_unbroken = true;
    for (int k = 0; k < strata->count; bottom = strata->items[k++].to)
        is_unbroken &= fabs(strata->items[k].from - bottom) <= o->hair;
    bool has_end = o->is_open[exit] && fabs(strata->sign * place_of(o, exit) - bottom) <= o->hair;
    for (int f = 0; f < 2 * mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f / 2];
        const double *end = end_of(o, face->element, face->side, f % 2);
        if (outer_wall(o, f / 2) && !absorbs(o, f / 2) && fabs(end[!axis] - strata->across) <= o->hair &&
            lies_at(o, face->element, face->side, axis, strata->sign * bottom)) {
            strata->wall = outer_wall(o, f / 2);
            strata->impedance = impedance_at(o, strata->wall, end);
            has_end = true;
        }
    }
    strata->count *= is_unbroken && has_end;
    return PDW_OK;
}

static pdw_status try_axis(pdw_pool *pool, outline *o, int axis, pdw_strata *found, pdw_error *error) {
    const double along = o->wave->direction[axis];
    const int entry = 2 * axis + (along < 0), first = 2 * !axis;
    if (fabs(along) < 1e-9 || !o->is_open[entry])
        return PDW_OK;
    pdw_strata strata = {PDW_STRATA_FLAT, found->entry, axis, copysign(1, along),
                         copysign(1, along) * place_of(o, entry)};
    if (!o->is_open[first] && !o->is_open[first + 1]) {
        strata.kind = PDW_STRATA_ONE_SIDED;
        if (fabs(o->wave->direction[!axis]) < 1e-9 && !o->is_open_elsewhere && !o->is_uniform)
            *found = strata;
        return PDW_OK;
    }
    pdw_strata other = strata;
    PDW_TRY(read_side(pool, o, first + !o->is_open[first], &strata, error));
    PDW_TRY(read_side(pool, o, first + o->is_open[first + 1], &other, error));
    if (!strata.count || !other.count || !strata.wall != !other.wall ||
        fabs(strata.items[strata.count - 1].to - other.items[other.count - 1].to) > o->hair)
        return PDW_OK;
    strata.entry = pdw_stratum_at(&strata, strata.items, strata.top);
    if ((strata.wall || !o->is_uniform) && strata.entry.quality == 0 && all_agree(o, &strata))
        *found = strata;
    return PDW_OK;
}

pdw_status pdw_strata_find(pdw_pool *pool, const pdw_space *space, const pdw_plane_wave *wave,
                           pdw_strata *strata, pdw_error *error) {
    const pdw_mesh *mesh = space->mesh;
    outline o = {space, mesh, wave, SAME_PLACE * pdw_distance(mesh->low, mesh->high)};
    pdw_geometry_init(space, &o.geometry);
    find_open_sides(&o);
    *strata = (pdw_strata){PDW_STRATA_NONE, find_entry(&o)};
    for (int axis = mesh->dimension - 1; axis >= 0 && strata->kind == PDW_STRATA_NONE; axis--)
        PDW_TRY(try_axis(pool, &o, axis, strata, error));
    return PDW_OK;
}
