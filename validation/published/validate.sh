#!/bin/sh
# usage: validate.sh PROGRAM FOLDER SCHEMES PART...
# Repeats the studies of Barucq, Duruflé and N'Diaye (2017), whose step counts are in counts.csv, a column for
# each case. SCHEMES may be empty, for all that they ran. A PART is 1, 2, 3, 4, curves or dispersion.
# It fails if a count is missing, or beyond its bound in counts.awk.
set -eu
export LC_ALL=C
program=$1 folder=$2 chosen=$3
shift 3
here=$(dirname "$0")
examples=$here/../../examples
status=0

published_schemes() {
    awk -F, -v column="$(($1 + 1))" 'NR > 1 && $column { printf "%s%s", comma, $1; comma = "," }' "$here/counts.csv"
}

# compare_case CASE DECK ERROR. Pade schemes take the published source weights.
compare_case() {
    schemes=${chosen:-$(published_schemes "$1")}
    "$program" compare "$examples/$2.yaml" --error "$3" --schemes "$schemes" \
        --set time.source_nodes=gauss -o "$folder/case$1" >/dev/null
    awk -F, -v number="$1" -v schemes="$schemes" -f "$here/counts.awk" "$here/counts.csv" "$here/recorded.csv" \
        "$folder/case$1/compare.csv" >"$folder/case$1.md" || status=1
    cat "$folder/case$1.md"
}

# curves NAME SCHEMES
curves() {
    "$program" converge "$examples/pulse.yaml" --schemes "$2" --error 1e-7 --set time.end=200 -o "$folder/$1"
}

mkdir -p "$folder"
for part; do
    case $part in
    1) compare_case 1 pulse 1e-2 ;;
    2) compare_case 2 cavity 1e-3 ;;
    3) compare_case 3 cavity_ring 1e-3 ;;
    4) compare_case 4 inclusions 1e-2 ;;
    curves)
        curves curves-pade pade4,pade6,pade8,pade10,pade20
        curves curves-sdirk ls3-1,ls5-1,ls5-2,ls7-1,ls7-3,ls9-3,ls11-3
        ;;
    dispersion)
        "$program" dispersion pade2 pade4 pade6 pade8 pade10 -o "$folder/dispersion-pade"
        "$program" dispersion ls3-0 ls3-1 ls5-1 ls5-2 ls7-1 ls7-3 ls9-3 -o "$folder/dispersion-sdirk"
        ;;
    *)
        echo "unknown case '$part'; choose among 1 2 3 4 curves dispersion tables" >&2
        exit 2
        ;;
    esac
done
exit $status
