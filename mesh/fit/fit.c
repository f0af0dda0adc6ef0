/* Fitting a box to interfaces. Each round snaps the vertices, and tries to cut every element along the
 * interfaces in it; those that fail are halved for the next round. What is too small for that stays uncut,
 * and if even so it would tangle, its vertices are held in place. A held element is convex, so the rounds
 * end. */
#include "mesh/fit/cut.h"
#include "mesh/quadtree.h"

#include <string.h>

/* Halving stops at GROWTH times the elements at the start, plus SPARE; or after so many rounds. */
enum { GROWTH = 4, SPARE = 30000, MOST_ROUNDS = 200 };

static void fitting_clear(pdw_fitting *f) {
    pdw_pool_clear(&f->scratch);
    pdw_pool_clear(&f->finder.pool);
}

static pdw_status note_corner(pdw_fitting *f, int element, pdw_error *error) {
    pdw_point low, high, at;
    pdw_element_bounds(f->mesh, element, element + 1, low, high);
    if (!pdw_find_corner(&f->finder, low, high, at))
        return PDW_OK;
    for (int k = 0; k < f->corner_count; k++)
        if (pdw_distance(at, f->corners[k]) < 1e4 * f->finder.hair)
            return PDW_OK;
    PDW_RESERVE(&f->finder.pool, f->corners, f->corner_count + 1);
    memcpy(f->corners[f->corner_count++], at, sizeof at);
    return PDW_OK;
}

/* All that a verdict depends on. */
static pdw_key element_key(const pdw_fitting *f, int element) {
    pdw_point held = {0, 0};
    const double *points[5] = {held};
    for (int k = 0; k < 4; k++) {
        points[k + 1] = pdw_ring_vertex(f, element, k)->at;
        held[0] += pdw_ring_vertex(f, element, k)->is_held << k;
    }
    return pdw_points_key(5, points);
}

static pdw_status record(pdw_fitting *f, int element, pdw_verdict verdict, pdw_error *error) {
    f->outcomes[element] = verdict;
    return pdw_index_set(&f->verdicts, element_key(f, element), (int)verdict, error);
}

static pdw_status reject(pdw_fitting *f, int element, const pdw_cut *cut, const double *found,
                         pdw_error *error) {
    const bool may_halve = pdw_may_halve(f, element, cut, found);
    PDW_TRY(may_halve && !cut->is_crowded ? note_corner(f, element, error) : PDW_OK);
    return record(f, element, may_halve ? PDW_TOO_INTRICATE : PDW_TOO_SMALL, error);
}

static pdw_status judge(pdw_fitting *f, int element, pdw_error *error) {
    const int filed = pdw_index_find(&f->verdicts, element_key(f, element));
    if (filed >= 0) {
        f->outcomes[element] = (pdw_verdict)filed;
        return PDW_OK;
    }
    pdw_cut cut;
    pdw_division division;
    pdw_point found;
    PDW_TRY(pdw_cut_element(f, element, &cut, &division, error));
    if (division.count == 0)
        return reject(f, element, &cut, NULL, error);
    const pdw_finding finding =
        pdw_search_polygon(&f->finder, &cut.polygon, cut.link_count, cut.links, found);
    return finding == PDW_CROSSED ? reject(f, element, &cut, found, error)
                                  : record(f, element, finding == PDW_CLEAR ? PDW_FITTED : PDW_UNSURE, error);
}

static pdw_key corner_key(const pdw_mesh *mesh, int element, int corner) {
    return pdw_points_key(1, (const double *[]){pdw_corner_point(mesh, element, corner)});
}

/* An element on a periodic side may have to be cut for the sake of its image. */
static bool is_touched(const pdw_finder *finder, const pdw_mesh *mesh, int element) {
    pdw_point low, high;
    pdw_element_bounds(mesh, element, element + 1, low, high);
    for (int axis = 0; axis < 2; axis++) {
        if (finder->periodic[axis] && (low[axis] == finder->low[axis] || high[axis] == finder->high[axis]))
            return true;
        low[axis] -= 16 * finder->hair;
        high[axis] += 16 * finder->hair;
    }
    return finder->interfaces->may_enter(finder->interfaces->context, low, high);
}

