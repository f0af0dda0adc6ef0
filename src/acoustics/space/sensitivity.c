/* It goes back through terms.c, coefficients.c and medium.c. It always takes the medium's means, even where
 * the nodes resolve it, since they would not resolve a change of one sample. */
#include "acoustics/space/sensitivity.h"

#include "acoustics/absorption.h"
#include "acoustics/space/medium.h"

#include <string.h>

/* Of Q, for the central difference of its solid. */
static const double NUDGE = 1e-4;

pdw_unknowns pdw_unknowns_of(int count, const pdw_material *materials) {
    for (const pdw_material *m = materials; m < materials + count; m++) {
        pdw_factor factors[3];
        pdw_material_factors(m, factors);
        const pdw_grid *first = factors[0].function->grid, *second = factors[1].function->grid;
        if ((first || second) && !strcmp(m->group, "default"))
            return (pdw_unknowns){(int)(m - materials),
                                  {first, second},
                                  {m->as_fluid ? "density" : "rho", m->as_fluid ? "speed" : "mu"},
                                  m->as_fluid ? first : second};
    }
    return (pdw_unknowns){.material = -1};
}

typedef struct {
    const pdw_space *space;
    const pdw_sensitivity *sensitivity;
    double *const *gradients;
    pdw_material material; /* in which no grid is a constant */
    pdw_quadrature *q;
    pdw_geometry geometry;
    pdw_element_medium medium;
    pdw_solid_table table;
    double means[PDW_MAX_QUANTITIES][PDW_MAX_ELEMENT_NODES],
        by_means[PDW_MAX_QUANTITIES][PDW_MAX_ELEMENT_NODES];
    double mass[PDW_MAX_ELEMENT_NODES], strengths[PDW_MAX_MECHANISMS * PDW_MAX_ELEMENT_NODES];
} puller;

enum { MASS, FRICTION, SPRING, MEMORY };

static double by_term(const puller *p, int element, int term, int point) {
    return p->sensitivity
        ->diagonals[element][(term * p->space->reference.size + point) * p->sensitivity->stride];
}

/* The diagonal terms of one point, each times its derivative. */
static double weigh_diagonal(const puller *p, int element, const pdw_coefficients *coefficients, int point) {
    const pdw_diagonal terms = pdw_coefficients_diagonal(p->space, coefficients, point);
    double sum = terms.mass * by_term(p, element, MASS, point);
    if (coefficients->damping || coefficients->strengths)
        sum += terms.friction * by_term(p, element, FRICTION, point) +
               terms.spring * by_term(p, element, SPRING, point);
    for (int l = 0; coefficients->strengths && l < p->space->relaxation.count; l++)
        sum += terms.memory[l] * by_term(p, element, MEMORY + l, point);
    return sum;
}

static double by_log_quality(puller *p, int element, int point) {
    const pdw_space *space = p->space;
    pdw_coefficients changed = *pdw_space_coefficients(space, element);
    changed.mass = p->mass;
    changed.strengths = p->strengths;
    double sum = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const pdw_solid solid = pdw_solid_of(&p->table, &space->relaxation, &p->material,
                                             p->medium.quality[point] * (1 + sign * NUDGE));
        p->mass[point] = p->geometry.volume[point] * p->medium.compressibility[point] * solid.unrelaxed;
        for (int l = 0; l < space->relaxation.count; l++)
            p->strengths[l * space->reference.size + point] = solid.strengths[l];
        sum += sign * weigh_diagonal(p, element, &changed, point);
    }
    return sum / (2 * NUDGE);
}

/* The metric that a mu of xx, xy and yy gives at one point, weighed by its derivatives. */
static double weigh_metric(const puller *p, int element, int point, const double mu[3]) {
    const int size = p->space->reference.size;
    double metric[3 * PDW_MAX_ELEMENT_NODES], sum = 0;
    metric[point] = metric[size + point] = metric[2 * size + point] = 0;
    pdw_geometry_add_tensor(p->space, &p->geometry, point, mu, metric);
    for (int k = point; k < 3 * size; k += size)
        sum += metric[k] * p->sensitivity->metrics[element][k * p->sensitivity->stride];
    return sum;
}

static void pull_metric(puller *p, int element, const pdw_quantities *places) {
    const pdw_reference *reference = &p->space->reference;
    double by_excess[PDW_MAX_ELEMENT_NODES][3];
    for (int point = 0; point < reference->size; point++) {
        for (int c = 0; c < 3; c++)
            by_excess[point][c] = weigh_metric(p, element, point, (double[]){c == 0, c == 1, c == 2});
        const double by_mu = by_excess[point][0] + by_excess[point][2];
        if (places->mu >= 0)
            p->by_means[places->mu][point] = by_mu;
        else
            p->by_means[places->inertia][point] = -by_mu * p->medium.mu[point] * p->medium.mu[point];
    }
    if (places->mu >= 0)
        pdw_layering_pull_back(reference, &p->geometry, p->means[places->mu], p->means[places->inertia],
                               by_excess, p->by_means[places->mu], p->by_means[places->inertia]);
}

