/* Round-off in the entries of a very small element acts as a false spring, of size epsilon / h in 1D, that
 * differs from pole to pole. Where it matters, solves are refined with the residual in difference form,
 *
 *     r_i = b_i - (row sum)_i x_i - sum_j a_ij (x_j - x_i),
 *
 * in which the large entries meet only the small differences. */
#include "acoustics/implicit/skeleton.h"

#include "acoustics/part.h"
#include "base/machine.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* By dimension: on a line a second solve costs next to nothing. */
static const double UNNOTICED_ERROR[] = {[1] = 1e-14, [2] = 3e-13};

/* A solve errs by some tens to a thousand quanta of its factor. A coarser quantum would save little more. */
static const double ERROR_IN_QUANTA = 1500, COARSEST_QUANTUM = 1e-9;

/* Rounding also sets off modes that are far too fast for the step. Their U grows with every step, until they
 * have turned by a radian. From runs with a receiver in a tiny element, or in a far faster medium: up to that
 * ratio of mode to pole, or that many steps, it stays within the solves' share. */
static const double HARMLESS_MODES = 200, HARMLESS_STEPS = 12;

static double complex load(const double *x, int node, int shot, int parts, int shots) {
    const double *at = x + (size_t)node * parts * shots + shot;
    return CMPLX(at[0], parts == 2 ? at[shots] : 0);
}

static void add(double *x, int node, int shot, int parts, int shots, double complex value) {
    double *at = x + (size_t)node * parts * shots + shot;
    at[0] += creal(value);
    if (parts == 2)
        at[shots] += cimag(value);
}

static void subtract_product(const pdw_skeleton *skeleton, const pdw_skeleton_matrix *matrix, const double *x,
                             double *residual) {
    const pdw_pattern *pattern = &skeleton->pattern;
    const int parts = matrix->parts, shots = skeleton->shots;
    for (int shot = 0; shot < shots; shot++)
        for (int node = 0; node < pattern->size; node++) {
            const double complex here = load(x, node, shot, parts, shots);
            double complex sum = matrix->row_sums[node] * here;
            for (int64_t k = pattern->starts[node] + 1; k < pattern->starts[node + 1]; k++) {
                const double complex pull =
                    pdw_skeleton_entry(matrix, k) * (load(x, pattern->rows[k], shot, parts, shots) - here);
                sum += pull;
                add(residual, pattern->rows[k], shot, parts, shots, pull);
            }
            add(residual, node, shot, parts, shots, -sum);
        }
}

pdw_status pdw_skeleton_solve(pdw_skeleton *skeleton, int pole, double *x, pdw_error *error) {
    const pdw_skeleton_pole *solver = &skeleton->poles[pole];
    const pdw_skeleton_matrix *matrix = &solver->matrix;
    const int parts = matrix->parts, shots = skeleton->shots;
    const size_t count = (size_t)skeleton->space->free_count * parts * shots;
    for (size_t k = 0; skeleton->is_driven && k < matrix->link_count; k++) {
        const pdw_wall_link *link = &matrix->links[k];
        for (int shot = 0; skeleton->is_driven[link->fixed] && shot < shots; shot++)
            add(x, link->free, shot, parts, shots, -link->value * load(x, link->fixed, shot, parts, shots));
    }

    const double start = pdw_seconds();
    if (solver->refinements)
        memcpy(skeleton->right_side, x, count * sizeof *x);
    PDW_TRY(pdw_factor_solve(solver->factor, x, error));
    for (int pass = 0; pass < solver->refinements; pass++) {
        memcpy(skeleton->correction, skeleton->right_side, count * sizeof *x);
        subtract_product(skeleton, matrix, x, skeleton->correction);
        PDW_TRY(pdw_factor_solve(solver->factor, skeleton->correction, error));
        for (size_t k = 0; k < count; k++)
            x[k] += skeleton->correction[k];
    }
    skeleton->solve_seconds += pdw_seconds() - start;
    return PDW_OK;
}

