#include "acoustics/axis.h"

#include "acoustics/element.h"
#include "mesh/element.h"

/* Shares of an element's largest radius: what still counts as on the axis, and what stands for 0. */
static const double ON_AXIS = 1e-9, NO_RADIUS = 1e-20;
/* Entries of K below this share of the diagonal one are the round-off of a rectangle's coordinates. */
static const double UNCOUPLED = 1e-14;

static double largest_radius(const pdw_mesh *mesh, int element) {
    double largest = 0;
    for (int corner = 0; corner < 4; corner++)
        largest = fmax(largest, pdw_corner_point(mesh, element, corner)[0]);
    return largest;
}

bool pdw_axis_holds(const pdw_mesh *mesh, int element, double x) {
    return fabs(x) <= ON_AXIS * largest_radius(mesh, element);
}

bool pdw_axis_holds_face(const pdw_mesh *mesh, const pdw_face *face) {
    bool holds = true;
    for (int k = 0; holds && k <= mesh->degree; k++)
        holds = pdw_axis_holds(mesh, face->element, pdw_face_point(mesh, face, k)[0]);
    return holds;
}

static int rightmost_vertex(const pdw_mesh *mesh) {
    int best = 0;
    for (int k = 0; k < 4 * mesh->physical_count; k++)
        best = pdw_corner_point(mesh, k / 4, k % 4)[0] > pdw_corner_point(mesh, best / 4, best % 4)[0] ? k
                                                                                                       : best;
    return mesh->corners[best];
}

void pdw_mark_outline(const pdw_model *model, bool *is_outer) {
    const pdw_mesh *mesh = model->mesh;
    for (size_t k = 4 * (size_t)mesh->physical_count; k < 4 * (size_t)mesh->element_count; k++)
        is_outer[mesh->corners[k]] = true;
    is_outer[rightmost_vertex(mesh)] = true;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
            bool *from = &is_outer[pdw_face_vertex(mesh, face, 0)],
                 *to = &is_outer[pdw_face_vertex(mesh, face, 1)];
            if (face->kind == PDW_FACE_BOUNDARY && *from != *to && !pdw_face_is_axis(model, face))
                has_grown = *from = *to = true;
        }
    }
}

double pdw_axis_ring(const pdw_mesh *mesh, int element, double x) {
    return 2 * M_PI * (pdw_axis_holds(mesh, element, x) ? NO_RADIUS * largest_radius(mesh, element) : x);
}

static pdw_status tie_element(pdw_space *space, int element, const pdw_geometry *geometry, pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    pdw_entries *entries = &space->ties.entries;
    bool is_tied[PDW_MAX_ELEMENT_NODES] = {0};
    for (int slot = 0; slot < reference->rim; slot++) {
        const int point = reference->point_of_slot[slot], node = pdw_space_node(space, element, point);
        space->ties.is_on_axis[node] = pdw_axis_holds(space->mesh, element, geometry->position[point][0]);
        is_tied[point] = space->ties.is_on_axis[node] && node < space->free_count;
    }
    for (int point = 0; point < reference->size; point++) {
        if (!is_tied[point])
            continue;
        double column[PDW_MAX_ELEMENT_NODES];
        pdw_stiffness_column(reference, pdw_space_coefficients(space, element)->metric, point, column);
        for (int other = 0; other < reference->size; other++) {
            if (other == point || fabs(column[other]) <= UNCOUPLED * column[point])
                continue;
            if (is_tied[other])
                return PDW_RAISE(PDW_BAD_INPUT, "element %ld meets the axis in two places; divide it",
                                 space->mesh->tags[element]);
            PDW_RESERVE(&space->pool, entries->items, entries->count + 1);
            entries->items[entries->count++] = (pdw_entry){point, other, -column[other] / column[point]};
        }
    }
    return PDW_OK;
}

pdw_status pdw_axis_make_ties(pdw_space *space, pdw_error *error) {
    if (!space->model->axisymmetric)
        return PDW_OK;
    PDW_NEW(&space->pool, space->ties.first, space->mesh->element_count + 1);
    PDW_NEW(&space->pool, space->ties.is_on_axis, space->skeleton_count);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->element_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        PDW_TRY(tie_element(space, element, &geometry, error));
        space->ties.first[element + 1] = space->ties.entries.count;
    }
    return PDW_OK;
}

void pdw_axis_tie(const pdw_space *space, double *nodal) {
    const pdw_ties *ties = &space->ties;
    for (int element = 0; ties->first && element < space->mesh->element_count; element++)
        for (size_t k = ties->first[element]; k < ties->first[element + 1]; k++) {
            const pdw_entry *tie = &ties->entries.items[k];
            double *value = &nodal[pdw_space_node(space, element, tie->row)];
            *value = (k > ties->first[element] && tie[-1].row == tie->row ? *value : 0) +
                     tie->weight * nodal[pdw_space_node(space, element, tie->node)];
        }
}

/* The ties of any medium state that du/dx = 0. These are a uniform one's, so that sources and receivers do
 * not depend on the density, which a gradient relies on. */
void pdw_axis_fold(const pdw_space *space, int element, double *weights) {
    const pdw_ties *ties = &space->ties;
    if (!ties->first || ties->first[element] == ties->first[element + 1])
        return;
    const int size = space->reference.size;
    double metric[3 * PDW_MAX_ELEMENT_NODES], column[PDW_MAX_ELEMENT_NODES];
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    pdw_geometry_visit(space, element, &geometry);
    for (int point = 0; point < size; point++)
        pdw_geometry_metric(space, &geometry, point, 1, metric);
    for (size_t k = ties->first[element]; k < ties->first[element + 1]; k++) {
        const int point = ties->entries.items[k].row;
        const double weight = weights[point];
        if (weight == 0)
            continue;
        pdw_stiffness_column(&space->reference, metric, point, column);
        for (int other = 0; other < size; other++)
            weights[other] -=
                fabs(column[other]) > UNCOUPLED * column[point] ? weight * column[other] / column[point] : 0;
        weights[point] = 0;
    }
}
