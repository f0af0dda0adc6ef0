#include "acoustics/explicit/queue.h"

#include "acoustics/explicit/items.h"
#include "acoustics/explicit/structured/structure.h"

#include <math.h>
#include <string.h>

/* A queue has at most this length, this many numbers, and about a second's node updates. */
static const double LONGEST_QUEUE = 128, QUEUED_NUMBERS = 2e5, QUEUED_UPDATES = 2e9;

pdw_status pdw_queue_init(pdw_pool *pool, double share, unsigned char *is_awake, pdw_queue *queue,
                          pdw_error *error) {
    const pdw_packing *packing = queue->packing;
    const pdw_survey *survey = queue->drive->survey;
    const size_t shots = survey->shot_count, signals = survey->signal_count,
                 readings = shots * survey->probe_count;
    queue->capacity = (int)ceil(fmin(fmin(LONGEST_QUEUE, QUEUED_NUMBERS / (double)(1 + signals + readings)),
                                     QUEUED_UPDATES / (double)(shots * packing->batching.field_size)));
    PDW_NEW(pool, queue->amplitudes, queue->capacity * signals);
    PDW_NEW(pool, queue->readings, queue->capacity * readings);
    PDW_NEW(pool, queue->reaches, shots);
    PDW_NEW(pool, queue->forces, shots);
    for (size_t shot = 0; shot < shots; shot++) {
        if (!(queue->forces[shot] = pdw_packing_alloc(pool, packing, packing->force_count)))
            return PDW_NO_MEMORY();
        PDW_TRY(pdw_reach_init(pool, packing, survey, (int)shot, queue->drive->dt, share,
                               is_awake + shot * packing->block_count, &queue->reaches[shot], error));
    }
    if (!packing->structure)
        return PDW_OK;
    PDW_NEW(pool, queue->fixed, shots);
    for (size_t shot = 0; shot < shots; shot++)
        PDW_TRY(pdw_scatter_init(pool, packing, &queue->drive->values[shot], &queue->fixed[shot], error));
    return pdw_scatter_init(pool, packing, &survey->readings, &queue->probes, error);
}

void pdw_queue_push(pdw_queue *queue, long step) {
    const size_t signals = queue->drive->survey->signal_count;
    queue->first_step = step - queue->count;
    memcpy(queue->amplitudes + queue->count++ * signals, queue->drive->amplitudes, signals * sizeof(double));
}

/* Batches that have gone back to sleep must exert none. */
static void clear_forces(const pdw_queue *queue, int shot) {
    memset(queue->forces[shot], 0,
           queue->packing->force_count * (PDW_BATCH_BYTES / queue->packing->batching.lanes));
}

void pdw_queue_settle(pdw_queue *queue) {
    for (int shot = 0; shot < queue->drive->survey->shot_count; shot++) {
        pdw_reach_list(&queue->reaches[shot]);
        clear_forces(queue, shot);
    }
}

static void *state_of(const pdw_queue *queue, int shot) {
    return pdw_batching_at(&queue->packing->batching, queue->states,
                           shot * queue->packing->batching.state_size);
}

/* The sweep leaves U alone at a fixed node; this sets it, and adds what its change does to P and Z. */
static void leap_fixed_node(const pdw_queue *queue, size_t place, double value, void *state) {
    const pdw_packing *packing = queue->packing;
    const pdw_batching *batching = &packing->batching;
    const size_t length = batching->field_size;
    const double change = value - pdw_batching_get(batching, state, place + length);
    pdw_add_to_item(batching, state, place, queue->drive->dt * change);
    pdw_batching_set(batching, state, place + length, value);
    for (int l = 0; l < packing->space->relaxation.count; l++)
        pdw_add_to_item(batching, state, place + (PDW_FIELD_Z + l) * length,
                        packing->lag * packing->shrink[l] * change);
}

/* One shot's part of the queue, from its step `first` on. */
typedef struct {
    const pdw_queue *queue;
    int shot, first;
} leg;

/* The additions that are due after some steps of a leg. */
typedef struct {
    const leg *leg;
    const pdw_addition *first, *end;
} summation;

static summation due_after(const leg *l, int steps) {
    const pdw_addition *first = l->queue->additions, *last = first + l->queue->addition_count;
    while (first < last && first->steps < l->first + steps)
        first++;
    const pdw_addition *end = first;
    while (end < last && end->steps == l->first + steps)
        end++;
    return (summation){l, first, end};
}

static void add_block(const summation *s, int index) {
    const pdw_queue *queue = s->leg->queue;
    const pdw_batching *batching = &queue->packing->batching;
    const pdw_block *block = &queue->packing->blocks[index];
    const size_t size = pdw_queue_sum_size(queue);
    for (const pdw_addition *a = s->first; a < s->end; a++)
        for (size_t at = block->first; at < size; at += batching->field_size)
            pdw_add_scaled(batching, block->count, a->weights[at < batching->field_size],
                           pdw_batching_at(batching, state_of(queue, s->leg->shot), at),
                           pdw_batching_at(batching, a->sum, s->leg->shot * size + at));
}

static void add_blocks(void *context, int first, int end) {
    const summation *s = context;
    for (int k = first; k < end; k++)
        add_block(s, s->leg->queue->reaches[s->leg->shot].awake.blocks[k]);
}

static void add_to_sums(pdw_workers *workers, const leg *l, int steps) {
    summation s = due_after(l, steps);
    if (s.first < s.end)
        pdw_workers_share(workers, (pdw_loop){add_blocks, &s, l->queue->reaches[l->shot].awake.count});
}

