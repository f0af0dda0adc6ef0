#!/bin/sh
# Usage: scripts/check-meshes.sh FOLDER
# Opens each mesh that FOLDER/MANIFEST.tsv lists (a header, then file and area, separated by tabs) with
# `padewave check`, and compares the area. PADEWAVE names the program; the default is build/padewave.
set -eu
export LC_ALL=C

if [ $# -ne 1 ] || [ ! -r "$1/MANIFEST.tsv" ]; then
    echo "usage: $0 FOLDER, where FOLDER holds MANIFEST.tsv" >&2
    exit 2
fi
folder=$(cd "$1" && pwd)
program=${PADEWAVE:-build/padewave}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The link lets one deck serve every mesh, whatever its name.
printf 'mesh: {file: mesh.msh, order: 2}\ntime: {end: 1, scheme: pade4, steps: 1}\noutput: {pictures: false}\n' \
    >"$work/deck.yaml"

has_area() {
    ln -sf "$folder/$1" "$work/mesh.msh"
    rm -rf "$work/out"
    "$program" check "$work/deck.yaml" -o "$work/out" --quiet >/dev/null </dev/null || return 1
    measure=$(sed -n 's/.*"measure": *\([-+.0-9eE]*\).*/\1/p' "$work/out/summary.json")
    awk -v found="$measure" -v area="$2" 'BEGIN { exit !(found > area * (1 - 1e-10) && found < area * (1 + 1e-10)) }'
}

passed=0
failed=0
tail -n +2 "$folder/MANIFEST.tsv" >"$work/list"
while IFS=$(printf '\t') read -r file area _ || [ -n "$file" ]; do
    measure=none
    if has_area "$file" "$area"; then
        passed=$((passed + 1))
    else
        echo "FAIL  $file: the area is $measure, not $area" >&2
        failed=$((failed + 1))
    fi
done <"$work/list"
echo "$passed meshes have their area, $failed do not"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
