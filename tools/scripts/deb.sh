#!/bin/sh
# deb.sh FOLDER VERSION: packs the tree that `make deb` installed in FOLDER/debian/diffmimo.
set -eu
cd "$1"
version=$2 root=debian/diffmimo
mkdir -p $root/DEBIAN
touch debian/control

# The Debian packages whose libraries these files load.
needs() {
    for file in "$@"; do
        [ ! -e "$root/usr/$file" ] || echo "$root/usr/$file"
    done | xargs -r dpkg-shlibdeps -O 2>/dev/null | sed 's/^shlibs:Depends=//'
}

# The CUDA module needs NVIDIA's driver and cuFFT, however those were installed.
depends=$(needs bin/diffmimo lib/libdiffmimo.so.1 lib/diffmimo/bench)
mpi=$(needs lib/diffmimo/mpi.so)
cat >$root/DEBIAN/control <<END
Package: diffmimo
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEB_MAINTAINER:-The diffmimo project}
Installed-Size: $(du -sk $root/usr | cut -f1)
Depends: ${depends:?dpkg-shlibdeps found no libraries}, python3, python3-scipy, python3-matplotlib, python3-jinja2
Recommends: libjson-c-dev${mpi:+, $mpi, openmpi-bin}
Section: science
Priority: optional
Description: benchmark suite and BER simulator for differential MIMO links
 The diffmimo program, its C library and headers, and the CUDA and MPI modules
 if their toolkits were present at build time.
END
echo 'activate-noawait ldconfig' >$root/DEBIAN/triggers
cp $root/usr/share/doc/diffmimo/LICENSE $root/usr/share/doc/diffmimo/copyright
gzip -9n $root/usr/share/man/man1/diffmimo.1
chmod -R go-w,a+rX $root
dpkg-deb --root-owner-group -Zgzip --build $root ..
