#include "cli/progress.h"

#include "base/machine.h"
#include "cli/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 24 };

pdw_progress pdw_progress_begin(long first, long last, bool silent) {
    const char *terminal = getenv("TERM");
    return (pdw_progress){.silent = silent,
                          .on_terminal =
                              isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0),
                          .first = first,
                          .last = last,
                          .started_at = pdw_seconds(),
                          .shown_at = pdw_seconds()};
}

void pdw_progress_show(pdw_progress *progress, long step) {
    if (progress->silent)
        return;
    const double now = pdw_seconds(), done = (double)step / (double)progress->last,
                 waited = now - progress->shown_at;
    const int tenths = (int)(10 * done);
    const bool line_is_due = step == progress->last || waited >= (tenths > progress->tenths_shown ? 1 : 60);
    if (progress->on_terminal ? progress->bar_is_shown && waited < 0.1 : !line_is_due)
        return;
    progress->shown_at = now;
    progress->tenths_shown = tenths;
    const double left =
        (now - progress->started_at) * (double)(progress->last - step) / (double)(step - progress->first);
    if (progress->on_terminal) {
        char bar[BAR_WIDTH + 1] = {0};
        memset(bar, '-', BAR_WIDTH);
        memset(bar, '#', (size_t)(done * BAR_WIDTH));
        fprintf(stderr, "\r[%s] ", bar);
        progress->bar_is_shown = true;
    }
    fprintf(stderr, "%3.0f%%  step %ld of %ld, %s left%s", 100 * done, step, progress->last,
            pdw_amount_seconds(left).text, progress->on_terminal ? "\033[K" : "\n");
}

bool pdw_progress_hear(void *context, long step, long steps) {
    pdw_progress *progress = context;
    progress->last = steps;
    if (step > 0)
        pdw_progress_show(progress, step);
    return true;
}

void pdw_progress_end(pdw_progress *progress) {
    if (progress->bar_is_shown)
        fputs("\r\033[K", stderr);
    progress->bar_is_shown = false;
}
