/* Numbers the skeleton: vertices and edges in the order that elements meet them, the fixed nodes last.
 *
 * A vertex has one node, and an edge order - 1 in a row. The first side to lie on an edge owns it; a later
 * one, or a periodic image, borrows its nodes, backwards if it runs the other way. Nodes that are near in the
 * mesh so get near numbers, and those of an edge have the same columns in the skeleton's matrix. States in
 * checkpoints are in this order.
 *
 * An index that is stored "plus one" leaves 0, the value of fresh memory, to mean none. */
#include "acoustics/axis.h"
#include "acoustics/space/build.h"
#include "mesh/element.h"

/* The ends of the sides xi = -1, xi = 1, eta = -1 and eta = 1, in the direction of their points. */
static const int SIDE_CORNERS[4][2] = {{0, 2}, {1, 3}, {0, 1}, {2, 3}};

/* An element's side as an edge of the mesh: it borrows the nodes of the side `owner`, 4 element + side. */
typedef struct {
    int owner;
    bool reversed;
    int next;       /* among the owners with the same lower vertex, plus one */
    int first_node; /* plus one */
} edge;

typedef struct {
    const pdw_mesh *mesh;
    int *twin_vertex; /* union-find over periodic images */
    int *vertex_node; /* plus one */
    edge *edges;
} topology;

static int side_vertex(const pdw_mesh *mesh, int side_index, int end) {
    const int element = side_index / 4, side = side_index % 4;
    return mesh->dimension == 1 ? mesh->corners[2 * element + side]
                                : mesh->corners[4 * element + SIDE_CORNERS[side][end]];
}

static int root_vertex(const topology *t, int vertex) {
    while (t->twin_vertex[vertex] != vertex)
        vertex = t->twin_vertex[vertex];
    return vertex;
}

/* Each vertex lists the owners whose lower vertex it is. Two of those are the same edge if the sums of their
 * ends are equal, which is tested by differences so that nothing overflows. */
static void match_edges(const topology *t, int *first_at_vertex) {
    for (int s = 0; s < 4 * t->mesh->element_count; s++) {
        const int from = side_vertex(t->mesh, s, 0), to = side_vertex(t->mesh, s, 1),
                  lower = from < to ? from : to;
        int match = first_at_vertex[lower];
        while (match && side_vertex(t->mesh, match - 1, 0) - from != to - side_vertex(t->mesh, match - 1, 1))
            match = t->edges[match - 1].next;
        if (match) {
            t->edges[s] = (edge){.owner = match - 1, .reversed = side_vertex(t->mesh, match - 1, 0) != from};
        } else {
            t->edges[s] = (edge){.owner = s, .next = first_at_vertex[lower]};
            first_at_vertex[lower] = s + 1;
        }
    }
}

/* A corner of a doubly periodic box is the image of an image, hence the union-find. */
static void join_periodic_faces(const topology *t) {
    for (int p = 0; p < t->mesh->pair_count; p++) {
        const pdw_face_pair *pair = &t->mesh->pairs[p];
        const int one = 4 * pair->element[0] + pair->side[0], other = 4 * pair->element[1] + pair->side[1];
        t->edges[other] = (edge){.owner = one, .reversed = pair->reversed};
        for (int end = 0; end < 2; end++)
            t->twin_vertex[root_vertex(t, side_vertex(t->mesh, other, end ^ pair->reversed))] =
                root_vertex(t, side_vertex(t->mesh, one, end));
    }
}

/* The node at the k-th point of a side; new nodes are taken from *count. */
static int side_node(const topology *t, int order, int side_index, int k, int *count) {
    if (k == 0 || k == order) {
        int *node = &t->vertex_node[root_vertex(t, side_vertex(t->mesh, side_index, k != 0))];
        if (!*node)
            *node = ++*count;
        return *node - 1;
    }
    const edge *side = &t->edges[side_index];
    edge *owner = &t->edges[side->owner];
    if (!owner->first_node) {
        owner->first_node = *count + 1;
        *count += order - 1;
    }
    PDW_ASSERT(owner->owner == side->owner);
    /* Point 1 has the first node, which is stored plus one. */
    return owner->first_node - 2 + (side->reversed ? order - k : k);
}

/* There each element has a node of its own. */
static bool is_corner_on_axis(const pdw_space *space, int element, int side, int k) {
    return space->model->axisymmetric && k % space->reference.order == 0 &&
           pdw_axis_holds(space->mesh, element,
                          pdw_corner_point(space->mesh, element, SIDE_CORNERS[side][k != 0])[0]);
}

/* Nodes on Dirichlet walls and on the far end of a layer are fixed. Each kind keeps its order. */
static pdw_status move_fixed_nodes_last(pdw_space *space, pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    PDW_SCRATCH(scratch);
    int *renumbered, fixed_count = 0;
    PDW_NEW(&scratch, renumbered, space->skeleton_count);
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_face *face = &space->mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (face->kind != PDW_FACE_LAYER_END && !(wall && wall->kind == PDW_WALL_DIRICHLET))
            continue;
        for (int k = 0; k < pdw_reference_side_size(reference); k++) {
            const int node =
                pdw_space_node(space, face->element, pdw_reference_side_point(reference, face->side, k));
            fixed_count += !renumbered[node];
            renumbered[node] = 1;
        }
    }
    space->free_count = space->skeleton_count - fixed_count;
    for (int node = 0, next_free = 0, next_fixed = space->free_count; node < space->skeleton_count; node++)
        renumbered[node] = renumbered[node] ? next_fixed++ : next_free++;
    for (size_t k = 0; k < (size_t)space->mesh->element_count * reference->rim; k++)
        space->rims[k] = renumbered[space->rims[k]];
    return PDW_OK;
}

pdw_status pdw_space_number_nodes(pdw_space *space, pdw_error *error) {
    const pdw_mesh *mesh = space->mesh;
    const pdw_reference *reference = &space->reference;
    PDW_SCRATCH(scratch);
    topology t = {.mesh = mesh};
    int *first_at_vertex;
    PDW_NEW(&scratch, t.twin_vertex, mesh->vertex_count);
    PDW_NEW(&scratch, t.vertex_node, mesh->vertex_count);
    PDW_NEW(&scratch, t.edges, 4 * (size_t)mesh->element_count);
    PDW_NEW(&scratch, first_at_vertex, mesh->vertex_count);
    PDW_NEW(&space->pool, space->rims, (size_t)mesh->element_count * reference->rim);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        t.twin_vertex[vertex] = vertex;
    if (mesh->dimension == 2)
        match_edges(&t, first_at_vertex);
    join_periodic_faces(&t);

    for (int element = 0; element < mesh->element_count; element++)
        for (int side = 0; side < 2 * mesh->dimension; side++)
            for (int k = 0; k < pdw_reference_side_size(reference); k++) {
                const int slot = reference->slot_of_point[pdw_reference_side_point(reference, side, k)];
                int *node = &space->rims[(size_t)element * reference->rim + slot];
                if (!is_corner_on_axis(space, element, side, k))
                    *node = side_node(&t, reference->order, 4 * element + side, k, &space->skeleton_count);
                else if (side < 2) /* the other two sides have the same corners */
                    *node = space->skeleton_count++;
            }
    space->node_count = space->skeleton_count + mesh->element_count * reference->inner;
    return move_fixed_nodes_last(space, error);
}
