/* A box's mesh as numbers: its degree and its counts of vertices, elements and faces; then the corners, the
 * points, the labels, and the element and side of each face. */
#include "mesh/adapt.h"
#include "mesh/element.h"

#include <math.h>
#include <string.h>

enum { DEGREE, VERTICES, ELEMENTS, FACES, HEADER };

static size_t stored_count(const pdw_mesh *mesh, double elements, double faces) {
    return (size_t)(HEADER + elements * ((1 << mesh->dimension) + 1 + 2 * pdw_element_size(mesh)) +
                    2 * faces);
}

pdw_status pdw_mesh_store(pdw_pool *pool, const pdw_mesh *mesh, pdw_stored_mesh *stored, pdw_error *error) {
    const size_t corners = (size_t)mesh->element_count << mesh->dimension,
                 numbers = 2 * (size_t)mesh->element_count * pdw_element_size(mesh);
    double *next;
    stored->count = stored_count(mesh, mesh->element_count, mesh->face_count);
    PDW_NEW(pool, next, stored->count);
    stored->values =
        memcpy(next, (double[]){mesh->degree, mesh->vertex_count, mesh->element_count, mesh->face_count},
               HEADER * sizeof *next);
    next += HEADER;
    for (size_t k = 0; k < corners; k++)
        *next++ = mesh->corners[k];
    next = (double *)memcpy(next, mesh->points, numbers * sizeof *next) + numbers;
    for (int element = 0; element < mesh->element_count; element++)
        *next++ = mesh->labels[element];
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        *next++ = face->element;
        *next++ = face->side + 4 * face->label;
    }
    return PDW_OK;
}

static bool are_below(const double *values, double count, int stride, double limit) {
    bool are = true;
    for (size_t k = 0; (double)k < count; k++)
        are = are && values[k * stride] >= 0 && values[k * stride] < limit;
    return are;
}

/* Whether the counts fit the length, and every index its array. Sets the box's degree. */
static bool is_sound(pdw_mesh *box, pdw_stored_mesh stored) {
    const double *header = stored.values;
    if (stored.count < HEADER || !are_below(header, HEADER, 1, (double)stored.count + PDW_MESH_MAX_DEGREE))
        return false;
    const double elements = floor(header[ELEMENTS]), faces = floor(header[FACES]);
    box->degree = (int)header[DEGREE];
    if (box->degree < 1 || box->degree > PDW_MESH_MAX_DEGREE ||
        stored.count != stored_count(box, elements, faces))
        return false;
    const double *first_face = header + stored.count - 2 * (size_t)faces;
    return are_below(header + HEADER, elements * (1 << box->dimension), 1, floor(header[VERTICES])) &&
           are_below(first_face - (size_t)elements, elements, 1, box->label_count) &&
           are_below(first_face, faces, 2, elements) &&
           are_below(first_face + 1, faces, 2, 4.0 * box->label_count);
}

pdw_status pdw_mesh_restore(pdw_mesh *box, pdw_stored_mesh stored, pdw_error *error) {
    const double *next = stored.values + HEADER, *header = stored.values;
    if (!is_sound(box, stored))
        return PDW_RAISE(PDW_BAD_INPUT, "the stored mesh is not one of this problem");
    box->element_count = box->face_count = 0;
    box->quadtree = NULL;
    PDW_TRY(pdw_mesh_reserve(box, header[ELEMENTS], error));
    box->vertex_count = (int)header[VERTICES];
    box->element_count = box->physical_count = (int)header[ELEMENTS];
    for (int k = 0; k < box->element_count << box->dimension; k++)
        box->corners[k] = (int)*next++;
    for (int element = 0; element < box->element_count; element++, next += 2 * pdw_element_size(box)) {
        memcpy(pdw_element_points(box, element), next, pdw_element_size(box) * sizeof(pdw_point));
        box->tags[element] = element + 1;
    }
    for (int element = 0; element < box->element_count; element++)
        box->labels[element] = (int)*next++;
    for (int f = 0; f < (int)header[FACES]; f++, next += 2)
        PDW_TRY(pdw_mesh_add_face(
            box, (pdw_face){(int)next[0], (int)next[1] % 4, (int)next[1] / 4, PDW_FACE_BOUNDARY}, error));
    return PDW_OK;
}
