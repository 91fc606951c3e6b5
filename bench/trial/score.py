"""score.py PROGRAM [RUNS]: how well `diffmimo score` repeats, and how often its intervals cover.

It makes RUNS idle runs, and by turns with those as many beside a busy program on every CPU. The
one-core figure is judged on all of them, and the others on the idle ones.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from typing import Any

from neighbours import busy_programs

Figure = dict[str, Any]

TOLERANCES = {"one_core": 0.02, "cpu": 0.05, "gpu": 0.05}


def score(program: str, condition: str) -> dict[str, Figure]:
    """Runs `diffmimo score` once, and prints and returns its figures."""
    start = time.monotonic()
    done = subprocess.run([program, "score", "--json", "-"], capture_output=True, check=True)
    recorded = json.loads(done.stdout)["score"]
    figures = {key: recorded[key] for key in TOLERANCES if key in recorded}
    fields = [
        f"{key} {figure['value']:.1f} ({figure['low']:.1f} to {figure['high']:.1f}; others took "
        f"{figure.get('others_share', 0):.0%}{'; pace fell' if figure.get('pace_fell') else ''})"
        for key, figure in figures.items()
    ]
    print(f"{condition}, {time.monotonic() - start:.1f} s:", *fields, flush=True)
    return figures


def judge(key: str, figures: list[Figure]) -> str:
    median = statistics.median(figure["value"] for figure in figures)
    near = sum(abs(figure["value"] / median - 1) <= TOLERANCES[key] for figure in figures)
    covering = sum(figure["low"] <= median <= figure["high"] for figure in figures)
    return (
        f"{key}: of {len(figures)} runs, {near} lie within {TOLERANCES[key]:.0%} of their median "
        f"of {median:.1f}, and {covering} have it in their interval"
    )


def main(program: str, runs: str = "10") -> None:
    idle, crowded = [], []
    for _ in range(int(runs)):
        idle.append(score(program, "idle"))
        with busy_programs([{cpu} for cpu in os.sched_getaffinity(0)]):
            crowded.append(score(program, "busy"))
    for key in idle[0]:
        judged = idle + crowded if key == "one_core" else idle
        print(judge(key, [figures[key] for figures in judged]))


main(*sys.argv[1:])
