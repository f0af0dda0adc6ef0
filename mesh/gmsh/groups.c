/* Physical groups, and the labels that stand for sets of them. */
#include "mesh/gmsh/msh.h"

static pdw_status find_group(pdw_conversion *c, int dimension, int tag, int *group, pdw_error *error) {
    pdw_mesh *mesh = c->mesh;
    const pdw_key key = {{dimension, tag}};
    PDW_TRY(pdw_index_insert(&c->group_of, key, mesh->group_count, group, error));
    if (*group < mesh->group_count)
        return PDW_OK;
    const int named = pdw_index_find(&c->msh->name_of, key);
    const char *name = named < 0 ? NULL : pdw_pool_format(&mesh->pool, "%.1000s", c->msh->names[named]);
    if (named >= 0 && !name)
        return PDW_NO_MEMORY();
    PDW_RESERVE(&mesh->pool, mesh->groups, mesh->group_count + 1);
    mesh->groups[mesh->group_count++] = (pdw_group){dimension, tag, name};
    return PDW_OK;
}

/* Replaces *label by the label that has `group` as well. */
static pdw_status extend_label(pdw_conversion *c, int group, int *label, pdw_error *error) {
    pdw_mesh *mesh = c->mesh;
    const pdw_label old = mesh->label_sets[*label];
    PDW_TRY(pdw_index_insert(&c->label_of, (pdw_key){{*label, group}}, mesh->label_count, label, error));
    if (*label < mesh->label_count)
        return PDW_OK;
    if (old.count == PDW_MSH_MAX_GROUPS_EACH || mesh->label_count > PDW_MSH_MAX_LABELS)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: too many physical groups; the limits are %d on one element, and %d "
                         "groups and combinations of them in all",
                         c->msh->name, PDW_MSH_MAX_GROUPS_EACH, PDW_MSH_MAX_LABELS);
    pdw_label set = {.count = old.count + 1};
    PDW_NEW(&mesh->pool, set.groups, set.count);
    for (int i = 0; i < set.count; i++)
        set.groups[i] = i < old.count ? old.groups[i] : group;
    PDW_RESERVE(&mesh->pool, mesh->label_sets, mesh->label_count + 1);
    mesh->label_sets[mesh->label_count++] = set;
    return PDW_OK;
}

pdw_status pdw_msh_add_groups(pdw_conversion *c, const pdw_msh_element *element, int *label,
                              pdw_error *error) {
    const int dimension = c->msh->shapes[element->type].dimension;
    for (int i = 0; i < element->physicals.count; i++) {
        int group;
        PDW_TRY(find_group(c, dimension, c->msh->physicals[element->physicals.first + i], &group, error));
        if (!pdw_mesh_label_has(c->mesh, *label, group))
            PDW_TRY(extend_label(c, group, label, error));
    }
    return PDW_OK;
}
