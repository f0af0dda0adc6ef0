/* Puts the shapes on a mesh, and checks that it follows them. */
#include "plan/lines.h"
#include "plan/regions.h"

static void centre_of(const pdw_map *map, int element, pdw_point at, double jacobian[4]) {
    pdw_map_at(map, element, (double[2]){0}, (pdw_point){0}, at, jacobian);
}

static void label_elements(const pdw_problem *problem, bool skips_holes, pdw_mesh *mesh) {
    const pdw_map map = pdw_map_of(mesh);
    for (int element = 0; problem->mesh.shape_count && element < mesh->element_count; element++) {
        double at[2], jacobian[4];
        centre_of(&map, element, at, jacobian);
        mesh->labels[element] = pdw_label_of(pdw_shape_at(problem, at, skips_holes));
    }
}

pdw_status pdw_name_shapes(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error) {
    const pdw_mesh_request *given = &problem->mesh;
    PDW_TRY(given->shape_count ? pdw_mesh_add_group(mesh, 2, "default", error) : PDW_OK);
    for (int k = 0; k < given->shape_count; k++)
        if (pdw_label_of(&given->shapes[k]) == mesh->label_count)
            PDW_TRY(pdw_mesh_add_group(mesh, 2 - given->shapes[k].is_hole, given->shapes[k].name, error));
    return PDW_OK;
}

pdw_status pdw_sketch_box(const pdw_problem *problem, const double low[2], const double high[2],
                          const int cells[2], pdw_mesh **mesh, pdw_error *error) {
    const pdw_mesh_request *given = &problem->mesh;
    PDW_TRY_AT(given->place,
               pdw_mesh_box(given->kind == PDW_MESH_INTERVAL ? 1 : 2, low, high, cells, mesh, error));
    PDW_TRY(pdw_name_shapes(problem, *mesh, error));
    label_elements(problem, true, *mesh);
    return PDW_OK;
}

bool pdw_shape_clip(const pdw_problem *problem, const pdw_shape *shape, double low[2], double high[2]) {
    for (int d = 0; d < 2; d++) {
        low[d] = fmax(shape->low[d], problem->mesh.from[d]);
        high[d] = fmin(shape->high[d], problem->mesh.to[d]);
    }
    return low[0] < high[0] && low[1] < high[1];
}

pdw_status pdw_cut_shapes(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error) {
    label_elements(problem, false, mesh);
    PDW_TRY_AT(problem->mesh.shapes->place, pdw_mesh_carve(mesh, error));
    return PDW_OK;
}

typedef struct {
    int count;
    double *points;
    pdw_location *places;
} marks;

static pdw_status locate_marks(pdw_pool *pool, const pdw_problem *problem, const pdw_mesh *mesh, marks *m,
                               pdw_error *error) {
    PDW_TRY(pdw_interfaces_mark(pool, problem, false, &m->count, &m->points, error));
    PDW_NEW(pool, m->places, m->count);
    return m->count ? pdw_mesh_locate(mesh, m->count, m->points, m->places, error) : PDW_OK;
}

/* Points in each element near an outline are tried. A shape that slips between them is found by its marks,
 * which must lie on edges. */
