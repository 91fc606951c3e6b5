#!/usr/bin/env bash
# scaling.sh PROGRAM [ROUNDS]: the 8x8 link on two cores in several ways, which take turns. It prints
# the median of each way's rate over that of one thread in the same round. Two separate runs share
# nothing, so they show what the machine itself allows.
set -euo pipefail
program=$1 rounds=${2:-9}
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 DIFFMIMO_DISABLE=cuda
link=("$program" ber --tx 8 --snr 0 --min-frame-errors 0 --max-bits 1.2e8 --csv -)

one_thread() { "${link[@]}" --threads 1; }
two_threads() { "${link[@]}" --threads 2; }
two_separate_runs() { one_thread & one_thread && wait; }
two_ranks() { mpirun -n 2 "${link[@]}" --threads 1; }
a_rank_beside_a_generic_one() {
    # shellcheck disable=SC2016 # each rank's own shell reads its number
    mpirun -n 2 sh -c '[ "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 0 ] || set -- "$@" --backend generic
        exec "$@"' sh "${link[@]}" --threads 1
}

rate() { "$1" 2>/dev/null | awk -F, '$5 + 0 { sum += $5 / $10 } END { print sum }'; }

for ((round = 0; round < rounds; round++)); do
    alone=$(rate one_thread)
    for way in two_threads two_separate_runs two_ranks a_rank_beside_a_generic_one; do
        echo "$way $(rate $way) $alone"
    done
done | awk '{ print $1, $2 / $3 }' | sort -k1,1 -k2g |
    awk -v middle=$(((rounds + 1) / 2)) '++seen[$1] == middle { gsub("_", " ", $1); printf "%-28s %.2fx\n", $1, $2 }'
