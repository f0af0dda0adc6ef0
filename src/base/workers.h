/* Threads that share many short loops, on a machine that may have other work.
 *
 * A barrier makes every loop wait for every thread, even one that the system has put aside; and a thread that
 * sleeps at it wakes too late for a loop of some microseconds. Here a leader runs ordinary serial code, and
 * the others help with its loops whenever they have a core. It waits only for items that another has begun.
 */
#ifndef PDW_BASE_WORKERS_H
#define PDW_BASE_WORKERS_H

#include <stdbool.h>

typedef struct pdw_workers pdw_workers;

/* Calls `lead` on this thread. Its workers are NULL if there is one thread. All flush subnormals meanwhile.
 */
void pdw_workers_run(int threads, void (*lead)(pdw_workers *workers, void *context), void *context);

/* Does the items from 0 to count - 1, in runs from `first` to before `end`. A thread starts on the same share
 * of them each time, which keeps them in its cache, and does so from the top if `descends`. */
typedef struct {
    void (*run)(void *context, int first, int end);
    void *context;
    int count;
    bool descends;
} pdw_loop;

void pdw_workers_share(pdw_workers *workers, pdw_loop loop);

#endif
