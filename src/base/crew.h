/* Threads that share many short loops, on a machine that may have other work.
 *
 * A barrier makes every loop wait for every thread, even one that the system has put aside; and a thread that
 * sleeps at it wakes too late for a loop of some microseconds. Here a leader runs ordinary serial code, and
 * the others help with its loops whenever they have a core. It waits only for items that another has begun.
 */
#ifndef PDW_BASE_CREW_H
#define PDW_BASE_CREW_H

#include <stdbool.h>

typedef struct pdw_crew pdw_crew;

/* Calls `lead` on this thread. Its crew is NULL if there is one thread. All flush subnormals meanwhile. */
void pdw_crew_gather(int threads, void (*lead)(pdw_crew *crew, void *context), void *context);

/* Does the items from 0 to count - 1, in runs from `first` to before `end`. A thread starts on the same share
 * of them each time, which keeps them in its cache, and does so from the top if `descends`. */
typedef struct {
    void (*run)(void *context, int first, int end);
    void *context;
    int count;
    bool descends;
} pdw_loop;

void pdw_crew_share(pdw_crew *crew, pdw_loop loop);

#endif
