#include "run/accuracy/sizing.h"
#include "run/problem/parts.h"

#include <math.h>

/* Values that are not positive and finite are passed over here; building the space reports them. */
static void note_speeds(const pdw_model *model, int element, double *slowest, double *fastest) {
    const pdw_mesh *mesh = model->mesh;
    const pdw_medium *medium = &model->media[model->medium_of_label[mesh->labels[element]]];
    const int side = mesh->degree + 1, count = mesh->dimension == 1 ? side : side * side;
    for (int k = 0; k < count; k += mesh->degree) {
        const double *at = mesh->points + 2 * ((size_t)element * count + k);
        const double speed = medium->as_fluid ? pdw_function_at(&medium->speed, at[0], at[1], 0)
                                              : sqrt(pdw_function_at(&medium->mu, at[0], at[1], 0) /
                                                     pdw_function_at(&medium->rho, at[0], at[1], 0));
        if (speed > 0 && isfinite(speed)) {
            *slowest = fmin(*slowest, speed);
            *fastest = fmax(*fastest, speed);
        }
    }
}

static bool media_vary(const pdw_deck *deck) {
    bool vary = false;
    for (const pdw_deck_material *m = deck->materials; m < deck->materials + deck->material_count; m++)
        vary |= m->rho.function.evaluate || m->mu.function.evaluate || m->speed.function.evaluate;
    return vary;
}

pdw_status pdw_survey_media(pdw_problem *problem, pdw_error *error) {
    const pdw_deck_mesh *given = &problem->deck->mesh;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *lattice = NULL;
    if (!problem->mesh) {
        const int dimension = given->kind == PDW_DECK_MESH_INTERVAL ? 1 : 2;
        const int cells = !media_vary(problem->deck) ? 1 : dimension == 1 ? 2048 : 64;
        PDW_TRY_AT(given->place,
                   pdw_mesh_box(dimension, given->from, given->to, (int[]){cells, cells}, &lattice, error));
    }
    const pdw_mesh *mesh = problem->mesh ? problem->mesh : lattice;
    PDW_SCRATCH(scratch);
    pdw_model model = {.mesh = mesh};
    PDW_TRY(pdw_bind_media(&scratch, problem->deck, &model, error));

    pdw_survey *survey = &problem->survey;
    *survey = (pdw_survey){.dimension = mesh->dimension,
                           .low = {mesh->low[0], mesh->low[1]},
                           .high = {mesh->high[0], mesh->high[1]},
                           .slowest = INFINITY,
                           .slowest_edge = INFINITY};
    for (int element = 0; element < mesh->element_count; element++)
        note_speeds(&model, element, &survey->slowest, &survey->fastest);
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        if (face->kind == PDW_FACE_BOUNDARY)
            note_speeds(&model, face->element, &survey->slowest_edge, &survey->fastest_edge);
    if (survey->fastest_edge == 0)
        survey->slowest = survey->fastest = survey->slowest_edge = survey->fastest_edge = 1;
    if (!lattice && problem->deck->pml.enabled)
        survey->longest_edge = pdw_mesh_assess(mesh).longest_edge;
    return PDW_OK;
}
