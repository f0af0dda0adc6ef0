/* How a solve is divided between threads. Each front sums its children's vectors in a fixed order, so the
 * division does not change the result. */
#include "linalg/supernodal/tree.h"

enum {
    TASKS_PER_THREAD = 4,
    LEAST_TASK = 500 /* unknowns; less is not worth waking a thread for */
};

/* Gives the fronts below f their slots, from `unused` on, and returns the end. Subtrees that run one after
 * the other use the same rows, which then stay in cache. */
static size_t place_children(pdw_front_tree *tree, int f, int depth, size_t unused) {
    const int *children = tree->fronts[f].children;
    if (children[0] < 0)
        return unused;
    for (int c = 0; c < 2; c++) {
        tree->fronts[children[c]].slot = unused;
        unused += (size_t)pdw_front_tiles(&tree->fronts[children[c]]) * PDW_TILE;
    }
    const size_t left_end = place_children(tree, children[0], depth + 1, unused);
    const size_t right_end =
        place_children(tree, children[1], depth + 1, depth + 1 < tree->stages ? left_end : unused);
    return left_end > right_end ? left_end : right_end;
}

static int first_leaf(const pdw_front_tree *tree, int f) {
    while (tree->fronts[f].children[0] >= 0)
        f = tree->fronts[f].children[0];
    return f;
}

pdw_status pdw_front_tree_schedule(pdw_front_tree *tree, int threads, pdw_pool *pool, pdw_error *error) {
    tree->stages = 1;
    while (threads > 1 && tree->stages < PDW_MAX_STAGES &&
           1 << (tree->stages - 1) < TASKS_PER_THREAD * threads && tree->size >> tree->stages >= LEAST_TASK)
        tree->stages++;
    PDW_NEW(pool, tree->tasks, 1 << tree->stages);

    const int root = tree->count - 1;
    int count = 0;
    tree->tasks[count++] = (pdw_task){root, root};
    for (int stage = 0; stage < tree->stages; stage++) {
        tree->stage_starts[stage + 1] = count;
        for (int t = tree->stage_starts[stage]; t < tree->stage_starts[stage + 1]; t++) {
            const int *children = tree->fronts[tree->tasks[t].last].children;
            if (stage + 1 == tree->stages)
                tree->tasks[t].first = first_leaf(tree, tree->tasks[t].last);
            else
                for (int c = 0; c < 2 && children[c] >= 0; c++)
                    tree->tasks[count++] = (pdw_task){children[c], children[c]};
        }
    }
    tree->work_rows = place_children(tree, root, 0, (size_t)pdw_front_tiles(&tree->fronts[root]) * PDW_TILE);
    return PDW_OK;
}
