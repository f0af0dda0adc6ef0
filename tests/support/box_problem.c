#include "tests/support/box_problem.h"

#include "acoustics/element.h"
#include "schemes/cascade.h"
#include "tests/support/check.h"

static double call_formula(void *context, double x, double y, double t) {
    return ((formula *)context)(x, y, t);
}

pdw_function function_of(formula *f) {
    return (pdw_function){call_formula, (void *)f, .varies_in_space = true, .varies_in_time = true};
}

void close_problem(problem **p) {
    pdw_survey_destroy(&(*p)->survey);
    pdw_space_destroy(&(*p)->space);
    pdw_mesh_destroy(&(*p)->mesh);
    pdw_pool_clear(&(*p)->pool);
}

static void *new_items(pdw_pool *pool, size_t count, size_t size) {
    void *items = pdw_pool_alloc(pool, count, size);
    require(items, "out of memory");
    return items;
}

double *new_state(problem *p) {
    return new_items(&p->pool, pdw_space_state_size(p->space), sizeof(double));
}

static pdw_mesh *make_mesh(const setting *s) {
    pdw_error error;
    const bool sides[4] = {true, true, s->dimension == 2, s->dimension == 2};
    pdw_mesh *mesh;
    assert_ok(pdw_mesh_box(s->dimension, (double[]){0, 0}, (double[]){1, s->dimension - 1},
                           (int[]){s->cells, s->cells}, &mesh, &error));
    for (int k = 0; s->warped && k < mesh->element_count << s->dimension; k++) {
        double *at = mesh->points + 2 * k;
        const double bump = at[0] * (1 - at[0]) * (s->dimension == 1 ? 0.25 : at[1] * (1 - at[1]));
        at[0] += bump;
        at[1] -= (s->dimension - 1) * bump / 2;
    }
    if (s->graded)
        assert_ok(pdw_mesh_refine(mesh, (double[]){0, 0}, 3, 4, &error));
    if (s->layers.gap > 0)
        assert_ok(pdw_mesh_grow_layers(mesh, sides, s->layers.gap + s->layers.thickness, s->layer_count + 1,
                                       &error));
    else if (s->layer_count)
        assert_ok(pdw_mesh_grow_layers(mesh, sides, s->layers.thickness, s->layer_count, &error));
    if (s->periodic)
        assert_ok(pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
    return mesh;
}

problem *open_problem(setting s) {
    pdw_error error;
    pdw_pool pool = {0};
    problem *p = new_items(&pool, 1, sizeof *p);
    *p = (problem){.pool = pool, .given = s, .mesh = make_mesh(&s)};
    p->medium =
        (pdw_material){.compressibility.constant = 1, .mu.constant = 1, .quality.constant = s.quality};
    int *wall_of_face = new_items(&p->pool, p->mesh->face_count, sizeof(int));
    for (int f = 0; f < p->mesh->face_count; f++)
        wall_of_face[f] = p->mesh->faces[f].kind == PDW_FACE_BOUNDARY ? p->mesh->faces[f].side : -1;
    for (int side = 0; side < 4; side++) {
        p->walls[side] = (pdw_wall){s.walls[side], .impedance.constant = 0.05};
        p->data[side] = s.data[side] ? function_of(s.data[side]) : (pdw_function){0};
    }
    p->source =
        (pdw_source){.at = {SOURCE[0], s.dimension == 2 ? SOURCE[1] : 0}, .wavelet = function_of(s.wavelet)};
    p->given.shots[0].source_count = s.wavelet != NULL;
    p->given.shots[0].sources = &p->source;
    p->given.shots[0].wall_data = p->data;
    p->receiver = (pdw_receiver){.at = {PROBE[0], s.dimension == 2 ? PROBE[1] : 0}};
    p->probes[0] = (pdw_probe){&p->receiver, PDW_PROBE_U};
    p->probes[1] = (pdw_probe){&p->receiver, PDW_PROBE_VX};
    p->model = (pdw_model){.mesh = p->mesh,
                           .order = s.order,
                           .media = &p->medium,
                           .medium_of_label = new_items(&p->pool, p->mesh->label_count, sizeof(int)),
                           .wall_count = 4,
                           .walls = p->walls,
                           .wall_of_face = wall_of_face,
                           .layers = s.layers,
                           .band = {.low = 0.2, .high = 5, .reference = 1}};
    assert_ok(pdw_space_create(&p->model, NULL, &p->space, &error));
    assert_ok(pdw_survey_create(p->space, s.shot_count ? s.shot_count : 1, p->given.shots, 2, p->probes, NULL,
                                &p->survey, &error));
    return p;
}

double probe_at(const problem *p, const pdw_marcher *marcher, int probe, double theta) {
    double weights[PDW_MAX_BASIS], sum = p->survey->probe_offset[probe];
    marcher->methods->weights(marcher, theta, weights);
    for (int k = 0; k < marcher->basis_count; k++)
        sum += weights[k] * marcher->probes[k * p->survey->shot_count * 2 + probe];
    return sum;
}

double worse(double error_so_far, double difference) {
    return isnan(difference) ? INFINITY : fmax(error_so_far, fabs(difference));
}

double largest_difference(size_t count, const double *one, const double *other) {
    double most = 0;
    for (size_t k = 0; k < count; k++)
        most = worse(most, one[k] - other[k]);
    return most;
}

double field_error(const problem *p, const double *field, formula *exact, double t) {
    pdw_geometry geometry;
    pdw_geometry_init(p->space, &geometry);
    double most = 0;
    for (int element = 0; element < p->mesh->physical_count; element++) {
        pdw_geometry_visit(p->space, element, &geometry);
        for (int point = 0; point < p->space->reference.size; point++)
            most = worse(most, field[pdw_space_node(p->space, element, point)] -
                                   exact(geometry.position[point][0], geometry.position[point][1], t));
    }
    return most;
}
