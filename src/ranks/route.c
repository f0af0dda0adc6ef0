/* Each rank is the broker of one range of numbers: it hears who has and who wants each, and tells the first
 * of the second. */
#include "ranks/route.h"

#include <string.h>

/* A row of some rank, on its way to the rank `to`. `key` is its number, or the row that it is to come from.
 */
typedef struct {
    int to, key, rank, row;
} note;

/* Sorts the notes by destination into `out`, keeping their order otherwise, and sends them. */
static pdw_status deliver(pdw_ranks *ranks, pdw_pool *pool, size_t count, const note *notes, pdw_parcels *out,
                          pdw_parcels *in, pdw_error *error) {
    note *sorted;
    PDW_NEW(pool, sorted, count);
    PDW_NEW(pool, out->starts, pdw_ranks_count(ranks) + 2);
    for (size_t k = 0; k < count; k++)
        out->starts[notes[k].to + 2]++;
    for (int rank = 0; rank < pdw_ranks_count(ranks); rank++)
        out->starts[rank + 2] += out->starts[rank + 1];
    for (size_t k = 0; k < count; k++)
        sorted[out->starts[notes[k].to + 1]++] = notes[k];
    out->items = sorted;
    return pdw_post_send(ranks, pool, sizeof(note), out, in, error);
}

static pdw_status tell_brokers(pdw_ranks *ranks, pdw_pool *pool, int range, pdw_rows rows, pdw_parcels *heard,
                               pdw_error *error) {
    note *notes;
    size_t count = 0;
    PDW_NEW(pool, notes, rows.count);
    for (int row = 0; row < rows.count; row++)
        if (rows.numbers[row] >= 0)
            notes[count++] =
                (note){rows.numbers[row] / range, rows.numbers[row], pdw_ranks_index(ranks), row};
    return deliver(ranks, pool, count, notes, &(pdw_parcels){0}, heard, error);
}

/* Gives each rank an order for every wish that it can meet. */
static pdw_status broker(pdw_ranks *ranks, pdw_pool *pool, int total, pdw_rows have, pdw_rows want,
                         pdw_parcels *orders, pdw_error *error) {
    const int range = total / pdw_ranks_count(ranks) + 1;
    pdw_parcels offers, wishes;
    note *offer_of;
    PDW_TRY(tell_brokers(ranks, pool, range, have, &offers, error));
    PDW_TRY(tell_brokers(ranks, pool, range, want, &wishes, error));
    PDW_NEW(pool, offer_of, range);
    const note *offer = offers.items;
    for (size_t k = 0; k < pdw_parcels_count(ranks, &offers); k++)
        offer_of[offer[k].key % range] = offer[k];
    note *wish = wishes.items;
    for (size_t k = 0; k < pdw_parcels_count(ranks, &wishes); k++) {
        offer = &offer_of[wish[k].key % range];
        wish[k].to = offer->rank;
        wish[k].key = offer->row;
    }
    return deliver(ranks, pool, pdw_parcels_count(ranks, &wishes), wish, &(pdw_parcels){0}, orders, error);
}

/* One end of the route: that of the notes' keys, or of their rows. */
static pdw_status keep_end(pdw_pool *pool, const pdw_route *route, const pdw_parcels *notes, bool by_key,
                           pdw_parcels *end, int **rows, pdw_error *error) {
    const size_t count = pdw_parcels_count(route->ranks, notes), starts = pdw_ranks_count(route->ranks) + 1;
    const note *items = notes->items;
    double *buffer;
    PDW_NEW(pool, buffer, count * route->width);
    PDW_NEW(pool, end->starts, starts);
    PDW_NEW(pool, *rows, count);
    end->items = buffer;
    memcpy(end->starts, notes->starts, starts * sizeof *end->starts);
    for (size_t k = 0; k < count; k++)
        (*rows)[k] = by_key ? items[k].key : items[k].row;
    return PDW_OK;
}

pdw_status pdw_route_init(pdw_ranks *ranks, pdw_pool *pool, int total, pdw_rows have, pdw_rows want,
                          int width, pdw_route *route, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_parcels orders, sent, confirmed;
    PDW_TRY(broker(ranks, &scratch, total, have, want, &orders, error));
    note *order = orders.items;
    for (size_t k = 0; k < pdw_parcels_count(ranks, &orders); k++)
        order[k].to = order[k].rank;
    PDW_TRY(deliver(ranks, &scratch, pdw_parcels_count(ranks, &orders), order, &sent, &confirmed, error));
    *route = (pdw_route){.ranks = ranks, .width = width};
    PDW_TRY(keep_end(pool, route, &sent, true, &route->given, &route->given_rows, error));
    return keep_end(pool, route, &confirmed, false, &route->got, &route->got_rows, error);
}

static void pack(const pdw_route *route, const double *values, const int *rows, const pdw_parcels *end) {
    const size_t width = route->width, count = pdw_parcels_count(route->ranks, end);
    double *packed = end->items;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < width; i++)
            packed[k * width + i] = values[rows[k] * width + i];
}

static void unpack(const pdw_route *route, const pdw_parcels *end, const int *rows, bool add,
                   double *values) {
    const size_t width = route->width, count = pdw_parcels_count(route->ranks, end);
    const double *packed = end->items;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < width; i++)
            values[rows[k] * width + i] = packed[k * width + i] + (add ? values[rows[k] * width + i] : 0);
}

pdw_status pdw_route_copy(const pdw_route *route, const double *had, double *wanted, pdw_error *error) {
    pack(route, had, route->given_rows, &route->given);
    PDW_TRY(pdw_ranks_swap(route->ranks, route->width * sizeof *had, &route->given, &route->got, error));
    unpack(route, &route->got, route->got_rows, false, wanted);
    return PDW_OK;
}

pdw_status pdw_route_add_back(const pdw_route *route, const double *wanted, double *had, pdw_error *error) {
    pack(route, wanted, route->got_rows, &route->got);
    PDW_TRY(pdw_ranks_swap(route->ranks, route->width * sizeof *had, &route->got, &route->given, error));
    unpack(route, &route->given, route->given_rows, true, had);
    return PDW_OK;
}

unsigned char pdw_sharing_height(const pdw_ranks *ranks, int lowest, int highest) {
    if (lowest == highest)
        return 0;
    int first = 0, count = pdw_ranks_count(ranks);
    for (unsigned char height = PDW_SHARING_HEIGHTS - 1;; height--) {
        const int half = count / 2;
        if (highest < first + half) {
            count = half;
        } else if (lowest >= first + half) {
            first += half;
            count -= half;
        } else {
            return height;
        }
    }
}

pdw_status pdw_sharing_copy(const pdw_sharing *sharing, double *values, pdw_error *error) {
    return sharing ? pdw_route_copy(&sharing->route, values, values, error) : PDW_OK;
}

pdw_status pdw_sharing_sum(const pdw_sharing *sharing, double *values, pdw_error *error) {
    PDW_TRY(sharing ? pdw_route_add_back(&sharing->route, values, values, error) : PDW_OK);
    return pdw_sharing_copy(sharing, values, error);
}
