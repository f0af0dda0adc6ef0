/* The sections of `make bench`. Each prints what it measures beside its target; none fails on a miss. */
#ifndef VALIDATION_BENCH_SECTIONS_BENCH_H
#define VALIDATION_BENCH_SECTIONS_BENCH_H

#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

#include <stdio.h>

/* The quickest of a few runs of the program, as a whole process. */
typedef struct {
    const char *folder;
    double seconds;
} timing;

timing time_run(const char *deck, int repeats, const char *arguments);

/* One line of results. `relation` is '<', '>' or 0 for no target. */
void report(const char *what, double value, char relation, double target);

/* For home_ground.yaml: no two elements are alike, and none is slower than in the uniform medium. */
#define VARYING_SPEED "--set 'materials.default.speed=1550 + 50*sin(x/500 + 0.3)*cos(y/410 - 0.2)'"

/* Of home_ground.yaml: the exact pressure at receiver 0 or 1, and the worse error of its two traces. */
double home_ground_pressure(int receiver, double t);
double home_ground_error(table traces);

typedef struct {
    double seconds, error;
} contender;

/* SPECFEM2D on that case, from a user's build of it in `folder`. */
typedef struct {
    int points_per_side, scheme, elements_per_side;
    double dt;
} peer_settings;

int peer_points_per_side(const char *folder);
contender peer_run(const char *folder, peer_settings settings);

/* `folder` holds the benchmark's programs and takes its pictures. */
void bench_stepping(const char *folder);
void bench_streaming(const char *folder);
void bench_reduction(const char *folder);
void bench_shots(const char *folder);
void bench_scaling(const char *folder);
void bench_cavity(const char *folder);
void bench_home_ground(const char *folder);
void bench_faulted(const char *folder);
void bench_gradient(const char *folder);
void bench_problems(const char *folder);

#endif
