/* A splitting method on a user's split system, whose parts are callbacks or matrices. */
#include "schemes/splitting/stepper.h"
#include "schemes/splitting/sum.h"
#include "system/coefficient.h"
#include "system/matrix.h"
#include "system/method.h"

#include <stdio.h>

typedef struct {
    pdw_coefficient mass;
    pdw_split_part parts[PDW_STABILIZER + 1];
    void *context;
    pdw_pencil *pencils[PDW_STABILIZER + 1]; /* owned; M - tau matrix for each of the splitter's taus */
    pdw_mass_solver mass_solver;
    double *source; /* work space */
    pdw_splitter splitter;
} split_method;

static pdw_status evaluate(void *context, int index, double t, const double *u, double *f, pdw_error *error) {
    const split_method *self = context;
    const pdw_split_part *part = &self->parts[index];
    if (part->evaluate)
        return PDW_CALL("evaluate", part->evaluate, self->context, t, u, f);
    if (part->source)
        PDW_TRY(PDW_CALL("source", part->source, self->context, t, f));
    if (part->matrix)
        pdw_sparse_matrix_multiply(part->matrix, u, part->source != NULL, f);
    return PDW_OK;
}

static pdw_status solve(void *context, int index, double t, double tau, double *u, pdw_error *error) {
    const split_method *self = context;
    const pdw_split_part *part = &self->parts[index];
    if (part->solve)
        return PDW_CALL("solve", part->solve, self->context, t, tau, u);
    if (part->source) {
        PDW_TRY(PDW_CALL("source", part->source, self->context, t, self->source));
        pdw_sum_store(&(pdw_sum){2, {1, tau}, {u, self->source}}, 0, self->splitter.system.size, u);
    }
    int factor = 0;
    while (self->splitter.taus[factor] != tau)
        factor++;
    return pdw_pencil_solve(self->pencils[index], factor, u, error);
}

static pdw_status multiply_mass(void *context, const double *x, double *y, pdw_error *error) {
    const split_method *self = context;
    return pdw_coefficient_multiply(&self->mass, self->context, x, y, error);
}

static pdw_status solve_mass(void *context, double *x, pdw_error *error) {
    const split_method *self = context;
    return pdw_mass_solve(&self->mass_solver, self->context, x, error);
}

static double *state(void *context, int derivative) {
    return derivative ? NULL : ((split_method *)context)->splitter.u;
}

static pdw_status step(void *context, double t0, long index, pdw_error *error) {
    pdw_splitter *splitter = &((split_method *)context)->splitter;
    return pdw_splitter_step(splitter, t0 + (double)index * splitter->dt, error);
}

static void forget(void *context) {
    ((split_method *)context)->splitter.levels = 0;
}

static void release(void *context) {
    split_method *self = context;
    for (int index = 0; index <= PDW_STABILIZER; index++)
        pdw_pencil_destroy(&self->pencils[index]);
    pdw_pencil_destroy(&self->mass_solver.pencil);
}

static bool is_term(const pdw_split_part *part) {
    return part->matrix || part->source || part->evaluate;
}

typedef struct {
    char text[32];
} part_name;

static part_name name_of(int index) {
    part_name name;
    if (index == 0 || index == PDW_STABILIZER)
        snprintf(name.text, sizeof name.text, "%s", index ? "stabilizer" : "explicit_part");
    else
        snprintf(name.text, sizeof name.text, "implicit_parts[%d]", index - 1);
    return name;
}

static pdw_status check_part(const pdw_split_part *part, int index, int size, pdw_error *error) {
    const part_name name = name_of(index);
    if (part->evaluate && (part->matrix || part->source))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: 'evaluate' gives the whole term, so it excludes 'matrix' and 'source'",
                         name.text);
    if (index == PDW_STABILIZER && part->source)
        return PDW_RAISE(PDW_BAD_INPUT, "stabilizer: it is linear, and takes no 'source'");
    if (index > 0 && index < PDW_STABILIZER && !is_term(part))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: give 'matrix' or 'evaluate'", name.text);
    return pdw_check_matrix(name.text, part->matrix, size, error);
}

