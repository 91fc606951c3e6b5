"""Analyses benchmark files for a report: how the rows scale, and how near they come to their
bounds."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass

from diffmimo._binding.library import backend_names
from diffmimo._files.access import number
from diffmimo._files.benchmarks import Benchmarks, Row

Shape = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Entry:
    """A benchmark's row, with the machine, the kernel and the back end that it belongs to."""

    machine: str
    kernel: str
    backend: str
    row: Row

    def value(self, key: str) -> float:
        return number(self.row.parts[2].get(key, 1))

    def shape_without(self, *keys: str) -> Shape:
        return tuple(item for item in self.row.parts[2].items() if item[0] not in keys)

    @property
    def work_shape(self) -> str:
        """The row's shape without its batch, its threads or GPUs, and its way of timing."""
        return "/".join(map(":".join, self.shape_without("batch", "threads", "gpus", "score")))

    @property
    def is_of_score_2(self) -> bool:
        return bool(self.row.score_key)

    @property
    def is_latency(self) -> bool:
        return bool(self.backend) and self.kernel == "latency"


def entries_of(machine: str, file: Benchmarks, backends: Container[str]) -> list[Entry]:
    """The entries of one machine's file. Each link counts as a kernel of its own, and so does each
    row of another project."""
    entries = []
    for row in file.rows.values():
        kernel, backend, shape = row.parts
        if backend not in backends:
            kernel, backend = row.name, ""
        elif kernel == "link":
            kernel = "link " + " ".join(f"{k}:{v}" for k, v in shape.items() if k != "threads")
        entries.append(Entry(machine, kernel.replace("link scheme:", "link "), backend, row))
    return entries


def by_kernel(entries: list[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.kernel].append(entry)
    return dict(sorted(groups.items()))


def headline(entries: list[Entry]) -> list[Entry]:
    """Those entries of one kernel that have its most often measured shape, at any batch and number
    of threads."""
    shapes = Counter(entry.shape_without("batch", "threads") for entry in entries)
    shape = min(shapes, key=lambda s: (-shapes[s], s))
    return [entry for entry in entries if entry.shape_without("batch", "threads") == shape]


def best_of_each(entries: list[Entry]) -> list[Entry]:
    """The fastest entry of each machine and back end, with the fastest of all first."""
    best: dict[tuple[str, str], Entry] = {}
    for entry in sorted(entries, key=lambda entry: -entry.row.rate):
        best.setdefault((entry.machine, entry.backend), entry)
    return list(best.values())


Series = dict[tuple[str, str], list[Entry]]  # by machine and back end


def sweep(entries: list[Entry], key: str) -> Series:
    """For each machine and back end, the entries that differ only in the shape's `key`."""
    ignored = (key, "batch")  # a GPU's batch goes with its shape
    groups: dict[Shape, list[Entry]] = defaultdict(list)
    for entry in entries:
        on_one_thread = key == "threads" or entry.value("threads") == 1
        if key in entry.row.parts[2] and on_one_thread and entry.value(key) > 0:
            groups[entry.shape_without(*ignored)].append(entry)
    widest = max(groups.values(), key=lambda g: len({e.value(key) for e in g}), default=[])
    series: dict[tuple[str, str], dict[float, Entry]] = defaultdict(dict)
    for entry in sorted(widest, key=lambda entry: entry.row.rate):
        series[entry.machine, entry.backend][entry.value(key)] = entry
    return {
        who: [points[x] for x in sorted(points)]
        for who, points in sorted(
            series.items(), key=lambda s: (s[0][0], backend_names().index(s[0][1]))
        )
        if len(points) > 1
    }


def efficiencies(entries: list[Entry]) -> dict[str, float]:
    """The efficiency of each threaded row of one machine, by name. It is the row's rate over that
    of as many single threads."""

    def work_of(entry: Entry) -> tuple[str, str, Shape]:
        return entry.kernel, entry.backend, entry.shape_without("threads")

    alone = {work_of(entry): entry.row.rate for entry in entries if entry.value("threads") == 1}
    return {
        entry.row.name: entry.row.rate / entry.value("threads") / alone[work_of(entry)]
        for entry in entries
        if entry.backend and 1 < entry.value("threads") < 1e9 and work_of(entry) in alone
    }


@dataclass(frozen=True)
class Bounds:
    operations_per_second: float
    fastest_read: float  # bytes per second, from the L1 cache
    slowest_read: float  # and from memory


def bounds_of(file: Benchmarks) -> dict[str, Bounds]:
    found = {}
    for backend in backend_names():
        try:
            given = json.loads(file.context[f"bounds_{backend}"])
            reads = [number(level[1]) for level in given["bytes_read_write"]]
            values = number(given["operations_per_second"]), max(reads), min(reads)
        except (KeyError, IndexError, TypeError, ValueError, RecursionError):
            continue
        if all(1 < value < 1e30 for value in values):
            found[backend] = Bounds(*values)
    return found


def peer_ratios(file: Benchmarks) -> Iterator[tuple[str, str, str, float]]:
    """Yields a work, our back end, the peer and our speed-up, with each side at its fastest
    repetition."""
    best: dict[str, dict[str, float]] = defaultdict(dict)
    for row in file.rows.values():
        if row.timed:
            work, side, _ = row.parts
            best[work][side] = max(best[work].get(side, 0), row.rate_range[1])
    for work in sorted(best, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name)):
        sides = best[work]
        # Of the libraries that do the same work, only the fastest is the peer.
        for slower in sorted((s for s in sides if s.startswith("peer-")), key=sides.__getitem__)[
            :-1
        ]:
            del sides[slower]
        for ours in sorted(sides.keys() & set(backend_names())):
            for peer in sorted(sides.keys() - set(backend_names())):
                yield work, ours, peer.removeprefix("peer-"), sides[ours] / sides[peer]
