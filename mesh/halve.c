/* Conforming local refinement of a box.
 *
 * The vertices of the cells of each size are coloured like a chessboard, and only even ones are marked. Every
 * edge at a marked vertex is cut in the middle: a cell with two marked corners becomes four cells, and one
 * with one becomes a cell and two trapezoids. A vertex may be marked only if whole cells of that size
 * surround it, which marks of twice the size see to. So no trapezoid is ever cut, and angles never shrink
 * further. */
#include "mesh/adapt.h"
#include "mesh/quadtree.h"

static const int64_t root_size = (int64_t)1 << PDW_STEP_BITS;

static pdw_key key_of(int64_t x, int64_t y) {
    return (pdw_key){{(int)(x >> 32), (int)(uint32_t)x, (int)(y >> 32), (int)(uint32_t)y}};
}

/* A mark is named by the cell whose lowest corner it is; the middle of its lower edge tells the size too. */
static pdw_key mark_key(pdw_cell mark) {
    return key_of(mark.at[0] + mark.size / 2, mark.at[1]);
}

static pdw_cell moved(pdw_cell cell, int x, int y) {
    return (pdw_cell){{cell.at[0] + x * cell.size, cell.at[1] + y * cell.size}, cell.size};
}

static bool is_odd(pdw_cell cell) {
    return (cell.at[0] ^ cell.at[1]) & cell.size;
}

/* The lower (0) or the upper (1) of a cell's two even corners. */
static int even_corner(pdw_cell cell, int upper) {
    return (is_odd(cell) ? 1 : 0) ^ (upper ? 3 : 0);
}

static pdw_cell corner_of(pdw_cell cell, int corner) {
    return moved(cell, corner & 1, corner >> 1);
}

static pdw_cell home_of(const pdw_quadtree *tree, int element) {
    return tree->homes
               ? tree->homes[element]
               : moved((pdw_cell){.size = root_size}, element % tree->cells[0], element / tree->cells[0]);
}

static double coordinate(const pdw_quadtree *tree, int axis, int64_t steps) {
    const double *line = tree->lines[axis] + (steps >> PDW_STEP_BITS);
    const int64_t rest = steps & (root_size - 1);
    return rest ? line[0] + (line[1] - line[0]) * ((double)rest / (double)root_size) : line[0];
}

bool pdw_mesh_can_halve(const pdw_mesh *mesh, int element) {
    const pdw_cell cell = home_of(mesh->quadtree, element);
    for (int axis = 0; axis < mesh->dimension; axis++) {
        const double from = coordinate(mesh->quadtree, axis, cell.at[axis]),
                     to = coordinate(mesh->quadtree, axis, cell.at[axis] + cell.size);
        if (to - from < 1e3 * pdw_rounding((pdw_point){from, to}))
            return false;
    }
    return cell.size > 2;
}

/* Marking */

static pdw_status mark(pdw_quadtree *tree, const bool periodic[2], pdw_cell vertex, pdw_error *error);

static pdw_status quarter(pdw_quadtree *tree, const bool periodic[2], pdw_cell cell, pdw_error *error) {
    for (int upper = 0; upper < 2; upper++)
        PDW_TRY(mark(tree, periodic, corner_of(cell, even_corner(cell, upper)), error));
    return PDW_OK;
}

/* Sets the larger marks that make this cell a whole piece of its parent. */
static pdw_status bring_about(pdw_quadtree *tree, const bool periodic[2], pdw_cell cell, pdw_error *error) {
    pdw_cell parent = {.size = 2 * cell.size}, touched = parent;
    for (int axis = 0; axis < 2; axis++) {
        if (cell.size == root_size || cell.at[axis] < 0 || cell.at[axis] >= tree->cells[axis] * root_size)
            return PDW_OK;
        parent.at[axis] = cell.at[axis] & ~cell.size;
        touched.at[axis] = cell.at[axis] + (cell.at[axis] & cell.size);
    }
    return is_odd(touched) ? quarter(tree, periodic, parent, error) : mark(tree, periodic, touched, error);
}

static pdw_status mark(pdw_quadtree *tree, const bool periodic[2], pdw_cell vertex, pdw_error *error) {
    int number;
    if (pdw_index_find(&tree->marks, mark_key(vertex)) >= 0)
        return PDW_OK;
    PDW_TRY(pdw_index_insert(&tree->marks, mark_key(vertex), 0, &number, error));
    for (int c = 0; c < 4; c++)
        PDW_TRY(bring_about(tree, periodic, moved(vertex, -(c & 1), -(c >> 1)), error));
    for (int axis = 0; axis < 2; axis++) {
        pdw_cell image = vertex;
        image.at[axis] = tree->cells[axis] * root_size - vertex.at[axis];
        if (periodic[axis] && (vertex.at[axis] == 0 || image.at[axis] == 0))
            PDW_TRY(mark(tree, periodic, image, error));
    }
    return PDW_OK;
}

/* Building */

typedef struct {
    pdw_mesh *mesh;
    pdw_index vertices;
    long tag;
} builder;

