/* Error against time on home_ground.yaml, beside our own explicit scheme and SPECFEM2D. */
#include "base/pool.h"
#include "output/plot.h"
#include "validation/bench/sections/bench.h"

enum { TARGETS = 3 };
static const char *const DECK = "validation/bench/home_ground.yaml";
static const double ERRORS[TARGETS] = {1e-2, 1e-4, 1e-6}, SPEEDUPS[TARGETS] = {2, 4, 4};

/* About the cheapest meshes for each error, and the peer's cheapest settings for a build of 5 and of 9
 * points. */
static const char *const MESHES[TARGETS] = {"--set mesh.order=8 --set mesh.box.cells=25",
                                            "--set mesh.order=10 --set mesh.box.cells=26",
                                            "--set mesh.order=14 --set mesh.box.cells=24"};
static const peer_settings PEER[2][TARGETS] = {{{5, 1, 61, 1e-3}, {5, 4, 108, 2.85e-3}, {5, 4, 192, 1.2e-3}},
                                               {{9, 4, 24, 3.7e-3}, {9, 4, 36, 2.5e-3}, {9, 4, 48, 1.2e-3}}};

double home_ground_pressure(int receiver, double t) {
    return free_space_pressure((pulse){GAUSSIAN_DERIVATIVE, 10, 0.15}, 1000, 1500, 500 * (receiver + 1), t);
}

double home_ground_error(table traces) {
    double *exact = keep_numbers(traces.rows), worst = 0;
    for (int receiver = 0; receiver < 2; receiver++) {
        for (int row = 0; row < traces.rows; row++)
            exact[row] = home_ground_pressure(receiver, cell(traces, row, 0));
        worst = fmax(worst, column_error(traces, receiver + 1, exact));
    }
    return worst;
}

typedef struct {
    const char *name;
    double seconds[TARGETS], errors[TARGETS];
} series;

static void note(series *s, int target, contender result, double bytes) {
    s->seconds[target] = result.seconds;
    s->errors[target] = result.error;
    printf("  %-44s for %.0e: error %.1e, %6.3f s", s->name, ERRORS[target], result.error, result.seconds);
    puts(bytes > 0 ? text(", %.0f MB", bytes / 1e6) : "");
}

/* Against `reference`, or the exact traces if that is NULL. */
static series run_ours(const char *name, const char *const *meshes, const char *arguments,
                       const table *reference) {
    series s = {name};
    for (int k = 0; k < TARGETS; k++) {
        const timing run = time_run(
            DECK, 3, text("--set time.tolerance=%g %s %s", ERRORS[k], meshes ? meshes[k] : "", arguments));
        const table traces = read_table(run.folder, "traces.csv");
        note(&s, k,
             (contender){run.seconds,
                         reference ? table_distance(traces, *reference) : home_ground_error(traces)},
             summary_number(run.folder, "peak_memory_bytes"));
    }
    return s;
}

static series run_peer(const char *folder) {
    const int points = peer_points_per_side(folder);
    require(points == 5 || points == 9, "%s has NGLLX = %d; there are settings only for 5 and 9", folder,
            points);
    series s = {text("SPECFEM2D, %d points a side", points)};
    for (int k = 0; k < TARGETS; k++)
        note(&s, k, peer_run(folder, PEER[points == 9][k]), 0);
    return s;
}

static void draw(const char *path, int count, const series *all) {
    pdw_error error;
    PDW_SCRATCH(pool);
    pdw_curve *curves = pdw_pool_alloc(&pool, count, sizeof *curves);
    require(curves, "out of memory");
    for (int k = 0; k < count; k++)
        curves[k] = (pdw_curve){all[k].name,   TARGETS,         all[k].seconds,
                                all[k].errors, .markers = true, .dashed = strstr(all[k].name, "varying")};
    const pdw_plot plot = {.x = {"seconds of the whole process, one thread", true},
                           .y = {"relative error of the traces", true},
                           .curve_count = count,
                           .curves = curves};
    assert_ok(pdw_plot_write(path, 1, 1, &plot, &error));
    printf("  The plot is %s\n", path);
}

void bench_home_ground(const char *folder) {
    enum { OURS = 5, MOST_PEERS = 2 };
    const table converged = read_table(
        run_deck(DECK, text("--set mesh.order=14 --set mesh.box.cells=36 --set time.tolerance=1e-8 %s",
                            VARYING_SPEED)),
        "traces.csv");
    series all[OURS + MOST_PEERS];
    all[0] = run_ours("padewave", MESHES, "", NULL);
    all[1] = run_ours("padewave, only the tolerance given", NULL, "", NULL);
    all[2] = run_ours("padewave, varying medium", MESHES, VARYING_SPEED, &converged);
    all[3] = run_ours("padewave rk4", MESHES, "--set time.scheme=rk4", NULL);
    all[4] = run_ours("padewave rk4, varying medium", MESHES, text("--set time.scheme=rk4 %s", VARYING_SPEED),
                      &converged);

    int count = OURS;
    const char *peers = getenv("SPECFEM2D");
    for (size_t length; peers && *(peers += strspn(peers, " ")) && count < COUNT(all); peers += length) {
        length = strcspn(peers, " ");
        all[count++] = run_peer(text("%.*s", (int)length, peers));
    }
    for (int k = 0; count > OURS && k < TARGETS; k++) {
        const double best = fmin(all[OURS].seconds[k], all[count - 1].seconds[k]);
        report(text("at %.0e: SPECFEM2D's best over padewave with only the tolerance", ERRORS[k]),
               best / all[1].seconds[k], 0, 0);
        report("    over padewave on a tuned mesh", best / all[0].seconds[k], '>', SPEEDUPS[k]);
    }
    draw(text("%s/error_against_time.png", folder), count, all);
}
