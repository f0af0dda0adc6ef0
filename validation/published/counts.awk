# usage: awk -F, -v number=CASE -v schemes=A,B -f counts.awk counts.csv recorded.csv compare.csv
# Prints a Markdown table of the published counts beside ours. It fails if one of `schemes` has no row in
# compare.csv, or if a count is beyond its bound, on either side:
#
#   2% of the published count   The search stops within 1% of the fewest steps, and the published search and mesh
#                               get as much again.
#   3% of it in case 4          The number of discs is not published, so the problem itself may differ.
#   2% of the recorded count    recorded.csv has the rows whose published counts are inflated by their source
#                               weights, with our counts of docs/validation.md: two searches, each within 1%.
#
# A scheme that the paper did not run on this case has no bound.

function fail(message) {
    print "case " number ": " message > "/dev/stderr"
    failed = 1
}

function percent_off(count, expected) {
    return 100 * (count / expected - 1)
}

# Returns the bound in words.
function check(scheme, count, expected, percent, origin,    off) {
    off = percent_off(count, expected)
    if (off > percent || off < -percent)
        fail(sprintf("%s takes %d steps, more than %d%% from the %s %d", scheme, count, percent, origin, expected))
    return sprintf("%d%% of the %s %d", percent, origin, expected)
}

BEGIN {
    printf "\nCase %d\n\n| scheme | published | padewave | difference | bound |\n|---|--:|--:|--:|---|\n", number
}

FNR == 1 { next }

FILENAME == ARGV[1] {
    published[$1] = $(number + 1)
    next
}

FILENAME == ARGV[2] {
    recorded[$1] = $(number + 1)
    next
}

$2 !~ /^[0-9]+$/ { next }

{
    found[$1] = 1
    if (!published[$1]) {
        printf "| %s | | %d | | none |\n", $1, $2
        next
    }
    if (recorded[$1])
        bound = check($1, $2, recorded[$1], 2, "recorded")
    else
        bound = check($1, $2, published[$1], number == 4 ? 3 : 2, "published")
    printf "| %s | %d | %d | %+.1f%% | %s |\n", $1, published[$1], $2, percent_off($2, published[$1]), bound
}

END {
    wanted_count = split(tolower(schemes), wanted, /[, ]+/)
    for (k = 1; k <= wanted_count; k++)
        if (wanted[k] != "" && !(wanted[k] in found))
            fail(wanted[k] " has no count")
    exit failed
}
