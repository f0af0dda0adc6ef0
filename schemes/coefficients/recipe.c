#include "schemes/coefficients/recipe.h"

#include <math.h>
#include <string.h>

/* The zeros of the Legendre polynomial P_count, moved from [-1, 1] to [0, width]. */
static int gauss_points(int count, double width, double *nodes) {
    for (int i = 0; 2 * i < count; i++) {
        long double x = cos(M_PI * (i + 0.75) / (count + 0.5));
        for (int iteration = 0; iteration < 5; iteration++) {
            long double value = x, previous = 1;
            for (int k = 2; k <= count; k++) {
                const long double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
                previous = value;
                value = next;
            }
            x -= value * (1 - x * x) / (count * (previous - x * value));
        }
        nodes[i] = (double)(width * (1 - x) / 2);
        nodes[count - 1 - i] = (double)(width * (1 + x) / 2);
    }
    return count;
}

int pdw_recipe_nodes(const pdw_recipe *recipe, pdw_source_nodes kind, double *nodes) {
    if (recipe->node_count == 0)
        return kind == PDW_NODES_GAUSS ? gauss_points(recipe->degree, 1, nodes)
                                       : gauss_points(recipe->order + 1, 2, nodes);
    memcpy(nodes, recipe->nodes, recipe->node_count * sizeof *nodes);
    return recipe->node_count;
}
