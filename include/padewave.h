/* libpadewave: high-order implicit time stepping for acoustic waves, and for your own equations.
 *
 * A function that can fail returns a status and fills `error`, which may be NULL. Zero-initialise the structs
 * and set what you need. Objects share nothing, so different threads may use different ones at once. */
#ifndef PADEWAVE_H
#define PADEWAVE_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define PDW_API __attribute__((visibility("default")))
#else
#define PDW_API
#endif

#define PDW_VERSION "0.1.0"

/* The values are the program's exit statuses too. */
typedef enum { PDW_OK = 0, PDW_FAILED = 1, PDW_BAD_INPUT = 2 } pdw_status;

/* Filled by a function that does not return PDW_OK. */
typedef struct {
    char message[1024];
} pdw_error;

/* The version of the library in use, as "major.minor.patch". */
PDW_API const char *pdw_version(void);

/* Decks: the problems of `padewave run`. */

typedef struct {
    const char *folder;           /* for the results; NULL writes none */
    const char *const *overrides; /* each "KEY.PATH=YAML", as for --set */
    int override_count;
    bool resume, allow_geo_commands; /* as for the flags of those names */
} pdw_run_options;

/* Solves a deck to its end, and writes its folder. */
PDW_API pdw_status pdw_run(const char *deck, const pdw_run_options *options, pdw_error *error);

typedef struct pdw_simulation pdw_simulation;

/* Reads a deck, plans and factors. `options` may be NULL. */
PDW_API pdw_status pdw_simulation_create(const char *deck, const pdw_run_options *options,
                                         pdw_simulation **simulation, pdw_error *error);

/* It and its text belong to the simulation, whose steps keep it up to date. */
typedef struct {
    const char *scheme;
    double dt, end;
    long steps, steps_done;
    double time; /* that the steps have reached */
    bool is_done;
    int dimension, shot_count; /* the dimension of a deck with `system` is 0 */
    int trace_count;
    const char *const *trace_names; /* the columns of traces.csv after t */
    size_t point_count; /* of a field: the points of each element outside the layers, or the system's size */
    int warning_count;
    const char *const *warnings;
} pdw_simulation_info;

PDW_API const pdw_simulation_info *pdw_simulation_describe(const pdw_simulation *simulation);

/* Takes one step. The last one writes the folder, if there is one. After a failure, only destroying is left.
 */
PDW_API pdw_status pdw_simulation_step(pdw_simulation *simulation, pdw_error *error);

/* These step until t is reached or passed; t may lie between steps, but not before the start of the last one.
 * They write one shot's values[trace_count]; or its u[point_count] and, unless NULL,
 * v[point_count][dimension]. */
PDW_API pdw_status pdw_simulation_traces(pdw_simulation *simulation, double t, int shot, double *values,
                                         pdw_error *error);
PDW_API pdw_status pdw_simulation_field(pdw_simulation *simulation, double t, int shot, double *u, double *v,
                                        pdw_error *error);

/* Where a field's values lie: points[point_count][dimension]. */
PDW_API void pdw_simulation_points(const pdw_simulation *simulation, double *points);

PDW_API void pdw_simulation_destroy(pdw_simulation **simulation);

/* Solving in memory: a problem from text, a solver that factors it once, and results as named arrays. */

/* A set of arrays of doubles, and of texts, by name. An array's last axis is its fastest. */
typedef struct pdw_arrays pdw_arrays;

PDW_API pdw_status pdw_arrays_create(pdw_arrays **arrays, pdw_error *error);

/* Copies an array with `rank` axes, of the lengths shape[rank]. */
PDW_API pdw_status pdw_arrays_add(pdw_arrays *arrays, const char *name, int rank, const size_t *shape,
                                  const double *values, pdw_error *error);

/* What these return belongs to the set, and is NULL if it has no such item. Names are counted from 0.
 * `rank` and `shape` may be NULL. */
PDW_API const char *pdw_arrays_name(const pdw_arrays *arrays, int index);
PDW_API const double *pdw_arrays_values(const pdw_arrays *arrays, const char *name, int *rank,
                                        const size_t **shape);
PDW_API const char *pdw_arrays_text(const pdw_arrays *arrays, const char *name);

PDW_API void pdw_arrays_destroy(pdw_arrays **arrays);

typedef struct pdw_problem pdw_problem;

/* From the text of a deck. There `array: NAME` may stand for `file` in a grid, a wavelet or a list of
 * receivers; what it needs of `arrays`, which may be NULL, is copied. Files are found from the working
 * directory. */
PDW_API pdw_status pdw_problem_create(const char *deck, const pdw_arrays *arrays, pdw_problem **problem,
                                      pdw_error *error);

/* From a deck in a file, whose paths are relative to its folder. */
PDW_API pdw_status pdw_problem_read(const char *path, pdw_problem **problem, pdw_error *error);

/* Hears how many of a run's steps are done: before the first, and then at most 20 times a second. It returns
 * false to stop the run, which then fails. Trial runs, such as those of `verify`, count from 0 again. */
