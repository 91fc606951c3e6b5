#!/usr/bin/env bash
# gpu-report.sh PROGRAM FILE [BUILD_COMMAND...]: tries a GPU, and leaves in FILE all that is needed to
# mend a failure. Every step runs, whatever became of the one before, and has a limit of time.
set -u
program=$1 report=$2
shift 2
bits=${BITS:-2e6}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$(dirname "$report")"
: >"$report"
failures=0

# step NAME SECONDS COMMAND...
step() {
    local name=$1 limit=$2 start=$SECONDS verdict=ok
    shift 2
    printf '\n==== %s: %s\n' "$name" "$*" >>"$report"
    timeout "$limit" "$@" >>"$report" 2>&1 </dev/null || {
        echo "exit status $? (124 is the limit of $limit s)" >>"$report"
        verdict=FAILED
        failures=$((failures + 1))
    }
    printf '%-7s%s (%d s)\n' "$verdict" "$name" $((SECONDS - start)) | tee -a "$report"
}

# A step that only describes the machine, where its program is installed.
note() {
    ! command -v "$1" >/dev/null || step "$1" 20 "$@"
}

# A compute-sanitizer of another toolkit may not understand this module, so nvcc's own comes first.
find_sanitizer() {
    local nvcc
    if nvcc=$(command -v "${NVCC:-nvcc}"); then
        PATH=$(dirname "$(realpath "$nvcc")"):$(dirname "$nvcc"):$PATH command -v compute-sanitizer
    else
        command -v compute-sanitizer
    fi
}

compare_link() {
    local name=$1 form
    shift
    local run=("$program" ber "$@" --min-frame-errors 0 --max-bits "$bits")
    DIFFMIMO_DISABLE=cuda "${run[@]}" --json "$work/$name-cpu.json" >>"$report" 2>&1
    for form in staged fused; do
        step "$name, $form" 30 "${run[@]}" --backend cuda --form "$form" --json "$work/$name-$form.json"
        step "$name, $form, against the CPU" 30 \
            python3 "$(dirname "$0")/same_counts.py" "$work/$name-cpu.json" "$work/$name-$form.json"
    done
}

note uname -a
note nvidia-smi -q
note "${NVCC:-nvcc}" --version
(($# == 0)) || step build 600 "$@"
step info 20 "$program" info --device all --json -
step check 120 "$program" check --backend cuda --require cuda --device all
sanitizer=$(find_sanitizer)
if [[ -n $sanitizer && -z ${DIFFMIMO_CUDA_MODULE-} ]]; then
    step memcheck 60 "$sanitizer" --error-exitcode 1 "$program" check --backend cuda --require cuda
    step racecheck 40 "$sanitizer" --error-exitcode 1 --tool racecheck \
        "$program" check --backend cuda --require cuda --filter '^fused-link/'
else
    echo "compute-sanitizer is not installed, or the GPU is not a real one" | tee -a "$report"
fi
compare_link weyl-2 --tx 2 --snr 5
compare_link weyl-4 --tx 4 --snr 0
compare_link weyl-8 --tx 8 --snr -4
compare_link cyclic --scheme cyclic --tx 4 --snr 0
compare_link alamouti --scheme alamouti --snr 5
compare_link dsfm --scheme dsfm --snr 8
compare_link time-domain --scheme alamouti-sf --fft 64 --domain time --snr 8
step "all GPUs" 60 "$program" ber --tx 2 --snr 5 --min-frame-errors 0 --max-bits "$bits" --backend cuda \
    --device all --json "$work/all.json"
step "all GPUs, against the CPU" 30 python3 "$(dirname "$0")/same_counts.py" "$work/weyl-2-cpu.json" "$work/all.json"
step benchmarks 100 "$program" bench --quick --backend cuda --require cuda --json "$work/bench.json"
[[ ! -f $work/bench.json ]] || cat "$work/bench.json" >>"$report"

echo "Steps that failed: $failures. The whole report is in $report."
((failures == 0))
