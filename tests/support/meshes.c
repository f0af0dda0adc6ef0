#include "tests/support/meshes.h"

#include "mesh/element.h"
#include "tests/support/check.h"

typedef struct {
    int low, high; /* its vertices */
    pdw_face face;
} edge;

static int compare_edges(const void *first, const void *second) {
    const edge *a = first, *b = second;
    return a->low != b->low ? a->low - b->low : a->high - b->high;
}

static void assert_same_curve(const pdw_mesh *mesh, const pdw_face *a, const pdw_face *b) {
    const bool reversed = pdw_face_vertex(mesh, a, 0) != pdw_face_vertex(mesh, b, 0);
    for (int k = 0; k <= mesh->degree; k++) {
        const double *point = pdw_face_point(mesh, a, k);
        assert_below(pdw_distance(point, pdw_face_point(mesh, b, reversed ? mesh->degree - k : k)),
                     1e-10 * pdw_face_length(mesh, a) + 8 * pdw_rounding(point));
    }
}

void assert_sound_mesh(const pdw_mesh *mesh) {
    const int sides = 2 * mesh->dimension, count = sides * mesh->element_count;
    PDW_SCRATCH(pool);
    edge *edges = pdw_pool_alloc(&pool, count, sizeof *edges);
    int *uses = pdw_pool_alloc(&pool, count, sizeof *uses);
    bool *seen = pdw_pool_alloc(&pool, mesh->vertex_count, sizeof *seen);
    require(edges && uses && seen, "out of memory");
    for (int i = 0; i < count; i++) {
        const pdw_face face = {.element = i / sides, .side = i % sides};
        const int a = pdw_face_vertex(mesh, &face, 0), b = pdw_face_vertex(mesh, &face, 1);
        edges[i] = (edge){a < b ? a : b, a < b ? b : a, face};
        require(edges[i].low >= 0 && edges[i].high < mesh->vertex_count, "a vertex is out of range");
        seen[a] = seen[b] = true;
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        require(seen[v], "vertex %d is not used", v);
    qsort(edges, count, sizeof *edges, compare_edges);
    for (int i = 1; i < count; i++)
        if (!compare_edges(&edges[i - 1], &edges[i])) {
            assert_same_curve(mesh, &edges[i - 1].face, &edges[i].face);
            for (int k = i - 1; k <= i; k++)
                uses[sides * edges[k].face.element + edges[k].face.side]++;
        }
    for (int f = 0; f < mesh->face_count; f++)
        uses[sides * mesh->faces[f].element + mesh->faces[f].side] +=
            mesh->faces[f].kind != PDW_FACE_INTERIOR;
    for (int k = 0; k < 2 * mesh->pair_count; k++)
        uses[sides * mesh->pairs[k / 2].element[k % 2] + mesh->pairs[k / 2].side[k % 2]]++;
    for (int i = 0; i < count; i++)
        require(uses[i] == 1, "side %d of element %d has %d roles", i % sides, i / sides, uses[i]);

    pdw_mesh_sampler grid;
    pdw_jacobian_grid(mesh, &grid);
    for (int e = 0; e < mesh->element_count; e++) {
        double range[2];
        pdw_jacobian_range(mesh, &grid, e, range);
        require(range[0] > 0, "element %d is tangled", e);
    }
}

pdw_mesh *open_mesh(const char *path, int degree, const char *warning) {
    pdw_error error;
    pdw_warnings warnings = {0};
    pdw_mesh *mesh = NULL;
    assert_ok(pdw_mesh_read(path, &(pdw_mesh_read_options){.degree = degree}, &warnings, &mesh, &error));
    require(warning ? strstr(warnings.text[0], warning) != NULL : warnings.count == 0,
            "%s: the warning is '%s'", path, warnings.text[0]);
    assert_sound_mesh(mesh);
    return mesh;
}

void assert_mesh_refused(const char *path, const char *cause) {
    pdw_error error = {0};
    SCOPED_MESH(mesh);
    assert_raises(PDW_BAD_INPUT, cause,
                  pdw_mesh_read(path, &(pdw_mesh_read_options){.degree = 4}, NULL, &mesh, &error));
    assert_null(mesh);
}

double boundary_length(const pdw_mesh *mesh, const char *name) {
    pdw_error error;
    int group;
    assert_ok(pdw_mesh_find_group(mesh, mesh->dimension - 1, name, &group, &error));
    double length = 0;
    for (int f = 0; f < mesh->face_count; f++)
        if (pdw_mesh_label_has(mesh, mesh->faces[f].label, group))
            length += mesh->dimension == 2 ? pdw_face_length(mesh, &mesh->faces[f]) : 1;
    return length;
}

int region_size(const pdw_mesh *mesh, const char *name) {
    pdw_error error;
    int group, count = 0;
    assert_ok(pdw_mesh_find_group(mesh, mesh->dimension, name, &group, &error));
    for (int e = 0; e < mesh->physical_count; e++)
        count += pdw_mesh_label_has(mesh, mesh->labels[e], group);
    return count;
}

double location_miss(const pdw_mesh *mesh, double x, double y) {
    const pdw_point point = {x, y};
    pdw_error error;
    pdw_location at;
    assert_ok(pdw_mesh_locate(mesh, 1, point, &at, &error));
    if (at.element < 0)
        return INFINITY;
    pdw_mesh_sampler sampler;
    pdw_point grid[4];
    pdw_mesh_sampler_init(mesh, 2, at.reference, &sampler);
    pdw_mesh_sample(mesh, &sampler, at.element, *grid, NULL);
    return pdw_distance(point, grid[mesh->dimension == 2 ? 2 : 0]);
}
