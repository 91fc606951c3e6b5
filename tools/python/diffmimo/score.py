"""A machine's score: the geometric mean of its speed in a fixed set of works.

The works and their unit rates never change within a version, so scores from different releases
can be set side by side. docs/benchmarking.md lists them.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from diffmimo.analysis import Entry
from diffmimo.machines import Machine
from diffmimo.native import GPU, backend_names

VERSION = 1
CPU_BATCH = 16
LARGEST_GPU_BATCH = 1 << 20  # of `bench --quick`


class Scope(Enum):
    ONE_CORE = "one core"
    WHOLE = "whole machine or GPU"


@dataclass(frozen=True)
class Work:
    """A kernel or link in one shape, at whatever batch and threads the scope asks for."""

    title: str
    kernel: str
    shape: str
    unit_rate: float = 1  # the items a second that score 100

    def is_done_by(self, entry: Entry) -> bool:
        shape = "/".join(map(":".join, entry.shape_without("batch", "threads")))
        return entry.row.parts[0] == self.kernel and shape == self.shape


LINKS = (
    Work("Weyl 8×8 link", "link", "scheme:weyl/tx:8/rx:8", 2.5e7),
    Work("DSFM link", "link", "scheme:dsfm/subcarriers:128", 2.2e8),
    Work("Alamouti SF link", "link", "scheme:alamouti-sf/subcarriers:48", 2.0e8),
)
HOT_LOOPS = (
    Work("Gaussian draws", "gaussian", "count:128", 1.0e9),
    Work("channel synthesis", "synthesis", "tx:8/rx:8/times:26/rank:8", 1.8e9),
    Work("FFT of 64 points", "fft", "points:64", 4.0e7),
    Work("Weyl 8×8 detection", "weyl", "tx:8/rate:1/rx:8", 1.4e7),
    Work("Alamouti detection", "alamouti", "psk:2/rx:2/count:16", 6.0e8),
    Work("cyclic search", "cyclic", "entries:4/words:16/rx:1/count:16", 6.0e8),
)
WORKS = LINKS + HOT_LOOPS


def _is_in_scope(machine: Machine, entry: Entry, scope: Scope) -> bool:
    if entry.backend == GPU:
        return scope is Scope.WHOLE and entry.value("batch") <= LARGEST_GPU_BATCH
    if "batch" in entry.row.parts[2] and entry.value("batch") != CPU_BATCH:
        return False
    threads = entry.value("threads")
    return threads == 1 if scope is Scope.ONE_CORE else threads >= machine.all_threads


def entry_for(machine: Machine, backend: str, work: Work, scope: Scope) -> Entry | None:
    found = [
        entry
        for entry in machine.entries
        if entry.backend == backend and work.is_done_by(entry)
        if _is_in_scope(machine, entry, scope)
    ]
    return max(found, key=lambda e: (e.value("batch"), e.value("threads")), default=None)


@dataclass(frozen=True)
class Speed:
    """A rate or a score, and whose it is."""

    machine: str
    backend: str
    value: float
    margin: float  # half of its 95% interval, as a logarithm

    def ties_with(self, other: "Speed") -> bool:
        return abs(math.log(self.value / other.value)) <= math.hypot(self.margin, other.margin)


def speed_of(entry: Entry) -> Speed:
    return Speed(entry.machine, entry.backend, entry.row.rate, entry.row.margin)


def _score(machine: Machine, backend: str, works: Sequence[Work], scope: Scope) -> Speed | None:
    rows = [found.row for work in works if (found := entry_for(machine, backend, work, scope))]
    if not rows or len(rows) < len(works):
        return None
    shares = [row.rate / work.unit_rate for row, work in zip(rows, works, strict=True)]
    # Whatever slows a machine slows all of its rows, so their errors do not average out.
    margin = statistics.fmean(row.margin for row in rows)
    return Speed(machine.name, backend, 100 * statistics.geometric_mean(shares), margin)


def score_of(machine: Machine, scope: Scope, works: Sequence[Work] = WORKS) -> Speed | None:
    """That of its best back end, of those that did every work."""
    scores = (_score(machine, backend, works, scope) for backend in backend_names())
    return max(filter(None, scores), key=lambda score: score.value, default=None)


def works_done(machine: Machine, scope: Scope) -> list[Work]:
    return [work for work in WORKS if score_of(machine, scope, [work])]
