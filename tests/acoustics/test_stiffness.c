/* The explicit kernels' product, against the assembled matrix. */
#include "acoustics/element.h"
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/stiffness.h"
#include "tests/support/box_problem.h"
#include "tests/support/check.h"
#include "tests/support/stepper.h"

static pdw_error error;

/* K x by columns of the element matrices. */
static double *assembled_product(problem *p, const double *x) {
    const pdw_space *space = p->space;
    double *y = new_state(p), column[PDW_MAX_ELEMENT_NODES];
    for (int element = 0; element < p->mesh->element_count; element++)
        for (int point = 0; point < space->reference.size; point++) {
            pdw_stiffness_column(&space->reference, pdw_space_coefficients(space, element)->metric, point,
                                 column);
            for (int other = 0; other < space->reference.size; other++)
                y[pdw_space_node(space, element, other)] +=
                    column[other] * x[pdw_space_node(space, element, point)];
        }
    return y;
}

static const char *const SIMD_SETS[] = {"portable", "avx2", "avx512"};

TEST(the_product_is_the_assembled_one_for_every_order_and_instruction_set) {
    for (int order = 1; order <= PDW_MAX_ORDER; order++) {
        PROBLEM(p, (setting){.dimension = 2,
                             .order = order,
                             .cells = order < 4 ? 9 : 3,
                             .walls = {PDW_WALL_DIRICHLET},
                             .warped = order != 3});
        double *x = new_state(p), *y = new_state(p);
        uint64_t seed = order;
        for (int node = 0; node < p->space->node_count; node++)
            x[node] = pdw_noise(&seed);
        const double *expected = assembled_product(p, x);
        for (int set = 0; set < COUNT(SIMD_SETS); set++) {
            setenv("PADEWAVE_SIMD", SIMD_SETS[set], 1);
            PDW_SCRATCH(pool);
            pdw_packing packing;
            pdw_lanczos_operator a;
            assert_ok(pdw_stiffness_init(&pool, p->space, &packing, &a, &error));
            double *packed = pdw_pool_alloc(&pool, a.length, sizeof *packed);
            pdw_batching_pack(&packing.batching, x, packed);
            assert_ok(a.multiply(a.self, packed, a.product, &error));
            pdw_batching_unpack(&packing.batching, 1, (double[]){1}, (const double *[]){a.product}, y);
            assert_below(largest_difference(p->space->node_count, y, expected), 1e-12);
        }
    }
    unsetenv("PADEWAVE_SIMD");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_product_is_the_assembled_one_for_every_order_and_instruction_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