static pdw_status judge_all(pdw_fitting *f, pdw_error *error) {
    const pdw_mesh *mesh = f->mesh;
    pdw_pool_clear(&f->scratch);
    PDW_NEW(&f->scratch, f->vertices, mesh->vertex_count);
    PDW_NEW(&f->scratch, f->touched, mesh->element_count);
    PDW_NEW(&f->scratch, f->outcomes, mesh->element_count);
    for (int e = 0; e < mesh->element_count; e++) {
        f->touched[e] = is_touched(&f->finder, mesh, e);
        for (int c = 0; c < 4; c++) {
            const double *at = pdw_corner_point(mesh, e, c);
            f->vertices[pdw_element_corners(mesh, e)[c]] = (pdw_vertex){
                {at[0], at[1]}, f->held.count && pdw_index_find(&f->held, corner_key(mesh, e, c)) >= 0};
        }
    }
    PDW_TRY(pdw_snap(&f->finder, mesh, f->corner_count, (const double *)f->corners, f->touched, f->vertices,
                     error));
    for (int e = 0; e < mesh->element_count; e++)
        PDW_TRY(f->touched[e] ? judge(f, e, error) : PDW_OK);
    return PDW_OK;
}

static pdw_status halve_failures(pdw_fitting *f, bool *has_changed, pdw_error *error) {
    bool *wanted;
    double count = 0;
    PDW_NEW(&f->scratch, wanted, f->mesh->element_count);
    for (int e = 0; e < f->mesh->element_count; e++)
        count += wanted[e] = f->outcomes[e] == PDW_TOO_INTRICATE;
    /* With its neighbours, a halved element adds about 8. */
    *has_changed = count > 0 && f->mesh->element_count + 8 * count <= f->budget && f->round < MOST_ROUNDS;
    return *has_changed ? pdw_mesh_halve(f->mesh, wanted, f->finder.periodic, error) : PDW_OK;
}

static pdw_status keep_crossings(pdw_fitting *f, pdw_error *error) {
    for (int e = 0; e < f->mesh->element_count; e++)
        for (int k = 0; k < 4 && f->touched[e] && f->outcomes[e] <= PDW_UNSURE; k++) {
            pdw_crossings *edge;
            PDW_TRY(pdw_finder_edge(&f->finder, pdw_ring_vertex(f, e, k)->at,
                                    pdw_ring_vertex(f, e, k + 1)->at, &edge, error));
            edge->kept_in = f->round;
        }
    return PDW_OK;
}

/* Adds the sides along interfaces to the tallies of their ends. A misfit may hold any number more. */
static pdw_status count_ends(const pdw_polygon *polygon, bool is_misfit, pdw_index *ends, pdw_error *error) {
    for (int k = 0; k < polygon->count; k++) {
        const pdw_key key = pdw_points_key(1, (const double *[]){polygon->at[k]});
        const int more = is_misfit ? 4
                                   : (polygon->arcs[k] != PDW_NO_ARC) +
                                         (polygon->arcs[(k ? k : polygon->count) - 1] != PDW_NO_ARC);
        const int before = pdw_index_find(ends, key);
        PDW_TRY(more ? pdw_index_set(ends, key, (before < 0 ? 0 : before) + more, error) : PDW_OK);
    }
    return PDW_OK;
}

/* An interface does not end inside the box. Where one seems to, with a single edge seen from its two sides, a
 * short stretch has been missed, and the elements there are rejected. */
static pdw_status reject_loose_ends(pdw_fitting *f, bool *has_changed, pdw_error *error) {
    pdw_index ends = {.pool = &f->scratch};
    pdw_division division;
    for (int e = 0; e < f->mesh->element_count; e++) {
        if (!f->touched[e])
            continue;
        PDW_TRY(pdw_divide_element(f, e, &division, error));
        for (int p = 0; p < division.count; p++)
            PDW_TRY(count_ends(&division.polygons[p], f->outcomes[e] != PDW_FITTED, &ends, error));
    }
    for (int e = 0; e < f->mesh->element_count; e++) {
        if (!f->touched[e] || f->outcomes[e] != PDW_FITTED)
            continue;
        pdw_cut cut;
        PDW_TRY(pdw_cut_element(f, e, &cut, &division, error));
        for (int k = 0; k < cut.polygon.count; k++) {
            const double *at = cut.polygon.at[k];
            if (pdw_index_find(&ends, pdw_points_key(1, &at)) == 2 &&
                pdw_finder_side(&f->finder, at, at) < 0) {
                PDW_TRY(reject(f, e, &cut, at, error));
                *has_changed = true;
            }
        }
    }
    return PDW_OK;
}

