/* Ways to cut a part of a graph in two. */
#ifndef PDW_LINALG_ORDERING_BISECT_H
#define PDW_LINALG_ORDERING_BISECT_H

#include "linalg/ordering/graph.h"

/* An order of all the groups, in which every part is a range, followed somewhere by all that it touches. */
typedef struct {
    int *groups;
    int *places; /* its inverse */
} pdw_lineup;

typedef struct {
    const pdw_group_graph *graph;
    int begin, end; /* in every line-up */
    int size;       /* unknowns */
} pdw_subgraph;

enum { PDW_LEFT, PDW_RIGHT, PDW_SEPARATOR };

/* No link joins left and right. */
typedef struct {
    unsigned char *sides; /* by group */
    int sizes[3];         /* unknowns on each side */
} pdw_cut;

/* Lower is better; infinite if a side is empty. */
double pdw_cut_cost(const int sizes[3]);

/* The best cut across the line-up. `work` has a place for each group, and one more. */
void pdw_bisect_across(const pdw_subgraph *part, const pdw_lineup *lineup, int *work, pdw_cut *cut);

/* METIS's cut, through CHOLMOD. It needs no geometry, and takes some thirty times as long. */
pdw_status pdw_bisect_metis(const pdw_subgraph *part, const pdw_lineup *lineup, pdw_cut *cut,
                            pdw_error *error);

#endif
