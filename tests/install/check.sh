#!/bin/sh
# Installs into a temporary prefix and uses the result as a user would; `make check-install` calls it.
set -eu
checkout=$(pwd)
make=${MAKE:-make}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
examples=$prefix/share/padewave/examples/library
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"

fail() {
    echo "FAIL  $1" >&2
    exit 1
}

# Usage: check_exports NM_OPTION LIBRARY
check_exports() {
    nm "$1" --defined-only "$prefix/lib/$2" | awk 'NF == 3 { print $3 }' | sort >exported
    tr '\n' ' ' <"$prefix/include/padewave.h" | grep -o 'PDW_API [^(;#]*(' | grep -o 'pdw_[a-z_0-9]*($' |
        tr -d '(' | sort | diff - exported || fail "$2 does not export exactly the header's functions"
}

# Usage: check_programs LINK_FLAG...
check_programs() {
    strict="-Wall -Wextra -Werror -pedantic $(pkg-config --cflags padewave)"
    # shellcheck disable=SC2086 # one word per flag
    {
        for name in beam heat pattern shots; do
            ${CC:-cc} -std=c99 $strict "$examples/$name.c" "$@" -lm -o $name
        done
        ${CXX:-c++} -std=c++11 $strict "$checkout/tests/install/includer.cpp" "$@" -o includer
    }
    ./beam "$examples/beam_mass.mtx" "$examples/beam_stiffness.mtx" | tail -n 1 | grep -qx '30.00 0.333333' ||
        fail "the beam does not settle at 1/3"
    ./heat | awk '{ ratio = last / $4; last = $4 } END { exit !(NR == 4 && ratio > 7.5 && ratio < 8.5) }' ||
        fail "the heat equation does not converge at order 3"
    ./pattern | grep -qx 'u runs from 0.25 to 2.60' || fail "the pattern has the wrong range"
    [ "$(./shots | uniq -c | awk '{ print $1, $3 }')" = "2 peak" ] || fail "the two shots are not reciprocal"
    ./includer || fail "the C++ program gets a wrong result"
}

# Staging and moving shows that DESTDIR is obeyed, and is not recorded.
$make -s install DESTDIR="$work/stage" PREFIX="$prefix" LIBDIR="$prefix/lib"
mv "$work/stage$prefix" "$prefix"
cd "$work"

"$prefix/bin/padewave" --version | grep -qF "$(pkg-config --modversion padewave)" || fail "the versions differ"
[ ! -e "$checkout/${BUILD:-build}/padewave-mpi" ] || [ -x "$prefix/bin/padewave-mpi" ] || fail "padewave-mpi is left out"
"$prefix/bin/padewave" demo | grep -q 'pictures are cavity.out/field.png' || fail "the demo does not run"
[ -s cavity.out/field.png ] || fail "the demo draws no picture"
check_exports --dynamic libpadewave.so
check_exports --extern-only libpadewave.a

# shellcheck disable=SC2046 # one word per flag
check_programs $(pkg-config --libs padewave) -Wl,-rpath,"$prefix/lib"
readelf -d beam | grep -q 'NEEDED.*\[libpadewave\.so\.[0-9]*\]' || fail "the shared library has no soname"
# shellcheck disable=SC2046
check_programs $(pkg-config --static --libs padewave | sed 's/-lpadewave/-l:libpadewave.a/')
! readelf -d beam | grep -q 'NEEDED.*libpadewave' || fail "the static program needs the shared library"

echo "a user's own file" >"$examples/mine.c"
$make -s -C "$checkout" uninstall DESTDIR= PREFIX="$prefix" LIBDIR="$prefix/lib"
[ "$(find "$prefix" ! -type d)" = "$examples/mine.c" ] || fail "uninstalling must remove our files, and no others"
echo "ok    the installed program and libraries"