pdw_status pdw_find_strays(const pdw_problem *problem, const pdw_mesh *mesh, double *areas,
                           pdw_error *error) {
    static const double REFERENCE[] = {-0.9, -0.3, 0.3, 0.9};
    enum { POINTS = 16 };
    pdw_mesh_sampler sampler;
    pdw_mesh_sampler_init(mesh, 4, REFERENCE, &sampler);
    for (int element = 0; element < mesh->physical_count; element++) {
        pdw_point low, high, at[POINTS];
        double jacobians[POINTS][4];
        areas[element] = 0;
        pdw_element_bounds(mesh, element, element + 1, low, high);
        if (!pdw_interfaces_enter(problem, low, high))
            continue;
        pdw_mesh_sample(mesh, &sampler, element, at[0], jacobians[0]);
        for (int k = 0; k < POINTS; k++)
            if (pdw_label_of(pdw_shape_at(problem, at[k], false)) != mesh->labels[element])
                areas[element] += 4 * pdw_determinant(jacobians[k]) / POINTS;
    }
    PDW_SCRATCH(scratch);
    marks m;
    PDW_TRY(locate_marks(&scratch, problem, mesh, &m, error));
    const pdw_map map = pdw_map_of(mesh);
    for (const pdw_location *p = m.places; p < m.places + m.count; p++)
        if (p->element >= 0 && fmax(fabs(p->reference[0]), fabs(p->reference[1])) < 1 - 1e-5) {
            double at[2], jacobian[4];
            centre_of(&map, p->element, at, jacobian);
            areas[p->element] = fmax(areas[p->element], 4 * pdw_determinant(jacobian) / POINTS);
        }
    return PDW_OK;
}

static pdw_status warn_of_absent(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_mesh *mesh = plan->mesh;
    const pdw_mesh_request *given = &plan->problem->mesh;
    PDW_SCRATCH(scratch);
    bool *is_present;
    PDW_NEW(&scratch, is_present, mesh->label_count);
    for (int element = 0; element < mesh->element_count; element++)
        is_present[mesh->labels[element]] = true;
    for (int f = 0; f < mesh->face_count; f++)
        is_present[mesh->faces[f].label] = true;
    for (const pdw_shape *shape = given->shapes; shape < given->shapes + given->shape_count; shape++)
        if (!pdw_shape_clip(plan->problem, shape, (pdw_point){0}, (pdw_point){0}))
            pdw_warn(warnings, "%s: the shape '%s' lies outside the box", shape->place, shape->name);
        else if (!is_present[pdw_label_of(shape)])
            pdw_warn(warnings,
                     "%s: nothing of the shape '%s' is in the mesh: later shapes cover it, or it misses the "
                     "box, or it is too thin to be meshed",
                     shape->place, shape->name);
    return PDW_OK;
}

/* A mark that has a medium beside it, but no element. */
static pdw_status warn_of_plugs(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_mesh *mesh = plan->mesh;
    const double step = 100 * (pdw_rounding(mesh->low) + pdw_rounding(mesh->high));
    PDW_SCRATCH(scratch);
    marks m;
    PDW_TRY(locate_marks(&scratch, plan->problem, mesh, &m, error));
    for (int k = 0; k < 4 * m.count; k++) {
        const double *at = m.points + 2 * (size_t)(k / 4);
        const pdw_shape *beside = pdw_shape_at(
            plan->problem,
            (pdw_point){at[0] + step * cos(0.3 + k * M_PI_2), at[1] + step * sin(0.3 + k * M_PI_2)}, false);
        if (m.places[k / 4].element < 0 && !(beside && beside->is_hole))
            pdw_warn(warnings,
                     "%s: a gap beside a hole, at (%.6g, %.6g), is too narrow to be meshed, and is closed",
                     plan->problem->mesh.shapes->place, at[0], at[1]);
    }
    return PDW_OK;
}

/* The layers continue a hole as they find it on the side: where it only touches, as a wall of no thickness.
 */
static void warn_of_screens(const pdw_mesh *mesh, const pdw_shape *hole, pdw_warnings *warnings) {
    const pdw_face *end = mesh->faces + mesh->face_count;
    for (const pdw_face *one = mesh->faces; one < end; one++)
        for (const pdw_face *other = one + 1;
             one->element >= mesh->physical_count && one->label == pdw_label_of(hole) && other < end;
             other++) {
            const double *a = pdw_face_end(mesh, one, 0), *b = pdw_face_end(mesh, other, 0);
            const int axis = one->side / 2;
            if (other->element >= mesh->physical_count && other->label == one->label &&
                other->side == (one->side ^ 1) && a[1 - axis] == b[1 - axis] &&
                fabs(a[axis] - b[axis]) < fmin(0.05 * hole->width, 0.01 * pdw_face_length(mesh, one)) &&
                a[axis] > hole->low[axis] - 0.05 * hole->width &&
                a[axis] < hole->high[axis] + 0.05 * hole->width)
                pdw_warn(warnings,
                         "%s: the hole '%s' just touches a side with a PML, at %c = %.6g, and is continued "
                         "through "
                         "it as a thin wall; widen the box",
                         hole->place, hole->name, "xy"[axis], a[axis]);
        }
}

