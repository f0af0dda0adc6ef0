#include "solve/observers/gauges.h"

#include "acoustics/element.h"
#include "acoustics/part.h"
#include "base/machine.h"
#include "solve/observers/step_field.h"

#include <math.h>
#include <string.h>

/* Places in an element that differ by less than this are the same but for the round-off of finding them. */
static const double SAME_PLACE = 1e-12;

/* For each point of the grid: a step's values, its weights, and two maps with their copies. */
static const double FIELDS_PER_POINT = PDW_MAX_BASIS + 2 * PDW_MAX_POINTS, FIELDS_PER_SHOT = 8;

static const double ONE = 1;

static int whole_element(const pdw_space *space, int element) {
    return space->part ? space->part->elements[element] : element;
}

static pdw_status number(pdw_pool *pool, pdw_gauges *g, pdw_error *error) {
    const int own = g->space->mesh->physical_count, all = pdw_space_whole(g->space)->mesh->physical_count;
    PDW_NEW(pool, g->first, own + 1);
    PDW_NEW(pool, g->whole_first, all + 1);
    for (size_t i = 0; i < g->lattice.size; i++)
        if (g->lattice.locations[i].element >= 0)
            g->whole_first[g->lattice.locations[i].element + 1]++;
    for (int e = 0; e < all; e++)
        g->whole_first[e + 1] += g->whole_first[e] + g->cell_size;
    for (int e = 0; e < own; e++) {
        const size_t *whole = g->whole_first + whole_element(g->space, e);
        g->first[e + 1] = g->first[e] + whole[1] - whole[0];
    }
    g->count = g->first[own];
    g->whole_count = g->whole_first[all];
    PDW_NEW(pool, g->items, g->count);
    return PDW_OK;
}

/* A cell's points are equally spaced in s, as in output/vtk.c. */
static pdw_status weigh_cells(pdw_pool *pool, pdw_gauges *g, int degree, pdw_error *error) {
    const pdw_reference *reference = &g->space->reference;
    double(*lines)[PDW_MAX_POINTS];
    PDW_NEW(pool, lines, degree + 1);
    for (int i = 0; i <= degree; i++)
        pdw_lagrange(reference->side, reference->lobatto, (2.0 * i - degree) / degree, lines[i], NULL);
    for (int e = 0; e < g->space->mesh->physical_count; e++)
        for (size_t k = 0; k < g->cell_size; k++)
            g->items[g->first[e] + k] = (pdw_gauge){
                lines[k % (degree + 1)], reference->dimension == 2 ? lines[k / (degree + 1)] : &ONE};
    return PDW_OK;
}

/* The weights that a column or a row of the grid last had. Rectangles can use them again. */
typedef struct {
    double place;
    const double *weights;
} grid_line;

static const double *weights_at(const pdw_reference *reference, double place, grid_line *line,
                                double **room) {
    if (!line->weights || fabs(place - line->place) > SAME_PLACE) {
        pdw_reference_line(reference, place, *room);
        *line = (grid_line){place, *room};
        *room += reference->side;
    }
    return line->weights;
}

static pdw_status weigh_grid(pdw_pool *pool, pdw_gauges *g, pdw_error *error) {
    const pdw_reference *reference = &g->space->reference;
    const int own = g->space->mesh->physical_count;
    PDW_SCRATCH(scratch);
    pdw_gauge **next; /* NULL in the elements of other ranks */
    grid_line *columns, row = {0};
    double *room;
    PDW_NEW(&scratch, next, pdw_space_whole(g->space)->mesh->physical_count);
    PDW_NEW(&scratch, columns, g->lattice.counts[0]);
    PDW_NEW(pool, room, (g->count - own * g->cell_size) * reference->dimension * reference->side);
    for (int e = 0; e < own; e++)
        next[whole_element(g->space, e)] = g->items + g->first[e] + g->cell_size;
    for (size_t i = 0; i < g->lattice.size; i++) {
        const pdw_location at = g->lattice.locations[i];
        if (at.element < 0 || !next[at.element])
            continue;
        pdw_gauge *gauge = next[at.element]++;
        gauge->along = weights_at(reference, at.reference[0], &columns[i % g->lattice.counts[0]], &room);
        gauge->across =
            reference->dimension == 2 ? weights_at(reference, at.reference[1], &row, &room) : &ONE;
    }
    return PDW_OK;
}