typedef bool pdw_progress_function(void *context, long step, long steps);

/* Sets that function for all of the problem's runs. It must come before any solver is made of the problem. */
PDW_API void pdw_problem_watch(pdw_problem *problem, pdw_progress_function *progress, void *context);

/* Plans, factors and runs once. Unless `folder` is NULL, it is written as by pdw_run, with a checkpoint if
 * the run is stopped; the results then lack the snapshots, and without pictures the field. */
PDW_API pdw_status pdw_problem_run(const pdw_problem *problem, const char *folder, bool resume,
                                   pdw_arrays **results, pdw_error *error);
PDW_API void pdw_problem_destroy(pdw_problem **problem);

typedef struct pdw_solver pdw_solver;

/* Plans and factors. The problem must outlive the solver. */
PDW_API pdw_status pdw_solver_create(const pdw_problem *problem, pdw_solver **solver, pdw_error *error);

/* Runs from t = 0 to the end, and writes no file. `changes`, unless NULL, is the text of a deck with any of
 * the keys sources, incident, initial, exact, shots, receivers and output, which replace the problem's for
 * this run. The caller destroys the results, and should read the text "warnings" among them. */
PDW_API pdw_status pdw_solver_run(pdw_solver *solver, const char *changes, const pdw_arrays *arrays,
                                  pdw_arrays **results, pdw_error *error);
PDW_API void pdw_solver_destroy(pdw_solver **solver);

/* Gradients of a misfit of the traces, by the default material's grids and by the wavelets. The results are
 * "misfit"[shot], "speed" and "density" in their arrays' shapes, "wavelet"[shot][sample][source], and a run's
 * "t", "traces" and texts. */

/* For half the sum of (traces - observed)^2, times the spacing of the samples. `observed` has an array of
 * that name, as [shot][sample][column]; axes of length 1 may be left out. */
PDW_API pdw_status pdw_problem_gradient(const pdw_problem *problem, const pdw_arrays *observed,
                                        pdw_arrays **results, pdw_error *error);

/* One shot's part of a misfit, from its traces[samples][columns]; and that part's derivative by them. Both
 * start as zeros, and `error` is never NULL. Any status but PDW_OK ends the gradient with that status. */
typedef pdw_status pdw_misfit_function(void *context, int shot, size_t samples, int columns,
                                       const double *traces, double *misfit, double *derivative,
                                       pdw_error *error);

PDW_API pdw_status pdw_problem_gradient_of(const pdw_problem *problem, pdw_misfit_function *misfit,
                                           void *context, pdw_arrays **results, pdw_error *error);

/* Sparse matrices: square, real, and never changed once made, so that integrators and threads may share them.
 */

typedef struct pdw_sparse_matrix pdw_sparse_matrix;

/* Copies `count` entries in any order, with indices from 0, and adds up repeated ones. Give both triangles of
 * a symmetric matrix. */
PDW_API pdw_status pdw_sparse_matrix_create(int size, size_t count, const int *rows, const int *columns,
                                            const double *values, pdw_sparse_matrix **matrix,
                                            pdw_error *error);

/* Reads a Matrix Market file. */
PDW_API pdw_status pdw_sparse_matrix_read(const char *path, pdw_sparse_matrix **matrix, pdw_error *error);

PDW_API int pdw_sparse_matrix_size(const pdw_sparse_matrix *matrix);

/* Like every destroy function, it accepts and leaves NULL in the handle. */
PDW_API void pdw_sparse_matrix_destroy(pdw_sparse_matrix **matrix);

/* Callbacks receive their system's `context`. Any status but PDW_OK stops the call in progress, which returns
 * that status and the callback's message. Their `error` is never NULL, and their arrays never overlap. */

/* A constant coefficient of an equation: a matrix, or a callback that sets y to the product with x. */
typedef struct {
    const pdw_sparse_matrix *matrix;
    pdw_status (*multiply)(void *context, const double *x, double *y, pdw_error *error);
} pdw_coefficient;

/* Linear systems: M x' + K x = F(t), or M x'' + C x' + K x = F(t). */

/* A scheme solves with a few fixed shifts s = real + i imag, numbered from 0 and fewer than 16; real > 0. */
typedef struct {
    int index;
    double real, imag;
} pdw_shift;

/* The force shape[i] * wavelet(context, t), which costs far less than a general one. */
typedef struct {
    const double *shape;
    double (*wavelet)(void *context, double t); /* NULL for a constant force */
    void *context;
} pdw_load;

