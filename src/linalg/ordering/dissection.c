#include "linalg/ordering/dissection.h"

#include "linalg/ordering/bisect.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BY_X, BY_Y, BY_NUMBER, LINEUPS };
enum {
    LEAF_SIZE = 16,   /* unknowns; smaller fronts would be mostly padding */
    METIS_GROUPS = 40 /* below this, a better cut does not repay METIS's time */
};

/* How much worse than a square's a large part's straight cut may be, before METIS is asked for a second
 * opinion. */
static const double TOLERATED_COST = 1.3;

typedef struct {
    const pdw_group_graph *graph;
    double order; /* of the elements */
    pdw_lineup lineups[LINEUPS];
    pdw_cut best, other;
    int *work;
    pdw_dissection *result;
} dissector;

typedef struct {
    double key;
    int group;
} keyed;

static int by_key(const void *first, const void *second) {
    const keyed *a = first, *b = second;
    return a->key < b->key ? -1 : a->key > b->key ? 1 : a->group - b->group;
}

static pdw_status line_up(const pdw_group_graph *graph, int by, pdw_pool *pool, pdw_lineup *lineup,
                          pdw_error *error) {
    PDW_SCRATCH(scratch);
    keyed *sorted;
    PDW_NEW(&scratch, sorted, graph->count);
    PDW_NEW(pool, lineup->groups, graph->count);
    PDW_NEW(pool, lineup->places, graph->count);
    const bool in_space = by != BY_NUMBER && graph->centres;
    for (int g = 0; g < graph->count; g++)
        sorted[g] = (keyed){in_space ? graph->centres[2 * g + by] : 0, g};
    if (in_space)
        qsort(sorted, graph->count, sizeof *sorted, by_key);
    for (int i = 0; i < graph->count; i++) {
        lineup->groups[i] = sorted[i].group;
        lineup->places[sorted[i].group] = i;
    }
    return PDW_OK;
}

static void keep_better(dissector *d) {
    if (pdw_cut_cost(d->other.sizes) < pdw_cut_cost(d->best.sizes)) {
        const pdw_cut worse = d->best;
        d->best = d->other;
        d->other = worse;
    }
}

/* An unknown among quadrilaterals of order p has about 7p + 2 neighbours. */
static double apparent_order(const pdw_group_graph *graph) {
    double entries = 0;
    for (int g = 0; g < graph->count; g++) {
        int neighbours = pdw_group_size(graph, g);
        for (int64_t k = graph->starts[g]; k < graph->starts[g + 1]; k++)
            neighbours += pdw_group_size(graph, graph->links[k].group);
        entries += (double)neighbours * pdw_group_size(graph, g);
    }
    return fmax(1, (entries / graph->first[graph->count] - 2) / 7);
}

/* Compares the cut with that of a square of k by k elements, which has (2p - 1) k^2 unknowns and a separator
 * of p k. A small part cannot be halved as evenly, and gains less from METIS's time. */
static bool deserves_metis(const dissector *d, const pdw_subgraph *part) {
    const int groups = part->end - part->begin;
    if (!d->graph->centres)
        return groups > 2;
    const double side = sqrt(part->size / (2 * d->order - 1));
    const double ideal = d->order * side / (0.25 * part->size * part->size);
    return groups >= METIS_GROUPS && pdw_cut_cost(d->best.sizes) > (TOLERATED_COST + 4 / side) * ideal;
}

static pdw_status choose_cut(dissector *d, const pdw_subgraph *part, pdw_error *error) {
    pdw_bisect_across(part, &d->lineups[BY_X], d->work, &d->best);
    pdw_bisect_across(part, &d->lineups[BY_Y], d->work, &d->other);
    keep_better(d);
    if (deserves_metis(d, part)) {
        PDW_TRY(pdw_bisect_metis(part, &d->lineups[BY_NUMBER], &d->other, error));
        keep_better(d);
    }
    return PDW_OK;
}

/* Sorts the part into left, right and separator, keeping the order within each; starts[side] is its place. */
static void apply_cut(dissector *d, const pdw_subgraph *part, int starts[3]) {
    int counts[3] = {0};
    for (int i = part->begin; i < part->end; i++)
        counts[d->best.sides[d->lineups[BY_NUMBER].groups[i]]]++;
    starts[PDW_LEFT] = part->begin;
    starts[PDW_RIGHT] = part->begin + counts[PDW_LEFT];
    starts[PDW_SEPARATOR] = part->end - counts[PDW_SEPARATOR];
    for (int by = 0; by < LINEUPS; by++) {
        const pdw_lineup *lineup = &d->lineups[by];
        int next[3] = {starts[0], starts[1], starts[2]};
        for (int i = part->begin; i < part->end; i++) {
            const int g = lineup->groups[i];
            lineup->places[g] = next[d->best.sides[g]]++;
            d->work[lineup->places[g]] = g;
        }
        memcpy(lineup->groups + part->begin, d->work + part->begin, (part->end - part->begin) * sizeof(int));
    }
}

static pdw_status dissect_part(dissector *d, pdw_subgraph part, pdw_error *error) {
    pdw_separator node = {part.begin, part.end, {-1, -1}};
    if (part.size > LEAF_SIZE)
        PDW_TRY(choose_cut(d, &part, error));
    if (part.size > LEAF_SIZE && isfinite(pdw_cut_cost(d->best.sizes))) {
        const int sizes[2] = {d->best.sizes[PDW_LEFT], d->best.sizes[PDW_RIGHT]};
        int starts[3];
        apply_cut(d, &part, starts);
        for (int side = 0; side < 2; side++) {
            PDW_TRY(dissect_part(d, (pdw_subgraph){d->graph, starts[side], starts[side + 1], sizes[side]},
                                 error));
            node.children[side] = d->result->count - 1;
        }
        node.begin = starts[PDW_SEPARATOR];
    }
    d->result->separators[d->result->count++] = node;
    return PDW_OK;
}

pdw_status pdw_dissect(const pdw_group_graph *graph, pdw_pool *pool, pdw_dissection *dissection,
                       pdw_error *error) {
    PDW_SCRATCH(scratch);
    dissector d = {.graph = graph, .order = apparent_order(graph), .result = dissection};
    for (int by = 0; by < LINEUPS; by++)
        PDW_TRY(line_up(graph, by, by == BY_NUMBER ? pool : &scratch, &d.lineups[by], error));
    PDW_NEW(&scratch, d.best.sides, graph->count);
    PDW_NEW(&scratch, d.other.sides, graph->count);
    PDW_NEW(&scratch, d.work, graph->count + 1);
    *dissection = (pdw_dissection){.order = d.lineups[BY_NUMBER].groups};
    PDW_NEW(pool, dissection->separators, 2 * (size_t)graph->count);
    return dissect_part(&d, (pdw_subgraph){graph, 0, graph->count, graph->first[graph->count]}, error);
}

pdw_status pdw_order_unknowns(const pdw_pattern *pattern, pdw_pool *pool, int **order, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_group_graph graph;
    pdw_dissection dissection;
    PDW_TRY(pdw_group_graph_build(pattern, &scratch, &graph, error));
    PDW_TRY(pdw_dissect(&graph, &scratch, &dissection, error));
    PDW_NEW(pool, *order, pattern->size);
    for (int i = 0, k = 0; i < graph.count; i++)
        for (int j = graph.first[dissection.order[i]]; j < graph.first[dissection.order[i] + 1]; j++)
            (*order)[k++] = j;
    return PDW_OK;
}
