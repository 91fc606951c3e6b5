#!/usr/bin/env bash
# run.sh PROGRAM SLOWED [RUNS]: how often `compare --run` flags a build against itself, and how
# often it flags the Weyl detector in the build where that is 15% slower.
set -euo pipefail
program=$1 slowed=$2 runs=${3:-20}
alarms=0 caught=0

slower_rows() {
    local table status=0
    table=$("$program" compare --run "$program" "$1" --backend auto) || status=$?
    ((status <= 1)) || exit "$status"
    grep -E '  (slower|error|missing)( |$)' <<<"$table" || true
}

for ((run = 1; run <= runs; run++)); do
    same=$(slower_rows "$program")
    changed=$(slower_rows "$slowed")
    [[ -z $same ]] || alarms=$((alarms + 1))
    ! grep -q '^weyl/.*tx:8.*slower' <<<"$changed" || caught=$((caught + 1))
    echo "run $run: $alarms false alarms, $caught caught" >&2
done
echo "against itself: $alarms false alarms in $runs runs; 15% slower: caught in $caught of $runs"
