/* The fast path against the mixed (U, V) system, assembled densely with Berenger's split layers and stepped
 * by the Gauss Runge-Kutta method, which is pade6. The two share only the node numbers and the mesh's map. */
#include "acoustics/element.h"
#include "acoustics/implicit/implicit.h"
#include "schemes/scheme.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"

#include <lapacke.h>
#include <omp.h>

static const double DT = 0.4, THICKNESS = 0.5, STRENGTH = 2;
enum { STEPS = 3 };

static double inside(double x, double y) {
    return x > 0 && x < 1 && y > 0 && y < 1 ? sin(M_PI * x) * sin(M_PI * y) : 0;
}

static double density(void *context __attribute__((unused)), double x, double y,
                      double t __attribute__((unused))) {
    return 1 + 0.5 * x * inside(x, y);
}

static double bump(void *context __attribute__((unused)), double x, double y,
                   double t __attribute__((unused))) {
    return (1 + y) * inside(x, y);
}

static double drive(void *context __attribute__((unused)), double x, double y, double t) {
    return sin(3 * t + x) * inside(x, y);
}

typedef struct {
    pdw_mesh *mesh;
    pdw_material medium;
    pdw_wall wall;
    pdw_source source;
    pdw_shot shot;
    pdw_model model;
    pdw_space *space;
    pdw_survey *survey;
} problem;

/* The unit square, its inner lines bent to degree 3. */
static pdw_status bent_square(int cells, pdw_mesh **made, pdw_error *error) {
    PDW_TRY(pdw_mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){cells, cells}, made, error));
    pdw_mesh *mesh = *made;
    double reference[4], *points;
    pdw_lobatto(3, reference, NULL);
    pdw_mesh_sampler sampler;
    pdw_mesh_sampler_init(mesh, 4, reference, &sampler);
    PDW_NEW(&mesh->pool, points, 32 * mesh->element_count);
    for (int element = 0; element < mesh->element_count; element++)
        pdw_mesh_sample(mesh, &sampler, element, points + 32 * element, NULL);
    for (double *at = points; at < points + 32 * mesh->element_count; at += 2) {
        const double bend = inside(at[0], at[1]);
        at[0] += 0.08 * bend;
        at[1] += 0.05 * bend * at[0];
    }
    mesh->points = points;
    mesh->degree = 3;
    return PDW_OK;
}

/* With layers on the right and on top and rigid walls elsewhere; or else with absorbing walls. */
static pdw_status set_up(problem *p, int cells, int order, bool layers, pdw_error *error) {
    *p = (problem){
        .medium = {.compressibility = {.evaluate = density, .varies_in_space = true}, .mu.constant = 1.5},
        .wall.kind = layers ? PDW_WALL_FLUX : PDW_WALL_ABSORBING,
        .source = {.kind = PDW_SOURCE_GENERAL,
                   .wavelet = {.evaluate = drive, .varies_in_space = true, .varies_in_time = true}}};
    PDW_TRY(bent_square(cells, &p->mesh, error));
    if (layers)
        PDW_TRY(pdw_mesh_grow_layers(p->mesh, (bool[]){false, true, false, true}, THICKNESS, 1, error));
    int *media, *walls;
    PDW_NEW(&p->mesh->pool, media, p->mesh->label_count);
    PDW_NEW(&p->mesh->pool, walls, p->mesh->face_count);
    for (int f = 0; f < p->mesh->face_count; f++)
        walls[f] = p->mesh->faces[f].kind == PDW_FACE_BOUNDARY ? 0 : -1;
    const pdw_function field = {.evaluate = bump, .varies_in_space = true};
    p->shot = (pdw_shot){.source_count = 1, .sources = &p->source, .initial_u = field, .initial_v = {field}};
    p->model = (pdw_model){.mesh = p->mesh,
                           .order = order,
                           .media = &p->medium,
                           .medium_of_label = media,
                           .wall_count = 1,
                           .walls = &p->wall,
                           .wall_of_face = walls,
                           .layers = {0, THICKNESS, STRENGTH}};
    PDW_TRY(pdw_space_create(&p->model, NULL, &p->space, error));
    return pdw_survey_create(p->space, 1, &p->shot, 0, NULL, NULL, &p->survey, error);
}

