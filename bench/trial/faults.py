"""faults.py PROGRAM FOLDER [TRIAL[=RUNS]...]: how often `compare --run` fails the trial builds.

FOLDER holds the builds that tools/make/bench.mk links. Without a TRIAL, all of them are run.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from dataclasses import dataclass, field

from neighbours import busy_programs

QUIET = ("--backend", "auto", "--threshold", "2.5")
CROWD = 10


@dataclass(frozen=True)
class Trial:
    build: str
    runs: int
    options: tuple[str, ...]
    neighbours: int = 0
    # What must be caught: a title, and a pattern of which some row must be found slower.
    faults: dict[str, str] = field(default_factory=dict)
    # The rows that the build really slows. Any other row that fails is a false alarm.
    slowed: str = "^$"


_THREADED = r"^link/.*/threads:(?!1$)"
TRIALS = {
    "moved": Trial("shifted", runs=40, options=QUIET),
    "slowed": Trial(
        "slowed",
        runs=20,
        options=QUIET,
        faults={
            "8×8 detector": "^weyl/.*tx:8",
            "FFT": "^fft/.*points:64",
            "DSFM link": "^link/.*dsfm.*threads:1$",
        },
        slowed="^(weyl|fft|link)/",
    ),
    "serial": Trial("serial", 20, QUIET, faults={"no parallelism": _THREADED}, slowed=_THREADED),
    "locked": Trial("locked", 20, QUIET, faults={"the lock": _THREADED}, slowed=_THREADED),
    "crowded-moved": Trial("shifted", runs=20, options=(), neighbours=CROWD),
    "crowded-slowed": Trial(
        "one_backend",
        runs=10,
        options=(),
        neighbours=CROWD,
        faults={"FFT": "^fft/"},
        slowed="^fft/(avx2|generic)/",
    ),
}


def failed_rows(program: str, other: str, trial: Trial) -> dict[str, str]:
    """The rows that fail one run of the gate, each with its verdict and its change."""
    command = [program, "compare", "--run", program, other, *trial.options, "--json", "-"]
    cpu_only = os.environ | {"DIFFMIMO_DISABLE": "cuda"}  # the trial builds have no CUDA module
    done = subprocess.run(command, capture_output=True, text=True, env=cpu_only)
    if done.returncode > 1:
        sys.exit(done.stderr)
    rows = json.loads(done.stdout)["rows"]
    return {
        row["name"]: f"{row['verdict']} {row['change'] or 0:+.1%}"
        for row in rows
        if not row["passed"]
    }


def run_trial(program: str, folder: str, title: str, runs: int) -> str:
    """Runs one trial, prints each of its runs, and returns a line with its result."""
    trial = TRIALS[title]
    counts: Counter[str] = Counter()
    seconds = []
    for run in range(runs):
        start = time.monotonic()
        with busy_programs([os.sched_getaffinity(0)] * trial.neighbours):
            failed = failed_rows(program, f"{folder}/{trial.build}/bin/diffmimo", trial)
        seconds.append(time.monotonic() - start)
        slower = [name for name, verdict in failed.items() if verdict.startswith("slower")]
        for fault, pattern in trial.faults.items():
            counts[fault] += any(re.search(pattern, name) for name in slower)
        counts["false alarms"] += any(not re.search(trial.slowed, name) for name in failed)
        rows = "; ".join(f"{name} {verdict}" for name, verdict in failed.items())
        print(f"{title} {run + 1}, {seconds[-1]:.0f} s: {rows or 'passed'}", flush=True)
    found = ", ".join(f"{what} {count}" for what, count in counts.items())
    times = f"median {statistics.median(seconds):.0f} s, longest {max(seconds):.0f} s"
    return f"{title}, of {runs} runs: {found}; {times}"


def main(program: str, folder: str, *chosen: str) -> None:
    wanted = [word.partition("=") for word in chosen or TRIALS]
    for title, _, runs in wanted:
        if title not in TRIALS or not re.fullmatch(r"([1-9]\d*)?", runs):
            sys.exit(f"give NAME or NAME=RUNS, where the names are {', '.join(TRIALS)}")
    results = [
        run_trial(program, folder, title, runs=int(runs or TRIALS[title].runs))
        for title, _, runs in wanted
    ]
    print("", *results, sep="\n")


main(*sys.argv[1:])
