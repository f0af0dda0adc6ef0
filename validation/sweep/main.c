/* Solves random decks whose exact traces are known, and counts those that meet their tolerance. */
#include "tests/support/check.h"
#include "validation/sweep/scene.h"

#include <stdio.h>

static const char USAGE[] =
    "usage: sweep FIRST[-LAST] [KIND] [FLAGS]   solves these seeds with $PADEWAVE run FLAGS, and judges "
    "them\n"
    "       sweep exact FIRST[-LAST] [KIND]     checks their exact traces against a second contour\n"
    "       sweep deck SEED                     prints the deck\n"
    "kinds: free walls line strata lossy disc plane\n";
static const char *const KINDS[KIND_COUNT] = {"free", "walls", "line", "strata", "lossy", "disc", "plane"};
static const double LEAST_SHARE = 0.95, LEAST_MEDIAN = 1.0 / 30, EXACT_WITHIN = 1e-9;
enum { MOST_CPU_SECONDS = 60 };

typedef struct {
    int count, met, warned, silent, failed;
    double seconds;
    double *ratios; /* [count - failed]: error over tolerance */
} totals;

static int trace_count(const scene *s, const receiver *r) {
    return r->has_velocity ? 1 + s->dimension : 1;
}

/* The worst trace's, and which column that is. */
static double worst_error(const scene *s, table traces, int *worst_column) {
    double worst = 0;
    int column = 1;
    for (const receiver *r = s->receivers; r < s->receivers + s->receiver_count; r++)
        for (int kind = 0; kind < trace_count(s, r); kind++, column++) {
            const double error = column_error(traces, column, scene_trace(s, &r->exact, kind, traces));
            *worst_column = error > worst ? column : *worst_column;
            worst = fmax(worst, error);
        }
    return worst;
}

/* Without the deck's path; NULL if there is none. */
static const char *first_warning(const char *folder) {
    const char *warning = strchr(summary_warnings(folder), '"'), *path = scratch_path("");
    if (!warning++)
        return NULL;
    warning += strncmp(warning, path, strlen(path)) == 0 ? strlen(path) : 0;
    return text("%.*s", (int)strcspn(warning, "\""), warning);
}

static void solve(int seed, const char *flags, totals *sum) {
    const scene s = scene_draw(seed);
    const char *folder = scratch_path("deck.out");
    const outcome run =
        shell("ulimit -t %d; ${PADEWAVE:-build/padewave} run '%s' -o '%s' --threads 1 --quiet " LEAN " %s",
              MOST_CPU_SECONDS, write_text("deck.yaml", scene_deck(&s)), folder, flags);
    printf("%5d %-6s %9.0e ", seed, KINDS[s.kind], s.tolerance);
    if (run.status) {
        printf("FAILED with status %d: %.*s\n", run.status, (int)strcspn(run.err, "\n"), run.err);
        sum->count++;
        sum->failed++;
        return;
    }
    int column = 0;
    const double ratio = worst_error(&s, read_table(folder, "traces.csv"), &column) / s.tolerance,
                 seconds = summary_number(folder, "total");
    const char *warning = first_warning(folder);
    printf(
        "%9.3g %6d %8.0f %7.2f  %s%.150s\n", ratio, column, summary_number(folder, "unknowns"), seconds,
        strstr(read_file(text("%s/summary.json", folder), NULL), "measured_error")
            ? text("(measured %.2f of it) ", summary_number(folder, "measured_error") / (ratio * s.tolerance))
            : "",
        warning     ? warning
        : ratio > 1 ? "SILENT"
                    : "");
    sum->ratios[sum->count++ - sum->failed] = ratio;
    sum->seconds += seconds;
    ++*(warning ? &sum->warned : ratio > 1 ? &sum->silent : &sum->met);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool judge(totals *sum) {
    const int solved = sum->count - sum->failed;
    qsort(sum->ratios, solved, sizeof *sum->ratios, ascending);
    const double median = sum->ratios[solved / 2];
    const bool passes = !sum->silent && sum->met >= LEAST_SHARE * sum->count && median > LEAST_MEDIAN;
    printf("%d decks: %d met the tolerance with no warning (%.1f%%), %d warned, %d missed in silence, %d "
           "failed\n"
           "error over tolerance: median %.3g, worst %.3g; %.2f s a deck\n%s\n",
           sum->count, sum->met, 100.0 * sum->met / sum->count, sum->warned, sum->silent, sum->failed, median,
           sum->ratios[solved ? solved - 1 : 0], sum->seconds / fmax(solved, 1),
           passes ? "passed"
                  : "FAILED: none may miss in silence, 95% must meet it unwarned, and the median must be "
                    "above 1/30");
    return passes;
}

/* A later end changes the line in the Laplace domain, its frequencies, the wavenumbers and the images. */
static bool exact_traces_agree(int seed) {
    const scene s = scene_draw(seed);
    table times = scene_times(&s);
    double worst = 0;
    for (const receiver *r = s.receivers; r < s.receivers + s.receiver_count; r++) {
        const exact_signal other = scene_signal(&s, r->at, 1.7 * s.end);
        for (int kind = 0; kind < trace_count(&s, r); kind++) {
            const table first = {times.rows, 1, "", scene_trace(&s, &r->exact, kind, times)};
            worst = fmax(worst, column_error(first, 0, scene_trace(&s, &other, kind, times)));
        }
    }
    printf("%5d %-6s %9.2e%s\n", seed, KINDS[s.kind], worst, worst < EXACT_WITHIN ? "" : "  FAILED");
    return worst < EXACT_WITHIN;
}

static bool read_seeds(const char *word, long *first, long *last) {
    char *end;
    *first = *last = strtol(word, &end, 10);
    if (end != word && *end == '-')
        *last = strtol(end + 1, &end, 10);
    return end != word && !*end && 0 <= *first && *first <= *last && *last < 100000000;
}

int main(int count, char **words) {
    const bool prints = count > 1 && strcmp(words[1], "deck") == 0,
               checks = count > 1 && strcmp(words[1], "exact") == 0;
    int next = 1 + (prints || checks), kind = -1;
    long first, last;
    const bool has_seeds = next < count && read_seeds(words[next++], &first, &last);
    for (int k = 0; k < KIND_COUNT && kind < 0 && next < count; k++)
        if (strcmp(words[next], KINDS[k]) == 0) {
            kind = k;
            next++;
        }
    if (!has_seeds || (next < count && words[next][0] != '-')) {
        fputs(USAGE, stderr);
        return 2;
    }
    if (prints) {
        const scene s = scene_draw((int)first);
        fputs(scene_deck(&s), stdout);
        return 0;
    }
    const char *flags = "";
    while (next < count)
        flags = text("%s '%s'", flags, words[next++]);
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts(checks ? " seed kind   difference"
                : " seed kind   tolerance error/tol column    nodes seconds  first warning");
    totals sum = {.ratios = keep_numbers(last - first + 1)};
    bool agree = true;
    for (int seed = (int)first; seed <= last; seed++)
        if (kind >= 0 && seed % KIND_COUNT != kind)
            continue;
        else if (checks)
            agree &= exact_traces_agree(seed);
        else
            solve(seed, flags, &sum);
    return !(checks ? agree : judge(&sum));
}