static void tear_down(problem *p) {
    pdw_survey_destroy(&p->survey);
    pdw_space_destroy(&p->space);
    pdw_mesh_destroy(&p->mesh);
}

/* U at the nodes after a few steps, and then the energy. */
static pdw_status fast_steps(pdw_pool *pool, const problem *p, const char *name, const char *backend,
                             double **u, pdw_error *error) {
    pdw_scheme scheme;
    pdw_cascade cascade;
    PDW_TRY(pdw_scheme_find(name, &scheme, error));
    PDW_TRY(pdw_scheme_cascade(&scheme, scheme.family == PDW_PADE ? PDW_NODES_GAUSS : PDW_NODES_WIDE,
                               &cascade, error));
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    PDW_TRY(pdw_implicit_create(p->space, &cascade, DT, &(pdw_implicit_options){.backend = backend}, NULL,
                                &stepper, error));
    PDW_TRY(stepper->start(stepper, p->survey, &marcher, error));
    PDW_NEW(pool, *u, pdw_space_state_size(p->space));
    PDW_TRY(pdw_survey_initial_state(p->survey, 0, *u, error));
    PDW_TRY(marcher->methods->import_state(marcher, 0, *u, error));
    PDW_TRY(marcher->methods->settle(marcher, 0, error));
    for (int step = 0; step < STEPS; step++)
        PDW_TRY(marcher->methods->step(marcher, step, PDW_STEP_ENERGY, error));
    (*u)[p->space->node_count] = marcher->energy[0];
    return marcher->methods->field(marcher, NULL, 0, PDW_FIELD_U, *u, error);
}

/* mass x' = matrix x + volume drive(t), for x = (U_x, U_y, V) and U = U_x + U_y. */
typedef struct {
    int size, nodes;
    double *matrix, *mass, *volume, *x, *energy_weight, (*position)[2];
} mixed_system;

static void add_to_u_columns(const mixed_system *m, int row, int node, double value) {
    m->matrix[row * m->size + node] += value;
    m->matrix[row * m->size + m->nodes + node] += value;
}

static void assemble_point(const problem *p, const pdw_geometry *g, int element, int point,
                           const mixed_system *m) {
    const pdw_reference *r = &p->space->reference;
    const double *at = g->position[point], *j = g->jacobian[point], w = g->volume[point],
                 det = j[0] * j[3] - j[1] * j[2];
    const double compressibility = density(NULL, at[0], at[1], 0), mu = p->medium.mu.constant;
    const int node = pdw_space_node(p->space, element, point), a = point % r->side, b = point / r->side;
    const bool physical = element < p->mesh->physical_count;
    memcpy(m->position[node], at, sizeof m->position[node]);
    m->x[node] = bump(NULL, at[0], at[1], 0);
    m->volume[node] += w;
    m->energy_weight[node] += physical * w * compressibility;
    for (int d = 0; d < 2; d++) {
        const int u = d * m->nodes + node, v = 2 * m->nodes + 2 * (element * r->size + point) + d;
        const double s =
            STRENGTH * 3 * log(1000) * sqrt(mu) * pow(fmax(at[d] - 1, 0), 2) / (2 * pow(THICKNESS, 3));
        m->mass[u] += w * compressibility;
        m->matrix[u * m->size + u] -= s * w * compressibility;
        m->mass[v] = w / mu;
        m->energy_weight[v] = physical * w / mu;
        m->matrix[v * m->size + v] = -s * w / mu;
        m->x[v] = d == 0 ? m->x[node] : 0;
        for (int other = 0; other < r->size; other++) {
            const int c = other % r->side, e = other / r->side,
                      column = pdw_space_node(p->space, element, other);
            const double d_xi = (e == b) * r->derivative[a * r->side + c],
                         d_eta = (c == a) * r->derivative[b * r->side + e];
            const double slope = (d == 0 ? j[3] * d_xi - j[2] * d_eta : j[0] * d_eta - j[1] * d_xi) / det;
            m->matrix[(d * m->nodes + column) * m->size + v] -= w * slope;
            add_to_u_columns(m, v, column, w * slope);
        }
    }
}