static pdw_status pull_element(puller *p, int element, pdw_error *error) {
    const pdw_coefficients *coefficients = pdw_space_coefficients(p->space, element);
    pdw_factor factors[3];
    pdw_quantities places;
    pdw_geometry_visit(p->space, element, &p->geometry);
    pdw_quadrature_visit(p->q, element, PDW_INTERIOR, pdw_material_factors(&p->material, factors), factors);
    PDW_TRY(pdw_space_average_medium(p->q, &p->material, &p->geometry, &places, p->means, &p->medium, error));
    memset(p->by_means, 0, places.count * sizeof *p->by_means);
    for (int point = 0; point < p->space->reference.size; point++) {
        /* The terms are in proportion to the compressibility, and Q is that over the loss. */
        const double by_quality = places.loss >= 0 ? by_log_quality(p, element, point) : 0;
        p->by_means[0][point] =
            (weigh_diagonal(p, element, coefficients, point) + by_quality) / p->means[0][point];
        if (places.loss >= 0)
            p->by_means[places.loss][point] = -by_quality / p->means[places.loss][point];
    }
    if (p->sensitivity->metrics)
        pull_metric(p, element, &places);
    return pdw_quadrature_spread(p->q, places.count, pdw_to_quantities, &places, p->by_means, p->gradients,
                                 error);
}

static pdw_status pull_wall(puller *p, const pdw_face *face, pdw_error *error) {
    const pdw_reference *reference = &p->space->reference;
    const double *damping = pdw_space_coefficients(p->space, face->element)->damping;
    pdw_factor factors[3];
    pdw_material_factors(&p->material, factors);
    pdw_geometry_visit(p->space, face->element, &p->geometry);
    pdw_quadrature_visit(p->q, face->element, face->side, 2, factors);
    if (reference->dimension == 1) /* the wall is read at its point, and not just inside */
        p->q->whole.low[0] = p->q->whole.high[0] = face->side ? 1 : -1;
    pdw_quadrature_cut(p->q);
    PDW_TRY(pdw_quadrature_means(p->q, 1, pdw_to_admittance, &p->material, p->means, error));
    for (int k = 0; k < pdw_reference_side_size(reference); k++) {
        const int point = pdw_reference_side_point(reference, face->side, k);
        const double stretch = damping ? damping[(face->side < 2) * reference->size + point] : 0;
        p->by_means[0][k] =
            pdw_geometry_side(p->space, &p->geometry, face->side, k, (double[2]){0}) *
            (by_term(p, face->element, FRICTION, point) + stretch * by_term(p, face->element, SPRING, point));
    }
    return pdw_quadrature_spread(p->q, 1, pdw_to_admittance, &p->material, p->by_means, p->gradients, error);
}

pdw_status pdw_space_pull_back(const pdw_space *space, const pdw_unknowns *unknowns,
                               const pdw_sensitivity *sensitivity, double *const gradients[2],
                               pdw_warnings *warnings, pdw_error *error) {
    PDW_SCRATCH(scratch);
    puller *p;
    PDW_NEW(&scratch, p, 1);
    p->space = space;
    p->sensitivity = sensitivity;
    p->gradients = gradients;
    p->material = space->model->media[unknowns->material];
    pdw_material *m = &p->material;
    if (unknowns->grids[0])
        *(m->as_fluid ? &m->density : &m->compressibility) = pdw_grid_function(unknowns->grids[0]);
    if (unknowns->grids[1])
        *(m->as_fluid ? &m->speed : &m->mu) = pdw_grid_function(unknowns->grids[1]);
    PDW_TRY(pdw_quadrature_create(&scratch, space, &p->q, error));
    pdw_geometry_init(space, &p->geometry);
    for (int element = 0; element < space->mesh->element_count; element++)
        if (pdw_space_material(space, element) == unknowns->material)
            PDW_TRY(pull_element(p, element, error));
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_face *face = &space->mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (wall && wall->kind == PDW_WALL_ABSORBING &&
            pdw_space_material(space, face->element) == unknowns->material)
            PDW_TRY(pull_wall(p, face, error));
    }
    if (p->q->has_raised)
        pdw_warn(warnings,
                 "%s: a contrast of the grid is too sharp for the elements that hold it, so the gradient by "
                 "the samples there may be off by several per cent; refine the mesh, or blur the grid",
                 m->place);
    return PDW_OK;
}
