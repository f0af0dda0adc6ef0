/* Ranks on MPI. Every exchange opens with a meeting, at which each rank says what it came for. A failed rank
 * comes to release or to conclude while the others come to work, so all see the difference at once, and none
 * is left waiting. An error within MPI itself aborts the job, as is its default. */
#include "base/pool.h"
#include "ranks/ranks.h"

#include <mpi.h>
#include <string.h>

/* MPI counts in int. */
static const size_t MOST_ITEMS = (size_t)1 << 27;

typedef enum { TO_WORK, TO_RELEASE, TO_CONCLUDE } purpose;

struct pdw_ranks {
    pdw_pool pool;
    MPI_Comm communicator;
    int index, count, per_machine;
    pdw_ranks *world, *group; /* the group is NULL until the world is split */
    MPI_Request *requests;    /* [2 count] */
    bool is_broken;           /* a meeting has failed */
    bool is_bystander;        /* of the world: this rank has been refused work for another's failure */
};

static void join(pdw_ranks *ranks, MPI_Comm communicator) {
    ranks->communicator = communicator;
    MPI_Comm_rank(communicator, &ranks->index);
    MPI_Comm_size(communicator, &ranks->count);
}

static int count_per_machine(void) {
    MPI_Comm machine;
    int count;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &count);
    MPI_Comm_free(&machine);
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return count;
}

/* A rank that cannot start exits without finalizing, at which the launcher ends the others. */
pdw_status pdw_ranks_start(pdw_ranks **world, pdw_error *error) {
    int provided;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return PDW_RAISE(PDW_FAILED, "MPI does not start");
    PDW_SCRATCH(pool);
    pdw_ranks *both; /* the world, and room for its group */
    PDW_NEW(&pool, both, 2);
    join(both, MPI_COMM_WORLD);
    PDW_NEW(&pool, both->requests, 2 * (size_t)both->count);
    both->per_machine = count_per_machine();
    both->world = both;
    both->pool = pool;
    pool = (pdw_pool){0};
    *world = both;
    return PDW_OK;
}

void pdw_ranks_stop(pdw_ranks **world) {
    if (!*world)
        return;
    MPI_Barrier((*world)->communicator);
    MPI_Finalize();
    pdw_pool_clear(&(*world)->pool);
    *world = NULL;
}

static void meet_in(pdw_ranks *ranks, purpose why) {
    int extremes[2] = {(int)why, -(int)why};
    if (ranks->is_broken)
        return;
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_INT, MPI_MAX, ranks->communicator);
    ranks->is_broken = extremes[0] != -extremes[1];
}

/* The world meets in its groups first, since that is where a failed rank waits. A broken group stays away
 * from the world until it concludes. */
static bool meet(pdw_ranks *ranks, purpose why) {
    pdw_ranks *world = ranks->world, *group = world->group;
    if (group && !world->is_broken)
        meet_in(group, why);
    const bool group_is_broken = group && group->is_broken;
    if (ranks == world && (!group_is_broken || why == TO_CONCLUDE))
        meet_in(world, why);
    const bool is_sound = !group_is_broken && !world->is_broken;
    world->is_bystander |= !is_sound && why == TO_WORK;
    return is_sound;
}

pdw_status pdw_ranks_conclude(pdw_ranks *world, pdw_status status, pdw_error *error) {
    if (!world)
        return status;
    const bool is_sound = meet(world, TO_CONCLUDE);
    int culprit = status != PDW_OK && !world->is_bystander ? world->index : world->count, agreed = status;
    MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, world->communicator);
    if (culprit == world->count)
        return is_sound ? PDW_OK : PDW_RAISE(PDW_FAILED, "the ranks have fallen out of step");
    MPI_Bcast(&agreed, 1, MPI_INT, culprit, world->communicator);
    MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, culprit, world->communicator);
    if (agreed == PDW_FAILED && culprit > 0)
        pdw_error_prefix(error, "rank %d: ", culprit);
    return (pdw_status)agreed;
}

