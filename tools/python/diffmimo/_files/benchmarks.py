"""Reads Google Benchmark's JSON, from any of its releases and any project."""

import math
import re
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from diffmimo._files.access import BadInput, member, number

_SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1.0}
_SUFFIX = re.compile(r"(.*)_(mean|median|stddev|cv|min|max|BigO|RMS)", re.DOTALL)
_OUR_NAME = re.compile(r"([\w-]+)/([a-z][\w-]*)((?:/\w+:[\w.-]+)*)(?:/manual_time)?")
_FIGURES = ("items_per_second", "bytes_per_second", "operations_per_second", "gflops", "error")
_FIGURES_OF_OURS = ("share_of_bound", "cold_seconds", "transfer_seconds", "joules_per_bit")
PERCENTILES = {"p50_seconds": "median", "p99_seconds": "99%", "p999_seconds": "99.9%"}
_CONDITIONS = ("cpu_throttled", "gpu_throttled")

_UNKNOWN_MARGIN = 0.1
_LEAST_MARGIN = 0.01  # two runs differ by as much, however still each one is
# The repetitions of these rows do not show how far the next run may lie: a score's are its best
# rounds, and a latency's follow one another at once. Each is a logarithm at 95%.
_DRIFT_OF_SCORE_ROWS = {"one_core": 0.04, "cpu": 0.1, "gpu": 0.04}
_DRIFT_OF_LATENCY = 0.1


@dataclass
class Row:
    """One benchmark, with its repetitions, or with its aggregates if the file has no
    repetitions."""

    name: str
    samples: list[float] = field(default_factory=list)  # seconds
    aggregates: dict[str, float] = field(default_factory=dict)  # seconds
    aggregated: int = 1  # how many repetitions those stand for
    figures: dict[str, list[float]] = field(default_factory=dict)
    error: str = ""
    skipped: str = ""

    @property
    def timed(self) -> bool:
        return not self.error and not self.skipped

    @cached_property
    def seconds(self) -> float:
        """The time of one run: the median, or else the mean or the least, as the file has them."""
        if self.samples:
            return statistics.median(self.samples)
        known = [self.aggregates[k] for k in ("median", "mean", "min") if k in self.aggregates]
        return known[0] if known else math.nan

    def figure(self, key: str) -> float | None:
        return statistics.median(self.figures[key]) if key in self.figures else None

    @property
    def rate_unit(self) -> str:
        return "items/s" if self.figure("items_per_second") else "runs/s"

    @property
    def rate(self) -> float:
        """The row's items per second, or its runs per second if it counts no items."""
        return self.figure("items_per_second") or 1 / self.seconds

    @property
    def rate_range(self) -> tuple[float, float]:
        """The rates of the row's slowest and fastest repetitions."""
        times = self.samples or [self.seconds]
        return self.rate * self.seconds / max(times), self.rate * self.seconds / min(times)

    def _scatter(self) -> tuple[float, int] | None:
        """The repetitions' standard deviation, as a share of the time, and their number."""
        if len(self.samples) >= 3:
            logs = [math.log(seconds / self.seconds) for seconds in self.samples]
            deviation = 1.48 * statistics.median(map(abs, logs))  # which an outlier does not move
            return deviation, len(logs)
        if 0 <= (deviation := self.aggregates.get("stddev", math.nan)) < math.inf:
            return min(deviation / self.seconds, 1), max(self.aggregated, 2)
        return None

    @cached_property
    def margin(self) -> float:
        """Half the width of a 95% interval for the logarithm of the row's time. If the file shows
        no scatter, it is a fixed guess."""
        if not (scatter := self._scatter()):
            return _UNKNOWN_MARGIN
        deviation, count = scatter
        error_of_median = 1.25 * deviation / math.sqrt(count)
        return max(2 * error_of_median, _LEAST_MARGIN)

    @cached_property
    def parts(self) -> tuple[str, str, dict[str, str]]:
        """The kernel, the back end and the shape in the row's name. A name of another form is taken
        as a kernel alone."""
        match = _OUR_NAME.fullmatch(self.name)
        if not match:
            return self.name, "", {}
        pairs = (pair.partition(":") for pair in match[3].split("/")[1:])
        return match[1], match[2], {key: value for key, _, value in pairs}

    @property
    def score_key(self) -> str:
        """The member of a file's `score` that this row belongs to; empty for any other row."""
        shape = self.parts[2]
        if shape.get("score") == "sustained":
            return "gpu" if "gpus" in shape else "cpu"
        return "one_core" if shape.get("score") == "one-core" else ""


@dataclass
class Benchmarks:
    path: Path
    context: dict[str, Any]
    rows: dict[str, Row]
    notes: list[str] = field(default_factory=list)
    score: dict[str, Any] = field(default_factory=dict)  # as `diffmimo score` wrote it

    def drift_of(self, row: Row) -> float | None:
        """The fixed margin of a row of the score or of latency, whose repetitions cannot give one;
        None for any other row. A score's row never gets a narrower margin than its figure has."""
        if not row.score_key:
            return _DRIFT_OF_LATENCY if "p50_seconds" in row.figures else None
        figure = member(self.score, row.score_key)
        low, high = number(figure.get("low")), number(figure.get("high"))
        of_the_score = math.log(high / low) / 2 if 1e-9 < low <= high < 1e15 else 0
        return max(_DRIFT_OF_SCORE_ROWS[row.score_key], of_the_score)

    def build(self) -> dict[str, str]:
        """The facts that tell two builds apart, other than their source code."""
        keys = {"library_build_type": "build type", "compiler": "compiler", "flags": "flags"}
        return {name: str(self.context[key]) for key, name in keys.items() if key in self.context}

    def hardware(self) -> dict[str, str]:
        """The facts that tell two machines apart. Clock rates are left out, since they wander."""
        keys = ("cpu", "architecture", "gpu", "gpu_driver", "num_cpus", "caches")
        found = {key: str(self.context[key]) for key in keys if key in self.context}
        if isinstance(caches := self.context.get("caches"), list):
            sizes = (number(cache.get("size")) for cache in caches if isinstance(cache, dict))
            found["caches"] = "/".join(f"{size:.0f}" for size in sizes)
        return found


