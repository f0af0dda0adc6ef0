#!/bin/sh
# Usage: run.sh FOLDER SECONDS NAME...
# Runs FOLDER/fuzz_NAME for each name, one at a time, and fails at the end if any of them found a fault.
set -eu
folder=$1
seconds=$2
shift 2
if [ $# -eq 0 ]; then
    echo "No fuzz target has such a name: see tests/fuzz/fuzz_*.c" >&2
    exit 1
fi

failed=
for name in "$@"; do
    log=$folder/$name.log
    mkdir -p "$folder/corpus/$name" "$folder/findings"
    echo "fuzz  $name for $seconds s, logging to $log"
    if "$folder/fuzz_$name" -max_total_time="$seconds" -timeout=25 -print_final_stats=1 \
        -artifact_prefix="$folder/findings/$name-" "$folder/corpus/$name" "tests/fuzz/seeds/$name" >"$log" 2>&1; then
        grep -E '^(#[0-9]+.DONE|Done|stat::)' "$log"
    else
        sed -n '/ERROR\|runtime error/,$p' "$log"
        failed="$failed $name"
    fi
done

if [ -n "$failed" ]; then
    echo "Failed:$failed. The inputs are in $folder/findings." >&2
    exit 1
fi
echo "No findings in: $*"
