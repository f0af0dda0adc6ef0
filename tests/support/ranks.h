/* Running a deck through padewave-mpi. `make test-mpi` puts its path in $PADEWAVE_MPI, and in $MPIRUN that of
 * a launcher which takes the number of ranks first. */
#ifndef TESTS_SUPPORT_RANKS_H
#define TESTS_SUPPORT_RANKS_H

#include "tests/support/runs.h"

/* The command that starts that many ranks, or the plain program for 0. A job that hangs is ended. */
const char *launcher(int ranks);

/* As try_deck, with that launcher. */
outcome try_on(int ranks, const char *command, const char *name, const char *deck, const char *arguments);

/* `run --quiet` into the scratch folder `name`, which is returned; the run must succeed. */
const char *run_on(int ranks, const char *name, const char *deck, const char *arguments);

/* The largest difference between two folders' tables of that name, over the largest value, past column 0. */
double tables_apart(const char *folder, const char *reference, const char *name);

#endif
