#include "plan/team.h"

#include <string.h>

/* Bad input if the deck needs what only a rank that works alone can do. */
static pdw_status check_divisible(const pdw_problem *problem, pdw_error *error) {
    if (problem->system)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a system cannot be spread over ranks; use the plain program",
                         problem->system->place);
    if (strcmp(problem->solver, "auto") != 0 && strcmp(problem->solver, "mumps") != 0)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the solver %s cannot be spread over ranks; choose mumps, or give each shot group one rank",
            problem->solver_place, problem->solver);
    return PDW_OK;
}

pdw_status pdw_team_form(const pdw_problem *problem, pdw_ranks *world, int group_count, pdw_team *team,
                         pdw_error *error) {
    const int ranks = pdw_ranks_count(world), size = ranks / group_count;
    if (ranks % group_count)
        return PDW_RAISE(PDW_BAD_INPUT, "--shot-groups %d does not divide the number of ranks, which is %d%s",
                         group_count, ranks, world ? "" : "; it is for padewave-mpi under mpirun");
    if (group_count > problem->shot_count)
        return PDW_RAISE(PDW_BAD_INPUT, "--shot-groups %d is more than the number of shots, which is %d",
                         group_count, problem->shot_count);
    PDW_TRY(size > 1 ? check_divisible(problem, error) : PDW_OK);
    /* A world of one rank goes the way of a larger one if it can, so that the two may be compared. */
    const bool is_alone = size == 1 && (group_count > 1 || check_divisible(problem, NULL) != PDW_OK);
    const long long index = pdw_ranks_index(world) / size;
    *team = (pdw_team){.world = world,
                       .group = is_alone ? NULL : pdw_ranks_split(world, group_count),
                       .group_count = group_count,
                       .first_shot = (int)(index * problem->shot_count / group_count),
                       .end_shot = (int)((index + 1) * problem->shot_count / group_count)};
    return pdw_ranks_agree(world, error);
}

void pdw_team_share(const pdw_team *team, int shot_count, double *values) {
    if (team->group_count == 1)
        return;
    for (int shot = 0; shot < shot_count; shot++)
        values[shot] = pdw_team_reports(team, shot) ? values[shot] : 0;
    pdw_ranks_reduce(team->world, PDW_RANKS_SUM, shot_count, values);
}
