#include "plan/regions.h"

#include <string.h>

const pdw_shape *pdw_shape_at(const pdw_problem *problem, const double at[2], bool skips_holes) {
    for (int k = problem->mesh.shape_count; k-- > 0;) {
        const pdw_shape *shape = &problem->mesh.shapes[k];
        if (!(skips_holes && shape->is_hole) && pdw_shape_covers(shape, at))
            return shape;
    }
    return NULL;
}

/* NULL for a hole. Where the default is needed but missing, binding the media says so. */
static const pdw_material *material_of(const pdw_problem *problem, const pdw_shape *shape) {
    if (shape)
        return shape->is_hole ? NULL : &problem->materials[shape->material];
    int k = problem->material_count - 1;
    while (k > 0 && strcmp(problem->materials[k].group, "default") != 0)
        k--;
    return &problem->materials[k];
}

const pdw_material *pdw_medium_at(const pdw_problem *problem, const double at[2]) {
    return material_of(problem, pdw_shape_at(problem, at, true));
}

/* Whether two names may share the box; if not, *only is a shape with the one that fills it. */
static bool is_shared(const pdw_problem *problem, const double low[2], const double high[2],
                      const pdw_shape **only) {
    *only = NULL;
    for (int k = problem->mesh.shape_count; k-- > 0;) {
        const pdw_shape *shape = &problem->mesh.shapes[k];
        const bool meets = pdw_shape_meets(shape, low, high);
        if (!meets && !pdw_shape_covers(shape, (pdw_point){(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}))
            continue;
        if (*only && (*only)->number != shape->number)
            return true;
        *only = shape;
        if (!meets)
            return false;
    }
    return *only && (*only)->number;
}

bool pdw_interfaces_enter(const pdw_problem *problem, const double low[2], const double high[2]) {
    const pdw_shape *only;
    if (is_shared(problem, low, high, &only))
        return true;
    const pdw_material *material = material_of(problem, only);
    for (int k = 0; material && k < PDW_PROPERTY_COUNT; k++) {
        const pdw_function *f = pdw_material_property(material, k);
        if (!f->grid && pdw_function_bounds(f, &(pdw_range){{low[0], low[1]}, {high[0], high[1]}}).is_broken)
            return true;
    }
    return false;
}

/* Above round-off, but below the distance at which the fitting probes beside an interface. */
static double blur(const pdw_problem *problem) {
    return 2 * (pdw_rounding(problem->mesh.from) + pdw_rounding(problem->mesh.to));
}

/* Whether a point of an outline has not been covered over. */
static bool is_seen(const pdw_problem *problem, const double at[2]) {
    const double r = blur(problem);
    const pdw_shape *only;
    return is_shared(problem, (pdw_point){at[0] - r, at[1] - r}, (pdw_point){at[0] + r, at[1] + r}, &only);
}

typedef struct {
    const pdw_problem *problem;
    const double *from, *to;
    const pdw_material *material; /* whose breaks are being reported; NULL for outlines */
    int most, count;
    double *shares;
} crossing_list;

/* Keeps the first ones, in order. Interfaces at the same place give one crossing. */
static void add_crossing(void *context, double share) {
    crossing_list *list = context;
    const pdw_problem *problem = list->problem;
    const double same = fmax(1e-10, blur(problem) / pdw_distance(list->from, list->to));
    const pdw_point at = {list->from[0] + share * (list->to[0] - list->from[0]),
                          list->from[1] + share * (list->to[1] - list->from[1])};
    int k = 0;
    while (k < list->count && list->shares[k] < share - same)
        k++;
    if (k == list->most || (k < list->count && list->shares[k] <= share + same) ||
        !(list->material ? list->material == material_of(problem, pdw_shape_at(problem, at, false))
                         : is_seen(problem, at)))
        return;
    list->count += list->count < list->most;
    memmove(list->shares + k + 1, list->shares + k, (list->count - 1 - k) * sizeof share);
    list->shares[k] = share;
}

int pdw_interfaces_cross(const pdw_problem *problem, const double from[2], const double to[2], int most,
                         double *shares) {
    enum { MOST = 16 };
    crossing_list list = {problem, from, to, .most = most};
    list.shares = shares;
    for (int k = 0; k < problem->mesh.shape_count; k++)
        pdw_shape_cross(&problem->mesh.shapes[k], from, to, add_crossing, &list);
    for (int k = 0; k < problem->material_count * PDW_PROPERTY_COUNT; k++) {
        list.material = &problem->materials[k / PDW_PROPERTY_COUNT];
        const pdw_function *f = pdw_material_property(list.material, k % PDW_PROPERTY_COUNT);
        double found[MOST];
        const int wanted = problem->mesh.shape_count || most > MOST ? MOST : most,
                  count = f->grid || !f->evaluate ? 0 : pdw_function_breaks(f, from, to, wanted, found);
        for (int i = 0; i < count; i++)
            add_crossing(&list, found[i]);
    }
    return list.count;
}

/* The shortest stretch of a segment from one hole to the next. */
static double narrowest(const pdw_problem *problem, const double from[2], const double to[2]) {
    enum { MOST = 16 };
    double shares[MOST + 2] = {0}, least = INFINITY;
    const int count = pdw_interfaces_cross(problem, from, to, MOST, shares + 1);
    bool is_hole[MOST + 1] = {false};
    shares[count + 1] = 1;
    for (int k = 0; count > 1 && k <= count; k++) {
        const double share = (shares[k] + shares[k + 1]) / 2;
        const pdw_shape *shape = pdw_shape_at(
            problem, (pdw_point){from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])},
            false);
        is_hole[k] = shape && shape->is_hole;
    }
    for (int k = 1; k < count; k++)
        if (is_hole[k - 1] && !is_hole[k] && is_hole[k + 1])
            least = fmin(least, shares[k + 1] - shares[k]);
    return least * pdw_distance(from, to);
}

/* On the sides of a square, which is turned by no round angle so that no outline runs along it. */
double pdw_slit_width(const pdw_problem *problem, const double at[2], double reach) {
    double widest = 0;
    for (int k = 0; k < 4; k++) {
        const double c = reach * cos(0.3 + k * M_PI_2), s = reach * sin(0.3 + k * M_PI_2),
                     gap = narrowest(problem, (pdw_point){at[0] + c + s, at[1] + s - c},
                                     (pdw_point){at[0] + c - s, at[1] + s + c});
        widest = isfinite(gap) ? fmax(widest, gap) : widest;
    }
    return widest > 0 ? widest : INFINITY;
}

pdw_status pdw_interfaces_mark(pdw_pool *pool, const pdw_problem *problem, bool only_corners, int *count,
                               double **points, pdw_error *error) {
    const pdw_mesh_request *box = &problem->mesh;
    const double margin = 1e4 * blur(problem);
    *count = 0;
    *points = NULL;
    for (int s = 0; s < box->shape_count; s++) {
        const pdw_shape *shape = &box->shapes[s];
        pdw_point at;
        for (int k = 0; (!only_corners || shape->kind == PDW_POLYGON) && pdw_shape_mark(shape, k, at);
             k += 1 + only_corners) {
            if (fmin(fmin(at[0] - box->from[0], box->to[0] - at[0]),
                     fmin(at[1] - box->from[1], box->to[1] - at[1])) < margin ||
                !is_seen(problem, at))
                continue;
            PDW_RESERVE(pool, *points, 2 * *count + 2);
            memcpy(*points + 2 * (size_t)(*count)++, at, sizeof at);
        }
    }
    return PDW_OK;
}