/* Whether the shape goes on past a side, where the box begins again with something else. */
static bool is_cut_off(const pdw_problem *problem, const pdw_shape *shape, int axis) {
    enum { SAMPLES = 32 };
    const pdw_mesh_request *box = &problem->mesh;
    const double period = box->to[axis] - box->from[axis], low = fmax(shape->low[!axis], box->from[!axis]),
                 high = fmin(shape->high[!axis], box->to[!axis]);
    for (int k = 0; shape->kind != PDW_INEQUALITY && low < high && k < 2 * SAMPLES; k++) {
        const int way = k % 2 ? 1 : -1;
        pdw_point at;
        at[axis] = (k % 2 ? box->to : box->from)[axis] + way * 1e-6 * period;
        at[!axis] = low + (high - low) * (k + M_SQRT1_2) / (2 * SAMPLES);
        if (pdw_shape_at(problem, at, false) != shape)
            continue;
        at[axis] -= way * period;
        const pdw_shape *image = pdw_shape_at(problem, at, false);
        if ((image ? image->number : 0) != shape->number)
            return true;
    }
    return false;
}

static void warn_of_cuts(const pdw_problem *problem, const pdw_shape *shape, pdw_warnings *warnings) {
    for (const pdw_wall *wall = problem->walls; wall < problem->walls + problem->wall_count; wall++)
        if (wall->kind == PDW_WALL_PERIODIC && is_cut_off(problem, shape, pdw_periodic_axis(wall)))
            pdw_warn(warnings,
                     "%s: the shape '%s' is cut off at a periodic side, and does not wrap round; to have it "
                     "whole, add a copy that is shifted by one period",
                     shape->place, shape->name);
}

/* An area A of the wrong medium scatters about k^2 A of a wave at most. */
pdw_status pdw_check_shapes(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_mesh *mesh = plan->mesh;
    if (!plan->problem->mesh.shape_count)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *areas, total = 0, at[2], jacobian[4];
    int worst = 0;
    PDW_NEW(&scratch, areas, mesh->physical_count);
    PDW_TRY(pdw_find_strays(plan->problem, mesh, areas, error));
    for (int element = 0; element < mesh->physical_count; element++) {
        total += areas[element];
        worst = areas[element] > areas[worst] ? element : worst;
    }
    const double size = pow(plan->drive.spectrum.typical / plan->domain.slowest, 2) * total;
    const pdw_map map = pdw_map_of(mesh);
    centre_of(&map, worst, at, jacobian);
    if (size > plan->tolerance)
        pdw_warn(warnings,
                 "%s: the shapes are too intricate for the mesh to follow, most of all near (%.6g, %.6g), "
                 "which may put the traces off by %.0e; simplify them there, or let them overlap where they "
                 "nearly touch",
                 plan->problem->mesh.shapes->place, at[0], at[1], fmin(size, 1));
    for (int k = 0; k < plan->problem->mesh.shape_count; k++) {
        warn_of_screens(mesh, &plan->problem->mesh.shapes[k], warnings);
        warn_of_cuts(plan->problem, &plan->problem->mesh.shapes[k], warnings);
    }
    PDW_TRY(warn_of_plugs(plan, warnings, error));
    return warn_of_absent(plan, warnings, error);
}
