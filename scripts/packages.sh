#!/bin/sh
# Usage: packages.sh check|install PURPOSE...
# Names, or installs, the packages of packages.txt that the purposes need and the machine lacks.
set -eu
action=$1
shift
list=$(dirname "$0")/../packages.txt
wanted=$(for purpose in "$@"; do awk -v p="$purpose" '$1 == p { print $2 }' "$list"; done)

if ! command -v dpkg-query >/dev/null; then
    echo "Not a Debian system: packages.txt lists what to install by hand." >&2
    exit 0
fi

# shellcheck disable=SC2086 # one word per package
present=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' $wanted 2>/dev/null || true)
missing=
for package in $wanted; do
    echo "$present" | grep -qxF "installed $package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$action" = check ]; then
    echo "Missing packages:$missing" >&2
    echo "Run 'make demo' or 'make test', which install them, or: sudo apt-get install$missing" >&2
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