static pdw_sweep sweep_of(const leg *l, int step) {
    const pdw_queue *queue = l->queue;
    void *state = state_of(queue, l->shot);
    return (pdw_sweep){PDW_SWEEP_LEAP,
                       queue->drive->dt,
                       state,
                       state,
                       .loads = &queue->drive->loads[l->shot],
                       queue->amplitudes + (size_t)(l->first + step) * queue->drive->survey->signal_count,
                       queue->forces[l->shot],
                       &queue->reaches[l->shot].awake};
}

static double *readings_of(const leg *l, int step) {
    const pdw_survey *survey = l->queue->drive->survey;
    return l->queue->readings +
           ((size_t)(l->first + step) * survey->shot_count + l->shot) * survey->probe_count;
}

static void leap_all(pdw_workers *workers, const leg *l, int step) {
    const pdw_queue *queue = l->queue;
    const pdw_sweep sweep = sweep_of(l, step);
    const pdw_entries *values = &queue->drive->values[l->shot];
    pdw_sweep_lead(workers, queue->packing, sweep);
    for (int k = 0; queue->reaches[l->shot].last && k < sweep.only->count; k++)
        pdw_reach_fade(&queue->reaches[l->shot], sweep.only->blocks[k], queue->first_step + l->first + step,
                       sweep.out);
    for (const pdw_entry *e = values->items; e < values->items + values->count; e++)
        leap_fixed_node(queue, e->node, sweep.amplitudes[e->row], sweep.out);
    if (queue->reads_each)
        pdw_readout_state(queue->readout, sweep.out, readings_of(l, step));
}

/* A structured mesh's rows are at different steps, so each batch is read as soon as it is done. */
static void leap_row(void *context, int step, int first, int end) {
    const leg *l = context;
    const pdw_queue *queue = l->queue;
    const pdw_packing *packing = queue->packing;
    const pdw_batching *batching = &packing->batching;
    const pdw_sweep sweep = sweep_of(l, step);
    const pdw_scatter *fixed = &queue->fixed[l->shot], *probes = &queue->probes;
    double *readings = readings_of(l, step);
    const summation sums = due_after(l, step + 1);
    for (int batch = first; batch < end; batch++) {
        if (!queue->reaches[l->shot].is_awake[batch])
            continue;
        const size_t start = packing->blocks[batch].first;
        if (batch < packing->structure->free_count || fixed->first[batch] < fixed->first[batch + 1])
            packing->structure->kernels->leap(packing, &sweep, batch);
        pdw_reach_fade(&queue->reaches[l->shot], batch, queue->first_step + l->first + step, sweep.out);
        for (size_t k = fixed->first[batch]; k < fixed->first[batch + 1]; k++)
            leap_fixed_node(queue, start + fixed->entries[k].node, sweep.amplitudes[fixed->entries[k].row],
                            sweep.out);
        add_block(&sums, batch);
        for (const pdw_entry *e = probes->entries + probes->first[batch],
                             *last = probes->entries + probes->first[batch + 1];
             e < last;) {
            const int row = e->row;
            const size_t offset =
                start + (queue->drive->survey->probes[row].kind == PDW_PROBE_U) * batching->field_size;
            double sum = 0;
            for (; e < last && e->row == row; e++)
                sum += e->weight * pdw_batching_get(batching, sweep.out, offset + e->node);
            readings[row] += sum;
        }
    }
}

static void leap_shot(pdw_workers *workers, const pdw_queue *queue, int shot) {
    pdw_reach *reach = &queue->reaches[shot];
    leg l = {queue, shot};
    add_to_sums(workers, &l, 0);
    while (l.first < queue->count) {
        const long safe = pdw_reach_widen(reach, queue->first_step + l.first, state_of(queue, shot));
        if (reach->last && !queue->packing->structure)
            clear_forces(queue, shot);
        const int left = queue->count - l.first, steps = safe < left ? (int)safe : left;
        if (queue->packing->structure)
            pdw_structure_lead(workers, queue->packing,
                               (pdw_structure_march){leap_row, &l, steps, reach->is_awake});
        for (int step = 0; !queue->packing->structure && step < steps; step++) {
            leap_all(workers, &l, step);
            add_to_sums(workers, &l, step + 1);
        }
        l.first += steps;
    }
}

static void leap_shots(void *queue, int first, int end) {
    for (int shot = first; shot < end; shot++)
        leap_shot(NULL, queue, shot);
}

/* Threads take whole shots if there are enough to keep them all busy. */
static void lead(pdw_workers *workers, void *context) {
    const pdw_queue *queue = context;
    const int shots = queue->drive->survey->shot_count;
    if (shots >= 4 * pdw_sweep_threads(queue->packing) && !queue->packing->space->part)
        pdw_workers_share(workers, (pdw_loop){leap_shots, context, shots});
    else
        for (int shot = 0; shot < shots; shot++)
            leap_shot(workers, queue, shot);
}

int pdw_queue_run(pdw_queue *queue) {
    const pdw_survey *survey = queue->drive->survey;
    const int count = queue->count;
    memset(queue->readings, 0, sizeof(double) * count * survey->shot_count * survey->probe_count);
    if (count || queue->addition_count)
        pdw_workers_run(pdw_sweep_threads(queue->packing), lead, queue);
    queue->count = queue->addition_count = 0;
    return count;
}
