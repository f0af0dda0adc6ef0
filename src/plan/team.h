/* The ranks that run a deck. They form equal groups; each group solves some of the shots on the whole mesh,
 * which it partitions among its ranks. The first rank of all, the writer, holds the output folder. */
#ifndef PDW_PLAN_TEAM_H
#define PDW_PLAN_TEAM_H

#include "problem/problem.h"
#include "ranks/post.h"

typedef struct {
    pdw_ranks *world; /* NULL in the plain program */
    pdw_ranks *group; /* NULL if this rank solves its shots alone, as the plain program would */
    int group_count;
    int first_shot, end_shot; /* this group's, without the end */
} pdw_team;

/* Collective. It refuses what cannot be shared out so. */
pdw_status pdw_team_form(const pdw_problem *problem, pdw_ranks *world, int group_count, pdw_team *team,
                         pdw_error *error);

static inline bool pdw_team_is_one(const pdw_team *team) {
    return pdw_ranks_count(team->world) == 1;
}

static inline bool pdw_team_writes(const pdw_team *team) {
    return pdw_ranks_is_first(team->world);
}

static inline bool pdw_team_solves(const pdw_team *team, int shot) {
    return shot >= team->first_shot && shot < team->end_shot;
}

/* All ranks of a group know its traces and energies; this one speaks for them. */
static inline bool pdw_team_reports(const pdw_team *team, int shot) {
    return pdw_team_solves(team, shot) && pdw_ranks_is_first(team->group);
}

/* Collective: fills in values[shot] for the shots of the other groups. */
void pdw_team_share(const pdw_team *team, int shot_count, double *values);

#endif
