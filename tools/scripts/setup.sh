#!/bin/sh
# Installs the Debian or Ubuntu packages that are missing from the groups named as arguments.
# With DIFFMIMO_SETUP=no, or where it cannot install, it only names them and lets the build try.
set -eu

# A second MPI would take over the whole system's mpirun, so one that is there is only completed.
mpi_packages() {
    case $(mpirun --version 2>/dev/null || mpiexec --version 2>/dev/null || echo none) in
    none) command -v mpicc >/dev/null || echo libopenmpi-dev openmpi-bin ;;
    *HYDRA*) ! is_installed mpich || echo libmpich-dev ;;
    *) ! is_installed openmpi-bin || echo libopenmpi-dev ;;
    esac
}

is_installed() {
    dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
}

packages_of() {
    case $1 in
    build) echo gcc g++ make pkg-config libjson-c-dev libbenchmark-dev libhwloc-dev "$(mpi_packages)" ;;
    report) echo python3 python3-numpy python3-scipy python3-matplotlib python3-jinja2 ;;
    test)
        echo git libcmocka-dev librandom123-dev libfftw3-dev libboost-context-dev locales man-db time
        echo python3-pytest python3-pytest-xdist python3-hypothesis
        ;;
    browser) echo chromium chromium-driver python3-selenium ;;
    peers) echo libfftw3-dev libopenblas-dev libitpp-dev ;;
    clang) echo clang libomp-dev libclang-rt-dev ;;
    lint) echo clang-format clang-tidy shellcheck python3-venv ;;
    package) echo dpkg-dev ;;
    systems) echo debootstrap ;;
    cache) echo ccache ;;
    cross) echo qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
    *)
        echo "setup: there is no group '$1'" >&2
        exit 2
        ;;
    esac
}

wanted=
for group in "$@"; do
    wanted="$wanted $(packages_of "$group")"
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    # shellcheck disable=SC2086 # one line, whatever the spacing
    echo "setup: no apt-get here, so nothing is installed. Debian calls what is needed:" $wanted >&2
    exit 0
fi

missing=
for package in $wanted; do
    case "$missing " in *" $package "*) continue ;; esac
    is_installed "$package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "${DIFFMIMO_SETUP:-yes}" = no ]; then
    echo "setup: missing, and not installed because DIFFMIMO_SETUP=no:$missing" >&2
    exit 0
fi

as_root=
if [ "$(id -u)" != 0 ]; then
    echo "setup: missing:$missing" >&2
    if ! command -v sudo >/dev/null || ! sudo true; then
        echo "setup: sudo cannot be used here, so the build goes on without them. Ask for: apt-get install$missing" >&2
        exit 0
    fi
    as_root=sudo
fi

echo "setup: installing$missing" >&2
echo "setup: to install nothing, press Ctrl-C and run again with DIFFMIMO_SETUP=no" >&2
apt="$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120"
# One dead source makes the update fail, though the others may have all that is needed.
$apt update || true
# shellcheck disable=SC2086 # a list of names
$apt install -y --no-install-recommends $missing >/dev/null ||
    echo "setup: that failed, so the build goes on without them" >&2
