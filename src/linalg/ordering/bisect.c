#include "linalg/ordering/bisect.h"

#include "linalg/exclusive.h"

#include <cholmod.h>
#include <math.h>
#include <string.h>

/* A large part leaves at least this share on each side, which bounds the depth of the dissection. */
static const double LEAST_SHARE = 0.15;
enum { FEW_GROUPS = 32 };

double pdw_cut_cost(const int sizes[3]) {
    const double product = (double)sizes[PDW_LEFT] * sizes[PDW_RIGHT];
    return product > 0 ? (sizes[PDW_SEPARATOR] + 0.5) / product : INFINITY;
}

/* The best place before which all goes left. A later group is then in the separator if its first neighbour is
 * before that place, so one running sum gives the separator's size for every place. */
static int best_place(const pdw_subgraph *part, const pdw_lineup *lineup, int *change) {
    const pdw_group_graph *graph = part->graph;
    memset(change + part->begin, 0, (part->end - part->begin + 1) * sizeof *change);
    for (int i = part->begin; i < part->end; i++) {
        const int g = lineup->groups[i];
        int first = i;
        for (int64_t k = graph->starts[g]; k < graph->starts[g + 1]; k++) {
            const int place = lineup->places[graph->links[k].group];
            first = place < first ? place : first;
        }
        change[first + 1] += pdw_group_size(graph, g);
        change[i + 1] -= pdw_group_size(graph, g);
    }
    const double least = part->end - part->begin > FEW_GROUPS ? LEAST_SHARE * part->size : 0;
    int best = part->begin, sizes[3] = {0};
    double best_cost = INFINITY;
    for (int i = part->begin + 1; i < part->end; i++) {
        sizes[PDW_LEFT] += pdw_group_size(graph, lineup->groups[i - 1]);
        sizes[PDW_SEPARATOR] += change[i];
        sizes[PDW_RIGHT] = part->size - sizes[PDW_LEFT] - sizes[PDW_SEPARATOR];
        const double cost = pdw_cut_cost(sizes);
        if (cost < best_cost && sizes[PDW_LEFT] >= least && sizes[PDW_RIGHT] >= least) {
            best_cost = cost;
            best = i;
        }
    }
    return best;
}

static bool touches(const pdw_subgraph *part, const pdw_lineup *lineup, const pdw_cut *cut, int g, int side) {
    const pdw_group_graph *graph = part->graph;
    for (int64_t k = graph->starts[g]; k < graph->starts[g + 1]; k++) {
        const int other = graph->links[k].group;
        if (lineup->places[other] < part->end && cut->sides[other] == side)
            return true;
    }
    return false;
}

static void weigh(const pdw_subgraph *part, const pdw_lineup *lineup, pdw_cut *cut) {
    memset(cut->sizes, 0, sizeof cut->sizes);
    for (int i = part->begin; i < part->end; i++)
        cut->sizes[cut->sides[lineup->groups[i]]] += pdw_group_size(part->graph, lineup->groups[i]);
}

void pdw_bisect_across(const pdw_subgraph *part, const pdw_lineup *lineup, int *work, pdw_cut *cut) {
    const int place = best_place(part, lineup, work), *groups = lineup->groups;
    for (int i = part->begin; i < part->end; i++)
        cut->sides[groups[i]] = i < place ? PDW_LEFT : PDW_RIGHT;
    for (int i = place; i < part->end; i++)
        if (touches(part, lineup, cut, groups[i], PDW_LEFT))
            cut->sides[groups[i]] = PDW_SEPARATOR;
    /* Thin the separator to a line of element edges. */
    for (int i = place; i < part->end; i++)
        if (cut->sides[groups[i]] == PDW_SEPARATOR && !touches(part, lineup, cut, groups[i], PDW_RIGHT))
            cut->sides[groups[i]] = PDW_LEFT;
    weigh(part, lineup, cut);
}

static pdw_status call_metis(cholmod_sparse *adjacency, SuiteSparse_long *weights, SuiteSparse_long *sides,
                             pdw_error *error) {
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    pdw_exclusive_begin();
    cholmod_l_metis_bisector(adjacency, weights, NULL, sides, &common);
    pdw_exclusive_end();
    const int status = common.status;
    cholmod_l_finish(&common);
    if (status == CHOLMOD_OUT_OF_MEMORY)
        return PDW_NO_MEMORY();
    return status < 0 ? PDW_RAISE(PDW_FAILED, "METIS failed, with CHOLMOD status %d", status) : PDW_OK;
}

pdw_status pdw_bisect_metis(const pdw_subgraph *part, const pdw_lineup *lineup, pdw_cut *cut,
                            pdw_error *error) {
    const pdw_group_graph *graph = part->graph;
    const int count = part->end - part->begin, *groups = lineup->groups + part->begin;
    size_t capacity = 1;
    for (int i = 0; i < count; i++)
        capacity += graph->starts[groups[i] + 1] - graph->starts[groups[i]];
    PDW_SCRATCH(scratch);
    SuiteSparse_long *starts, *rows, *weights, *sides;
    PDW_NEW(&scratch, starts, count + 1);
    PDW_NEW(&scratch, rows, capacity);
    PDW_NEW(&scratch, weights, count);
    PDW_NEW(&scratch, sides, count);
    for (int i = 0; i < count; i++) {
        weights[i] = pdw_group_size(graph, groups[i]);
        starts[i + 1] = starts[i];
        for (int64_t k = graph->starts[groups[i]]; k < graph->starts[groups[i] + 1]; k++)
            if (lineup->places[graph->links[k].group] < part->end)
                rows[starts[i + 1]++] = lineup->places[graph->links[k].group] - part->begin;
    }
    cholmod_sparse adjacency = {.nrow = count,
                                .ncol = count,
                                .nzmax = capacity,
                                .p = starts,
                                .i = rows,
                                .itype = CHOLMOD_LONG,
                                .xtype = CHOLMOD_PATTERN,
                                .packed = true};
    PDW_TRY(call_metis(&adjacency, weights, sides, error));
    for (int i = 0; i < count; i++)
        cut->sides[groups[i]] = sides[i];
    weigh(part, lineup, cut);
    return PDW_OK;
}
