#!/usr/bin/env bash
# other-systems.sh FOLDER SYSTEM...: runs the README's two commands on the last commit, as root in a
# fresh Debian (bookworm, trixie), or with the library versions of Ubuntu 22.04 or 24.04 (jammy,
# noble) from conda-forge and PyPI. The system cuda-12.0 builds the CUDA module with the oldest nvcc
# that it takes, which is that of Ubuntu 24.04. FOLDER keeps each system and its log.
set -euo pipefail
folder=$(realpath -m "$1")
shift
mkdir -p "$folder"

check_out() {
    rm -rf "$1"
    git clone -q . "$1"
}

try_debian() {
    local suite=$1 root=$folder/$1 mirror
    # shellcheck disable=SC2016 # apt's own variable
    mirror=$(apt-get indextargets --format '$(REPO_URI)' | grep -vm1 security)
    [[ -e $root/usr/bin/apt-get ]] || debootstrap --variant=minbase --include=make,git "$suite" "$root" "$mirror"
    cp /etc/hosts /etc/resolv.conf "$root/etc"
    grep -rlE 'Acquire::' /etc/apt/apt.conf.d | xargs -r cp -t "$root/etc/apt/apt.conf.d"
    check_out "$root/diffmimo"
    # shellcheck disable=SC2016 # the inner shell's argument
    unshare --mount sh -ec 'for part in proc sys dev; do mount --rbind /$part "$1/$part"; done
        chroot "$1" env PATH=/usr/sbin:/usr/bin sh -ec "cd /diffmimo; make run; make test"' sh "$root"
}

# The compiler stays this machine's. Noble's Matplotlib, 3.6, has no wheel for its Python.
try_versions() {
    local prefix=$folder/$1 libraries=$2 packages=$3
    # shellcheck disable=SC2086 # lists of names
    [[ -e $prefix/bin/pytest ]] || {
        micromamba create -y -q -p "$prefix" -c conda-forge pip $libraries
        "$prefix/bin/pip" install -q $packages
    }
    check_out "$prefix/diffmimo"
    PKG_CONFIG_PATH=$prefix/lib/pkgconfig DIFFMIMO_PYTHON=$prefix/bin/python \
        make --no-print-directory -C "$prefix/diffmimo" CUDA=0 run test
}

# cuFFT and cuRAND come from PyPI, into a folder of their own, so CUDA_HOME is tried too.
try_oldest_nvcc() {
    local prefix=$folder/$1 libraries=$folder/$1/nvidia/cufft
    [[ -e $libraries/lib/libcufft.so ]] || {
        micromamba create -y -p "$prefix" -c conda-forge python pip cuda-version=12.0 \
            cuda-nvcc-impl cuda-nvcc-tools cuda-cudart-dev cuda-cudart-static </dev/null
        "$prefix/bin/pip" install -q --no-deps --target "$prefix" \
            nvidia-cufft-cu12==11.0.0.21 nvidia-curand-cu12==10.3.1.50
        cp "$prefix"/nvidia/curand/include/*.h "$libraries/include"
        ln -s libcufft.so.11 "$libraries/lib/libcufft.so"
    }
    check_out "$prefix/diffmimo"
    local build=$prefix/diffmimo/build
    CUDA_HOME=$libraries make --no-print-directory -C "$prefix/diffmimo" -j"$(nproc)" \
        BUILD=build CUDA=1 NVCC="$prefix/bin/nvcc" build/bin/diffmimo build/lib/diffmimo/cuda.so
    # The module has loaded if it gets as far as to look for a GPU.
    DIFFMIMO_CUDA_MODULE=$build/lib/diffmimo/cuda.so "$build/bin/diffmimo" info |
        grep -E '^  cuda +(available|.*(looking for a GPU|NVIDIA driver is for))'
}

try() {
    case $1 in
    cuda-12.0) try_oldest_nvcc cuda-12.0 ;;
    jammy)
        try_versions jammy 'python=3.10 json-c=0.15 benchmark=1.6 libhwloc=2.7' \
            'numpy==1.21.5 scipy==1.8.0 matplotlib==3.5.1 jinja2==3.0.3 pytest==6.2.5 pytest-xdist==2.5.0 hypothesis==6.36.0'
        ;;
    noble)
        try_versions noble 'python=3.12 json-c=0.17 benchmark=1.8 libhwloc=2.10' \
            'numpy==1.26.4 scipy==1.11.4 matplotlib==3.7.3 jinja2==3.1.2 pytest==7.4.4 pytest-xdist==3.4.0 hypothesis==6.98.15'
        ;;
    *) try_debian "$1" ;;
    esac
}

failed=0
for system in "$@"; do
    set +e
    (set -e; try "$system") >"$folder/$system.log" 2>&1
    status=$?
    set -e
    failed=$((failed + (status != 0)))
    echo "$system: exit status $status; $(tail -n 1 "$folder/$system.log")"
done
((failed == 0)) || { echo "the logs are in $folder" >&2; exit 1; }
