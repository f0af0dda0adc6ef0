#!/bin/sh
# Usage: run-tests.sh PROGRAM...
# Runs cmocka programs side by side, shows the output of those that fail, and ends with the totals.
set -u
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
export logs

# Idle OpenMP threads must sleep: spinning ones would starve the programs running beside them.
# shellcheck disable=SC2016 # the inner shell expands these
printf '%s\n' "$@" | OMP_WAIT_POLICY=passive xargs -P "$(nproc)" -I {} sh -c '
    log=$logs/$(echo "$1" | tr / _)
    start=$(date +%s)
    if "$1" >"$log" 2>&1 </dev/null; then
        echo "ok    $1 ($(($(date +%s) - start)) s)"
    else
        grep -q "^\[  FAILED  \] .*[0-9] test(s)" "$log" || echo "[  FAILED  ] 1 test(s): it crashed" >>"$log"
        echo "FAIL  $1"
        cat "$log"
    fi' sh {}

passed=$(cat "$logs"/* | grep -c '^\[       OK \]')
failed=$(cat "$logs"/* | sed -n 's/^\[  FAILED  \].* \([0-9]*\) test(s).*/\1/p' | awk '{ n += $1 } END { print n + 0 }')
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
