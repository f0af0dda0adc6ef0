/* A front lists its groups as they first appear in its children's borders, not as they are eliminated. So its
 * layout depends on its own subtree alone, and neighbours in space stay neighbours in the front. */
#include "linalg/supernodal/tree.h"

#include "linalg/ordering/dissection.h"

typedef struct {
    pdw_group_graph graph;
    pdw_dissection dissection;
    int *owners; /* by group: the front that eliminates it */
    int *seen;   /* by group: 1 + the last front that listed it */
    int *rows;   /* by group: its first row in that front */
    int *listed, listed_count;
    int *borders, *border_starts; /* the border groups of every front so far */
    pdw_matrix_block *next_block;
    pdw_pool scratch;
} builder;

static void builder_clear(builder *b) {
    pdw_pool_clear(&b->scratch);
}

static void list_group(builder *b, int f, int group) {
    if (b->owners[group] >= f && b->seen[group] != f + 1) {
        b->seen[group] = f + 1;
        b->listed[b->listed_count++] = group;
    }
}

static void list_groups(builder *b, int f) {
    const pdw_separator *node = &b->dissection.separators[f];
    b->listed_count = 0;
    for (int c = 0; c < 2 && node->children[c] >= 0; c++)
        for (int i = b->border_starts[node->children[c]]; i < b->border_starts[node->children[c] + 1]; i++)
            list_group(b, f, b->borders[i]);
    for (int i = node->begin; i < node->end; i++) {
        const int g = b->dissection.order[i];
        list_group(b, f, g);
        for (int64_t k = b->graph.starts[g]; k < b->graph.starts[g + 1]; k++)
            list_group(b, f, b->graph.links[k].group);
    }
}

static void add_block(builder *b, pdw_front *front, int group, pdw_link link) {
    const int row = link.group > group ? link.group : group, column = link.group + group - row;
    *b->next_block++ = (pdw_matrix_block){
        b->graph.first[row],
        b->graph.first[column],
        link.offset,
        {pdw_group_size(&b->graph, row), pdw_group_size(&b->graph, column), b->rows[row], b->rows[column]}};
    front->block_count++;
}

/* A block belongs to the front that first eliminates one of its two groups. */
static void add_blocks(builder *b, int f, pdw_front *front) {
    const pdw_separator *node = &b->dissection.separators[f];
    front->blocks = b->next_block;
    for (int i = node->begin; i < node->end; i++) {
        const int g = b->dissection.order[i];
        add_block(b, front, g, (pdw_link){g, 0});
        for (int64_t k = b->graph.starts[g]; k < b->graph.starts[g + 1]; k++) {
            const pdw_link link = b->graph.links[k];
            if (b->owners[link.group] > f || (b->owners[link.group] == f && link.group > g))
                add_block(b, front, g, link);
        }
    }
}

static pdw_status assign_rows(builder *b, int f, pdw_front_tree *tree, pdw_error *error) {
    pdw_front *front = &tree->fronts[f];
    int *unknowns = tree->unknowns + front->first_pivot, pivots = 0, end = b->border_starts[f];
    PDW_RESERVE(&b->scratch, b->borders, end + b->listed_count + 1);
    for (int i = 0; i < b->listed_count; i++) {
        const int g = b->listed[i];
        if (b->owners[g] == f) {
            b->rows[g] = pivots;
            for (int j = b->graph.first[g]; j < b->graph.first[g + 1]; j++)
                unknowns[pivots++] = j;
        } else {
            b->rows[g] = pdw_border_start(front) + front->border;
            front->border += pdw_group_size(&b->graph, g);
            b->borders[end++] = g;
        }
    }
    b->border_starts[f + 1] = end;
    return PDW_OK;
}

static pdw_status map_children(const builder *b, int f, pdw_front_tree *tree, pdw_pool *pool,
                               pdw_error *error) {
    pdw_front *front = &tree->fronts[f];
    if (front->children[0] < 0)
        return PDW_OK;
    int *map;
    PDW_NEW(pool, map, tree->fronts[front->children[0]].border + tree->fronts[front->children[1]].border);
    for (int c = 0; c < 2; c++) {
        const int child = front->children[c];
        tree->parents[child] = f;
        front->maps[c] = map;
        for (int i = b->border_starts[child]; i < b->border_starts[child + 1]; i++)
            for (int k = 0; k < pdw_group_size(&b->graph, b->borders[i]); k++)
                *map++ = b->rows[b->borders[i]] + k;
    }
    return PDW_OK;
}

static void count_pivots(builder *b, pdw_front_tree *tree) {
    for (int f = 0; f < tree->count; f++) {
        const pdw_separator *node = &b->dissection.separators[f];
        pdw_front *front = &tree->fronts[f];
        *front =
            (pdw_front){.children = {node->children[0], node->children[1]}, .first_pivot = tree->pivot_rows};
        for (int i = node->begin; i < node->end; i++) {
            b->owners[b->dissection.order[i]] = f;
            front->pivots += pdw_group_size(&b->graph, b->dissection.order[i]);
        }
        tree->pivot_rows += pdw_border_start(front);
        tree->parents[f] = -1;
    }
}

pdw_status pdw_front_tree_build(const pdw_pattern *pattern, pdw_pool *pool, pdw_front_tree *tree,
                                pdw_error *error) {
    PDW_SCOPED(builder_clear) builder b = {0};
    PDW_TRY(pdw_group_graph_build(pattern, &b.scratch, &b.graph, error));
    PDW_TRY(pdw_dissect(&b.graph, &b.scratch, &b.dissection, error));
    *tree = (pdw_front_tree){.size = pattern->size, .count = b.dissection.count};
    PDW_NEW(&b.scratch, b.owners, b.graph.count);
    PDW_NEW(&b.scratch, b.seen, b.graph.count);
    PDW_NEW(&b.scratch, b.rows, b.graph.count);
    PDW_NEW(&b.scratch, b.listed, b.graph.count);
    PDW_NEW(&b.scratch, b.border_starts, tree->count + 1);
    PDW_NEW(pool, b.next_block, b.graph.count + b.graph.starts[b.graph.count] / 2);
    PDW_NEW(pool, tree->fronts, tree->count);
    PDW_NEW(pool, tree->parents, tree->count);
    count_pivots(&b, tree);
    PDW_NEW(pool, tree->unknowns, tree->pivot_rows);
    for (int f = 0; f < tree->count; f++) {
        list_groups(&b, f);
        PDW_TRY(assign_rows(&b, f, tree, error));
        PDW_TRY(map_children(&b, f, tree, pool, error));
        add_blocks(&b, f, &tree->fronts[f]);
    }
    return PDW_OK;
}