/* The most that a diagonal entry exceeds its row's sum: the square of the fastest mode over the pole. */
static double stiffness_of(const pdw_skeleton *skeleton, const pdw_skeleton_matrix *matrix) {
    const pdw_pattern *pattern = &skeleton->pattern;
    double most = 0;
    for (int node = 0; node < pattern->size; node++)
        most = fmax(most,
                    cabs(pdw_skeleton_entry(matrix, pattern->starts[node])) / cabs(matrix->row_sums[node]));
    return pdw_ranks_max(skeleton->space->ranks, most);
}

/* The solution for the row sums is 1, and the defect is how far the factor misses that. */
static pdw_status measure_defect(const pdw_skeleton *skeleton, const pdw_skeleton_pole *solver,
                                 double *defect, pdw_error *error) {
    const int size = skeleton->pattern.size, parts = solver->matrix.parts;
    PDW_SCRATCH(scratch);
    double *x, largest = 0;
    PDW_NEW(&scratch, x, (size_t)size * parts);
    for (int node = 0; node < size; node++)
        add(x, node, 0, parts, 1, solver->matrix.row_sums[node]);
    PDW_TRY(pdw_factor_solve(solver->factor, x, error));
    for (int node = 0; node < size; node++)
        largest = fmax(largest, cabs(load(x, node, 0, parts, 1) - 1));
    *defect = pdw_ranks_max(skeleton->space->ranks, largest);
    return PDW_OK;
}

/* A rounded factor that errs by too much is made again in full, as all later ones are. Each refinement of a
 * full one shrinks an error by its defect. */
static pdw_status factor_pole(pdw_skeleton *skeleton, pdw_skeleton_pole *solver, pdw_warnings *warnings,
                              pdw_error *error) {
    const pdw_skeleton_matrix *matrix = &solver->matrix;
    const double unnoticed = UNNOTICED_ERROR[skeleton->space->reference.dimension],
                 stiffness = stiffness_of(skeleton, matrix),
                 growth = fmin(sqrt(stiffness) / HARMLESS_MODES, skeleton->steps / HARMLESS_STEPS),
                 allowed = fmax(unnoticed, skeleton->solve_error / fmax(growth, 1));
    const bool is_rounded = allowed > unnoticed;
    double defect = 0;
    pdw_analysis_coarsen(skeleton->analysis,
                         is_rounded ? fmin(allowed / ERROR_IN_QUANTA, COARSEST_QUANTUM) : 0);
    PDW_TRY(pdw_sparse_factor(skeleton->analysis, matrix->values, matrix->parts == 2, warnings,
                              &solver->factor, error));
    if (is_rounded || DBL_EPSILON * stiffness > allowed)
        PDW_TRY(measure_defect(skeleton, solver, &defect, error));
    if (is_rounded && !(defect <= allowed)) {
        skeleton->solve_error = 0;
        pdw_factor_destroy(&solver->factor);
        return factor_pole(skeleton, solver, warnings, error);
    }
    if (!(defect < 0.3))
        return PDW_RAISE(PDW_FAILED,
                         "the step is too long for the smallest elements to be solved in double precision; "
                         "take more steps, or fewer levels in mesh.refine");
    solver->refinements = defect > allowed ? (int)(log(allowed / 100) / log(defect)) : 0;
    return PDW_OK;
}