pdw_status pdw_gauges_create(pdw_solution *solution, pdw_gauges **created, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const int degree = plan->model.order > plan->mesh->degree ? plan->model.order : plan->mesh->degree;
    pdw_pool *pool = &solution->pool;
    pdw_gauges *g;
    PDW_NEW(pool, g, 1);
    *created = g;
    g->space = plan->space;
    g->kernels = PDW_SIMD_PICK(pdw_map_kernel_table);
    g->cell_size = solution->writes_files ? (size_t)pow(degree + 1, plan->mesh->dimension) : 0;
    if (solution->problem->output.grid.place)
        PDW_TRY(pdw_lattice_init(pool, solution,
                                 FIELDS_PER_POINT + FIELDS_PER_SHOT * solution->problem->shot_count,
                                 &g->lattice, error));
    PDW_TRY(number(pool, g, error));
    PDW_TRY(weigh_cells(pool, g, degree, error));
    return weigh_grid(pool, g, error);
}

void pdw_gauges_read(const pdw_gauges *g, int field_count, const double *fields, double *values) {
    const pdw_reference *reference = &g->space->reference;
    const int count = g->space->mesh->physical_count;
    const pdw_gauge_layout layout = {reference->side, reference->size / reference->side, field_count,
                                     (size_t)count * reference->size, g->count};
#pragma omp parallel if (g->count >= PDW_FIELD_THREADED)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static) nowait
        for (int e = 0; e < count; e++)
            g->kernels->read(&layout, g->first[e + 1] - g->first[e], g->items + g->first[e],
                             fields + (size_t)e * reference->size, values + g->first[e]);
    }
}

pdw_status pdw_gauges_place(const pdw_gauges *g, size_t here, size_t whole, pdw_pool *pool,
                            pdw_stretches *stretches, pdw_error *error) {
    for (int e = 0; e < g->space->mesh->physical_count; e++)
        PDW_TRY(pdw_stretches_add(pool, stretches,
                                  (pdw_stretch){here + g->first[e],
                                                whole + g->whole_first[whole_element(g->space, e)],
                                                g->first[e + 1] - g->first[e]},
                                  error));
    return PDW_OK;
}

pdw_status pdw_gauges_publish(pdw_solution *solution, const char *grid_name, const double *values,
                              double **cells, pdw_error *error) {
    const pdw_gauges *g = solution->gauges;
    const pdw_lattice *lattice = &g->lattice;
    const int dimension = solution->plan->mesh->dimension;
    const size_t shots = solution->problem->shot_count, elements = solution->plan->mesh->physical_count,
                 shape[] = {shots, lattice->counts[dimension - 1], lattice->counts[0]};
    PDW_SCRATCH(scratch);
    const double **next;
    double *grid = NULL;
    PDW_NEW(&scratch, next, elements);
    PDW_NEW(&solution->pool, *cells, shots * elements * g->cell_size);
    PDW_TRY(lattice->size ? pdw_arrays_new(solution->results, grid_name, 1 + dimension, shape, &grid, error)
                          : PDW_OK);
    for (size_t shot = 0; shot < shots; shot++, values += g->whole_count) {
        for (size_t e = 0; e < elements; e++) {
            memcpy(*cells + (shot * elements + e) * g->cell_size, values + g->whole_first[e],
                   g->cell_size * sizeof *values);
            next[e] = values + g->whole_first[e] + g->cell_size;
        }
        for (size_t i = 0; grid && i < lattice->size; i++) {
            const int e = lattice->locations[i].element;
            *grid++ = e < 0 ? NAN : *next[e]++;
        }
    }
    return PDW_OK;
}
