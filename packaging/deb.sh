#!/bin/sh
# Usage: deb.sh VERSION ABI FOLDER. Builds the Debian package in FOLDER; `make deb` calls it.
set -eu
version=$1
abi=$2
folder=$3
umask 022

maintainer=${MAINTAINER:-}
if [ -z "$maintainer" ] && name=$(git config user.name) && email=$(git config user.email); then
    maintainer="$name <$email>"
fi
if [ -z "$maintainer" ] && ! maintainer=$(git log -1 --format='%an <%ae>' 2>/dev/null); then
    echo "There is no git identity here. Run: make deb MAINTAINER='Name <address>'" >&2
    exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/padewave
libdir=/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
architecture=$(dpkg --print-architecture)

${MAKE:-make} -s install DESTDIR="$root" PREFIX=/usr LIBDIR="$libdir"
strip --strip-unneeded "$root"/usr/bin/* "$root$libdir/libpadewave.so"
strip --strip-debug "$root$libdir/libpadewave.a"
gzip -9n "$root/usr/share/man/man1/padewave.1"

# dpkg-shlibdeps wants to run in a source package.
mkdir "$root/DEBIAN"
printf 'Source: padewave\n\nPackage: padewave\nArchitecture: any\n' >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O "$root"/usr/bin/* "$root$libdir/libpadewave.so.$abi".*)
programs=$(awk '$1 == "run" { printf ", %s", $2 }' packages.txt)
[ ! -e "$root/usr/bin/padewave-mpi" ] || programs="$programs, openmpi-bin"

cat >"$root/DEBIAN/control" <<END
Package: padewave
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${libraries#shlibs:Depends=}$programs
Section: science
Priority: optional
Description: acoustic wave solver with very large implicit time steps
 Solves 1D and 2D acoustic wave problems with spectral elements and high-order
 Pade or Linear-SDIRK steps. Its C library also integrates linear and split
 systems of ordinary differential equations.
END
echo "libpadewave $abi padewave (>= $version)" >"$root/DEBIAN/shlibs"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$root" "$folder/padewave_${version}_$architecture.deb"