static pdw_status copy_system(const pdw_split_system *system, split_method *self, pdw_error *error) {
    if (system->implicit_count < 0 || system->implicit_count > PDW_MAX_PARTS)
        return PDW_RAISE(PDW_BAD_INPUT, "implicit_count must be from 0 to %d, not %d", PDW_MAX_PARTS,
                         system->implicit_count);
    if (system->implicit_count > 0 && !system->implicit_parts)
        return PDW_RAISE(PDW_BAD_INPUT, "implicit_count is %d, but implicit_parts is NULL",
                         system->implicit_count);
    if (system->implicit_count == 0 && !is_term(&system->explicit_part))
        return PDW_RAISE(PDW_BAD_INPUT, "the system has no parts");
    PDW_TRY(pdw_coefficient_check("mass", &system->mass, system->size, error));
    self->mass = system->mass;
    self->mass_solver.callback = system->solve_mass;
    self->context = system->context;
    for (int index = 0; index <= system->implicit_count; index++) {
        self->parts[index] = index ? system->implicit_parts[index - 1] : system->explicit_part;
        PDW_TRY(check_part(&self->parts[index], index, system->size, error));
    }
    self->parts[PDW_STABILIZER] = system->stabilizer;
    return check_part(&system->stabilizer, PDW_STABILIZER, system->size, error);
}

static pdw_status check_method(const pdw_splitting *splitting, const char *name,
                               const pdw_split_system *system, pdw_error *error) {
    const int count = system->implicit_count;
    if (splitting->kind == PDW_AIRK && count != 2)
        return PDW_RAISE(PDW_BAD_INPUT, "%s alternates between two implicit parts, but the system has %d",
                         name, count);
    if (splitting->kind == PDW_SCM && count == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s needs an implicit part", name);
    if (splitting->kind == PDW_SCM && splitting->scm.type_b && count > 1)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s takes one implicit part, not %d: with more, type B amplifies stiff modes without bound; "
            "use scm-a1 or scm-a2",
            name, count);
    if (splitting->kind == PDW_IMEX && !system->stabilizer.matrix && !system->stabilizer.solve)
        return PDW_RAISE(PDW_BAD_INPUT, "%s needs a stabilizer, with its 'matrix' or its 'solve'", name);
    return PDW_OK;
}

static pdw_status prepare_solve(split_method *self, int index, const pdw_method_options *options,
                                pdw_method *method, pdw_error *error) {
    const pdw_split_part *part = &self->parts[index];
    const part_name name = name_of(index);
    if (part->solve)
        return PDW_OK;
    if (!part->matrix || self->mass.multiply)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: give 'solve', or both this part and any mass as matrices",
                         name.text);
    pdw_pencil_plan plan = {.name = name.text,
                            .size = part->matrix->size,
                            .factor_count = self->splitter.tau_count,
                            .terms = {self->mass.matrix, part->matrix}};
    for (int k = 0; k < plan.factor_count; k++) {
        plan.weights[k][0] = 1;
        plan.weights[k][1] = -self->splitter.taus[k];
    }
    PDW_TRY(
        pdw_pencil_create(&plan, options->stepping.solver, options->warnings, &self->pencils[index], error));
    method->backend = pdw_pencil_backend(self->pencils[index]);
    return PDW_OK;
}

pdw_status pdw_split_method_init(pdw_pool *pool, const pdw_split_system *system,
                                 const pdw_method_options *options, pdw_method *method, pdw_error *error) {
    const pdw_stepping *stepping = &options->stepping;
    const pdw_splitting splitting = pdw_splitting_of(&options->scheme, stepping->delta);
    split_method *self = NULL;
    PDW_NEW(pool, self, 1);
    *method = (pdw_method){self, NULL, state, step, NULL, forget, release};
    PDW_TRY(copy_system(system, self, error));
    PDW_TRY(check_method(&splitting, options->scheme.name, system, error));

    const bool has_mass = pdw_coefficient_given(&system->mass);
    const pdw_split_operator parts = {.size = system->size,
                                      .implicit_count = system->implicit_count,
                                      .has_explicit = is_term(&system->explicit_part),
                                      .self = self,
                                      .evaluate = evaluate,
                                      .solve = solve,
                                      .mass = has_mass ? multiply_mass : NULL,
                                      .solve_mass = has_mass ? solve_mass : NULL};
    PDW_TRY(
        pdw_splitter_init(pool, &splitting, &parts, stepping->dt, stepping->sigma, &self->splitter, error));
    PDW_NEW(pool, self->source, system->size);
    if (splitting.kind == PDW_IMEX)
        return prepare_solve(self, PDW_STABILIZER, options, method, error);
    for (int index = 1; index <= system->implicit_count; index++)
        PDW_TRY(prepare_solve(self, index, options, method, error));
    if (splitting.kind == PDW_SCM && splitting.scm.type_b)
        return pdw_mass_solver_init(&system->mass, stepping, options->warnings, &self->mass_solver, error);
    return PDW_OK;
}
