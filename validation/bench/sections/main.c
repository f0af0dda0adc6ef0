/* Usage: bench FOLDER [SECTION...], from the project's root, with the program's path in $PADEWAVE. */
#include "base/machine.h"
#include "validation/bench/sections/bench.h"

#include <stdbool.h>

timing time_run(const char *deck, int repeats, const char *arguments) {
    timing best = {NULL, INFINITY};
    for (int k = 0; k < repeats; k++) {
        const double start = pdw_seconds();
        const char *folder = run_deck(deck, arguments);
        const double seconds = pdw_seconds() - start;
        if (seconds < best.seconds)
            best = (timing){folder, seconds};
    }
    return best;
}

void report(const char *what, double value, char relation, double target) {
    printf("  %-72s %9.3g", what, value);
    if (relation)
        printf("   target %c %g: %s", relation, target,
               (relation == '<' ? value <= target : value >= target) ? "met" : "MISSED");
    putchar('\n');
}

static void bench_explicit(const char *folder) {
    fputs(shell("OMP_NUM_THREADS=1 %s/explicit_rate", folder).out, stdout);
}

static void bench_library(const char *folder) {
    fputs(shell("%s/library_overhead", folder).out, stdout);
}

static const struct {
    const char *name, *title;
    void (*run)(const char *folder);
} SECTIONS[] = {
    {"problems", "four problems with only the tolerance given; whole processes on one thread",
     bench_problems},
    {"stepping", "60 by 60 distinct elements of order 10, pade10", bench_stepping},
    {"streaming", "the same step against the bandwidth of the memory", bench_streaming},
    {"reduction", "the set-up of one element of order 10", bench_reduction},
    {"shots", "16 shots on one factorization", bench_shots},
    {"scaling", "ten times the elements", bench_scaling},
    {"cavity", "the resonant cavity at 0.1%, against leapfrog at its stable step", bench_cavity},
    {"home-ground", "a uniform mesh and a short run; whole processes on one thread", bench_home_ground},
    {"faulted", "thin faulted beds on a grid, with only the tolerance given; one thread", bench_faulted},
    {"gradient", "a misfit and its gradient on the faulted beds, over a run; one thread", bench_gradient},
    {"explicit", "leapfrog's node updates; the target is 100 million a second", bench_explicit},
    {"library", "the library's step against its solves; the target is 1.1", bench_library},
};

static bool is_chosen(const char *name, int argc, char **argv) {
    bool chosen = argc == 2;
    for (int k = 2; k < argc; k++)
        chosen |= strcmp(argv[k], name) == 0;
    return chosen;
}

int main(int argc, char **argv) {
    setenv("CMOCKA_TEST_ABORT", "1", 1); /* so that a failed run says why */
    setvbuf(stdout, NULL, _IOLBF, 0);
    int count = 0;
    for (int k = 0; k < COUNT(SECTIONS); k++)
        count += is_chosen(SECTIONS[k].name, argc, argv);
    if (argc < 2 || count < argc - 2) {
        fputs("The sections are:", stderr);
        for (int k = 0; k < COUNT(SECTIONS); k++)
            fprintf(stderr, " %s", SECTIONS[k].name);
        fputc('\n', stderr);
        return PDW_BAD_INPUT;
    }
    for (int k = 0; k < COUNT(SECTIONS); k++)
        if (is_chosen(SECTIONS[k].name, argc, argv)) {
            printf("\n%s: %s\n", SECTIONS[k].name, SECTIONS[k].title);
            SECTIONS[k].run(argv[1]);
        }
    return 0;
}
