/* Only the shapes of a Dirichlet value are projected along its wall. This measures what is lost by reading
 * the rest at the nodes. */
#include "acoustics/survey/build.h"

/* Adds a product's misses and sizes over a wall to sums[0] and sums[1]. On each face its shape counts by its
 * mean size. */
static pdw_status add_product(pdw_spreader *s, int wall, const pdw_product *product, double sums[2],
                              pdw_error *error) {
    const pdw_model *model = pdw_space_whole(s->space)->model;
    const pdw_factor shape = pdw_spreader_on_wall(s, &product->shape, wall),
                     rest = pdw_spreader_on_wall(s, &product->rest, wall);
    for (int f = 0; f < model->mesh->face_count; f++) {
        if (model->wall_of_face[f] != wall)
            continue;
        double values[PDW_MAX_POINTS], amount = 0, length = 0, miss, size;
        pdw_spreader_visit(s, model->mesh->faces[f].element, model->mesh->faces[f].side);
        PDW_TRY(pdw_spreader_values(s, &shape, values, NULL, error));
        for (int k = 0; k < s->size; k++) {
            amount += fabs(values[k]) * s->weights[k];
            length += s->weights[k];
        }
        if (amount == 0)
            continue;
        pdw_spreader_try_sampling(s, rest, &miss, &size);
        sums[0] += amount / length * miss;
        sums[1] += amount / length * size;
    }
    return PDW_OK;
}

static pdw_status check_value(const pdw_space *space, int wall, const pdw_function *value, double share,
                              pdw_warnings *warnings, pdw_error *error) {
    const pdw_product whole = {{.constant = 1}, *value},
                      *products = value->product_count ? value->products : &whole;
    const int count = value->product_count ? value->product_count : 1;
    bool is_sampled = false;
    for (int p = 0; p < count; p++)
        is_sampled |= products[p].rest.varies_in_space && products[p].rest.bound;
    if (!is_sampled)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    pdw_spreader *s;
    double sums[2] = {0};
    PDW_TRY(pdw_spreader_create(&scratch, space, &s, error));
    for (int p = 0; p < count; p++)
        PDW_TRY(add_product(s, wall, &products[p], sums, error));
    if (sums[0] > share * sums[1])
        pdw_warn(warnings,
                 "%s varies too finely along the wall for the nodes, which miss about %.0e of it; refine the "
                 "mesh there, or write it as a function of x and y times one of t",
                 value->origin ? value->origin : "a wall's value", fmin(sums[0] / sums[1], 1));
    return PDW_OK;
}

pdw_status pdw_survey_check_wall_values(const pdw_survey *survey, double share, pdw_warnings *warnings,
                                        pdw_error *error) {
    const pdw_model *model = pdw_space_whole(survey->space)->model;
    if (!model->integrates || model->mesh->dimension == 1)
        return PDW_OK;
    for (const pdw_shot *shot = survey->shots; shot < survey->shots + survey->shot_count; shot++)
        for (int wall = 0; shot->wall_data && wall < model->wall_count; wall++)
            if (model->walls[wall].kind == PDW_WALL_DIRICHLET)
                PDW_TRY(check_value(survey->space, wall, &shot->wall_data[wall], share, warnings, error));
    return PDW_OK;
}