/* Adds the piece of `home` whose corners are these many half sides from the lowest one. */
static pdw_status add_piece(builder *b, pdw_cell home, int halves[4][2], pdw_error *error) {
    pdw_mesh *mesh = b->mesh;
    pdw_quadtree *tree = mesh->quadtree;
    PDW_TRY(pdw_mesh_reserve(mesh, 1, error));
    const int e = mesh->element_count++;
    PDW_RESERVE(&mesh->pool, tree->homes, e + 1);
    tree->homes[e] = home;
    mesh->labels[e] = 0;
    mesh->tags[e] = b->tag;
    int64_t at[4][2] = {{0}};
    for (int c = 0; c < 1 << mesh->dimension; c++) {
        int *vertex = &pdw_element_corners(mesh, e)[c];
        for (int axis = 0; axis < 2; axis++) {
            at[c][axis] = home.at[axis] + halves[c][axis] * (home.size / 2);
            pdw_element_points(mesh, e)[c][axis] = coordinate(tree, axis, at[c][axis]);
        }
        PDW_TRY(
            pdw_index_insert(&b->vertices, key_of(at[c][0], at[c][1]), mesh->vertex_count, vertex, error));
        mesh->vertex_count += *vertex == mesh->vertex_count;
    }
    for (int side = 0; side < 2 * mesh->dimension; side++) {
        const int64_t edge = side & 1 ? tree->cells[side / 2] * root_size : 0;
        if (at[pdw_side_corner(mesh, side, 0)][side / 2] == edge &&
            at[pdw_side_corner(mesh, side, 1)][side / 2] == edge)
            PDW_TRY(pdw_mesh_add_face(mesh, (pdw_face){e, side, side + 1, PDW_FACE_BOUNDARY}, error));
    }
    return PDW_OK;
}

/* The two trapezoids of a cell that is marked at one corner, with the cell's axes. */
static pdw_status add_trapezoids(builder *b, pdw_cell cell, int corner, pdw_error *error) {
    static const int shapes[2][4][2] = {{{1, 0}, {2, 0}, {1, 1}, {2, 2}}, {{0, 1}, {1, 1}, {0, 2}, {2, 2}}};
    for (int piece = 0; piece < 2; piece++) {
        int halves[4][2];
        for (int c = 0; c < 4; c++)
            for (int axis = 0; axis < 2; axis++) {
                const int from_mark = shapes[piece][c ^ corner][axis];
                halves[c][axis] = corner >> axis & 1 ? 2 - from_mark : from_mark;
            }
        PDW_TRY(add_piece(b, cell, halves, error));
    }
    return PDW_OK;
}

static pdw_status add_cell(builder *b, pdw_cell cell, pdw_error *error) {
    const pdw_index *marks = &b->mesh->quadtree->marks;
    const int dimension = b->mesh->dimension;
    int count = 0, marked = 0;
    for (int upper = 0; upper < 2; upper++) {
        const int corner = dimension == 2 ? even_corner(cell, upper) : 0;
        if (pdw_index_find(marks, mark_key(corner_of(cell, corner))) >= 0) {
            marked = corner;
            count++;
        }
    }
    if (count == 0)
        return add_piece(b, cell, (int[4][2]){{0, 0}, {2, 0}, {0, 2}, {2, 2}}, error);
    const pdw_cell first = {{cell.at[0], cell.at[1]}, cell.size / 2};
    for (int c = 0; c < 1 << dimension; c++)
        if (count == 2 || c == marked)
            PDW_TRY(add_cell(b, corner_of(first, c), error));
    return count == 1 ? add_trapezoids(b, cell, marked, error) : PDW_OK;
}

static pdw_status rebuild(pdw_mesh *mesh, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_quadtree *tree = mesh->quadtree;
    builder b = {.mesh = mesh, .vertices = {.pool = &scratch}};
    PDW_TRY(pdw_index_reserve(&b.vertices, mesh->vertex_count, error));
    mesh->element_count = mesh->vertex_count = mesh->face_count = 0;
    for (int row = 0; row < tree->cells[1]; row++)
        for (int column = 0; column < tree->cells[0]; column++) {
            b.tag++;
            PDW_TRY(add_cell(&b, moved((pdw_cell){.size = root_size}, column, row), error));
        }
    tree->element_count = mesh->physical_count = mesh->element_count;
    return PDW_OK;
}

pdw_status pdw_mesh_check_adaptable(const pdw_mesh *mesh, const bool periodic[2], pdw_error *error) {
    const pdw_quadtree *tree = mesh->quadtree;
    if (!tree || tree->element_count != mesh->element_count || mesh->pair_count > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "only a box is halved or fitted, and before any other change to it");
    for (int axis = 0; axis < 2 && mesh->dimension == 2; axis++)
        if (periodic[axis] && tree->cells[axis] % 2)
            return PDW_RAISE(PDW_BAD_INPUT, "halving needs an even number of cells between periodic sides");
    return PDW_OK;
}

pdw_status pdw_mesh_halve(pdw_mesh *mesh, const bool *wanted, const bool periodic[2], pdw_error *error) {
    pdw_quadtree *tree = mesh->quadtree;
    PDW_TRY(pdw_mesh_check_adaptable(mesh, periodic, error));
    const size_t old_marks = tree->marks.count;
    for (int e = 0, number; e < mesh->element_count; e++) {
        if (!wanted[e])
            continue;
        const double *at = pdw_corner_point(mesh, e, 0);
        if (!pdw_mesh_can_halve(mesh, e))
            return PDW_RAISE(PDW_BAD_INPUT, "smaller elements at (%.10g, %.10g) would be lost in rounding",
                             at[0], at[1]);
        PDW_TRY(mesh->dimension == 2
                    ? quarter(tree, periodic, home_of(tree, e), error)
                    : pdw_index_insert(&tree->marks, mark_key(home_of(tree, e)), 0, &number, error));
    }
    return tree->marks.count > old_marks ? rebuild(mesh, error) : PDW_OK;
}
