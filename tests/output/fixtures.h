/* A curved mesh with a known field on it, the outside readers, and a disk that fills up. */
#ifndef TESTS_OUTPUT_FIXTURES_H
#define TESTS_OUTPUT_FIXTURES_H

#include "base/basis.h"
#include "mesh/mesh.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

/* Hard for CSV, JSON and XML alike, and ends in a byte that is not UTF-8. */
#define ODD_NAME "a<b & \"c\", é\xff"

/* Runs one check of read_back.py on the given arguments. */
#define assert_reads_back(...)                                                                               \
    do {                                                                                                     \
        const outcome reading = shell("/usr/bin/python3 tests/output/read_back.py " __VA_ARGS__);            \
        require(reading.status == 0, "%s", reading.err);                                                     \
    } while (0)

/* Past `bytes`, writes to any file fail as on a full disk; RLIM_INFINITY lifts that. */
static inline void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

/* `call` writes `path`, which is longer than `bytes`: it must fail by name and leave nothing. */
#define assert_survives_full_disk(bytes, path, call)                                                         \
    do {                                                                                                     \
        limit_file_size(bytes);                                                                              \
        const pdw_status on_full_disk = (call);                                                              \
        limit_file_size(RLIM_INFINITY);                                                                      \
        assert_raises(PDW_FAILED, path, on_full_disk);                                                       \
        assert_int_not_equal(access(path, F_OK), 0);                                                         \
    } while (0)

/* The ring 1 <= r <= 2 in 2 by `sectors` elements, the inner ones in the region "core". */
static inline pdw_mesh ring_mesh(pdw_pool *pool, int degree, int sectors) {
    static pdw_group groups[] = {{2, 1, "core"}};
    static int first_group = 0;
    static pdw_label labels[] = {{0, NULL}, {1, &first_group}};
    const int count = 2 * sectors, side = degree + 1;
    pdw_mesh mesh = {.dimension = 2,
                     .degree = degree,
                     .vertex_count = 3 * sectors,
                     .element_count = count,
                     .physical_count = count,
                     .corners = pdw_pool_alloc(pool, count, 4 * sizeof(int)),
                     .points = pdw_pool_alloc(pool, count, sizeof(double) * 2 * side * side),
                     .labels = pdw_pool_alloc(pool, count, sizeof(int)),
                     .group_count = 1,
                     .label_count = 2,
                     .groups = groups,
                     .label_sets = labels,
                     .low = {-2, -2},
                     .high = {2, 2}};
    require(mesh.corners && mesh.points && mesh.labels, "out of memory");
    double nodes[PDW_MAX_POINTS], *point = mesh.points;
    pdw_lobatto(degree, nodes, NULL);
    for (int element = 0; element < count; element++) {
        const int layer = element % 2, sector = element / 2;
        mesh.labels[element] = layer == 0;
        for (int c = 0; c < 4; c++)
            mesh.corners[4 * element + c] = layer + c % 2 + 3 * ((sector + c / 2) % sectors);
        for (int k = 0; k < side * side; k++) {
            const double radius = 1 + (layer + (nodes[k % side] + 1) / 2) / 2;
            const double angle = 2 * M_PI * (sector + (nodes[k / side] + 1) / 2) / sectors;
            *point++ = radius * cos(angle);
            *point++ = radius * sin(angle);
        }
    }
    return mesh;
}

/* The first `components` of (sin(2x + y), x - 2y) at the nodes; read_back.py has the same formulas. */
static inline double *sample_field(pdw_pool *pool, const pdw_mesh *mesh, pdw_basis basis, int components) {
    const int order = basis.order, count = mesh->dimension == 2 ? (order + 1) * (order + 1) : order + 1;
    double nodes[PDW_MAX_POINTS], at[2 * PDW_MAX_POINTS * PDW_MAX_POINTS];
    double *values = pdw_pool_alloc(pool, mesh->physical_count, sizeof(double) * count * components);
    require(values, "out of memory");
    pdw_mesh_sampler sampler;
    pdw_lobatto(order, nodes, NULL);
    for (int k = 0; k <= order; k++)
        nodes[k] = pdw_basis_place(basis, nodes[k]);
    pdw_mesh_sampler_init(mesh, order + 1, nodes, &sampler);
    double *next = values;
    for (int element = 0; element < mesh->physical_count; element++) {
        pdw_mesh_sample(mesh, &sampler, element, at, NULL);
        for (int k = 0; k < count; k++)
            for (int c = 0; c < components; c++)
                *next++ = c ? at[2 * k] - 2 * at[2 * k + 1] : sin(2 * at[2 * k] + at[2 * k + 1]);
    }
    return values;
}

#endif
