# From counts.csv and the compare.csv of a case: a Markdown table of both counts. It fails if case 1 is off by
# more than 2%, or if in case 2 ls7-3 needs more than 350 steps, or no fewer than ls7-1.

function fail(message) {
    print "case " number ": " message > "/dev/stderr"
    failed = 1
}

BEGIN {
    printf "\nCase %d\n\n| scheme | published | padewave | difference |\n|---|--:|--:|--:|\n", number
}

FNR == 1 { next }

NR == FNR {
    published[$1] = $(number + 1)
    next
}

{
    steps[$1] = $2 + 0
    if (!published[$1]) {
        printf "| %s | | %d | |\n", $1, $2
        next
    }
    percent = 100 * ($2 / published[$1] - 1)
    printf "| %s | %d | %d | %+.1f%% |\n", $1, published[$1], $2, percent
    if (number == 1 && (percent > 2 || percent < -2))
        fail($1 " is more than 2% from its published count")
}

END {
    if (number == 2 && ("ls7-3" in steps)) {
        if (steps["ls7-3"] > 350)
            fail("ls7-3 needs more than 350 steps")
        if (("ls7-1" in steps) && steps["ls7-3"] >= steps["ls7-1"])
            fail("ls7-3 needs no fewer steps than ls7-1")
    }
    exit failed
}
