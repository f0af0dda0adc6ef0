/* Some of a mesh's elements as a mesh of their own. */
#include "mesh/element.h"

#include <string.h>

static void copy_element(const pdw_mesh *whole, int element, pdw_mesh *part) {
    const size_t corners = (size_t)1 << whole->dimension, values = 2 * (size_t)pdw_element_size(whole);
    const int place = part->element_count++;
    memcpy(part->corners + place * corners, whole->corners + element * corners, corners * sizeof(int));
    memcpy(part->points + place * values, whole->points + element * values, values * sizeof(double));
    part->labels[place] = whole->labels[element];
    part->tags[place] = whole->tags[element];
    part->physical_count += element < whole->physical_count;
}

pdw_status pdw_mesh_part(const pdw_mesh *whole, int count, const int *place_of, pdw_mesh **created,
                         pdw_error *error) {
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *part = NULL;
    PDW_TRY(pdw_mesh_create(whole->dimension, whole->degree, &part, error));
    PDW_TRY(pdw_mesh_reserve(part, count, error));
    part->vertex_count = whole->vertex_count;
    part->group_count = whole->group_count;
    part->groups = whole->groups;
    part->label_count = whole->label_count;
    part->label_sets = whole->label_sets;
    memcpy(part->low, whole->low, sizeof part->low);
    memcpy(part->high, whole->high, sizeof part->high);
    for (int element = 0; element < whole->element_count; element++)
        if (place_of[element] >= 0)
            copy_element(whole, element, part);
    for (int f = 0; f < whole->face_count; f++) {
        pdw_face face = whole->faces[f];
        face.element = place_of[face.element];
        if (face.element >= 0)
            PDW_TRY(pdw_mesh_add_face(part, face, error));
    }
    *created = PDW_TAKE(part);
    return PDW_OK;
}