/* Holds the vertices of what would tangle. If nothing would, *degree is that of the geometry; else 0. */
static pdw_status hold_tangles(pdw_fitting *f, int *degree, pdw_error *error) {
    const size_t old_count = f->held.count;
    int tangled = -1, number;
    *degree = 1;
    for (int e = 0; e < f->mesh->element_count; e++) {
        pdw_division division;
        PDW_TRY(pdw_divide_element(f, e, &division, error));
        for (int p = 0; p < division.count; p++)
            for (int k = 0; k < division.polygons[p].count; k++)
                *degree = division.polygons[p].arcs[k] >= 0 ? PDW_ARC_DEGREE : *degree;
        for (int c = 0; c < 4 && division.count == 0; c++) {
            PDW_TRY(pdw_index_insert(&f->held, corner_key(f->mesh, e, c), 0, &number, error));
            tangled = e;
        }
    }
    if (tangled >= 0 && f->held.count == old_count)
        return PDW_RAISE(PDW_FAILED, "the interfaces near (%.10g, %.10g) are too close together to be meshed",
                         pdw_corner_point(f->mesh, tangled, 0)[0], pdw_corner_point(f->mesh, tangled, 0)[1]);
    *degree = tangled >= 0 ? 0 : *degree;
    return PDW_OK;
}

static pdw_status build(pdw_fitting *f, int degree, pdw_mesh **result, pdw_misfits *misfits,
                        pdw_error *error) {
    const pdw_mesh *old = f->mesh;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    PDW_TRY(pdw_mesh_create(2, degree, &mesh, error));
    PDW_TRY(pdw_mesh_name_sides(mesh, error));
    memcpy(mesh->low, old->low, sizeof mesh->low);
    memcpy(mesh->high, old->high, sizeof mesh->high);
    pdw_new_vertices vertices = {.index.pool = &f->scratch};
    pdw_misfits found = {0};
    PDW_TRY(pdw_index_reserve(&vertices.index, 4 * (size_t)old->vertex_count, error));
    double count = 0;
    for (int e = 0; e < old->element_count; e++)
        count += f->touched[e] ? 8 : 4;
    PDW_TRY(pdw_mesh_reserve(mesh, fmin(count, PDW_MESH_MAX_ELEMENTS), error));
    for (int e = 0; e < old->element_count; e++) {
        pdw_division division;
        const int first = mesh->element_count;
        PDW_TRY(pdw_divide_element(f, e, &division, error));
        for (int p = 0; p < division.count; p++)
            PDW_TRY(pdw_add_pieces(&f->finder, &division.polygons[p], &vertices, mesh, error));
        for (int child = first; child < mesh->element_count; child++) {
            mesh->tags[child] = old->tags[e];
            if (f->outcomes[e] != PDW_FITTED) {
                PDW_RESERVE(&mesh->pool, found.elements, found.count + 1);
                found.elements[found.count++] = child;
            }
        }
        found.is_exhausted |= f->outcomes[e] == PDW_TOO_INTRICATE;
    }
    PDW_TRY(pdw_grade_corners(&f->finder, vertices.stars, 4 * f->budget, mesh, &found, error));
    *misfits = found;
    *result = PDW_TAKE(mesh);
    return PDW_OK;
}

pdw_status pdw_mesh_fit(pdw_mesh *mesh, const pdw_interfaces *interfaces, const bool periodic[2],
                        pdw_mesh **fitted, pdw_misfits *misfits, pdw_error *error) {
    PDW_TRY(pdw_mesh_check_adaptable(mesh, periodic, error));
    if (mesh->dimension != 2)
        return PDW_RAISE(PDW_BAD_INPUT, "only a 2D mesh is fitted to interfaces");
    PDW_SCOPED(fitting_clear) pdw_fitting f = {.mesh = mesh};
    pdw_finder_init(&f.finder, mesh, interfaces, periodic);
    f.held.pool = f.verdicts.pool = &f.finder.pool;
    f.budget = GROWTH * f.mesh->element_count + SPARE;
    f.corner_count = interfaces->corner_count;
    PDW_RESERVE(&f.finder.pool, f.corners, f.corner_count + 1);
    if (f.corner_count)
        memcpy(f.corners, interfaces->corners, f.corner_count * sizeof *f.corners);
    int degree = 0;
    while (degree == 0) {
        bool has_changed;
        const int old_corners = f.corner_count;
        f.round++;
        PDW_TRY(judge_all(&f, error));
        if (f.corner_count > old_corners && f.round < MOST_ROUNDS)
            continue;
        PDW_TRY(halve_failures(&f, &has_changed, error));
        if (has_changed)
            continue;
        PDW_TRY(keep_crossings(&f, error));
        PDW_TRY(hold_tangles(&f, &degree, error));
        PDW_TRY(degree ? reject_loose_ends(&f, &has_changed, error) : PDW_OK);
        degree = has_changed ? 0 : degree;
    }
    return build(&f, degree, fitted, misfits, error);
}