typedef struct {
    int size;
    bool second_order;
    pdw_coefficient mass;      /* M: the identity if absent */
    pdw_coefficient damping;   /* C: zero if absent */
    pdw_coefficient stiffness; /* K: not needed if `solve` is given */

    /* F(t) is the sum of the loads and of what `force` writes to f. */
    const pdw_load *loads;
    int load_count;
    pdw_status (*force)(void *context, double t, double *f, pdw_error *error);

    /* Your own resolvent; without one the library factors the matrices. `prepare`, if given, is called once
     * for each shift when the integrator is created. `solve` multiplies x by (s M + K)^-1, or for second
     * order by (s^2 M + s C + K)^-1. Unless imag is 0, x holds `size` pairs of a real and an imaginary part.
     */
    pdw_status (*prepare)(void *context, const pdw_shift *shift, pdw_error *error);
    pdw_status (*solve)(void *context, const pdw_shift *shift, double *x, pdw_error *error);

    /* Multiplies x by M^-1. Only rk4 and gark4 need it, and only if M is a callback. */
    pdw_status (*solve_mass)(void *context, double *x, pdw_error *error);

    void *context;
} pdw_system;

/* Split systems: M u' = F_0(t, u) + F_1(t, u) + ... + F_s(t, u). */

/* One term F(t, u): either `matrix` times u plus what `source` writes to f, each being optional, or what
 * `evaluate` writes to f. */
typedef struct {
    const pdw_sparse_matrix *matrix;
    pdw_status (*source)(void *context, double t, double *f, pdw_error *error);
    pdw_status (*evaluate)(void *context, double t, const double *u, double *f, pdw_error *error);
    /* Replaces b, which it finds in u, by the solution of M u - tau F(t, u) = b. An implicit part needs it
     * unless the library can factor M - tau matrix. */
    pdw_status (*solve)(void *context, double t, double tau, double *u, pdw_error *error);
} pdw_split_part;

typedef struct {
    int size;
    pdw_coefficient mass;         /* M: the identity if absent */
    pdw_split_part explicit_part; /* F_0: zero if absent */
    const pdw_split_part *implicit_parts;
    int implicit_count; /* s, at most 8 */

    /* For the imex schemes, which only evaluate the parts: a linear term A_0 u, with A_0 symmetric and
     * negative definite, that they add implicitly and subtract explicitly. Give its `matrix` or its `solve`.
     */
    pdw_split_part stabilizer;

    /* Multiplies x by M^-1. Only scm-b1 and scm-b2 need it, and only if M is a callback. */
    pdw_status (*solve_mass)(void *context, double *x, pdw_error *error);

    void *context;
} pdw_split_system;

/* The parameters that make an imex scheme of this order stable for every step on M u' = L u + f(t), when L is
 * symmetric and least <= (v.L v) / (v.A_0 v) <= most. For diffusion with the Laplacian as A_0, these are the
 * extreme diffusivities. */
PDW_API pdw_status pdw_imex_from_bounds(int order, double least, double most, double *delta, double *sigma,
                                        pdw_error *error);

/* The same for any L, from the numerical range of (-A_0)^(power/2 - 1) (-L) (-A_0)^(-power/2). A power of 1
 * serves any M, and every power serves the identity. The work is dense: at most 2000 unknowns. */
PDW_API pdw_status pdw_imex_from_range(int order, const pdw_sparse_matrix *whole,
                                       const pdw_sparse_matrix *stabilizer, double power, double *delta,
                                       double *sigma, pdw_error *error);

/* Integrators */

typedef struct {
    const char *scheme; /* a name that `padewave schemes` lists, such as "pade10" */
    double dt;
    const char *solver;  /* the back end for matrices, as in a deck; NULL is "auto" */
    bool look_back;      /* lets a forcing companion ask for F up to three steps before the start */
    double delta, sigma; /* for the imex schemes; 0 means 1 */
} pdw_stepping;

typedef struct pdw_integrator pdw_integrator;

/* These factor what the scheme needs, and start from zero at t = 0. The matrices and the
 * contexts must outlive the integrator; everything else is copied. */
PDW_API pdw_status pdw_integrator_create(const pdw_system *system, const pdw_stepping *stepping,
                                         pdw_integrator **integrator, pdw_error *error);
PDW_API pdw_status pdw_integrator_create_split(const pdw_split_system *system, const pdw_stepping *stepping,
                                               pdw_integrator **integrator, pdw_error *error);

/* Starts, or starts again, from x and v = x' at time t. NULL means zero; only second order has a v. */
PDW_API pdw_status pdw_integrator_start(pdw_integrator *integrator, double t, const double *x,
                                        const double *v, pdw_error *error);

/* Takes one step, and allocates nothing. If it fails, the time and the state stay as they were. */
PDW_API pdw_status pdw_integrator_step(pdw_integrator *integrator, pdw_error *error);

/* The time that the steps have reached. */
PDW_API double pdw_integrator_time(const pdw_integrator *integrator);

/* Steps until t is reached or passed, then writes the solution at t to x and v; either may be NULL. t may lie
 * between steps, except for a split system, but not before the start of the last step. */
PDW_API pdw_status pdw_integrator_evaluate(pdw_integrator *integrator, double t, double *x, double *v,
                                           pdw_error *error);

PDW_API void pdw_integrator_destroy(pdw_integrator **integrator);

#ifdef __cplusplus
}
#endif
#endif