static void assemble(const problem *p, const mixed_system *m) {
    const pdw_reference *r = &p->space->reference;
    pdw_geometry g;
    pdw_geometry_init(p->space, &g);
    for (int element = 0; element < p->mesh->element_count; element++) {
        pdw_geometry_visit(p->space, element, &g);
        for (int point = 0; point < r->size; point++)
            assemble_point(p, &g, element, point, m);
    }
    for (const pdw_face *face = p->mesh->faces; face < p->mesh->faces + p->mesh->face_count; face++) {
        pdw_geometry_visit(p->space, face->element, &g);
        for (int k = 0; k < r->side; k++) {
            const int point = pdw_reference_side_point(r, face->side, k),
                      node = pdw_space_node(p->space, face->element, point);
            const double *tangent = g.jacobian[point] + (face->side < 2);
            if (p->wall.kind == PDW_WALL_ABSORBING)
                add_to_u_columns(m, node, node,
                                 -r->weights[k] * hypot(tangent[0], tangent[2]) *
                                     sqrt(p->medium.mu.constant));
            for (int d = 0; d < 2 && face->kind == PDW_FACE_LAYER_END; d++)
                memset(m->matrix + (d * m->nodes + node) * m->size, 0, m->size * sizeof(double));
        }
    }
}

static void gauss_steps(pdw_pool *pool, const mixed_system *m) {
    const double q = sqrt(15), c[3] = {0.5 - q / 10, 0.5, 0.5 + q / 10}, b[3] = {5. / 18, 4. / 9, 5. / 18};
    const double a[3][3] = {{5. / 36, 2. / 9 - q / 15, 5. / 36 - q / 30},
                            {5. / 36 + q / 24, 2. / 9, 5. / 36 - q / 24},
                            {5. / 36 + q / 30, 2. / 9 + q / 15, 5. / 36}};
    const int n = m->size, all = 3 * n;
    double *stages = pdw_pool_alloc(pool, (size_t)all * all, sizeof(double)),
           *slopes = pdw_pool_alloc(pool, all, sizeof(double));
    int *pivots = pdw_pool_alloc(pool, all, sizeof(int));
    for (int i = 0; i < all; i++)
        for (int j = 0; j < all; j++)
            stages[(size_t)j * all + i] =
                (i == j) - DT * a[i / n][j / n] * m->matrix[i % n * n + j % n] / m->mass[i % n];
    assert_int_equal(LAPACKE_dgetrf(LAPACK_COL_MAJOR, all, all, stages, all, pivots), 0);
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < all; i++) {
            const int row = i % n, stage = i / n;
            slopes[i] = row < m->nodes ? m->volume[row] * drive(NULL, m->position[row][0],
                                                                m->position[row][1], (step + c[stage]) * DT)
                                       : 0;
            for (int j = 0; j < n; j++)
                slopes[i] += m->matrix[row * n + j] * m->x[j];
            slopes[i] /= m->mass[row];
        }
        LAPACKE_dgetrs(LAPACK_COL_MAJOR, 'N', all, 1, stages, all, pivots, slopes, all);
        for (int i = 0; i < all; i++)
            m->x[i % n] += DT * b[i / n] * slopes[i];
    }
}

