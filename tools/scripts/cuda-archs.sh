#!/bin/sh
# cuda-archs.sh NVCC [here]: prints the architectures to build the CUDA module for, as in "80 86".
#
# Code for sm_XY also runs on sm_XZ with Z > Y, except on a Jetson. So a few architectures cover all
# GPUs that this nvcc knows, and the PTX covers any later ones.
#
# With "here", each of this machine's GPUs gets the newest architecture that nvcc knows and that is
# not newer than the GPU. A GPU that is older than all of them is left out.
set -u
oldest=70 # which __grid_constant__ needs
known=$("$1" --list-gpu-code | sed -n 's/^sm_\([0-9]*\)$/\1/p' | sort -n)

newest_up_to() {
    echo "$known" | awk -v least=$oldest -v most="$1" '$1 >= least && $1 <= most' | tail -n 1
}

if [ "${2-}" = here ]; then
    wanted=$(nvidia-smi --query-gpu=compute_cap --format=csv,noheader 2>/dev/null |
        grep -E '^[0-9]+\.[0-9]$' | tr -d . | while read -r gpu; do newest_up_to "$gpu"; done)
else
    wanted='70 75 80 86 89 90 100 120'
    # Xavier, Orin, and Thor, which CUDA 13 has renumbered.
    [ "$(uname -m)" != aarch64 ] || wanted="$wanted 72 87 101 110"
fi
for arch in $wanted; do
    echo "$known" | grep -x "$arch"
done | sort -nu | xargs
