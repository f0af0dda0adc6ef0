#include "base/workers.h"

#include "base/machine.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

enum { MOST_THREADS = 256, CACHE_LINE = 64 };

/* A wait longer than the first, and than half a loop, means that the awaited thread has lost its core. Naps
 * then grow up to the second. */
static const double SPIN_SECONDS = 100e-6, LONGEST_NAP = 1e-3;

/* An idle helper soon offers its core, which the system may have given to the leader too. */
static const double YIELD_SECONDS = 10e-6;

/* A thread that has a core sees a new loop within this time. */
static const double GRACE_SECONDS = 3e-6;

struct pdw_workers {
    _Alignas(CACHE_LINE) atomic_uint round; /* 2 (loops so far) + descends; or FINISHED */
    int threads;
    pdw_loop loop; /* read only by a thread that holds some of its items */
    _Alignas(CACHE_LINE) atomic_int done;
    _Atomic double longest; /* that the leader has worked on one loop */
    bool is_hindered;       /* another thread has held up a loop for long: the leader does the rest alone */
    struct {
        _Alignas(CACHE_LINE) _Atomic uint64_t left; /* first << 32 | end */
    } shares[MOST_THREADS];
};

static const unsigned FINISHED = 1;

/* One turn of a wait; *since is 0 before the first. */
static void wait_a_little(const pdw_workers *workers, double *since) {
    const double now = pdw_seconds(), waited = now - (*since ? *since : (*since = now));
    if (waited > SPIN_SECONDS && waited > workers->longest / 2)
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(waited / 4, LONGEST_NAP))}, NULL);
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

/* Does a third of what is left of a share until nothing is, and returns how many items that was. */
static int take_from(pdw_workers *workers, int share, bool from_top) {
    int count = 0;
    for (uint64_t left = workers->shares[share].left;;) {
        const int first = (int)(left >> 32), end = (int)(uint32_t)left, taken = (end - first + 2) / 3,
                  start = from_top ? end - taken : first;
        if (!taken)
            return count;
        const uint64_t rest = from_top ? left - taken : left + ((uint64_t)taken << 32);
        if (atomic_compare_exchange_weak(&workers->shares[share].left, &left, rest)) {
            workers->loop.run(workers->loop.context, start, start + taken);
            count += taken;
            left = rest;
        }
    }
}

/* The others' shares are taken from the end that their owners reach last. A thread that is
 * soon done first gives them time to begin, since the items are in their caches. */
static void help(pdw_workers *workers, int thread, bool descends) {
    const double start = pdw_seconds();
    workers->done += take_from(workers, thread, descends);
    while (pdw_seconds() - start < GRACE_SECONDS)
        ;
    int count = 0;
    for (int k = 1; k < workers->threads; k++)
        count += take_from(workers, (thread + k) % workers->threads, !descends);
    workers->done += count;
}

void pdw_workers_share(pdw_workers *workers, pdw_loop loop) {
    if (!workers || workers->is_hindered) {
        loop.run(loop.context, 0, loop.count);
        return;
    }
    const double start = pdw_seconds();
    workers->loop = loop;
    atomic_store_explicit(&workers->done, 0, memory_order_relaxed);
    for (uint64_t k = 0, count = loop.count, all = workers->threads; k < all; k++)
        atomic_store_explicit(&workers->shares[k].left, count * k / all << 32 | count * (k + 1) / all,
                              memory_order_release);
    workers->round = (workers->round | 1) + 1 + loop.descends;
    help(workers, 0, loop.descends);
    double since = 0;
    workers->longest = fmax(workers->longest, pdw_seconds() - start);
    while (workers->done < loop.count)
        wait_a_little(workers, &since);
    workers->is_hindered = since && pdw_seconds() - since > workers->longest + 4 * SPIN_SECONDS;
}

static void serve(pdw_workers *workers, int thread) {
    for (unsigned last = 0;;) {
        for (double since = 0; workers->round == last;) {
            wait_a_little(workers, &since);
            if (pdw_seconds() - since > YIELD_SECONDS)
                sched_yield();
        }
        if ((last = workers->round) == FINISHED)
            return;
        help(workers, thread, last & 1);
    }
}

void pdw_workers_run(int threads, void (*lead)(pdw_workers *workers, void *context), void *context) {
    if (threads == 1) {
        PDW_FLUSH_SUBNORMALS();
        lead(NULL, context);
        return;
    }
    pdw_workers workers = {.threads = threads < MOST_THREADS ? threads : MOST_THREADS};
#pragma omp parallel num_threads(workers.threads)
    {
        PDW_FLUSH_SUBNORMALS();
        if (omp_get_thread_num()) {
            serve(&workers, omp_get_thread_num());
        } else {
            lead(&workers, context);
            workers.round = FINISHED;
        }
    }
}