/* In the form of fast_steps. */
static const double *mixed_steps(pdw_pool *pool, const problem *p) {
    const int nodes = p->space->node_count,
              size = 2 * nodes + 2 * p->mesh->element_count * p->space->reference.size;
    double *block = pdw_pool_alloc(pool, (size_t)size * (size + 5), sizeof(double)), energy = 0;
    const mixed_system m = {size,
                            nodes,
                            block + 5 * size,
                            block,
                            block + size,
                            block + 2 * size,
                            block + 3 * size,
                            (double(*)[2])(block + 4 * size)};
    assemble(p, &m);
    gauss_steps(pool, &m);
    for (int node = 0; node < nodes; node++)
        m.x[node] += m.x[nodes + node];
    for (int k = 0; k < size; k++)
        energy += m.energy_weight[k] * m.x[k] * m.x[k] / 2;
    m.x[nodes] = energy;
    return m.x;
}

static double difference(const problem *p, const double *u, const double *reference) {
    double worst = 0, peak = 0;
    for (int k = 0; k <= p->space->node_count; k++) {
        assert_true(isfinite(u[k]));
        worst = fmax(worst, fabs(u[k] - reference[k]));
        peak = fmax(peak, fabs(reference[k]));
    }
    assert_true(peak > 0.01);
    return worst / peak;
}

static void check_against_mixed(int cells, int order, bool layers) {
    pdw_error error;
    PDW_SCRATCH(pool);
    problem p;
    assert_ok(set_up(&p, cells, order, layers, &error));
    const double *expected = mixed_steps(&pool, &p);
    const char *sets[] = {"portable", "avx2", "avx512"};
    for (int k = 0; k < COUNT(sets); k++) {
        double *u;
        setenv("PADEWAVE_SIMD", sets[k], 1);
        assert_ok(fast_steps(&pool, &p, "pade6", "auto", &u, &error));
        assert_below(difference(&p, u, expected), 1e-11);
    }
    tear_down(&p);
}

TEST(the_fast_path_equals_the_mixed_system_on_a_curved_mesh) {
    for (int order = 1; order <= 5; order++)
        check_against_mixed(order < 4 ? 3 : 2, order, false);
}

TEST(the_layers_equal_the_split_form) {
    for (int order = 1; order <= 4; order++)
        check_against_mixed(2, order, true);
}

TEST(all_back_ends_agree_with_and_without_layers) {
    const char *backends[] = {"mumps", "umfpack", "cholmod"}, *schemes[] = {"pade10", "ls5-2"};
    for (int layers = 0; layers < 2; layers++) {
        pdw_error error;
        PDW_SCRATCH(pool);
        problem p;
        assert_ok(set_up(&p, 5, 7, layers, &error));
        for (int real = 0; real < 2; real++) {
            double *expected, *u;
            assert_ok(fast_steps(&pool, &p, schemes[real], "auto", &expected, &error));
            for (int k = 0; k < 2 + real; k++) {
                assert_ok(fast_steps(&pool, &p, schemes[real], backends[k], &u, &error));
                assert_below(difference(&p, u, expected), 1e-11);
            }
        }
        tear_down(&p);
    }
}

TEST(the_number_of_threads_changes_no_bit) {
    pdw_error error;
    PDW_SCRATCH(pool);
    problem p;
    assert_ok(set_up(&p, 24, 6, true, &error));
    double *u[3];
    for (int k = 0; k < COUNT(u); k++) {
        omp_set_num_threads(COUNT(u) - k);
        assert_ok(fast_steps(&pool, &p, "pade6", "auto", &u[k], &error));
        assert_true(difference(&p, u[k], u[0]) == 0);
    }
    tear_down(&p);
}

static pdw_status whole_run(void *context __attribute__((unused)), pdw_error *error) {
    PDW_SCRATCH(pool);
    PDW_SCOPED(tear_down) problem p = {0};
    double *u;
    PDW_TRY(set_up(&p, 2, 3, true, error));
    return fast_steps(&pool, &p, "pade6", "auto", &u, error);
}

TEST(each_failed_allocation_is_reported) {
    fail_each_allocation(whole_run, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_path_equals_the_mixed_system_on_a_curved_mesh),
        cmocka_unit_test(the_layers_equal_the_split_form),
        cmocka_unit_test(all_back_ends_agree_with_and_without_layers),
        cmocka_unit_test(the_number_of_threads_changes_no_bit),
        cmocka_unit_test(each_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
