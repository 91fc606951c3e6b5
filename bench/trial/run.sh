#!/usr/bin/env bash
# run.sh PROGRAM SHIFTED SLOWED [RUNS]: how often `compare --run` flags a build whose code has only
# moved, in twice RUNS runs, and how often it flags each row that is 5% slower, in RUNS.
set -euo pipefail
program=$1 shifted=$2 slowed=$3 runs=${4:-20}
alarms=0 detector=0 fft=0 link=0 longest=0

# Leaves the rows that failed in `failed`.
gate() {
    local table status=0 start=$SECONDS
    table=$("$program" compare --run "$program" "$1" --backend auto --threshold 2.5) || status=$?
    ((status <= 1)) || exit "$status"
    failed=$(grep -E '  (slower|error|missing)( |$)' <<<"$table" || true)
    longest=$((SECONDS - start > longest ? SECONDS - start : longest))
}

for ((run = 1; run <= runs; run++)); do
    for _ in 1 2; do
        gate "$shifted"
        [[ -z $failed ]] || { alarms=$((alarms + 1)) && echo "$failed"; }
    done
    gate "$slowed"
    ! grep -q '^weyl/.*tx:8.*slower' <<<"$failed" || detector=$((detector + 1))
    ! grep -q '^fft/.*points:64.*slower' <<<"$failed" || fft=$((fft + 1))
    ! grep -q '^link/.*dsfm.*slower' <<<"$failed" || link=$((link + 1))
    echo "false alarms: $alarms of $((2 * run)); caught, of $run: detector $detector, FFT $fft," \
        "link $link; the longest run took $longest s"
done
