#include "input/keys/sections.h"

#include <string.h>

static pdw_status read_scheme(pdw_reader *reader, const pdw_node *node, pdw_time_request *time,
                              pdw_error *error) {
    if (!node || pdw_node_is(node, "auto"))
        return PDW_OK;
    const char *typed;
    PDW_TRY(pdw_read_text(reader, node, &typed, error));
    char folded[PDW_DECK_MAX_NAME];
    pdw_name_fold(typed, folded, sizeof folded);
    PDW_KEEP(reader, time->scheme, "%s", folded);
    PDW_KEEP_PLACE(reader, time->scheme_place, node);
    return PDW_OK;
}

static pdw_status read_step(pdw_reader *reader, const pdw_node *root, pdw_time_request *time,
                            pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "time"), *whole = pdw_node_get(root, "tolerance");
    if (whole)
        PDW_TRY(pdw_check_absent(map, "tolerance",
                                 "with the deck's 'tolerance', for which it is another spelling", error));
    PDW_TRY(pdw_check_one_of(map, "steps dt tolerance", false, error));
    const pdw_node *steps = pdw_node_get(map, "steps"), *dt = pdw_node_get(map, "dt");
    const pdw_node *tolerance = whole ? whole : pdw_node_get(map, "tolerance");
    PDW_KEEP_PLACE(reader, time->step_place, steps ? steps : dt ? dt : tolerance ? tolerance : map);
    int count = 0;
    PDW_TRY(pdw_read_whole(reader, steps, 1, PDW_DECK_MAX_STEPS, &count, error));
    time->steps = count;
    PDW_TRY(pdw_read_positive(reader, dt, &time->dt, error));
    if (dt && time->end / time->dt > PDW_DECK_MAX_STEPS)
        return PDW_REFUSE(dt, "gives more than the limit of %d steps", PDW_DECK_MAX_STEPS);
    double *value = &reader->problem->tolerance;
    *value = steps || dt ? 0 : 1e-4;
    PDW_TRY(pdw_read_positive(reader, tolerance, value, error));
    time->tolerance = steps || dt ? 0 : *value;
    time->tolerance_given = tolerance;
    if (tolerance && (*value < 1e-15 || *value >= 1))
        return PDW_REFUSE(tolerance, "is a relative error: at least 1e-15, and below 1");
    return PDW_OK;
}

static pdw_status read_decay(pdw_reader *reader, const pdw_node *node, double *part, pdw_error *error) {
    PDW_TRY(pdw_read_positive(reader, node, part, error));
    if (*part == 1)
        return PDW_REFUSE(node, "is the factor by which the energy must fall, such as 1e6; it cannot be 1");
    *part = *part > 1 ? 1 / *part : *part;
    return PDW_OK;
}

static pdw_status read_solver(pdw_reader *reader, const pdw_node *node, pdw_error *error) {
    pdw_problem *problem = reader->problem;
    problem->solver = "auto";
    problem->solver_place = problem->path;
    if (!node)
        return PDW_OK;
    static const char *const names[] = {"auto", "supernodal", "mumps", "cholmod", "umfpack"};
    int index;
    PDW_TRY(pdw_read_choice(node, "auto supernodal mumps cholmod umfpack", &index, error));
    problem->solver = names[index];
    PDW_KEEP_PLACE(reader, problem->solver_place, node);
    return PDW_OK;
}

pdw_status pdw_read_time(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "time");
    if (!map)
        return PDW_REFUSE(root, "'time' is missing; a deck needs at least 'time: {end: ...}'");
    pdw_time_request *time = &reader->problem->time;
    const pdw_node *steady = pdw_node_get(map, "steady");
    PDW_TRY(pdw_check_keys(map,
                           steady ? "end steady scheme steps dt tolerance source_nodes until_decayed"
                                  : "end! steady scheme steps dt tolerance source_nodes until_decayed",
                           error));
    if (steady)
        PDW_TRY(pdw_check_absent(map, "end steps dt source_nodes until_decayed",
                                 "with 'steady', which has no end and chooses any steps itself", error));
    PDW_TRY(pdw_read_positive(reader, steady, &time->steady, error));
    time->end = steady ? 1 / time->steady : 0;
    PDW_KEEP_PLACE(reader, time->place, map);
    time->scheme_place = time->place;
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "end"), &time->end, error));
    PDW_TRY(read_scheme(reader, pdw_node_get(map, "scheme"), time, error));
    if (steady && time->scheme && strcmp(time->scheme, "leapfrog") != 0)
        return PDW_REFUSE(pdw_node_get(map, "scheme"), "with 'steady' is auto, or leapfrog for a burst");
    PDW_TRY(read_step(reader, root, time, error));
    int nodes = 0;
    PDW_TRY(pdw_read_choice(pdw_node_get(map, "source_nodes"), "wide gauss", &nodes, error));
    time->gauss_nodes = nodes == 1;
    PDW_TRY(read_decay(reader, pdw_node_get(map, "until_decayed"), &time->until_decayed, error));
    bool verifies = false;
    PDW_TRY(pdw_read_flag(pdw_node_get(root, "verify"), &verifies, error));
    if (verifies)
        PDW_KEEP_PLACE(reader, reader->problem->verify_place, pdw_node_get(root, "verify"));
    return read_solver(reader, pdw_node_get(root, "solver"), error);
}
