#!/bin/sh
# Usage: packages.sh check|install PURPOSE...
# Names, or installs, what the purposes need of packages.txt and the machine lacks. A package is there if dpkg has
# it or its probes succeed. The Makefile sets PROBE_CC to its compiler with its flags, and PROBE_MUMPS.
set -eu
action=$1
shift
list=${PACKAGES:-$(dirname "$0")/../packages.txt}
wanted=$(for purpose in "$@"; do awk -v p="$purpose" '$1 == p { print $2 }' "$list"; done)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# shellcheck disable=SC2086 # one word per flag
probe() {
    case $1 in
    *.h) echo "#include <$1>" | ${PROBE_CC:-cc} -E -x c - ;;
    MUMPS) echo 'int main(void) { return 0; }' | ${PROBE_CC:-cc} -x c - ${PROBE_MUMPS:--ldmumps_seq} -o "$work/a" ;;
    python:*) /usr/bin/python3 -c "import ${1#python:}" ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

# shellcheck disable=SC2086 # one word per package
known=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' $wanted 2>/dev/null || true)
can_install=false
[ "$action" = check ] || ! command -v apt-get >/dev/null || can_install=true
missing=
for package in $wanted; do
    echo "$known" | grep -qxF "installed $package" && continue
    probes=$(awk -v p="$package" '$2 == p { $1 = $2 = ""; print; exit }' "$list")
    lacking=
    for each in $probes; do
        probe "$each" || lacking="$lacking $each"
    done
    # Without a probe there is no telling, so the package is installed where that can be done.
    if [ -n "$lacking" ] || { $can_install && [ -z "${probes# }" ]; }; then
        missing="$missing $package"
        $can_install || echo "Not found:$lacking, which Debian has in $package" >&2
    fi
done
[ -n "$missing" ] || exit 0

if ! $can_install; then
    echo "On Debian, 'make demo' and 'make test' install these, as does: sudo apt-get install$missing" >&2
    echo "If they are in a folder of your own, name it in PKG_CONFIG_PATH, or in CPPFLAGS and LDFLAGS." >&2
    exit 1
fi

elevate=
if [ "$(id -u)" -ne 0 ]; then
    elevate=sudo
    command -v sudo >/dev/null || {
        echo "There is no sudo here. As root, run: apt-get install$missing" >&2
        exit 1
    }
fi
echo "Installing:$missing" >&2
$elevate apt-get update -qq
# shellcheck disable=SC2086 # one word per package
$elevate env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
