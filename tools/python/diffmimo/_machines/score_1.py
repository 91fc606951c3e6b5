"""Works out version 1 of the score from the ordinary rows of a file of any release.

Score 1 is 100 times the geometric mean of the works' rates over their units, on the best back end.
That definition must never change.
"""

import functools
import statistics
from collections.abc import Sequence

from diffmimo._binding.library import GPU, backend_names
from diffmimo._machines.analysis import Entry
from diffmimo._machines.hardware import gpus_of
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import WORKS, Scope, Speed, Standing, Work, speed_of

CPU_BATCH = 16
LARGEST_GPU_BATCH = 1 << 20  # of `bench --quick`


def _is_in_scope(machine: Machine, entry: Entry, scope: Scope) -> bool:
    if entry.is_of_score_2 or (entry.backend == GPU) != (scope is Scope.GPU):
        return False
    if scope is Scope.GPU:
        return entry.value("batch") <= LARGEST_GPU_BATCH
    if "batch" in entry.row.parts[2] and entry.value("batch") != CPU_BATCH:
        return False
    threads = entry.value("threads")
    return threads == 1 if scope is Scope.ONE_CORE else threads >= machine.usable_threads


def entry_for(machine: Machine, backend: str, work: Work, scope: Scope) -> Entry | None:
    """The row that stands for a work. It is returned even if it failed, since a row with a smaller
    batch may not take its place."""
    found = [
        entry
        for entry in machine.all_entries
        if entry.backend == backend and work.is_done_by(entry)
        if _is_in_scope(machine, entry, scope)
    ]
    return max(found, key=lambda e: (e.value("batch"), e.value("threads")), default=None)


def speeds_of(
    machine: Machine, backend: str, works: Sequence[Work], scope: Scope
) -> dict[Work, Speed]:
    entries = {work: entry_for(machine, backend, work, scope) for work in works}
    return {work: speed_of(entry) for work, entry in entries.items() if entry and entry.row.timed}


def mean_of(speeds: dict[Work, Speed], works: Sequence[Work]) -> Speed:
    """The geometric mean over these works, on the scale of score 1."""
    shares = [speeds[work].value / work.unit_rate for work in works]
    # Whatever slows a machine slows all of its rows, so their errors do not average out.
    margin = statistics.fmean(speeds[work].margin for work in works)
    first = speeds[works[0]]
    return Speed(first.machine, first.backend, 100 * statistics.geometric_mean(shares), margin)


def _faster(one: dict[Work, Speed], other: dict[Work, Speed]) -> dict[Work, Speed]:
    """The faster of two back ends, in the works that both did, so that a back end does not lose for
    lacking a work."""
    if common := [work for work in one if work in other]:
        return max(one, other, key=lambda speeds: mean_of(speeds, common).value)
    return max(one, other, key=len)


def _standing(machine: Machine, scope: Scope, extent: str) -> Standing:
    by_backend = [speeds_of(machine, backend, WORKS, scope) for backend in backend_names()]
    speeds = functools.reduce(_faster, by_backend)
    return Standing(
        machine,
        scope,
        backend=next((speed.backend for speed in speeds.values()), ""),
        speeds=speeds,
        score=mean_of(speeds, WORKS) if len(speeds) == len(WORKS) else None,
        extent=extent,
    )


def standing_of(machine: Machine, scope: Scope) -> Standing:
    if scope is Scope.ONE_CORE:
        return _standing(machine, scope, extent="")
    if scope is Scope.GPU:
        gpus = len(gpus_of(machine.file))
        return _standing(machine, scope, extent=f"1 of {gpus} GPUs" if gpus > 1 else "")
    on_cpu = [entry for entry in machine.all_entries if entry.backend not in ("", GPU)]
    threads = max((e.value("threads") for e in on_cpu if not e.is_of_score_2), default=0)
    is_part = 0 < threads < machine.threads
    extent = f"{threads:.0f} of {machine.threads} threads" if is_part else ""
    if is_part and threads < machine.usable_threads:
        return Standing(machine, scope, extent=extent, withheld=True)
    return _standing(machine, scope, extent)
