#!/bin/sh
# Usage: mpirun-here.sh RANKS PROGRAM [ARGUMENT...]
# Starts ranks on this machine alone, even more than it has cores. They talk through shared memory, and the
# launcher of Open MPI 4 over loopback only; that of version 5 cannot be held to it.
set -eu
ranks=$1
shift
if [ "$(id -u)" -eq 0 ]; then
    set -- --allow-run-as-root "$@"
fi
if mpirun --version | grep -q ') [1-4]\.'; then
    set -- --quiet --mca plm isolated --mca oob_tcp_if_include lo --mca btl self,vader \
        --mca btl_vader_single_copy_mechanism none "$@"
else
    set -- --prtemca plm_ssh_agent false --mca btl self,sm --mca smsc ^cma "$@"
fi
exec mpirun -n "$ranks" --host localhost --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 --mca pml ob1 "$@"
