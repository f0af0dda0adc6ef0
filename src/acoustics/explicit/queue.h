/* Leapfrog's steps that nobody has yet looked at. One shot then takes many while its state is in the cache,
 * and the threads are gathered once for them all. */
#ifndef PDW_ACOUSTICS_EXPLICIT_QUEUE_H
#define PDW_ACOUSTICS_EXPLICIT_QUEUE_H

#include "acoustics/explicit/drive.h"
#include "acoustics/explicit/reach.h"
#include "acoustics/readout.h"

enum { PDW_QUEUED_ADDITIONS = 64 };

/* Adds a state to a sum, as leapfrog.h describes, after that many of the queue's steps. */
typedef struct {
    int steps;
    double weights[2];
    void *sum;
} pdw_addition;

typedef struct {
    /* The caller sets these; the rest is made from them. */
    const pdw_packing *packing;
    const pdw_explicit_drive *drive;
    const pdw_readout *readout;
    void *states;    /* [shot][packed state] */
    bool reads_each; /* step's probes; a structured mesh always does */

    pdw_reach *reaches;         /* [shot] */
    void **forces;              /* [shot], as the packing's */
    pdw_scatter *fixed, probes; /* on a structured mesh: each shot's values, and the survey's readings */
    long first_step;
    int count, capacity;
    double *amplitudes, *readings; /* [step][signal], [step][shot][probe] */
    int addition_count;
    pdw_addition additions[PDW_QUEUED_ADDITIONS];
} pdw_queue;

/* `share` and is_awake[shot][block] are as in reach.h. */
pdw_status pdw_queue_init(pdw_pool *pool, double share, unsigned char *is_awake, pdw_queue *queue,
                          pdw_error *error);

/* Adds a step with the drive's present amplitudes. There must be room. */
void pdw_queue_push(pdw_queue *queue, long step);

/* Does all that is queued, and returns how many steps' readings that leaves. Collective. */
int pdw_queue_run(pdw_queue *queue);

/* Must follow a change of the states from outside. */
void pdw_queue_settle(pdw_queue *queue);

/* The items of one shot's sum: its fields, without the layers' X. */
static inline size_t pdw_queue_sum_size(const pdw_queue *queue) {
    return (PDW_FIELD_Z + queue->packing->space->relaxation.count) * queue->packing->batching.field_size;
}

#endif
