/* The eikonal equation on the vertices, by sweeps over the elements until no time falls. Measured in the time
 * of travel, each element counts as a rectangle. */
#include "acoustics/arrival.h"

#include <math.h>

typedef struct {
    int nodes[4];    /* of the corners, xi fastest; in 1D each is there twice */
    double sides[2]; /* along xi and eta */
    double seen;     /* the sum of the corners' times when it was last visited */
} rectangle;

static rectangle rectangle_of(const pdw_space *space, int element) {
    const pdw_reference *reference = &space->reference;
    const pdw_coefficients *c = pdw_space_coefficients(space, element);
    const int size = reference->size, order = reference->order, is_plane = reference->dimension == 2;
    rectangle r = {.seen = INFINITY};
    for (int k = 0; k < 4; k++)
        r.nodes[k] = pdw_space_node(space, element, (k % 2 + is_plane * (k / 2) * reference->side) * order);
    for (int d = 0; d < reference->dimension; d++) {
        double most = 0;
        for (int k = 0; k < size; k++) {
            const double square = (c->metric[2 * d * size + k] + fabs(c->metric[size + k])) / c->mass[k];
            most = square > most ? square : most;
        }
        r.sides[d] = (reference->points[order] - reference->points[0]) / sqrt(most);
    }
    return r;
}

/* The time at a corner, of a plane wave through the opposite side of length b, which is a away. That side's
 * ends have the times `near` and `far`. */
static double across(double a, double b, double near, double far) {
    const double diagonal = sqrt(a * a + b * b), lead = near - far;
    return !(lead > 0)               ? near + a
           : lead * diagonal < b * b ? near + a * sqrt(1 - lead * lead / (b * b))
                                     : far + diagonal;
}

/* Returns whether the element had anything new. */
static bool visit(rectangle *r, double *at) {
    const int *nodes = r->nodes;
    const double never = 1e300;
    double sum = 0;
    for (int k = 0; k < 4; k++)
        sum += at[nodes[k]] < never ? at[nodes[k]] : never;
    if (sum >= r->seen * (1 - 1e-4) && sum < never)
        return false;
    bool fell = false;
    r->seen = sum;
    for (int k = 0; k < 4; k++)
        for (int d = 0; d < 2; d++) {
            const double t = across(r->sides[d], r->sides[!d], at[nodes[k ^ (1 << d)]], at[nodes[k ^ 3]]);
            fell |= t < at[nodes[k]];
            at[nodes[k]] = t < at[nodes[k]] ? t : at[nodes[k]];
        }
    return fell;
}

pdw_status pdw_arrival_times(const pdw_survey *survey, int shot, double *times, pdw_error *error) {
    const pdw_space *space = survey->space;
    const int count = space->mesh->element_count, rim = space->reference.rim;
    const bool is_everywhere = space->part || pdw_shot_has_initial_field(&survey->shots[shot]);
    for (int element = 0; element < count; element++)
        times[element] = is_everywhere ? 0 : INFINITY;
    if (is_everywhere)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    rectangle *rectangles;
    double *at;
    bool *is_loaded;
    PDW_NEW(&scratch, rectangles, count);
    PDW_NEW(&scratch, at, space->skeleton_count);
    PDW_NEW(&scratch, is_loaded, space->skeleton_count);
    for (int node = 0; node < space->skeleton_count; node++)
        at[node] = INFINITY;
    for (const pdw_entry *load = survey->loads.items; load < survey->loads.items + survey->loads.count;
         load++)
        if (survey->signals[load->row].shot == shot && load->node < space->skeleton_count)
            is_loaded[load->node] = true;
        else if (survey->signals[load->row].shot == shot)
            times[(load->node - space->skeleton_count) / space->reference.inner] = 0;
    for (int element = 0; element < count; element++) {
        rectangles[element] = rectangle_of(space, element);
        for (int slot = 0; slot < rim; slot++)
            times[element] = is_loaded[space->rims[(size_t)element * rim + slot]] ? 0 : times[element];
        for (int k = 0; times[element] == 0 && k < 4; k++)
            at[rectangles[element].nodes[k]] = 0;
    }
    for (bool fell = true, descends = false; fell; descends = !descends) {
        fell = false;
        for (int k = 0; k < count; k++)
            fell |= visit(&rectangles[descends ? count - 1 - k : k], at);
    }
    for (int element = 0; element < count; element++)
        for (int k = 0; k < 4; k++)
            times[element] = fmin(times[element], at[rectangles[element].nodes[k]]);
    return PDW_OK;
}
