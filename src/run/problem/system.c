/* A deck's own linear system, in place of a mesh. */
#include "run/problem/parts.h"

pdw_status pdw_problem_read_system(pdw_problem *problem, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    const pdw_deck_system *given = deck->system;
    pdw_load_file *loads;
    PDW_NEW(&problem->pool, loads, given->forcing_count);
    for (int k = 0; k < given->forcing_count; k++)
        loads[k] = (pdw_load_file){given->forcings[k].vector, given->forcings[k].wavelet.function};
    const pdw_system_files files = {
        given->order == 2, given->stiffness,        given->mass,          given->damping,
        given->initial_x,  given->initial_velocity, given->forcing_count, loads};
    PDW_TRY_AT(given->place, pdw_stored_system_read(&files, &problem->system, error));

    problem->column_count = deck->receiver_count;
    PDW_NEW(&problem->pool, problem->column_names, deck->receiver_count);
    PDW_NEW(&problem->pool, problem->column_receivers, deck->receiver_count);
    for (int k = 0; k < deck->receiver_count; k++) {
        const pdw_deck_receiver *receiver = &deck->receivers[k];
        if (receiver->index > problem->system->system.size)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: the receiver '%s' has the index %d, but the system has %d unknowns",
                             receiver->place, receiver->name, receiver->index, problem->system->system.size);
        problem->column_names[k] = receiver->name;
        problem->column_receivers[k] = k;
    }
    return PDW_OK;
}
