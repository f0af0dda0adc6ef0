#include "system/coefficient.h"

#include "system/matrix.h"

pdw_status pdw_callback_result(const char *name, pdw_status status, const pdw_error *cause,
                               pdw_error *error) {
    if (status == PDW_OK)
        return PDW_OK;
    return PDW_RAISE(status == PDW_BAD_INPUT ? PDW_BAD_INPUT : PDW_FAILED, "the callback '%s' failed%s%.900s",
                     name, cause->message[0] ? ": " : "", cause->message);
}

pdw_status pdw_check_matrix(const char *name, const pdw_sparse_matrix *matrix, int size, pdw_error *error) {
    if (matrix && matrix->size != size)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the matrix has size %d, but the system has size %d", name,
                         matrix->size, size);
    return PDW_OK;
}

pdw_status pdw_coefficient_check(const char *name, const pdw_coefficient *coefficient, int size,
                                 pdw_error *error) {
    if (coefficient->matrix && coefficient->multiply)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: give 'matrix' or 'multiply', not both", name);
    return pdw_check_matrix(name, coefficient->matrix, size, error);
}

pdw_status pdw_coefficient_multiply(const pdw_coefficient *coefficient, void *context, const double *x,
                                    double *y, pdw_error *error) {
    if (coefficient->multiply)
        return PDW_CALL("multiply", coefficient->multiply, context, x, y);
    pdw_sparse_matrix_multiply(coefficient->matrix, x, false, y);
    return PDW_OK;
}

pdw_status pdw_mass_solver_init(const pdw_coefficient *mass, const pdw_stepping *stepping,
                                pdw_warnings *warnings, pdw_mass_solver *solver, pdw_error *error) {
    if (solver->callback && !pdw_coefficient_given(mass))
        return PDW_RAISE(PDW_BAD_INPUT, "'solve_mass' is given, but 'mass' is not");
    if (solver->callback || !pdw_coefficient_given(mass))
        return PDW_OK;
    if (!mass->matrix)
        return PDW_RAISE(PDW_BAD_INPUT, "%s solves with M, so it needs 'solve_mass' or the mass as a matrix",
                         stepping->scheme);
    const pdw_pencil_plan plan = {.name = "M",
                                  .size = mass->matrix->size,
                                  .factor_count = 1,
                                  .terms = {mass->matrix},
                                  .weights = {{1}}};
    return pdw_pencil_create(&plan, stepping->solver, warnings, &solver->pencil, error);
}

pdw_status pdw_mass_solve(const pdw_mass_solver *solver, void *context, double *x, pdw_error *error) {
    if (solver->callback)
        return PDW_CALL("solve_mass", solver->callback, context, x);
    return solver->pencil ? pdw_pencil_solve(solver->pencil, 0, x, error) : PDW_OK;
}