def _identify(entry: dict[str, Any], names: set[str]) -> tuple[str, str]:
    """The name of an entry's benchmark, and the kind of aggregate that the entry is, if any."""
    name = entry["name"]
    if entry.get("run_type") == "aggregate":
        kind = str(entry.get("aggregate_name") or name.rpartition("_")[2])
        return str(entry.get("run_name") or name.removesuffix(f"_{kind}")), kind
    # Old releases mark an aggregate by its name alone; a benchmark may just end in "_mean", too.
    match = None if "run_type" in entry else _SUFFIX.fullmatch(name)
    if match and any(
        f"{match[1]}{end}" in names for end in ("_stddev", "_BigO", "_RMS") if end != f"_{match[2]}"
    ):
        return match[1], match[2]
    if match and match[2] == "stddev" and f"{match[1]}_mean" in names:
        return match[1], match[2]
    return name, ""


def _add(row: Row, kind: str, entry: dict[str, Any]) -> None:
    unit = entry.get("time_unit", "ns")
    seconds = number(entry.get("real_time", entry.get("cpu_time"))) * _SECONDS.get(str(unit), 1)
    if entry.get("error_occurred"):
        row.error = str(entry.get("error_message") or "it failed")
    elif entry.get("skipped"):
        row.skipped = str(entry.get("skip_message") or "it was skipped")
    elif str(unit) not in _SECONDS:
        row.error = f"its time unit {unit!r} is unknown"
    elif kind:
        row.aggregates[kind] = seconds
        in_name = re.search(r"/repeats:(\d{1,9})", row.name)
        count = number(entry.get("repetitions", in_name[1] if in_name else 1))
        row.aggregated = int(count) if 1 <= count < 1e9 else 1
    elif 1e-30 < seconds < 1e30:
        row.samples.append(seconds)
        if 0 < (share := number(entry.get("cpu_time")) / number(entry.get("real_time"))) < 1e6:
            row.figures.setdefault("share_of_cpu", []).append(share)
    else:
        row.error = f"its time is {seconds}"
    counters = (*_FIGURES, *_FIGURES_OF_OURS, *PERCENTILES, *_CONDITIONS)
    for key in counters if kind in ("", "mean", "median") else ():
        value = number(entry.get(key))
        if 0 <= value < 1e30 and not (kind and key in row.figures):
            row.figures.setdefault(key, []).append(value)


class _Namesakes:
    """Tells apart benchmarks that share a name: the second is "name #2"."""

    def __init__(self, identified: list[tuple[str, str, dict[str, Any]]]) -> None:
        places = defaultdict(set)
        for name, _, entry in identified:
            if place := self._place(entry):
                places[name].add(place)
        self._order = {
            name: {place: i for i, place in enumerate(sorted(found))}
            for name, found in places.items()
        }
        self._repetitions: dict[str, Counter[str]] = defaultdict(Counter)
        self._latest: dict[str, int] = {}

    @staticmethod
    def _place(entry: dict[str, Any]) -> tuple[float, float] | None:
        """The indices under which an entry was registered, which Google Benchmark records from
        release 1.5.5 on."""
        family = number(entry.get("family_index"))
        instance = number(entry.get("per_family_instance_index", 0))
        return None if math.isnan(family + instance) else (family, instance)

    def name_of(self, name: str, kind: str, entry: dict[str, Any]) -> str:
        if place := self._place(entry):
            self._latest[name] = self._order[name][place]
        elif kind or "repetition_index" in entry:  # each of which one benchmark has once
            seen, which = self._repetitions[name], kind or str(entry["repetition_index"])
            self._latest[name] = seen[which]
            seen[which] += 1
        index = self._latest.get(name, 0)
        return f"{name} #{index + 1}" if index else name


def parse(path: Path, document: dict[str, Any]) -> Benchmarks:
    entries = document.get("benchmarks")
    if not isinstance(entries, list):
        raise BadInput(f'{path} is not a benchmark file: its "benchmarks" is not a list')
    for index, entry in enumerate(entries):
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise BadInput(f"{path} is damaged: benchmark {index + 1} has no name")
    marks = {"real_time", "cpu_time", "error_occurred", "skipped", "big_o", "rms"}
    if entries and not any(marks & entry.keys() for entry in entries):
        raise BadInput(f"{path} is not from Google Benchmark: no benchmark has a real_time")

    names = {entry["name"] for entry in entries}
    rows: dict[str, Row] = {}
    identified = [(*_identify(entry, names), entry) for entry in entries]
    namesakes = _Namesakes(identified)
    for shared_name, kind, entry in identified:
        name = namesakes.name_of(shared_name, kind, entry)
        if kind in ("BigO", "RMS"):
            rows[entry["name"]] = Row(entry["name"], skipped="a complexity fit, not a time")
        else:
            _add(rows.setdefault(name, Row(name)), kind, entry)
    for row in rows.values():
        if row.timed and not 1e-30 < row.seconds < 1e30:
            row.error = f"its time is {row.seconds}"
    return Benchmarks(path, member(document, "context"), rows, score=member(document, "score"))
