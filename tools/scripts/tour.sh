#!/usr/bin/env bash
# tour.sh BUILD PYTHON MAKE...: what `make run` does, on one screen. The steps' own output goes to a
# log, whose end a failure shows.
set -euo pipefail
build=$1 python=$2
shift 2
results=$build/results program=$build/bin/diffmimo
log=$results/run.log
mkdir -p "$results"
: >"$log"

# step TITLE COMMAND...
step() {
    local title=$1 start=$SECONDS status=0
    shift
    printf '%-28s' "$title"
    echo "== $*" >>"$log"
    "$@" >>"$log" 2>&1 || status=$?
    if ((status)); then
        echo FAILED
        tail -n 40 "$log" >&2
        echo "All of the output is in $(realpath "$log")" >&2
        exit "$status"
    fi
    echo "$((SECONDS - start)) s"
}

step '[1/5] building' "$@"
grep '^note: CUDA is left out' "$log" >&2 || true
step '[2/5] checking the kernels' "$program" check
checks=$(tail -n 1 "$log")
step '[3/5] timing them' "$program" bench --quick --json "$results/bench.json"
step '[4/5] simulating a link' "$program" ber --scheme weyl --tx 8 --channel sinc --snr -6:1:2 \
    --json "$results/ber.json" --overwrite
step '[5/5] drawing the report' "$program" report "$results/bench.json" "$results/ber.json" \
    --out "$results/report.html"
DIFFMIMO_BUILD=$(realpath "$build") PYTHONPATH=tools/python "$python" -B tools/scripts/tour.py "$results" "$checks"
