#include "linalg/ordering/graph.h"

#include <string.h>

/* Whether column j is column j - 1 without its diagonal entry. */
static bool continues_previous(const pdw_pattern *pattern, int j) {
    const int64_t *starts = pattern->starts + j;
    const int64_t length = starts[1] - starts[0];
    return j > 0 && starts[0] - starts[-1] == length + 1 &&
           memcmp(pattern->rows + starts[-1] + 1, pattern->rows + starts[0], length * sizeof(int)) == 0;
}

/* A group begins where the columns change, and wherever a run of rows begins or ends in some column. */
static void mark_beginnings(const pdw_pattern *pattern, bool *begins) {
    const int *rows = pattern->rows;
    for (int j = 0; j < pattern->size; j++) {
        if (continues_previous(pattern, j))
            continue;
        const int64_t last = pattern->starts[j + 1] - 1;
        begins[j] = begins[rows[last] + 1] = true;
        for (int64_t k = pattern->starts[j]; k < last; k++)
            if (rows[k + 1] != rows[k] + 1)
                begins[rows[k] + 1] = begins[rows[k + 1]] = true;
    }
}

/* Counts the links in next[group], or places them there once they have room. */
static void add_links(const pdw_pattern *pattern, const int *group_of, pdw_group_graph *graph,
                      int64_t *next) {
    for (int a = 0; a < graph->count; a++) {
        const int64_t *column = pattern->starts + graph->first[a];
        for (int offset = pdw_group_size(graph, a); offset < column[1] - column[0];) {
            const int b = group_of[pattern->rows[column[0] + offset]];
            if (graph->links) {
                graph->links[next[a]] = (pdw_link){b, offset};
                graph->links[next[b]] = (pdw_link){a, offset};
            }
            next[a]++;
            next[b]++;
            offset += pdw_group_size(graph, b);
        }
    }
}

pdw_status pdw_group_graph_build(const pdw_pattern *pattern, pdw_pool *pool, pdw_group_graph *graph,
                                 pdw_error *error) {
    PDW_SCRATCH(scratch);
    bool *begins;
    int *group_of;
    PDW_NEW(&scratch, begins, pattern->size + 1);
    PDW_NEW(&scratch, group_of, pattern->size);
    mark_beginnings(pattern, begins);
    *graph = (pdw_group_graph){0};
    for (int j = 0; j < pattern->size; j++) {
        graph->count += begins[j];
        group_of[j] = graph->count - 1;
    }
    PDW_NEW(pool, graph->first, graph->count + 1);
    for (int j = 0; j < pattern->size; j++)
        graph->first[group_of[j] + 1] = j + 1;

    PDW_NEW(pool, graph->starts, graph->count + 2);
    add_links(pattern, group_of, graph, graph->starts + 2);
    for (int g = 0; g < graph->count; g++)
        graph->starts[g + 2] += graph->starts[g + 1];
    PDW_NEW(pool, graph->links, graph->starts[graph->count + 1]);
    add_links(pattern, group_of, graph, graph->starts + 1);

    if (pattern->coordinates) {
        PDW_NEW(pool, graph->centres, 2 * (size_t)graph->count);
        for (size_t j = 0; j < (size_t)pattern->size; j++)
            for (int axis = 0; axis < 2; axis++)
                graph->centres[2 * group_of[j] + axis] +=
                    pattern->coordinates[2 * j + axis] / pdw_group_size(graph, group_of[j]);
    }
    return PDW_OK;
}
