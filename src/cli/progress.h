/* Progress on stderr: a bar with the time remaining on a terminal, a line now and then otherwise. */
#ifndef PDW_CLI_PROGRESS_H
#define PDW_CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
    bool silent, on_terminal, bar_is_shown;
    long first, last;
    double started_at, shown_at;
    int tenths_shown;
} pdw_progress;

/* For the steps from `first` to `last`. */
pdw_progress pdw_progress_begin(long first, long last, bool silent);
void pdw_progress_show(pdw_progress *progress, long step);

/* A pdw_progress_function, whose context is a pdw_progress. */
bool pdw_progress_hear(void *context, long step, long steps);

/* Takes the bar off the screen. */
void pdw_progress_end(pdw_progress *progress);

#endif
