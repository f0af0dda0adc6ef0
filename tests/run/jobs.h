/* Driving a job inside a test program, so that a fault can strike at a chosen moment; and comparing folders.
 */
#ifndef TESTS_RUN_JOBS_H
#define TESTS_RUN_JOBS_H

#include "api/job.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <unistd.h>

/* What `padewave run` does. `stop` is a step before which to give up, or -1. */
static inline pdw_status run_job(const char *deck, const char *folder, bool resume, long stop,
                                 pdw_error *error) {
    const pdw_job_options options = {.deck = deck, .command = "run", .folder = folder, .resume = resume};
    PDW_SCOPED(pdw_job_destroy) pdw_job *job = NULL;
    PDW_TRY(pdw_job_open(&options, &job, error));
    PDW_TRY(pdw_job_start(job, error));
    while (!pdw_solution_is_done(job->solution)) {
        if (job->solution->step == stop)
            return PDW_OK;
        PDW_TRY(pdw_job_step(job, 0, error));
    }
    return pdw_job_finish(job, error);
}

/* Runs a deck quietly into the scratch folder `name`, and returns that; the run must succeed. */
static inline const char *run_into(const char *name, const char *deck, const char *arguments) {
    const outcome run = try_deck("run", name, deck, text("--quiet %s", arguments));
    require(run.status == 0, "%s %s: status %d: %s", name, arguments, run.status, run.err);
    return scratch_path(name);
}

static inline bool has_file(const char *folder, const char *name) {
    return access(text("%s/%s", folder, name), F_OK) == 0;
}

/* Both have the same files with the same bytes, but for the summary, which holds times, and the checkpoint.
 */
static inline void assert_same_results(const char *folder, const char *reference) {
    const outcome diff =
        shell("diff -rq -x .padewave -x summary.json -x checkpoint.h5 '%s' '%s'", folder, reference);
    require(diff.status == 0 && has_file(folder, "summary.json"), "%s is not the same: %s%s", folder,
            diff.out, diff.err);
}

static inline void assert_ends_with(outcome run, int status, const char *words) {
    require(run.status == status && strstr(run.err, words), "expected status %d and '%s', not %d and: %s",
            status, words, run.status, run.err);
}

#endif
