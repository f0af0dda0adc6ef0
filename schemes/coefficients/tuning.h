/* The free parameters of a Linear-SDIRK scheme whose gamma is given. */
#ifndef PDW_SCHEMES_COEFFICIENTS_TUNING_H
#define PDW_SCHEMES_COEFFICIENTS_TUNING_H

#include "schemes/coefficients/recipe.h"

/* Whether some alpha makes the recipe A-stable; if so, sets it. With `optimise` it is the alpha of least
 * error constant, and otherwise the first one found. */
bool pdw_recipe_tune(pdw_recipe *recipe, bool optimise);

#endif
