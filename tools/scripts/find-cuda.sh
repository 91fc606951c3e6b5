#!/bin/sh
# find-cuda.sh NVCC FOLDER HOST_COMPILER...: finds cuFFT and cuRAND for this nvcc, and the first of the
# host compilers that it accepts, by building a small library in FOLDER. It prints the answer as lines
# for make, and keeps it there for as long as the question stays the same.
set -u
nvcc=$1 folder=$2
question="$* ${CUDA_HOME-} $("$nvcc" --version 2>&1) $(cksum <"$0")"
shift 2
mkdir -p "$folder"
if [ "$(cat "$folder/question" 2>/dev/null)" = "$question" ]; then
    cat "$folder/answer"
    exit
fi

answer() {
    printf '%s\n' "$@" | tee "$folder/answer"
    exit
}

# Without a question on file, the next make looks again, so a mended toolkit is noticed.
refuse() {
    rm -f "$folder/question"
    answer "CUDA_PROBLEM := $(printf %s "$1" | tr -d "'#\$")"
}

release=$("$nvcc" --version 2>/dev/null | sed -n 's/.*release \([0-9]*\.[0-9]*\).*/\1/p')
[ -n "$release" ] || refuse "$nvcc does not run"
[ "${release%.*}" -ge 12 ] || refuse "nvcc $release is older than 12"

# nvcc knows where it is, even if it is started through a script.
bin=$("$nvcc" --dryrun -E -x cu /dev/null 2>&1 | sed -n 's/^#\$ _HERE_=//p' | head -n 1)
top=$(dirname "$(realpath "${bin:-$(dirname "$(realpath "$(command -v "$nvcc")")")}")")
machine=$(uname -m)
# The layouts of conda, of a Jetson and of the toolkit; the HPC SDK's, from its compilers and from its
# cuda. CUDA_HOME may be another release, so it only supplies what this nvcc lacks. Debian's nvcc has
# its libraries among the system's, and to any other nvcc those are a last resort.
own="$top/targets/$(echo "$machine" | sed s/aarch64/sbsa/)-linux $top/targets/$machine-linux $top
    $top/../cuda/$release $top/../math_libs/$release $top/../../math_libs/$release $top/../math_libs"
case $top in /usr/lib/*) own="$own /usr" ;; esac
roots="$own ${CUDA_HOME-} /usr"

# The first folder below a root that has this file.
folder_of() {
    for root in $roots; do
        for below in include lib64 lib "lib/$machine-linux-gnu"; do
            [ ! -e "$root/$below/$1" ] || { realpath "$root/$below" && return; }
        done
    done
    return 1
}

includes=
for header in cuda_runtime.h cufft.h curand_kernel.h; do
    found=$(folder_of $header) || refuse "$header is not beside $nvcc; CUDA_HOME can say where it is"
    case "$includes /usr/include " in *" $found "*) ;; *) includes="$includes -isystem $found" ;; esac
done
libraries=$(folder_of libcufft.so) || refuse "libcufft.so is not beside $nvcc; CUDA_HOME can say where it is"

cat >"$folder/probe.cu" <<'END'
#include <bit>
#include <cufft.h>
#include <curand_kernel.h>
__global__ void draw(curandStatePhilox4_32_10_t *state) { curand4(state); }
cufftResult destroy(cufftHandle plan) { return cufftDestroy(plan); }
END
: >"$folder/log"
for host in "$@"; do
    command -v "$host" >/dev/null || continue
    # shellcheck disable=SC2086 # a list of flags
    if "$nvcc" -ccbin "$host" -std=c++20 -shared -Xcompiler -fPIC $includes "$folder/probe.cu" \
        -Xlinker "$libraries/libcufft.so" -Xlinker -z,defs -o "$folder/probe.so" >>"$folder/log" 2>&1; then
        printf %s "$question" >"$folder/question"
        answer "CUDA_HOST_CXX := $host" "CUDA_INCLUDES := $includes" "CUDA_CUFFT := $libraries/libcufft.so"
    fi
done
refuse "nvcc $release cannot build with any of $*: $(grep -im1 -e undefined -e error -e fatal "$folder/log")"