/* The complex poles if `parts` is 2, else the real ones. */
static pdw_status factor_poles(pdw_skeleton *skeleton, const pdw_layout *layout, const double complex *betas,
                               int parts, pdw_warnings *warnings, pdw_error *error) {
    const pdw_pattern *pattern = &skeleton->pattern;
    double *values = NULL;
    double complex *row_sums = NULL;
    for (int pole = 0; pole < skeleton->pole_count; pole++) {
        if ((cimag(betas[pole]) != 0) != (parts == 2))
            continue;
        if (!values) {
            PDW_NEW(&skeleton->pool, values, parts * pattern->starts[pattern->size]);
            PDW_NEW(&skeleton->pool, row_sums, pattern->size);
        }
        pdw_skeleton_pole *solver = &skeleton->poles[pole];
        solver->matrix = (pdw_skeleton_matrix){.parts = parts, .values = values, .row_sums = row_sums};
        PDW_TRY(pdw_skeleton_assemble(&skeleton->pool, layout, pattern, pole, betas[pole], &solver->matrix,
                                      error));

        const double start = pdw_seconds();
        PDW_TRY(factor_pole(skeleton, solver, warnings, error));
        skeleton->factor_seconds += pdw_seconds() - start;
        if (solver->refinements) {
            values = NULL;
            row_sums = NULL;
        } else {
            solver->matrix.values = NULL;
            solver->matrix.row_sums = NULL;
        }
    }
    pdw_pool_release(&skeleton->pool, values);
    pdw_pool_release(&skeleton->pool, row_sums);
    return PDW_OK;
}

static bool refines(const pdw_skeleton *skeleton) {
    bool any = false;
    for (int pole = 0; pole < skeleton->pole_count; pole++)
        any |= skeleton->poles[pole].refinements > 0;
    return any;
}

pdw_status pdw_skeleton_prepare(pdw_skeleton *skeleton, const pdw_survey *survey, pdw_error *error) {
    pdw_pool *pool = &skeleton->survey_pool;
    pdw_pool_clear(pool);
    skeleton->shots = survey->shot_count;
    skeleton->solve_seconds = 0;
    skeleton->is_driven = NULL;
    for (size_t k = 0; k < survey->loads.count; k++) {
        if (survey->signals[survey->loads.items[k].row].kind != PDW_SIGNAL_VALUE)
            continue;
        if (!skeleton->is_driven)
            PDW_NEW(pool, skeleton->is_driven, skeleton->space->skeleton_count);
        skeleton->is_driven[survey->loads.items[k].node] = true;
    }
    const size_t count = refines(skeleton) ? 2 * (size_t)skeleton->space->free_count * skeleton->shots : 0;
    PDW_NEW(pool, skeleton->right_side, count);
    PDW_NEW(pool, skeleton->correction, count);
    for (int pole = 0; pole < skeleton->pole_count; pole++)
        PDW_TRY(pdw_factor_set_columns(skeleton->poles[pole].factor, skeleton->shots, error));
    return PDW_OK;
}

pdw_status pdw_skeleton_init(const pdw_layout *layout, int pole_count, const double complex *betas,
                             const pdw_implicit_options *options, pdw_warnings *warnings,
                             pdw_skeleton *skeleton, pdw_error *error) {
    const pdw_space *space = layout->space;
    *skeleton = (pdw_skeleton){.space = space,
                               .pole_count = pole_count,
                               .solve_error = options->solve_error,
                               .steps = options->steps};
    PDW_TRY(pdw_skeleton_pattern(&skeleton->pattern_pool, space, &skeleton->pattern, error));
    skeleton->pattern.sharing = pdw_space_sharing(space);
    const double start = pdw_seconds();
    PDW_TRY(pdw_sparse_analyse(options->backend, &skeleton->pattern, &skeleton->analysis, error));
    pdw_analysis_allow(skeleton->analysis, options->residual);
    skeleton->factor_seconds = pdw_seconds() - start;
    /* The memory peaks during the last factorization, so the small real one comes last. */
    for (int parts = 2; parts > 0; parts--)
        PDW_TRY(factor_poles(skeleton, layout, betas, parts, warnings, error));

    if (!refines(skeleton)) {
        pdw_pool_clear(&skeleton->pattern_pool);
        skeleton->pattern = (pdw_pattern){0};
    }
    return PDW_OK;
}

void pdw_skeleton_clear(pdw_skeleton *skeleton) {
    for (int pole = 0; pole < skeleton->pole_count; pole++)
        pdw_factor_destroy(&skeleton->poles[pole].factor);
    pdw_analysis_destroy(&skeleton->analysis);
    pdw_pool_clear(&skeleton->pattern_pool);
    pdw_pool_clear(&skeleton->survey_pool);
    pdw_pool_clear(&skeleton->pool);
}
