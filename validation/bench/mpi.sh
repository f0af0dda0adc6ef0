#!/bin/sh
# Usage: validation/bench/mpi.sh BUILD [CELLS [SCHEME]]
# Solves one deck with the plain program and on 1, 2 and 4 ranks, one thread each, and compares memory and time.
# The default of 138 cells, and the layers, make 142 by 142 elements of order 10: 2.02 million nodes.
# It fails if the traces differ or, at the default size, if the largest of 4 ranks needs over 40% of 1 rank's memory.
set -eu
export LC_ALL=C
build=$1
cells=${2:-138}
mpirun=$(dirname "$0")/../../scripts/mpirun-here.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The speed varies, so that no two elements share their matrices.
cat >"$work/deck.yaml" <<END
mesh: {box: {from: [0, 0], to: [$cells, $cells], cells: [$cells, $cells]}, order: 10}
materials: {default: {density: 1, speed: 1 + 0.1*sin(x/7)*cos(y/11)}}
pml: {thickness: 2, layers: 2, strength: 2}
sources: [{at: [$cells/2, $cells/2], wavelet: {type: ricker, frequency: 0.5}}]
receivers: [{from: [$cells/2 - 4, $cells/2 + 1], to: [$cells/2 + 4, $cells/2 + 1], count: 9}]
time: {end: 8, scheme: ${3:-pade8}, steps: 8}
END

# measure NAME COMMAND...: a row of the name, numbers from the summary, and the largest difference of the traces.
measure() {
    name=$1
    shift
    "$@" run "$work/deck.yaml" -o "$work/$name" --threads 1 --quiet
    printf '%s' "$name"
    for key in unknowns peak_memory_bytes total_memory_bytes factor_memory_bytes predicted_memory_bytes \
        setup factor march total; do
        value=$(sed -n "s/.*\"$key\": *\([-+.0-9eE]*\).*/\1/p" "$work/$name/summary.json")
        printf ' %s' "${value:-0}"
    done
    paste -d, "$work/plain/traces.csv" "$work/$name/traces.csv" | awk -F, '
        NR > 1 { for (k = 2; k <= NF / 2; k++) { apart += ($k - $(k + NF / 2))^2; norm += $k^2 } }
        END { print "", sqrt(apart / norm) }'
}

measure plain "$build/padewave" >"$work/table"
for ranks in 1 2 4; do
    measure "$ranks" "$mpirun" "$ranks" "$build/padewave-mpi" >>"$work/table"
done

awk -v cores="$(nproc)" -v judged="$(($# == 1))" '
    NR == 1 {
        printf "%d nodes, on %d cores. Memory in MB, time in seconds.\n\n", $2, cores
        print "ranks  largest    all  predicted  factors   set-up  factor   march   total  traces differ by"
    }
    {
        printf "%-5s  %7.0f  %5.0f  %9.0f  %7.0f  %7.2f %7.2f %7.2f %7.2f  %.0e\n",
            $1, $3 / 1e6, ($4 ? $4 : $3) / 1e6, $6 / 1e6, $5 / 1e6, $7, $8, $9, $10, $11
        memory[$1] = $3; march[$1] = $9; total[$1] = $10
        failed += !($11 < 1e-10)
    }
    END {
        printf "\nthe largest of 4 ranks needs %.0f%% of the memory of 1 rank, and %.0f%% of the plain program'"'"'s\n",
            100 * memory[4] / memory[1], 100 * memory[4] / memory["plain"]
        printf "speed-up on 2 ranks: %.2f in stepping, %.2f in all\n", march[1] / march[2], total[1] / total[2]
        for (ranks = 1; ranks <= 2; ranks++)
            printf "speed of %d rank(s) over that of the plain program: %.2f in stepping, %.2f in all\n",
                ranks, march["plain"] / march[ranks], total["plain"] / total[ranks]
        exit failed || (judged && memory[4] > 0.4 * memory[1])
    }' "$work/table"
