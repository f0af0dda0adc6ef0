/* Designing the Linear-SDIRK scheme of order s + 1 with s + l solves. */
#ifndef PDW_SCHEMES_DESIGN_H
#define PDW_SCHEMES_DESIGN_H

#include "schemes/coefficients/recipe.h"

enum { PDW_MAX_EXTRA_STAGES = 3 };

typedef struct {
    /* The gamma for which some alpha is A-stable, ascending: single values if l = 0. The last `high` may be
     * infinite. */
    int range_count;
    struct {
        double low, high;
    } ranges[PDW_MAX_DEGREE];
    /* If there is a range: the A-stable scheme of least error constant. Where that constant can vanish, this
     * is the best scheme of the higher order that the same number of solves then reaches. */
    pdw_recipe best;
} pdw_design;

/* For s >= 1, 0 <= l <= PDW_MAX_EXTRA_STAGES and s + l <= PDW_MAX_DEGREE. */
pdw_status pdw_design_find(int s, int l, pdw_design *design, pdw_error *error);

#endif