pdw_ranks *pdw_ranks_split(pdw_ranks *world, int groups) {
    if (world && world->group)
        return world->group;
    if (!world || groups == 1 || !meet(world, TO_WORK))
        return world;
    MPI_Comm communicator;
    MPI_Comm_split(world->communicator, world->index / (world->count / groups), 0, &communicator);
    pdw_ranks *group = world + 1;
    *group = (pdw_ranks){.per_machine = world->per_machine, .world = world, .requests = world->requests};
    join(group, communicator);
    return world->group = group;
}

int pdw_ranks_index(const pdw_ranks *ranks) {
    return ranks ? ranks->index : 0;
}

int pdw_ranks_count(const pdw_ranks *ranks) {
    return ranks ? ranks->count : 1;
}

int pdw_ranks_per_machine(const pdw_ranks *ranks) {
    return ranks ? ranks->per_machine : 1;
}

int pdw_ranks_handle(const pdw_ranks *ranks) {
    return MPI_Comm_c2f(ranks ? ranks->communicator : MPI_COMM_SELF);
}

pdw_status pdw_ranks_agree(pdw_ranks *ranks, pdw_error *error) {
    return !ranks || meet(ranks, TO_WORK) ? PDW_OK : PDW_RAISE(PDW_FAILED, "another rank has failed");
}

bool pdw_ranks_agree_to_release(pdw_ranks *ranks) {
    return !ranks || meet(ranks, TO_RELEASE);
}

/* How many of `count` items go into the message that starts at `first`. */
static int portion(size_t first, size_t count) {
    return (int)(count <= first ? 0 : count - first < MOST_ITEMS ? count - first : MOST_ITEMS);
}

/* Reduced on one rank and copied, so that all get the same bits. */
void pdw_ranks_reduce(pdw_ranks *ranks, pdw_ranks_operation operation, size_t count, double *values) {
    if (!ranks || !meet(ranks, TO_WORK))
        return;
    MPI_Op op = operation == PDW_RANKS_SUM ? MPI_SUM : operation == PDW_RANKS_MAX ? MPI_MAX : MPI_MIN;
    for (size_t first = 0; first < count; first += MOST_ITEMS) {
        MPI_Reduce(ranks->index ? values + first : MPI_IN_PLACE, ranks->index ? NULL : values + first,
                   portion(first, count), MPI_DOUBLE, op, 0, ranks->communicator);
        MPI_Bcast(values + first, portion(first, count), MPI_DOUBLE, 0, ranks->communicator);
    }
}

pdw_status pdw_ranks_broadcast(pdw_ranks *ranks, size_t size, void *bytes, pdw_error *error) {
    PDW_TRY(pdw_ranks_agree(ranks, error));
    for (size_t first = 0; ranks && first < size; first += MOST_ITEMS)
        MPI_Bcast((char *)bytes + first, portion(first, size), MPI_BYTE, 0, ranks->communicator);
    return PDW_OK;
}

/* Posts the portion of each parcel that starts at the byte `first`, and returns the number of requests. */
static int post(const pdw_ranks *ranks, size_t size, const pdw_parcels *out, const pdw_parcels *in,
                size_t first) {
    int posted = 0;
    for (int rank = 0; rank < ranks->count; rank++) {
        const int coming = portion(first, (in->starts[rank + 1] - in->starts[rank]) * size),
                  going = portion(first, (out->starts[rank + 1] - out->starts[rank]) * size);
        if (coming)
            MPI_Irecv((char *)in->items + in->starts[rank] * size + first, coming, MPI_BYTE, rank, 0,
                      ranks->communicator, &ranks->requests[posted++]);
        if (going)
            MPI_Isend((char *)out->items + out->starts[rank] * size + first, going, MPI_BYTE, rank, 0,
                      ranks->communicator, &ranks->requests[posted++]);
    }
    return posted;
}

pdw_status pdw_ranks_swap(pdw_ranks *ranks, size_t size, const pdw_parcels *out, const pdw_parcels *in,
                          pdw_error *error) {
    if (!ranks) {
        if (out->starts[1])
            memcpy(in->items, out->items, out->starts[1] * size);
        return PDW_OK;
    }
    PDW_TRY(pdw_ranks_agree(ranks, error));
    for (size_t first = 0;; first += MOST_ITEMS) {
        const int posted = post(ranks, size, out, in, first);
        if (!posted)
            return PDW_OK;
        MPI_Waitall(posted, ranks->requests, MPI_STATUSES_IGNORE);
    }
}
